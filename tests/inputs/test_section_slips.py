"""Section input that can be solved but looks mistaken, whichever file it comes from."""

import warnings

import pytest
import yaml

import multiscale as ms
from multiscale.formats.meshes.section_file import export_section
from multiscale.inputs.meshed_blade import MeshedBladeSpec

pytestmark = pytest.mark.filterwarnings("ignore:.*linear elements lock")
RESIN = {"name": "resin", "E": 3e9, "nu": 0.35, "rho": 1200}
UD = {"name": "resin", "E": [40e9, 10e9, 9e9], "G": [4e9] * 3, "nu": [0.3] * 3, "rho": 1900}
ABAQUS = "*Node\n1, , \n2, 0.1,\n3, 0.1, 0.2\n4, , 0.2\n*Element, type=CPS4, elset=all\n1, 1, 2, 3, 4\n"


def saved(path, content):
    path.write_text(content if isinstance(content, str) else yaml.safe_dump(content))
    return path


def opensg(folder, *materials, sets=("resin",), nodes=((0, 0), (0.1, 0), (0.1, 0.1), (0, 0.1)), **more):
    content = {"nodes": [list(node) for node in nodes], "elements": [[1, 2, 3, 4]], "materials": list(materials)}
    content["sets"] = {"element": [{"name": name, "labels": [1]} for name in sets]}
    return saved(folder / "a.yaml", content | more)


def warned(function, *arguments):
    with warnings.catch_warnings(record=True, action="always") as caught:
        function(*arguments)
    return " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize("format", ["opensg", "vabs", "becas", "vtu"])
@pytest.mark.parametrize(
    ("change", "message"),
    [({"G": [4e12] * 3}, "100 times the greatest E"), ({"G": [3e6] * 3}, "1/3000 of"), ({"rho": 1.9}, "g/cm^3")],
)
def test_unlikely_constants_of_a_mesh_file(tmp_path, format, change, message):
    path = opensg(tmp_path, UD | change)
    if format != "opensg":
        with warnings.catch_warnings(action="ignore"):
            export_section(ms.read_section(path), format, path := tmp_path / f"a.{format}")
    assert message in warned(ms.read_section, path)


def test_typed_constants_are_in_si_and_abaqus_blanks_are_zero(tmp_path):
    mesh = saved(tmp_path / "a.inp", ABAQUS)

    def materials(density):
        foam = {"E": 1e8, "nu": 0.3, "density": density}
        return saved(tmp_path / "m.yaml", {"materials": {"foam": foam}, "regions": {"all": "foam"}})

    assert "g/cm^3" in warned(ms.read_section, mesh, materials(0.12))
    assert not warned(ms.read_section, mesh, materials(120))
    section = ms.read_section(mesh, materials(120))
    assert section.nodes.tolist() == [[0, 0], [0.1, 0], [0.1, 0.2], [0, 0.2]]
    assert "line 2: coordinates that are left out are 0" in section.notes[0]


def blade_warnings(folder, **keys):
    sections = [{"span": span, "mesh": "a.yaml"} for span in (0, 1)]
    return warned(MeshedBladeSpec(length=10, sections=sections, **keys).build, folder)


@pytest.mark.parametrize(("change", "message"), [({"E": 3e3, "rho": 1.2e-9}, "in MPa?"), ({"rho": 1}, "g/cm^3")])
def test_other_units_serve_a_section_but_not_a_blade(tmp_path, change, message):
    assert not warned(ms.read_section, opensg(tmp_path, RESIN | change))
    assert message in blade_warnings(tmp_path)


def test_only_a_turn_says_how_a_mesh_lies(tmp_path):
    opensg(tmp_path, RESIN, nodes=((0, 0), (1, 0), (1, 0.2), (0, 0.2)))
    for keys in {"mirror": "x"}, {"mirror": "y"}, {"turn": 180}:
        assert "chord seems to lie along x" in blade_warnings(tmp_path, **keys)
    assert not blade_warnings(tmp_path, mirror="y", turn=90) + blade_warnings(tmp_path, mirror="y", turn=0)
    opensg(tmp_path, RESIN, nodes=((-0.1, 0), (0.1, 0), (0.01, 1), (-0.01, 1)))
    assert "`mirror: y` that has reversed it" in blade_warnings(tmp_path, mirror="y")
    assert not blade_warnings(tmp_path, mirror="x")


def test_unknown_opensg_keys(tmp_path):
    with pytest.raises(ms.InputError, match="materials: resin: unknown key 'Angle'; did you mean 'angle'"):
        ms.read_section(opensg(tmp_path, UD | {"Angle": 45}))
    with pytest.raises(ms.InputError, match="did you mean 'elementOrientations'"):
        ms.read_section(opensg(tmp_path, UD, element_orientations=[[0, 0, 1, 1, 0, 0, 0, 1, 0]]))
    assert "unknown key 'theta' is ignored" in warned(ms.read_section, opensg(tmp_path, UD | {"theta": 45}))


def test_what_is_assumed_of_an_opensg_file_is_noted(tmp_path):
    assert ms.read_section(opensg(tmp_path, RESIN)).notes == ()
    assert "axes 1, 2 and 3 of resin lie along z, x and y" in ms.read_section(opensg(tmp_path, UD)).notes[0]
    assert "'skin' is of 'resin'" in ms.read_section(opensg(tmp_path, RESIN, sets=["skin"])).notes[0]
    mesh = ms.read_section(opensg(tmp_path, UD | {"name": "ud"}, RESIN, sets=["all", "resin"]))
    assert mesh.regions == ("resin",) and mesh.materials[mesh.material[0]].name == "resin" and "'all'" in mesh.notes[0]


def test_sets_paired_against_their_names_are_warned_of(tmp_path):
    sets = {"element": [{"name": "resn", "labels": [1]}, {"name": "ud", "labels": []}]}
    content = yaml.safe_load(opensg(tmp_path, UD | {"name": "ud"}, RESIN).read_text()) | {"sets": sets}
    assert "'resn' is of 'ud'" in warned(ms.read_section, saved(tmp_path / "a.yaml", content))


def test_a_large_change_is_written_without_an_exponent(tmp_path):
    soft = UD | {"G": [3e8] * 3}
    path = opensg(tmp_path, soft, elementOrientations=[[0, 0.5, 0.866, 1, 0, 0, 0, 0.866, -0.5]])
    assert "by +2500 %" in warned(ms.read_section, path)


def test_json_holds_the_warnings_of_reading_and_solving(cli, tmp_path):
    path = opensg(tmp_path, {"name": "resin", "E": 3e9, "nu": 0.35}, nodes=((0, 0), (1, 0), (1.6, 0.3), (0.2, 0.2)))
    result = cli("section", path, "--json").json
    assert ["no density" in text for text in result["warnings"]] == [True, False]
    assert "elements lock" in result["warnings"][1] and result["notes"] == result["warnings"]


def test_errors_come_alone(cli, tmp_path):
    path = saved(tmp_path / "a.xml", '<cross_section name="a"><include/></cross_section>')
    assert cli("section", path).err.startswith(f"error: {path}: is PreVABS input")
    refused = cli("section", path, "--method", "foo")
    assert (refused.code, refused.err) == (2, "error: --method: unknown solver 'foo'; choose fast or scikit-fem\n")
