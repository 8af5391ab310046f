"""The airfoils of a windIO blade."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from multiscale.arrays import Floats
from multiscale.blade.airfoils import Airfoil, AirfoilBlend
from multiscale.blade.curves import Curve
from multiscale.errors import InputError
from multiscale.formats.windio.entry import Entry

# Box beams are drawn from -1 to 1, or in metres on a chord of 1. Anything larger is in per cent or millimetres.
_LARGEST_OUTLINE = 2.5


@dataclass(frozen=True, eq=False)
class Outlines:
    """The blend, whose shapes run from 0 to 1. In the file they start at `nose` and are `size` long, in chords."""

    blend: AirfoilBlend
    nose: float
    size: float


def read_airfoils(shape: Entry, library: Mapping[str, Entry], old: bool) -> Outlines:
    thickness = shape["rthick"].curve(0.001, 2.0, whole=True) if "rthick" in shape else None
    positions = shape["airfoil_position" if old else "airfoils"]
    names = positions["labels"].items() if old else [item["name"] for item in positions.items()]
    entries = {name.text(): name.pick(library, "airfoil") for name in names}
    points = {name: _points(entry) for name, entry in entries.items()}
    nose, size = _frame(list(points.values()), positions)
    shapes = {name: _airfoil(name, entry, (points[name] - [nose, 0.0]) / size) for name, entry in entries.items()}
    airfoils = [shapes[name.text()] for name in names]
    if old:
        span = positions["grid"].grid().tolist()
    else:
        span = [_position(item, airfoil, thickness) for item, airfoil in zip(positions.items(), airfoils, strict=True)]
    if len(span) != len(names) or not span or min(span) < 0 or max(span) > 1:
        raise positions.error("needs one airfoil for each of its span positions, which lie between 0 and 1")
    return Outlines(AirfoilBlend.of(list(zip(span, airfoils, strict=True)), thickness), nose, size)


def _position(item: Entry, airfoil: Airfoil, thickness: Curve | None) -> float:
    """windIO 2 may leave a position out; the airfoil then stands where the blade is as thick as it."""
    if "spanwise_position" in item or thickness is None:
        return item["spanwise_position"].number()
    return float(thickness.grid[np.abs(thickness.values - airfoil.relative_thickness).argmin()])


def _points(entry: Entry) -> Floats:
    x, y = entry["coordinates"]["x"].numbers(), entry["coordinates"]["y"].numbers()
    if len(x) != len(y):
        raise entry["coordinates"].error(f"x has {len(x)} entries, y has {len(y)}")
    return np.column_stack([x, y])


def _frame(outlines: list[Floats], positions: Entry) -> tuple[float, float]:
    """Where all outlines start, and how long they are, if they share another range than 0 to 1."""
    if not outlines or not all(map(len, outlines)):
        return 0.0, 1.0
    ranges = np.array([(points[:, 0].min(), points[:, 0].max()) for points in outlines])
    low, high = ranges[0]
    shared = np.ptp(ranges, axis=0).max() < 1e-3 * (high - low) and np.abs(ranges).max() <= _LARGEST_OUTLINE
    if not shared or max(abs(low), abs(high - 1)) <= 0.1:
        return 0.0, 1.0
    positions.warn(
        f"the airfoils run from x = {low:g} to {high:g}, not from 0 to 1; they are used as they stand, times the "
        f"chord, so each section is {high - low:g} times its chord long"
    )
    return float(low), float(high - low)


def _airfoil(name: str, entry: Entry, points: Floats) -> Airfoil:
    stated = entry.get("rthick") or entry.get("relative_thickness")
    if stated and not 0.001 <= stated.number() <= 2:
        raise stated.error(f"a relative thickness is a fraction of the chord, not {stated.number():g}")
    try:
        return Airfoil.from_points(name, points, stated.number() if stated else None)
    except InputError as error:
        raise entry.error(str(error)) from error
