"""DD16 under WISPERX against a separate calculation, and our fits of its coupons against the published ones."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from multiscale.life import build_counter, build_diagram, bundled_material, design_strength, fit_curve, predict_life
from multiscale.life.fitting import CurveFit
from multiscale.report.figures.life import plot_curve_fit, plot_diagram
from validation.harness import Case, Row
from validation.life.dd16_data import DATABASE, column, read_rows, wisperx

PEAKS = (250, 300, 350)
PASSES = {"linear": (935.4, 188.4, 41.82), "bilinear": (588.5, 88.33, 16.13), "piecewise-linear": (222.3, 37.70, 7.965)}


def coupon_fit(ratio: float) -> CurveFit:
    rows = [row for row in read_rows("dd16_constant_amplitude.csv") if float(row["R"]) == ratio]
    peak = 1e6 * np.maximum(np.abs(column(rows, "max_MPa")), np.abs(column(rows, "min_MPa")))
    return fit_curve(peak, column(rows, "cycles"), column(rows, "runout"))


def fit_rows() -> list[Row]:
    rows = []
    for name in ("dd16", "dd16-95-95"):
        for ratio in (10, -1, 0.1, 0.5, 0.8):
            fit = coupon_fit(ratio)
            published = float(bundled_material(name).ray(ratio).peak(1e5)) / 1e6
            ours = float((fit.curve if name == "dd16" else fit.design_curve()).stress(1e5)) / 1e6
            level = "median" if name == "dd16" else "95/95"
            rows.append(
                Row(f"{level} peak at 1e5 cycles, R = {ratio:g}, MPa", published, ours, ours / published - 1, None)
            )
    static = read_rows("dd16_static.csv")
    for side, key, published in (("tensile", "max_MPa", 510), ("compressive", "min_MPa", 357)):
        ours = design_strength([float(row[key]) for row in static if row[key]])
        rows.append(Row(f"95/95 {side} strength, MPa", published, ours, ours / published - 1, None))
    return rows


def run() -> Case:
    material = bundled_material("dd16")
    cycles = build_counter("rainflow", repeat=True).count(wisperx())
    rows = []
    for name, references in PASSES.items():
        diagram = build_diagram(name, material)
        for peak, reference in zip(PEAKS, references, strict=True):
            passes = predict_life(cycles.scaled(peak * 1e6), diagram).passes
            rows.append(Row(f"passes, {name}, {peak} MPa", reference, passes, passes / reference - 1, 0.02))
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    plot_curve_fit(coupon_fit(0.1), left).set_title("DD16 coupons at R = 0.1")
    plot_diagram(diagram, right, cycles=cycles.scaled(300e6)).set_title("13 R-ratios, and WISPERX at 300 MPa")
    return Case(
        "DD16: lives under WISPERX, and S-N fits",
        "The passes come from a separate calculation with the mean fits of Sutherland and Mandell's table I, so they "
        f"check the code, not the model. Curves and 95/95 strengths are that paper's; coupons are from the {DATABASE}.",
        "Rainflow on the repeated sequence, and Miner's rule. Our curves are power laws fitted with run-outs to every "
        "coupon at the R-ratio. Errors are relative.",
        rows + fit_rows(),
        "The fits are not judged: the published curves have another form, and their coupons are not listed. The "
        "database's tensile tests fall into two groups, near 490 and 650 MPa, which lowers the limit.",
        figure,
    )
