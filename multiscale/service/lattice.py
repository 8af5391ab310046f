"""Rainflow counts shared between signals whose weights point nearly the same way.

Which peaks pair up depends only on the direction of a signal's weights. Directions are rounded to a fixed lattice,
and each cell is counted once, when first met. The cell keeps its cycles as load vectors, so a signal projects them
with its own weights, and its error is of second order in the angle to the cell.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from multiscale.arrays import Floats, Ints
from multiscale.life.diagrams.table_kernel import diagram_table
from multiscale.life.protocols import Diagram
from multiscale.service import kernel
from multiscale.service.series import RepeatedSeries, SeriesMoments
from multiscale.service.spectrum import MEAN_NODES, reduce_spectra

# Bending first: axial strains then lie in the plane of the first two axes, which passes through cell centres.
WHITENING_ORDER = (4, 3, 2, 0, 1, 5)
MOST_STEPS = 2000  # five coordinates and a face then fit a 64-bit key
CELLS_AT_ONCE = 64


@dataclass(frozen=True, eq=False)
class _Cells:
    """The counted cells. `keys` are sorted; `slots` gives the place of each in the other arrays."""

    keys: Ints
    slots: Ints
    spectra: Floats
    extremes: Floats


class DirectionLattice:
    """Damage and extremes of signals to about `tolerance` in stress. Safe on threads."""

    def __init__(self, series: Sequence[RepeatedSeries], moments: SeriesMoments, tolerance: float) -> None:
        # Damage has a kink wherever peaks change partners, so the error falls more slowly than the step squared.
        self._coarsest = min(round(8 * (0.01 / tolerance) ** (2 / 3)), MOST_STEPS)
        self._finest = self._coarsest << int(math.log2(MOST_STEPS / self._coarsest))
        self._classes = min(max(round(6 * (0.01 / tolerance) ** 0.25), 4), 16)

        # A rare event with large loads does damage far beyond its share of time, hence the root.
        self._centre, within, between = moments.pooled(np.array([one.repeats * one.duration for one in series]) ** 0.25)
        self._basis, whiten = _whitening(within + between, self._centre)
        self._within = whiten @ within @ whiten.T
        self._whitened_series = [
            (one, whiten @ one.mixing, (whiten @ (one.offset - mean), whiten @ (mean - self._centre)))
            for one, mean in zip(series, moments.means, strict=True)
        ]

        self._lock = threading.Lock()
        nothing = np.empty(0, np.int64)
        spectra = np.empty((0, 13, 2 * self._classes * MEAN_NODES), np.float32)
        self._cells = _Cells(nothing, nothing, spectra, np.empty((0, 2 * kernel.PROBES, 6), np.float32))

    @property
    def counted(self) -> int:
        """How many cells have been counted so far."""
        return len(self._cells.keys)

    def damage_rate(self, weights: Floats, diagram: Diagram) -> Floats:
        cells, slots, whitened, stretch = self._find(weights)
        arguments = cells.spectra, slots, whitened, stretch, self._offsets(weights)
        return diagram_table(diagram).evaluate(kernel.spectrum_damage, *arguments)

    def extremes(self, weights: Floats) -> tuple[Floats, Floats]:
        cells, slots, whitened, _ = self._find(weights)
        low, high = kernel.signal_extremes(cells.extremes, slots, whitened)
        offsets = self._offsets(weights)
        return low + offsets, high + offsets

    def _offsets(self, weights: Floats) -> Floats:
        # Not a matrix product, whose rounding may depend on a row's place in the array.
        return sum((weights[:, force] * self._centre[force] for force in range(6)), np.zeros(len(weights)))

    def _find(self, weights: Floats) -> tuple[_Cells, Ints, Floats, Floats]:
        widest = min(1.0 / self._coarsest**2, 0.5)
        keys, whitened, stretch = kernel.locate(
            weights, self._basis, self._within, self._coarsest, self._finest, widest
        )
        with self._lock:
            places = np.searchsorted(self._cells.keys, keys)
            unknown = np.append(self._cells.keys, -1)[places] != keys
            if unknown.any():
                self._add(np.unique(keys[unknown]))
                places = np.searchsorted(self._cells.keys, keys)
            return self._cells, self._cells.slots[places], whitened, stretch

    def _add(self, keys: Ints) -> None:
        counted = [self._count(keys[start : start + CELLS_AT_ONCE]) for start in range(0, len(keys), CELLS_AT_ONCE)]
        old = self._cells
        all_keys = np.append(old.keys, keys)
        slots = np.append(old.slots, len(old.keys) + np.arange(len(keys)))
        order = np.argsort(all_keys)
        spectra = np.concatenate([old.spectra, *(part[0] for part in counted)])
        extremes = np.concatenate([old.extremes, *(part[1] for part in counted)])
        self._cells = _Cells(all_keys[order], slots[order], spectra, extremes)

    def _count(self, keys: Ints) -> tuple[Floats, Floats]:
        directions = self._directions(keys)
        sums = np.zeros((len(keys), kernel.BINS, kernel.SUMS))
        records = np.full((len(keys), 2, kernel.PROBES), -np.inf)
        extremes = np.zeros((len(keys), 2, kernel.PROBES, 6), np.float32)
        step = 1.0 / self._coarsest
        for series, mixing, placing in self._whitened_series:
            # Whitened afresh each time: a copy kept for every station would outgrow the load files.
            loads = mixing @ series.channels
            kernel.count_series(loads, *placing, float(series.repeats), directions, step, sums, records, extremes)
        return reduce_spectra(sums, directions, self._classes), extremes.reshape(len(keys), -1, 6)

    def _directions(self, keys: Ints) -> Floats:
        """The unit vectors (n, 6) that `kernel.locate` packed into these keys."""
        face, *others = np.unravel_index(keys, (6,) + (2 * self._finest + 1,) * 5)
        directions = np.ones((len(keys), 6))
        directions[np.arange(6) != face[:, None]] = np.column_stack(others).ravel() / self._finest - 1
        return directions / np.sqrt((directions**2).sum(axis=1, keepdims=True))


def _whitening(covariance: Floats, mean: Floats) -> tuple[Floats, Floats]:
    """A Cholesky factor of the covariance, with zero columns past its rank, and the map from loads to its axes."""
    basis, left = np.zeros((6, 6)), covariance.copy()
    pivots: list[int] = []
    for force in WHITENING_ORDER:
        if left[force, force] > 1e-9 * covariance[force, force] + (1e-12 * mean[force]) ** 2:
            column = left[:, force] / math.sqrt(left[force, force])
            column[pivots] = 0.0
            basis[:, len(pivots)] = column
            left -= np.outer(column, column)
            pivots.append(force)
    whiten = np.zeros((6, 6))
    if pivots:
        size = np.sqrt(np.diag(covariance))[pivots]
        whiten[: len(pivots), pivots] = np.linalg.inv(basis[pivots, : len(pivots)] / size[:, None]) / size
    return basis, whiten
