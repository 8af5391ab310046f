"""`multiscale blade`: section properties along the span, mass and frequencies."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from multiscale.cli.output import JsonFlag, note, print_json, print_notes, print_table
from multiscale.errors import InputError

_COLUMNS = {
    "span": "span",
    "mass_per_length": "mass kg/m",
    "EA": "EA N",
    "EI_flap": "EI_flap N m^2",
    "EI_edge": "EI_edge N m^2",
    "GJ": "GJ N m^2",
}


def command(
    blade: Annotated[Path, typer.Argument(help="A windIO 1 or 2 file, or windio:NAME for one that windIO ships.")],
    stations: Annotated[int, typer.Option(help="Sections along the span.")] = 30,
    mesh_density: Annotated[float, typer.Option(help="Scales the elements along each direction.")] = 1.0,
    bondline: Annotated[
        float, typer.Option(help="Fill with adhesive where the shells are closer than this (m).")
    ] = 0.0,
    export: Annotated[str | None, typer.Option(metavar="FORMAT", help="Write the blade for another program.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The file that --export writes.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Section properties along a blade, its mass and its natural frequencies."""
    from multiscale.blade.meshing.blade import mesh_blade
    from multiscale.blade.meshing.options import MeshOptions
    from multiscale.formats.output_files import refuse_overwrite
    from multiscale.formats.reading.text import recorded_inputs
    from multiscale.formats.windio.blade import read_windio, windio_path
    from multiscale.study.blade import analyse_blade, blade_summary

    options = MeshOptions(mesh_density, bondline)
    if export is not None or output is not None:
        _check_export(export, output)
    with recorded_inputs() as inputs:
        description = read_windio(windio_path(str(blade), Path()))
    if output is not None:
        refuse_overwrite(output, inputs)
    properties = analyse_blade(mesh_blade(description, stations, options))
    summary = blade_summary(properties)
    print_notes(properties.notes)
    if export is not None and output is not None:
        from multiscale.formats.beams.export import export_blade, export_notes

        print_notes(export_notes(properties, export))
        for path in export_blade(properties, export, output):
            note(f"wrote {path}")
    if as_json:
        print_json(summary)
        return
    print_table(list(_COLUMNS.values()), zip(*(summary[key] for key in _COLUMNS), strict=True))
    print(f"\n{summary['name']}: {summary['length']:.5g} m, {summary['mass']:.5g} kg")
    modes = zip(summary["frequencies"], summary["mode_kinds"], strict=True)
    print("Frequencies (Hz): " + ", ".join(f"{frequency:.4g} {kind}" for frequency, kind in modes))


def _check_export(export: str | None, output: Path | None) -> None:
    from multiscale.formats.beams.export import FORMATS, check_export

    if export is None:
        raise InputError(f"-o: choose a format with --export: {', '.join(FORMATS)}")
    if output is None:
        raise InputError("--export: name the file to write with -o")
    check_export(export, output)
