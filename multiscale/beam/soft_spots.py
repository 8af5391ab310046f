"""The share of the tip's deflection that another program's coarser model loses at a local soft spot.

These are estimates for notes: the larger of flap and edge, for a straight beam that only bends, under a uniform load.
"""

from __future__ import annotations

import numpy as np

from multiscale.arrays import Floats
from multiscale.beam.elements import WEIGHTS, Elements
from multiscale.beam.model import Beam, interpolate
from multiscale.beam.taper import Taper

NOTED_LOSS = 0.01


def lost_by_straight_lines(table: Beam) -> float:
    """Where the stiffness is linear between the stations."""
    span, weights, compliance = _bending(table)
    linear = np.linalg.inv(interpolate(span, table.span, table.stiffness))[:, [3, 4], [3, 4]].T
    work = weights * (1 - span) ** 3
    return float((1 - linear @ work / (compliance @ work)).max())


def lost_by_polynomial(beam: Beam, order: int) -> float:
    """Where the deflection is one polynomial of this order (Ritz's method)."""
    span, weights, compliance = _bending(beam)
    curvatures = np.polynomial.legendre.legvander(2 * span - 1, order - 2)
    load, tip = (curvatures.T @ (weights * (1 - span) ** power) for power in (2, 1))
    stiffness = (curvatures.T * (weights / compliance)[:, None]) @ curvatures
    found = np.linalg.solve(stiffness, load[:, None])[..., 0] @ tip
    return float((1 - found / (compliance @ (weights * (1 - span) ** 3))).max())


def _bending(beam: Beam) -> tuple[Floats, Floats, Floats]:
    """Quadrature points along the span, their weights, and the two bending compliances (2, points)."""
    elements = Elements(beam)
    span = elements.span.ravel()
    compliance = (Taper(beam).compliance_root(span)[:, 3:5] ** 2).sum(axis=2)
    return span, np.outer(np.diff(elements.nodes), WEIGHTS).ravel(), compliance.T
