"""`multiscale laminate`: stiffness against crack density, or against cycles."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from multiscale.cli.output import JsonFlag, note, print_json, print_notes, print_table
from multiscale.cli.plot_option import PlotOption
from multiscale.errors import naming

_HEADER = ("Ex GPa", "Ey GPa", "Gxy GPa", "nu_xy")
_MOST_STEPS = 25


def command(
    file: Annotated[Path, typer.Argument(help="A laminate file (YAML).")],
    plot: PlotOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Stiffness of one laminate against crack density, or against cycles."""
    from multiscale.coupon.analysis import analyse_laminate, laminate_summary
    from multiscale.inputs.laminate import read_laminate

    study = read_laminate(file)
    with naming(file):
        result = analyse_laminate(study)
    summary = laminate_summary(result)
    print_notes(result.notes)
    if plot is not None:
        from multiscale.report.figures.laminate import laminate_figure
        from multiscale.report.style import save_figure

        save_figure(laminate_figure(result), plot)
        note(f"wrote {plot}")
    if as_json:
        print_json(summary)
        return
    labels = [", ".join(f"{angle:g}: {value:g}" for angle, value in row.items()) for row in study.crack_density]
    rows = [("intact", summary["intact"]), *zip(labels, summary["cracked"], strict=True)]
    rows += [("ply discount", summary["ply_discount"])] if "ply_discount" in summary else []
    print_table(("cracks/m by angle", *_HEADER), ((label or "none", *_cells(row)) for label, row in rows))
    if result.comparison:
        largest = result.comparison.largest_error
        print("\nModel minus measurement, as ratios to the intact value:")
        errors = ((name, rms, largest[name]) for name, rms in result.comparison.rms_error.items())
        print_table(("", "r.m.s.", "largest"), errors)
    if "history" in summary:
        _print_history(summary["history"])


def _cells(row: dict[str, Any]) -> tuple[float, ...]:
    return row["Ex"] / 1e9, row["Ey"] / 1e9, row["Gxy"] / 1e9, row["nu_xy"]


def _print_history(history: dict[str, Any]) -> None:
    last = len(history["cycles"]) - 1
    steps = [*range(0, last, last // _MOST_STEPS + 1), last]
    keys = ("cycles", "Ex", "Ey", "Gxy", "nu_xy", "crack_density", "strain")
    rows = [{key: history[key][step] for key in keys} for step in steps]
    print()
    print_table(
        ("cycles", *_HEADER, "most cracks/m", "peak xx strain"),
        ((row["cycles"], *_cells(row), max(row["crack_density"]), row["strain"][0]) for row in rows),
    )
    for kind, cycle in sorted(history["events"].items(), key=lambda event: event[1]):
        cause = f" ({history['failure']})" if kind == "failure" else ""
        when = f"at cycle {cycle:.4g}" if cycle >= 1 else "in the first cycle"
        print(f"{kind.replace('_', ' ').capitalize()}{cause} {when}.")
