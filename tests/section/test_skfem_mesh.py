from dataclasses import replace

import numpy as np
import pytest
import skfem

import multiscale as ms
from tests.section.samples import GLASS, STEEL, assert_same_section, lopsided, shuffled
from validation.section.meshes import join, patch, rectangle, ring

FOAM = ms.Material.isotropic("foam", E=1e9, nu=0.25, density=100)
HALVES = {"low": lambda x: x[1] < 0.5, "high": lambda x: x[1] > 0.5}


def square(kind=skfem.MeshQuad2):
    linear = skfem.MeshTri1 if issubclass(kind, skfem.MeshTri1) else skfem.MeshQuad1
    return kind.from_mesh(linear().refined(2)).with_subdomains(HALVES)


def back_again(section):
    mesh, index = ms.to_skfem(section, return_index=True)
    materials = {
        name: section.materials[section.material[index[members[0]]]] for name, members in mesh.subdomains.items()
    }
    return mesh, ms.from_skfem(mesh, materials, section.fibre_angle[index], section.plane_angle[index])


def named(section):
    return replace(section, regions=tuple(f"part {index}" for index in range(len(section.regions))))


@pytest.mark.filterwarnings("ignore:.*linear elements lock")
@pytest.mark.parametrize("kind", [skfem.MeshTri1, skfem.MeshTri2, skfem.MeshQuad1, skfem.MeshQuad2])
def test_subdomains_get_their_materials(kind):
    found = ms.solve_section(ms.from_skfem(square(kind), {"high": FOAM, "low": STEEL})).properties
    assert (found.EA, found.mass_per_length) == pytest.approx((100.5e9, 3950))
    assert found.elastic_centre == pytest.approx([0.5, (200 * 0.25 + 0.75) / 201], abs=1e-3)


def test_a_curved_mesh_stays_curved():
    solution = ms.solve_section(ms.from_skfem(skfem.MeshTri2.init_circle(3), STEEL))
    assert pytest.approx(80e9 * np.pi / 2, rel=1e-4) == solution.properties.GJ


@pytest.mark.parametrize(
    ("kind", "expected"),
    [("T3", skfem.MeshTri1), ("T6", skfem.MeshTri2), ("Q4", skfem.MeshQuad1), ("Q9", skfem.MeshQuad2)],
)
def test_a_section_comes_back_the_same(kind, expected):
    section = named(shuffled(lopsided(kind))[0])
    mesh, again = back_again(section)
    assert type(mesh) is expected and list(mesh.subdomains) == list(section.regions)
    assert_same_section(again, section)


@pytest.mark.parametrize("kinds", [("Q8",), ("Q6",), ("Q4", "T3"), ("Q8", "T6"), ("Q6", "Q4")])
def test_any_section_keeps_the_area_of_each_element(kinds):
    section = named(shuffled(lopsided(*kinds))[0])
    mesh, index = ms.to_skfem(section, return_index=True)
    assert isinstance(mesh, skfem.MeshTri1) == section.is_triangle.any()
    areas = skfem.Basis(mesh, mesh.elem(), intorder=5).dx.sum(axis=1)
    assert np.bincount(index, areas) == pytest.approx(ms.solve_section(section).area, rel=1e-10)
    assert (section.region[index[mesh.subdomains["part 1"]]] == 1).all()
    assert (
        pytest.approx(ms.solve_section(section).properties.EA, rel=0.02)
        == ms.solve_section(back_again(section)[1]).properties.EA
    )


def test_a_quadrilateral_that_is_not_convex_is_cut_inside():
    section = join(patch(rectangle(0, 1, 0, 1), 1, 1, "Q4", STEEL), patch(rectangle(-1, 0, 0, 1), 1, 1, "T3", STEEL))
    dented = np.where((section.nodes == [1, 0]).all(axis=1)[:, None], [0.45, 0.55], section.nodes)
    mesh = ms.to_skfem(replace(section, nodes=dented))
    assert skfem.Basis(mesh, mesh.elem()).dx.sum() == pytest.approx(1.45)


def test_the_wall_rule_turns_the_normal_outward():
    section = join(patch(ring(0.9, 1.0), 24, 1, "Q9", GLASS, 20.0))
    assert_same_section(ms.from_skfem(ms.to_skfem(section), GLASS, 20, "wall"), section)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"mesh": skfem.MeshTet()}, "not MeshTet1"),
        ({"materials": {"low": "steel"}}, "expected a Material"),
        ({"materials": {"lwo": STEEL}}, "no subdomain 'lwo'; did you mean 'low'"),
        ({"materials": {"low": STEEL}}, "has none.*subdomains left: high"),
        ({"materials": {"low": STEEL, "high": replace(FOAM, name="steel")}}, "have one name"),
        ({"mesh": square().with_subdomains({"high": lambda x: x[1] > 0.25})}, "is in both low and high"),
        ({"plane_angle": None}, "plane_angle of high: is needed"),
        ({"plane_angle": "wall"}, "wall needs a closed section"),
        ({"plane_angle": {"middle": 0}}, "'middle' is none of the regions"),
        ({"fibre_angle": [1, 2]}, "one number or 16"),
        ({"fibre_angle": np.nan}, "not finite"),
    ],
)
def test_bad_input_is_named(arguments, words):
    sound = {"mesh": square(), "materials": {"low": STEEL, "high": GLASS}, "plane_angle": {"high": 0}}
    with pytest.raises(ms.InputError, match=words):
        ms.from_skfem(**(sound | arguments))


def test_one_material_keeps_the_subdomains_as_regions():
    section = ms.from_skfem(square(), GLASS, fibre_angle={"high": 30}, plane_angle=0)
    assert section.regions == ("low", "high") and set(section.fibre_angle[section.region == 1]) == {30}


@pytest.mark.parametrize("function", [ms.solve_section, ms.to_skfem])
def test_a_scikit_fem_mesh_in_place_of_a_section_is_shown_the_way(function):
    with pytest.raises(ms.InputError, match="not MeshQuad2; from_skfem"):
        function(square())
