import warnings
from dataclasses import replace

import numpy as np
import pytest

from multiscale.errors import InputError, InputWarning
from multiscale.section.boundary import warn_of_open_seams
from multiscale.section.checks import check_mesh
from multiscale.section.refinement import with_mid_side_nodes
from tests.section.samples import STEEL, assert_same_section, lopsided
from validation.section.meshes import KINDS, join, patch, rectangle, ring


def square(kind="Q4", left=0, bottom=0, count=3):
    return patch(rectangle(left, left + 3, bottom, bottom + 3), count, count, kind, STEEL)


def labelled(mesh, **changes):
    mesh = replace(mesh, **changes)
    ids = {"element_ids": 100 + np.arange(len(mesh.elements)), "node_ids": 500 + np.arange(len(mesh.nodes))}
    return replace(mesh, source="wing.sg", **ids)


def changed(mesh, row, slots, nodes):
    elements = mesh.elements.copy()
    elements[row, slots] = nodes
    return labelled(mesh, elements=elements)


def moved(mesh, start, end):
    return labelled(mesh, nodes=np.where(np.isclose(mesh.nodes, start).all(axis=1)[:, None], end, mesh.nodes))


@pytest.mark.parametrize(
    ("mesh", "message"),
    [
        (labelled(join(square(), square(left=5, count=1))), "element 109: the mesh is in 2 pieces.* is disconnected"),
        (labelled(join(square(), square(left=3, bottom=3, count=1))), "element 109: .* hinged to the rest on node 515"),
        (labelled(join(square(), square(left=3), merge=False)), "element 109: .* merge coincident nodes"),
        (changed(square(), 4, [0, 1], square().elements[4, [1, 0]]), "element 104: is inverted"),
        (changed(square(), 4, 1, square().elements[4, 3]), "element 104: names one node twice"),
        (changed(square(), 8, slice(4), square().elements[0, :4]), "element 108: is a duplicate of element 100"),
        (moved(square("T3"), [1, 1], [2.2, 1.1]), "element 107: is inverted or overlaps element"),
        (moved(square("T3"), [1, 1], [1, 0]), "element 100: has no area"),
        (moved(square("Q8"), [1.5, 1], [1.5, 2.9]), "element 104: is inverted"),
        (changed(square("Q8"), 4, 4, -1), "element 10[34]: shares the edge .* but not its mid-side node"),
    ],
)
def test_broken_mesh_is_named_by_the_users_ids(mesh, message):
    with pytest.raises(InputError, match=f"wing.sg: {message}"):
        check_mesh(mesh)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"material": np.arange(9)}, "element 101: its material is not defined"),
        ({"fibre_angle": np.full(9, np.nan)}, "element 100: an angle is not finite"),
        ({"plane_angle": np.zeros(8)}, "plane_angle has shape"),
        ({"elements": square().elements + 1}, "element 108: a node is not defined"),
        ({"nodes": square().nodes + np.inf}, "node 500: a coordinate is not finite"),
    ],
)
def test_impossible_arrays_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        replace(labelled(square()), **changes)


def test_unused_nodes_change_nothing():
    mesh = lopsided()
    elements = np.where(mesh.elements < 0, -1, mesh.elements + 1)
    assert_same_section(mesh, replace(mesh, nodes=np.vstack([[1e6, 1e6], mesh.nodes]), elements=elements))


@pytest.mark.parametrize("kind", KINDS)
def test_centroids_and_added_mid_side_nodes(kind):
    mesh = square(kind, count=1)
    expected = [[2, 1], [1, 2]] if kind[0] == "T" else [[1.5, 1.5]]
    assert mesh.centroids == pytest.approx(np.array(expected))
    raised = with_mid_side_nodes(square(kind))
    check_mesh(raised)
    assert len(raised.nodes) == (49 if kind in ("T3", "T6", "Q9") else 40)


def test_slit_and_hanging_nodes_are_reported():
    with pytest.warns(InputWarning, match=r"wing.sg: node 5\d\d at \(0.9, .* so the section is slit"):
        warn_of_open_seams(labelled(patch(ring(0.9, 1), 12, 1, "Q8", STEEL)))
    with pytest.warns(InputWarning, match="slit"):
        warn_of_open_seams(join(square(), square(left=3, count=6)))
    with warnings.catch_warnings(action="error"):
        warn_of_open_seams(lopsided("T6", "Q8"))
        warn_of_open_seams(patch(rectangle(0, 1, 0, 1e-5), 4, 1, "Q8", STEEL))
