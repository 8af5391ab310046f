"""The mesher on every reference blade: soundness, the area guard, written meshes, and convergence."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from multiscale.blade.arcs import Arcs
from multiscale.blade.meshing.areas import layer_areas, unexplained_losses
from multiscale.blade.meshing.blade import mesh_blade, mesh_station, meshed_station
from multiscale.blade.meshing.checks import mesh_faults
from multiscale.blade.meshing.options import MeshOptions
from multiscale.blade.meshing.section import mesh_layup
from multiscale.blade.placement import layup_at
from multiscale.errors import InputError
from multiscale.formats.blade_meshes import export_meshes
from multiscale.formats.windio.blade import read_windio
from multiscale.inputs.section import read_section
from multiscale.section.checks import check_mesh
from multiscale.section.solver import solve_section
from multiscale.study.blade import analyse_blade, blade_summary
from validation.harness import ROOT, Case, Row, reference_path

FILES = ("iea22/windio_v2", "iea22/windio_v1", "iea15/windio_v2", "iea15/windio_v1", "iea10/windio_v1")
FILES += ("iea10/windio_v2", "nrel5/windio_v2", "nrel5/windio_v1")
FILES += ("others/bar_urc", "others/pynumad_example", "others/wisdem_2020")
REFINED = ("glass34", "iea22/windio_v2", "iea15/windio_v2", "iea10/windio_v1", "nrel5/windio_v1")
STATIONS = np.linspace(0, 1, 200)


def soundness(name, description):
    sizes = []
    for span in STATIONS:
        try:
            mesh, findings, _ = meshed_station(description, span, MeshOptions())
            check_mesh(mesh)
        except InputError:
            continue
        if not mesh_faults(mesh) and not any(finding.doubt for finding in findings):
            sizes.append(len(mesh.elements))
    result = f"{len(sizes)}, of {min(sizes)} to {max(sizes)} elements"
    return Row(f"{name}: sound meshes", len(STATIONS), result, len(STATIONS) - len(sizes), 0)


def dropped_layers(descriptions):
    """Leave each layer of the shell out in turn, and count how often the area guard names it."""
    caught = []
    for description in descriptions:
        for span in (0.25, 0.5, 0.75):
            whole = layup_at(description, span)
            for name in dict.fromkeys(layer.name for layer in whole.layers):
                layup = replace(whole, layers=tuple(layer for layer in whole.layers if layer.name != name))
                try:
                    mesh, _, removed = mesh_layup(layup, MeshOptions())
                except InputError:  # the shell is left open, which is refused
                    continue
                areas = layer_areas(description, Arcs(layup.contour, span, description.bands), layup, mesh, removed)
                if next(area.stated for area in areas if area.name == name) > 1e-3 * sum(area.stated for area in areas):
                    caught.append(any(repr(name) in finding.text for finding in unexplained_losses(areas)))
    return Row("all blades: dropped layers that the guard names", len(caught), sum(caught), caught.count(False), 0)


def read_back(descriptions, format):
    worst = 0.0
    for description in descriptions:
        blade = mesh_blade(description, [0, 0.2, 0.5, 0.8, 1])
        with TemporaryDirectory() as folder:
            for mesh, path in zip(blade.sections, export_meshes(blade, format, Path(folder)), strict=True):
                back = read_section(path, path.with_suffix(".materials.yaml") if format == "vtu" else None)
                ours, theirs = (solve_section(each).properties.stiffness for each in (mesh, back))
                scale = np.sqrt(np.outer(np.diag(ours), np.diag(ours)))
                worst = max(worst, float(np.abs((theirs - ours) / scale).max()))
    return Row(f"all blades: 6x6 written as {format} and read back", 0, worst, worst, 1e-9)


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
    rows += [dropped_layers(descriptions.values())]
    rows += [read_back(descriptions.values(), format) for format in ("vabs", "becas", "vtu")]
    return Case(
        "Blade meshes: soundness and convergence",
        "The bundled blade; the windIO files of the IEA Wind 22, 15 and 10 MW and NREL 5 MW turbines and two of "
        "WISDEM's examples (Apache-2.0); and pyNuMAD's example (BSD-3-Clause, Sandia National Laboratories).",
        "A mesh is sound if it is one conforming piece with no inverted element and no overlap, and neither a lost "
        "area nor a stale width is warned of; the error counts those "
        "that are not, of 200 even stations from root to tip. Mesh density: the largest change, in per cent, of mass, "
        "EA, either EI or GJ at 11 stations. Stations: the largest change, in per cent, of the mass and the first four "
        "frequencies against 101 even stations. Dropped layers: each layer of the shell that holds over 0.1 % of the "
        "area is left out in turn, at span 0.25, 0.5 and 0.75. Read back: the largest change of K_ij / sqrt(K_ii K_jj) "
        "at five stations from root to tip.",
        rows,
    )
