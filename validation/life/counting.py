"""Rainflow counts beside those of two other programs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

import numpy as np

from multiscale.arrays import Floats
from multiscale.errors import InputError
from multiscale.life import build_counter
from validation.harness import Case, DataAbsent, Row
from validation.life.dd16_data import wisperx

ASTM_EXAMPLE = np.array([-2.0, 1, -3, 5, -1, 3, -4, 4, -2])
Tally = Counter[tuple[float, float]]


def tally(cycles: Iterable[tuple[float, float, float]]) -> Tally:
    """The count of each (range, mean)."""
    counts: Tally = Counter()
    for size, mean, count in cycles:
        counts[round(float(size), 9), round(float(mean), 9)] += count
    return counts


def ours(series: Floats, residue: str = "half") -> Tally:
    cycles = build_counter("rainflow", residue=residue).count(series)
    return tally(zip(2 * cycles.amplitude, cycles.mean, cycles.count, strict=True))


def by_rainflow(series: Floats) -> Tally:
    import rainflow

    return tally(cycle[:3] for cycle in rainflow.extract_cycles(series))


def by_pylife(series: Floats) -> Tally:
    from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

    loops = FourPointDetector(recorder=LoopValueRecorder()).process(series).recorder
    return tally((abs(a - b), (a + b) / 2, 1) for a, b in zip(loops.values_from, loops.values_to, strict=True))


def differing(first: Tally, second: Tally) -> float:
    return float((first - second).total() + (second - first).total())


def random_series() -> dict[str, list[Floats]]:
    random = np.random.default_rng(1049)
    return {
        "white noise": list(random.standard_normal((20, 2000))),
        "random walks": list(random.standard_normal((20, 2000)).cumsum(axis=1)),
        "eight levels, with ties and plateaus": list(random.integers(0, 8, (20, 2000)).astype(float)),
        "the ASTM E1049 example": [ASTM_EXAMPLE],
    }


def peer_rows(name: str, batch: list[Floats]) -> list[Row]:
    peers = {
        "`rainflow`, half cycles": (by_rainflow, "half"),
        "pyLife, closed cycles": (by_pylife, "discard"),
        "`rainflow`, repeated": (lambda s: by_rainflow(np.append(np.roll(s, -s.argmax()), s.max())), "repeat"),
    }
    rows = []
    for peer, (count, residue) in peers.items():
        pairs = [(count(series), ours(series, residue)) for series in batch]
        totals = [float(sum(pair[side].total() for pair in pairs)) for side in (0, 1)]
        rows.append(Row(f"{name}; {peer}", *(f"{total:g}" for total in totals), sum(differing(*p) for p in pairs), 0))
    return rows


def nan_row() -> Row:
    try:
        message = str(ours(np.array([1.0, 2.0, np.nan, 0.0])))
    except InputError as error:
        message = str(error)
    return Row("NaN as the third sample", "names row 3", message, float("row 3" not in message), 0)


def run() -> Case:
    try:
        rows = [row for name, batch in random_series().items() for row in peer_rows(name, batch)]
    except ImportError as error:
        raise DataAbsent(f"peer program {error.name} is not installed") from None
    for name, series, expected in (
        ("WISPERX, repeated", wisperx(), 12_831),
        ("a constant series", np.ones(9), 0),
        ("a monotonic series", np.arange(9.0), 0.5),
        ("two samples", np.array([1.0, -1.0]), 0.5),
    ):
        total = float(ours(series, "repeat" if "repeated" in name else "half").total())
        rows.append(Row(name, expected, total, total - expected, 0))
    return Case(
        "Rainflow counting",
        "The `rainflow` package (ASTM E1049's three-point method) and pyLife's four-point counter, run here. The "
        "12,831 cycles of WISPERX are given in paper 1 of Castro's thesis.",
        "Twenty seeded series of 2,000 samples of each kind. Reference and result are numbers of cycles; the error is "
        "the number that differ in range or mean. For a repeated history the peer is given the series turned to start "
        "and end on its highest peak.",
        [*rows, nan_row()],
    )
