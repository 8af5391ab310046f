"""Residual strength, and the cracks that fibres feel."""

import numpy as np
import pytest

import multiscale as ms
from multiscale import life
from multiscale.coupon.lives import axial_block
from multiscale.damage.curves import mode_curves
from multiscale.damage.modes import NOTCH_KNEE
from multiscale.damage.stage import PlyConditions
from multiscale.damage.state import DamageState
from multiscale.service.loading import ServiceLoading
from multiscale.service.series import RepeatedSeries

PLY = ms.bundled_ply("glass-epoxy").without("creep")
CURVES = mode_curves(PLY, "fibre")
DIAGRAM = life.build_diagram("piecewise-cubic", CURVES)
AT_A_CURVE = 0.03  # a diagram has a corner at each of its curves, which its table rounds a little
RULE = life.build_summation("nonlinear-residual-strength", CURVES, exponent=PLY["residual_strength_exponent"])


def cycles_to_failure(blocks, layup="[0]", ply=PLY, **options):
    history = ms.run_coupon(ms.FabricModel(ms.Fabric(layup, ply), **options), blocks, record=[])
    assert history.failure == "fibres"
    return history.cycles[-1]


def life_at(peak, ratio=0.1):
    return float(life.DiagramCurve(DIAGRAM, ratio).life(peak))


@pytest.mark.parametrize(("ratio", "low", "high"), [(0.1, 350e6, 450e6), (10, 420e6, 450e6)])
def test_low_then_high_fails_as_the_life_chains_rule_says_and_sooner_than_miners(ratio, low, high):
    counts = np.array([0.2 * life_at(low, ratio), life_at(high, ratio)])
    blocks = [axial_block(peak, ratio, count) for peak, count in zip((low, high), counts, strict=True)]
    ends = np.array([[block.maximum[0], block.minimum[0]] for block in blocks])
    cycles = life.Cycles(np.ptp(ends, axis=1) / 2, ends.mean(axis=1), counts)
    expected = life.predict_life(cycles, DIAGRAM, summation=RULE).passes * counts.sum() - counts[0]
    assert (
        cycles_to_failure(blocks) - counts[0] == pytest.approx(expected, rel=AT_A_CURVE) and expected < 0.7 * counts[1]
    )
    by_miner = cycles_to_failure(blocks, chain=ms.LifeChain(summation="miner")) - counts[0]
    assert by_miner == pytest.approx(0.8 * counts[1], rel=AT_A_CURVE)


def test_a_milder_block_gives_no_life_back():
    blocks = [axial_block(450e6, 0.1, 0.5 * life_at(450e6)), axial_block(350e6, 0.1, 1e12)]
    assert cycles_to_failure(blocks) - blocks[0].cycles == pytest.approx(0.5 * life_at(350e6), rel=AT_A_CURVE)


@pytest.mark.parametrize("sign", [1, -1])
def test_fast_counting_gives_the_residual_strength_rule_of_the_life_chain(sign):
    series = sign * (2.5e8 + 4e7 * np.random.default_rng(0).normal(size=4000)).clip(1e6)
    loading = ServiceLoading((RepeatedSeries("wind", series[None], np.eye(6, 1), np.zeros(6), 1.0, 600.0),))
    model = ms.FabricModel(ms.Fabric("[0]", PLY))
    strain = np.linalg.inv(model.laminate.stiffness)[None] @ np.eye(3, 6)
    rate = model.owners["fibre_damage"].rate(PlyConditions(model.cracked, model.intact(1), strain), loading)
    cycles = life.build_counter("rainflow", repeat=True).count(series)
    assert 1 / rate[0, 0] == pytest.approx(life.predict_life(cycles, DIAGRAM, summation=RULE).passes, rel=0.03)
    assert 1 / rate[0, 0] < 0.98 * life.predict_life(cycles, DIAGRAM).passes


def fibre_rate(fabric, density, peak, ratio=0.1):
    """In the first layer, at 0 degrees, under this stress along its fibres."""
    model = ms.FabricModel(fabric)
    state = model.intact(1).updated(DamageState.from_fields({"crack_density": [density]}).fields())
    strain = np.linalg.inv(model.laminate.layer_stress[0])[None]
    loading = axial_block(peak, ratio, 1).loading
    return model.owners["fibre_damage"].rate(PlyConditions(model.cracked, state, strain), loading)[0, 0]


def test_beside_dense_cracks_the_slope_is_divided_by_one_plus_the_sensitivity():
    fabric = ms.Fabric("[0/90/0/45]s", PLY.with_constants(notch_sensitivity=0.5))
    plain = life_at(250e6)
    assert 1 / fibre_rate(fabric, [0, 5e3, 0, 0], 250e6) == pytest.approx(
        NOTCH_KNEE * (plain / NOTCH_KNEE) ** (2 / 3), rel=AT_A_CURVE
    )
    assert 1 / fibre_rate(fabric, [0, 0, 0, 5e3], 250e6) == pytest.approx(plain, rel=AT_A_CURVE)


@pytest.mark.parametrize(
    ("fabric", "peak", "ratio"),
    [
        (ms.Fabric("[0/90]s", PLY), 400e6, 10),
        (ms.Fabric("[0/90]s", PLY), 700e6, 0.1),
        (ms.Fabric("[0_4]s", PLY, ms.Backing(0.06)), 250e6, 0.1),
    ],
    ids=["in compression", "at short lives", "in the backing"],
)
def test_some_cracks_are_not_felt(fabric, peak, ratio):
    assert 1 / fibre_rate(fabric, [0, 5e3], peak, ratio) == pytest.approx(life_at(peak, ratio), rel=AT_A_CURVE)


def test_few_fibres_along_the_load_leave_failure_to_the_matrix():
    ply = ms.bundled_ply("glass-epoxy")
    across, along = (ms.FabricModel(ms.Fabric(f"[45/-45/{angle}_5]s", ply)) for angle in (90, 0))
    history = ms.run_coupon(across, [axial_block(70e6, 0.1, 1e12)], record=[])
    assert history.failure == "run-away" and history.fields["fibre_damage"].max() < 0.5
    assert ms.run_coupon(along, [axial_block(250e6, 0.1, 1e12)], record=[]).failure == "fibres"
