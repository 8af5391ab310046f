"""Small files, each with a trait of meshes that other programs write."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import multiscale as ms
from multiscale.cli.section import command
from multiscale.errors import recorded_warnings
from multiscale.section.boundary import wall_direction
from tests.section.samples import assert_same_section
from validation.harness import reference_path
from validation.section.vabs import matrix_error

CASES = Path(__file__).parent / "cases"
pytestmark = pytest.mark.filterwarnings("ignore::multiscale.InputWarning")


def saved(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


@pytest.mark.parametrize("method", ["fast", "scikit-fem"])
@pytest.mark.parametrize(
    ("name", "EA", "mass", "note"),
    [
        ("abaqus-orientation/bar.inp", 6e7, 24, "*ORIENTATION cards are not used"),
        ("abaqus-warpf2d4/bar.inp", 6e7, 24, ""),
        ("becas-poisson/section", 2.2e7, 3.7, "nu13 and nu23 are lowered from 0.56 and 0.56"),
        ("web-shares-shell-edge/section", 5.45e7, 4.905, "three or more elements, as where a web's foot"),
        ("folded-sliver/section", 4.015e7, 3.6135, "folded elements, 1 of 3"),
        ("other-formats/opensg.yaml", 3e7, 12, ""),
    ],
)
def test_case_gives_its_value(name, EA, mass, note, method):
    materials = (CASES / name).with_name("materials.yaml")
    with recorded_warnings() as warned:
        mesh = ms.read_section(CASES / name, materials if materials.exists() else None)
    found = ms.solve_section(mesh, method).properties
    assert (found.EA, found.mass_per_length) == pytest.approx((EA, mass), rel=1e-5)
    assert len(mesh.notes) == bool(note) and note in "".join(mesh.notes)
    assert warned == (list(mesh.notes) if "folded" in name else [])


def test_a_folded_element_is_in_no_peak(capsys):
    sliver, forces = CASES / "folded-sliver/section", (0, 0, 0, 0, 0, 1.0)
    command(sliver, forces=forces, as_json=True)
    result = json.loads(capsys.readouterr().out)
    assert result["folded_elements"] == [3]
    command(sliver, forces=forces)
    low, high = ([float(word) for word in line.split()[-6:]] for line in capsys.readouterr().out.splitlines()[-2:])
    stress = np.array(result["elements"]["stress"])
    assert np.array([low, high]) == pytest.approx(np.sort(stress[:2], axis=0), rel=1e-4)
    assert np.abs(stress[2]).max() > np.abs(stress[:2]).max()


@pytest.fixture
def hopeless(tmp_path):
    folder = shutil.copytree(CASES / "becas-poisson/section", tmp_path / "section")
    saved(folder, "MATPROPS.in", "1e10 1e10 1e10 4e9 4e9 4e9 0.9 0.9 0.9 1850\n0 0 0 0 0 0 0 0 0 0\n")
    return folder


@pytest.mark.parametrize(
    "text",
    ["materials: {1: {E: 5e9, nu: 0.3}}", "materials: {new: {E: 5e9, nu: 0.3, density: 1850}}\nregions: {1: new}"],
)
def test_a_materials_file_replaces_an_impossible_material(hopeless, text):
    mesh = ms.read_section(hopeless, saved(hopeless, "m.yaml", text))
    found = ms.solve_section(mesh).properties
    assert (found.EA, found.mass_per_length, mesh.notes) == (pytest.approx(1e7), pytest.approx(3.7), ())


def test_an_impossible_material_matters_only_where_it_is_used(hopeless):
    for materials in (None, saved(hopeless, "m.yaml", "materials: {1: {density: 5}}")):
        with pytest.raises(ms.InputError, match=r"MATPROPS.in: line 1: .*material_1 other constants with --materials"):
            ms.read_section(hopeless, materials)
    saved(hopeless, "MATPROPS.in", "0 0 0 0 0 0 0 0 0 0\n1e10 1e10 1e10 4e9 4e9 4e9 0.2 0.2 0.2 1850\n")
    saved(hopeless, "EMAT.in", "1 2 0 0\n2 2 0 0\n")
    mesh = ms.read_section(hopeless)
    assert [material.name for material in mesh.materials] == ["material_2"]
    assert pytest.approx(2e7) == ms.solve_section(mesh).properties.EA


def test_a_folder_of_becas_folders_names_one(hopeless):
    with pytest.raises(ms.InputError, match=r"It has 1 such folders; name one, such as .*section"):
        ms.read_section(hopeless.parent)


def test_a_chord_along_x_warns_and_a_key_turns_it(tmp_path):
    folder = shutil.copytree(CASES / "mesh-chord-along-x", tmp_path / "case")
    text = (folder / "study.yaml").read_text()
    saved(folder, "all.yaml", text.replace("  length", "  turn: 90\n  length"))
    saved(folder, "each.yaml", text.replace("box.msh", "box.msh, mirror: y, turn: 90"))
    saved(folder, "meant.yaml", text.replace("box.msh", "box.msh, turn: 0"))
    deflection = {}
    for name in ("study", "turned", "all", "each", "meant"):
        with recorded_warnings() as warned:
            study = ms.read_study(folder / f"{name}.yaml")
        assert sum("chord seems to lie along x" in text for text in warned) == (name == "study")
        deflection[name] = ms.run_study(replace(study, fatigue=None, crack_sweep=[0])).sweep.tip_deflection[0]
    assert deflection["all"] == pytest.approx(deflection["turned"]) == deflection["each"]
    assert deflection["meant"] == deflection["study"] < deflection["all"] / 10


def test_a_leading_edge_towards_y_warns(tmp_path):
    blade = ms.read_windio(Path(__file__).parents[3] / "blades/glass34/blade.yaml")
    ms.export_section(ms.mesh_station(blade, 0.6).mirrored("y"), "vabs", tmp_path / "a.sg")
    text = "blade: {length: 9, KEY sections: [{span: 0, mesh: a.sg}, {span: 1, mesh: a.sg}]}\ncrack_sweep: [0]\n"
    text += "test_load: {point_forces: [{span: 1, force: [1, 0, 0]}]}\n"
    text += "fabrics: {material_1: {layup: '[45/-45]s', ply: glass-epoxy}}"
    for key, count in ("", 1), ("mirror: y,", 0):
        with recorded_warnings() as warned:
            study = ms.read_study(saved(tmp_path, "study.yaml", text.replace("KEY", key)))
        assert sum("y seems to run to the leading edge" in text for text in warned) == count
    assert_same_section(study.blade.sections[0], ms.mesh_station(blade, 0.6))


def test_b3p_section_solves_alike_in_both_solvers(tmp_path):
    text = "materials: {glass: {E: 20e9, nu: 0.3, density: 1800}}\nregions: {default: glass}"
    mesh = ms.read_section(reference_path("sections/b3p/msec_25000.xdmf"), saved(tmp_path, "m.yaml", text))
    fast, plain = (ms.solve_section(mesh, method) for method in ("fast", "scikit-fem"))
    assert matrix_error(fast.properties.stiffness, plain.properties.stiffness) < 1e-9
    assert pytest.approx(20e9 * fast.area.sum(), rel=1e-3) == fast.properties.EA
    assert fast.folded.sum() == 4


def test_abaqus_airfoil_has_the_plane_angles_of_its_vabs_file(tmp_path):
    text = "materials: {al: {E: 70e9, nu: 0.3, density: 2700}}\n"
    text += "regions: {default: {material: al, plane_angle: {field: orientation}}}"
    mesh = ms.read_section(reference_path("sections/sg2_airfoil/sg2_airfoil.inp"), saved(tmp_path, "m.yaml", text))
    vabs = ms.read_section(reference_path("sections/sg2_airfoil/sg2_airfoil.sg"))
    # The VABS file has lost the angles' signs. Those read here follow the wall.
    assert np.abs(mesh.plane_angle[np.argsort(mesh.element_ids)]) == pytest.approx(vabs.plane_angle, abs=1e-6)
    shell = mesh.plane_angle != 0
    assert np.median(np.abs(np.sin(np.radians(mesh.plane_angle[shell] - wall_direction(mesh, shell, "", ""))))) < 0.005
    solution = ms.solve_section(mesh)
    assert pytest.approx(70e9 * solution.area.sum()) == solution.properties.EA
