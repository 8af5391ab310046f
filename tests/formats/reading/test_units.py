import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants

from multiscale.errors import InputError
from multiscale.formats.reading.units import parse_quantity, to_si


@pytest.mark.parametrize(
    ("unit", "expected", "factor"),
    [
        *[("GPa", "Pa", 1e9), ("N/mm²", "Pa", 1e6), ("mpa", "Pa", 1e6), ("ksi", "Pa", 1e3 * constants.psi)],
        *[("kN-m", "N m", 1e3), ("kN·m", "N m", 1e3), ("(kNm)", "N m", 1e3), ("lbf ft", "N m", constants.lbf * 0.3048)],
        *[("/mm", "1/m", 1e3), ("cracks per cm", "1/m", 100), ("mm^-1", "1/m", 1e3), ("µm", "m", 1e-6)],
        *[("g/cm3", "kg/m^3", 1e3), ("kJ/m**2", "J/m^2", 1e3), ("N/mm", "J/m^2", 1e3), ("kNm2", "N m^2", 1e3)],
        *[("km/h", "m/s", 1 / 3.6), ("rad", "deg", 180 / math.pi), ("°", "deg", 1), ("rpm", "rad/s", math.pi / 30)],
        *[("%", "", 0.01), ("-", "1", 1), ("mm/m", "", 1e-3)],
    ],
)
def test_factors(unit, expected, factor):
    assert to_si(unit, expected) == pytest.approx(factor, rel=1e-13)


def test_a_quantity_is_the_same_float_as_its_si_value():
    assert [parse_quantity(text, "m") for text in ("0.3 mm", "0,268mm", "1.0d-3", "2e1 cm")] == [
        3e-4,
        268e-6,
        1e-3,
        0.2,
    ]
    assert parse_quantity("0.6 /mm", "1/m") == parse_quantity("0.6 1/mm", "1/m") == 600


@pytest.mark.parametrize("text", ["45 mPa", "45 kN", "45 GPA2x", "1,000 MPa", "1 000 MPa", "GPa", "1.2.3", "4 Pa/"])
def test_refusals(text):
    with pytest.raises(InputError):
        parse_quantity(text, "Pa")


@given(st.text("0129.,e-/^ *mNkPa(", max_size=12))
def test_any_text_is_a_number_or_our_error(text):
    try:
        assert math.isfinite(parse_quantity(text, "Pa"))
    except InputError as error:
        assert str(error)
