"""Scatter carried through the probabilistic diagrams and the criteria."""

from __future__ import annotations

import numpy as np

from multiscale import life
from multiscale.life.criteria import QuadraticCriterion
from validation.harness import Case, Row

# Paper 1, table 4: the standard deviation of log10 amplitude, as (P-PWL, P-PWNL) at each R-ratio.
TABLE_4 = {
    "optidat-ud": {2: (0.0126, 0.0212), -2.5: (0.0215, 0.0230), -0.4: (0.0216, 0.0216), 0.5: (0.0129, 0.0122)},
    "optidat-md": {-2.5: (0.0274, 0.0254), -0.4: (0.0297, 0.0297)},
}
DIAGRAMS = {"P-PWL": "modified-piecewise-linear", "P-PWNL": "modified-piecewise-nonlinear"}
# Table 3.1 of the thesis at R = -1: axial, transverse and shear.
STRENGTH_SCATTER = (0.0124, 0.0409, 0.0337)


def diagram_rows() -> list[Row]:
    rows = []
    for material, printed in TABLE_4.items():
        for index, (label, name) in enumerate(DIAGRAMS.items()):
            diagram = life.build_diagram(name, life.bundled_material(material), survival=0.5)
            tolerance = 0.001 if (material, label) == ("optidat-ud", "P-PWL") else None
            for ratio, pair in printed.items():
                result = float(diagram.scatter(1e4, ratio))
                quantity = f"{label}, {material[-2:].upper()}, R = {ratio:g}"
                rows.append(Row(quantity, pair[index], result, result - pair[index], tolerance))
    return rows


def criterion_rows(name: str) -> list[Row]:
    directions = [life.bundled_material(f"glass-polyester-{side}") for side in ("axial", "transverse", "shear")]
    criterion: QuadraticCriterion = life.build_criterion(
        name, *(life.build_diagram("piecewise-linear", m) for m in directions)
    )
    peak = life.DiagramCurve(life.off_axis_diagram(criterion, 30), -1).stress(1e5)
    amplitude = life.to_ply_axes([float(peak), 0, 0], 30)
    rows = []
    for correlation, label in ((0, "independent"), (1, "fully correlated")):
        found = life.criterion_scatter(criterion, amplitude, np.zeros(3), STRENGTH_SCATTER, correlation=correlation)
        quantity = f"{name}, {label}: log10 life, Monte Carlo against first order"
        rows.append(Row(quantity, found.first_order, found.monte_carlo, found.monte_carlo - found.first_order, None))
    return rows


def run() -> Case:
    return Case(
        "Scatter through diagrams and criteria",
        "Castro, PhD thesis, DTU Wind Energy: paper 1, tables 3 and 4, and table 3.1.",
        "Standard deviations of log10 amplitude, to first order at 1e4 cycles (the paper names no life). The criteria "
        "judge a 30 degree coupon at R = -1 and 1e5 cycles, with equal moduli assumed in the three directions and "
        "10,000 seeded samples. Errors are differences.",
        diagram_rows() + [row for name in ("hashin-rotem", "ftpf", "kawai-teranuma") for row in criterion_rows(name)],
        "The MD rows are not reproduced; the printed values are close to the scatter of the R = -1 curve alone "
        "(0.0288). The P-PWNL rows differ because the paper's eq. 17 does not pass through its own curve, so the "
        "classic sector forms are used. Table 3.2 cannot be recomputed, as the thesis gives no moduli. It finds first "
        "order narrower than its tests; the last rows show that sampling alone hardly widens it, and that correlation "
        "between the three strengths does.",
    )
