"""Units as people write them: GPa, N/mm², kN-m, cracks/mm, kg m^-3."""

from __future__ import annotations

import math
import re
import warnings
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from multiscale.errors import InputError, InputWarning, quoted
from multiscale.formats.reading.text import parse_number
from multiscale.formats.reading.yaml_scalars import decimal_comma

# Powers of kg, m, s and the angle.
Dimension = tuple[int, ...]
_NONE, _MASS, _LENGTH, _TIME, _ANGLE = (0, 0, 0, 0), (1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1)
_FORCE, _STRESS, _ENERGY = (1, 1, -2, 0), (1, -1, -2, 0), (1, 2, -2, 0)
_POUND, _INCH = 0.45359237, 0.0254
_POUND_FORCE = _POUND * 9.80665

_GROUPS: dict[Dimension, dict[str, float]] = {
    _NONE: {"1 cracks crack cycles cycle strain": 1, "% percent": 1e-2, "microstrain ustrain ue uε": 1e-6},
    _MASS: {"kg": 1, "g": 1e-3, "t tonne": 1e3, "lb lbm": _POUND},
    _LENGTH: {"m": 1, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "um micron": 1e-6, "in inch": _INCH, "ft": 12 * _INCH},
    _TIME: {"s sec second seconds": 1, "ms": 1e-3, "min": 60, "h hr hour hours": 3600},
    _ANGLE: {"rad radians": 1, "deg degree degrees °": math.pi / 180, "rev": 2 * math.pi},
    _FORCE: {"N": 1, "kN": 1e3, "MN": 1e6, "GN": 1e9, "lbf": _POUND_FORCE, "kip": 1e3 * _POUND_FORCE},
    _STRESS: {"Pa": 1, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9}
    | {name: scale * _POUND_FORCE / _INCH**2 for name, scale in (("psi", 1), ("ksi", 1e3), ("Msi", 1e6))},
    _ENERGY: {"J Nm": 1, "kJ kNm": 1e3, "MNm": 1e6, "Nmm": 1e-3},
    (0, 0, -1, 0): {"Hz": 1},
    (0, 0, -1, 1): {"rpm": math.pi / 30},
    (1, 2, -3, 0): {"W": 1, "kW": 1e3, "MW": 1e6},
}
_SYMBOLS = {
    name: (float(factor), dimension)
    for dimension, group in _GROUPS.items()
    for names, factor in group.items()
    for name in names.split()
}
_ANY_CASE = {name.lower(): name for name in _SYMBOLS}
# In these, the case of one letter is a factor of a billion.
_MILLI = {"mN", "mNm", "mPa", "mW", "Mm", "Ms"}
_FEW_CRACKS = 20.0  # 1/m
_SPELLING = str.maketrans("²³⁴¹⁻µμº·⋅\u00d7*", "2341-uu°    ")
_TERM = re.compile(r"(1|[^\W\d_]+|[%°])(?:\^?([+-]?[1-9]))?")
_QUANTITY = re.compile(r"([+-]?[\d.,]*\d\.?(?:[eEdD][+-]?\d+)?)\s*(.*)", re.DOTALL)


def to_si(unit: str, expected: str) -> float:
    """The factor that turns a value in `unit` into one in `expected`: to_si("kN-m", "N m") is 1000."""
    found, wanted = _parse(unit), _parse(expected)
    assert wanted is not None, expected
    if found is None:
        raise InputError(f"unknown unit {quoted(unit)}; expected {expected or '-'} or a multiple of it")
    if found[1] != wanted[1]:
        raise InputError(f"the unit {quoted(unit)} cannot be converted to {expected or 'a plain number'}")
    return float(f"{found[0] / wanted[0]:.15g}")


def is_unit(text: str) -> bool:
    return _parse(text) is not None


def si_factor(unit: str) -> float | None:
    """The factor from `unit` to SI, whatever it measures, except that degrees stay; None if it is unknown."""
    found = _parse(unit)
    if found is None:
        return None
    return to_si(unit, "deg") if found[1] == _ANGLE else found[0]


def parse_quantity(text: str, expected: str) -> float:
    """The value of "45 GPa" in the unit `expected`, which a bare number is taken to have."""
    match = _QUANTITY.fullmatch(text.strip()) if len(text) < 100 else None
    if match is None or re.match(r"\d(?!\s*/)|'", match[2]):
        raise InputError(f"{quoted(text)} is not a number, with or without a unit such as {expected}")
    value = parse_number(decimal_comma(match[1]))
    # Rounded, so that 0.3 mm is the very same float as 0.3e-3.
    return float(f"{value * to_si(match[2], expected):.15g}") if match[2] else value


def warn_of_few_cracks(density: ArrayLike, place: str, example: str) -> None:
    """Crack densities (1/m) so low were most likely meant in cracks/mm."""
    largest = float(np.max(density, initial=0))
    if 0 < largest < _FEW_CRACKS:
        message = f"{place}: at most {largest:g} cracks a metre is very few; for cracks/mm write '{example}'"
        warnings.warn(message, InputWarning, stacklevel=3)


@lru_cache(maxsize=256)
def _parse(unit: str) -> tuple[float, Dimension] | None:
    if len(unit) > 40:
        return None
    text = re.sub(r"[()\[\]{}]", "", unit.replace("**", "^").translate(_SPELLING)).strip()
    factor = 1.0
    dimension: Dimension = _NONE
    if text == "-":
        return factor, dimension
    for index, part in enumerate(re.split(r"/|\bper\b", text)):
        terms = [term for term in re.split(r"[\s.]+|-(?!\d)", part) if term]
        if index and not terms:
            return None
        for term in terms:
            match = _TERM.fullmatch(term)
            if match is None or match[1] in _MILLI or match[1].lower() not in _ANY_CASE:
                return None
            scale, base = _SYMBOLS[_ANY_CASE[match[1].lower()]]
            power = int(match[2] or 1) * (-1 if index else 1)
            # Nm2 is N m^2.
            if base == _ENERGY and match[2] and "m" in match[1].lower():
                return _parse(re.sub(r"(?i)N(?=m)", "N ", unit))
            factor *= scale**power
            dimension = tuple(have + power * more for have, more in zip(dimension, base, strict=True))
    return factor, dimension
