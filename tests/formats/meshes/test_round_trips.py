from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np
import pytest

import multiscale as ms
from tests.section.samples import EXAMPLES, GLASS, STEEL, assert_same_section, lopsided, shuffled
from validation.section.flawed_meshes import pleated_tube, webbed_box
from validation.section.meshes import KINDS

NAMES = {"vabs": "a.sg", "becas": "a", "vtu": "a.vtu"}
pytestmark = pytest.mark.filterwarnings("ignore:.*(linear elements lock|folded elements)")


@pytest.fixture(scope="module")
def sections():
    blade = ms.read_windio(Path(__file__).parents[3] / "blades/glass34/blade.yaml")
    own = [ms.read_section(EXAMPLES / "box.msh", EXAMPLES / "box_materials.yaml")]
    return [
        *(ms.mesh_station(blade, span) for span in (0, 0.3, 1)),
        *own,
        pleated_tube("Q8", True),
        webbed_box("Q4", True),
    ]


@pytest.mark.parametrize("format", NAMES)
def test_blade_sections_and_flawed_meshes_read_back_the_same(tmp_path, sections, format):
    for mesh in sections:
        ms.export_section(mesh, format, tmp_path / NAMES[format])
        assert_same_section(ms.read_section(tmp_path / NAMES[format]), mesh)


@pytest.mark.parametrize("kinds", [*((kind, kind) for kind in KINDS), ("T6", "Q8")])
def test_vtu_holds_the_whole_section(tmp_path, kinds):
    glass = replace(GLASS, name='glas "ø" <1>', stiffness=GLASS.stiffness + 1e8, tensile_strength=6e8)
    mesh = replace(shuffled(lopsided(*kinds))[0], materials=(glass, STEEL), regions=("top & side", "b: 100%", "3"))
    ms.export_section(mesh, "vtu", tmp_path / "a.vtu")
    found = ms.read_section(tmp_path / "a.vtu")
    assert_same_section(found, mesh)
    assert (found.regions, found.notes) == (mesh.regions, ())
    assert [(each.name, each.tensile_strength) for each in found.materials] == [(glass.name, 6e8), ("steel", None)]
    density = np.concatenate(meshio.read(tmp_path / "a.vtu").cell_data["density"])
    assert np.array_equal(density, np.array([1900, 7800])[mesh.material])


@pytest.mark.parametrize(
    "text",
    [
        "materials: {glass: {E: 200e9, nu: 0.25, density: 7800}}",
        "regions: {part_1: steel, part_2: steel}",
        "materials: {s: {E: 200e9, nu: 0.25, density: 7800}}\nregions: {0: s, 1: s, 2: s}",
    ],
)
def test_a_materials_file_changes_a_vtu_file_by_name_or_number(tmp_path, text):
    ms.export_section(lopsided(), "vtu", tmp_path / "a.vtu")
    (tmp_path / "m.yaml").write_text(text)
    found = ms.read_section(tmp_path / "a.vtu", tmp_path / "m.yaml")
    assert_same_section(found, replace(lopsided(), materials=(STEEL, STEEL)))
