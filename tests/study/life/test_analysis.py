import json
import runpy
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest
import yaml

from multiscale.errors import InputError, InputWarning
from multiscale.study.life.analysis import analyse_life_file
from multiscale.study.life.output import life_summary, stage_tables
from tests.mutation import mutations

EXAMPLES = Path(__file__).parents[3] / "examples"
CURVE = {"R": -1, "intercept": "400 MPa", "exponent": 10}
OWN = {"curves": [CURVE], "tension": "600 MPa", "compression": "400 MPa"}
REVERSED = {"values": ["-200 MPa", "200 MPa"], "repeat": True}
STRESSES = {"file": "stresses.csv", "column": "s11", "repeat": True}
PLY = {"transverse": OWN, "shear": OWN}


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(EXAMPLES / "life", tmp_path / "life"))


@pytest.fixture
def run(cli, folder):
    """Write tables and a life file, and run the command on it."""

    def run(*flags, tables=(), **keys):
        for name, text in dict(tables).items():
            (folder / f"{name}.csv").write_text(text)
        (folder / "life.yaml").write_text(yaml.safe_dump({"material": OWN, "loads": REVERSED} | keys))
        return cli("life", folder / "life.yaml", "--json", *flags)

    return run


def test_wisperx(run, reference_data):
    loads = {"file": str(reference_data / "life/wisperx_levels.txt"), "offset": -25, "scale": 7.6923e6, "repeat": True}
    result = run(material="dd16", loads=loads, counting="rainflow", diagram="piecewise-linear", summation="miner").json
    assert (result["cycles"], result["passes"], 1 / result["damage"]) == pytest.approx((12831, 37.70, 37.70), rel=1e-3)


@pytest.mark.parametrize(
    ("table", "loads"),
    [
        ("5\n1\n", {"offset": -3, "scale": 1e8}),
        ("time,stress [MPa]\n0,200\n1,-200\n", {}),
        ("time,stress [MPa]\n0,300\n1,-100\n", {"offset": -100}),
        ("time,stress [MPa]\n0,200\n1,-200\n", {"scale": 1e6}),
        ("a,M [kNm]\n0,100\n1,-100\n", {"column": "M", "scale": "2 MPa"}),
        ("0 2e8\n1 -2e8\n", {"column": 2}),
    ],
)
def test_ways_to_give_a_history(run, table, loads):
    result = run(tables={"loads": table}, loads={"file": "loads.csv", "repeat": True, **loads}).json
    assert (result["cycles"], result["passes"]) == pytest.approx((1, 1024))


@pytest.mark.parametrize(
    ("material", "passes"),
    [
        ({"curves": [{"R": -1, "intercept": "800 MPa", "exponent": 10, "measure": "range"}]}, 1024),
        ({"curves": [{"R": -1, "intercept": 4e8, "slope": 0.1}]}, 1e5),
        ({"curves": [{"R": -1, "a": 0.02, "b": 3, "c": 0.5}], "compression": 4e8}, 401**2),
        ({"curves": [{"R": -1, "points": [[10, "400 MPa"], [1e5, "100 MPa"]]}]}, 1000),
        ({"curves": [{**CURVE, "shift": 0.5}], "design": {"compression": "380 MPa"}}, 1024 / 10**0.5),
        ({"curves": [{"R": -1, "intercept": 0.01, "exponent": 10}], "unit": "strain", "modulus": "40 GPa"}, 1024),
        ({"name": "optidat-ud", "modulus": "40 GPa"}, (10**-1.64 / 0.005) ** (1 / 0.09)),
        ({"name": "dd16", "design": "95/95"}, 401 ** (1 / 0.62) / 10**0.53),
    ],
)
def test_ways_to_give_a_material(run, material, passes):
    assert run(material=material).json["passes"] == pytest.approx(passes, rel=1e-6)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("R,peak [MPa],cycles", "10,{peak},{life}"),
        ("stress_ratio,stress_max [MPa],N", "10,{peak},{life}"),
        ("R,max [MPa],cycles", "10,-{tenth},{life}"),
        ("max_MPa,min_MPa,cycles,runout", "-{tenth},-{peak},{life},no"),
        ("R,range [MPa],cycles", "10,{swing},{life}"),
    ],
)
def test_ways_to_give_coupons(run, header, row):
    rows = [row.format(peak=s, tenth=s / 10, swing=0.9 * s, life=(400 / s) ** 10) for s in (100, 150, 200)]
    (fit,) = run(tables={"tests": "\n".join([header, *rows])}, material={"coupons": "tests.csv"}).json["fits"]
    assert (fit["R"], fit["intercept"], fit["exponent"]) == pytest.approx((10, 4e8, 10))


def test_design_curves_and_strengths_from_tests(run, folder):
    static = "tension [MPa],compression [MPa]\n600,-400\n620,-410\n640,-420\n660,\n"
    material = {"coupons": "coupons.csv", "static": "static.csv"}
    median = run(tables={"static": static}, material=material).json["passes"]
    assert analyse_life_file(folder / "life.yaml").materials[""].material.tension == 630e6
    assert 3 < median / run(material={**material, "design": "95/95"}).json["passes"] < 20
    design = analyse_life_file(folder / "life.yaml").materials[""].material
    assert design.ray(-1).peak(1) == design.compression == pytest.approx(410e6 - 7.656 * 10e6, rel=1e-4)


def test_coupons_that_fix_no_curve_are_left_out_aloud(run, folder):
    outcome = run(
        tables={"more": (folder / "coupons.csv").read_text() + "2,300,1000,0\n"}, material={"coupons": "more.csv"}
    )
    assert len(outcome.json["fits"]) == 3 and "R = 2" in outcome.err and "left out" in outcome.err


@pytest.mark.parametrize("material", ["dd16", "dd16-95-95"])
def test_each_stage_can_be_fed_from_the_one_before(run, folder, material):
    chain = {"material": material, "loads": STRESSES, "summation": "linear-residual-strength"}
    passes = run("--csv", folder / "out", **chain).json["passes"]
    for keys in (
        {"loads": {"cycles": "out/cycles.csv"}},
        {"loads": {"lives": "out/lives.csv"}},
        {"material": {"curves": "out/curves.csv"}},
        {"material": {"curves": "out/diagram.csv"}},
    ):
        assert run(**chain | keys).json["passes"] == pytest.approx(passes, rel=1e-3)
    before = (folder / "out/cycles.csv").read_bytes()
    refused = run("--csv", folder / "out", loads={"cycles": "out/cycles.csv"})
    assert refused.code == 2 and (folder / "out/cycles.csv").read_bytes() == before


def test_tables_and_figures(run, folder):
    result = run(
        "--figures",
        folder / "figures",
        tables={"lives": "peak [MPa],cycles,runout\n200,900,0\n100,2e6,0\n50,1e7,1\n"},
        material={**OWN, "curves": [{**CURVE, "scatter": 0.3}]},
        compare={"diagram": ["linear", {"name": "gl-goodman", "exponent": 9}], "counting": ["rainflow", "range-mean"]},
        equivalent={"cycles": 1024, "exponents": 5},
        reliability={"passes": 1024 / 10**0.3, "probabilities": 0.5},
        measured="lives.csv",
    ).json
    assert [row["passes"] for row in result["comparison"]] == pytest.approx([1024, 512] * 2)
    assert [row["amplitude"] for row in result["equivalent"]] == pytest.approx([50e6, 100e6])
    assert result["reliability"][0]["failure_probability"] == pytest.approx(0.1587, abs=0.003)
    assert [row["predicted"] for row in result["measured"]] == pytest.approx([2**10, 2**20])
    drawn = {path.stem for path in (folder / "figures").iterdir()}
    assert drawn == {"spectrum", "diagram", "curves", "reliability", "measured"}


def test_plies(run):
    passes = (0.25**2 + 0.25**2) ** -5
    assert run(material=PLY, loads={**REVERSED, "angle": 45}).json["passes"] == pytest.approx(passes)
    turned = {"values": [[2e8, 0, 0], [-2e8, 0, 0]], "angle": 45, "repeat": True}
    result = run(
        material=PLY,
        loads=turned,
        reliability={"scatter": 0.3, "samples": 2000},
        off_axis={"angles": 45, "ratio": -1, "cycles": passes},
    ).json
    assert (result["passes"], result["off_axis"][0]["peak"]) == pytest.approx((passes, 2e8))
    assert result["multiaxiality"]["correlation_6"] == pytest.approx(-1)
    assert result["life_scatter"]["first_order"] == pytest.approx(0.3, rel=1e-3)


def test_a_harmless_history_gives_null_and_says_why(run, folder):
    outcome = run("--csv", folder / "out", loads={"values": [1e8, 1e8]}, compare={"counting": "range-pair"})
    result = outcome.json
    assert (result["damage"], result["passes"], result["comparison"][0]["passes"]) == (0, None, None)
    assert any("no cycles" in note for note in result["notes"]) and "Infinity" not in outcome.out


def test_a_history_in_the_wrong_unit_is_suspected(run):
    assert "check the units" in run(loads={"values": [200, -200]}).err


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"material": "dd61"}, "choose from dd16"),
        ({"material": None}, "material: is missing"),
        ({"diagram": "piecewise-liner"}, "did you mean 'piecewise-linear'"),
        ({"diagram": {"name": "linear", "exponent": 9}}, "no option exponent"),
        ({"diagram": "bilinear"}, "no curve at R = 0.1"),
        ({"summation": "nonlinear-residual-strength"}, "needs an exponent"),
        ({"criterion": "ftpf"}, "no transverse and shear"),
        ({"material": PLY}, "three `columns`"),
        ({"material": {"curves": [{"R": -1, "intercept": 4e8}]}}, "curves[0]: give intercept and exponent"),
        ({"material": {**OWN, "design": "95/95"}}, "needs its `shift`"),
        ({"material": "dd16-95-95", "reliability": {"scatter": 0.3}}, "median curves"),
        ({"loads": "stresses.csv"}, "choose one with `column`"),
        ({"loads": "absent.csv"}, "absent.csv"),
        ({"loads": {"cycles": "a.csv", "repeat": True}}, "repeat does not go with cycles"),
        ({"loads": "gap.csv", "tables": {"gap": "1\n2\nnan\n3\n"}}, "gap.csv: line 3"),
        ({"equivalent": {"exponents": [10]}}, "equivalent.cycles: is missing"),
    ],
)
def test_bad_input_names_the_file_and_the_cause(run, keys, message):
    outcome = run(**keys)
    assert (outcome.code, outcome.out) == (2, "") and "life.yaml" in outcome.err and message in outcome.err


@pytest.mark.parametrize(
    ("name", "line"), [("bundled", "comparison"), ("coupons", "failure_probability"), ("ply", "biaxiality_6")]
)
def test_examples_print_their_results(cli, folder, name, line):
    outcome = cli("life", folder / f"{name}.yaml")
    assert outcome.code == 0 and "passes to failure" in outcome.out and line in outcome.out


def test_example_script():
    passes = runpy.run_path(str(EXAMPLES / "life_chain.py"))["table"]["passes"]
    assert np.isfinite(passes).all() and passes[1] < passes[0] < passes[3]


MUTATED = {
    "life.yaml": """
material:
  curves:
    - {R: -1, intercept: 400 MPa, exponent: 10, scatter: 0.3}
    - {R: 0.1, a: 0.42, b: 0.58, c: 0.18, scatter: 0.3}
    - {R: 10, points: [[10, 3.5e8], [1e6, 2e8]], scatter: 0.3}
  tension: 6e8
  compression: 4e8
loads: {values: [1, -2, 3, 0.5], offset: 0.1, scale: 1e8}
summation: {name: nonlinear-residual-strength, exponent: 0.3}
equivalent: {cycles: 10, exponents: [4], ratio: 0.1}
reliability: {passes: 10, samples: 100, seed: 1}
measured: measured.csv
""",
    "tests.csv": "R,max,cycles,runout\n-1,3e8,20,0\n-1,2e8,900,0\n-1,2e8,1500,0\n-1,1e8,5e5,1\n",
    "static.csv": "strength\n6e8\n6.1e8\n6.2e8\n-4e8\n-4.1e8\n-4.2e8\n",
    "points.csv": "R,cycles,peak,scatter,tension\n-1,1,4e8,0.3,6e8\n-1,1e6,1e8,0.3,6e8\n",
    "counted.csv": "amplitude,mean,count,life\n1e8,0,1,1e5\n2e8,1e7,0.5,1e3\n",
    "measured.csv": "peak,passes\n3e8,10\n2e8,900\n",
}
USERS = {
    "tests.csv": {"material": {"coupons": "tests.csv", "static": "static.csv", "design": "95/95"}},
    "points.csv": {"material": {"curves": "points.csv"}},
    "counted.csv": {"loads": {"lives": "counted.csv"}},
    "measured.csv": {"measured": "measured.csv"},
}
USERS["static.csv"] = USERS["tests.csv"]


@pytest.mark.parametrize("target", MUTATED)
def test_damaged_files_give_a_result_or_an_input_error(tmp_path, target, count=40):
    for name, text in MUTATED.items():
        (tmp_path / name).write_text(text)
    if target in USERS:
        (tmp_path / "life.yaml").write_text(yaml.safe_dump({"material": OWN, "loads": REVERSED} | USERS[target]))
    results = 0
    for mutant in [MUTATED[target].encode(), *mutations(MUTATED[target].encode(), count, seed=4)]:
        (tmp_path / target).write_bytes(mutant)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", InputWarning)
            try:
                analysis = analyse_life_file(tmp_path / "life.yaml")
            except InputError as error:
                assert results and "life.yaml" in str(error)
                continue
        summary = json.loads(json.dumps(life_summary(analysis), allow_nan=False))
        assert summary["damage"] >= 0
        results += 1
    assert stage_tables(analysis)["cycles"]["count"].sum() == summary["cycles"]
