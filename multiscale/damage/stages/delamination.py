"""Stage 2: delaminations grow from the tips of ply cracks by a Paris law."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from multiscale.arrays import Floats
from multiscale.damage.constants import constants_of
from multiscale.damage.fabric import CrackableFabric
from multiscale.damage.loading import Loading
from multiscale.damage.stage import DamageStage, PlyConditions
from multiscale.damage.stages.cracking import FIRST_CRACK_DENSITY

ONSET = 0.05  # of the crack spacing
LONGEST = 1 - 1e-9


@dataclass(frozen=True)
class ParisLaw:
    """A diagram on the signal sqrt(G / toughness). Its damage is the growth in units of the Paris coefficient.

    The fronts slide, whichever way the ply is loaded, so the whole range counts and the mean does not.
    """

    exponent: float

    def life(self, amplitude: ArrayLike, mean: ArrayLike) -> Floats:
        size, _ = np.broadcast_arrays(np.abs(amplitude), mean)
        with np.errstate(divide="ignore", over="ignore"):
            return np.maximum((2.0 * size) ** (-2 * self.exponent), 1e-30)


class Delamination(DamageStage):
    """The clock is the debonded length per unit length if no two fronts met; they meet at random."""

    field = "delamination"
    constants = constants_of("delamination")

    def __init__(self, model: CrackableFabric) -> None:
        super().__init__(model)
        if self.active:
            self.law = ParisLaw(model.ply["delamination_exponent"])
            across = model.laminate.layer_stress[:, 1:].transpose(1, 0, 2).reshape(-1, 3)
            self.scaled_stress = across / np.sqrt(model.ply["delamination_toughness"])

    @property
    def active(self) -> bool:
        return self.model.ply.has("delamination")

    @property
    def thresholds(self) -> Mapping[str, float | Floats]:
        return {"delamination": ONSET}

    def rate(self, plies: PlyConditions, loading: Loading) -> Floats:
        density, exponent = plies.state.crack_density, self.law.exponent
        rate = np.zeros(density.shape)
        points, layers = np.nonzero(density > FIRST_CRACK_DENSITY)
        if not len(points):
            return rate
        energy = plies.cracked.delamination_energy(density, plies.state.delamination).reshape(-1, 4)
        roots = np.sqrt(np.maximum(energy.take(points * density.shape[1] + layers, axis=0)[:, ::3], 0.0))
        stress = plies.strain_signals(self.scaled_stress).reshape(2, density.size, -1)
        signals = stress.take(layers * len(density) + points, axis=1) * roots.T[:, :, None]
        parts = loading.damage_rate(signals.reshape(-1, signals.shape[2]), self.law).reshape(2, -1) ** (1 / exponent)
        # The energies of s22 and s12 add. This sum is exact for stresses in phase, and an upper bound for any others.
        growth = self.model.ply["delamination_coefficient"] * (parts[0] + parts[1]) ** exponent
        rate[points, layers] = 2 * (density[points, layers] - FIRST_CRACK_DENSITY) * growth
        return rate

    def clock(self, values: Floats) -> Floats:
        return -np.log1p(-np.minimum(values, LONGEST))

    def from_clock(self, clock: Floats) -> Floats:
        return np.minimum(-np.expm1(-clock), LONGEST)

    def progress(self, values: Floats) -> Floats:
        """The first tenth of a debond takes much of the stiffness, where the cracks are far apart."""
        return np.log1p(10 * values)
