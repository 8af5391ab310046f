import numpy as np
import pytest

import multiscale as ms
from multiscale.blade.airfoils import Airfoil, AirfoilBlend
from multiscale.blade.contour import turns
from tests.blade.sections import areas
from tests.formats.windio.samples import described, tube


def pinched(thickness, depth, camber=0.03):
    """A NACA section whose last tenth is squeezed, until its sides cross by `depth` chords at the trailing edge."""
    points = ms.naca_airfoil(thickness, camber)
    gap = points[0, 1] - points[-1, 1]
    side = np.sign(len(points) // 2 - np.arange(len(points)))
    points[:, 1] -= side * (gap + depth) / 2 * np.clip((points[:, 0] - 0.9) / 0.1, 0, 1)
    return points


@pytest.mark.parametrize("slant", [0.0, 0.0006, 0.002])
def test_a_listed_base_is_told_from_the_side_however_it_slants(slant):
    points = ms.naca_airfoil(0.1)
    points[-1, 0] -= slant
    closed, open_ = (Airfoil.from_points("a", each) for each in (np.vstack([points, points[:1]]), points))
    assert all(np.array_equal(*pair) for pair in zip(closed.sides, open_.sides, strict=True))


@pytest.mark.parametrize("depth", [0.0003, 0.0015])
def test_sides_that_cross_a_little_are_parted(tmp_path, depth):
    meshes = []
    for points in pinched(0.18, depth), pinched(0.18, 0.0):
        document = tube(1)
        document["airfoils"][0]["coordinates"] = dict(zip("xy", points.T.tolist(), strict=True))
        meshes.append(ms.mesh_station(described(document, tmp_path), 0.5))
    assert areas(meshes[0]).sum() == pytest.approx(areas(meshes[1]).sum(), rel=0.005)
    assert ["parted" in " ".join(mesh.notes) for mesh in meshes] == [True, False]


def test_sides_that_cross_deeply_are_refused():
    with pytest.raises(ms.InputError, match="two sides cross"):
        AirfoilBlend.of([(0.0, Airfoil.from_points("a", pinched(0.18, 0.02)))])


def test_two_shapes_of_nearly_one_thickness_do_not_ruffle_the_blend():
    angle = np.linspace(0, 2 * np.pi, 101)
    circle = Airfoil.from_points("circle", np.column_stack([1 + np.cos(angle), np.sin(angle)]) / 2)
    thin = [Airfoil.from_points("a", ms.naca_airfoil(size, camber)) for size, camber in ((0.2101, 0.0), (0.21, 0.04))]
    blend = AirfoilBlend.of(list(zip([0, 0.5, 1], [circle, *thin], strict=True)))
    assert max(turns(side).max() for span in (0.1, 0.25, 0.4) for side in blend.at(span)) < np.radians(5)
