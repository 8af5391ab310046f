import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import rainflow

from multiscale.damage.loading import CyclicLoad
from multiscale.errors import InputError
from multiscale.life.counting import RangeMean
from multiscale.life.diagrams.goodman import ShiftedGoodman
from multiscale.life.protocols import Cycles
from multiscale.service.loading import ServiceLoading
from multiscale.service.series import RepeatedSeries

DIAGRAM = ShiftedGoodman(60.0, 40.0)
SIZES = np.array([1e4, 2e4, 1e5, 1e6, 2e6, 1e4])


def series(forces, repeats=1e4, source="wind"):
    return RepeatedSeries(source, np.ascontiguousarray(forces), np.eye(6), np.zeros(6), repeats, 600.0)


def turbulent(seed, samples=3000, size=1.0):
    """Six correlated loads with a mean, a harmonic and coloured noise."""
    random = np.random.default_rng(seed)
    noise = np.fft.irfft(np.fft.rfft(random.normal(size=(6, samples))) / (1 + (np.arange(samples // 2 + 1) / 150) ** 2))
    loads = (np.eye(6) + 0.3) @ noise / noise.std() + random.normal(size=(6, 1))
    loads[3] += 2 * np.sin(0.13 * np.arange(samples))
    return size * SIZES[:, None] * loads


def signals(count=40):
    return np.random.default_rng(0).normal(size=(count, 6)) * [0.3, 0.3, 0.1, 1, 1, 0.3] / SIZES


@pytest.fixture
def loading():
    cases = [series(turbulent(seed), 1e4 / (1 + seed), f"wind {seed // 2}") for seed in range(4)]
    return ServiceLoading((*cases, series(turbulent(9, 400, size=2.2), 5.0, "stop")))


def stress_error(rate, exact, exponent=10):
    return np.abs((rate / exact) ** (1 / exponent) - 1)


def test_exact_path_equals_an_outside_counter_on_the_repeated_series():
    forces, weights = turbulent(0, 500), signals(3)

    def miner(signal):
        spread, mean, count = np.array([cycle[:3] for cycle in rainflow.extract_cycles(signal)]).T
        return np.sum(count / DIAGRAM.life(spread / 2, mean))

    one_more_pass = [miner(np.tile(row @ forces, 4)) - miner(np.tile(row @ forces, 3)) for row in weights]
    rate = ServiceLoading((series(forces, 7.0),), tolerance=0).damage_rate(weights, DIAGRAM)
    assert rate == pytest.approx(7 * np.array(one_more_pass), rel=1e-9, abs=0)


@pytest.mark.parametrize("tolerance", [0.01, 0.004])
@pytest.mark.parametrize("exponent", [4, 10, 20])
def test_lattice_is_within_its_tolerance_of_the_exact_path(loading, tolerance, exponent):
    diagram = ShiftedGoodman(60.0, 40.0, exponent)
    exact = replace(loading, tolerance=0).damage_rate(signals(), diagram)
    # The mean makes damage rise faster with stress than the diagram's exponent says.
    slope = np.log(replace(loading, tolerance=0).damage_rate(1.01 * signals(), diagram) / exact) / np.log(1.01)
    error = stress_error(replace(loading, tolerance=tolerance).damage_rate(signals(), diagram), exact, slope)
    assert np.percentile(error, 90) < tolerance
    assert error.max() < 4 * tolerance


def test_extremes_are_values_that_occur_and_close_to_the_true_ones(loading):
    everything = signals() @ np.hstack([one.channels for one in loading.series])
    exact = replace(loading, tolerance=0).extremes(signals())
    assert np.allclose(exact, [everything.min(axis=1), everything.max(axis=1)])
    shortfall = (np.array(loading.extremes(signals())) - exact) * [[1], [-1]] / (exact[1] - exact[0])
    assert shortfall.min() > -1e-6
    assert shortfall.max() < 0.01


@pytest.mark.parametrize("tolerance", [0, 0.01])
@pytest.mark.parametrize("ratio", [-1, 0.1, 0.9])
def test_constant_amplitude_equals_the_block(tolerance, ratio):
    top = SIZES * [3, -1, 2, 4, 6, 1]
    level = (1 + ratio) / 2 + (1 - ratio) / 2 * np.sin(np.linspace(0, 2 * np.pi * 50, 1001))
    service = ServiceLoading((series(np.outer(top, level), 1e3),), tolerance)
    block = CyclicLoad(top, ratio * top)
    assert service.damage_rate(signals(), DIAGRAM) == pytest.approx(
        50e3 * block.damage_rate(signals(), DIAGRAM), rel=0.01, abs=0
    )
    assert np.allclose(service.extremes(signals()), block.extremes(signals()), atol=1e-5)


def test_loads_out_of_phase_are_not_taken_as_proportional():
    turn = np.linspace(0, 2 * np.pi * 10, 2001)
    forces = np.zeros((6, len(turn)))
    forces[3], forces[4] = 10 * np.sin(turn), 10 * np.cos(turn)
    angle = np.linspace(0, 2 * np.pi, 50)
    weights = np.outer(np.cos(angle), np.eye(6)[3]) + np.outer(np.sin(angle), np.eye(6)[4])
    rate = ServiceLoading((series(forces, 1.0),)).damage_rate(weights, DIAGRAM)
    assert rate == pytest.approx(10 / DIAGRAM.life(10.0, 0.0), rel=0.01, abs=0)


def test_small_cycles_on_very_different_means_keep_their_damage():
    forces = np.zeros((2, 6, 401))
    forces[:, 3] = 0.2 * np.sin(np.linspace(0, 2 * np.pi * 20, 401))
    forces[1, 4] = 30.0
    service = ServiceLoading(tuple(map(series, forces)))
    weights = np.array([[0, 0, 0, share, 1, 0] for share in (1, 0.1, -5)])
    exact = replace(service, tolerance=0).damage_rate(weights, DIAGRAM)
    assert stress_error(service.damage_rate(weights, DIAGRAM), exact).max() < 0.01


@pytest.mark.parametrize("tolerance", [0, 0.01])
def test_steady_loads_and_zero_weights_do_no_damage(tolerance):
    steady = ServiceLoading((series(np.outer(SIZES / 3, np.ones(5))),), tolerance)
    weights = np.vstack([signals(3), np.zeros(6)])
    assert steady.damage_rate(weights, DIAGRAM).max() < 1e-100
    assert np.allclose(steady.extremes(weights), weights @ SIZES / 3)
    assert ServiceLoading((series(turbulent(0)),), tolerance).damage_rate(weights, DIAGRAM)[-1] == 0
    assert steady.damage_rate(np.empty((0, 6)), DIAGRAM).shape == (0,)


def test_a_row_depends_on_nothing_but_itself(loading):
    weights = signals(90)
    together = loading.damage_rate(weights, DIAGRAM)
    fresh = pickle.loads(pickle.dumps(loading))
    with ThreadPoolExecutor(3) as pool:
        apart = list(pool.map(lambda rows: fresh.damage_rate(rows, DIAGRAM), np.split(weights[::-1], 30)))
    assert np.array_equal(np.concatenate(apart)[::-1], together)
    assert np.array_equal(np.array(fresh.extremes(weights[7:8]))[:, 0], np.array(loading.extremes(weights))[:, 7])


def test_steps_between_cells_are_below_the_tolerance(loading):
    first, second = signals(2)
    path = np.linspace(first, second, 3000)
    equivalent = loading.damage_rate(path, DIAGRAM) ** 0.1
    assert np.abs(np.diff(np.log(equivalent))).max() < 0.015


def test_sources_add_up(loading):
    exact = replace(loading, tolerance=0)
    parts = {name: part.damage_rate(signals(3), DIAGRAM) for name, part in exact.by_source().items()}
    assert list(parts) == ["wind 0", "wind 1", "stop"]
    assert sum(parts.values()) == pytest.approx(exact.damage_rate(signals(3), DIAGRAM), abs=0)


def test_mean_and_covariance_weigh_series_by_their_time():
    one, other = turbulent(0), turbulent(1)
    service = ServiceLoading((series(one, 3.0), series(other, 1.0)))
    assert np.allclose(service.mean, 0.75 * one.mean(axis=1) + 0.25 * other.mean(axis=1))
    assert np.allclose(service.covariance, 0.75 * np.cov(one, bias=True) + 0.25 * np.cov(other, bias=True))


def test_another_counter_is_used_as_given(loading):
    class OneCycle:
        def count(self, series):
            assert series[0] == series[-1] == series.max()
            return Cycles([10.0], [0.0], [1.0])

    repeats = sum(one.repeats for one in loading.series)
    rate = replace(loading, counter=OneCycle()).damage_rate(signals(2), DIAGRAM)
    assert rate == pytest.approx(repeats / DIAGRAM.life(10.0, 0.0))
    ranges = replace(loading, counter=RangeMean()).damage_rate(signals(2), DIAGRAM)
    assert (ranges < 0.8 * loading.damage_rate(signals(2), DIAGRAM)).all()


def test_kept_memory_does_not_grow_with_the_length_of_the_series():
    def kept(copies):
        service = ServiceLoading((series(np.tile(turbulent(0), copies)),))
        tracemalloc.start()
        service.damage_rate(signals(10), DIAGRAM)
        size = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        return size

    kept(1)
    assert kept(30) < 1.2 * kept(1)


def test_bad_arguments_are_refused(loading):
    with pytest.raises(InputError, match="tolerance"):
        replace(loading, tolerance=-1)
    with pytest.raises(InputError, match="finite"):
        loading.damage_rate(np.full((1, 6), np.nan), DIAGRAM)
    with pytest.raises(InputError, match="at least one series"):
        ServiceLoading(())
