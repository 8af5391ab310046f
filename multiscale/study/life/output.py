"""A life analysis as one JSON object, and as the CSV files of its stages."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from multiscale.formats.output_files import refuse_overwrite
from multiscale.formats.reading.tables.table import write_csv
from multiscale.life.diagrams.rays import DiagramCurve, Ray
from multiscale.life.material import FatigueMaterial
from multiscale.life.spectra import cumulative_spectrum, cycles_by_ratio, range_mean_matrix
from multiscale.study.life.analysis import Columns, GivenLives, LifeAnalysis

_CURVE_LIVES = np.geomspace(1, 1e15, 301)
_RATIO_BINS = (1.1, 1.43, 2.0, 10.0, -2.0, -1.0, -0.5, 0.1, 0.5, 0.7, 0.8, 0.9)


def _strict(value: Any) -> Any:
    """JSON has no infinity, so an endless life is null."""
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _rows(columns: Columns) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def fit_summaries(analysis: LifeAnalysis) -> list[dict[str, Any]]:
    return [
        {
            **({"direction": direction} if direction else {}),
            "R": ratio,
            "coupons": fit.cycles.size,
            "runouts": fit.cycles.size - fit.failures,
            **fit.parameters,
            "scatter": fit.scatter,
            "covariance": fit.covariance.tolist(),
        }
        for direction, part in analysis.materials.items()
        for ratio, fit in part.fits.items()
    ]


def life_summary(analysis: LifeAnalysis) -> dict[str, Any]:
    """Plain data for strict JSON. `passes` is null when the history never causes failure, and a note says why."""
    prediction = analysis.prediction
    summary: dict[str, Any] = {
        "cycles": prediction.cycles.total,
        "damage": prediction.damage,
        "passes": prediction.passes,
        "miner_sum": prediction.miner_sum,
        **{name: _rows(table) for name, table in analysis.tables.items()},
    }
    if fits := fit_summaries(analysis):
        summary["fits"] = fits
    if analysis.distribution:
        spread = analysis.distribution
        summary["life_scatter"] = {"monte_carlo": spread.scatter, "first_order": spread.first_order}
    if analysis.multiaxiality and prediction.weights is not None:
        summary["multiaxiality"] = {**asdict(analysis.multiaxiality), "weights": prediction.weights.tolist()}
    return _strict({**summary, "notes": analysis.notes})


def _curve_table(material: FatigueMaterial) -> Columns:
    """Curves point by point, as `curves` reads them back."""
    table: dict[str, list[Any]] = {name: [] for name in ("R", "cycles", "peak", "amplitude", "mean", "scatter")}
    for ray in material.rays:
        peak = ray.peak(_CURVE_LIVES)
        # Of a level stretch only the end is kept, since a curve must fall.
        kept = np.append(peak[:-1] > peak[1:] * (1 + 1e-8), True) & (peak > 1e-9 * peak[0]) & np.isfinite(peak)
        lives, peak = _CURVE_LIVES[kept], peak[kept]
        ratio = float(np.clip(ray.ratio, -1e12, 1e12))
        amplitude, mean = peak * (1 - abs(ray.lean)), peak * ray.lean
        row: list[Any] = [[ratio] * lives.size, lives, peak, amplitude, mean, [ray.scatter] * lives.size]
        for column, values in zip(table.values(), row, strict=True):
            column.extend(values if lives.size > 1 else [])
    size = len(table["R"])
    return {**table, "tension": [material.tension] * size, "compression": [material.compression] * size}


def _diagram_table(analysis: LifeAnalysis) -> Columns:
    """The diagram on rays evenly spread in mean over peak, and on its own, where it has corners."""
    diagram = analysis.prediction.diagram
    swings = np.linspace(-1, 1, 21)[1:-1].round(2).tolist()
    ratios = [*(1 / swing if swing else 1e12 for swing in swings), -1.0, *swings, 0.99, 1.01]
    own = [ray.ratio for part in analysis.materials.values() for ray in part.material.rays]
    rays = {round(ray.lean, 6): ray for ray in (Ray(ratio, DiagramCurve(diagram, ratio)) for ratio in ratios + own)}
    tension, compression = (getattr(diagram, side, None) for side in ("tension", "compression"))
    return _curve_table(FatigueMaterial("diagram", list(rays.values()), tension, compression))


def stage_tables(analysis: LifeAnalysis) -> dict[str, Columns]:
    """Each stage's output by file name. cycles, curves, diagram and lives can be read back by a life file."""
    cycles, life = analysis.prediction.cycles, analysis.prediction.life
    counted = {"amplitude": cycles.amplitude, "mean": cycles.mean, "count": cycles.count}
    counts, ranges, means = range_mean_matrix(cycles)
    row, column = np.nonzero(counts)
    tables: dict[str, Mapping[str, Any]] = {
        "cycles": counted,
        "lives": {**counted, "life": np.where(np.isinf(life), np.nan, life), "damage": cycles.count / life},
        "matrix": {
            "range_from": ranges[row],
            "range_to": ranges[row + 1],
            "mean_from": means[column],
            "mean_to": means[column + 1],
            "count": counts[row, column],
        },
        "spectrum": dict(zip(("range", "cycles_reaching"), cumulative_spectrum(cycles), strict=True)),
        "ratios": {
            "R": _RATIO_BINS,
            "count": cycles_by_ratio(cycles, _RATIO_BINS),
            "damage": cycles_by_ratio(cycles, _RATIO_BINS, life),
        },
        **_strict(analysis.tables),
    }
    for direction, part in analysis.materials.items():
        if part.material.rays:
            tables["_".join(filter(None, ["curves", direction]))] = _curve_table(part.material)
    if not isinstance(analysis.prediction.diagram, GivenLives):
        tables["diagram"] = _diagram_table(analysis)
    return tables


def write_stage_tables(analysis: LifeAnalysis, folder: Path, inputs: Sequence[Path] = ()) -> list[Path]:
    """Write each stage's table into `folder`, but never over one of the `inputs`. Returns the files written."""
    tables = {folder / f"{name}.csv": table for name, table in stage_tables(analysis).items()}
    for path in tables:
        refuse_overwrite(path, inputs)
    folder.mkdir(parents=True, exist_ok=True)
    for path, table in tables.items():
        write_csv(path, table)
    return list(tables)
