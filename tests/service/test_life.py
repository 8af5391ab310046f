import pickle

import numpy as np
import pytest
from scipy.stats import weibull_min

from multiscale.beam.model import Beam, BeamAxis
from multiscale.errors import InputError, InputWarning
from multiscale.service.history import COMPONENTS, LoadHistory, Sensor
from multiscale.service.life import ServiceLife
from multiscale.service.weights import SECONDS_PER_YEAR, LoadCase, Wind

SPAN = np.linspace(0, 1, 41)
ROOT = tuple(Sensor(0.0, component) for component in COMPONENTS)


def beam(twist=(0, 0), prebend=0.0):
    points = np.column_stack([prebend * SPAN**2, 0 * SPAN, 40 * SPAN])
    axis = BeamAxis(SPAN, points, np.interp(SPAN, [0, 1], twist))
    return Beam(axis, SPAN, np.tile(1e10 * np.eye(6), (41, 1, 1)), np.eye(6) * (300 - 280 * SPAN)[:, None, None])


def history(name="run", duration=600.0, sensors=ROOT[3:5], notes=()):
    return LoadHistory(name, sensors, 1e6 * np.outer(1 + np.arange(len(sensors)), [1, 2, 1, 3]), duration, notes)


def test_what_no_channel_gives_is_zero_and_said():
    loads = ServiceLife(1, [LoadCase(history(sensors=ROOT[4:5]))]).on_blade(beam())
    assert not loads.at_station(10).mean[[1, 2, 3, 5]].any()
    assert loads.at_station(10).mean[[0, 4]].min() > 0
    for words in ("known at the root", "no edgewise load", "centrifugal force", "torsion", "while the blade softens"):
        assert sum(words in note for note in loads.notes) == 1


def test_stations_share_the_channels_and_scale_with_the_load_factor():
    life = ServiceLife(1, [LoadCase(history())])
    plain, doubled = (one.on_blade(beam()).at_station(5) for one in (life, life.scaled(2.0)))
    assert doubled.series[0].channels is life.cases[0].history.values
    assert np.allclose(pickle.loads(pickle.dumps(doubled)).extremes(np.eye(6)), 2 * np.array(plain.extremes(np.eye(6))))


def test_weibull_bins_seeds_hours_and_events():
    cases = [
        LoadCase(history(), 8),
        LoadCase(history(duration=300.0), 12),
        LoadCase(history(), 12, weight=3),
        LoadCase(history(), 18),
        LoadCase(history("idle"), 30, hours_per_year=87.66),
        LoadCase(history("stop"), 12, events_per_year=50),
    ]
    life = ServiceLife(20, cases, Wind(11.3, 2.2))
    low, middle, high = np.diff(weibull_min(2.2, scale=11.3).cdf([6, 10, 15, 21]))
    shares = np.array([low / 600, middle / 4 / 300, 3 * middle / 4 / 600, high / 600, 0.01 / 600])
    assert life.weights.repeats == pytest.approx([*(shares * SECONDS_PER_YEAR), 50])
    loads = life.on_blade(beam())
    assert loads.wind_coverage == pytest.approx(low + middle + high + 0.01)
    assert f"from 6 to 21 m/s, {low + middle + high:.1%}" in loads.notes[0]
    assert list(loads.at_station(0).by_source()) == ["8 m/s", "12 m/s", "18 m/s", "30 m/s", "stop"]


def test_cut_in_and_cut_out_end_the_outer_bins():
    life = ServiceLife(20, [LoadCase(history(), 8), LoadCase(history(), 12)], Wind(10, 2, cut_in=3, cut_out=25))
    assert life.weights.coverage == pytest.approx(np.exp(-0.09) - np.exp(-6.25))


def test_without_wind_the_cases_fill_the_year_and_a_lone_speed_warns():
    assert ServiceLife(1, [LoadCase(history())] * 2).weights.repeats == pytest.approx([SECONDS_PER_YEAR / 1200] * 2)
    with pytest.warns(InputWarning, match="cover only 14.7%"):
        ServiceLife(1, [LoadCase(history(), 10)], Wind(10))


def test_a_note_names_its_files_unless_it_holds_for_all():
    cases = [LoadCase(history("a", notes=("Both.", "One."))), LoadCase(history("b", notes=("Both.",)))]
    assert {"Load files: Both.", "a: One."} <= set(ServiceLife(1, cases).notes)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ServiceLife(1, [LoadCase(history(), 8), LoadCase(history(), 12)]), "wind: missing"),
        (lambda: ServiceLife(1, [LoadCase(history())], Wind(10)), "run: give its wind_speed"),
        (lambda: ServiceLife(1, [LoadCase(history(), 30)], Wind(10, cut_out=25)), "30 m/s lies outside"),
        (lambda: ServiceLife(1, [LoadCase(history(), hours_per_year=9000)]), "more than a year"),
        (lambda: ServiceLife(0, [LoadCase(history())]), "years"),
        (lambda: ServiceLife(1, []), "at least one"),
        (lambda: LoadCase(history(), hours_per_year=1, events_per_year=1), "not both"),
        (lambda: LoadCase(history(), weight=2, events_per_year=1), "weight"),
        (lambda: Wind(10, cut_in=5, cut_out=4), "cut_in"),
        (lambda: Sensor(30.0, "My"), "fraction"),
        (lambda: Sensor(0.0, "My", line="chord"), "line: 'chord' is none of"),
        (lambda: LoadHistory("run", ROOT[:1], np.array([[0, np.nan]]), 1.0), "Fx at span 0: sample 2"),
        (lambda: LoadHistory("run", ROOT[:2], np.zeros((5, 2)), 1.0), "shape"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(InputError, match=message):
        make()
