"""What a material point is loaded by: blocks of equal cycles, or anything else that can count its own damage."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from multiscale.arrays import Floats
from multiscale.errors import InputError
from multiscale.life.protocols import Diagram

# Range over peak. Biax coupons meet the model at R = 0.5, and fail far sooner at R = 0.9 and 1.1.
NEARLY_STEADY = 0.45
CREEP_NOTE = (
    "A block's load is nearly steady (R near 1), and creep is not modelled. Biax coupons at R = 0.9 and 1.1 bear only "
    "a half to a third of the predicted stress, so this forecast may be unsafe."
)


class Loading(Protocol):
    """A history of L loads: three stresses on a coupon, six forces on a section.

    Signal i is `weights[i] @ loads(t)`, for weights (n, L). Time is in cycles for a block and in years for service.
    Stages build their few diagrams once and reuse them, so a loading may tabulate each one it meets.
    """

    def extremes(self, weights: Floats) -> tuple[Floats, Floats]:
        """The lowest and the highest value (n,) of each signal."""

    def damage_rate(self, weights: Floats, diagram: Diagram) -> Floats:
        """Miner's sum (n,) of each signal in one unit of time."""


@dataclass(frozen=True, eq=False, init=False)
class CyclicLoad:
    """Equal cycles between two load vectors (L,). Time is in cycles."""

    maximum: Floats
    minimum: Floats

    def __init__(self, maximum: ArrayLike, minimum: ArrayLike) -> None:
        ends = [np.array(end, dtype=float) for end in (maximum, minimum)]
        if ends[0].ndim != 1 or ends[0].shape != ends[1].shape or not np.isfinite(ends).all():
            raise InputError(f"cyclic load: give two finite vectors of one length, not {ends[0]} and {ends[1]}")
        object.__setattr__(self, "maximum", ends[0])
        object.__setattr__(self, "minimum", ends[1])

    @property
    def notes(self) -> tuple[str, ...]:
        swing, peak = (np.abs(part).max() for part in (self.maximum - self.minimum, [self.maximum, self.minimum]))
        return (CREEP_NOTE,) if swing < NEARLY_STEADY * peak else ()

    def extremes(self, weights: Floats) -> tuple[Floats, Floats]:
        first, second = weights @ self.maximum, weights @ self.minimum
        return np.minimum(first, second), np.maximum(first, second)

    def damage_rate(self, weights: Floats, diagram: Diagram) -> Floats:
        """Read from a table of the diagram, which errs by about 0.1 % in life."""
        from multiscale.life.diagrams.table_kernel import diagram_table

        amplitude = np.abs(weights @ (0.5 * (self.maximum - self.minimum)))
        return diagram_table(diagram).damage(amplitude, weights @ (0.5 * (self.maximum + self.minimum)))
