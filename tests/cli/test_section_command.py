import shutil

import meshio
import numpy as np
import pytest

from multiscale.errors import InputError
from multiscale.report.figures.section import plot_section
from tests.section.samples import EXAMPLES, lopsided

BOX = [EXAMPLES / "box.msh", "--materials", EXAMPLES / "box_materials.yaml"]


def test_json_of_a_vabs_file(cli):
    result = cli("section", EXAMPLES / "tube.sg", "--json").json
    assert np.shape(result["stiffness"]) == np.shape(result["mass"]) == (6, 6)
    assert result["mass"][0][0] == pytest.approx(1900 * np.pi * (0.1**2 - 0.09**2), rel=1e-4)
    for name in "shear_centre", "elastic_centre", "mass_centre":
        assert result[name] == pytest.approx([0, 0], abs=1e-8)


def test_forces_give_stresses_a_picture_and_fields(cli, tmp_path):
    outputs = ["--plot", tmp_path / "a.png", "--export", "vtu", "-o", tmp_path / "a.vtu"]
    result = cli("section", *BOX, "--forces", 0, 0, 0, "-5e4", 0, 0, *outputs, "--json").json
    elements, biax = result["elements"], result["plies"]["biax"]
    axial, y = np.array(elements["section_stress"])[:, 2], np.array(elements["centroid"])[:, 1]
    assert (axial * y < 0).all()
    assert biax["angles"] == [-45, 45] and np.shape(biax["stress"]) == (32, 2, 3)
    fields = meshio.read(tmp_path / "a.vtu").cell_data
    assert fields["stress"][0].tolist() == elements["stress"]
    assert fields["ply_stress_45"][0][biax["id"][0] - 1].tolist() == biax["stress"][0][1]
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_tables(cli):
    out = cli("section", *BOX, "--forces", 0, 0, 1e4, 0, 0, 0).out
    assert "shear_centre    (0, 0) m" in out and "biax -45" in out


@pytest.mark.parametrize("format", ["vabs", "becas"])
def test_export_reads_back(cli, tmp_path, format):
    before = cli("section", *BOX, "--export", format, "-o", tmp_path / "out", "--json").json
    after = cli("section", tmp_path / "out", "--json").json
    assert after["GJ"] == pytest.approx(before["GJ"], rel=1e-10)
    assert "overwrite an input" in cli("section", tmp_path / "out", "--export", format, "-o", tmp_path / "out").err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.sg"], "missing.sg: no such file"),
        (["."], "has no N2D.in"),
        (["tube.sg", "--forces", "nan", 0, 0, 0, 0, 0], "six finite numbers"),
        (["tube.sg", "--export", "vab", "-o", "a"], "did you mean 'vabs'"),
        (["tube.sg", "--export", "vabs"], "with -o"),
        (["tube.sg", "-o", "a"], "choose a format"),
        (["tube.sg", "--export", "vabs", "-o", "no/a"], "does not exist"),
        (["tube.sg", "--export", "becas", "-o", "tube.sg"], "overwrite an input"),
        (["tube.sg", "--plot", "a.doc"], "must end in"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / "tube.sg", tmp_path)
    outcome = cli("section", *arguments)
    assert (outcome.code, outcome.out) == (2, "") and message in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["tube.sg"]


def test_plot_names_regions_and_draws_large_values_last():
    mesh = lopsided("T6", "Q8")
    assert [text.get_text() for text in plot_section(mesh).get_legend().get_texts()] == list(mesh.regions)
    values = np.where(mesh.region == 0, np.nan, -mesh.centroids[:, 1])
    drawn = plot_section(mesh, values).collections[0].get_array()
    assert drawn.mask[0] and abs(drawn[-1]) == np.nanmax(np.abs(values))
    turned = plot_section(mesh, across="y")
    assert turned.get_xlabel() == "y (m)" and turned.dataLim.width == pytest.approx(1.2, abs=0.01)
    with pytest.raises(InputError, match="values has shape"):
        plot_section(mesh, values[1:])
