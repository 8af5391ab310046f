import numpy as np
import pytest

from multiscale.coupon.analysis import LaminateStudy, analyse_laminate
from multiscale.coupon.comparison import MeasuredStiffness
from multiscale.damage.fabric import Fabric
from multiscale.errors import InputError
from multiscale.laminate.layup import engineering_constants
from multiscale.report.figures.laminate import laminate_figure, plot_cracked_stiffness, plot_stiffness_comparison
from tests.laminate.plies import GLASS


def analysed(layup="[0/90/45]s", **asked):
    return analyse_laminate(LaminateStudy(Fabric(layup, GLASS), **asked))


def test_curve_ends_on_the_last_row_in_cracks_per_millimetre():
    result = analysed(crack_density=[{90: 500, 45: 250}, {90: 2000, 45: 1000}])
    ratio = engineering_constants(result.stiffness[1]).Ex / engineering_constants(result.model.intact).Ex
    assert plot_cracked_stiffness(result).lines[0].get_xydata()[-1] == pytest.approx([2, ratio])


def test_unlike_rows_are_numbered():
    ax = plot_cracked_stiffness(analysed(crack_density=[{90: 500}, {45: 500}]))
    assert ax.lines[0].get_xdata().tolist() == [1, 2]


@pytest.mark.parametrize("layup", ["[0/90]s", "[0]"])
def test_laminate_without_rows_gets_a_curve(layup):
    (ax,) = laminate_figure(analysed(layup)).axes
    assert min(np.min(line.get_ydata(), initial=1) for line in ax.lines) < 0.9


def test_comparison_shows_the_readings():
    (ax,) = laminate_figure(analysed(measured=MeasuredStiffness([500], {"nu_xy": [0.9]}, [90]))).axes
    assert ax.lines[-1].get_xydata().tolist() == [[0.5, 0.9]]
    with pytest.raises(InputError, match="no measured"):
        plot_stiffness_comparison(analysed())
