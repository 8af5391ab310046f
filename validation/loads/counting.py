"""The direction lattice against counting each signal, and a constant-amplitude series against a block."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from multiscale.blade.meshing.blade import mesh_blade
from multiscale.damage.bundled import bundled_ply
from multiscale.damage.chain import LifeChain
from multiscale.damage.loading import CyclicLoad
from multiscale.damage.modes import Sliding
from multiscale.damage.stages.cracking import crack_planes
from multiscale.formats.loads.file import read_loads
from multiscale.formats.windio.blade import read_windio
from multiscale.laminate.layup import Laminate
from multiscale.laminate.materials import IN_PLANE
from multiscale.section.solver import solve_section
from multiscale.service.life import ServiceLife
from multiscale.service.loading import DEFAULT_TOLERANCE, ServiceLoading
from multiscale.service.weights import LoadCase, Wind
from multiscale.study.blade import analyse_blade
from validation.harness import Case, Row, reference_path

SIGNALS = 500  # drawn for each diagram at each station
NEGLIGIBLE = 1e-4  # of the damage rate of a station's worst signal
LEADING = 0.1


def constant_amplitude(loading: ServiceLoading) -> tuple[ServiceLoading, CyclicLoad]:
    """One cycle a year between the station's mean forces times 1.5 and times 0.15, as a series and as a block."""
    level = 0.825 + 0.675 * np.sin(np.linspace(0, 2 * np.pi * 100, 2001))
    series = replace(loading.series[0], channels=level[None], mixing=loading.mean[:, None], offset=np.zeros(6))
    return ServiceLoading((replace(series, repeats=0.01),)), CyclicLoad(1.5 * loading.mean, 0.15 * loading.mean)


def run() -> Case:
    cases = [
        LoadCase(read_loads(reference_path(f"loads/pcrunch_Test{number}.outb"), gauges={"Spn1": 0.5}), speed)
        for number, speed in ((1, 8), (2, 12), (3, 18))
    ]
    blade = mesh_blade(read_windio(reference_path("blades/nrel5/windio_v2.yaml")), [0.0, 0.15, 0.3, 0.5, 0.7, 0.9, 1.0])
    loads = ServiceLife(20, cases, Wind(11.3)).on_blade(analyse_blade(blade).beam)
    ply, random = bundled_ply("glass-epoxy"), np.random.default_rng(0)
    diagrams = LifeChain().opening_diagram(ply), Sliding(LifeChain().mode_diagram(ply, "shear"))
    ply_stress = Laminate.from_layup("[45/-45]s", ply.elastic).layer_stress

    errors: dict[float, list[np.ndarray]] = {tolerance: [] for tolerance in (0.03, DEFAULT_TOLERANCE, 0.004)}
    slopes, shares, blocks, peaks, sides = [], [], [], [], []
    for station, mesh in enumerate(blade.sections[:-1]):
        solution, exact = solve_section(mesh), loads.at_station(station, tolerance=0)
        glass = np.array([mesh.materials[index].name in ("glassDB", "glassTri") for index in mesh.material])
        stresses = (ply_stress @ solution.strain[glass][:, None, IN_PLANE]).reshape(-1, 3, 6)
        series, block = constant_amplitude(exact)
        for plane, diagram in zip(crack_planes(ply)[:2], diagrams, strict=True):
            weights = plane @ random.choice(stresses, SIGNALS)
            rate = exact.damage_rate(weights, diagram)
            weights, rate = weights[rate > NEGLIGIBLE * rate.max()], rate[rate > NEGLIGIBLE * rate.max()]
            shares.append(rate / rate.max())
            slopes.append(np.log(exact.damage_rate(1.01 * weights, diagram) / rate) / np.log(1.01))
            for tolerance, found in errors.items():
                found.append(np.log(replace(exact, tolerance=tolerance).damage_rate(weights, diagram) / rate))
            true, near = np.array(exact.extremes(weights)), np.array(loads.at_station(station).extremes(weights))
            peaks.append(np.abs(near - true).max(axis=0) / np.abs(true).max(axis=0))
            cyclic = block.damage_rate(weights, diagram)
            blocks.append(series.damage_rate(weights, diagram)[cyclic > 0] / cyclic[cyclic > 0] - 1)
        bending = solution.section_stress[:, 2, 4] * exact.mean[4]
        sides.append(mesh.centroids[np.argmax(bending), 0] < mesh.centroids[np.argmin(bending), 0])

    rows, slope, leading = [], np.concatenate(slopes), np.concatenate(shares) > LEADING
    for tolerance, found in errors.items():
        ratio = np.concatenate(found)
        for measure, values, limit in (("stress", ratio / slope, 100 * tolerance), ("damage", ratio, None)):
            error, label = 100 * np.expm1(values), f"tolerance {tolerance:g}, {measure}"
            median, tail = f"median {np.median(error):.2f}", np.percentile(np.abs(error), 90)
            rows.append(Row(f"{label}: nine in ten of {len(error)} signals", "", median, tail, limit))
            if tolerance == DEFAULT_TOLERANCE:
                for name, among in ((f"of the {leading.sum()} leading signals", error[leading]), ("of all", error)):
                    rows.append(Row(f"{label}: worst {name}", "", "", among[np.argmax(np.abs(among))], None))
    rows += [
        Row("extreme values at the default tolerance: worst signal", "", "", 100 * np.concatenate(peaks).max(), None),
        Row(
            "constant amplitude against the block: worst damage", "", "", 100 * np.abs(np.concatenate(blocks)).max(), 2
        ),
        Row(
            "stations where the mean flap moment pulls on the pressure side",
            len(sides),
            sum(sides),
            len(sides) - sum(sides),
            0,
        ),
    ]
    return Case(
        "Fast counting of service loads",
        "Our own exact path, which counts every signal by itself, on the NREL 5MW blade under pCrunch's three samples.",
        "Signals are the opening and sliding stresses of ±45° plies, drawn at random from the glass skins and webs at "
        f"six stations, on the bundled ply's diagrams. Those with under {NEGLIGIBLE:g} of their station's worst damage "
        f"are left out, and those with over {LEADING:g} of it are called leading. "
        "The error in stress is the change of load that would explain the error in damage. All in per cent.",
        rows,
        "The error leans low: a cell pairs the peaks as suits the cell's own direction, and a "
        "neighbouring direction can find larger cycles by pairing them otherwise. `counting_tolerance: 0` removes it.",
    )
