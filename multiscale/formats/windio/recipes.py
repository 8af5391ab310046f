"""windIO 1: arcs are stored, fixed to something, or follow from a width or a cut."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from multiscale.blade.bands import ArcBand, Cut, PointOf, Position
from multiscale.blade.contour import Side
from multiscale.blade.curves import Curve
from multiscale.formats.windio.arcs import END, MIDDLE, START, arc_curve, combined, side_of
from multiscale.formats.windio.entry import Entry

# The first is the schema's; early files have the second, and some of the IEA 22 MW turbine the third.
OFFSET_KEYS = ("offset_y_pa", "offset_x_pa", "offset_plane")
RECIPE_KEYS = f"{MIDDLE} width side rotation {' '.join(OFFSET_KEYS)}"


@dataclass(frozen=True)
class Recipes:
    """`layers` are the shell's, by name. `twist` is in degrees."""

    layers: Mapping[str, Entry]
    twist: Curve
    notes: list[str]

    def layer_band(self, entry: Entry) -> ArcBand:
        stored = self._stored(entry, START), self._stored(entry, END)
        band = combined(entry["name"].text(), stored, lambda: self._rules(entry), self.notes, web=False)
        if band.start is None and band.end is None:
            if (band.middle is None) != (band.width is None):
                raise entry.error(f"needs both a 'width' and a place for it: an edge, {MIDDLE!r} or 'offset_y_pa'")
            if band.middle is None and "side" in entry:
                entry.warn("has a 'side' but no edges or width, so it goes all round the section")
        return band

    def web_band(self, entry: Entry) -> ArcBand:
        def rules() -> ArcBand:
            if not any(key in entry for key in OFFSET_KEYS):
                return ArcBand(entry["name"].text(), self._fixed(entry, START), self._fixed(entry, END))
            return ArcBand(entry["name"].text(), self._cut(entry, "suction"), self._cut(entry, "pressure"))

        stored = self._stored(entry, START), self._stored(entry, END)
        band = combined(entry["name"].text(), stored, rules, self.notes, web=True)
        if band.start is None or band.end is None:
            raise entry.error(f"a web needs {START!r} and {END!r}, or 'offset_y_pa'")
        return band

    def _stored(self, owner: Entry, key: str) -> Curve | None:
        """Stored values go stale when a neighbour moves, so `fixed` wins over them, unless it leads in a circle."""
        edge = owner.get(key)
        if edge is None or ("fixed" in edge and not ("values" in edge and self._mutual(owner, key))):
            return None
        return arc_curve(edge)

    def _mutual(self, owner: Entry, key: str) -> bool:
        neighbour = self.layers.get(owner[key]["fixed"].text())
        facing = neighbour and neighbour.get(END if key == START else START)
        return bool(facing and "fixed" in facing and facing["fixed"].text() == owner["name"].text())

    def _rules(self, layer: Entry) -> ArcBand:
        start, end = self._fixed(layer, START), self._fixed(layer, END)
        width = layer["width"].amount(self.notes) if "width" in layer else None
        middle: Position | None = None
        if start is None and end is None:
            if MIDDLE in layer:
                middle = self._middle(layer[MIDDLE])
            elif any(key in layer for key in OFFSET_KEYS) and ("side" in layer or START not in layer):
                middle = self._cut(layer, side_of(layer["side"]))
        return ArcBand(layer["name"].text(), start, end, middle, width)

    def _fixed(self, owner: Entry, key: str) -> Position | None:
        if key not in owner or self._stored(owner, key) is not None:
            return None
        target = owner[key]["fixed"]
        if target.text() == "TE":
            return Curve.constant(key == END)
        if target.text() == "LE":
            return "LE"
        target.pick(self.layers, "layer")
        return PointOf(target.text(), "end" if key == START else "start")

    def _middle(self, entry: Entry) -> Position:
        if "fixed" not in entry:
            return arc_curve(entry)
        places: dict[str, Position] = {"LE": "LE", "TE": Curve.constant(0.0)}
        return entry["fixed"].pick(places, "fixed point")

    def _cut(self, entry: Entry, side: Side) -> Cut:
        key = next(key for key in OFFSET_KEYS if key in entry)
        if key == "offset_plane":
            # Its offset runs towards the leading edge, and its plane keeps one angle along the twisted blade.
            plane = entry[key]
            turn = np.degrees(plane["blade_rotation"].number()) if "blade_rotation" in plane else 0.0
            return Cut(side, plane["offset"].curve().scaled(-1), Curve(self.twist.grid, -self.twist.values - turn))
        rotation = Curve.constant(0.0)
        if "rotation" in entry and "fixed" in entry["rotation"]:
            rotation = entry["rotation"]["fixed"].pick({"twist": self.twist.scaled(-1)}, "fixed rotation")
        elif "rotation" in entry:
            rotation = entry["rotation"].curve(-np.pi, np.pi).scaled(180 / np.pi)
        return Cut(side, entry[key].curve(), rotation)
