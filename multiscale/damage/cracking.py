"""Stage 1: cracks start at sites of scattered strength and life, under the stress midway between earlier cracks."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from multiscale.arrays import Floats
from multiscale.damage.chain import crack_planes
from multiscale.damage.fabric import CrackableFabric
from multiscale.damage.loading import Loading
from multiscale.damage.ply import FatiguePly, constants_of
from multiscale.damage.stage import DamageStage, PlyConditions

# 1/m. A ply's strengths and S-N curves are those at which an unshielded ply would reach this density.
REFERENCE_DENSITY = 1000.0
# 1/m: one crack in the gauge length of a coupon.
FIRST_CRACK_DENSITY = 10.0
# In saturation densities. Only a run-away gets here; the bound keeps its numbers finite.
DENSEST = 1e3


class Cracking(DamageStage):
    """The clock is Miner's sum D of crack initiation; the density is REFERENCE_DENSITY D^life_shape."""

    field = "crack_density"
    unit = "1/m"
    constants = constants_of("cracking", "tunnelling")

    def __init__(self, model: CrackableFabric) -> None:
        super().__init__(model)
        if not self.active:
            return
        ply = model.ply
        self.shape, self.modulus = ply["life_shape"], ply["weibull_modulus"]
        self.idle_effort = 1e-12 ** (1 / self.modulus)
        self.saturation = model.saturation_density
        projections = model.chain.crack_projections(ply)
        # Neighbours that share a diagram go to the loading in one call.
        starts = [i for i, p in enumerate(projections) if i == 0 or p.diagram is not projections[i - 1].diagram]
        self.batches = [(slice(i, j), projections[i].diagram) for i, j in pairwise([*starts, len(projections)])]
        self.strengths = np.array([ply["transverse_strength"], ply["shear_strength"], ply["shear_strength"]])
        self.in_situ = _in_situ_factors(model)
        self.planes = _planes_by_layer(ply, self.in_situ)
        if model.chain.criterion == "critical-plane":
            self.fatigue_weights = self.planes
        else:
            self.fatigue_weights = np.array([projection.weights * self.in_situ for projection in projections])

    @property
    def active(self) -> bool:
        return self.model.ply.has("cracking")

    @property
    def thresholds(self) -> Mapping[str, float | Floats]:
        return {"first_crack": FIRST_CRACK_DENSITY, "saturation": self.saturation}

    def rate(self, plies: PlyConditions, loading: Loading) -> Floats:
        signals = plies.midway_signals(self.fatigue_weights)
        rates = [loading.damage_rate(signals[k].reshape(-1, signals.shape[2]), diagram) for k, diagram in self.batches]
        return np.concatenate(rates).reshape(-1, *plies.state.crack_density.shape).max(axis=0)

    def first_load(self, plies: PlyConditions, loading: Loading) -> Floats:
        density = plies.state.crack_density
        signals = plies.midway_signals(self.planes)
        peaks = loading.extremes(signals.reshape(-1, signals.shape[2]))[1].reshape(3, -1)
        effort = (peaks / self.strengths[:, None]).max(axis=0).reshape(density.shape)
        if effort.max() < self.idle_effort:
            return density
        target = REFERENCE_DENSITY * np.clip(effort, 0.0, 100.0) ** self.modulus
        short = target > density
        if not short.any():
            return density
        # A Newton step on log density. Its slope is an upper estimate of the shielding, so it stays below the root.
        target, scale = target[short], self.saturation[np.nonzero(short)[1]]
        start = np.maximum(density[short], np.minimum(target, 0.05 * scale))
        closeness = np.minimum(1.5 * start / scale, 1.0) ** 2
        step = np.minimum(np.log(target / start) / (1 + 2 * self.modulus * closeness), 0.4)
        density = density.copy()
        density[short] = np.minimum(start * np.exp(step), DENSEST * scale)
        return density

    def clock(self, values: Floats) -> Floats:
        return (values / REFERENCE_DENSITY) ** (1 / self.shape)

    def from_clock(self, clock: Floats) -> Floats:
        return np.minimum(REFERENCE_DENSITY * clock**self.shape, DENSEST * self.saturation)

    def progress(self, values: Floats) -> Floats:
        return np.log1p(values * (3 / self.saturation))


def _in_situ_factors(model: CrackableFabric) -> Floats:
    """Factors (layers, 3) on the stress of layers so thin that their first crack lacks the energy to tunnel.

    The energy of a new crack falls no faster than the square of the midway stress, so later cracks have enough too.
    """
    ply, layers = model.ply, len(model.layer_angles)
    factors = np.ones((layers, 3))
    if ply.has("tunnelling"):
        first = (FIRST_CRACK_DENSITY / REFERENCE_DENSITY) ** (1 / ply["weibull_modulus"])
        stress = first * np.array([ply["transverse_strength"], ply["shear_strength"]])
        energy = np.diagonal(model.cracked.crack_energy(np.zeros((1, layers)))[0], axis1=1, axis2=2) * stress**2
        factors[:, 1:] = np.sqrt(np.minimum(energy / [ply["opening_toughness"], ply["sliding_toughness"]], 1.0))
    return factors


def _planes_by_layer(ply: FatiguePly, in_situ: Floats) -> Floats:
    """The three crack planes (3, layers, 3). Friction is capped, so tension alone opens a crack before it slides."""
    planes = crack_planes(ply)[:, None, :] * in_situ
    cap = in_situ[:, 1] * ply["shear_strength"] / ply["transverse_strength"]
    planes[1:, :, 1] = np.minimum(ply["friction"] * in_situ[:, 2], cap)
    return planes
