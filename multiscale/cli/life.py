"""`multiscale life`: the life chain on one load history."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from multiscale.cli.output import JsonFlag, note, print_json, print_notes, print_table
from multiscale.errors import InputError


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE.yaml", help="The material, the loads and the stages.")],
    as_json: JsonFlag = False,
    csv: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Save each stage's output as CSV.")] = None,
    figures: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Save the figures as PNG.")] = None,
) -> None:
    """Fatigue life under one load history: counting, S-N curves, diagram, criterion and summation."""
    from multiscale.formats.reading.text import recorded_inputs
    from multiscale.study.life.analysis import analyse_life_file
    from multiscale.study.life.output import life_summary, write_stage_tables

    for folder in (csv, figures):
        if folder is not None and any(path.is_file() for path in (folder, *folder.parents)):
            raise InputError(f"{folder}: is not a folder")
    with recorded_inputs() as inputs:
        analysis = analyse_life_file(file)
    if csv is not None:
        note(f"wrote {len(write_stage_tables(analysis, csv, inputs))} tables to {csv}")
    if figures is not None:
        from multiscale.report.figures.life import save_life_figures

        note(f"wrote {len(save_life_figures(analysis, figures))} figures to {figures}")
    summary = life_summary(analysis)
    print_notes(analysis.notes)
    (print_json if as_json else _print_summary)(summary)


def _print_summary(summary: dict[str, Any]) -> None:
    passes = "never" if summary["passes"] is None else f"{summary['passes']:.5g}"
    print(f"cycles in one pass  {summary['cycles']:.10g}")
    print(f"damage of one pass  {summary['damage']:.5g}")
    print(f"passes to failure   {passes}")
    for title, part in summary.items():
        if title != "notes" and isinstance(part, list | dict) and part:
            rows = part if isinstance(part, list) else [part]
            keys = (key for row in rows for key, value in row.items() if not isinstance(value, list))
            header = list(dict.fromkeys(keys))
            print(f"\n{title.replace('_', ' ')}")
            print_table(header, ([row.get(key) if row.get(key) is not None else "-" for key in header] for row in rows))
