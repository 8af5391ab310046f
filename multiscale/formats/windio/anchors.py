"""windIO 2: every arc is held by a named anchor, which stores it, points at another or has a recipe for it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from multiscale.beam.model import BeamAxis
from multiscale.blade.bands import ArcBand, Cut, Handle, Landmark, PointOf, Position, Shifted
from multiscale.blade.curves import Curve
from multiscale.formats.windio.arcs import END, MIDDLE, START, arc_curve, combined, is_level, side_of
from multiscale.formats.windio.entry import Entry

_HANDLES: dict[str, Handle] = {START: "start", END: "end", MIDDLE: "middle"}
_LANDMARKS: dict[str, Landmark] = {"LE": "LE", "TE_SS": "TE_SS", "TE_PS": "TE_PS"}
_LONGEST_CHAIN = 50


@dataclass(frozen=True)
class Anchors:
    """`bands` gathers the anchors in use; others are never read, and need not be sound."""

    anchors: Mapping[str, Entry]
    axis: BeamAxis
    notes: list[str]
    bands: dict[str, ArcBand] = field(default_factory=dict)
    _open: list[str] = field(default_factory=list)

    def layer_band(self, entry: Entry) -> ArcBand:
        return self.band(entry["name"].text(), entry.get(START), entry.get(END))

    def web_band(self, entry: Entry) -> ArcBand:
        return self.band(entry["name"].text(), entry[START], entry[END], web=True)

    def band(self, name: str, start: Entry | None, end: Entry | None, web: bool = False) -> ArcBand:
        """The band between two arcs. It is an anchor's own, width and all, if it has both of that anchor's edges."""
        edges = self._reference(start, START, web), self._reference(end, END, web)
        for edge in edges:
            if isinstance(edge, PointOf):
                anchor = self.bands[edge.band]
                if _is_edge(edges[0], anchor, "start") and _is_edge(edges[1], anchor, "end"):
                    return anchor
        return combined(name, (_stored(start), _stored(end)), lambda: ArcBand(name, *edges), self.notes, web)

    def stored_arc(self, position: Position | None) -> Curve | None:
        """The stored values that a position leads to, if it does."""
        for _ in range(_LONGEST_CHAIN):
            if isinstance(position, PointOf):
                position = getattr(self.bands[position.band], position.handle)
        return position if isinstance(position, Curve) else None

    def _reference(self, entry: Entry | None, key: str, web: bool = False) -> Position | None:
        """Where an entry points, if it does. `key` is what it stands for: TE is 0 as a start, and 1 as an end."""
        if entry is None or "anchor" not in entry:
            return None
        reference = entry["anchor"].known("name handle")
        name = reference["name"].text()
        if name == "TE":
            return Curve.constant(key == END)
        if name in _LANDMARKS and name not in self.anchors:
            return _LANDMARKS[name]
        anchor = reference["name"].pick(self.anchors, "anchor")
        if name == "LE":
            stored = [_stored(anchor.get(each)) for each in _HANDLES if each in anchor]
            if all(is_level(arc, 0.5) for arc in stored):
                return "LE"  # a placeholder
        handle = self._handle(reference, key)
        # Anchors may point at each other, so one that is still being read is left to finish.
        if name not in self.bands and name not in self._open:
            if len(self._open) > _LONGEST_CHAIN:
                raise entry.error(f"more than {_LONGEST_CHAIN} anchors point at each other in a row")
            self._open.append(name)
            try:
                self.bands[name] = self._anchor(anchor, web)
            finally:
                self._open.pop()
        if name in self.bands and not _has(self.bands[name], handle):
            raise reference.error(f"anchor {name!r} gives no {handle}, and no recipe for it")
        return PointOf(name, handle)

    def _handle(self, reference: Entry, key: str) -> Handle:
        text = reference["handle"].text()
        if text not in _HANDLES and text in self.anchors and key != MIDDLE:
            # As in WISDEM's IEA 10 MW file, where the converter followed a YAML alias.
            self.notes.append(f"{reference.path}: the handle {text!r} is the name of an anchor; it is read as {key!r}.")
            return _HANDLES[key]
        return reference["handle"].pick(_HANDLES, "handle")

    def _anchor(self, anchor: Entry, web: bool) -> ArcBand:
        stored = _stored(anchor.get(START)), _stored(anchor.get(END))
        pointed = {key: self._reference(anchor.get(key), key) for key in (START, END)}
        # An edge that the width does not define is given, whether it is stored or pointed at.
        defined = _defines(anchor["width"]) if "width" in anchor else []
        if len(defined) == 1 and defined[0] in pointed:
            kept = int(defined[0] == START)
            pointed[(START, END)[kept]] = pointed[(START, END)[kept]] or stored[kept]
        band = combined(anchor["name"].text(), stored, lambda: self._rules(anchor, pointed), self.notes, web)
        if band.recipe and is_level(band.start, 0.0) and is_level(band.end, 1.0):
            raise anchor.error(
                "has a width, yet arcs from 0 to 1 all round the section, which the windIO converter leaves where it "
                f"could not work them out. Give the arcs, or a place for the width: {MIDDLE!r} or 'plane_intersection'"
            )
        return band

    def _rules(self, anchor: Entry, pointed: Mapping[str, Position | None]) -> ArcBand:
        places = {**pointed, MIDDLE: self._reference(anchor.get(MIDDLE), MIDDLE) or _stored(anchor.get(MIDDLE))}
        for key in ("offset_arc", "offset_nd_arc"):
            if offset := anchor.get(key):
                origin = self._reference(offset, offset["anchor"]["handle"].text())
                assert origin is not None
                target = offset["defines"].pick({START: START, END: END}, "edge")
                places[target] = Shifted(origin, offset.curve(also="anchor"), in_metres=key == "offset_arc")
        if plane := anchor.get("plane_intersection"):
            places |= self._cuts(plane)
        width = anchor["width"].amount(self.notes) if "width" in anchor else None
        return ArcBand(anchor["name"].text(), places[START], places[END], places[MIDDLE], width)

    def _cuts(self, plane: Entry) -> dict[str, Cut]:
        kind = plane.get("plane_type2") or plane["plane_type1"]
        if "anchor_curve" in kind:
            kind["anchor_curve"].pick({"reference_axis": None}, "supported anchor curve")
        turn = kind["rotation"].number() if "rotation" in kind else 0.0
        # The plane is fixed in the blade as turned about +z; the section's twist turns about -z.
        rotation, offset = Curve(self.axis.span, turn - self.axis.twist), plane.curve_or("offset", 0.0)
        if "plane_type2" not in plane:
            offset = self._from_straight_line(offset, kind, turn)
        if plane["side"].text().lower() == "both":
            return {START: Cut("suction", offset, rotation), END: Cut("pressure", offset, rotation)}
        return dict.fromkeys(_defines(plane) or [MIDDLE], Cut(side_of(plane["side"]), offset, rotation))

    def _from_straight_line(self, offset: Curve, kind: Entry, turn: float) -> Curve:
        """An offset from the line through two points of the reference axis, as one from the axis itself."""
        through = kind["anchors_nd_grid"].grid() if "anchors_nd_grid" in kind else np.array([0.0, 1.0])
        if len(through) != 2 or through[0] == through[1]:
            raise kind["anchors_nd_grid"].error("needs two different span positions")
        aft = np.array([np.sin(np.radians(turn)), np.cos(np.radians(turn)), 0.0])
        points, (first, last) = self.axis.position(self.axis.span), self.axis.position(through)
        line = first + (points[:, 2:] - first[2]) / (last[2] - first[2]) * (last - first)
        return offset.plus(Curve(self.axis.span, (line - points) @ aft))


def _stored(entry: Entry | None) -> Curve | None:
    return None if entry is None or "anchor" in entry.known("anchor grid values") else arc_curve(entry)


def _defines(entry: Entry) -> list[str]:
    given = entry.get("defines")
    items = [] if given is None else given.items() if isinstance(given.value, list) else [given]
    return [item.pick({key: key for key in _HANDLES}, "handle") for item in items]


def _has(band: ArcBand, handle: Handle) -> bool:
    given = {"start": band.start is not None, "end": band.end is not None, "middle": band.middle is not None}
    return given[handle] or (band.width is not None and any(given.values())) or (given["start"] and given["end"])


def _is_edge(position: Position | None, anchor: ArcBand, handle: Handle) -> bool:
    own = anchor.start if handle == "start" else anchor.end
    at_the_tail = is_level(position, handle == "end") and is_level(own, handle == "end")
    return position is not None and (position in (PointOf(anchor.name, handle), own) or at_the_tail)
