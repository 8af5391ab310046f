"""Gauges whose bending cannot belong at their span."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from multiscale.arrays import Floats
from multiscale.service.history import Sensor


def unlikely_gauges(loads: Mapping[Sensor, Floats]) -> str | None:
    """Bending falls at least as fast as under a tip load. A gauge that says otherwise would distort the whole span."""
    squares: dict[tuple[float, str], list[float]] = {}
    for sensor, values in loads.items():
        if sensor.component in ("Mx", "My"):
            squares.setdefault((sensor.span, sensor.frame), []).append(float(np.mean(values**2)))
    sizes = sorted((span, float(np.sqrt(sum(parts))), len(parts) == 2) for (span, _), parts in squares.items())
    inner, whole = next(((span, size) for span, size, both in sizes if both), (1.0, 0.0))
    if inner == 1 or whole == 0:
        return None
    unlikely = {}
    for span, size, both in sizes:
        share, outboard = size / whole, (1 - span) / (1 - inner)
        # One moment of the two may be small by itself, but not a hundred times so.
        least = (0.5 if both else 0.005) * outboard**5 if span <= 0.6 else 0.0
        if span >= inner and not least <= share <= 1.1 * outboard + 0.01:
            unlikely[span] = share
    if not unlikely:
        return None
    (span, share), *others = unlikely.items()
    more = f", and those of {len(others)} more as far as span {others[-1][0]:g}" if others else ""
    beside = "the root's" if inner == 0 else f"that at span {inner:g}"
    return f"the bending at span {span:g} is {share:.3g} times {beside}; check that gauge's span and unit{more}"
