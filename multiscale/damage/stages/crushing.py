"""Cracks that transverse compression starts, on planes inclined through the ply's thickness."""

from __future__ import annotations

import math

import numpy as np

from multiscale.arrays import Floats, Ints
from multiscale.damage.curves import crushing_curves
from multiscale.damage.loading import Loading
from multiscale.damage.ply import FatiguePly
from multiscale.damage.stage import PlyConditions
from multiscale.damage.stages.creep import rupture_rate
from multiscale.life.protocols import Diagram

# The share of the in-plane shear that acts on a plane inclined by 53 degrees, the angle that windIO's blades give.
SHEAR_SHARE = math.cos(math.radians(53))
PLANES = np.array([[0.0, -1.0, SHEAR_SHARE], [0.0, -1.0, -SHEAR_SHARE]])
IDLE_LIFE = 1e20  # cycles; stresses that last longer are passed over


class Crushing:
    """The two signals -s22 +- SHEAR_SHARE s12, judged on the curves of transverse compression."""

    def __init__(self, ply: FatiguePly, diagram: Diagram) -> None:
        self.diagram, self.strength, self.friction = diagram, ply["transverse_compressive_strength"], ply["friction"]
        self.idle = min(0.2 * self.strength, *(float(ray.peak(IDLE_LIFE)) for ray in crushing_curves(ply).rays))
        self.ply = ply

    def _signals(self, plies: PlyConditions, low: Floats, high: Floats) -> tuple[Ints, Floats]:
        """Which of the (n layers) plies are pressed hard enough to matter, and their signals (2 rows, L).

        `low` and `high` (3, n, layers) are the extremes on the opening and the two sliding planes.
        """
        pressure = np.maximum(-low[0], 0.0)
        most_shear = high[1:].max(axis=0) + self.friction * pressure
        rows = np.flatnonzero((pressure > 0) & (pressure + SHEAR_SHARE * most_shear > self.idle))
        if not len(rows):
            return rows, np.zeros((0, plies.strain.shape[2]))
        signals = plies.midway_signals(np.repeat(PLANES[:, None], low.shape[2], axis=1))[:, rows]
        return rows, signals.reshape(-1, signals.shape[2])

    def rate(self, plies: PlyConditions, loading: Loading, low: Floats, high: Floats) -> Floats:
        rate, (rows, signals) = np.zeros(low.shape[1:]), self._signals(plies, low, high)
        if len(rows):
            rates = loading.damage_rate(signals, self.diagram)
            if self.ply.has("matrix creep"):
                scaled = signals / (self.ply["matrix_creep_ratio"] * self.strength)
                peaks = loading.extremes(scaled)[1]
                rates = rates + rupture_rate(loading, scaled, peaks, self.ply["matrix_creep_exponent"], beside=rates)
            rate.flat[rows] = rates.reshape(2, -1).max(axis=0)
        return rate

    def effort(self, plies: PlyConditions, loading: Loading, low: Floats, high: Floats) -> Floats:
        """The peak over the static strength, (n, layers)."""
        effort, (rows, signals) = np.zeros(low.shape[1:]), self._signals(plies, low, high)
        if len(rows):
            effort.flat[rows] = loading.extremes(signals)[1].reshape(2, -1).max(axis=0) / self.strength
        return effort
