"""Histories of section forces that repeat through the year, and their statistics."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from multiscale.arrays import Floats


@dataclass(frozen=True, eq=False)
class RepeatedSeries:
    """The forces `mixing @ channels + offset`, applied `repeats` times a year.

    All stations share the `channels` (c, samples); only `mixing` (6, c) and `offset` (6,) are their own.
    `source` names the wind speed or event, and `duration` is in seconds.
    """

    source: str
    channels: Floats
    mixing: Floats
    offset: Floats
    repeats: float
    duration: float

    def signal(self, weights: Floats) -> Floats:
        """(..., samples) for weights (..., 6) on the section forces."""
        values = (weights @ self.mixing) @ self.channels
        values += np.expand_dims(weights @ self.offset, -1)
        return values


@dataclass(frozen=True, eq=False)
class SeriesMoments:
    """The means (series, 6) and covariances (series, 6, 6) of the forces in each series."""

    means: Floats
    covariances: Floats

    @classmethod
    def of(cls, series: Sequence[RepeatedSeries]) -> SeriesMoments:
        means, covariances = [], []
        for one in series:
            forces = one.signal(np.eye(6))
            # Measured from the first sample, a steady force has no variance at all, not a rounding error's.
            start = forces[:, 0].copy()
            forces -= start[:, None]
            shift = forces.mean(axis=1)
            forces -= shift[:, None]
            means.append(start + shift)
            covariances.append(forces @ forces.T / forces.shape[1])
        return cls(np.array(means), np.array(covariances))

    def pooled(self, weights: Floats) -> tuple[Floats, Floats, Floats]:
        """The weighted mean, the covariance within the series, and the covariance between their means."""
        shares = weights / weights.sum()
        mean = self.means[0] + shares @ (self.means - self.means[0])
        apart = self.means - mean
        return mean, np.tensordot(shares, self.covariances, 1), (apart.T * shares) @ apart
