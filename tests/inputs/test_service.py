import runpy
from pathlib import Path

import numpy as np
import pytest

from multiscale.errors import InputError
from multiscale.formats.loads.file import read_loads
from multiscale.inputs.schema import parse_spec
from multiscale.inputs.service import ServiceSpec
from multiscale.service.history import Sensor

LOADS = Path(__file__).parents[2] / "blades/glass34/loads"


def build(folder, **keys):
    return parse_spec({"years": 20, **keys}, ServiceSpec, "study.yaml").build(folder)


def test_every_key_reaches_the_service_life(tmp_path):
    (tmp_path / "mast.csv").write_text("clock,a,b,angle [deg]\n0,9,9,0\n1000,1,2,90\n2000,3,4,90\n3000,5,6,90\n")
    columns = {"Mx": {"column": "a", "unit": "kN m"}, "My": {"column": 3, "unit": "kN m", "factor": -1}}
    measured = {
        "file": "mast.csv",
        "hours_per_year": 10,
        "name": "storm",
        "skip": "1 s",
        "time": {"column": "clock", "unit": "ms"},
        "pitch": "angle",
        "channels": [{"span": 0.1, "frame": "coned", **columns}],
    }
    simulated = {"file": str(LOADS / "synthetic_09.out"), "wind_speed": "9 m/s", "gauges": {"Spn1": 0.5}}
    wind = {"weibull_scale": 10, "cut_in": 3, "cut_out": 25}
    life = build(tmp_path, wind=wind, load_cases=[measured, simulated], load_factor=1.1, counting_tolerance=0)
    storm, production = life.cases
    assert np.allclose(storm.history.values, [[2e3, 4e3, 6e3], [1e3, 3e3, 5e3]])
    assert (storm.source, life.weights.repeats[0]) == ("storm", pytest.approx(10 * 3600 / 2))
    assert Sensor(0.5, "My", "section") in production.history.sensors
    assert (life.years, life.load_factor, life.counting_tolerance, life.wind.cut_out) == (20, 1.1, 0, 25)


def test_a_study_names_the_file_that_places_its_gauges(tmp_path):
    (tmp_path / "ElastoDyn.dat").write_text("17 BldNodes\n1 NBlGages\n9 BldGagNd\n")
    case = {"file": str(LOADS / "synthetic_09.out"), "gauge_file": "ElastoDyn.dat", "line": "reference"}
    last = build(tmp_path, load_cases=[case]).cases[0].history.sensors[-1]
    assert (last, last.line) == (Sensor(0.5, "My", "section"), "reference")
    with pytest.raises(InputError, match="blade 1 of rotor 2"):
        build(tmp_path, load_cases=[case | {"rotor": 2}])


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ({"file": "a.out", "windspeed": 8}, "did you mean 'wind_speed'"),
        ({"file": "a.out", "gauges": {"Spn1": 30.75}}, r"gauges\.Spn1: should be less than or equal to 1"),
        ({"file": "a.out", "channels": [{"span": 0, "frame": "root"}]}, "at least one of Fx"),
        ({"file": "a.out"}, r"a\.out: no such file"),
    ],
)
def test_bad_keys_are_named(tmp_path, case, message):
    with pytest.raises(InputError, match=message):
        build(tmp_path, load_cases=[case])


def test_the_synthetic_files_are_what_their_script_makes(tmp_path):
    runpy.run_path(str(LOADS / "make_loads.py"))["main"](tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {path.name for path in LOADS.glob("*.out")}
    for path in tmp_path.iterdir():
        assert (LOADS / path.name).read_text().startswith("SYNTHETIC")
        assert np.allclose(read_loads(path).values, read_loads(LOADS / path.name).values, atol=101, rtol=0)


def test_pcrunch_samples_with_the_shortest_keys(reference_data):
    cases = [
        {"file": f"pcrunch_Test{number}.outb", "wind_speed": speed, "gauges": {"Spn1": 0.5}}
        for number, speed in ((1, 8), (2, 12), (3, 18))
    ]
    life = build(reference_data / "loads", wind={"weibull_scale": 11.3, "weibull_shape": 2}, load_cases=cases)
    assert life.weights.coverage == pytest.approx(np.exp(-((6 / 11.3) ** 2)) - np.exp(-((21 / 11.3) ** 2)))
    assert [case.history.values.shape for case in life.cases] == [(9, 6001)] * 3
