"""The figures that a result can give, for the page and for a folder."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from multiscale.report.fields import element_fields
from multiscale.report.figures import damage, history, sweep
from multiscale.report.parts import has_runs
from multiscale.report.style import save_figure
from multiscale.simulation.results import StudyResult


@dataclass(frozen=True)
class Chart:
    name: str
    group: str  # the page's heading; empty for the charts that its damage explorer replaces
    caption: str
    plot: Callable[..., object]

    def draw(self, result: StudyResult, size: tuple[float, float]) -> Figure:
        figure = Figure(figsize=size, layout="constrained")
        self.plot(result, figure.add_subplot())
        return figure


def charts(result: StudyResult) -> list[Chart]:
    found: list[Chart] = []

    def add(name: str, caption: str, plot: Callable[..., object], **options: str) -> None:
        found.append(Chart(name, group, caption, partial(plot, **options)))

    group = "Deflection and cracks"
    if result.sweep is not None:
        add("sweep", "Tip deflection against crack density", sweep.plot_sweep)
    if result.fatigue is not None:
        add("deflection", "Tip deflection against time", history.plot_deflection)
        add("crack_density", "Crack density against time", history.plot_crack_density)
        add("frequencies", "Natural frequencies against time", history.plot_frequencies)
    group = "Stiffness along the span"
    add("stiffness", "The intact blade", sweep.plot_stiffness)
    if result.fatigue is not None:
        add("stiffness_loss", "Lost by the end of the fatigue run", history.plot_stiffness_loss)
        group = ""
        add("unrolled", "The unrolled blade", damage.plot_unrolled)
        add("section", "The worst section", damage.plot_section_damage)
    if result.service is not None:
        group = "Service loads"
        add("wind_damage", "Which winds and events start the cracks", damage.plot_wind_damage)
        caption = "Correlation of axial and shear stress (±1 is proportional)"
        add("correlation", caption, damage.plot_unrolled, field="correlation_16")
        if "goodman_damage" in element_fields(result):
            add("standard_check", "The standard check of the intact blade", damage.plot_standard_check)
            caption = "The standard check, unrolled"
            add("standard_check_unrolled", caption, damage.plot_unrolled, field="goodman_damage")
    if result.batch is not None and has_runs(result):
        failures = any("failure" in history.first for history in result.batch.histories)
        group = "Scatter over the batch"
        for quantity, words in (
            ("tip_deflection", "Tip deflection"),
            ("peak_crack_density", "Peak crack density"),
            ("frequency", "Lowest frequency"),
        ):
            caption = words + "; bands end at failed blades" * failures
            add(f"batch_{quantity}", caption, history.plot_band, quantity=quantity)
        add("batch_probability", "Runs that have met each event", history.plot_probability)
    if result.sweep is not None:
        group = "The crack sweep along the span"
        for direction, stiffness, words in (
            ("flap", "EI_flap", "Flapwise"),
            ("edge", "EI_edge", "Edgewise"),
            ("torsion", "GJ", "Torsional"),
        ):
            add(f"sweep_{direction}", f"{words} deflection", sweep.plot_sweep_shape, direction=direction)
            add(f"sweep_{stiffness}", f"{words} stiffness lost", sweep.plot_sweep_loss, stiffness=stiffness)
    return found


def save_figures(result: StudyResult, folder: str | Path) -> list[Path]:
    """Write every figure that the result can give as a PNG file."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    return [
        save_figure(chart.draw(result, (7.0, 4.4)), Path(folder) / f"{chart.name}.png", dpi=150)
        for chart in charts(result)
    ]
