"""`multiscale report`: one page from an archive, and its figures, tables and ParaView files."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from multiscale.cli.output import note
from multiscale.errors import InputError


def command(
    archive: Annotated[Path, typer.Argument(help="An archive of `multiscale run`.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The page; by default beside the archive, with .html.")
    ] = None,
    figures: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Also save the figures as PNG.")] = None,
    tables: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Also save the numbers as CSV.")] = None,
    paraview: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Also save the blade for ParaView.")] = None,
) -> None:
    """Write one self-contained HTML page from an archive."""
    from multiscale.archive.reader import open_archive
    from multiscale.report.figures.catalogue import save_figures
    from multiscale.report.page import save_report
    from multiscale.report.tables import save_tables

    result = open_archive(archive)
    page = output or archive.with_suffix(".html")
    _check_targets(archive, page, [folder for folder in (figures, tables, paraview) if folder is not None])
    note(f"wrote {save_report(result, page)}")
    if figures is not None:
        note(f"wrote {len(save_figures(result, figures))} figures to {figures}")
    if tables is not None:
        note(f"wrote {len(save_tables(result, tables))} tables to {tables}")
    if paraview is not None:
        from multiscale.report.paraview import save_paraview

        note(f"wrote {' and '.join(map(str, save_paraview(result, paraview)))}")


def _check_targets(archive: Path, page: Path, folders: list[Path]) -> None:
    from multiscale.formats.output_files import refuse_overwrite

    if page.is_dir():
        raise InputError(f"{page}: is a folder; name the page, such as {page / 'report.html'}")
    refuse_overwrite(page, [archive])
    if page.is_file() and page.stat().st_size and page.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{page}: exists and is no .html file, so it is not overwritten")
    for folder in (page.parent, *folders):
        for part in (folder, *folder.parents):
            if part.is_file() or part == page:
                raise InputError(f"{part}: is a file, not a folder")
