"""A counted spectrum reduced to a few dozen cycles that do the same damage on any smooth diagram.

Damage is an integral over amplitude and mean, so the cycles are the nodes of Gauss rules: two in log amplitude for
each class of amplitudes, and three in the mean for each of those.
"""

from __future__ import annotations

import numpy as np

from multiscale.arrays import Floats
from multiscale.service.kernel import AMPLITUDE, BIN_BITS, BINS, SLOPES, TILT, VECTORS

# The classes share out equally the damage that power laws of these exponents would see.
EXPONENTS = np.array([4.0, 7.0, 12.0, 20.0])
MEAN_NODES = 3
WINDOW = 9 << BIN_BITS  # cycles 512 times smaller than the largest do no damage beside it


def reduce_spectra(sums: Floats, directions: Floats, classes: int) -> Floats:
    """(cells, 13, 6 classes) amplitude vectors, mean vectors and counts, from the bins of `count_series`."""
    cells = len(sums)
    top = np.maximum(BINS - np.argmax(sums[:, ::-1, 0] > 0, axis=1), WINDOW)
    sums = sums[np.arange(cells)[:, None], top[:, None] - WINDOW + np.arange(WINDOW)]
    weight = sums[..., 0]
    amplitude = np.where(weight > 0, _ratio(sums[..., AMPLITUDE], weight), 1.0)
    level = np.log(amplitude)

    damage = weight[:, None] * np.exp((EXPONENTS[:, None] - TILT) * level[:, None])
    damage = _ratio(damage, damage.sum(axis=-1, keepdims=True))
    share = _shares(damage.mean(axis=1), np.linspace(0.0, 1.0, classes + 1)[None])  # (cells, classes, bins)
    seen = share @ damage.swapaxes(1, 2)
    exponent = np.exp(_ratio((seen * np.log(EXPONENTS)).sum(axis=-1), seen.sum(axis=-1)))

    # Within a class, cycles weigh as they do on the power law that the class matters most to.
    factor = share * np.exp((exponent[..., None] - TILT) * level[:, None])
    mass = factor * weight[:, None]
    total = mass.sum(axis=-1)
    mass = _ratio(mass, total[..., None])
    node_level, lower_share = _two_point_rule(level[:, None], mass)
    edges = np.stack([np.zeros_like(total), lower_share, np.ones_like(total)], axis=-1)
    count = np.diff(edges) * total[..., None] * np.exp(-exponent[..., None] * node_level)

    pooled = (_shares(mass, edges) * factor[:, :, None]).reshape(cells, 2 * classes, -1) @ sums
    pooled = _ratio(pooled, pooled[..., :1])
    vectors, mean_share = _mean_nodes(pooled)
    # The slopes are wanted across the cell's direction; along it, the amplitude is the node's own.
    along = directions[:, None, None]
    vectors[..., :6] = _ratio(vectors[..., :6], pooled[..., None, AMPLITUDE, None])
    vectors[..., :6] += along * (1 - (vectors[..., :6] * along).sum(axis=-1, keepdims=True))
    vectors[..., :6] *= np.exp(node_level).reshape(cells, -1, 1, 1)

    counts = count.reshape(cells, -1, 1) * mean_share
    spectra = np.concatenate([vectors, counts[..., None]], axis=-1).reshape(cells, -1, 13)
    return spectra.swapaxes(1, 2).astype(np.float32, order="C")


def _ratio(top: Floats, bottom: Floats) -> Floats:
    """The quotient, and zero where there is nothing to divide by."""
    return top * np.divide(1.0, bottom, out=np.zeros(bottom.shape), where=bottom > 1e-280)


def _shares(mass: Floats, edges: Floats) -> Floats:
    """(..., parts, bins): how much of each bin lies between neighbouring `edges` of the cumulative `mass`."""
    above = np.cumsum(mass, axis=-1)
    per_mass = _ratio(np.ones(1), np.where(mass > 1e-12, mass, 0.0))
    passed = np.clip((edges[..., None] - (above - mass)[..., None, :]) * per_mass[..., None, :], 0.0, 1.0)
    return np.diff(passed, axis=-2)


def _two_point_rule(values: Floats, mass: Floats) -> tuple[Floats, Floats]:
    """The Gauss nodes (..., 2) of a distribution of unit mass, and the weight of the lower one."""
    centre = (mass * values).sum(axis=-1)
    apart = values - centre[..., None]
    squares = mass * apart * apart
    variance = squares.sum(axis=-1)
    middle = 0.5 * _ratio((squares * apart).sum(axis=-1), np.where(variance > 1e-10, variance, 0.0))
    half = np.sqrt(middle * middle + variance)
    nodes = (centre + middle)[..., None] + half[..., None] * np.array([-1.0, 1.0])
    return nodes, np.where(variance > 1e-10, 0.5 + 0.5 * _ratio(middle, half), 1.0)


def _mean_nodes(pooled: Floats) -> tuple[Floats, Floats]:
    """The load vectors (..., 3, 12) at three means, and their weights: by Golub and Welsch, from five moments."""
    m1, m2, m3, m4, m5 = np.moveaxis(pooled[..., 1:AMPLITUDE], -1, 0)
    variance = m2 - m1**2
    # Central moments come from raw ones, so the higher ones are rounding noise when the spread is small.
    spread = np.sqrt(np.where(variance > 1e-8 * m2 + 1e-20, variance, 0.0))
    skew = _ratio(m3 - 3 * m1 * m2 + 2 * m1**3, spread**3)
    fourth = _ratio(m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4, spread**4)
    fifth = _ratio(m5 - 5 * m1 * m4 + 10 * m1**2 * m3 - 10 * m1**3 * m2 + 4 * m1**5, spread**5)
    excess = fourth - skew**2 - 1
    excess = np.where((variance > 2e-4 * m2) & (excess > 1e-3), excess, 0.0)
    jacobi = np.zeros((*m1.shape, MEAN_NODES, MEAN_NODES))
    jacobi[..., 1, 0], jacobi[..., 1, 1] = spread > 0, skew
    jacobi[..., 2, 1], jacobi[..., 2, 2] = np.sqrt(excess), _ratio(fifth - 2 * skew * fourth + skew**3, excess)
    nodes, vectors = np.linalg.eigh(jacobi)

    centre = pooled[..., VECTORS:SLOPES]
    slope = _ratio(pooled[..., SLOPES:] - m1[..., None] * centre, spread[..., None])
    return centre[..., None, :] + nodes[..., None] * slope[..., None, :], vectors[..., 0, :] ** 2
