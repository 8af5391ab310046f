import numpy as np
import pytest

from multiscale.coupon.comparison import MeasuredStiffness, compare_stiffness, read_measured_stiffness
from multiscale.errors import InputError, InputWarning
from multiscale.laminate.cracked import CarraroQuaresimin
from multiscale.laminate.layup import Laminate
from tests.laminate.plies import GLASS
from tests.mutation import mutations

LAMINATE = Laminate.from_layup("[0/90]s", GLASS)


@pytest.fixture(scope="module")
def cracked():
    return CarraroQuaresimin().prepare(LAMINATE)


@pytest.fixture
def read(tmp_path):
    def from_text(text):
        path = tmp_path / "readings.csv"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_measured_stiffness(path, LAMINATE)

    return from_text


@pytest.mark.parametrize(
    "text",
    [
        "crack_density,Gxy_ratio\n0,1\n500,0.8",
        "Crack density (1/mm);G/G0\n0;1\n0,5;0,8",
        "cracks/mm,Gxy [%]\n0,100\n0.5,80",
        "crack_density [1/cm],Gxy [GPa]\n0,6\n5,4.8",
        "crack_density,Gxy [MPa]\n0,\n500,4000",
        "crack_density,Gxy\n0,1\n500,0.8",
    ],
)
def test_every_form_of_table_gives_the_same_reading(read, text):
    measured = read(text)
    assert (measured.crack_density[1], measured.ratios["Gxy"][1]) == pytest.approx((500, 0.8))


def test_errors_leave_out_blanks_and_the_intact_reading(cracked):
    """Very dense cracks halve the shear modulus of this cross-ply."""
    measured = MeasuredStiffness([0, 1e12, 1e12, 1e12], {"Gxy": [0.9, 0.47, np.nan, 0.54]})
    comparison = compare_stiffness(cracked, measured)
    assert comparison.errors["Gxy"] == pytest.approx([0.03, -0.04], abs=1e-5)
    assert comparison.rms_error["Gxy"] == pytest.approx(0.05 / np.sqrt(2), abs=1e-5)
    assert comparison.largest_error["Gxy"] == pytest.approx(-0.04, abs=1e-5)
    assert "every off-axis ply (90 degrees)" in comparison.notes[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("spacing,Ex_ratio\n1,0.9", "no column 'crack_density'"),
        ("crack_density,modulus\n500,0.9", "no column Ex"),
        ("crack_density,Ex\n500,27.5", r"Ex \[GPa\]"),
        ("crack_density,Ex_ratio\n500,0.9\n900,85", "line 3: Ex is 85 times"),
        ("crack_density,Ex_ratio\n500,0.9\n-900,0.8", "line 3: the crack density is negative"),
        ("crack_density,Ex_ratio\n0,1", "at least one positive"),
        ("crack_density,Ex_ratio\n0,1\n500,", "a reading with cracks"),
    ],
)
def test_bad_table_says_why(read, text, cause):
    with pytest.raises(InputError, match=f"readings.csv.*{cause}"):
        read(text)


def test_doubtful_table_is_reported(read):
    with pytest.warns(InputWarning, match="1/mm"):
        measured = read("crack_density,Ex_ratio,Eyy\n0.5,0.9,1")
    assert "not used: 'Eyy'" in measured.notes[0]


@pytest.mark.filterwarnings("error", "ignore::multiscale.errors.InputWarning")
def test_mutated_table_is_compared_or_refused(read, cracked):
    outcomes = set()
    for data in mutations(b"crack_density [1/mm],Ex [GPa],nu_xy\n0,29.7,0.13\n0.5,26,0.09\n1,24.7,\n", 300, seed=3):
        try:
            assert np.isfinite(list(compare_stiffness(cracked, read(data)).rms_error.values())).all()
            outcomes.add("compared")
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"compared", "refused"}
