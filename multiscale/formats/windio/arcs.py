"""How windIO 1 and windIO 2 each say where a layer or a web lies round the section."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from multiscale.blade.contour import Side
from multiscale.blade.curves import Curve
from multiscale.blade.description import Cut, EdgeOf, Landmark, Position, SpanLayer
from multiscale.formats.windio.entry import Entry

START, END, MIDDLE = "start_nd_arc", "end_nd_arc", "midpoint_nd_arc"
_SIDES: dict[str, Side] = {"suction": "suction", "pressure": "pressure"}
_LANDMARKS: dict[str, Landmark] = {"LE": "LE", "TE_SS": "TE_SS", "TE_PS": "TE_PS"}


def _arc_curve(entry: Entry) -> Curve:
    # An arc worked out from a width can overshoot the trailing edge.
    return entry.curve(-0.5, 1.5)


@dataclass(frozen=True)
class Recipes:
    """windIO 1: arcs are given, fixed to something, or follow from a width or a cut. `twist` is in degrees."""

    layers: Mapping[str, Entry]
    twist: Curve

    def placed(self, layer: SpanLayer, entry: Entry) -> SpanLayer:
        start, end = self._edge(entry, START), self._edge(entry, END)
        width = entry["width"].curve(low=0.0) if "width" in entry else None
        middle: Position | None = None
        if start is None and end is None:
            if MIDDLE in entry:
                middle = self._middle(entry[MIDDLE])
            elif "offset_y_pa" in entry:
                middle = self._cut(entry, entry["side"].pick(_SIDES, "side"))
            if (middle is None) != (width is None):
                raise entry.error(f"needs both a 'width' and a place for it: an edge, {MIDDLE!r} or 'offset_y_pa'")
        return replace(layer, start=start, end=end, middle=middle, width=width)

    def web_ends(self, entry: Entry) -> tuple[Curve | Cut, Curve | Cut]:
        if START in entry or END in entry:
            return _arc_curve(entry[START]), _arc_curve(entry[END])
        return self._cut(entry, "suction"), self._cut(entry, "pressure")

    def _edge(self, layer: Entry, key: str) -> Position | None:
        edge = layer.get(key)
        if edge is None or "fixed" not in edge:
            return None if edge is None else _arc_curve(edge)
        target = edge["fixed"].text()
        if target == "TE":
            return Curve.constant(key == END)
        if target == "LE":
            return "LE"
        facing = edge["fixed"].pick(self.layers, "layer").get(END if key == START else START)
        mutual = facing and "fixed" in facing and facing["fixed"].text() == layer["name"].text()
        if mutual and "values" in edge:
            return _arc_curve(edge)
        # Stored values go stale when the neighbour moves, so the neighbour's edge wins over them.
        side: Literal["start", "end"] = "end" if key == START else "start"
        return EdgeOf(target, side)

    def _middle(self, entry: Entry) -> Position:
        if "fixed" not in entry:
            return _arc_curve(entry)
        places: dict[str, Position] = {"LE": "LE", "TE": Curve.constant(0.0)}
        return entry["fixed"].pick(places, "fixed point")

    def _cut(self, entry: Entry, side: Side) -> Cut:
        rotation = Curve.constant(0.0)
        if "rotation" in entry and "fixed" in entry["rotation"]:
            rotation = entry["rotation"]["fixed"].pick({"twist": self.twist.scaled(-1)}, "fixed rotation")
        elif "rotation" in entry:
            rotation = entry["rotation"].curve(-np.pi, np.pi).scaled(180 / np.pi)
        return Cut(side, entry["offset_y_pa"].curve(), rotation)


@dataclass(frozen=True)
class Anchors:
    """windIO 2: every arc is held by a named anchor, or by one that it points at."""

    anchors: Mapping[str, Entry]

    def placed(self, layer: SpanLayer, entry: Entry) -> SpanLayer:
        start, end = (self._follow(entry[key], key, ()) if key in entry else None for key in (START, END))
        if isinstance(start, Curve) and isinstance(end, Curve) and not start.values.any() and np.all(end.values == 1):
            for key in (START, END):
                anchor = self.anchors.get(entry[key]["anchor"]["name"].text()) if "anchor" in entry[key] else None
                if anchor and "width" in anchor:
                    raise entry.error(
                        "its anchor gives it a width, yet arcs from 0 to 1 all round the section; the windIO converter "
                        "leaves these where it could not work out an arc. Use the windIO 1 file, or correct the arcs"
                    )
        return replace(layer, start=start, end=end)

    def web_ends(self, entry: Entry) -> tuple[Curve | Cut, Curve | Cut]:
        return self.curve(entry[START], START), self.curve(entry[END], END)

    def curve(self, entry: Entry, key: str) -> Curve:
        arc = self._follow(entry, key, ())
        if not isinstance(arc, Curve):
            raise entry.error(f"needs an anchor with values, not {arc}")
        return arc

    def _follow(self, entry: Entry, key: str, trail: tuple[str, ...]) -> Position:
        if "anchor" not in entry.known("anchor grid values"):
            return _arc_curve(entry)
        reference = entry["anchor"].known("name handle")
        name = reference["name"].text()
        if name == "TE":
            return Curve.constant(key == END)
        if name in _LANDMARKS and name not in self.anchors:
            return _LANDMARKS[name]
        anchor = reference["name"].pick(self.anchors, "anchor")
        held = reference["handle"].pick({key: anchor[key] for key in (START, END, MIDDLE) if key in anchor}, "handle")
        if held.path in trail or len(trail) > 100:
            raise entry.error(f"anchors point at each other in a loop, through {name!r}")
        arc = self._follow(held, key, (*trail, held.path))
        placeholder = name == "LE" and isinstance(arc, Curve) and np.all(arc.values == 0.5)
        return "LE" if placeholder else arc
