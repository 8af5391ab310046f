"""The safety factors and strengths of the standard check."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any

from multiscale.errors import InputError, naming, quoted, suggestion
from multiscale.formats.reading.units import parse_quantity


@dataclass(frozen=True)
class Strengths:
    """A material's characteristic strengths along its axis 1, both positive and in Pa, and its S-N exponent."""

    tensile_strength: float | None = None
    compressive_strength: float | None = None
    exponent: float | None = None


@dataclass(frozen=True)
class CheckOptions:
    """The partial safety factors on mean and amplitude, the S-N exponent, and strengths by material name."""

    static_factor: float = 1.0
    fatigue_factor: float = 1.0
    exponent: float = 10.0
    materials: dict[str, Strengths] = field(default_factory=dict)

    @classmethod
    def from_keys(cls, keys: Mapping[str, Any]) -> CheckOptions:
        """From a mapping like a study file's `fatigue.standard_check`, whose strengths may carry a unit."""
        with naming("standard_check"):
            factors = _mapping(keys, cls)
            with naming("materials"):
                given = _mapping(factors.pop("materials", {}))
            materials = {}
            for name, strengths in given.items():
                with naming(f"materials.{name}"):
                    known = {key: value for key, value in _mapping(strengths, Strengths).items() if value is not None}
                    materials[name] = Strengths(**_positive_numbers(known))
            return cls(**_positive_numbers(factors), materials=materials)

    def require_known(self, names: Iterable[str]) -> None:
        """Refuse strengths for a material that the blade does not have."""
        known = sorted(set(names))
        for name in self.materials:
            if name not in known:
                raise InputError(f"standard_check: materials: {name!r} is not in the blade; it has {', '.join(known)}")


def _mapping(given: object, like: type | None = None) -> dict[str, Any]:
    """A copy of `given`, whose keys must be fields of the dataclass `like` if there is one."""
    if not isinstance(given, Mapping):
        raise InputError(f"expected a mapping, not {quoted(given)}")
    known = [each.name for each in fields(like)] if like else list(given)
    for key in given:
        if key not in known:
            hint = suggestion(key, known) or f"; the keys here are {', '.join(known)}"
            raise InputError(f"{key}: unknown key{hint}")
    return dict(given)


def _positive_numbers(given: Mapping[str, Any]) -> dict[str, float]:
    numbers = {}
    for key, value in given.items():
        with naming(key):
            number = (
                parse_quantity(value, "Pa" if key.endswith("strength") else "-") if isinstance(value, str) else value
            )
            if isinstance(number, bool) or not isinstance(number, Real) or not 0 < float(number) < math.inf:
                raise InputError(f"expected a positive number, not {quoted(value)}")
            numbers[key] = float(number)
    return numbers
