"""Figures of the crack sweep, each with the ply-discount bound, and of the intact blade's stiffness."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from multiscale.arrays import Floats
from multiscale.report.parts import position_of, required
from multiscale.report.style import BLUE, DAMAGE_COLOURS, GREEN, GREY, ORANGE, add_legend, axes_or_new
from multiscale.simulation.results import STIFFNESS_NAMES, Response, StudyResult, classical_stiffness

DIRECTIONS = {
    "flap": "Flapwise displacement, x (m)",
    "edge": "Edgewise displacement, y (m)",
    "torsion": "Rotation about z (deg)",
}
_MOST_CURVES = 8
_BOUND = {"color": "black", "linestyle": "--", "linewidth": 1.1, "label": "Ply discount"}


def plot_sweep(result: StudyResult, ax: Axes | None = None) -> Axes:
    """Tip deflection under the test load against crack density."""
    sweep = required(result.sweep, "crack sweep")
    ax = axes_or_new(ax)
    order = np.argsort(sweep.crack_density)
    marker = "o" if len(order) < 40 else ""
    ax.plot(sweep.crack_density[order] / 1e3, sweep.tip_deflection[order], marker=marker, color=BLUE, label="Cracked")
    ax.axhline(sweep.ply_discount.tip_deflection[0], **_BOUND)  # type: ignore[arg-type]
    ax.axhline(result.intact.tip_deflection[0], color=GREY, linewidth=1, label="Intact")
    ax.set_xlabel("Crack density in every off-axis ply (cracks/mm)")
    label_deflection(ax, result)
    add_legend(ax, loc="lower right", borderaxespad=1.6)
    return ax


def plot_sweep_shape(result: StudyResult, ax: Axes | None = None, *, direction: str = "flap") -> Axes:
    """The `flap` or `edge` displacement or the `torsion` along the span, for each crack density."""
    axis = position_of(direction, DIRECTIONS, "direction")

    def shape(response: Response) -> Floats:
        values = np.degrees(response.rotation[..., 2]) if axis == 2 else response.displacement[..., axis]
        return np.round(values, 10)  # Round-off must not be drawn as a shape.

    return _along_span(result, ax, shape, DIRECTIONS[direction])


def plot_sweep_loss(result: StudyResult, ax: Axes | None = None, *, stiffness: str = "EI_flap") -> Axes:
    """The loss of EA, EI_flap, EI_edge or GJ along the span, for each crack density."""
    index = position_of(stiffness, STIFFNESS_NAMES, "stiffness")
    intact = result.intact.stiffness[0]
    label = f"Loss of {stiffness.replace('_', ' ')} (%)"
    return _along_span(result, ax, lambda part: np.round(100 * part.stiffness_loss(intact)[..., index], 8), label)


def plot_stiffness(result: StudyResult, ax: Axes | None = None) -> Axes:
    """The intact blade's bending and torsional stiffness along the span."""
    ax = axes_or_new(ax)
    values = classical_stiffness(result.intact.stiffness[0]).T
    for name, curve, colour in zip(STIFFNESS_NAMES[1:], values[1:], (BLUE, ORANGE, GREEN), strict=True):
        ax.semilogy(result.span, curve, ".-", color=colour, label=name.replace("_", " "))
    ax.set(xlabel="Span", ylabel="Intact stiffness (N m²)", xlim=(0, 1))
    add_legend(ax)
    return ax


def label_deflection(ax: Axes, result: StudyResult) -> None:
    """Name the y axis as tip deflection, and give it a second scale in per cent of the intact blade's."""
    intact = float(result.intact.tip_deflection[0])
    ax.set_ylabel("Tip deflection (m)")
    ax.ticklabel_format(axis="y", useOffset=False)
    if intact > 0:
        widen(ax, 1e-3 * intact)
        scales = (lambda tip: 100 * (tip / intact - 1), lambda change: intact * (1 + change / 100))
        ax.secondary_yaxis("right", functions=scales).set_ylabel("Change from intact (%)")


def widen(ax: Axes, least: float) -> None:
    """Keep the y axis at least this long, so that round-off is not drawn as a change."""
    low, high = ax.get_ylim()
    if high - low < least:
        ax.set_ylim((low + high - least) / 2, (low + high + least) / 2)


def _along_span(result: StudyResult, ax: Axes | None, curves: Callable[[Response], Floats], label: str) -> Axes:
    sweep = required(result.sweep, "crack sweep")
    ax = axes_or_new(ax)
    rows = np.unique(sweep.crack_density, return_index=True)[1]
    rows = rows[np.unique(np.linspace(0, len(rows) - 1, _MOST_CURVES).round().astype(int))] if len(rows) else rows
    values = curves(sweep)
    for rank, row in enumerate(rows):
        colour = DAMAGE_COLOURS(rank / max(len(rows) - 1, 1))
        ax.plot(result.span, values[row], color=colour, label=f"{sweep.crack_density[row] / 1e3:.3g} /mm")
    ax.plot(result.span, curves(sweep.ply_discount)[0], **_BOUND)  # type: ignore[arg-type]
    ax.set(xlabel="Span", ylabel=label, xlim=(0, 1))
    add_legend(ax, loc="upper left", bbox_to_anchor=(1, 1), handlelength=1.4)
    return ax
