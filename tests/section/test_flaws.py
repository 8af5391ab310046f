from dataclasses import replace

import numpy as np
import pytest

import multiscale as ms
from multiscale.section.boundary import wall_direction
from multiscale.section.checks import check_mesh
from multiscale.section.flaws.folds import crossed_slopes, find_folds
from multiscale.section.properties import transform
from multiscale.section.refinement import with_mid_side_nodes
from multiscale.section.shapes import element_groups
from tests.section.samples import GLASS, STEEL, assert_same_section, lopsided, shuffled
from tests.section.test_checks import square
from validation.section import flaws
from validation.section.flawed_meshes import frayed_tube, pleated_tube, webbed_box
from validation.section.meshes import join, patch, rectangle
from validation.section.vabs import matrix_error

pytestmark = pytest.mark.filterwarnings("ignore:.*folded elements")


@pytest.mark.parametrize(("name", "kind"), [("pleated tube", "Q4"), ("box with a web", "Q4")])
def test_flawed_mesh_has_the_stiffness_of_the_sound_one_in_both_solvers(name, kind):
    rows = [row for row in flaws.comparison(name, kind) if "along the web" not in row.quantity]
    assert all(row.met for row in rows), rows


def test_bow_ties_of_no_net_area_carry_the_shear_flow():
    sound, tied = (pleated_tube("Q8", folded, slip=(-1, 1, -1, 1)) for folded in (False, True))
    assert find_folds(tied).crossed.sum() == 30
    assert pytest.approx(ms.solve_section(sound).properties.GJ, rel=1e-3) == ms.solve_section(tied).properties.GJ


def test_bow_ties_disturb_no_uniform_stress():
    """The patch test. One node crosses a thin layer, so the two elements beside it become bow ties."""
    mesh = patch(rectangle(0, 4, 0, 3), 4, 3, "Q4", STEEL)
    x, y = mesh.nodes.T
    y = np.interp(y, [0, 1, 2, 3], [0, 1, 1.02, 2]) - 0.03 * ((x == 2) & (y == 2))
    mesh = with_mid_side_nodes(replace(mesh, nodes=np.column_stack([x, y])))
    for method in ("fast", "scikit-fem"):
        solution = ms.solve_section(mesh, method)
        assert solution.folded.sum() == 2
        assert solution.area.sum() == pytest.approx(8, rel=1e-12)
        assert pytest.approx(8 * 200e9, rel=1e-6) == solution.properties.EA
        stress = solution.section_stress @ [0, 0, 8, 8, -16, 0]
        assert stress == pytest.approx(np.tile([0, 0, 1, 0, 0, 0], (12, 1)), abs=1e-3)


@pytest.mark.parametrize("kind", ["Q4", "Q8"])
def test_crossed_slopes_are_exact_for_linear_fields_and_leave_no_free_mode(kind):
    mesh = frayed_tube(kind, True)
    ((shape, _, nodes),) = element_groups(mesh)
    corners = mesh.nodes[nodes[find_folds(mesh).crossed]]
    slopes, weights = crossed_slopes(shape.basis, shape.weights, corners)
    gradient = np.einsum("deqk,ekc->eqdc", slopes, corners - corners[:, :1])
    assert gradient == pytest.approx(np.broadcast_to(np.eye(2), gradient.shape), abs=1e-8)
    assert (weights > 0).all()
    assert (np.linalg.matrix_rank(np.concatenate(slopes, axis=1)) == nodes.shape[1] - 1).all()


def test_folds_do_not_depend_on_numbering_or_winding():
    mesh = pleated_tube("Q4", True)
    other, order = shuffled(mesh)
    assert np.array_equal(find_folds(other).folded, find_folds(mesh).folded[order])
    assert find_folds(mesh).crossed.sum() == find_folds(mesh).inverted.sum() == 10
    assert_same_section(mesh, other)
    assert not find_folds(shuffled(lopsided("T6", "Q8"))[0]).folded.any()


def test_a_mesh_built_in_a_script_is_warned_of():
    with pytest.warns(ms.InputWarning, match=r"folded elements, 20 of 600 with 0.4 % of the area"):
        ms.solve_section(pleated_tube("Q4", True))


def test_a_web_that_starts_inside_the_wall_is_not_folded_as_a_whole():
    wall = patch(rectangle(0, 40, 0, 1), 40, 1, "Q4", STEEL)
    web = patch(lambda s, t: (20 + s, 1 - 10 * t), 1, 10, "Q4", STEEL)
    mesh = join(wall, replace(web, nodes=np.where(web.nodes[:, 1:] == 0, np.add(web.nodes, [0, 0.8]), web.nodes)))
    assert np.flatnonzero(check_mesh(mesh).folded).tolist() == [40]


def test_wall_follows_the_outer_surface_past_the_foot_of_a_web():
    mesh = webbed_box("Q4", True)
    x, y = mesh.centroids.T
    top = (y > 0.27) & (np.abs(x) < 0.9)
    assert wall_direction(mesh, top, "top", "") == pytest.approx(0, abs=1e-9)


def with_nodes(mesh, change):
    return replace(mesh, nodes=np.column_stack(change(*mesh.nodes.T)))


def swapped(mesh):
    elements = mesh.elements.copy()
    elements[465, :2] = elements[465, 1::-1]
    return replace(mesh, elements=elements)


def meshed_twice():
    mesh, face = square(count=9), patch(rectangle(1, 2, 1, 2), 3, 3, "Q4", STEEL)
    inner = (np.abs(face.nodes - 1.5) < 0.4).all(axis=1)
    return join(mesh, replace(face, nodes=face.nodes + 0.01 * inner[:, None]))


@pytest.mark.parametrize(
    ("mesh", "message"),
    [
        (swapped(square(count=30)), "element 465: is inverted: its edges cross, or its nodes are out of order"),
        (with_nodes(square(count=30), lambda x, y: (2 - np.abs(x - 2), y)), "overlaps element .* 33 % of the section"),
        (with_nodes(square(count=30), lambda x, y: (x, y + 30 * (np.hypot(x - 1, y - 1) < 1e-9))), "is inverted"),
        (meshed_twice(), "was a face meshed twice"),
    ],
)
@pytest.mark.parametrize("method", ["fast", "scikit-fem"])
def test_a_broken_fine_mesh_is_still_refused(mesh, message, method):
    with pytest.raises(ms.InputError, match=message):
        ms.solve_section(mesh, method)


def test_a_turned_section_has_the_turned_stiffness():
    mesh = lopsided()
    expected = transform(ms.solve_section(mesh).properties.stiffness, angle=-70)
    assert matrix_error(ms.solve_section(mesh.turned(70)).properties.stiffness, expected) < 1e-9


@pytest.mark.parametrize(("coordinate", "signs"), [("x", [-1, 1, 1, 1, -1, -1]), ("y", [1, -1, 1, -1, 1, -1])])
def test_a_mirrored_section_has_the_mirrored_stiffness(coordinate, signs):
    coupled = GLASS.stiffness + 5e8 * (1 - np.eye(6))
    mesh = replace(lopsided(), materials=(replace(GLASS, stiffness=coupled), STEEL))
    expected = ms.solve_section(mesh).properties.stiffness * np.outer(signs, signs)
    assert matrix_error(ms.solve_section(mesh.mirrored(coordinate)).properties.stiffness, expected) < 1e-9
