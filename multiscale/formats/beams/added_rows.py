"""Added mass as part of a table's mass per length, which is linear between rows and can hold no point or step."""

from __future__ import annotations

import numpy as np

from multiscale.arrays import Floats
from multiscale.beam.added_mass import DistributedMass, PointMass, made_heavier, on_axis
from multiscale.beam.model import Beam, BeamAxis
from multiscale.beam.resampling import LEAST_GAP

_HALF_WIDTH = 0.02  # of the span: a point becomes a triangle, which 50 evenly spaced samples weigh exactly
_TRUSTED_SAMPLING = 0.05  # rows that misweigh a distribution by more do not resolve it
_NODE_COUNTS = (20, 50, 100)


def rows_for_added_mass(beam: Beam, span: Floats) -> Floats:
    """These rows, and those that the added mass needs, as far as they crowd no other."""
    wanted = [point.span + side * _half_width(point) for point in beam.added_mass.points for side in (0, -1, 1)]
    for part in beam.added_mass.distributed:
        close = np.diff(part.span, prepend=-1.0) < LEAST_GAP
        steps = np.concatenate([part.span[[0, -1]], part.span[close]])
        steps = steps[(steps > 0) & (steps < 1)]
        wanted += [*part.span, *(steps - LEAST_GAP), *(steps + LEAST_GAP)]
    for row in wanted:
        if 0 < row < 1 and np.abs(span - row).min() >= LEAST_GAP / 2:
            span = np.union1d(span, row)
    return span


def tabulated(beam: Beam) -> Beam:
    """The beam with its added mass in the matrices of its stations, which reach from root to tip."""
    rows, mass = beam.span, beam.mass
    for part in beam.added_mass.distributed:
        # The mean of both sides turns a step into a ramp of the same weight.
        sampled = part.at(np.clip(rows[:, None] + [-1e-12, 1e-12], 0, 1)).mean(axis=1)
        mass = mass + made_heavier(beam.mass, _matched(beam, sampled, *_lumps(beam.axis, part, rows))) - beam.mass
    for point in beam.added_mass.points:
        triangle = np.maximum(1 - np.abs(rows - point.span) / _half_width(point), 0)
        triangle *= point.mass / _moments(*_on_rows(beam, triangle), beam.axis)[0]
        mass = mass + on_axis(_matched(beam, triangle, np.array([point.span]), np.array([point.mass])))
    return Beam(beam.axis, rows, beam.stiffness, mass)


def added_mass_notes(beam: Beam, table: Beam, sampled: bool) -> list[str]:
    """What `table` keeps of the beam's added mass. A `sampled` table is read at the middle of equal elements."""
    if not beam.total_added_mass > 0:
        return []
    lumps = [beam.point_masses, *(_lumps(beam.axis, part, table.span) for part in beam.added_mass.distributed)]
    exact = sum(_moments(*part, beam.axis) for part in lumps)
    own = np.interp(table.span, beam.span, beam.mass[:, 0, 0])
    kept = _moments(*_on_rows(table, table.mass[:, 0, 0] - own), beam.axis)
    _, first, second = 100 * (kept - exact) / _moments(*_on_rows(table, table.mass[:, 0, 0]), beam.axis)
    notes = [
        f"The table's mass per length includes {beam.total_added_mass:,.6g} kg of added mass. A table holds no point "
        f"or step, so a point is spread over up to {100 * _HALF_WIDTH:g} % of the span to each side, and a step "
        f"becomes a short ramp. The blade's mass is kept; its first and second moments about the root change by "
        f"{round(first, 2) + 0:+.2f} and {round(second, 2) + 0:+.2f} %."
    ]
    if sampled:
        height = table.axis.position(table.span)[:, 2]
        height, added = (height - height[0]) / np.ptp(height), table.mass[:, 0, 0] - own
        seen = [np.interp((np.arange(count) + 0.5) / count, height, added).mean() for count in _NODE_COUNTS]
        shares = [
            f"{100 * mean / np.trapezoid(added, height):.0f} % with BldNodes = {count}"
            for mean, count in zip(seen, _NODE_COUNTS, strict=True)
        ]
        notes.append(
            f"ElastoDyn reads the table only at its nodes, and so sees of the added mass {', '.join(shares)}. Check "
            "the blade mass in its summary file. A mass at the very tip is better given as its TipMass."
        )
    return notes


def _half_width(point: PointMass) -> float:
    return float(np.clip(min(point.span, 1 - point.span), LEAST_GAP, _HALF_WIDTH))


def _matched(beam: Beam, shape: Floats, places: Floats, masses: Floats) -> Floats:
    """kg/m on the rows, of about this `shape`, with the total of these masses and, if rows can, their first moment."""
    rows, axis = beam.span, beam.axis
    wanted = _moments(places, masses, axis)[:2]
    if not wanted[0] > 0:
        return np.zeros_like(rows)
    if abs(_moments(*_on_rows(beam, shape), axis)[0] / wanted[0] - 1) > _TRUSTED_SAMPLING:
        shares = np.array([np.interp(places, rows, unit) @ masses for unit in np.eye(len(rows))])
        shape = shares / np.gradient(axis.arc_length(rows))
    shapes = np.array([shape, shape * rows])
    moments = np.array([_moments(*_on_rows(beam, one), axis)[:2] for one in shapes]).T
    factors = np.linalg.lstsq(moments, wanted, rcond=1e-12)[0]
    # A mass at an end of the beam has no rows beyond it to balance it.
    matched = factors @ shapes if (factors @ shapes >= 0).all() else shape
    return matched * wanted[0] / _moments(*_on_rows(beam, matched), axis)[0]


def _on_rows(beam: Beam, per_length: Floats) -> tuple[Floats, Floats]:
    places, lengths = _quadrature(beam.axis, beam.span)
    return places, lengths * np.interp(places, beam.span, per_length)


def _lumps(axis: BeamAxis, part: DistributedMass, rows: Floats) -> tuple[Floats, Floats]:
    places, lengths = _quadrature(axis, np.union1d(part.span, rows))
    return places, lengths * part.at(places)


def _quadrature(axis: BeamAxis, cuts: Floats) -> tuple[Floats, Floats]:
    """Span fractions and lengths (m) that integrate a cubic between the cuts exactly."""
    edges = np.union1d(cuts, axis.span)
    places = edges[:-1, None] + np.diff(edges)[:, None] * (0.5 + np.array([-0.5, 0.5]) / np.sqrt(3))
    return places.ravel(), np.repeat(np.diff(axis.arc_length(edges)) / 2, 2)


def _moments(places: Floats, masses: Floats, axis: BeamAxis) -> Floats:
    """The total, and the first and second moments about the root along the curved length."""
    return axis.arc_length(places) ** np.arange(3)[:, None] @ masses
