"""When a coupon or a section fails by its matrix: its compliance under the load has grown too far."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from multiscale.arrays import Floats
from multiscale.damage.fabric import CrackableFabric

# Four of Movahedi-Rad's biax coupons broke at a mean 0.45 of their first modulus.
RUN_AWAY_GROWTH = 2.2
# Assumed: fibres that alone would be this much more compliant carry none of the load.
NO_LOAD_PATH_GROWTH = 20.0


def fibres_alone(model: CrackableFabric) -> Floats:
    """The fabric's stiffness (3, 3) with no matrix to speak of."""
    return model.cracked.discounted(np.ones(len(model.layer_angles), dtype=bool)) + 1e-6 * model.laminate.stiffness


class RunAway:
    """The limit is RUN_AWAY_GROWTH, which enough fibres along the load never let a structure reach.

    A ply's `failure_loss` replaces it where no fibres carry the load, and less so the more they do. `bare_growth`
    gives the growth with `fibres_alone`, and is asked only when it matters.
    """

    def __init__(self, models: Iterable[CrackableFabric], bare_growth: Callable[[], float]) -> None:
        losses = [model.ply.values.get("failure_loss", 1 - 1 / RUN_AWAY_GROWTH) for model in models]
        self._unsupported, self._bare_growth = 1 / (1 - min(losses)), bare_growth

    @cached_property
    def _limit(self) -> float:
        ends = np.log([RUN_AWAY_GROWTH, NO_LOAD_PATH_GROWTH])
        return float(np.interp(math.log(self._bare_growth()), ends, [RUN_AWAY_GROWTH, self._unsupported]))

    def nearness(self, growth: float) -> float:
        """1 or more once a compliance that has grown by this factor has failed."""
        least = min(self._unsupported, RUN_AWAY_GROWTH)
        if growth < least or math.isclose(self._unsupported, RUN_AWAY_GROWTH):
            return growth / least
        return growth / self._limit
