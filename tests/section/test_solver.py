import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.linalg import spsolve

from benchmarks.section_speed import warping_matrix
from multiscale.errors import InputError, InputWarning
from multiscale.laminate.materials import Material
from multiscale.section import cholesky_kernels
from multiscale.section.lanes import zero_panels
from multiscale.section.properties import force_transform, transform
from multiscale.section.solver import SectionSolver, solve_section
from tests.section.samples import GLASS, STEEL, lopsided, shuffled
from validation.section import published as section_published
from validation.section import vabs as section_vabs
from validation.section.meshes import KINDS, box, patch, rectangle, ring, tube
from validation.section.vabs import matrix_error

E, NU, G = 200e9, 0.25, 80e9


@pytest.mark.parametrize("kind", ["T6", "Q8", "Q9"])
def test_rectangle_meets_saint_venant(kind):
    width, height = 0.2, 0.1
    no_poisson = Material.isotropic("m", E=2 * G, nu=0, density=1000)
    found = solve_section(patch(rectangle(-0.1, 0.1, -0.05, 0.05), 16, 12, kind, no_poisson)).properties
    odd = np.arange(1, 99, 2)
    series = (np.tanh(odd * np.pi * width / height / 2) / odd**5).sum()
    torsion = width * height**3 / 3 * (1 - 192 / np.pi**5 * height / width * series)
    area = width * height
    exact = G * np.array([5 / 6 * area, 5 / 6 * area, 2 * area, area * height**2 / 6, area * width**2 / 6, torsion])
    assert matrix_error(found.stiffness, np.diag(exact)) < 1e-4
    inertia = np.array([height**2, width**2, height**2 + width**2]) / 12
    assert matrix_error(found.mass, 1000 * area * np.diag([1, 1, 1, *inertia])) < 1e-12


def test_thick_tube_meets_the_flexure_solution():
    """Love's flexure function for a hollow circle, with Poisson's effect, integrated to its strain energy."""
    inner = 0.5
    found = solve_section(tube(inner, 1.0, 48, 6, "Q8", STEEL)).properties
    inertia = np.pi / 4 * (1 - inner**4)
    points, weights = np.polynomial.legendre.leggauss(20)
    r = (1 + inner + (1 - inner) * points) / 2
    scale = 1 / (8 * (1 + NU) * inertia)
    radial = scale * (3 + 2 * NU) * (1 + inner**2 - r**2 - inner**2 / r**2)
    around = scale * ((3 + 2 * NU) * (1 + inner**2 + inner**2 / r**2) - (1 - 2 * NU) * r**2)
    shear = G / (np.pi * (1 - inner) / 2 * weights @ (r * (radial**2 + around**2)))
    exact = [shear, shear, E * np.pi * (1 - inner**2), E * inertia, E * inertia, 2 * G * inertia]
    assert matrix_error(found.stiffness, np.diag(exact)) < 2e-5


def test_thin_off_axis_tube_meets_membrane_theory():
    radius, wall, angle = 1.0, 0.002, np.radians(25)
    solution = solve_section(tube(radius - wall / 2, radius + wall / 2, 48, 1, "Q8", GLASS, 25.0))
    c, s = np.cos(angle), np.sin(angle)
    to_ply = np.array([[c * c, 2 * c * s], [s * s, -2 * c * s], [-c * s, c * c - s * s]])  # of (zz, zt) stress
    area = 2 * np.pi * radius * wall
    # With the normal outward the wall runs clockwise, against a positive torque.
    ply_stress = to_ply * [1 / area, -1 / (area * radius)]
    compliance = area * ply_stress.T @ GLASS.compliance[np.ix_([0, 1, 5], [0, 1, 5])] @ ply_stress
    assert np.linalg.inv(solution.properties.stiffness)[2::3, 2::3] == pytest.approx(compliance, rel=1e-3, abs=0)
    assert solution.stress[7][[0, 1, 5], 2::3] == pytest.approx(ply_stress, rel=2e-3)


def test_half_tube_centres():
    found = solve_section(patch(ring(0.995, 1.005, 270, 90), 60, 1, "Q8", STEEL)).properties
    assert found.shear_centre == pytest.approx([-4 / np.pi, 0], abs=2e-4)
    assert found.elastic_centre == pytest.approx([-2 / np.pi, 0], abs=2e-5)
    assert found.mass_centre == pytest.approx(found.elastic_centre, abs=1e-6)
    assert found.GJ / (G * np.pi * 0.01**3 / 3) == pytest.approx(1, abs=3e-3)


@pytest.mark.parametrize("kinds", [*((kind, kind) for kind in KINDS), ("T3", "Q4"), ("T6", "Q9"), ("Q4", "Q6")])
def test_stresses_add_up_to_the_forces(kinds):
    solution = solve_section(lopsided(*kinds))
    forces = np.einsum("e,eif->if", solution.area, solution.section_stress[:, [4, 3, 2]])
    assert forces == pytest.approx(np.eye(3, 6), abs=1e-9)


def test_stresses_add_up_to_the_moments():
    mesh = tube(0.9, 1.0, 320, 5, "Q8", GLASS, 30.0)
    solution = solve_section(replace(mesh, nodes=mesh.nodes + np.array([0.5, 0.2])))
    arms = np.pad(solution.mesh.centroids, ((0, 0), (0, 1)))[..., None]
    moments = np.cross(arms, solution.section_stress[:, [4, 3, 2]], axis=1)
    assert np.tensordot(solution.area, moments, 1) == pytest.approx(np.eye(3, 6, 3), abs=3e-4)
    energy = np.einsum("e,eif,eig->fg", solution.area, solution.section_stress, solution.section_strain)
    assert matrix_error(energy, np.linalg.inv(solution.properties.stiffness)) < 1e-3


@pytest.mark.parametrize("seed", range(4))
def test_any_subset_of_mid_side_nodes_lies_between_linear_and_quadratic(seed):
    full = patch(rectangle(0, 2, 0, 1), 8, 6, ["T6", "Q9"][seed % 2], GLASS, 30.0)
    dropped = np.random.default_rng(seed).random(len(full.nodes)) < 0.5
    torsion = []
    for gone in np.zeros_like(dropped), dropped, np.ones_like(dropped):
        elements = np.where(gone[full.elements] & (np.arange(9) > 3), -1, full.elements)
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            torsion.append(solve_section(replace(full, elements=elements)).properties.GJ)
    assert torsion[0] < torsion[1] < torsion[2] < 1.1 * torsion[0]


@pytest.mark.parametrize("kind", KINDS)
def test_numbering_and_winding_change_nothing(kind):
    other, order = shuffled(lopsided(kind))
    assert other.is_clockwise.any() and not other.is_clockwise.all()
    before, after = solve_section(lopsided(kind)), solve_section(other)
    assert matrix_error(after.properties.stiffness, before.properties.stiffness) < 1e-10
    assert np.abs(after.strain - before.strain[order]).max() < 1e-10 * np.abs(before.strain).max()


def test_turning_and_shifting_the_mesh_transforms_the_result():
    mesh, offset, angle = lopsided(), np.array([30.0, -20.0]), 37.0
    turn = force_transform(angle=angle)[:2, :2]
    before = solve_section(mesh)
    after = solve_section(replace(mesh, nodes=(mesh.nodes - offset) @ turn.T, plane_angle=mesh.plane_angle - angle))
    for name in "stiffness", "mass":
        expected = transform(getattr(before.properties, name), offset, angle)
        assert matrix_error(getattr(after.properties, name), expected) < 1e-11
    for name in "shear_centre", "elastic_centre", "mass_centre":
        assert getattr(after.properties, name) == pytest.approx(turn @ (getattr(before.properties, name) - offset))
    for name in "EA", "EI_flap", "EI_edge", "GJ", "mass_per_length":
        assert getattr(after.properties, name) == pytest.approx(getattr(before.properties, name))
    assert after.stress @ force_transform(offset, angle) == pytest.approx(before.stress, abs=1e-8)


def test_units_change_nothing():
    mesh = lopsided()
    in_mpa = tuple(replace(material, stiffness=material.stiffness / 1e6) for material in mesh.materials)
    found = solve_section(replace(mesh, nodes=mesh.nodes * 1e3, materials=in_mpa)).properties.stiffness
    scale = np.repeat([1, 1e3], 3)
    assert matrix_error(found, solve_section(mesh).properties.stiffness * np.outer(scale, scale)) < 1e-10


def test_flipping_the_normal_negates_the_fibre_angle():
    mesh = lopsided()
    flipped = replace(mesh, plane_angle=mesh.plane_angle + 180, fibre_angle=-mesh.fibre_angle)
    assert matrix_error(solve_section(flipped).properties.stiffness, solve_section(mesh).properties.stiffness) < 1e-10


def test_a_solve_depends_on_its_input_alone():
    mesh = lopsided("T6", "Q8")
    solver = SectionSolver(mesh)
    softened = replace(GLASS, stiffness=GLASS.stiffness / 3)
    damaged = replace(mesh, materials=(softened, STEEL))
    with ThreadPoolExecutor(3) as threads:
        solutions = list(threads.map(solver.solve, [None, damaged.element_stiffness] * 4))
    copy = pickle.loads(pickle.dumps(solver))
    for index, solution in enumerate(solutions):
        fresh = copy.solve(damaged.element_stiffness) if index % 2 else solve_section(mesh)
        assert np.array_equal(solution.strain, fresh.strain)
        assert np.array_equal(solution.properties.stiffness, fresh.properties.stiffness)
    assert matrix_error(solutions[1].properties.stiffness, solve_section(damaged).properties.stiffness) < 1e-10
    assert solutions[1].stress == pytest.approx(solve_section(damaged).stress, abs=1e-9)


@pytest.mark.parametrize("mesh", [lopsided("T6", "Q9"), patch(rectangle(0, 1, 0, 1), 9, 9, "Q8", GLASS, 30.0)])
def test_block_cholesky_agrees_with_superlu(mesh):
    solver = SectionSolver(mesh)
    pattern, rotation = solver._pattern, solver._rotation
    factor = zero_panels(len(pattern.rows))
    solver._factorise(np.swapaxes(rotation, 1, 2) @ mesh.element_stiffness @ rotation, factor)
    loads = np.random.default_rng(0).normal(size=(len(mesh.nodes), 3, 4))
    ours = loads[pattern.nodes]
    cholesky_kernels.substitute(pattern.start, pattern.rows, factor, ours)
    theirs = spsolve(warping_matrix(mesh), loads.reshape(-1, 4)).reshape(loads.shape)[pattern.nodes]
    assert np.abs(ours - theirs).max() < 1e-8 * np.abs(theirs).max()


def test_bad_element_stiffness_is_refused():
    solver = SectionSolver(lopsided())
    stiffness = solver.mesh.element_stiffness
    with pytest.raises(InputError, match="has shape"):
        solver.solve(stiffness[1:])
    with pytest.raises(InputError, match=r"node \d+: the section has no stiffness left"):
        solver.solve(-stiffness)
    stiffness[5, 0, 0] = np.nan
    with pytest.raises(InputError, match="element 5: its stiffness is not finite"):
        solver.solve(stiffness)


@pytest.mark.parametrize("wall", [1e-3, 3e-4, 1e-4])
def test_very_slender_box_meets_bredt(wall):
    found = solve_section(box((4, 4), wall, [[0]] * 4, (20, 20, 1), "Q8", STEEL)).properties
    # Long elements at a mitred corner add to GJ in proportion to their length, so extrapolate to none.
    finer = solve_section(box((4, 4), wall, [[0]] * 4, (40, 40, 1), "Q8", STEEL)).properties
    assert (2 * finer.GJ - found.GJ) / (G * (4 - wall) ** 3 * wall) == pytest.approx(1, abs=1e-3)
    assert found.EA / (E * 4 * (4 - wall) * wall) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("wall", [1e-2, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 1e-6])
def test_slender_open_wall_is_right_or_says_so(wall):
    with warnings.catch_warnings(action="error", category=InputWarning):
        try:
            found = solve_section(patch(rectangle(0, 1, 0, wall), 50, 1, "Q8", STEEL)).properties
        except (InputError, InputWarning) as error:
            assert wall < 1e-3 and "rounding" in str(error)
            return
    assert found.GJ / (G * wall**3 / 3) == pytest.approx(1, abs=0.02)


def test_locking_is_measured_and_reported():
    with pytest.warns(InputWarning, match=r"linear elements lock: GJ is \d+ % above"):
        solve_section(patch(ring(0.99, 1, 270, 90), 20, 1, "T3", STEEL))
    with warnings.catch_warnings(action="error"):
        solve_section(tube(0.99, 1, 40, 1, "T3", STEEL))
        solve_section(patch(rectangle(0, 1, 0, 1), 10, 10, "Q4", STEEL))


@pytest.mark.usefixtures("reference_data")
@pytest.mark.parametrize("name", [name for name in section_vabs.PAIRS if "airfoil" not in name])
def test_vabs_outputs(name):
    solution = section_vabs.solve_file(name)
    rows = section_vabs.pair_rows(name, solution) + (section_vabs.stress_rows(solution) if "box_t" in name else [])
    assert [row for row in rows if not row.met] == []


def test_published_becas_values_of_an_off_axis_square():
    constants = {"E1": 480, "E2": 120, "E3": 120, "G12": 60, "G13": 50, "G23": 60}
    material = Material.orthotropic("m", **constants, nu12=0.19, nu13=0.26, nu23=0.19, density=1)
    found = solve_section(patch(rectangle(-0.05, 0.05, -0.05, 0.05), 10, 10, "Q4", material, 22.5)).properties
    published = {"K11": 0.7598, "K22": 0.4129, "K33": 3.435, "K66": 9.499e-4, "K13": 0.7387, "K46": -4.613e-4}
    for key, value in published.items():
        assert section_published.term(found.stiffness, {"order": "becas"}, key) == pytest.approx(value, rel=2e-4)
