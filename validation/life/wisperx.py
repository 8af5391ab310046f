"""Measured WISPERX lives of DD16 against every diagram and summation rule."""

from __future__ import annotations

import re
from typing import get_args

import numpy as np

from multiscale import life
from multiscale.arrays import Floats
from multiscale.life.chain import allowed_cycles
from multiscale.life.names import DiagramName
from multiscale.report.figures.life import plot_predicted_life
from validation.harness import Case, Row
from validation.life.dd16_data import DATABASE, column, read_rows, wisperx

NONLINEAR = "nonlinear-residual-strength"


def two_block_tests() -> tuple[list[life.Cycles], list[float]]:
    """The repeated blocks of each test that has two, and the passes that it lasted."""
    blocks, passes = [], []
    for row in read_rows("dd16_two_block.csv"):
        counts = [int(count) for count in re.findall(r"(\d+)[HL]", row["blocks"])]
        if min(counts) > 0 and row["runout"] == "0":
            # In compression the table's "high" columns hold the milder block, so order them by size.
            levels = [[1e6 * float(row[f"{level}_{end}_MPa"]) for end in ("max", "min")] for level in ("high", "low")]
            top, bottom = np.array(sorted(levels, key=lambda ends: -abs(ends[0] - ends[1]))).T
            blocks.append(life.Cycles(np.abs(top - bottom) / 2, (top + bottom) / 2, np.array(counts)))
            passes.append(float(row["cycles"]) / sum(counts))
    return blocks, passes


def geometric_mean(ratios: Floats) -> float:
    return float(np.exp(np.log(ratios).mean()))


def run() -> Case:
    mean = life.bundled_material("dd16")
    thirteen = life.build_diagram("piecewise-linear", mean)
    blocks, block_passes = two_block_tests()
    exponent = life.fit_strength_exponent(blocks, block_passes, mean, thirteen)
    fitted = life.build_summation(NONLINEAR, mean, exponent=exponent)
    on_blocks = np.array([life.predict_life(test, thirteen, summation=fitted).passes for test in blocks]) / block_passes

    failures = [row for row in read_rows("dd16_wisperx_lives.csv") if row["runout"] == "0"]
    spectrum = life.build_counter("rainflow", repeat=True).count(wisperx())
    measured = column(failures, "cycles") / spectrum.total
    tests = [spectrum.scaled(1e6 * peak) for peak in column(failures, "max_MPa")]
    predicted: dict[tuple[str, str, str], Floats] = {}
    for curves, material in (("mean", mean), ("95/95", life.bundled_material("dd16-95-95"))):
        rules = {
            "Miner": life.build_summation("miner"),
            "linear residual strength": life.build_summation("linear-residual-strength", material),
            "non-linear residual strength": life.build_summation(NONLINEAR, material, exponent=exponent),
        }
        for name in get_args(DiagramName):
            diagram = life.build_diagram(name, material)
            lives = [allowed_cycles(test, diagram) for test in tests]
            for label, rule in rules.items():
                predicted[curves, name, label] = np.array(list(map(rule.passes, tests, lives)))

    judged = ("mean", "piecewise-linear", "non-linear residual strength")
    rows = [Row(f"{len(blocks)} two-block tests", 1, *factor_and_error(on_blocks), None, "fitted")]
    for key, passes in predicted.items():
        ratios = passes / measured
        quantity = f"{', '.join(key)} ({np.count_nonzero(ratios > 1)} too long)"
        rows.append(Row(quantity, 1, *factor_and_error(ratios), 2 if key == judged else None, "predicted"))
    ratios = predicted[judged] / measured
    shown = {
        "linear, Miner": predicted["mean", "linear", "Miner"],
        "13 ratios, Miner": predicted["mean", "piecewise-linear", "Miner"],
        "13 ratios, non-linear residual strength": predicted[judged],
    }
    return Case(
        "DD16 under WISPERX: measured lives",
        f"{len(failures)} coupon failures under WISPERX, and repeated two-block tests, from the {DATABASE}. One "
        "run-out is left out. The curves are Sutherland and Mandell's.",
        "The result is the geometric mean of predicted over measured life, and the error is that factor or its "
        f"inverse, whichever exceeds 1. The one fitted constant is the residual-strength exponent, **{exponent:.3f}**, "
        "from the two-block tests alone, on the mean diagram of 13 ratios. That diagram, the paper's own, with that "
        "rule is the one judged. Brackets count the coupons that failed before the prediction.",
        rows,
        f"The judged chain is right on average only: single coupons scatter about it by a factor of "
        f"{np.exp(np.log(ratios).std(ddof=1)):.1f} (one standard deviation), and "
        f"{np.count_nonzero(np.abs(np.log2(ratios)) <= 1)} of {ratios.size} lie within a factor of 2. The exponent "
        "also absorbs any difference between the two-block coupons and those behind the curves. Miner's rule on mean "
        "curves overestimates life with every diagram. The GL diagram has no safety factors here. In the two-block "
        "table the compressive rows list the milder block as the high one; they are read with the severe block short.",
        plot_predicted_life(shown, measured=measured).figure,
    )


def factor_and_error(ratios: Floats) -> tuple[float, float]:
    factor = geometric_mean(ratios)
    return float(f"{factor:.3g}"), max(factor, 1 / factor)
