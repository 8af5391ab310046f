"""Crack density of a carbon cross-ply against load and against cycles."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from multiscale.coupon.calibration import calibrate
from multiscale.damage.bundled import bundled_ply
from multiscale.damage.fabric import Fabric
from multiscale.damage.model import FabricModel
from validation.damage.coupon_data import MPA, with_ply
from validation.harness import Case, Row
from validation.plies.carbon_epoxy import COMMON_CYCLES, CROSS_PLY, cyclic_readings, static_density, static_readings

# Every specimen has readings from the first of these to the last.
CYCLES = (1000, 2000, 4000, 7000, 10000)
# 1/m. Every specimen reaches them.
DENSITIES = (150.0, 200.0)


def run() -> Case:
    ply = bundled_ply("carbon-epoxy")
    model = FabricModel(Fabric(CROSS_PLY, ply))
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    left, right = figure.subplots(1, 2)

    stress, measured = static_readings()
    found = static_density(model, stress)
    worst = int(np.argmax(np.abs(found - measured)))
    error = (found - measured)[worst] / 1e3
    rows = [
        Row(f"static, worst of {len(stress)} points", measured[worst] / 1e3, found[worst] / 1e3, error, 0.05, "fitted")
    ]
    levels = np.linspace(0.6, 1.0, 17) * stress.max()
    left.plot(stress / MPA, measured / 1e3, "o", ms=4, label="measured, fitted")
    left.plot(levels / MPA, static_density(model, levels) / 1e3, "k-", label="model")

    series = cyclic_readings(until=np.inf)
    cycles, curve = series.curve(model)
    specimens = {
        name: (series.cycles[own], np.maximum.accumulate(series.values[own]))
        for name in np.unique(series.specimen_names).tolist()
        for own in [series.specimen_names == name]
    }

    def against_scatter(quantity: str, value: float, readings: list[float], role: str) -> Row:
        low, high = min(readings), max(readings)
        return Row(quantity, f"{low:.3g} to {high:.3g}", value, value - np.clip(value, low, high), 0.0, role)

    for count in CYCLES:
        readings = [np.interp(count, *specimen) / 1e3 for specimen in specimens.values()]
        rows.append(against_scatter(f"{count} cycles", np.interp(count, cycles, curve) / 1e3, readings, "fitted"))
    for density in DENSITIES:
        readings = [np.interp(density, values, counts) / 1e3 for counts, values in specimens.values()]
        role = "fitted" if np.interp(density, curve, cycles) <= COMMON_CYCLES else "predicted"
        reached = np.interp(density, curve, cycles) / 1e3
        rows.append(against_scatter(f"thousand cycles to {density / 1e3:g} cracks/mm", reached, readings, role))
    for index, (name, (counts, values)) in enumerate(specimens.items()):
        early = counts <= COMMON_CYCLES
        right.plot(counts[early], values[early] / 1e3, f"oC{index}", ms=4, label=f"specimen {index + 1}, fitted")
        right.plot(counts[~early], values[~early] / 1e3, f"oC{index}", ms=4, mfc="none")
        if not early.all():
            last, modelled = values[-1] / 1e3, np.interp(counts[-1], cycles, curve) / 1e3
            rows.append(Row(f"specimen {index + 1}, last reading", last, modelled, modelled - last, None, "predicted"))
        others = with_ply(model, calibrate(ply, [cyclic_readings(leave_out=name)]).ply)
        rms = np.sqrt(np.mean((np.interp(counts, *series.curve(others)) - values) ** 2)) / 1e3
        rows.append(Row(f"specimen {index + 1} from the other two, r.m.s.", 0.0, rms, rms, None, "predicted"))
    right.plot([], [], "ok", ms=4, mfc="none", label="predicted")
    right.plot(cycles, curve / 1e3, "k-", label="model")
    for ax, label in ((left, "laminate stress (MPa)"), (right, "cycles at 74 % of the strength")):
        ax.set(xlabel=label, ylabel="crack density (cracks/mm)")
        ax.grid(True, alpha=0.25)
        ax.legend()
    return Case(
        "Crack density of a carbon cross-ply",
        f"Hexply F6376 `{CROSS_PLY}`: doi:10.1016/j.jcomc.2020.100005 (load) and doi:10.1016/j.ijfatigue.2022.106811 "
        "(cycles), as digitised by E. Barbero in DDM_release. The papers themselves were not opened.",
        "Cracks/mm in the 90 degree plies of `carbon-epoxy`. Two of its constants were fitted to the static curve and "
        f"two to the first {COMMON_CYCLES:,} cycles, which all three fatigue specimens cover, with R = 0.1 assumed. "
        "Against cycles, the reference is the range of the "
        "specimens and the error is the distance outside it.",
        rows,
        "The fitted rows show that the model can take the measured shapes; they are not predictions. A fit to all "
        "readings is flattened by the slow specimens, which alone go on, and lies above the specimens at 1,000 and "
        "2,000 cycles. The specimens differ "
        "threefold in life, which is why each is poorly predicted from the other two. Past the fitted cycles the "
        "model stays above the two slow specimens, and the fast one has no readings.",
        figure,
    )
