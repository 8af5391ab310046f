"""Events of a fatigue run, placed on the blade."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from multiscale.arrays import Floats
from multiscale.simulation.results import STIFFNESS_NAMES, Event, Response
from multiscale.simulation.stations import Models, Station, StationProgress
from multiscale.simulation.study import Limits


def placed(
    station: Station, models: Models, progress: StationProgress, index: int, span: float, offset: float
) -> Iterator[Event]:
    """The integrator's events at a station, whose times count from `offset`, with their layer and place."""
    mesh = station.mesh
    for event in progress.events:
        patch = station.patches[event.group]
        model, element = models.each[patch.fabric], int(patch.elements[event.point])
        x, y = mesh.centroids[element].tolist()
        layer, angle = mesh.regions[mesh.region[element]], float(model.layer_angles[event.layer])
        failed = event.kind in ("failure", "tip_overload")
        cause = (model.failure_cause(progress.states[event.group]) or "run-away") if failed else ""
        yield Event(event.kind, offset + event.time, index, span, element, layer, angle, x, y, cause)


def passed_limits(limits: Limits, rows: Response, times: tuple[float, float], span: Floats) -> list[Event]:
    """The limits passed by the end of a step. `rows` are the intact blade and the step's two ends.

    The time is interpolated between the ends. A limit that was passed before gives an event at the step's start.
    """
    events = []
    deflection = rows.tip_deflection
    watched = {
        "tip_deflection": (deflection, limits.tip_deflection),
        "clearance": (rows.tip_displacement[:, 0], limits.clearance),
        "deflection_increase": (
            deflection,
            limits.deflection_increase and (1 + limits.deflection_increase) * deflection[0],
        ),
    }
    for kind, (values, limit) in watched.items():
        if limit is not None and values[2] > limit:
            events.append(Event(kind, _crossing(values[1], values[2], limit, times)))
    if (limit := limits.stiffness_loss) is not None:
        _, before, after = rows.stiffness_loss(rows.stiffness[0])
        for station, part in np.argwhere(after > limit).tolist():
            time = _crossing(before[station, part], after[station, part], limit, times)
            events.append(Event("stiffness_loss", time, station, float(span[station]), layer=STIFFNESS_NAMES[part]))
    return events


def first_of_each(found: Sequence[Event], earlier: Sequence[Event]) -> tuple[Event, ...]:
    """The earliest of the events found, for each kind and station that had none before."""
    known = {(event.kind, event.station) for event in earlier}
    new: dict[tuple[str, int | None], Event] = {}
    for event in sorted(found, key=lambda event: event.time):
        if (event.kind, event.station) not in known:
            new.setdefault((event.kind, event.station), event)
    return tuple(new.values())


def _crossing(before: float, after: float, limit: float, times: tuple[float, float]) -> float:
    if before > limit:
        return times[0]
    share = (limit - before) / (after - before)
    # Damage grows more evenly in the logarithm of time than in time.
    return float(times[0] * (times[1] / times[0]) ** share if times[0] > 0 else share * times[1])
