"""A place in a windIO file, which knows its own path for messages."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from multiscale.arrays import Floats
from multiscale.blade.curves import GRID_TOLERANCE, Curve
from multiscale.errors import InputError, InputWarning, closest, quoted, suggestion
from multiscale.formats.reading.text import parse_number

_Item = TypeVar("_Item")
_LARGEST_NUMBER = 1e15
# A spline through small values dips below zero. As shares of the greatest value: worth a warning, and no longer a dip.
_DOUBTFUL_DIP, _DEEPEST_DIP = 0.05, 0.25


@dataclass(frozen=True)
class Entry:
    """A parsed YAML value. Published files break the windIO schema, so only what is used is checked."""

    value: Any
    source: str
    path: str = ""
    ambiguous: bool = False  # another entry of its list has its name and other content

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.source}: {self.path or 'top level'}: {cause}")

    def warn(self, cause: str) -> None:
        warnings.warn(str(self.error(cause)), InputWarning, stacklevel=2)

    def _mapping(self) -> Mapping[Any, Any]:
        if not isinstance(self.value, Mapping):
            raise self.error(f"expected keys with values, found {self._shown()}")
        return self.value

    def _shown(self) -> str:
        return "nothing" if self.value is None else quoted(self.value)

    def get(self, key: str) -> Entry | None:
        value = self._mapping().get(key)
        return None if value is None else Entry(value, self.source, f"{self.path}.{key}".lstrip("."))

    def __contains__(self, key: str) -> bool:
        return self._mapping().get(key) is not None

    def __getitem__(self, key: str) -> Entry:
        entry = self.get(key)
        if entry is None:
            near = closest(key, [str(name) for name in self._mapping() if name != key])
            raise self.error(f"{key!r} is missing" + (f"; is {near!r} a misspelling of it?" if near else ""))
        return entry

    def known(self, keys: str, quiet: bool = False) -> Entry:
        """Refuse a key that looks like a misspelling of one of the space-separated `keys`; warn of any other."""
        names = keys.split()
        for key in self._mapping():
            if key in names or key in ("description", "source", "comment", "comments"):
                continue
            near = closest(key, [name for name in names if name not in self.value], 0.8)
            if near:
                raise self.error(f"unknown key {key!r}; did you mean {near!r}?")
            if not quiet:
                self.warn(f"unknown key {key!r} is ignored")
        return self

    def items(self) -> list[Entry]:
        """The entries of a list, each shown by its name if it has one."""
        if not isinstance(self.value, list):
            raise self.error(f"expected a list, found {self._shown()}")
        names = [item.get("name") if isinstance(item, Mapping) else None for item in self.value]
        return [
            Entry(item, self.source, f"{self.path}[{name if isinstance(name, str) else index}]")
            for index, (item, name) in enumerate(zip(self.value, names, strict=True))
        ]

    def named(self, key: str, content: str = "") -> dict[str, Entry]:
        """The entries of the list under `key`, if there is one, by name.

        A name may stand twice, but cannot be picked if the two differ: in the space-separated keys `content`, if given.
        """
        entries: dict[str, Entry] = {}
        for entry in self[key].items() if key in self else []:
            first = entries.setdefault(entry["name"].text(), entry)
            if any(
                first.value.get(each) != entry.value.get(each) for each in content.split() or first.value | entry.value
            ):
                entries[entry["name"].text()] = replace(first, ambiguous=True)
        return entries

    def text(self) -> str:
        if isinstance(self.value, Mapping | list) or self.value is None:
            raise self.error(f"expected a name, found {self._shown()}")
        return str(self.value).strip()

    def pick(self, choices: Mapping[str, _Item], kind: str) -> _Item:
        """The one of `choices` that this entry names."""
        name = self.text()
        if name not in choices:
            hint = suggestion(name, choices) or f"; there are: {', '.join(list(choices)[:20]) or 'none'}"
            raise self.error(f"there is no {kind} {quoted(name)}{hint}")
        choice = choices[name]
        if isinstance(choice, Entry) and choice.ambiguous:
            raise self.error(f"the name {name!r} is used twice, so it is not clear which {kind} is meant; rename one")
        return choice

    def number(self) -> float:
        try:
            if isinstance(self.value, bool) or not isinstance(self.value, str | int | float):
                raise ValueError
            number = parse_number(self.value) if isinstance(self.value, str) else float(self.value)
        except (ValueError, OverflowError):
            raise self.error(f"expected a number, found {self._shown()}") from None
        if not abs(number) < _LARGEST_NUMBER:
            raise self.error(f"{number:g} is out of range")
        return number

    def numbers(self) -> Floats:
        plain = isinstance(self.value, list) and all(type(item) is float for item in self.value)
        if plain and np.all(np.abs(self.value) < _LARGEST_NUMBER):
            return np.array(self.value, float)
        return np.array([item.number() for item in self.items()], float)

    def grid(self) -> Floats:
        """Fractions that rise within 0 to 1. One may repeat, to mark a step."""
        grid = self.numbers()
        if not len(grid) or grid.min() < -GRID_TOLERANCE or grid.max() > 1 + 1e-6 or np.any(np.diff(grid) < 0):
            raise self.error("a grid must rise, and lie between 0 and 1")
        return np.clip(grid, 0.0, 1.0)

    def curve(self, low: float = -1e4, high: float = 1e4, whole: bool = False, also: str = "") -> Curve:
        """`grid` and `values`, between `low` and `high`; `whole` demands a grid from root to tip."""
        self.known(f"grid values fixed defines {also}")
        grid, values = self["grid"].grid(), self["values"].numbers()
        if len(grid) != len(values):
            raise self.error(f"the grid has {len(grid)} entries, the values have {len(values)}")
        outside = np.flatnonzero((values < low - GRID_TOLERANCE) | (values > high + GRID_TOLERANCE))
        if len(outside):
            raise self.error(f"{values[outside[0]]:g} at span {grid[outside[0]]:g} lies outside {low:g} to {high:g}")
        if whole and (grid[0] > 1e-3 or grid[-1] < 1 - 1e-3):
            raise self.error(f"the grid must run from 0 to 1, not from {grid[0]:g} to {grid[-1]:g}")
        return Curve(grid, values)

    def amount(self, notes: list[str]) -> Curve:
        """A curve that cannot be negative. Where it dips a little below zero, it is zero."""
        curve = self.curve()
        lowest, greatest = curve.values.argmin(), max(curve.values.max(), 0.0)
        dip = -curve.values[lowest]
        if dip > GRID_TOLERANCE:
            cause = f"{-dip:g} at span {curve.grid[lowest]:g}"
            if dip > _DEEPEST_DIP * greatest:
                raise self.error(f"{cause} lies outside the possible: it cannot be negative")
            if dip > _DOUBTFUL_DIP * greatest:
                self.warn(f"{cause} is negative, and is taken as 0")
            else:
                notes.append(f"{self.path}: {cause} is negative, and is taken as 0.")
        return Curve(curve.grid, np.maximum(curve.values, 0.0))

    def curve_or(self, key: str, default: float) -> Curve:
        return self[key].curve() if key in self else Curve.constant(default)
