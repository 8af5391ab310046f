"""`multiscale section`: the stiffness, mass and stresses of one section."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, cast

import typer

from multiscale.cli.output import JsonFlag, note, print_json, print_notes, print_table
from multiscale.cli.plot_option import PlotOption
from multiscale.errors import InputError, quoted, recorded_warnings

if TYPE_CHECKING:
    from multiscale.arrays import Bools, Floats
    from multiscale.section.mesh import SectionMesh
    from multiscale.section.solution import SectionSolution
    from multiscale.study.section import PlyStresses

_FORCES = ("Fx", "Fy", "Fz", "Mx", "My", "Mz")
_METHODS = ("fast", "scikit-fem")
_COMPONENTS = ("11", "22", "33", "23", "13", "12")
_FIGURES = {"area": "m^2", "mass_per_length": "kg/m", "EA": "N", "EI_flap": "N m^2", "EI_edge": "N m^2", "GJ": "N m^2"}


def command(
    mesh: Annotated[Path, typer.Argument(help="A BECAS folder, or a VABS, OpenSG, Gmsh, Abaqus, VTU or XDMF file.")],
    materials: Annotated[Path | None, typer.Option(help="Materials, fabrics and angles of the regions.")] = None,
    forces: Annotated[
        tuple[float, float, float, float, float, float] | None,
        typer.Option(metavar=" ".join(_FORCES), help="Give the stresses under these forces, about the origin."),
    ] = None,
    method: Annotated[str, typer.Option(help="The solver: fast, or scikit-fem, which is plain and slow.")] = "fast",
    plot: PlotOption = None,
    export: Annotated[str | None, typer.Option(metavar="FORMAT", help="Write the mesh as vabs, becas or vtu.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The path that --export writes.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """The 6x6 stiffness and mass of one section, its centres, and its stresses."""
    from multiscale.formats.meshes.section_file import export_section
    from multiscale.formats.reading.text import recorded_inputs
    from multiscale.inputs.section import read_section_with_fabrics
    from multiscale.section.solver import solve_section
    from multiscale.study import section as analysis

    if method not in _METHODS:
        raise InputError(f"--method: unknown solver {quoted(method)}; choose {' or '.join(_METHODS)}")
    load = None if forces is None else analysis.section_forces(forces)
    with recorded_inputs() as inputs, recorded_warnings() as warned:
        section, specs = read_section_with_fabrics(mesh, materials)
    _check_outputs([mesh.resolve(), *inputs], plot, export, output)
    print_notes(text for text in section.notes if text not in warned)
    with recorded_warnings() as later:
        solution = solve_section(section, cast("Literal['fast', 'scikit-fem']", method))
        fabrics = {name: spec.build((materials or mesh).parent) for name, spec in specs.items() if load is not None}
    summary, doubts = analysis.section_summary(solution), list(dict.fromkeys(warned + later))
    summary |= {"notes": list(dict.fromkeys(summary["notes"] + doubts)), "warnings": doubts}
    fields, plies = {}, {}
    if load is not None:
        fields, plies = analysis.element_fields(solution, load), analysis.ply_stresses(solution, load, fabrics)
        summary |= _stress_summary(section, load, fields, plies)
    if export is not None and output is not None:
        shown = fields | _ply_fields(section, plies)
        if solution.folded.any():
            shown["folded"] = 1.0 * solution.folded
        print_notes(export_section(section, export, output, shown))
        note(f"wrote {output}")
    if plot is not None:
        _draw(solution, fields.get("stress"), plot)
    if as_json:
        print_json(summary)
        return
    _print_properties(summary)
    if fields:
        _print_stresses(section, fields["stress"], plies, ~solution.folded)


def _check_outputs(inputs: list[Path], plot: Path | None, export: str | None, output: Path | None) -> None:
    from multiscale.formats.meshes.section_file import SECTION_FORMATS, check_section_export
    from multiscale.formats.output_files import check_target, refuse_overwrite

    if output is not None and export is None:
        raise InputError(f"-o: choose a format with --export: {', '.join(SECTION_FORMATS)}")
    if export is not None:
        if output is None:
            raise InputError("--export: name the path to write with -o")
        tables = [path.parent for path in inputs if path.name.lower() == "n2d.in"]
        refuse_overwrite(output, inputs + tables)
        check_section_export(export, output)
    if plot is not None:
        check_target(plot)


def _stress_summary(
    mesh: SectionMesh, forces: Floats, fields: dict[str, Floats], plies: dict[str, PlyStresses]
) -> dict[str, Any]:
    ids, regions = mesh.element_labels, [mesh.regions[index] for index in mesh.region]
    return {
        "forces": forces,
        "elements": {"id": ids, "region": regions, "centroid": mesh.centroids, **fields},
        "plies": {name: {"id": ids[p.elements], "angles": p.angles, "stress": p.stress} for name, p in plies.items()},
    }


def _ply_fields(mesh: SectionMesh, plies: dict[str, PlyStresses]) -> dict[str, Floats]:
    import numpy as np

    fields: dict[str, Floats] = {}
    for fabric in plies.values():
        for index, angle in enumerate(fabric.angles):
            field = fields.setdefault(f"ply_stress_{angle:g}", np.full((len(mesh.elements), 3), np.nan))
            field[fabric.elements] = fabric.stress[:, index]
    return fields


def _draw(solution: SectionSolution, stress: Floats | None, path: Path) -> None:
    import numpy as np

    from multiscale.report.figures.section import plot_section
    from multiscale.report.style import save_figure

    values = None if stress is None else np.where(solution.folded, np.nan, stress[:, 0] / 1e6)
    mesh, label = solution.mesh, "stress along the fibre (MPa)"
    width, height = mesh.nodes.max(axis=0) - mesh.nodes.min(axis=0)
    ax = plot_section(mesh, values, None, label, solution.properties, "y" if height > 1.2 * width else "x")
    save_figure(ax, path, dpi=200)
    note(f"wrote {path}")


def _print_properties(summary: dict[str, Any]) -> None:
    import numpy as np

    for name in "stiffness", "mass":
        size = np.sqrt(np.abs(np.diag(summary[name])))
        matrix = np.where(np.abs(summary[name]) > 1e-9 * np.outer(size, size), summary[name], 0.0)
        print_table([name, *_FORCES], ([force, *row] for force, row in zip(_FORCES, matrix.tolist(), strict=True)))
        print()
    for name, unit in _FIGURES.items():
        print(f"{name:<16}{summary[name]:.6g} {unit}")
    digits = 7 - int(np.floor(np.log10(summary["area"]) / 2))
    for name in "shear_centre", "elastic_centre", "mass_centre":
        x, y = np.round(summary[name], digits) + 0.0
        print(f"{name:<16}({x:.6g}, {y:.6g}) m")


def _print_stresses(mesh: SectionMesh, stress: Floats, plies: dict[str, PlyStresses], sound: Bools) -> None:
    def extremes(name: str, values: Floats) -> list[list[Any]]:
        if not len(values):
            return []
        return [[name, "min", *values.min(axis=0).tolist()], ["", "max", *values.max(axis=0).tolist()]]

    print("\nElement stress in material axes (Pa)")
    regions = [(name, stress[sound & (mesh.region == index)]) for index, name in enumerate(mesh.regions)]
    print_table(["region", "", *_COMPONENTS], (row for pair in regions for row in extremes(*pair)))
    if plies:
        print("\nPly stress in ply axes (Pa)")
        named = [
            (f"{name} {a:g}", p.stress[sound[p.elements], at])
            for name, p in plies.items()
            for at, a in enumerate(p.angles)
        ]
        print_table(["fabric, angle", "", "11", "22", "12"], (row for pair in named for row in extremes(*pair)))
