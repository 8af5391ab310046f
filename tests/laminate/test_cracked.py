import json
import pickle
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from multiscale.errors import InputError
from multiscale.laminate.cracked import CarraroQuaresimin, UnitCell
from multiscale.laminate.layup import Laminate, engineering_constants, strain_rotation
from multiscale.laminate.materials import Ply
from multiscale.laminate.shear_lag import ShearLag
from multiscale.laminate.unit_cell import Cell
from tests.laminate.plies import CARBON, GLASS
from validation.laminate.cracked_stiffness import ratios
from validation.laminate.debonded_cell import debonding_rate, solve_cell, tunnelling_rate

DEFAULT, THESIS, CELL = CarraroQuaresimin(), CarraroQuaresimin(False, 1), UnitCell()
STRAIN = np.array([0.004, -0.001, 0.002])


@cache
def prepared(layup, model=DEFAULT):
    return model.prepare(Laminate.from_layup(layup, GLASS))


def only(cracked, layer, value):
    return np.outer(value, np.eye(cracked.laminate.n_layers)[layer])


@st.composite
def laminates(draw):
    angle = st.sampled_from([0, 90, -90, 45, -45, 1, 30, -60])
    half = draw(st.lists(st.tuples(angle, st.sampled_from([2e-5, 2e-4, 5e-4, 3e-3])), min_size=1, max_size=5))
    return Laminate(*zip(*half, *half[::-1], strict=True), draw(st.sampled_from([GLASS, CARBON])))


def assert_physical(cracked, seed):
    """Along a path on which one layer's cracks or debonds grow at each step, from none to far past saturation."""
    random, steps, layers = np.random.default_rng(seed), 300, cracked.laminate.n_layers
    grows = random.integers(2 * layers, size=(steps, 1)) == np.arange(2 * layers)
    density = np.maximum.accumulate(grows[:, :layers] * np.geomspace(1e-4, 1e12, steps)[:, None])
    debonded = np.maximum.accumulate(grows[:, layers:] * np.linspace(0, 1, steps)[:, None] ** 3) * (density > 0)
    intact = cracked.laminate.stiffness
    round_off = 1e-9 * intact.max()
    assert (cracked.stiffness(0 * density[:1])[0] == intact).all()
    assert (cracked.midway_stress(0 * density[:1])[0] == cracked.laminate.layer_stress).all()
    for delamination in (None, debonded):
        stiffness = cracked.stiffness(density, delamination)
        assert (stiffness == stiffness.swapaxes(1, 2)).all()
        assert np.linalg.eigvalsh(stiffness).min() > 0
        assert np.linalg.eigvalsh(np.diff(stiffness, axis=0)).max() < round_off
        if cracked.interaction:
            assert np.linalg.eigvalsh(stiffness - cracked.discounted(np.ones(layers))).min() > -round_off
        assert np.isfinite(cracked.midway_stress(density, delamination)).all()
        for energy in (cracked.crack_energy(density, delamination), cracked.delamination_energy(density, delamination)):
            assert np.linalg.eigvalsh(energy).min() >= -1e-9 * energy.max()


@given(laminates(), st.booleans(), st.sampled_from([1, 2, 4]), st.integers(0, 99))
def test_shear_lag_is_physical(laminate, interaction, sublayers, seed):
    assert_physical(CarraroQuaresimin(interaction, sublayers).prepare(laminate), seed)


@pytest.mark.parametrize("layup", ["[0/90]s", "[20/-50/90]s", "[90]"])
def test_unit_cell_is_physical(layup):
    assert_physical(prepared(layup, CELL), seed=0)


def test_unit_cell_takes_very_thin_backing():
    """So thin a layer lies in an endless neighbour, and the energy of its cracks scales with its thickness."""
    thin, thicker = (CELL.prepare(Laminate((0, 90, 0), (1e-3, size, 1e-3), CARBON)) for size in (2e-6, 2e-5))
    assert_physical(thin, seed=0)
    energies = [np.diag(cracked.crack_energy([[0, 0]])[0, 1]) for cracked in (thin, thicker)]
    np.testing.assert_allclose(10 * energies[0], energies[1], rtol=5e-3)


def test_cross_ply_follows_the_closed_form_of_shear_lag():
    """One slice a layer: Gxy = G12 / (1 + (h90 / h0) tanh(La) / La), L^2 = (1/h0 + 1/h90) / (G12 F)."""
    h0, h90, density = GLASS.thickness, 3 * GLASS.thickness, np.geomspace(1, 1e5, 21)
    flexibility = (h0 / GLASS.G23 + h90 / GLASS.G12) / 3
    La = np.sqrt((1 / h0 + 1 / h90) / (GLASS.G12 * flexibility)) / (2 * density)
    cracked = prepared("[0/90_3]s", THESIS)
    shear = cracked.stiffness(only(cracked, 1, density))[:, 2, 2]
    np.testing.assert_allclose(shear, GLASS.G12 / (1 + 3 * np.tanh(La) / La), rtol=1e-4)
    midway = cracked.midway_stress(only(cracked, 1, density))[:, 1, 2, 2]
    np.testing.assert_allclose(-midway / shear, 1 - 1 / np.cosh(np.minimum(La, 500)), atol=1e-4)


@pytest.mark.parametrize("model", [DEFAULT, THESIS, CELL])
def test_dense_cracks_and_full_debonds_reach_ply_discount(model):
    cracked = prepared("[0/90]s", model)
    discount = (GLASS.stiffness + np.diag([0, GLASS.E1, 0])) / 2
    for stiffness in (
        cracked.discounted([False, True]),
        cracked.stiffness([[0, 1e300]])[0],
        cracked.stiffness([[0, 100]], [[0, 1]])[0],
    ):
        np.testing.assert_allclose(stiffness, discount, rtol=1e-5, atol=1)


def test_turning_every_ply_turns_the_stiffness():
    density, turn = [[300, 1000, 2000]], strain_rotation(25)
    expected = turn.T @ prepared("[0/45/90]s").stiffness(density) @ turn
    np.testing.assert_allclose(prepared("[25/70/115]s").stiffness(density), expected, rtol=1e-8)


def test_one_angle_has_nothing_to_bridge_its_cracks():
    cracked = prepared("[90_4]")
    Ex, Ey, Gxy, _ = engineering_constants(cracked.stiffness([[1000]])[0])
    assert Ey == pytest.approx(GLASS.E1)
    assert max(Ex / GLASS.E2, Gxy / GLASS.G12) < 2e-6
    assert "nothing bridges" in cracked.notes[0]


@pytest.mark.parametrize(("model", "tolerance"), [(DEFAULT, 2e-4), (CELL, 2e-3)])
def test_table_agrees_with_the_direct_solve(model, tolerance):
    cracked, density = prepared("[20/-50/90]s", model), np.geomspace(0.3, 5e4, 9)
    laminate = cracked.laminate
    if model is CELL:
        density = density[2:]
        opening, midway = np.array([Cell(laminate, 1, value).solve(value) for value in density]).swapaxes(0, 1)
    else:
        opening, midway = ShearLag(laminate, 4).solve(1, density)
    across = laminate.layer_stress[1, 1:]
    loss = STRAIN @ (laminate.stiffness - cracked.stiffness(only(cracked, 1, density))) @ STRAIN
    np.testing.assert_allclose(loss, opening @ (across @ STRAIN) @ (across @ STRAIN) / 3, rtol=tolerance)
    result = cracked.midway_stress(only(cracked, 1, density))[:, 1, 1:]
    np.testing.assert_allclose(result, midway @ across, atol=tolerance * np.abs(across).max())


@pytest.mark.parametrize("layer", [0, 1, 2])
def test_energy_release_rates_are_energy_differences(layer):
    cracked = prepared("[20/-50/90]s")
    laminate, stress = cracked.laminate, cracked.laminate.layer_stress[layer, 1:] @ STRAIN

    def stiffness(density, delamination):
        return cracked.stiffness(only(cracked, layer, density), only(cracked, layer, delamination))[0]

    for density in (0.01, 300, 2500):
        state = only(cracked, layer, density), only(cracked, layer, 0.3)
        tunnelling = stress @ cracked.crack_energy(state[0])[0, layer] @ stress
        assert tunnelling == pytest.approx(tunnelling_rate(laminate, layer, stiffness, density, STRAIN), rel=2e-3)
        debonding = stress @ cracked.delamination_energy(*state)[0, layer] @ stress
        assert debonding == pytest.approx(debonding_rate(laminate, layer, stiffness, density, 0.3, STRAIN), rel=2e-3)


@pytest.mark.parametrize(("layup", "layer"), [("[0/90]s", 0), ("[20/-50/90]s", 1)])
def test_unit_cell_agrees_with_a_plain_finite_element_model(layup, layer):
    cracked = prepared(layup, CELL)
    stiffness, midway = solve_cell(cracked.laminate, layer, 1000, levels=4)
    np.testing.assert_allclose(cracked.stiffness(only(cracked, layer, 1000))[0], stiffness, atol=1e-3 * GLASS.E2)
    result = cracked.midway_stress(only(cracked, layer, 1000))[0, layer]
    np.testing.assert_allclose(result[1:], midway, atol=3e-3 * GLASS.E2)
    fibre_strain = np.linalg.solve(GLASS.stiffness, result)[0]
    np.testing.assert_allclose(fibre_strain, cracked.laminate.layer_strain[layer, 0], atol=1e-12)


@pytest.mark.parametrize("angles", [(0, 90, 0), (90, 0, 90)])
def test_default_model_resolves_the_cracks_of_thin_backing(angles):
    laminate = Laminate(angles, [2e-5 if angle else 1e-3 for angle in angles], GLASS)
    layer = angles.index(90)
    coarse, fine = (CarraroQuaresimin(sublayers=count).prepare(laminate) for count in (4, 16))
    density = only(coarse, layer, [0, 5000])
    np.testing.assert_allclose(
        coarse.crack_energy(density)[:, layer], fine.crack_energy(density)[:, layer], rtol=0.1, atol=1e-25
    )


def test_shear_lag_meets_the_reference_values(reference_data):
    for case in json.loads((reference_data / "laminates/cracked_stiffness.json").read_text())["cases"]:
        laminate = Laminate.from_layup(case["layup"], Ply(**case["ply"]))
        for model, table, columns, tolerance in (
            (DEFAULT, "finite_element", 3, 0.045),
            (THESIS, "shear_lag_one_sublayer", 4, 2e-4),
        ):
            reference = np.array(case[table])
            result = ratios(model.prepare(laminate), case["cracked_angles"], reference[:, 0])
            np.testing.assert_allclose(result[:, :columns], reference[:, 1 : columns + 1], atol=tolerance)


def test_prepared_laminate_survives_pickling_and_takes_no_points():
    cracked = prepared("[0/90]s")
    copy = pickle.loads(pickle.dumps(cracked))
    assert (copy.stiffness([[0, 700]]) == cracked.stiffness([[0, 700]])).all()
    assert cracked.stiffness(np.zeros((0, 2))).shape == (0, 3, 3)


@pytest.mark.parametrize(
    "state",
    [
        ([0, 1],),
        ([[1]],),
        ([[0, -1]],),
        ([[0, np.nan]],),
        ([[0, 1]], [[0, 1.1]]),
        ([[0, 1]], [[np.nan, 0]]),
        ([[0, 1]], [0]),
    ],
)
def test_impossible_state_is_refused(state):
    with pytest.raises(InputError, match=r"crack density|delamination"):
        prepared("[0/90]s").stiffness(*state)


def test_limits():
    with pytest.raises(InputError, match="sublayers"):
        CarraroQuaresimin(sublayers=0)
    for model in (DEFAULT, CELL):
        with pytest.raises(InputError, match="more than the limit"):
            model.prepare(Laminate.from_layup("[0/90]60s", GLASS))
