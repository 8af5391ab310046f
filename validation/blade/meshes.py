"""The mesher on every reference blade: soundness at 200 stations, and convergence in elements and in stations."""

from __future__ import annotations

import numpy as np

from multiscale.blade.meshing.blade import mesh_blade, mesh_station
from multiscale.blade.meshing.checks import mesh_faults
from multiscale.blade.meshing.options import MeshOptions
from multiscale.errors import InputError
from multiscale.formats.windio.blade import read_windio
from multiscale.section.checks import check_mesh
from multiscale.section.solver import solve_section
from multiscale.study.blade import analyse_blade, blade_summary
from validation.harness import ROOT, Case, Row, reference_path

FILES = ("iea22/windio_v2", "iea22/windio_v1", "iea15/windio_v2", "iea15/windio_v1", "iea10/windio_v1")
FILES += ("nrel5/windio_v2", "nrel5/windio_v1")
REFINED = ("glass34", "iea22/windio_v2", "iea15/windio_v2", "iea10/windio_v1", "nrel5/windio_v1")
STATIONS = np.linspace(0, 1, 200)


def soundness(name, description):
    sizes = []
    for span in STATIONS:
        try:
            mesh = mesh_station(description, span)
            check_mesh(mesh)
        except InputError:
            continue
        if not mesh_faults(mesh):
            sizes.append(len(mesh.elements))
    result = f"{len(sizes)}, of {min(sizes)} to {max(sizes)} elements"
    return Row(f"{name}: sound meshes", len(STATIONS), result, len(STATIONS) - len(sizes), 0)


def section_values(description, span, density):
    section = solve_section(mesh_station(description, span, MeshOptions(density))).properties
    return np.array([section.mass_per_length, section.EA, section.EI_flap, section.EI_edge, section.GJ])


def blade_values(description, stations):
    summary = blade_summary(analyse_blade(mesh_blade(description, stations)))
    return np.array([summary["mass"], *summary["frequencies"][:4]])


def convergence(name, description):
    ratios = [section_values(description, at, 1) / section_values(description, at, 3) for at in np.linspace(0, 1, 11)]
    yield Row(f"{name}: mesh density", "3", "1", 100 * float(np.abs(np.array(ratios) - 1).max()), 1)
    fine = blade_values(description, np.linspace(0, 1, 101))
    for count in (30, 20):
        coarse = blade_values(description, count)
        shown = (f"{values[0]:.0f} kg, {values[1]:.3f} and {values[2]:.3f} Hz" for values in (fine, coarse))
        yield Row(f"{name}: {count} stations", *shown, 100 * float(np.abs(coarse / fine - 1).max()), 1)


def run() -> Case:
    paths = {"glass34": ROOT / "blades" / "glass34" / "blade.yaml"}
    paths |= {name: reference_path(f"blades/{name}.yaml") for name in FILES}
    descriptions = {name: read_windio(path) for name, path in paths.items()}
    rows = [soundness(name, description) for name, description in descriptions.items()]
    rows += [row for name in REFINED for row in convergence(name, descriptions[name])]
    try:
        read_windio(reference_path("blades/iea10/windio_v2.yaml"))
        named = False
    except InputError as error:
        named = "DP17_DP15_uniax" in str(error) and "DP02_DP00_triax" in str(error)
    verdict = "refused by layer name"
    rows.append(Row("iea10/windio_v2, whose arcs are broken", verdict, verdict if named else "not so", 1 - named, 0))
    return Case(
        "Blade meshes: soundness and convergence",
        "The bundled blade, and the windIO files of the IEA Wind 22, 15 and 10 MW and NREL 5 MW turbines (Apache-2.0).",
        "A mesh is sound if it is one conforming piece with no inverted element and no overlap; the error counts those "
        "that are not, of 200 even stations from root to tip. Mesh density: the largest change, in per cent, of mass, "
        "EA, either EI or GJ at 11 stations. Stations: the largest change, in per cent, of the mass and the first four "
        "frequencies against 101 even stations.",
        rows,
    )
