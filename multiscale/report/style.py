"""What all figures share."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, cast

from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from multiscale.formats.output_files import drafted

BLUE, ORANGE, GREEN, RED, GREY = "#1f5f99", "#d9730d", "#2e8b67", "#b3261e", "#5f6b76"
INERT = "#dcdfe3"
# Its low end is no pale tint, so that a thin intact layer still shows on white.
DAMAGE_COLOURS = LinearSegmentedColormap.from_list(
    "damage", [(0, "#86b3d9"), (0.2, "#f0dc6e"), (0.5, "#f08a2b"), (0.75, "#c9252b"), (1, "#550a30")]
)


def axes_or_new(ax: Axes | None) -> Axes:
    """The given Axes, or those of a new figure, which needs no display: save it with `ax.figure.savefig(path)`."""
    if ax is None:
        ax = Figure(figsize=(7.0, 4.4), dpi=120, layout="constrained").add_subplot()
    ax.grid(True, alpha=0.25)
    ax.set_axisbelow(True)
    return ax


def save_figure(drawn: Figure | Axes, path: Path, dpi: float | None = None) -> Path:
    """Write a figure, or that of an Axes, whole or not at all. The path's ending gives the format."""
    figure = cast(Figure, drawn.figure)
    with drafted(path) as draft:
        figure.savefig(draft, format=path.suffix[1:].lower(), dpi=dpi or figure.dpi)
    return path


def plain(name: str, length: int = 60) -> str:
    """A user's name as a label: never mathtext, never hidden by a leading underscore, on one short line."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    name = name if len(name) <= length else f"{name[: length - 3]}..."
    return re.sub("^_", " _", name).replace("$", r"\$")


def add_legend(ax: Axes, **options: Any) -> None:
    if ax.get_legend_handles_labels()[0]:
        ax.legend(**{"fontsize": "small", "framealpha": 0.85, "edgecolor": "none", **options})
