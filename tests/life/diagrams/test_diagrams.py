import pickle
from dataclasses import replace
from functools import cache
from typing import get_args

import numpy as np
import pytest

from multiscale.errors import InputError
from multiscale.life import (
    DiagramCurve,
    Exponential,
    FatigueMaterial,
    PowerLaw,
    Ray,
    TabulatedCurve,
    build_diagram,
    bundled_material,
)
from multiscale.life.diagrams.bell import Harris
from multiscale.life.diagrams.rays import allowed_peak, lean_of_ratio
from multiscale.life.names import DiagramName

NAMES = get_args(DiagramName)
LIVES = np.geomspace(3, 1e12, 12)
THREE = FatigueMaterial(
    "three", [Ray(10, PowerLaw(400, 20)), Ray(-1, PowerLaw(400, 12)), Ray(0.1, PowerLaw(600, 10))], 600, 400
)


@cache
def dd16(name, material="dd16"):
    return build_diagram(name, bundled_material(material))


@pytest.mark.parametrize("name", [name for name in NAMES if name not in ("gl-goodman", "harris")])
@pytest.mark.parametrize("material", ["dd16", "dd16-95-95"])
def test_diagrams_pass_through_their_own_curves(name, material):
    diagram = dd16(name, material)
    for ray in [diagram.ray] if name == "kawai" else diagram.rays:
        falling = LIVES[ray.peak(LIVES) < ray.peak(1)]  # a 95/95 curve may stay level at its strength
        assert DiagramCurve(diagram, ray.ratio).life(ray.peak(falling)) == pytest.approx(falling, rel=1e-5)
        assert DiagramCurve(diagram, ray.ratio).stress(LIVES) == pytest.approx(ray.peak(LIVES), rel=1e-7)


@pytest.mark.parametrize("name", NAMES)
def test_life_falls_as_amplitude_rises(name):
    random = np.random.default_rng(5)
    lives = dd16(name).life(np.sort(random.uniform(1e6, 700e6, (200, 1)), axis=0), random.uniform(-390e6, 500e6, 40))
    assert (lives[1:] <= lives[:-1] * (1 + 1e-9)).all() and (lives[0] > lives[-1]).all()


@pytest.mark.parametrize("name", NAMES)
def test_edge_cases_have_answers(name):
    diagram = pickle.loads(pickle.dumps(dd16(name)))
    for mean in (1e8, -1e8):  # R = 0 and R = infinity, and either side of them
        lives = diagram.life(1e8, mean * np.array([1 - 1e-9, 1, 1 + 1e-9]))
        assert 1 < lives[1] < 1e9 and lives == pytest.approx(lives[1], rel=1e-6)
    assert diagram.life(0, [0, 1e8, 9e8]).tolist() == [np.inf] * 3
    assert diagram.life(1e6, [7e8, -5e8, 1e300]).tolist() == [0.5] * 3
    assert diagram.life(1e-300, 0) > 1e100
    assert diagram.life(np.ones((2, 1)), np.zeros(3)).shape == (2, 3) and diagram.life([], []).shape == (0,)
    with pytest.raises(InputError, match="row 2"):
        diagram.life([1, np.nan], 0)


def test_linear_and_goodman_closed_forms():
    lives = build_diagram("linear", THREE).life([100, 100, 1e-3], [150, -100, 0])
    assert lives == pytest.approx([3.0**12, 3.0**12, 4e5**12], rel=1e-7)
    goodman = build_diagram("gl-goodman", THREE, exponent=9, static_factor=2, fatigue_factor=1.5)
    assert goodman.life(40, [20, 150]) == pytest.approx(((500 - np.array([60, 200])) / 60) ** 9)
    assert goodman.peak(goodman.life(40, 160), 0.8) == pytest.approx(200)


def test_one_over_amplitude_is_linear_across_zero_mean():
    diagram = build_diagram("piecewise-linear", THREE, ratios=[10, 0.1])
    ends = [0.45 * THREE.ray(ratio).peak(1e5) for ratio in (10, 0.1)]
    assert diagram.life(2 / (1 / ends[0] + 1 / ends[1]), 0) == pytest.approx(1e5)


def test_nonlinear_sectors():
    curve = build_diagram("piecewise-nonlinear", THREE)
    compressive, reverse, tensile = (ray.peak(1e5) for ray in THREE.rays)
    at_zero, at_infinity = 0.999 / (1 / tensile - 0.001 / 600), (compressive - 0.1 * 400) / 0.9
    expected = {
        0.5: 1 / (0.875 / at_zero + 0.125 / 600),
        -0.5: 2 / (1 / at_zero + 1 / reverse),
        -2: (at_infinity + reverse) / 2,
        2: (at_infinity + 400) / 2,
        np.inf: at_infinity,
    }
    assert [DiagramCurve(curve, ratio).life(peak) for ratio, peak in expected.items()] == pytest.approx([1e5] * 5)


def test_the_modified_form_holds_the_peak_beyond_its_last_curve():
    assert build_diagram("modified-piecewise-linear", THREE).life(10, 290) == pytest.approx(1024)


def test_an_exponential_curve_is_followed_down_to_zero():
    diagram = build_diagram("piecewise-linear", FatigueMaterial("e", [Ray(-1, Exponential(100, 0.1))]))
    assert diagram.life([50, 1], 0) == pytest.approx([1e5, 10**9.9])
    assert 1e10 <= diagram.life(1e-9, 0) <= 1e10 * 2 ** (1 / 32)  # the curve ends within one cell of the table


def test_kawai_closed_form():
    peak = THREE.ray(-1).peak(1e4)
    amplitudes = peak * (1 - np.array([0.5, 0.25]) ** (2 - peak / 600))
    assert build_diagram("kawai", THREE).life(amplitudes, [300, -100]) == pytest.approx(1e4)


def test_harris_fit_recovers_a_bell():
    bell = Harris(600, 400, (1.2, -0.1), (1.5, 0.15), (1.0, 0.2))
    assert bell.life(600 * 0.7 * 0.5**2.25 * (7 / 6) ** 2, 300) == pytest.approx(1e5)
    lives = np.geomspace(1e3, 1e7, 9)
    rays = [Ray(ratio, TabulatedCurve(lives, bell.peak(lives, lean_of_ratio(ratio)))) for ratio in (10, -1, 0.1, 0.5)]
    fitted = build_diagram("harris", replace(THREE, rays=rays))
    assert [*fitted.f, *fitted.u, *fitted.v] == pytest.approx([1.2, -0.1, 1.5, 0.15, 1.0, 0.2], rel=1e-4)


def test_probabilistic_diagram():
    material = bundled_material("optidat-ud")
    diagram = build_diagram("modified-piecewise-linear", material, survival=0.9772499)
    assert diagram.scatter(1e4, [2, -2.5, -0.4, 0.5]) == pytest.approx([0.0126, 0.0215, 0.0216, 0.0129], abs=0.001)
    two_below = 10 ** (-1.64 - 0.09 * 5 - 2 * 0.038)
    assert diagram.curve(-1).stress(1e5) == pytest.approx(two_below, rel=1e-5)
    assert diagram.life(two_below, 0) == pytest.approx(1e5, rel=1e-4)


def test_any_diagram_can_be_read_backwards():
    class Basquin:
        def life(self, amplitude, mean):
            return (5e8 / amplitude) ** 10

    assert allowed_peak(Basquin(), 1024, [0, 0.5]) == pytest.approx([2.5e8, 5e8])


@pytest.mark.parametrize(
    ("name", "changes", "options", "message"),
    [
        ("linear", {"rays": THREE.rays[2:]}, {}, "no curve at R = -1"),
        ("linear", {"tension": None}, {}, "static strengths"),
        ("linear", {}, {"survival": 0.9}, "no scatter"),
        ("linear", {}, {"exponent": 9}, "no option exponent"),
        ("harris", {"rays": THREE.rays[1:]}, {}, "three R-ratios"),
        ("kawai", {}, {"ratios": [10, -1]}, "one curve"),
        ("modified-piecewise-nonlinear", {}, {}, "a second one"),
        ("piecewise-linear", {"rays": THREE.rays * 2}, {}, "two curves at R = 10"),
        ("piecewise-linear", {"rays": []}, {}, "at least one curve"),
    ],
)
def test_a_diagram_says_what_it_lacks(name, changes, options, message):
    with pytest.raises(InputError, match=message):
        build_diagram(name, replace(THREE, **changes), **options)
