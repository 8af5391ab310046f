from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from multiscale.errors import InputError
from multiscale.life.diagrams.goodman import ShiftedGoodman
from multiscale.life.diagrams.table_kernel import DiagramTable, diagram_table


def cycles(scale, count=4000):
    random = np.random.default_rng(1)
    return scale * 10 ** random.uniform(-3, -0.5, count), scale * random.uniform(-0.3, 0.5, count)


@pytest.mark.parametrize("scale", [1e-2, 1.0, 6e8])
@pytest.mark.parametrize("exponent", [4, 10, 25])
def test_table_equals_the_diagram_in_any_unit(scale, exponent):
    diagram = ShiftedGoodman(scale, 0.7 * scale, exponent)
    amplitude, mean = cycles(scale)
    stress_error = (DiagramTable(diagram).damage(amplitude, mean) * diagram.life(amplitude, mean)) ** (1 / exponent) - 1
    assert np.abs(stress_error).max() < 2e-3
    assert np.median(np.abs(stress_error)) < 1e-4


def test_no_amplitude_and_infinite_life_do_no_damage():
    class EnduranceLimit:
        def life(self, amplitude, mean):
            return np.where(amplitude > 1, 1e6, np.inf)

    damage = DiagramTable(EnduranceLimit()).damage([[0.0, 0.9, 1.1]], [[5.0], [0.0]])
    assert damage == pytest.approx(np.array([[0, 0, 1e-6]] * 2), rel=1e-5, abs=0)


def test_values_do_not_depend_on_order_or_threads():
    diagram = ShiftedGoodman(1.0, 0.7)
    amplitude, mean = cycles(1.0)
    shared = DiagramTable(diagram)
    with ThreadPoolExecutor(4) as pool:
        parts = list(pool.map(shared.damage, np.split(amplitude, 40), np.split(mean, 40)))
    assert np.array_equal(np.concatenate(parts), DiagramTable(diagram).damage(amplitude, mean))


def test_one_table_for_each_diagram_object():
    diagram = ShiftedGoodman(1.0, 0.7)
    assert diagram_table(diagram) is diagram_table(diagram)
    assert diagram_table(diagram) is not diagram_table(ShiftedGoodman(1.0, 0.8))


def test_undefined_life_and_undefined_cycles_are_named():
    class Undefined:
        def life(self, amplitude, mean):
            return np.full(amplitude.shape, np.nan)

    with pytest.raises(InputError, match=r"Undefined: amplitude .* positive life"):
        DiagramTable(Undefined()).damage(1.0, 0.0)
    with pytest.raises(InputError, match="finite"):
        DiagramTable(ShiftedGoodman(1.0, 0.7)).damage(np.nan, 0.0)
