"""What both versions of windIO share in placing a band: stored arcs, and the recipe beside them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from multiscale.blade.bands import ArcBand, Between, CrossingArc, Cut, Position, Shifted
from multiscale.blade.contour import Side
from multiscale.blade.curves import Curve
from multiscale.errors import InputError
from multiscale.formats.windio.entry import Entry

START, END, MIDDLE = "start_nd_arc", "end_nd_arc", "midpoint_nd_arc"
_SIDES: dict[str, Side] = {"suction": "suction", "pressure": "pressure"}


def side_of(entry: Entry) -> Side:
    return replace(entry, value=entry.text().lower()).pick(_SIDES, "side")


def arc_curve(entry: Entry) -> Curve:
    # An arc worked out from a width can overshoot the trailing edge.
    return entry.curve(-0.5, 1.5)


def is_level(position: Position | None, value: float) -> bool:
    return isinstance(position, Curve) and bool(np.all(position.values == value))


def combined(
    name: str, stored: tuple[Curve | None, Curve | None], rules: Callable[[], ArcBand], notes: list[str], web: bool
) -> ArcBand:
    """The band from its stored start and end, and from `rules`: all else that the file says of its place.

    Stored arcs win, unless they are the placeholders that programs write where they could not work one out.
    """
    start, end = _without_absent(*stored) if web else _crossing(*stored)
    try:
        band = rules()
    except InputError as error:
        if start is None or end is None or _placeholders(start, end):
            raise
        notes.append(f"A recipe cannot be read, so only the stored arcs beside it are used: {error}.")
        return ArcBand(name, start, end)
    if start is None and end is None:
        return band
    whole = replace(band, start=start or band.start, end=end or band.end)
    ruled = replace(band, start=band.start or start, end=band.end or end)
    # The stored edges for which there is a rule of their own, such as an offset from another anchor.
    doubled = [arc for arc, rule in ((start, band.start), (end, band.end)) if arc and isinstance(rule, Cut | Shifted)]
    unplaced = _places(band) and _placeholders(whole.start, whole.end)
    if unplaced or (doubled and all(is_level(arc, 0.0) or is_level(arc, 1.0) for arc in doubled)):
        notes.append(f"The stored arcs of {band.name!r} are placeholders; it is placed by its recipe.")
        return band if _places(band) else ruled
    if _places(band):
        # One stored edge and a width leave nothing to choose.
        return replace(whole, recipe=band) if whole.start is not None and whole.end is not None else whole
    if band.width is not None and band.width.values.any() and start is not None and end is not None:
        return replace(whole, recipe=replace(band, middle=Between(start, end)))
    return replace(whole, recipe=ruled) if doubled else whole


def _places(band: ArcBand) -> bool:
    edges = (band.start is not None) + (band.end is not None)
    sized = band.width is not None and bool(band.width.values.any())
    return edges == 2 or (sized and (edges == 1 or band.middle is not None))


def _placeholders(start: Position | None, end: Position | None) -> bool:
    return is_level(start, 0.0) and (is_level(end, 1.0) or is_level(end, 0.0))


def _crossing(start: Curve | None, end: Curve | None) -> tuple[Curve | None, Curve | None]:
    """Edges that lie either side of the trailing edge are stored as about 1 and about 0, and step between the two."""
    if start is None or end is None:
        return start, end
    reversed_ = np.interp(end.grid, start.grid, start.values) - end.values > 0.5
    # The same step in both moves the whole band over the trailing edge.
    steps = [np.diff(np.interp(end.grid, edge.grid, edge.values)) for edge in (start, end)]
    if not reversed_.any() and not np.any((np.minimum(*steps) > 0.5) | (np.maximum(*steps) < -0.5)):
        return start, end
    return CrossingArc(start.grid, start.values), CrossingArc(end.grid, end.values)


def _without_absent(start: Curve | None, end: Curve | None) -> tuple[Curve | None, Curve | None]:
    """WISDEM writes 0 for both ends where a web is absent. That is no place for the web to move towards."""
    if start is None or end is None or not np.array_equal(start.grid, end.grid):
        return start, end
    kept = (start.values != 0) | (end.values != 0)
    if not kept.any():
        return start, end
    return Curve(start.grid[kept], start.values[kept]), Curve(end.grid[kept], end.values[kept])
