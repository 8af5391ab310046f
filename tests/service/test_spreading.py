from dataclasses import replace

import numpy as np
import pytest

from multiscale.beam.loads import BeamLoads, DistributedLoad
from multiscale.beam.static import solve_static
from multiscale.errors import InputWarning
from multiscale.section.properties import force_transform, transform
from multiscale.service.history import COMPONENTS, LoadHistory, Sensor
from multiscale.service.life import ServiceLife
from multiscale.service.spreading import spread_along_span
from multiscale.service.weights import LoadCase
from tests.service.test_life import ROOT, SPAN, beam

CURVED = beam(twist=(15, -2), prebend=-3.0)
LOAD = np.column_stack([4e3 * np.sin(2.6 * SPAN), 1e3 * (1.1 - SPAN), 5e3 * (1.05 - SPAN)])
TRUE = solve_static(CURVED, BeamLoads(distributed=(DistributedLoad(SPAN, LOAD),))).section_forces
PEAK = np.abs(TRUE).max(axis=0)
FEW = [(0, k) for k in range(6)] + [(station, k) for station in (10, 20, 30) for k in (3, 4)]
DENSE = [(0, k) for k in range(6)] + [(station, k) for station in range(1, 41) for k in (3, 4)]


def gauges(places, line="reference"):
    return [Sensor(SPAN[station], COMPONENTS[k], "section", line) for station, k in places]


def readings(places, forces=TRUE):
    return np.array([forces[place] for place in places])


def forces_of(sensors, values, blade=CURVED, **options):
    history = LoadHistory("run", sensors, np.outer(values, [0.5, 1.5]), 1.0)
    loads = ServiceLife(1, [LoadCase(history)]).on_blade(blade, **options)
    return np.array([loads.at_station(station).mean for station in range(len(SPAN))])


def test_the_root_is_met_exactly_and_a_lone_gauge_closely():
    blade = beam(twist=(20, 0), prebend=-2.0)
    sensors = (*ROOT, Sensor(0.5, "Mx", "section"), Sensor(0.5, "My", "section"))
    values = np.array([1e5, 2e4, 3e5, -4e5, 2.5e6, 3e4, -2e5, 7e5])
    spreading = spread_along_span(blade, sensors)
    for matrix in (spreading.steady, spreading.fluctuating):
        forces = matrix @ values
        assert np.allclose(forces[0].reshape(2, 3) @ blade.axis.frames(0.0).T, values[:6].reshape(2, 3))
        assert np.abs(forces[20, 3:5] - values[6:]).max() < 0.001 * 7e5
        assert not forces[-1].any()


@pytest.mark.parametrize("frame", ["root", "untwisted"])
def test_twist_turns_moments_like_pitch_towards_feather(frame):
    sensors = [Sensor(0.5, "Mx", frame), Sensor(0.5, "My", frame)]
    moments = spread_along_span(beam(twist=(30, 30)), sensors).steady[20, 3:5] @ [0.0, 1.0]
    assert moments == pytest.approx([-0.5, np.sqrt(3) / 2], abs=1e-3)


def test_shear_forces_are_the_slopes_of_the_moments():
    sensors = (*ROOT[3:5], Sensor(0.5, "Mx"), Sensor(0.5, "My"))
    forces = spread_along_span(beam(), sensors).fluctuating @ [1e6, 3e6, 2e5, 8e5]
    shear = 0.5 * (forces[1:, :2] + forces[:-1, :2])
    assert np.allclose(shear, np.diff(forces[:, [4, 3]], axis=0) * [-1, 1], atol=3e-3 * np.abs(shear).max())


def test_a_smooth_load_on_a_curved_blade_is_recovered_from_a_few_gauges():
    spread = spread_along_span(CURVED, gauges(FEW)).fluctuating @ readings(FEW)
    assert (np.abs(spread - TRUE).max(axis=0) < [0.01, 0.01, 0.05, 0.002, 0.002, 0.01] * PEAK).all()


def test_weight_alone_falls_off_with_the_mass():
    moment = spread_along_span(beam(), ROOT[1::2]).fluctuating[20, 3] @ [160 * 40, -(150 - 280 / 3) * 1600, 0]
    assert moment == pytest.approx(-(160 / 8 - 280 / 24) * 1600, rel=0.01)


def turned(forces, degrees):
    return np.concatenate([forces[:1], forces[1:] @ force_transform(angle=degrees).T])


NOISY = TRUE * (1 + 0.02 * np.random.default_rng(1).standard_normal(TRUE.shape) * (SPAN > 0)[:, None])
SHIFTED = np.column_stack([np.interp(SPAN + 0.005 * (SPAN > 0), SPAN, column) for column in TRUE.T])


@pytest.mark.parametrize("places", [DENSE, DENSE[:5] + DENSE[6:], DENSE[3:5] + DENSE[6:]], ids=["six", "five", "two"])
@pytest.mark.parametrize("faulty", [NOISY, turned(TRUE, 1), turned(TRUE, -1), SHIFTED], ids=["noise", "+", "-", "span"])
def test_faulty_gauges_invent_no_load(places, faulty):
    spreading = spread_along_span(CURVED, gauges(places))
    for matrix in (spreading.steady, spreading.fluctuating):
        added = np.abs(matrix @ (readings(places, faulty) - readings(places))).max(axis=0)
        assert (added[:3] < 0.03 * PEAK[0]).all()
        assert (added[3:5] < 0.01 * PEAK[4]).all()
        assert added[5] < 0.03 * PEAK[5]


def test_two_gauges_that_nearly_coincide_are_averaged():
    sensors = [*gauges(FEW[3:5]), Sensor(0.5, "My", "section"), Sensor(0.5001, "My", "section")]
    agreeing, apart = (
        spread_along_span(CURVED, sensors).steady @ [*TRUE[0, 3:5], *TRUE[20, 4] * np.array(gains)]
        for gains in ([1, 1], [0.97, 1.03])
    )
    assert (np.abs(apart - agreeing).max(axis=0) <= 0.01 * PEAK).all()


def test_the_forces_are_linear_in_the_channels():
    first, second = readings(FEW), readings(FEW, NOISY[:, [1, 0, 2, 4, 3, 5]] * 0.01)
    parts = [forces_of(gauges(FEW), values) for values in (first, first + second, 3 * first + second)]
    assert np.allclose(2 * parts[0] + parts[1], parts[2], atol=1e-6 * PEAK)


def test_a_straight_simulation_without_torque_gives_none_on_a_curved_blade():
    values = readings(DENSE, NOISY * [1, 1, 1, 1, 1, 0])
    assert np.abs(forces_of(gauges(DENSE, "straight"), values)[:, 5]).max() < 1e-6


def test_torque_from_the_root_falls_and_follows_the_chord():
    def falling(chord):
        mass = beam().mass * np.where(np.arange(6) == 5, chord[:, None] ** 2, 1)[:, None]
        return spread_along_span(replace(beam(), mass=mass), ROOT[5:]).fluctuating[:, 5, 0]

    even, tapered = falling(1 + 0 * SPAN), falling(1 - 0.8 * SPAN)
    assert (np.diff(even) < 0).all() and (np.diff(tapered) < 0).all()
    assert even[0] == pytest.approx(1) and tapered[30] < 0.7 * even[30]


def test_torque_gauges_are_met_whatever_their_shape():
    torque = 1e4 * np.cos(9 * SPAN) * (1 - SPAN)
    places = [(station, 5) for station in range(41)]
    assert np.allclose(spread_along_span(beam(), gauges(places)).fluctuating[:, 5] @ torque, torque, atol=20)


def test_weight_at_the_mass_centre_twists_the_blade():
    blade = replace(beam(), mass=transform(beam().mass, offset=(-0.2, 0.0)))
    torque = spread_along_span(blade, ROOT[1:4:2]).fluctuating[0, 5] @ [160 * 40, -(150 - 280 / 3) * 1600]
    assert torque == pytest.approx(0.2 * 160 * 40, rel=0.1)


@pytest.mark.parametrize("line", ["half-chord", "elastic"])
def test_moments_about_another_line_are_moved_to_the_reference_axis(line):
    offset = np.column_stack([0.05 + 0 * SPAN, 0.3 + 0.5 * np.sin(3 * SPAN)])
    x, y = offset.T
    about = TRUE - np.column_stack([0 * TRUE[:, :3], np.cross(np.column_stack([x, y, 0 * x]), TRUE[:, :3])])
    places = [(station, k) for station in (0, 10, 20, 30) for k in range(6)]
    if line == "elastic":
        blade, options = replace(CURVED, stiffness=transform(CURVED.stiffness, -offset)), {}
    else:
        blade, options = CURVED, {"half_chord": offset}
    found = forces_of(gauges(places, line), readings(places, about), blade, **options)
    assert np.abs(about - TRUE)[10, 5] > 3 * PEAK[5]
    assert (np.abs(found - TRUE)[:31:10, 3:] < [0.01, 0.01, 0.1] * PEAK[3:]).all()


def test_a_missing_half_chord_line_is_reported():
    with pytest.warns(InputWarning, match="half-chord line was not given"):
        forces_of(gauges(FEW, "half-chord"), readings(FEW))


@pytest.mark.parametrize("factor", [-1, 1.5])
@pytest.mark.filterwarnings("ignore:.*innermost")
def test_a_gauge_that_contradicts_its_neighbours_is_named(factor):
    wrong = TRUE.copy()
    wrong[12, 4] *= factor
    with pytest.warns(InputWarning, match=r"disagree with one another, most of all My at span 0\.3,"):
        forces_of(gauges(DENSE), readings(DENSE, wrong))


@pytest.mark.filterwarnings("error")
def test_small_faults_raise_no_warning():
    assert forces_of(gauges(DENSE), readings(DENSE, turned(NOISY, 1)))[20, 4] == pytest.approx(TRUE[20, 4], rel=0.02)


@pytest.mark.parametrize("stations", [[1], [2], [4], [8], [12], [2, 4], [4, 8, 12], [20]])
def test_a_gauge_s_error_is_little_magnified_outboard(stations):
    places = FEW[3:5] + [(station, k) for station in stations for k in (3, 4)]
    spreading = spread_along_span(CURVED, gauges(places))
    for matrix in (spreading.steady, spreading.fluctuating):
        parts = matrix[30, 4] * readings(places)
        assert np.abs(parts[2:]).max() < 3.5 * parts.sum()


LONE = [*FEW[:6], (20, 3), (20, 4), (20, 5)]


@pytest.mark.parametrize(
    ("place", "factor"),
    [((20, 4), -1), ((20, 3), 0), ((0, 0), -1), ((0, 0), 0), ((0, 0), 1e3), ((20, 5), 1e3), ((0, 2), 1e3)],
)
@pytest.mark.filterwarnings("ignore:.*disagree")
def test_an_absurd_channel_among_few_is_named(place, factor):
    wrong = solve_static(CURVED, BeamLoads(distributed=(DistributedLoad(SPAN, LOAD * [1, 5, 1]),))).section_forces
    wrong[place] *= factor
    with pytest.warns(InputWarning, match=f"{COMPONENTS[place[1]]} at span {SPAN[place[0]]:g}[ ,]"):
        forces_of(gauges(LONE), readings(LONE, wrong))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shape", [SPAN**12, (1 - SPAN) ** 2], ids=["at the tip", "inboard"])
def test_an_unusual_load_is_no_fault(shape):
    load = DistributedLoad(SPAN, np.outer(shape, [4e3, 3e3, 1e3]))
    forces = solve_static(CURVED, BeamLoads(distributed=(load,))).section_forces
    assert forces_of(gauges(LONE), readings(LONE, forces))[20, 4] == pytest.approx(forces[20, 4], rel=0.02)
