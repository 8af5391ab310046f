import warnings
from pathlib import Path

import numpy as np
import pytest

from multiscale.coupon.analysis import analyse_laminate
from multiscale.errors import InputError, InputWarning
from multiscale.inputs.laminate import read_laminate
from tests.mutation import mutations

EXAMPLES = Path(__file__).parents[2] / "examples"
PLY = "ply: {E1: 46.0e9, E2: 13.0e9, G12: 5.0e9, nu12: 0.3, nu23: 0.42, thickness: 0.5e-3}\n"
CROSS_PLY = PLY + 'layup: "[0/90]s"\n'


@pytest.fixture
def file(tmp_path):
    def write(text):
        path = tmp_path / "coupon.yaml"
        path.write_text(text, encoding="utf-8")
        return path

    return write


def test_json_has_one_result_a_row(cli, file):
    rows = "crack_density: [{90: 500}, {-90: 0.5 /mm}, {'90': 500}, {}, {90: 1.0e+12}]"
    result = cli("laminate", file(CROSS_PLY + rows), "--json").json
    Q11, Q22, Q12 = np.array([46e9, 13e9, 3.9e9]) / (1 - 0.09 * 13 / 46)
    mean = (Q11 + Q22) / 2
    Ex = mean - Q12**2 / mean
    assert result["intact"] == pytest.approx({"Ex": Ex, "Ey": Ex, "Gxy": 5e9, "nu_xy": Q12 / mean})
    first, other_sign, quoted, none, dense = result["cracked"]
    assert first == other_sign == quoted
    assert dense["Ex"] < first["Ex"] < none["Ex"] == result["intact"]["Ex"]
    assert dense["Gxy"] == pytest.approx(2.5e9, rel=1e-5) == result["ply_discount"]["Gxy"]


def test_model_key_chooses_the_model(cli, file):
    def ratio(model):
        text = PLY + f'layup: "[±45]s"\nmodel: {model}\ncrack_density: [{{45: 2000, -45: 2000}}]'
        result = cli("laminate", file(text), "--json").json
        return result["cracked"][0]["Ex"] / result["intact"]["Ex"]

    default, cell = ratio("carraro-quaresimin"), ratio("{name: unit-cell}")
    assert ratio("{sublayers: 1}") < default < cell < ratio("{interaction: false, sublayers: 1}")


def test_repeating_stack_is_reported(cli, file):
    outcome = cli("laminate", file('ply: glass-epoxy\nlayup: "[45/-45]5"'), "--json")
    assert "mirror image" in outcome.err
    assert outcome.json["cracked"] == []


def test_fatigue_history_starts_intact_and_softens(cli):
    result = cli("laminate", EXAMPLES / "laminate_fatigue.yaml", "--json").json
    history = result["history"]
    assert (history["cycles"][0], history["cycles"][-1], history["failure"]) == (0, 1e6, None)
    assert history["Ex"][0] == result["intact"]["Ex"] > 1.01 * history["Ex"][-1]
    assert np.diff(history["Ex"]).max() <= 0


def test_history_ends_at_failure_unless_strain_is_held(cli, file, tmp_path):
    text = 'ply: glass-epoxy\nlayup: "[45/-45]s"\nfatigue: {{blocks: [{{cycles: 1e7, min: [0, 0, 0], {}}}]}}'
    loaded = file(text.format("max: [80 MPa, 0, 0]"))
    assert cli("laminate", loaded, "--json").json["history"]["cycles"][-1] < 1e7
    assert "Failure (run-away)" in cli("laminate", loaded, "--plot", tmp_path / "failed.svg").out
    assert "failure (run-away)" in (tmp_path / "failed.svg").read_text(encoding="utf-8")
    held = cli("laminate", file(text.format("max: [0.5 %, 0, 0], control: strain")), "--json").json["history"]
    assert held["cycles"][-1] == 1e7
    assert held["Ex"][-1] < 0.9 * held["Ex"][0]


def test_comparison_is_printed_and_in_the_json(cli):
    path = EXAMPLES / "laminate_comparison.yaml"
    compared = cli("laminate", path, "--json").json["comparison"]["Ex"]
    errors = np.subtract(compared["modelled"], compared["measured"])[1:]
    assert compared["rms_error"] == pytest.approx(np.sqrt(np.mean(errors**2)))
    assert f"{compared['rms_error']:.5g}" in cli("laminate", path).out


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CROSS_PLY + "crack_densty: []", "did you mean 'crack_density'"),
        (CROSS_PLY + "crack_density: [{90: 100}, {45: 500}]", "crack_density[1]: the layup has no ply at 45"),
        (CROSS_PLY + "crack_density: [{270: 100}]", "less than or equal to 180"),
        (CROSS_PLY + "crack_density: [{90: -1}]", "zero or positive"),
        (CROSS_PLY + "crack_density: [{90: 100, -90: 200}]", "two crack densities"),
        (CROSS_PLY + "crack_density: [{90: 100, 90 deg: 200}]", "different ply angles"),
        (CROSS_PLY + "model: unit-cel", "did you mean 'unit-cell'"),
        (CROSS_PLY + "model: {name: unit-cell, interaction: false}", "unit-cell has none"),
        (CROSS_PLY + "model: {sublayers: 0}", "model: sublayers"),
        (CROSS_PLY + "measured: nowhere.csv", "nowhere.csv"),
        (CROSS_PLY + "fatigue: {blocks: [{cycles: 0, max: [1e6, 0, 0], min: [0, 0, 0]}]}", "blocks[0]"),
        (CROSS_PLY.replace("]s", "]"), "not symmetric"),
        (CROSS_PLY.replace("nu12: 0.3", "nu12: 3"), "nu12"),
        (CROSS_PLY.replace("46.0e9", "1e300"), "E1"),
    ],
    ids=lambda value: value[-24:],
)
@pytest.mark.filterwarnings("ignore::multiscale.errors.InputWarning")
def test_bad_file_exits_2_and_names_the_cause(cli, file, text, message):
    outcome = cli("laminate", file(text), "--json")
    assert (outcome.code, outcome.out) == (2, "")
    assert "coupon.yaml" in outcome.err
    assert message in outcome.err


@pytest.mark.parametrize("name", ["figure.doc", "missing/figure.png"])
def test_bad_figure_path_is_refused(cli, tmp_path, name):
    outcome = cli("laminate", EXAMPLES / "laminate.yaml", "--plot", tmp_path / name)
    assert (outcome.code, outcome.out) == (2, "")
    assert "--plot" in outcome.err


@pytest.mark.parametrize(
    "text", ["crack_density: [{90: 0.5}]", "fatigue: {blocks: [{cycles: 10, max: [55, 0, 0], min: [5, 0, 0]}]}"]
)
def test_likely_wrong_unit_warns(file, text):
    with pytest.warns(InputWarning, match="write"):
        read_laminate(file(CROSS_PLY + text))


def test_mutated_file_is_analysed_or_refused(tmp_path):
    path, outcomes = tmp_path / "mutant.yaml", set()
    valid = (
        CROSS_PLY + "model: {sublayers: 2}\nbacking: {fraction: 0.1, angle: 45}\ncrack_density:\n- {90: 500, 0: 50}\n"
    )
    for data in mutations(valid.encode(), 250, seed=2):
        path.write_bytes(data)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", InputWarning)
            try:
                assert np.isfinite(analyse_laminate(read_laminate(path)).stiffness).all()
                outcomes.add("analysed")
            except InputError:
                outcomes.add("refused")
    assert outcomes == {"analysed", "refused"}
