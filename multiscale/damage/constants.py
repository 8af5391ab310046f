"""The names, units and bounds of a ply's constants. docs/damage.md explains each."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

from multiscale.errors import InputError, suggestion

Mode = Literal["fibre", "transverse", "shear"]
OptionalPart = Literal["tunnelling", "delamination", "fibre", "crushing", "notch", "creep", "cure"]
REFERENCE_LIFE = 1e6  # cycles, at which every fatigue strength is stated
REFERENCE_TIME = 1e6  # s, at which every creep constant is stated


class Constant(NamedTuple):
    """A ply has all constants of a `group` or none. Leaving out any of `parts` leaves out the constant."""

    group: str
    unit: str
    low: float = 0.0  # exclusive
    high: float = math.inf
    parts: tuple[str, ...] = ()


def _stress(group: str, *parts: str) -> Constant:
    return Constant(group, "Pa", 1e3, 1e11, parts)


def _slope(group: str, *parts: str) -> Constant:
    return Constant(group, "", 1.0, 1000.0, parts)


def _curves(mode: str, group: str) -> dict[str, Constant]:
    return {
        f"{mode}_strength": _stress(group),
        f"{mode}_fatigue_strength": _stress(group),
        f"{mode}_reversed_ratio": Constant(group, "", 0.05, 2.0),
        f"{mode}_exponent": Constant(group, "", 1.0, 100.0),
        f"{mode}_reversed_exponent_ratio": Constant(f"{mode} reversal", "", 0.05, 20.0, (group,)),
    }


_NOT_NEGATIVE = -1e-12
CONSTANTS: dict[str, Constant] = {
    **{name: Constant("elastic", "Pa") for name in ("E1", "E2", "G12")},
    **{name: Constant("elastic", "", -1.0) for name in ("nu12", "nu23")},
    "thickness": Constant("elastic", "m"),
    **_curves("transverse", "cracking"),
    "transverse_compressive_strength": _stress("crushing", "cracking"),
    "transverse_compressive_fatigue_strength": _stress("crushing", "cracking"),
    "transverse_compressive_exponent": _slope("crushing", "cracking"),
    **_curves("shear", "cracking"),
    "friction": Constant("cracking", "", _NOT_NEGATIVE, 1.0),
    "weibull_modulus": Constant("cracking", "", 1.0, 100.0),
    "life_shape": Constant("cracking", "", 0.1, 10.0),
    "failure_loss": Constant("matrix failure", "", 0.05, 0.9, ("cracking",)),
    "opening_toughness": Constant("tunnelling", "J/m^2", 0.0, 1e6),
    "sliding_toughness": Constant("tunnelling", "J/m^2", 0.0, 1e6),
    "delamination_toughness": Constant("delamination", "J/m^2", 1e-3, 1e6),
    "delamination_coefficient": Constant("delamination", "m", 1e-30, 1e6),
    "delamination_exponent": Constant("delamination", "", 0.5, 30.0),
    **_curves("fibre", "fibre"),
    "fibre_compressive_strength": _stress("fibre"),
    "fibre_compressive_fatigue_strength": _stress("fibre compression", "fibre"),
    "fibre_compressive_exponent": _slope("fibre compression", "fibre"),
    "notch_sensitivity": Constant("notch", "", _NOT_NEGATIVE, 10.0, ("fibre",)),
    "residual_strength_exponent": Constant("residual strength", "", 0.05, 20.0, ("fibre",)),
    "fibre_creep_ratio": Constant("fibre creep", "", 0.01, 1.0, ("fibre", "creep")),
    "fibre_creep_exponent": _slope("fibre creep", "fibre", "creep"),
    "matrix_creep_ratio": Constant("matrix creep", "", 0.01, 1.0, ("creep",)),
    "matrix_creep_exponent": _slope("matrix creep", "creep"),
    "creep_stress": _stress("creep strain", "creep"),
    "creep_exponent": _slope("creep strain", "creep"),
    "creep_shape": Constant("creep strain", "", 0.05, 1.5, ("creep",)),
    **{name: Constant("cure", "1/K", -1e-3, 1e-3) for name in ("expansion_1", "expansion_2")},
    "cure_cooling": Constant("cure", "K", -100.0, 500.0),
    "cure_in_transverse": Constant("strengths in situ", "", _NOT_NEGATIVE, 1.0 + 1e-12),
}
_FURTHER_CURVE = re.compile(r"(fibre|transverse|shear)_(fatigue_strength|exponent)@(-?[\d.]+(?:e[+-]\d+)?)")


def constants_of(*groups: str) -> tuple[str, ...]:
    return tuple(name for name, constant in CONSTANTS.items() if constant.group in groups)


def further_curve(name: str) -> tuple[str, float] | None:
    """The mode and R-ratio, if this names a constant of a further curve, such as `fibre_exponent@0.5`."""
    found = _FURTHER_CURVE.fullmatch(name)
    try:
        return (found[1], float(found[3])) if found and name in curve_names(found[1], float(found[3])) else None
    except ValueError:
        return None


def curve_names(mode: str, ratio: float) -> tuple[str, str]:
    """The two constants that set the level and the slope of a mode's S-N curve at an R-ratio."""
    if not math.isfinite(ratio):
        raise InputError(f"an R-ratio must be a finite number, not {ratio:g}")
    # The sign of a shear stress means nothing.
    ratio = float(f"{1 / ratio if mode == 'shear' and abs(ratio) > 1 else ratio:.6g}") + 0.0
    if ratio == 1:
        part = "fibre" if mode == "fibre" else "matrix"
        return f"{part}_creep_ratio", f"{part}_creep_exponent"
    if ratio == 0.1:
        return f"{mode}_fatigue_strength", f"{mode}_exponent"
    if ratio == -1:
        return f"{mode}_reversed_ratio", f"{mode}_reversed_exponent_ratio"
    if ratio == 10:
        return f"{mode}_compressive_fatigue_strength", f"{mode}_compressive_exponent"
    return f"{mode}_fatigue_strength@{ratio:g}", f"{mode}_exponent@{ratio:g}"


def constant(name: str) -> Constant:
    """What is known of a constant; an InputError if there is none of this name."""
    if name in CONSTANTS:
        return CONSTANTS[name]
    if curve := further_curve(name):
        mode, ratio = curve
        parts = ("fibre",) if mode == "fibre" else ("cracking", "crushing") if ratio > 1 else ("cracking",)
        return (_slope if "exponent" in name else _stress)(f"{mode} curve at R = {ratio:g}", *parts)
    hint = suggestion(name, CONSTANTS) or f"; the constants are {', '.join(CONSTANTS)}"
    raise InputError(f"a ply has no constant {name!r}{hint}")


def companions(name: str) -> tuple[str, ...]:
    """The constants that a ply with this one must have, itself included."""
    curve, (group, *_, parts) = further_curve(name), constant(name)
    return (*(curve_names(*curve) if curve else ()), *constants_of(group, *parts))


def require_known(names: Iterable[str]) -> None:
    for name in names:
        constant(name)
