import pickle

import numpy as np
import pytest
from scipy.optimize import brentq

from multiscale.coupon.fatigue import CouponBlock, run_coupon
from multiscale.damage.bundled import bundled_ply
from multiscale.damage.chain import LifeChain
from multiscale.damage.curves import mode_curves
from multiscale.damage.fabric import Backing, Fabric
from multiscale.damage.loading import CyclicLoad
from multiscale.damage.model import FabricModel
from multiscale.damage.stage import PlyConditions
from multiscale.damage.state import DamageState
from multiscale.errors import InputError
from multiscale.life.diagrams.piecewise import PiecewiseLinear

GLASS = bundled_ply("glass-epoxy")
STEADY = GLASS.without("creep", "cure")
THICK = STEADY.without("tunnelling", "delamination")
UNSCATTERED = THICK.with_constants(weibull_modulus=99)  # no site cracks on the first load


def model_of(layup, ply=GLASS, **options):
    return FabricModel(Fabric(layup, ply), **options)


def strained(model, peak, ratio, cycles, **options):
    return run_coupon(model, [CouponBlock(cycles, [peak, 0, 0], [ratio * peak, 0, 0], "strain")], **options)


def loaded(model, high, low, cycles, **options):
    return run_coupon(model, [CouponBlock(cycles, [high, 0, 0], [low, 0, 0])], **options)


def transverse_stress(model, density=0.0):
    """Midway in the last layer, per unit laminate stress along x."""
    state = DamageState.from_fields({"crack_density": [[0.0, density]]})
    return model.cracked.midway_stress(state.crack_density)[0, 1, 1] @ np.linalg.inv(model.stiffness(state))[0, :, 0]


def test_sparse_cracks_follow_the_weibull_law_in_cycles():
    model = model_of("[0/90]s", UNSCATTERED)
    peak = GLASS["transverse_fatigue_strength"] / transverse_stress(model)
    history = loaded(model, peak, 0.1 * peak, 1e5)
    assert history.crack_density[-1, 1] == pytest.approx(1000 * 0.1 ** GLASS["life_shape"], rel=0.01)
    assert history.first["first_crack"] == pytest.approx(1e6 * 0.01 ** (1 / GLASS["life_shape"]), rel=0.01)


@pytest.mark.parametrize("stress", [80e6, 140e6, 300e6])
def test_static_cracks_balance_the_shielded_stress(stress):
    model = model_of("[0/90]s", THICK.with_constants(friction=0))

    def excess(density):
        effort = stress * transverse_stress(model, density) / GLASS["transverse_strength"]
        return 1000 * max(effort, 0) ** GLASS["weibull_modulus"] - density

    found = loaded(model, stress, stress, 1e6, record=[]).crack_density[-1, 1]
    assert found == pytest.approx(brentq(excess, 0, 1e4), rel=2e-3)


def test_the_first_crack_of_a_thin_ply_has_just_the_energy_to_tunnel():
    model = model_of("[0/90]s", STEADY)
    energy = model.cracked.crack_energy(np.zeros((1, 2)))[0, 1, 0, 0]
    stress = np.sqrt(GLASS["opening_toughness"] / energy) / transverse_stress(model)
    assert loaded(model, stress, stress, 1, record=[]).crack_density[-1, 1] == pytest.approx(10, rel=0.03)


def test_thin_plies_crack_later_at_short_lives_but_not_at_long_ones():
    models = [model_of("[0/90]s", GLASS.with_constants(thickness=each)) for each in (0.1e-3, 1e-3)]

    def first_cracks(strain):
        runs = (strained(model, strain, 0.1, 1e11, record=[]) for model in models)
        return [run.first["first_crack"] for run in runs]

    (thin, thick), (thin_late, thick_late) = first_cracks(0.004), first_cracks(0.0006)
    assert thick == 0 and thin > 10 and thin_late == pytest.approx(thick_late, rel=0.02)


def test_compression_across_the_fibres_opens_no_crack_but_crushes_on_its_own_curve():
    model = model_of("[0/90]s", UNSCATTERED)
    peak = GLASS["transverse_compressive_fatigue_strength"] / transverse_stress(model)
    expected = 1e6 * 0.01 ** (1 / GLASS["life_shape"])
    assert loaded(model, -0.1 * peak, -peak, 1e4).first["first_crack"] == pytest.approx(
        expected, rel=0.06
    )  # 0.3 % in stress
    uncrushed = model_of("[0/90]s", THICK.without("crushing"))
    assert loaded(uncrushed, -0.1 * peak, -peak, 1e4).crack_density[-1, 1] == 0
    assert "nothing crushes" in " ".join(uncrushed.notes)


def test_shear_helps_compression_to_crush():
    model = model_of("[90]", THICK.with_constants(shear_strength=1e9, shear_fatigue_strength=5e8))
    strength = GLASS["transverse_compressive_strength"] * 0.001 ** (1 / GLASS["weibull_modulus"])
    stress = [-0.7 * strength, 0, 0.3 * strength / np.cos(np.radians(53))]
    assert run_coupon(model, [CouponBlock(1, stress, stress)]).crack_density[-1, 0] == pytest.approx(1, rel=0.01)


def test_the_rate_is_continuous_round_the_circle_of_r_ratios():
    model = model_of("[0_2/45/-45]s")
    strain = np.linalg.inv(model.laminate.stiffness)[None]

    def largest_jump(count):
        turns = np.linspace(0.35, np.pi - 0.35, count)
        ends = 1e8 * np.column_stack([np.cos(turns) + np.sin(turns), np.cos(turns) - np.sin(turns)])
        loads = [CyclicLoad([high, 0, 0], [low, 0, 0]) for high, low in ends]
        rates = [model.initiation_rate(model.intact(1), strain, load)[0, 2] for load in loads]
        return np.abs(np.diff(np.log(rates))).max()

    assert largest_jump(600) < 0.4 * largest_jump(150)


def test_the_sign_of_a_shear_stress_means_nothing_to_a_cross_ply():
    model = model_of("[0/90]s")
    ends = [run_coupon(model, [CouponBlock(1e5, [0, 0, s], [0, 0, 0.1 * s])], record=[]) for s in (30e6, -30e6)]
    assert ends[0].crack_density[-1].min() > 5
    np.testing.assert_allclose(ends[0].crack_density[-1], ends[1].crack_density[-1], rtol=1e-9)


def test_saturation_is_where_the_midway_stress_has_halved():
    model = model_of("[0/90]s")
    strain = np.linalg.inv(model.laminate.layer_stress[1])[:, 1]
    density = np.array([[0, model.saturation_density[1]]])
    assert model.cracked.midway_stress(density)[0, 1, 1] @ strain == pytest.approx(0.5, abs=0.002)
    assert model.saturated(DamageState.from_fields({"crack_density": density})).tolist() == [[False, True]]


def test_delamination_grows_by_the_paris_law_from_both_sides_of_each_crack():
    model = model_of("[0/90]s")
    state = DamageState.from_fields({"crack_density": [[0.0, 510.0]]})
    strain = np.array([0.004, 0, 0.003])
    stress = model.laminate.layer_stress[1, 1:] @ strain
    energy = stress @ model.cracked.delamination_energy(state.crack_density)[0, 1] @ stress
    speed = GLASS["delamination_coefficient"] * (0.9**2 * energy / GLASS["delamination_toughness"]) ** 5
    plies = PlyConditions(model.cracked, state, np.eye(3)[None])
    rate = model.owners["delamination"].rate(plies, CyclicLoad(strain, 0.1 * strain))
    np.testing.assert_allclose(rate, [[0, 2 * 500 * speed]], rtol=5e-3)


def test_fibres_last_as_their_curve_says_and_less_behind_cracks():
    peak = GLASS["fibre_fatigue_strength"]
    history = loaded(model_of("[0]s"), peak, 0.1 * peak, 1e7, record=[])
    assert history.failure == "fibres" and history.cycles[-1] == pytest.approx(1e6, rel=5e-3)
    cracking, whole = (
        loaded(model_of("[0/90]s", ply), 200e6, 20e6, 1e12, record=[]) for ply in (GLASS, GLASS.without("cracking"))
    )
    assert cracking.cycles[-1] < 0.2 * whole.cycles[-1]


@pytest.mark.parametrize(("share", "fails"), [(0.99, False), (1.01, True), (-0.99, False), (-1.01, True)])
def test_fibres_break_at_their_static_strengths(share, fails):
    stress = share * GLASS["fibre_strength" if share > 0 else "fibre_compressive_strength"]
    history = loaded(model_of("[0]s", STEADY), stress, stress, 100, record=[])
    assert (history.failure, history.cycles[-1]) == (("fibres", 1) if fails else (None, 100))


def test_triax_goes_through_the_three_stages_in_order():
    history = strained(model_of("[0_2/45/-45]s"), 0.004, -1, 1e9, record=[])
    assert [event.kind for event in history.events] == ["first_crack", "saturation", "delamination", "failure"]
    assert history.layer_angles[history.events[-1].layer] == 0 and history.cycles[-1] > 1e6


def test_backing_is_a_thin_ply_that_cracks():
    fabric = Fabric("[0_4]s", GLASS, Backing(0.08))
    np.testing.assert_allclose(fabric.laminate.layer_fractions, [0.92, 0.08])
    history = strained(FabricModel(fabric), 0.006, 0.1, 1e6, record=[])
    assert history.first["first_crack"] < 1e6 and 0.95 < history.Ex[-1] / history.Ex[0] < 0.999


@pytest.mark.parametrize("diagram", ["linear", "gl-goodman", "kawai"])
def test_the_chosen_diagram_decides_the_life(diagram):
    model = model_of("[0/90]s", THICK, chain=LifeChain(diagram))
    peak = 30e6 / transverse_stress(model)
    strain = np.linalg.inv(model.laminate.stiffness)[None]
    rate = model.initiation_rate(model.intact(1), strain, CyclicLoad([peak, 0, 0], [0, 0, 0]))[0, 1]
    exponent, strength = GLASS["transverse_exponent"], GLASS["transverse_strength"]
    reversed_exponent = exponent * GLASS["transverse_reversed_exponent_ratio"]
    reversed_stress = GLASS["transverse_fatigue_strength"] * GLASS["transverse_reversed_ratio"]
    kawai = brentq(lambda a: a * (1 - (15e6 / strength) ** (2 - a / strength)) - 15e6, 15e6, 30e6)
    by_hand = {
        "linear": 1e-6 * (15e6 / (1 - 15e6 / strength) / reversed_stress) ** reversed_exponent,
        "gl-goodman": (15e6 / (strength - 15e6)) ** exponent,
        "kawai": 1e-6 * (kawai / reversed_stress) ** reversed_exponent,
    }
    assert rate == pytest.approx(by_hand[diagram], rel=0.01)


def test_a_script_can_give_its_own_diagram_and_hashin_rotem_agrees_in_pure_tension():
    def own(curves):
        return PiecewiseLinear(curves.rays, curves.tension, curves.compression)

    rates = []
    for chain in (LifeChain(), LifeChain(own), LifeChain(criterion="hashin-rotem")):
        model = model_of("[0/90]s", THICK, chain=chain)
        strain = np.linalg.inv(model.laminate.stiffness)[None]
        rates.append(model.initiation_rate(model.intact(1), strain, CyclicLoad([5e7, 0, 0], [5e6, 0, 0]))[0, 1])
    np.testing.assert_allclose(rates, rates[0], rtol=0.02)
    assert mode_curves(GLASS, "shear").ray(0.1).peak(1e6) == pytest.approx(GLASS["shear_fatigue_strength"])


def test_a_run_names_its_assumed_constants_and_what_it_leaves_out():
    assert "delamination_exponent" in model_of("[0/90]s").notes[0]
    assert "no creep constants" in " ".join(model_of("[0/90]s", THICK).notes)
    notes = " ".join(model_of("[0/90]s", THICK).notes)
    assert "delamination_exponent" not in notes and "leaves out delamination" in notes


def test_a_model_survives_pickling():
    model = model_of("[45/-45]s")
    runs = [loaded(m, 60e6, 6e6, 1e4, record=[]).Ex for m in (model, pickle.loads(pickle.dumps(model)))]
    np.testing.assert_array_equal(*runs)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: loaded(FabricModel(Fabric("[0/90]s", GLASS.elastic)), 1e6, 0, 1), "no damage constants"),
        (lambda: GLASS.with_constants(shear_strenght=1e7), "did you mean 'shear_strength'"),
        (lambda: GLASS.with_constants(shear_strength=60), "shear_strength must lie between"),
        (lambda: THICK.with_constants(opening_toughness=200), "lack sliding_toughness"),
        (lambda: GLASS.without("crep"), "did you mean 'creep'"),
        (lambda: GLASS.with_constants(**{"fibre_exponent@0.5": 9}), "lack fibre_fatigue_strength@0.5"),
        (lambda: model_of("[0/90]s", THICK.with_constants(expansion_1=0, expansion_2=9e-4, cure_cooling=99)), "curing"),
        (lambda: CouponBlock(1, [1, 0, 0], [0, 0, 0], frequency=0), "frequency"),
        (lambda: LifeChain(summation="minor"), "miner"),
        (lambda: LifeChain("goodman"), "gl-goodman"),
        (lambda: Backing(8), "fraction"),
        (lambda: CouponBlock(0, [1, 0, 0], [0, 0, 0]), "cycles"),
        (lambda: CouponBlock(1, [1, 0], [0, 0]), "three entries"),
        (lambda: DamageState.from_fields({"crack_density": [[-1.0]]}), "not negative"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(InputError, match=message):
        make()
