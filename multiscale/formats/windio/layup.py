"""The layers and webs of a windIO blade."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from multiscale.blade.curves import Curve
from multiscale.blade.description import SpanLayer, SpanWeb, Taper
from multiscale.errors import InputError
from multiscale.formats.windio.anchors import Anchors
from multiscale.formats.windio.arcs import END, START, is_level
from multiscale.formats.windio.entry import Entry
from multiscale.formats.windio.materials import MaterialLibrary
from multiscale.formats.windio.recipes import RECIPE_KEYS, Recipes

_SHARED_KEYS = "name start_nd_arc end_nd_arc start_nd_grid end_nd_grid"
_LAYER_KEYS = f"{_SHARED_KEYS} material web thickness n_plies fiber_orientation"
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
        recipe_keys = RECIPE_KEYS if isinstance(self.arcs, Recipes) else ""
        webs, entries = structure.named("webs"), structure["layers"].items()
        if not 0 < len(entries) <= _MOST_LAYERS:
            raise structure["layers"].error(f"between 1 and {_MOST_LAYERS} layers are needed")
        shell: list[SpanLayer] = []
        stacks: dict[str, list[SpanLayer]] = {name: [] for name in webs}
        errors: list[str] = []
        for entry, name in zip(entries, self._distinct_names(entries), strict=True):
            try:
                if web := _web_of(entry.known(f"{_LAYER_KEYS} {recipe_keys}"), webs):
                    stacks[web["name"].text()].append(replace(self._web_layer(entry, web), name=name))
                else:
                    shell.append(self._shell_layer(entry, name))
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
        placed = [SpanWeb(name, tuple(stacks[name]), self.arcs.web_band(webs[name])) for name in in_use]
        return tuple(shell), tuple(placed)

    def _distinct_names(self, entries: list[Entry]) -> list[str]:
        """Results are told by layer, so a name that stands again gets a number."""
        given = [entry["name"].text() for entry in entries]
        names, seen = list(given), set()
        # The shell's layers come first, since others may be fixed to them by name.
        for index in sorted(range(len(given)), key=lambda index: "web" in entries[index]):
            if given[index] in seen:
                numbered = (f"{given[index]} ({number})" for number in count(2))
                names[index] = next(name for name in numbered if name not in names)
            seen.add(given[index])
        if renamed := [repr(new) for new, old in zip(names, given, strict=True) if new != old]:
            self.notes.append(f"Some layers repeat another's name, and are called {', '.join(renamed)}.")
        return names

    def _shell_layer(self, entry: Entry, name: str) -> SpanLayer:
        layer, band = self._layer(entry, [entry]), self.arcs.layer_band(entry)
        if (band.start is None) != (band.end is None) and band.width is None:
            missing, arc = (START, 0) if band.start is None else (END, 1)
            entry.warn(
                f"has one edge, but neither {missing!r} nor a width, so it runs to the trailing edge at arc {arc}"
            )
        recipe = band.recipe and replace(band.recipe, name=name)
        return replace(
            layer, name=name, start=band.start, end=band.end, middle=band.middle, width=band.width, recipe=recipe
        )

    def _web_layer(self, entry: Entry, web: Entry) -> SpanLayer:
        layer = self._layer(entry, [entry, web])
        if isinstance(self.arcs, Anchors) and START in entry and END in entry:
            band = self.arcs.layer_band(entry)
            if not (is_level(band.start, 0.0) and is_level(band.end, 1.0)):
                self.notes.append(f"Layer {layer.name!r} is taken to cover the whole height of its web.")
        return layer

    def _layer(self, entry: Entry, owners: list[Entry]) -> SpanLayer:
        material, taper = self.materials.named_by(entry["material"]), None
        if "thickness" not in entry and "n_plies" in entry:
            ply = self.materials.entries[material.name]["ply_t"]
            if ply.number() <= 0:
                raise ply.error("the thickness of a ply must be positive")
            thickness = entry["n_plies"].amount(self.notes).scaled(ply.number())
        elif any(isinstance(row.value, list) for row in entry["thickness"]["grid"].items()[:1]):
            thickness, taper = _tapered(entry["thickness"])
        else:
            thickness = entry["thickness"].amount(self.notes)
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


def _web_of(layer: Entry, webs: dict[str, Entry]) -> Entry | None:
    """The web that a layer names, or, in windIO 2, the one whose own anchor it lies on."""
    if "web" in layer:
        return layer["web"].pick(webs, "web")
    if START not in layer or "anchor" not in layer[START]:
        return None
    anchor = layer[START]["anchor"]["name"].text()
    owners = [web for web in webs.values() if anchor in web.named("anchors")]
    if len(owners) > 1:
        raise layer.error(f"several webs have the anchor {anchor!r}; say with 'web' which one it belongs to")
    return owners[0] if owners else None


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
