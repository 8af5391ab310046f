"""`multiscale export`: an intact or aged blade from an archive, for an aeroelastic code."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from multiscale.cli.output import note, print_notes


def command(
    archive: Annotated[Path, typer.Argument(help="An archive of `multiscale run`.")],
    format: Annotated[
        str, typer.Argument(help="beamdyn, beamdyn-4, elastodyn, elastodyn-4, hawc2, hawc2-fpm, windio or csv.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The file to write.")],
    part: Annotated[
        str | None, typer.Option(help="fatigue, sweep or intact; by default the first that is held.")
    ] = None,
    step: Annotated[int, typer.Option(help="The row of that part, from 0; -1 is the last.")] = -1,
) -> None:
    """Write the blade at any step of an archive for an aeroelastic code."""
    from multiscale.archive.reader import open_archive
    from multiscale.formats.beams.export import check_export, export_blade, export_notes
    from multiscale.formats.output_files import refuse_overwrite

    check_export(format, output)
    refuse_overwrite(output, [archive])
    result = open_archive(archive)
    part = part or ("fatigue" if result.fatigue else "sweep" if result.sweep else "intact")
    properties, intact = result.properties(part, step), result.properties("intact")
    state = "intact"
    if part == "fatigue" and result.fatigue:
        state = f"after {result.fatigue.time[step]:.6g} {result.fatigue.time_unit}"
    elif part == "sweep" and result.sweep:
        state = f"at {result.sweep.crack_density[step] / 1e3:.6g} cracks/mm"
    print_notes(export_notes(properties, format, intact=intact))
    for path in export_blade(properties, format, output, intact=intact):
        note(f"wrote {path}: the blade {state}")
