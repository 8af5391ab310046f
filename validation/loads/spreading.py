"""Moments along the span, predicted from the root's loads, against those that the simulation wrote."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from multiscale.beam.model import Beam
from multiscale.blade.meshing.blade import mesh_blade
from multiscale.formats.loads.file import read_loads
from multiscale.formats.windio.blade import read_windio
from multiscale.report.style import axes_or_new
from multiscale.section.properties import force_transform
from multiscale.service.history import COMPONENTS, LoadHistory
from multiscale.service.life import ServiceLife
from multiscale.service.loading import ServiceLoading
from multiscale.service.series import RepeatedSeries
from multiscale.service.weights import SECONDS_PER_YEAR, LoadCase
from multiscale.study.blade import analyse_blade
from validation.harness import Case, Row, reference_path
from validation.loads.equivalents import equivalent_range

NODES = (np.arange(17) + 0.5) / 17
MIDDLE = 8
MOMENTS = {"Mx": "edge", "My": "flap"}


def nrel_beam() -> Beam:
    return analyse_blade(mesh_blade(read_windio(reference_path("blades/nrel5/windio_v2.yaml")), [0, *NODES, 1])).beam


def with_simulated_mass(beam: Beam) -> Beam:
    """The beam with the mass per length that the simulations had: ElastoDyn's table."""
    lines = reference_path("blades/nrel5/elastodyn_blade.dat").read_text(encoding="latin-1").splitlines()
    header = next(number for number, line in enumerate(lines) if "BMassDen" in line)
    column = lines[header].split().index("BMassDen")
    span, mass = np.loadtxt(lines[header + 2 :], max_rows=int(lines[3].split()[0]), usecols=(0, column)).T
    return replace(beam, mass=np.interp(beam.span, span, mass)[:, None, None] * np.eye(6))


def at_node(history: LoadHistory, beam: Beam, node: int) -> ServiceLoading:
    return ServiceLife(1, [LoadCase(history)]).on_blade(beam).at_station(node + 1, tolerance=0)


def as_written(history: LoadHistory, beam: Beam, node: int) -> ServiceLoading:
    """The file's own moments at a node, turned by the twist where they are written without it."""
    mixing = np.zeros((6, len(history.sensors)))
    for row, sensor in enumerate(history.sensors):
        if np.isclose(sensor.span, NODES[node]):
            twist = beam.axis.twist_at(sensor.span) if sensor.frame == "untwisted" else 0.0
            mixing[:, row] = force_transform(angle=-twist)[:, COMPONENTS.index(sensor.component)]
    repeats = SECONDS_PER_YEAR / history.duration
    return ServiceLoading((RepeatedSeries("", history.values, mixing, np.zeros(6), repeats, history.duration),), 0)


def only(history: LoadHistory, spans: tuple[float, ...], kinds: str = "FM") -> LoadHistory:
    kept = [row for row, one in enumerate(history.sensors) if one.span in spans and one.component[0] in kinds]
    return replace(history, sensors=tuple(history.sensors[row] for row in kept), values=history.values[kept])


def compare(label: str, written: ServiceLoading, spread: ServiceLoading, tolerance: float | None) -> list[Row]:
    pairs = {
        f"{name} range": [equivalent_range(one, moment, 10) for one in (written, spread)]
        for moment, name in MOMENTS.items()
    }
    pairs["flap mean"] = [1e-3 * one.mean[4] for one in (written, spread)]
    return [Row(f"{label}: {name}", a, b, 100 * (b / a - 1), tolerance, "predicted") for name, (a, b) in pairs.items()]


def run() -> Case:
    folder, beam = reference_path("loads"), nrel_beam()
    test18 = read_loads(folder / "fast8_Test18.outb", gauge_file=folder / "fast8_Test18_ElastoDyn_input.dat", skip=10)
    nodal = read_loads(folder / "fastout_allnodes.outb", skip=1)
    rows = []
    for label, history, node, spans, kinds, tolerance in [
        ("Test18, span 0.5 from the root", test18, MIDDLE, (0.0,), "FM", 10),
        ("Test18, span 0.5 from root moments alone", test18, MIDDLE, (0.0,), "M", None),
        *((f"all nodes, span {NODES[node]:.2f} from the root", nodal, node, (0.0,), "FM", 10) for node in (4, 8, 12)),
        *(
            (f"all nodes, span {NODES[node]:.2f} from root and 0.5", nodal, node, (0.0, 0.5), "FM", 10)
            for node in (4, 12)
        ),
    ]:
        spread = at_node(only(history, spans, kinds), beam, node)
        rows += compare(label, as_written(history, beam, node), spread, tolerance)
    rows += compare("all nodes, span 0.74 from all", as_written(nodal, beam, 12), at_node(nodal, beam, 12), 2)
    simulated = with_simulated_mass(beam)
    for label, history, node in (("Test18, span 0.5", test18, MIDDLE), ("all nodes, span 0.74", nodal, 12)):
        pair = as_written(history, simulated, node), at_node(only(history, (0.0,)), simulated, node)
        rows += compare(f"{label} from the root, with ElastoDyn's mass", *pair, None)
    for number in (1, 2, 3):
        history = read_loads(folder / f"pcrunch_Test{number}.outb", gauges={"Spn1": 0.5})
        pair = as_written(history, beam, MIDDLE), at_node(only(history, (0.0,)), beam, MIDDLE)
        label = f"pCrunch Test{number}, span 0.5 from the root"
        written, spread = (equivalent_range(one, "Mz", 10) for one in pair)
        torque = Row(f"{label}: torque range", written, spread, 100 * (spread / written - 1), None, "predicted")
        rows += [*compare(label, *pair, None), torque]

    figure = Figure(figsize=(9, 3.6), layout="constrained")
    series, along = (axes_or_new(ax) for ax in figure.subplots(1, 2))
    for colour, (moment, name) in enumerate(MOMENTS.items()):
        for history, style, label in ((test18, "-", f"{name}, written"), (only(test18, (0.0,)), "--", "from the root")):
            values = at_node(history, beam, MIDDLE).series[0].signal(np.eye(6)[3 + colour])
            series.plot(np.linspace(10, 60, len(values)), values / 1e3, f"C{colour}{style}", lw=1, label=label)
        for history, style in ((nodal, "o"), (only(nodal, (0.0,)), "--")):
            ranges = [equivalent_range(at_node(history, beam, node), moment, 10) for node in range(len(NODES))]
            along.semilogy(NODES, ranges, f"C{colour}{style}", ms=4)
    series.set(xlabel="time (s)", ylabel="moment (kN m)", title="Test18 at span 0.5")
    along.set(xlabel="span", ylabel="equivalent range (kN m)", title="All nodes")
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return Case(
        "Loads spread along the NREL 5MW blade",
        "NREL 5MW runs that wrote both root and span moments: FAST's Test18 (50 s of turbulence), a 10 s OpenFAST run "
        "with all 17 nodes, and pCrunch's three ten-minute samples. Mass and twist come from the blade's windIO file.",
        "The span channels are withheld and predicted. Compared are the equivalent range at 1 Hz for an exponent of "
        "10, and the mean flap moment, in kN m; errors are in per cent. No size of the rule was fitted to "
        "this blade. The 10 % mark is our own. The pCrunch files do not say where their "
        "gauge is, so those rows take span 0.5 and are not judged.",
        rows,
        "The edge misses come from the mass: the windIO layup is not the blade that was simulated, and with "
        "ElastoDyn's own mass they go. The flap misses are on the all-nodes run, whose rotor is nearly at rest, so its "
        "air load is not the thrust of a turning rotor; one gauge at mid-span mends them. At an exponent of 10, an "
        "error of 10 % in load is a factor of 2.6 in life, so give gauges where outer stations matter.",
        figure,
    )
