import warnings
from contextlib import suppress
from dataclasses import replace

import meshio
import numpy as np
import pytest

from multiscale.errors import InputError, InputWarning
from multiscale.formats.meshes.meshio_files import write_vtu
from multiscale.formats.reading.text import recorded_inputs
from multiscale.inputs.materials import stacked_stiffness
from multiscale.inputs.section import read_section, read_section_with_fabrics
from multiscale.laminate.layup import Laminate
from multiscale.laminate.materials import IN_PLANE, Material, Ply
from multiscale.section.solver import solve_section
from multiscale.study.section import ply_stresses
from tests.mutation import mutations
from tests.section.samples import EXAMPLES, GLASS, assert_same_section, lopsided
from validation.section.meshes import join, patch, rectangle, ring, tube

BOX = (EXAMPLES / "box_materials.yaml").read_text()
MATERIALS = """materials:
  glass: {E1: 40e9, E2: 10e9, E3: 9e9, G12: 4e9, G13: 4.5e9, G23: 3e9, nu12: .3, nu13: .27, nu23: .4, density: 1900}
  steel: {E: 200 GPa, nu: 0.25, density: 7.8 g/cm^3}
"""
PLY = Ply(40e9, 10e9, 4e9, 0.3, 0.42, 5e-4)


@pytest.fixture
def read(tmp_path):
    """Read a mesh file, or a mesh saved as VTU without its angles, with the given materials file."""

    def read_with(mesh, text, **fields):
        if not hasattr(mesh, "suffix"):
            write_vtu(tmp_path / "a.vtu", mesh, fields)
            grid = meshio.read(mesh := tmp_path / "a.vtu")
            del grid.cell_data["plane_angle"], grid.cell_data["fibre_angle"]
            grid.write(mesh)
        (tmp_path / "m.yaml").write_text(text)
        return read_section(mesh, tmp_path / "m.yaml")

    return read_with


def test_example_box():
    with recorded_inputs() as inputs, warnings.catch_warnings(action="error"):
        mesh, fabrics = read_section_with_fabrics(EXAMPLES / "box.msh", EXAMPLES / "box_materials.yaml")
    assert [path.name for path in inputs] == ["box.msh", "box_materials.yaml"]
    assert mesh.regions == ("skin", "cap", "core") and list(fabrics) == ["biax"]
    skin, caps, cores = 0.6 * 0.3 - 0.592 * 0.292, (0.592 + 0.56) * 0.016, (0.292 + 0.26) * 0.016
    assert solve_section(mesh).properties.mass_per_length == pytest.approx(1900 * (skin + caps) + 100 * cores)
    x, y = mesh.centroids[mesh.region == 0].T
    outward = np.select([y > 0.146, y < -0.146, x < 0], [0, 180, 90], 270)
    assert mesh.plane_angle[mesh.region == 0] % 360 == pytest.approx(outward)


def test_angles_from_fields(read):
    mesh = lopsided()
    regions = """regions:
      0: {material: glass, fibre_angle: 25, plane_angle: {field: theta}}
      1: {material: glass, fibre_angle: {field: phi}, plane_angle: {field: theta}}
      default: steel
    """
    assert_same_section(read(mesh, MATERIALS + regions, theta=mesh.plane_angle, phi=mesh.fibre_angle), mesh)


def test_our_own_vtu_needs_only_materials(read, tmp_path):
    write_vtu(tmp_path / "own.vtu", lopsided())
    text = MATERIALS + "region_field: material\nregions: {0: glass, 1: steel}"
    assert_same_section(read(tmp_path / "own.vtu", text), lopsided())


def test_wall_rule_follows_a_tube(read):
    mesh = tube(0.8, 1, 24, 3, "Q8", GLASS, 20.0)
    text = MATERIALS + "regions: {default: {material: glass, fibre_angle: 20, plane_angle: wall}}"
    assert_same_section(read(mesh, text), mesh)


def test_open_wall_needs_a_guide_line(read):
    mesh = patch(ring(0.9, 1, 180, 0), 4, 1, "Q8", GLASS)
    text = MATERIALS + "regions: {default: {material: glass, plane_angle: RULE}}"
    with pytest.raises(InputError, match="wall needs a closed section"):
        read(mesh, text.replace("RULE", "wall"))
    found = read(mesh, text.replace("RULE", "{along: [[-1, 0], [0, 1], [1, 0]]}"))
    assert found.plane_angle == pytest.approx([45, 45, -45, -45])


def test_wall_rule_warns_on_a_web(read):
    cells = [(x, y) for x in range(21) for y in range(9) if x in (0, 10, 20) or y in (0, 8)]
    mesh = join(*(patch(rectangle(x, x + 1, y, y + 1), 1, 1, "Q8", GLASS) for x, y in cells))
    web = [x == 10 and 0 < y < 8 for x, y in cells]
    mesh = replace(mesh, region=web, nodes=mesh.nodes / 10)
    wall = "{material: glass, plane_angle: wall}"
    with pytest.warns(InputWarning, match="regions.1.plane_angle: wall follows the outer surface"):
        read(mesh, f"{MATERIALS}regions: {{0: {wall}, 1: {wall}}}")


def test_materials_file_amends_a_vabs_file(read, tmp_path):
    text = "materials: {1: {fabric: {layup: '[0]s', ply: glass-epoxy}, tensile_strength: 900 MPa}}"
    mesh = read(EXAMPLES / "tube.sg", text)
    assert_same_section(mesh, read_section(EXAMPLES / "tube.sg"))
    assert mesh.materials[0].tensile_strength == 9e8
    assert list(read_section_with_fabrics(EXAMPLES / "tube.sg", tmp_path / "m.yaml")[1]) == ["material_1"]
    steel = "materials: {steel: {E: 200 GPa, nu: 0.25, density: 7800}}\n"
    mesh = read(EXAMPLES / "tube.sg", steel + "regions: {2: steel, layer_1: {fibre_angle: 5}}")
    assert [mesh.materials[index].name for index in mesh.material[[0, -1]]] == ["material_1", "steel"]
    assert mesh.fibre_angle[[0, -1]].tolist() == [5, -45]
    with pytest.raises(InputError, match=r"materials\.steel: no region uses it"):
        read(EXAMPLES / "tube.sg", steel)
    with pytest.raises(InputError, match="length_unit: scales only the nodes"):
        read(EXAMPLES / "tube.sg", "length_unit: mm")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("  skin:", "  skinn:", "regions.skinn: the mesh has no such region; did you mean 'skin'"),
        ("core: foam", "core: fome", "regions.core.material: the file has no material 'fome'"),
        ("  core: foam", "", r"element 21 of .*box.msh has no material .*list its region \(core, 3\)"),
        ("core: foam", "core: foam\n  1: foam", "regions.1: element 11 is also in region skin"),
        ("biax, plane_angle: wall", "biax", "regions.skin.plane_angle: is needed for an anisotropic material"),
        ("fibre_angle: 10", "fibre_angle: {field: theta}", "the mesh has no cell field 'theta'"),
        ("fibre_angle: 10", "fiber_angle: 10", "unknown key; did you mean 'fibre_angle'"),
        ("plane_angle: wall}\n  cap", "plane_angle: wal}\n  cap", "regions.skin.plane_angle: .*'wall'"),
        ("    G23: 3.5 GPa\n", "", "materials.unidirectional: lacks G23"),
        ("nu: 0.3, density: 100", "nu: 0.3", "materials.foam: needs a density"),
        ("nu: 0.3,", "nu: 0.7,", "materials.foam: .*nu must lie"),
        ("[45/-45]s", "[45/x]s", "materials.biax: "),
    ],
)
def test_bad_materials_file_names_the_key(read, old, new, message):
    with pytest.raises(InputError, match=f"m.yaml: .*{message}"):
        read(EXAMPLES / "box.msh", BOX.replace(old, new))


def test_mesh_in_millimetres_is_suspected(read):
    with pytest.warns(InputWarning, match="length_unit: is not given, so .* is 600 m wide"):
        read(EXAMPLES / "box.msh", BOX.replace("length_unit: mm", ""))


def test_mutated_materials_give_a_result_or_our_error(tmp_path):
    for mutant in mutations(BOX.encode(), 80, seed=2):
        (tmp_path / "m.yaml").write_bytes(mutant)
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            assert np.isfinite(solve_section(read_section(EXAMPLES / "box.msh", tmp_path / "m.yaml")).stress).all()


def test_stacked_stiffness_meets_lamination_theory():
    laminate = Laminate.from_layup("[0/30/90]s", PLY)
    stiffness = stacked_stiffness(laminate)
    in_plane = np.linalg.inv(np.linalg.inv(stiffness)[np.ix_(IN_PLANE, IN_PLANE)])
    assert in_plane == pytest.approx(laminate.stiffness)
    assert stacked_stiffness(Laminate.from_layup("[0]s", PLY)) == pytest.approx(PLY.solid_stiffness, abs=1)
    in_series = 2 / (1 / PLY.G12 + 1 / PLY.G23)
    assert np.diag(stacked_stiffness(Laminate.from_layup("[0/90]s", PLY)))[3:5] == pytest.approx([in_series] * 2)


def test_ply_stresses_equal_those_of_plies_meshed_one_by_one():
    from multiscale.damage.fabric import Fabric

    fabric, forces = Fabric("[30/-60]s", PLY), [2e3, 0, 1e4, 3e3, 0, 5e3]
    smeared = tube(0.998, 1, 24, 1, "Q8", Material("fabric", stacked_stiffness(fabric.laminate), 1))
    found = ply_stresses(solve_section(smeared), forces, {"fabric": fabric})["fabric"]
    ply = Material("ply", PLY.solid_stiffness, 1)
    layers = [(0.998, 0.9985, 30), (0.9985, 0.9995, -60), (0.9995, 1, 30)]
    resolved = solve_section(join(*(patch(ring(a, b), 24, 1, "Q8", ply, angle) for a, b, angle in layers)))
    stress = (resolved.stress[:, IN_PLANE] @ forces).reshape(3, 24, 3)
    assert found.angles.tolist() == [-60, 30]
    expected = np.stack([stress[1], (stress[0] + stress[2]) / 2], axis=1)
    assert np.abs(found.stress - expected).max() < 2e-3 * np.abs(expected).max()
