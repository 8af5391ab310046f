"""Small blades in the forms that published files take. Each right value is that of the same blade written plainly."""

from pathlib import Path

import numpy as np
import pytest

import multiscale as ms

CASES = Path(__file__).with_name("cases")


@pytest.mark.parametrize(
    "case, right, note, warning",
    [
        ("te-wrap-dropped", {"mass": 692.7, "EI_edge": 1.337e8}, None, None),
        ("te-wrap-neighbour", {"mass": 745.0}, None, None),
        ("blend-crosses-at-te", {"mass": 505.1}, "collide", None),
        ("windio2-width-anchor", {"mass": 603.4}, "placeholders", None),
        ("isotropic-g-1000x", {"GJ": 8.67e6}, "collide", "materials[foam].G: 3.5e+10 is 1011 times"),
        ("width-ignored", {"mass": 978.3}, None, "--placement recipe"),
        ("offset-x-pa", {"mass": 752.6}, None, None),
        ("layer-name-twice", {"mass": 969.9}, "'skin (2)'", None),
        ("thickness-undershoot", {"mass": 644.2}, "-0.0002 at span 0.97 is negative", None),
    ],
)
def test_each_case_gives_its_right_value(cli, case, right, note, warning):
    outcome = cli("blade", CASES / f"{case}.yaml", "--stations", 5, "--json")
    result = outcome.json
    for key, value in right.items():
        assert np.asarray(result[key]) == pytest.approx(value, rel=1e-3 if key != "mass" else 3e-4)
    notes = [text for text in result["notes"] if text not in result["warnings"]]
    for words, texts, kind in (note, notes, "note"), (warning, result["warnings"], "warning"):
        assert bool(texts) == bool(words)
        assert all(words in text and f"{kind}: {text}" in outcome.err for text in texts)


def test_the_width_can_be_followed_from_the_command_and_from_a_study(cli, tmp_path):
    path = CASES / "width-ignored.yaml"
    result = cli("blade", path, "--stations", 5, "--placement", "recipe", "--json").json
    assert (result["mass"], result["warnings"]) == (pytest.approx(1443.0, abs=0.05), [])
    study = tmp_path / "study.yaml"
    text = f"blade: '{path}'\nstations: 2\ntest_load: {{point_forces: [{{span: 1, force: [1e3, 0, 0]}}]}}\n"
    study.write_text(text + "mesh: {placement: recipe}\n")
    assert ms.analyse_blade(ms.read_study(study).blade).beam.total_mass == pytest.approx(1443.0, abs=0.05)
    study.write_text(text)
    with pytest.warns(ms.InputWarning, match="disagree with its `width`"):
        assert "placement: recipe" in ms.read_study(study).notes[0]
    assert "must be 'arcs' or 'recipe'" in cli("blade", path, "--placement", "width").err
