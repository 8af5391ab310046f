"""The section solver against VABS and ANBA4, each on the very mesh that it solved."""

from __future__ import annotations

import re
import warnings

import numpy as np
from matplotlib.figure import Figure

from multiscale.arrays import Floats
from multiscale.errors import InputWarning
from multiscale.inputs.section import read_section
from multiscale.report.figures.section import plot_section
from multiscale.section.refinement import with_mid_side_nodes
from multiscale.section.solution import SectionSolution
from multiscale.section.solver import solve_section
from validation.harness import Case, Row, reference_path

PAIRS = {
    "3cells/3cells.sg": "three cells, Q8",
    "box_cus_comp/box_cus_comp.sg": "composite box, Q4",
    "box_t/cs_box_t_vabs41.sg": "composite box, T3",
    "i_beam/sg2_i_simple_eo1.dat": "I-beam, T3 and Q4",
    "sg2_airfoil/sg2_airfoil.sg": "airfoil, T3 and Q4",
    "cas1/cas1.sg": "composite box, six-node quads",
}
CENTRES = {"shear_centre": "The Shear Center", "elastic_centre": "The Tension Center", "mass_centre": "The Mass Center"}
TOLERANCE = 1e-7
FROM_VABS = [1, 2, 0, 4, 5, 3]
# Where VABS's components 11 12 13 22 23 33 stand in ours.
IN_SECTION_AXES, IN_MATERIAL_AXES = [2, 4, 3, 0, 5, 1], [0, 5, 4, 1, 3, 2]


def from_vabs_order(matrix: Floats) -> Floats:
    return np.reshape(matrix, (6, 6))[np.ix_(FROM_VABS, FROM_VABS)]


def matrix_error(result: Floats, reference: Floats) -> float:
    size = np.sqrt(np.diag(reference))
    return float(np.abs((result - reference) / size / size[:, None]).max())


def numbers_after(text: str, title: str, count: int) -> Floats:
    body = text.partition(title)[2].partition("\n")[2]
    return np.array(re.findall(r"-?\d\.\d+E[+-]\d+", body)[:count], dtype=float)


def solve_file(name: str) -> SectionSolution:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # the I-beam's linear elements lock, in VABS as here
        return solve_section(read_section(reference_path(f"sections/{name}")))


def matrix_row(quantity: str, result: Floats, reference: Floats) -> Row:
    return Row(quantity, reference[5, 5], result[5, 5], matrix_error(result, reference), TOLERANCE)


def pair_rows(name: str, solution: SectionSolution) -> list[Row]:
    text, found = reference_path(f"sections/{name}.K").read_text(), solution.properties
    label = name.partition("/")[0]
    stiffness = from_vabs_order(numbers_after(text, "Timoshenko Stiffness Matrix", 36))
    mass = from_vabs_order(numbers_after(text, "The 6X6 Mass Matrix", 36))
    rows = [
        matrix_row(f"{label} ({PAIRS[name]}): stiffness", found.stiffness, stiffness),
        matrix_row(f"{label}: mass", found.mass, mass),
    ]
    width = np.ptp(solution.mesh.nodes, axis=0).max()
    for centre, title in CENTRES.items():
        theirs, ours = numbers_after(text, title, 2), getattr(found, centre)
        points = ["({:.6g}, {:.6g})".format(*np.round(point, 9) + 0.0) for point in (theirs, ours)]
        rows.append(Row(f"{label}: {centre.replace('_', ' ')}", *points, np.hypot(*(ours - theirs)) / width, TOLERANCE))
    return rows


def stress_rows(solution: SectionSolution) -> list[Row]:
    text = reference_path("sections/box_t/cs_box_t_vabs41.sg.ELE").read_text()
    table = np.array([words for line in text.splitlines() if len(words := line.split()) == 25], dtype=float)
    theirs = table[np.argsort(table[:, 0]), 1:].reshape(-1, 4, 6)
    fields = {
        "strain in section axes": solution.section_strain[:, IN_SECTION_AXES],
        "stress in section axes": solution.section_stress[:, IN_SECTION_AXES],
        "strain in material axes": solution.strain[:, IN_MATERIAL_AXES],
        "stress in material axes": solution.stress[:, IN_MATERIAL_AXES],
    }
    rows = []
    for index, (name, field) in enumerate(fields.items()):
        ours, peak = field @ [0, 1, 0, 1, 0, 0], np.abs(theirs[:, index]).max()
        error = np.abs(ours - theirs[:, index]).max() / peak
        rows.append(Row(f"box_t: element {name}", peak, np.abs(ours).max(), error, 1e-5))
    return rows


def anba_rows() -> list[Row]:
    linear = solve_file("anba_tube/tube.sg")
    quadratic = solve_section(with_mid_side_nodes(linear.mesh))
    rows = []
    for degree, solution in enumerate((linear, quadratic), start=1):
        theirs = from_vabs_order(np.loadtxt(reference_path(f"sections/anba_tube/K_anba4_P{degree}_vabs_order.txt")))
        rows.append(matrix_row(f"ANBA4 tube (T{3 * degree}): stiffness", solution.properties.stiffness, theirs))
    return rows


def run() -> Case:
    solutions = {name: solve_file(name) for name in PAIRS}
    box = solutions["box_t/cs_box_t_vabs41.sg"]
    rows = [row for name, solution in solutions.items() for row in pair_rows(name, solution)]
    figure = Figure(figsize=(7, 4), layout="constrained")
    ax = plot_section(box.mesh, box.stress[:, 5] @ [0, 1, 0, 1, 0, 0], figure.add_subplot(), "ply shear stress (psi)")
    ax.set(xlabel="x (in)", ylabel="y (in)", title="box_t under Fy = 1 and Mx = 1")
    return Case(
        title="Sections against VABS and ANBA4",
        source="VABS inputs with VABS's own outputs, from the test files of wenbinyugroup/sgio (commit 366dcb1, MIT). "
        "ANBA4's stiffness of a two-ply tube, with elements of degree 1 and 2.",
        method="Each input is read as it is and solved on its own mesh. A matrix row shows the (Mz, Mz) term, and its "
        "error is the largest |dK_ij| / sqrt(K_ii K_jj) over all 36 terms. A centre's error is the distance over the "
        "section's width. Element strains and stresses are under Fy = 1 and Mx = 1; the row shows the peak, and the "
        "error is the largest difference in any element and component over that peak.",
        rows=[*rows, *anba_rows(), *stress_rows(box)],
        figure=figure,
    )
