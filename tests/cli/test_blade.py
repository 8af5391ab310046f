import re
import runpy
from pathlib import Path

import numpy as np
import pytest

from tests.formats.windio.samples import LENGTH, WALL, saved, tube

GLASS34 = Path(__file__).parents[2] / "blades" / "glass34"


def test_json_holds_the_lists_along_the_span(cli, tmp_path):
    result = cli("blade", saved(tube(2), tmp_path), "--stations", 3, "--json").json
    assert result["span"] == [0, 0.5, 1]
    assert result["mass"] == pytest.approx(1900 * np.pi * (1 - (1 - WALL) ** 2) * LENGTH, rel=1e-3)
    assert np.shape(result["stiffness"]) == (3, 6, 6)
    assert np.shape([result[key] for key in ("mass_per_length", "EA", "EI_flap", "EI_edge", "GJ")]) == (5, 3)
    assert result["frequencies"] == sorted(result["frequencies"])


def test_the_table_and_an_export(cli, tmp_path):
    outcome = cli("blade", saved(tube(1), tmp_path), "--stations", 2, "--export", "csv", "-o", tmp_path / "out.csv")
    assert "Frequencies (Hz)" in outcome.out
    assert len((tmp_path / "out.csv").read_text().splitlines()) == 3


@pytest.mark.parametrize(
    "flags, words",
    [
        (["--stations", 1], "stations: between 2 and"),
        (["--mesh-density", 0], "mesh density"),
        (["--export", "csv"], "name the file"),
        (["-o", "out.csv"], "choose a format"),
        (["--export", "beamdin", "-o", "out.dat"], "beamdin"),
        (["--export", "csv", "-o", "blade.yaml"], "would overwrite"),
    ],
)
def test_bad_flags_exit_2(cli, tmp_path, monkeypatch, flags, words):
    monkeypatch.chdir(tmp_path)
    outcome = cli("blade", saved(tube(2), tmp_path), *flags)
    assert (outcome.code, outcome.out) == (2, "")
    assert words in outcome.err


def test_the_bundled_blade_is_believable(cli):
    result = cli("blade", GLASS34 / "blade.yaml", "--stations", 10, "--json").json
    assert 4000 < result["mass"] < 6000
    assert result["mode_kinds"][:2] == ["flap", "edge"]
    assert 1.0 < result["frequencies"][0] < 1.5 < result["frequencies"][1] < 2.5


def test_the_bundled_blade_is_in_step_with_its_ply():
    script = runpy.run_path(str(GLASS34 / "derive_inputs.py"))
    assert (GLASS34 / "blade.yaml").read_text().endswith(script["MARK"] + script["derived_text"]())


def test_too_few_stations_get_a_note_with_the_error_in_mass(cli):
    coarse, fine = (cli("blade", GLASS34 / "blade.yaml", "--stations", count, "--json").json for count in (2, 16))
    stated = float(re.search(r"about (\d+) % too high", coarse["notes"][0])[1])
    assert stated == pytest.approx(100 * (coarse["mass"] / fine["mass"] - 1), rel=0.1)
    assert not any("too few" in note for note in fine["notes"])
