"""S-N points of off-axis coupons, with their scatter where the curves have one."""

from __future__ import annotations

from itertools import product
from typing import Any

import numpy as np

from multiscale.arrays import Floats
from multiscale.errors import InputError
from multiscale.inputs.life.keys import OffAxisSpec
from multiscale.life.criteria import QuadraticCriterion
from multiscale.life.diagrams.piecewise import PiecewiseLinear
from multiscale.life.diagrams.probabilistic import ProbabilisticDiagram
from multiscale.life.diagrams.rays import DiagramCurve, lean_of_ratio
from multiscale.life.multiaxial import criterion_scatter, off_axis_diagram, to_ply_axes


def _strength_scatter(criterion: QuadraticCriterion, life: float, ratio: float) -> Floats | None:
    scatter = np.zeros(3)
    shear_ratio = ratio if abs(ratio) <= 1 else 1 / ratio
    for index, diagram in enumerate((criterion.axial, criterion.transverse, criterion.shear)):
        if isinstance(diagram, PiecewiseLinear) and all(ray.scatter is not None for ray in diagram.rays):
            scatter[index] = ProbabilisticDiagram(diagram).scatter(life, shear_ratio if index == 2 else ratio)
        elif diagram is not None:
            return None
    return scatter


def off_axis_table(criterion: QuadraticCriterion, spec: OffAxisSpec) -> dict[str, list[Any]]:
    """The peak stress at each angle and life, and the standard deviation of log10 life by two methods."""
    lean = float(lean_of_ratio(spec.ratio))
    if lean == 1:
        raise InputError("ratio: a load at R = 1 has no cycles")
    names = ("angle", "cycles", "peak", "first_order_scatter", "monte_carlo_scatter")
    table: dict[str, list[Any]] = {name: [] for name in names}
    for angle, life in product(spec.angles, spec.cycles):
        peak = float(DiagramCurve(off_axis_diagram(criterion, angle), spec.ratio).stress(life))
        spreads: tuple[float | None, ...] = (None, None)
        if 0 < peak < np.inf and (scatter := _strength_scatter(criterion, life, spec.ratio)) is not None:
            stress = to_ply_axes([peak, 0, 0], angle)
            options = spec.model_dump(include={"correlation", "samples", "seed"})
            found = criterion_scatter(criterion, stress * (1 - abs(lean)), stress * lean, scatter, **options)
            spreads = (found.first_order, found.monte_carlo)
        for column, value in zip(table.values(), (angle, life, peak, *spreads), strict=True):
            column.append(value)
    return table
