from dataclasses import replace

import numpy as np
import pytest

import multiscale as ms
from tests.simulation.tubes import AREA, LENGTH, assert_same, tube_blade, write_study

OWN = 1900 * AREA * LENGTH
STUDY = """\
blade: tube.yaml
stations: 2
mesh: {density: 0.5}
test_load: {gravity: [9.81, 0, 0]}
added_mass:
  points: [{span: 0.7, mass: 0.8 t}]
  distributed: [{span: [0, 1], mass_per_length: [12, 2 kg/m]}]
"""


def test_added_mass_goes_from_the_file_through_the_archive_to_an_export(cli, tmp_path):
    path, archive = write_study(tmp_path, STUDY), tmp_path / "run.h5"
    study = ms.read_study(path)
    result = ms.run_study(study, archive)
    assert result.total_mass == pytest.approx(OWN + 940, rel=2e-3)
    assert any("940 kg are added mass" in note for note in result.notes)
    assert_same(ms.open_archive(archive), result)

    shown = cli("blade", path, "--json").json
    assert [shown["mass"], shown["added_mass"]] == pytest.approx([result.total_mass, 940])
    assert shown["frequencies"] == pytest.approx(result.intact.frequencies[0])
    assert "not by options" in cli("blade", path, "--stations", 5).err

    assert cli("export", archive, "csv", "-o", tmp_path / "out.csv").code == 0
    table = np.genfromtxt(tmp_path / "out.csv", delimiter=",", names=True)
    assert np.trapezoid(table["M11"], table["z"]) == pytest.approx(result.total_mass)


def test_a_changed_added_mass_refuses_a_resume(tmp_path):
    study = ms.Study(blade=tube_blade(stations=2), test_load=ms.BeamLoads())
    heavy = replace(study, added_mass=ms.AddedMass([ms.PointMass(0.5, 10)]))
    ms.run_study(heavy, tmp_path / "run.h5")
    assert ms.run_study(heavy, tmp_path / "run.h5", resume=True).finished
    for other in (study, replace(study, added_mass=ms.AddedMass([ms.PointMass(0.5, 11)]))):
        with pytest.raises(ms.InputError, match="changed: `added_mass`"):
            ms.run_study(other, tmp_path / "run.h5", resume=True)


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ("0.8 t", "8 kN", r"added_mass.points\[0\].mass"),
        ("0.8 t", "-5", r"added_mass.points\[0\].mass"),
        ("[12, 2 kg/m]", "[12]", r"added_mass.*distributed\[0\].*expected 2"),
    ],
)
def test_bad_added_mass_names_its_place(tmp_path, right, wrong, words):
    with pytest.raises(ms.InputError, match=words):
        ms.read_study(write_study(tmp_path, STUDY.replace(right, wrong)))
