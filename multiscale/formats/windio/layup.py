"""The layers and webs of a windIO blade."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from multiscale.blade.curves import Curve
from multiscale.blade.description import SpanLayer, SpanWeb, Taper
from multiscale.errors import InputError
from multiscale.formats.windio.arcs import END, START, Anchors, Recipes
from multiscale.formats.windio.entry import Entry
from multiscale.formats.windio.materials import MaterialLibrary

_SHARED_KEYS = "name start_nd_arc end_nd_arc start_nd_grid end_nd_grid"
_LAYER_KEYS = f"{_SHARED_KEYS} material web thickness n_plies fiber_orientation"
_RECIPE_KEYS = "midpoint_nd_arc width side offset_y_pa rotation"
_MOST_LAYERS = 500
_ERRORS_SHOWN = 8


@dataclass(frozen=True)
class LayupReader:
    arcs: Recipes | Anchors
    materials: MaterialLibrary
    greatest_chord: float
    notes: list[str]

    def read(self, structure: Entry) -> tuple[tuple[SpanLayer, ...], tuple[SpanWeb, ...]]:
        """The shell's layers and the webs. Faults are gathered, so that one message names every broken layer."""
        recipe_keys = _RECIPE_KEYS if isinstance(self.arcs, Recipes) else ""
        webs, entries = structure.named("webs"), structure.named("layers")
        if not 0 < len(structure["layers"].items()) <= _MOST_LAYERS:
            raise structure["layers"].error(f"between 1 and {_MOST_LAYERS} layers are needed")
        shell: list[SpanLayer] = []
        stacks: dict[str, list[SpanLayer]] = {name: [] for name in webs}
        errors: list[str] = []
        for entry in entries.values():
            try:
                if "web" in entry.known(f"{_LAYER_KEYS} {recipe_keys}"):
                    web = entry["web"].pick(webs, "web")
                    stacks[entry["web"].text()].append(self._web_layer(entry, web))
                else:
                    shell.append(self.arcs.placed(self._layer(entry, [entry]), entry))
            except InputError as error:
                errors.append(str(error))
        if errors:
            raise InputError("\n".join(list(dict.fromkeys(errors))[:_ERRORS_SHOWN]))
        for name, web in webs.items():
            if "flanges" in web.known(f"{_SHARED_KEYS} {recipe_keys} anchors flanges"):
                self.notes.append(f"The flanges of web {name!r} are not modelled; it is joined straight to the shell.")
            if not stacks[name]:
                web.warn("no layer belongs to this web")
        in_use = [name for name in webs if stacks[name]]
        return tuple(shell), tuple(
            SpanWeb(name, tuple(stacks[name]), *self.arcs.web_ends(webs[name])) for name in in_use
        )

    def _web_layer(self, entry: Entry, web: Entry) -> SpanLayer:
        layer = self._layer(entry, [entry, web])
        if isinstance(self.arcs, Anchors) and START in entry and END in entry:
            start, end = self.arcs.curve(entry[START], START), self.arcs.curve(entry[END], END)
            if start.values.any() or np.any(end.values != 1):
                self.notes.append(f"Layer {layer.name!r} is taken to cover the whole height of its web.")
        return layer

    def _layer(self, entry: Entry, owners: list[Entry]) -> SpanLayer:
        material, taper = self.materials.named_by(entry["material"]), None
        if "thickness" not in entry and "n_plies" in entry:
            ply = self.materials.entries[material.name]["ply_t"]
            if ply.number() <= 0:
                raise ply.error("the thickness of a ply must be positive")
            thickness = entry["n_plies"].curve(low=0.0).scaled(ply.number())
        elif any(isinstance(row.value, list) for row in entry["thickness"]["grid"].items()[:1]):
            thickness, taper = _tapered(entry["thickness"])
        else:
            thickness = entry["thickness"].curve(low=0.0)
        if thickness.values.max() > self.greatest_chord:
            raise entry.error(f"a thickness of {thickness.values.max():g} m exceeds the chord; is it in millimetres?")
        first = max((owner["start_nd_grid"].number() for owner in owners if "start_nd_grid" in owner), default=0.0)
        last = min((owner["end_nd_grid"].number() for owner in owners if "end_nd_grid" in owner), default=1.0)
        return SpanLayer(entry["name"].text(), material, thickness.within(first, last), self._angle(entry), taper=taper)

    def _angle(self, entry: Entry) -> Curve:
        if "fiber_orientation" not in entry:
            return Curve.constant(0.0)
        angle = entry["fiber_orientation"].curve(-360.0, 360.0)
        if isinstance(self.arcs, Anchors):
            return angle
        if np.abs(angle.values).max() > np.pi + 1e-3:
            raise entry["fiber_orientation"].error("windIO 1 gives angles in radians, but these look like degrees")
        return angle.scaled(180 / np.pi)


def _tapered(entry: Entry) -> tuple[Curve, Taper]:
    """The first row of the grid is the span; each further row holds the arcs of one row of values."""
    span, *arcs = (row.grid() for row in entry["grid"].items())
    rows = [row.numbers() for row in entry["values"].items()]
    if len(arcs) != len(span) or [len(row) for row in rows] != [len(row) for row in arcs]:
        raise entry.error("a tapered thickness needs, for each span position, a row of arcs and as many values")
    if min(row.min() for row in rows) < 0:
        raise entry.error("a thickness cannot be negative")
    profiles = tuple(Curve(grid, row) for grid, row in zip(arcs, rows, strict=True))
    return Curve(span, np.array([row.max() for row in rows])), Taper(span, profiles)
