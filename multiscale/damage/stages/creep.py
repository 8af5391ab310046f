"""Time under load: the damage of creep rupture, and the creep of a ply in shear."""

from __future__ import annotations

import numpy as np

from multiscale.arrays import Floats
from multiscale.damage.constants import REFERENCE_TIME, constants_of
from multiscale.damage.loading import Loading
from multiscale.damage.stage import DamageStage, PlyConditions
from multiscale.laminate.layup import Laminate

NEGLIGIBLE = 1e-4  # of the damage that the cycles do in the same time
REFERENCE_CREEP = 0.5  # of the elastic strain, at `creep_stress` after the reference time
MOST_CREEP = 100.0
_SHEAR = np.array([0.0, 0.0, 1.0])


def rupture_rate(loading: Loading, signals: Floats, peaks: Floats, exponent: float, beside: Floats) -> Floats:
    """Robinson's sum of time over time to rupture, (n,), for signals (n, L) that last the reference time at 1.

    Signals whose `peaks` could add nothing to the damage rate `beside` are passed over.
    """
    rate = np.zeros(len(signals))
    least = (beside * (NEGLIGIBLE * REFERENCE_TIME / loading.seconds)) ** (1 / exponent)
    if len(rows := np.flatnonzero(peaks > least)):
        rate[rows] = loading.dwell(signals[rows], exponent) / REFERENCE_TIME
    return rate


class Creep(DamageStage):
    """The field is a ply's creep strain in shear over its elastic one. It is a power of time (Findley's law).

    The clock is the time at `creep_stress` that would give it. A shear stress of either sign creeps its own way, so
    reversed cycles leave nothing. Creep adds no compliance to a cycle, and so leaves the stiffness as it is.
    """

    field = "creep"
    constants = constants_of("creep strain")

    @property
    def active(self) -> bool:
        return self.model.ply.has("creep strain")

    def rate(self, plies: PlyConditions, loading: Loading) -> Floats:
        ply, shape = self.model.ply, plies.state.crack_density.shape
        signals = plies.midway_signals(np.broadcast_to(_SHEAR / ply["creep_stress"], (1, shape[1], 3)))[0]
        forward, backward = (loading.dwell(sign * signals, ply["creep_exponent"]) for sign in (1, -1))
        return np.abs(forward - backward).reshape(shape) / REFERENCE_TIME

    def clock(self, values: Floats) -> Floats:
        return (values / REFERENCE_CREEP) ** (1 / self.model.ply["creep_shape"])

    def from_clock(self, clock: Floats) -> Floats:
        return np.minimum(REFERENCE_CREEP * clock ** self.model.ply["creep_shape"], MOST_CREEP)

    def progress(self, values: Floats) -> Floats:
        """Nothing depends on this field, so it sets no step."""
        return np.zeros(values.shape)


def creep_compliance(laminate: Laminate, creep: Floats) -> Floats:
    """What the layers' creep (n, layers) adds to the laminate's secant compliance, (n, 3, 3)."""
    shear = laminate.layer_strain[:, 2]
    relaxed = laminate.ply.G12 * laminate.layer_fractions * creep / (1 + creep)
    secant = laminate.stiffness - np.einsum("nk,ki,kj->nij", relaxed, shear, shear)
    return np.linalg.inv(secant) - np.linalg.inv(laminate.stiffness)
