"""Compiled loops of the direction lattice: find a signal's cell, count a cell, and sum a signal's damage.

Everything here is in whitened axes, in which the six loads are uncorrelated and of one size.
"""

from __future__ import annotations

import numpy as np
from numba import njit

from multiscale.arrays import Bools, Floats, Ints
from multiscale.life.diagrams.table_kernel import cycle_damage
from multiscale.life.rainflow_kernel import REPEAT, rainflow_pairs

# Cycles are summed in bins of amplitude, each weighted by its count times its amplitude to the power TILT.
TILT = 8
BIN_BITS = 4
LOWEST_OCTAVE, OCTAVES = -18, 26
BINS = OCTAVES << BIN_BITS
# A bin's sums: powers 0 to 5 of the mean, the amplitude, the load vectors of amplitude and of mean, and those two
# vectors times the mean.
AMPLITUDE, VECTORS, SLOPES, SUMS = 6, 7, 19, 31
# The smallest cycles are left out. Together they do less than this share of the damage at an exponent of 4.
GATE = 0.01
# A cell keeps the extreme loads of its own direction and of one step either way along each axis.
PROBES = 13


@njit(cache=True, nogil=True, error_model="numpy")
def locate(
    weights: Floats, basis: Floats, within: Floats, coarsest: int, finest: int, widest: float
) -> tuple[Ints, Floats, Floats]:
    """Each row's cell key, its whitened weights, and the share of its size that the cell's direction misses.

    A direction is scaled onto the faces of a cube and rounded to 1 / `coarsest`. The step is halved, down to
    1 / `finest`, until the squared sine between the fluctuations of the row and of the cell is below `widest`.
    The last array is 1 / cosine, with the sign that turns the row towards the cell.
    """
    keys, whitened, stretch = np.empty(len(weights), np.int64), np.zeros((len(weights), 6)), np.empty(len(weights))
    cell = np.empty(6)
    for row in range(len(weights)):
        face = 0
        for axis in range(6):
            for force in range(6):
                whitened[row, axis] += weights[row, force] * basis[force, axis]
            if abs(whitened[row, axis]) > abs(whitened[row, face]):
                face = axis
        lead = whitened[row, face] if whitened[row, face] != 0 else 1.0
        steps = coarsest
        while True:
            for axis in range(6):
                cell[axis] = np.rint(whitened[row, axis] / lead * steps)
            cell[face] = steps
            own, cells, shared = 0.0, 0.0, 0.0
            for i in range(6):
                towards_row, towards_cell = 0.0, 0.0
                for j in range(6):
                    towards_row += within[i, j] * whitened[row, j]
                    towards_cell += within[i, j] * cell[j]
                own += whitened[row, i] * towards_row
                cells += cell[i] * towards_cell
                shared += cell[i] * towards_row
            cosine_squared = shared * shared / (own * cells) if own > 0 and cells > 0 else 1.0 * (own <= 0)
            if cosine_squared >= 1 - widest or steps == finest:
                break
            steps *= 2
        stretch[row] = np.sign(lead) / np.sqrt(min(1.0, max(cosine_squared, 1 - widest)))
        key = face
        for axis in range(6):
            if axis != face:
                key = key * (2 * finest + 1) + int(cell[axis]) * (finest // steps) + finest
        keys[row] = key
    return keys, whitened, stretch


@njit(cache=True, nogil=True)
def _centred(loads: Floats, shift: Floats) -> Floats:
    """Shifted loads in single precision, which doubles the speed of combining them."""
    result = np.empty(loads.shape, np.float32)
    for axis in range(6):
        for t in range(loads.shape[1]):
            result[axis, t] = loads[axis, t] + shift[axis]
    return result


@njit(cache=True, nogil=True, fastmath={"contract"})
def _combine(loads: Floats, weights: Floats, signal: Floats) -> None:
    a, b, c, d, e, f = weights[0], weights[1], weights[2], weights[3], weights[4], weights[5]
    for t in range(signal.size):
        value = a * loads[0, t] + b * loads[1, t] + c * loads[2, t]
        signal[t] = value + d * loads[3, t] + e * loads[4, t] + f * loads[5, t]


@njit(cache=True, nogil=True)
def _reversals(signal: Floats, flags: Ints, places: Ints) -> Floats:
    """The signal's ends and the samples where it starts or stops rising; `places` gets their sample numbers.

    Unlike the counter's own pass, the comparisons here run on eight samples at once.
    """
    before, here, after, inner = signal[:-2], signal[1:-1], signal[2:], flags[1:-1]
    for t in range(here.size):
        inner[t] = (here[t] > before[t]) != (after[t] > here[t])
    found = np.uint64(0)
    for t in range(signal.size):
        places[found] = t
        found += np.uint64(flags[t])
    points = np.empty(found)
    for point in range(points.size):
        points[point] = signal[places[point]]
    return points


@njit(cache=True, nogil=True)
def _keep_extremes(
    points: Floats, places: Ints, loads: Floats, centre: Floats, offset: float, step: float, best: Floats, kept: Floats
) -> None:
    """Update one cell's `best` (2, PROBES) highest and negated lowest signals, and the loads `kept` that set them."""
    high, low = best[0, 0] - 6 * step - offset, 6 * step - best[1, 0] - offset
    for point in range(points.size):
        if (points[point] < high) & (points[point] > low):
            continue
        for side in range(2):
            value = (1 - 2 * side) * (points[point] + offset)
            if value < best[side, 0] - 6 * step:
                continue
            for probe in range(PROBES):
                axis = (probe + 5) % 6
                lean = 0.0 if probe == 0 else step if probe <= 6 else -step
                probed = value + lean * (loads[axis, places[point]] + centre[axis])
                if probed > best[side, probe]:
                    best[side, probe] = probed
                    for axis in range(6):
                        kept[side, probe, axis] = loads[axis, places[point]] + centre[axis]
        high, low = best[0, 0] - 6 * step - offset, 6 * step - best[1, 0] - offset


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract"})
def count_series(
    raw: Floats,
    shift: Floats,
    centre: Floats,
    repeats: float,
    directions: Floats,
    step: float,
    sums: Floats,
    records: Floats,
    extremes: Floats,
) -> None:
    """Add one series to the cells of these unit `directions` (cells, 6).

    `raw` (6, samples) + `shift` are the loads about their mean, `centre`. Updates `sums` (cells, BINS, SUMS), the
    `records` (cells, 2, PROBES) of the highest and the negated lowest signal, and the loads `extremes`
    (cells, 2, PROBES, 6) that set them.
    """
    loads = _centred(raw, shift)
    samples = loads.shape[1]
    signal, flags, places = np.empty(samples, np.float32), np.ones(samples, np.uint8), np.empty(samples, np.uint32)
    weights, ends = np.empty(6, np.float32), np.empty(12)
    for cell in range(len(directions)):
        offset = 0.0
        for axis in range(6):
            weights[axis] = directions[cell, axis]
            offset += directions[cell, axis] * centre[axis]
        _combine(loads, weights, signal)
        points = _reversals(signal, flags, places)
        _keep_extremes(points, places, loads, centre, offset, step, records[cell], extremes[cell])

        first, second, _ = rainflow_pairs(points, REPEAT)
        gate = 0.0
        for cycle in range(first.size):
            gate += (points[first[cycle]] - points[second[cycle]]) ** 4
        gate = (GATE * gate / max(first.size, 1)) ** 0.25
        for cycle in range(first.size):
            start, end = points[first[cycle]], points[second[cycle]]
            if abs(start - end) <= gate:
                continue
            amplitude, mean = 0.5 * abs(start - end), 0.5 * (start + end) + offset
            half = 0.5 * np.sign(start - end)
            for axis in range(6):
                one, other = np.float64(loads[axis, places[first[cycle]]]), loads[axis, places[second[cycle]]]
                ends[axis], ends[6 + axis] = half * (one - other), 0.5 * (one + other) + centre[axis]
            bits = int(np.float64(amplitude).view(np.int64))
            place = (bits >> (52 - BIN_BITS)) - ((1023 + LOWEST_OCTAVE) << BIN_BITS)
            slot = np.uint64(min(max(place, 0), BINS - 1))
            weight = repeats * amplitude**TILT
            power = weight
            for order in range(AMPLITUDE):
                sums[cell, slot, order] += power
                power *= mean
            sums[cell, slot, AMPLITUDE] += weight * amplitude
            for axis in range(12):
                sums[cell, slot, VECTORS + axis] += weight * ends[axis]
                sums[cell, slot, SLOPES + axis] += weight * mean * ends[axis]


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract"})
def spectrum_damage(
    index: Ints,
    blocks: Floats,
    missing: Bools,
    spectra: Floats,
    cells: Ints,
    whitened: Floats,
    stretch: Floats,
    offsets: Floats,
) -> Floats:
    """Miner's sum of each row on its cell's spectrum (13, cycles): amplitude vectors, mean vectors and counts."""
    damage = np.zeros(len(cells))
    size = spectra.shape[2]
    amplitudes, means, each = np.empty(size), np.empty(size), np.empty(size)
    for row in range(len(cells)):
        cell = np.uint64(cells[row])
        a, b, c = whitened[row, 0], whitened[row, 1], whitened[row, 2]
        d, e, f = whitened[row, 3], whitened[row, 4], whitened[row, 5]
        scale, offset = stretch[row], offsets[row]
        for k in range(size):
            part = a * spectra[cell, 0, k] + b * spectra[cell, 1, k] + c * spectra[cell, 2, k]
            amplitudes[k] = abs(
                scale * (part + d * spectra[cell, 3, k] + e * spectra[cell, 4, k] + f * spectra[cell, 5, k])
            )
        for k in range(size):
            part = offset + a * spectra[cell, 6, k] + b * spectra[cell, 7, k] + c * spectra[cell, 8, k]
            means[k] = part + d * spectra[cell, 9, k] + e * spectra[cell, 10, k] + f * spectra[cell, 11, k]
        cycle_damage(index, blocks, missing, amplitudes, means, each)
        total = 0.0
        for k in range(size):
            total += spectra[cell, 12, k] * each[k]
        damage[row] = total
    return damage


@njit(cache=True, nogil=True)
def signal_extremes(extremes: Floats, cells: Ints, whitened: Floats) -> tuple[Floats, Floats]:
    """The lowest and highest value of each row over its cell's extreme loads (2 PROBES, 6)."""
    low, high = np.full(len(cells), np.inf), np.full(len(cells), -np.inf)
    for row in range(len(cells)):
        cell = np.uint64(cells[row])
        for load in range(extremes.shape[1]):
            value = 0.0
            for axis in range(6):
                value += whitened[row, axis] * extremes[cell, load, axis]
            low[row], high[row] = min(low[row], value), max(high[row], value)
    return low, high
