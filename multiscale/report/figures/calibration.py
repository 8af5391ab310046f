"""The figure of a calibration: readings beside the fitted model."""

from __future__ import annotations

from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from multiscale.report.style import axes_or_new, plain

if TYPE_CHECKING:
    from multiscale.coupon.calibration import Calibration

AXES = {"stiffness": ("Ex / intact Ex", 1.0), "crack_density": ("crack density (cracks/mm)", 1e-3)}


def plot_calibration(result: Calibration, ax: Axes | None = None, quantity: str | None = None) -> Axes:
    """The series of one quantity, by default that of the first. Fitted readings are filled, predicted ones open."""
    ax = axes_or_new(ax)
    quantity = quantity or result.comparisons[0].series.quantity
    label, scale = AXES[quantity]
    shown = [comparison for comparison in result.comparisons if comparison.series.quantity == quantity]
    for index, comparison in enumerate(shown):
        series, colour = comparison.series, f"C{index % 10}"
        name = plain(series.label) + (", fitted" if series.fit else ", predicted")
        later = series.cycles > 0
        drawn = comparison.curve_cycles >= min(series.cycles[later].min() / 3, comparison.curve_cycles[-1])
        ax.plot(comparison.curve_cycles[drawn], scale * comparison.curve[drawn], "-" if series.fit else "--", c=colour)
        face = colour if series.fit else "none"
        ax.plot(series.cycles[later], scale * series.values[later], "o", c=colour, mfc=face, ms=5, label=name)
    ax.set(xscale="log", xlabel="cycles", ylabel=label)
    ax.legend(fontsize="small")
    return ax


def calibration_figure(result: Calibration) -> Figure:
    """One panel for each measured quantity."""
    quantities = list(dict.fromkeys(comparison.series.quantity for comparison in result.comparisons))
    figure = Figure(figsize=(1.0 + 6.0 * len(quantities), 4.4), dpi=120, layout="constrained")
    for ax, quantity in zip(figure.subplots(1, len(quantities), squeeze=False)[0], quantities, strict=True):
        plot_calibration(result, ax, quantity)
    return figure
