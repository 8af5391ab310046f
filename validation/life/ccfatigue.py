"""S-N fits, diagrams and the Hashin-Rotem criterion against the outputs of CCFatigue."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from multiscale import life
from multiscale.arrays import Floats
from multiscale.life.curves import ScaledCurve
from multiscale.life.diagrams.rays import peak_and_lean
from validation.harness import Case, Row, reference_path
from validation.life.dd16_data import column, read_rows

TOLERANCE = 1e-3
FITS = {-1: (164.3066, 0.051666), 0.1: (613.8194, 0.104738), 10: (304.5239, 0.053071), 0.5: (393.2856, 0.050541)}


def worst_row(quantity: str, reference: Floats, result: Floats) -> Row:
    errors = result / reference - 1
    worst = int(np.argmax(np.abs(errors)))
    return Row(f"{quantity}, worst of {errors.size}", reference[worst], result[worst], errors[worst], TOLERANCE)


def fit_rows() -> list[Row]:
    rows = []
    for ratio, references in FITS.items():
        coupons = [row for row in read_rows("ccfatigue/AGG_sample_2022-09.csv") if float(row["stress_ratio"]) == ratio]
        fitted = life.fit_curve(column(coupons, "stress_max"), column(coupons, "cycles_to_failure")).parameters
        results = {"s0": fitted["intercept"], "b": 1 / fitted["exponent"]}
        for (name, result), reference in zip(results.items(), references, strict=True):
            rows.append(Row(f"{name} at R = {ratio:g}", reference, result, result / reference - 1, TOLERANCE))
    return rows


def headers(path: Path) -> Floats:
    """The twelve single numbers that head each curve of a CCFatigue file, as (curves, 12)."""
    lines = [line.split() for line in path.read_text(encoding="utf-8").splitlines()]
    return np.array([float(line[0]) for line in lines if len(line) == 1]).reshape(-1, 12)


def diagram_rows(name: str) -> list[Row]:
    folder = reference_path(f"life/ccfatigue/{name}")
    compression, tension = map(float, (folder / "staticvalue.txt").read_text(encoding="utf-8").split()[:2])
    rays = [life.Ray(head[1], life.PowerLaw(head[3], 1 / head[4])) for head in headers(folder / "input.txt")]
    diagram = life.build_diagram(name.lower(), life.FatigueMaterial(name, rays, tension, compression))
    points = np.loadtxt(folder / "output.txt")
    cycles, amplitude, mean = points[points[:, 1] > 0].T
    peak, lean = peak_and_lean(amplitude, mean)
    return [
        worst_row(f"{name.lower()}: peak stress", peak, diagram.peak(cycles, lean)),
        worst_row(f"{name.lower()}: life", cycles, diagram.life(amplitude, mean)),
    ]


def hashin_rotem_row() -> Row:
    folder = reference_path("life/ccfatigue/Hashin-Rotem")
    words = (folder / "Refdata.txt").read_text(encoding="utf-8").split()[1:]
    angle, _, coupon_angle, _, _, transverse, _, shear, _, _, coupon_static, _, target_static, _ = map(float, words)

    def curve(name: str) -> life.Exponential:
        head = headers(folder / name)[0]
        return life.Exponential(head[3], -head[4] / head[3])

    def diagram(ray: life.Ray) -> life.Diagram:
        return life.build_diagram("piecewise-linear", life.FatigueMaterial("ply", [ray]))

    def static(angle: float) -> float:
        _, normal, tangential = life.to_ply_axes([1, 0, 0], angle)
        return 1 / float(np.hypot(normal / transverse, tangential / shear))

    axial, across = (diagram(life.Ray(0.1, curve(name))) for name in ("SNA.txt", "SN1.txt"))
    coupon = life.Ray(0.1, ScaledCurve(curve("SN2.txt"), static(coupon_angle) / coupon_static))
    shear_ray = life.shear_from_off_axis(
        life.build_criterion("hashin-rotem", axial, across, across), coupon, coupon_angle
    )
    criterion = life.build_criterion("hashin-rotem", axial, across, diagram(shear_ray))
    _, cycles, reference = np.loadtxt(folder / "output.txt", skiprows=12).T
    result = life.DiagramCurve(life.off_axis_diagram(criterion, angle), 0.1).stress(cycles)
    return worst_row(f"Hashin-Rotem: stress at {angle:g} degrees", reference, result * target_static / static(angle))


def run() -> Case:
    return Case(
        "S-N fits, diagrams and a criterion against CCFatigue",
        "Inputs and outputs published with CCFatigue (EPFL, CCFatiguePlatform, MIT licence).",
        "Power laws S = s0 N^-b are fitted to its 58 sample coupons. Its diagrams are read both ways: stress at its "
        "life, and life at its stress. Its Hashin-Rotem case predicts 75 degrees from curves at 0, 90 and 45. "
        "Errors are relative.",
        [*fit_rows(), *diagram_rows("Piecewise-Linear"), *diagram_rows("Piecewise-Nonlinear"), hashin_rotem_row()],
        "CCFatigue applies Hashin-Rotem to fractions of the static strength at each angle. The script does likewise: "
        "it scales the 45 degree curve, and the result, by the measured static strength over the criterion's own.",
    )
