"""The IEA 15 MW blade's loads, predicted from a few channels of runs that wrote all six at every node."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure
from scipy.interpolate import CubicSpline

from multiscale.arrays import Floats
from multiscale.beam.model import Beam
from multiscale.blade.meshing.blade import mesh_blade
from multiscale.formats.loads.file import read_loads
from multiscale.formats.windio.blade import read_windio
from multiscale.laminate.layup import Laminate
from multiscale.laminate.materials import IN_PLANE, Ply
from multiscale.report.style import axes_or_new
from multiscale.section.mesh import SectionMesh
from multiscale.section.solver import solve_section
from multiscale.service.history import LoadHistory, Sensor
from multiscale.service.life import ServiceLife
from multiscale.service.loading import ServiceLoading
from multiscale.service.series import RepeatedSeries
from multiscale.service.weights import SECONDS_PER_YEAR, LoadCase
from multiscale.study.blade import analyse_blade
from validation.harness import Case, Row, reference_path
from validation.loads.equivalents import RangeToPower, equivalent_range

JUDGED = np.arange(10, 80, 5) / 100
INBOARD, OUTBOARD = (0, 0.03, 0.06), (0.8, 0.9, 0.95, 1)
EXPONENT = 10
MOMENTS = ("Mx", "My", "Mz")
PLY = Ply(E1=46e9, E2=13e9, G12=5e9, nu12=0.3, nu23=0.42, thickness=0.5e-3)
LAYUPS = {"glass_biax": "[45/-45]s", "glass_triax": "[0_2/45/-45]s"}
FITTED = "ElastoDyn 10 m/s"


def read_runs() -> dict[str, LoadHistory]:
    folder = reference_path("loads/iea15")
    nodes = json.loads((folder / "iea15_beamdyn_published_gauges.json").read_text())
    return {
        FITTED: read_loads(folder / "iea15_elastodyn_published_10ms.outb", skip=20),
        "ElastoDyn 18 m/s": read_loads(folder / "iea15_elastodyn_published_18ms.outb", skip=20),
        "BeamDyn 10 m/s": read_loads(folder / "iea15_beamdyn_published_10ms.outb", skip=12, gauges=nodes),
    }


def ply_weights(mesh: SectionMesh) -> Floats:
    """(plies, 2, 6): the transverse and the shear stress of each ply of each glass element, per unit section force."""
    strain, names = solve_section(mesh).strain[:, IN_PLANE], np.array([one.name for one in mesh.materials])
    stresses = [
        np.einsum("lij,ejf->elif", Laminate.from_layup(layup, PLY).layer_stress, strain[names[mesh.material] == name])
        for name, layup in LAYUPS.items()
    ]
    return np.concatenate([stress[:, :, 1:].reshape(-1, 2, 6) for stress in stresses])


def kept(history: LoadHistory, keep: Callable[[Sensor], bool]) -> LoadHistory:
    rows = [row for row, sensor in enumerate(history.sensors) if keep(sensor)]
    return replace(history, sensors=tuple(history.sensors[row] for row in rows), values=history.values[rows])


def turned(history: LoadHistory, degrees: float) -> LoadHistory:
    """With the bending gauges turned about the span."""
    values, cos, sin = history.values.copy(), np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    for x, sensor in enumerate(history.sensors):
        if sensor.span > 0 and sensor.component == "Mx":
            pair = [x, history.sensors.index(replace(sensor, component="My"))]
            values[pair] = np.array([[cos, -sin], [sin, cos]]) @ values[pair]
    return replace(history, values=values)


def noisy(history: LoadHistory) -> LoadHistory:
    """With an error of 2 % in each gauge's gain, and white noise of 2 % of its standard deviation."""
    random, values = np.random.default_rng(15), history.values
    faults = values * random.standard_normal((len(values), 1))
    faults += values.std(axis=1, keepdims=True) * random.standard_normal(values.shape)
    return replace(history, values=values + 0.02 * faults * np.array([[one.span > 0] for one in history.sensors]))


def written_ranges(history: LoadHistory) -> Floats:
    """(3, stations): the equivalent ranges of the file's own moments, interpolated between its nodes."""
    ranges = []
    for name in MOMENTS:
        nodes = {one.span: row for row, one in enumerate(history.sensors) if one.component == name and one.span > 0}
        signals = CubicSpline(list(nodes), history.values[list(nodes.values())])(JUDGED)
        repeats = SECONDS_PER_YEAR / history.duration
        series = [RepeatedSeries("", one[None], np.ones((6, 1)), np.zeros(6), repeats, 1.0) for one in signals]
        ranges.append([equivalent_range(ServiceLoading((one,), 0), name, EXPONENT) for one in series])
    return np.array(ranges)


def predicted(history: LoadHistory, beam: Beam, plies: list[Floats]) -> Floats:
    """(4, stations): the three moments' equivalent ranges in kN m, and the worst ply's equivalent stress in MPa."""
    loads, columns = ServiceLife(1, [LoadCase(history)]).on_blade(beam), []
    for station, weights in enumerate(plies, start=len(INBOARD)):
        rates = loads.at_station(station).damage_rate(weights.reshape(-1, 6), RangeToPower(EXPONENT))
        stress = np.hypot(*((rates / SECONDS_PER_YEAR) ** (1 / EXPONENT)).reshape(-1, 2).T).max()
        exact = loads.at_station(station, tolerance=0)
        columns.append([*(equivalent_range(exact, name, EXPONENT) for name in MOMENTS), stress])
    return np.array(columns).T


def worst_row(
    label: str, reference: Floats, result: Floats, tolerance: float | None, role: str, as_factor: bool
) -> Row:
    ratio = (result / reference).ravel()
    errors = np.where(ratio < 1, -1 / ratio, ratio) if as_factor else 100 * (ratio - 1)
    worst = int(np.argmax(np.abs(errors)))
    quantity = f"{label}, {ratio.min():.2f} to {ratio.max():.2f}; at span {JUDGED[worst % len(JUDGED)]:g}"
    return Row(quantity, reference.ravel()[worst], result.ravel()[worst], errors[worst], tolerance, role)


def run() -> Case:
    runs = read_runs()
    blade = mesh_blade(read_windio(reference_path("blades/iea15/windio_v2.yaml")), [*INBOARD, *JUDGED, *OUTBOARD])
    beam, plies = (
        analyse_blade(blade).beam,
        [ply_weights(mesh) for mesh in blade.sections[len(INBOARD) : -len(OUTBOARD)]],
    )
    figure, rows = Figure(figsize=(10, 3.6), layout="constrained"), []
    panels = [axes_or_new(ax) for ax in figure.subplots(1, 4)]
    for colour, (name, history) in enumerate(runs.items()):
        whole, written = predicted(history, beam, plies), written_ranges(history)
        reference, role = np.vstack([written, whole[3]]), "fitted" if name == FITTED else "predicted"
        rows.append(worst_row(f"{name}, all channels: moments", written, whole[:3], 2, role, as_factor=False))
        gauges = kept(history, lambda sensor: sensor.span == 0 or sensor.component in ("Mx", "My"))
        for given, fewer in {
            "root": [kept(history, lambda sensor: sensor.span == 0)],
            "gauges": [gauges],
            "gauges ±1°": [turned(gauges, 1), turned(gauges, -1)],
            "noisy gauges": [noisy(gauges)],
        }.items():
            result = np.array([predicted(one, beam, plies) for one in fewer])
            wanted = np.broadcast_to(reference, result.shape)
            for quantity, part, tolerance in (("torque", [2], 2), ("bending", [0, 1], 20), ("ply stress", [3], 15)):
                label = f"{name}, {given}: {quantity}"
                rows.append(worst_row(label, wanted[:, part], result[:, part], tolerance, role, quantity == "torque"))
            if given in ("root", "gauges"):
                for panel, ratio in zip(panels, result[0] / reference, strict=True):
                    panel.plot(JUDGED, ratio, f"C{colour}{'-' if given == 'root' else ':'}", label=f"{name}, {given}")
        result = predicted(kept(gauges, lambda sensor: sensor.component != "Mz"), beam, plies)
        rows.append(worst_row(f"{name}, gauges and no Mz at all: ply stress", whole[3], result[3], None, role, False))
    for panel, title in zip(panels, ("edge", "flap", "torque", "worst ply"), strict=True):
        panel.set(title=title, xlabel="span", ylim=(0.4, 2) if title == "torque" else (0.75, 1.3))
    panels[0].set(ylabel="predicted over reference")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    return Case(
        "Loads spread along the IEA 15 MW blade",
        "Three OpenFAST 5.0.0 runs of the published IEA 15 MW deck in turbulence, at fixed speed and pitch, that wrote "
        "all six loads at 50 or 51 nodes: 50 s and 110 s with ElastoDyn, and 20 s with BeamDyn.",
        "Channels are withheld and predicted at 14 stations from span 0.1 to 0.75. *Root* keeps the root's six loads. "
        "*Gauges* adds both bending moments at every node; they are then turned by a degree either way, or given "
        "errors of 2 % in gain and 2 % of white noise. Moments are equivalent ranges at 1 Hz for an exponent of 10, in "
        "kN m, against the file's own. Ply stress is the root sum of squares of such ranges of the transverse and the "
        "shear stress, in MPa, in each station's worst glass ply, against the same with all channels. A row gives the "
        "lowest and highest ratio to the reference, and then its worst station. Errors are in per cent, but for torque "
        "a factor; negative is too low. Two sizes of [the rule](../../theory/service.md#spreading-along-the-span) "
        "are fitted to the first run alone. The other runs are not a blind test of all of it: the size of the flapwise "
        "weight was chosen again after they had been seen, by that run and by the need to reproduce a pure thrust, and "
        "the trust in shear forces and lone gauges was set then too.",
        rows,
        "Both misses are on the safe side, from the root alone and beyond span 0.6. The root tells little of how the "
        "flap load varies near the tip, and in the short BeamDyn run it varies less there than the rule expects. "
        "Bending gauges remove that error. They say nothing of torque, which is too low by nearly half at span 0.75 at "
        "18 m/s, so write Mz at the gauges too. At an exponent of 10, an error of 10 % in stress is a factor of 2.6 in "
        "life.",
        figure,
    )
