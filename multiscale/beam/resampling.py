"""A beam on enough stations that other programs, which interpolate linearly, find the same beam in it."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from multiscale.arrays import Floats
from multiscale.beam.model import Beam, BeamAxis, interpolate
from multiscale.beam.taper import Taper

# Between rows whose stiffness differs by a factor exp(2 x), a straight line leaves x / sinh(x) of the flexibility.
_LOG_ROOT_STEP = 0.125  # x: 0.26 % too stiff at most
_KEPT_LOG_ROOT_STEP = 0.17  # 0.48 %, up to which an aged blade keeps the rows of the intact one
LEAST_GAP = 0.002  # of the span; rows become other programs' nodes, which must not crowd into a pointed tip
_AXIS_ERROR = 2e-4  # of the length
_TWIST_ERROR = 0.1  # degrees


def linear_rows(beam: Beam, intact: Beam | None = None) -> Floats:
    """Span fractions from root to tip, with all stations among them, between which straight lines follow the beam.

    An aged beam gets the rows of the `intact` one, and more only where damage has made its stiffness steep.
    """
    taper = Taper(beam)
    if intact is not None:
        return _following_stiffness(taper, linear_rows(intact), _KEPT_LOG_ROOT_STEP)
    return _following_axis(beam.axis, _following_stiffness(taper, np.union1d(beam.span, [0.0, 1.0]), _LOG_ROOT_STEP))


def subdivided(span: Floats, gaps: Floats, widest: float) -> Floats:
    """These span fractions with their `gaps`, in any measure, cut into equal ones no wider than `widest`."""
    pieces = np.maximum(np.ceil(gaps / widest - 1e-6), 1).astype(int)
    return np.unique(np.concatenate(list(map(np.linspace, span[:-1], span[1:], pieces + 1))))


def resampled(beam: Beam, span: Floats) -> Beam:
    """The same beam on other stations. Those that it has already keep their numbers to the last digit."""
    root = np.linalg.inv(Taper(beam).compliance_root(span))
    stiffness = root.mT @ root
    held = np.clip(span, beam.span[0], beam.span[-1])
    station = np.searchsorted(beam.span, held)
    given = beam.span[station] == held
    stiffness[given] = beam.stiffness[station[given]]
    return Beam(beam.axis, span, stiffness, interpolate(span, beam.span, beam.mass), beam.added_mass)


def _following_stiffness(taper: Taper, span: Floats, step: float) -> Floats:
    """Cut each interval into the fewest pieces in which the root of no stiffness changes by more than exp(step)."""
    rows = [span]
    for start, end in pairwise(span):
        # Crowded towards both ends, where the logarithm of a vanishing stiffness runs away.
        trial = start + (end - start) * (1 - np.cos(np.linspace(0, np.pi, 201))) / 2
        change = np.abs(np.diff(np.log(taper.root_factors(trial, within=(start + end) / 2)), axis=0)).max(axis=1)
        steps = np.append(0.0, np.cumsum(np.minimum(change / step, np.diff(trial) / LEAST_GAP)))
        pieces = min(int(np.ceil(steps[-1] - 1e-9)), int((end - start) / LEAST_GAP))
        rows.append(np.interp(steps[-1] * np.arange(1, pieces) / max(pieces, 1), steps, trial))
    return np.unique(np.concatenate(rows))


def _following_axis(axis: BeamAxis, span: Floats) -> Floats:
    """Add the points of the axis that straight lines between rows miss, the worst first."""
    in_tolerances = np.column_stack([axis.points / (_AXIS_ERROR * axis.length), axis.twist / _TWIST_ERROR]).T
    while True:
        lines = [np.interp(axis.span, span, np.interp(span, axis.span, values)) for values in in_tolerances]
        room = np.abs(axis.span[:, None] - span).min(axis=1) >= LEAST_GAP
        missed = np.abs(lines - in_tolerances).max(axis=0) * room
        if missed.max() <= 1:
            return span
        span = np.union1d(span, axis.span[missed.argmax()])
