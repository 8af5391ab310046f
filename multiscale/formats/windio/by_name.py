"""windIO 1 files written for pyNuMAD, which leave out the places that it takes from the names of layers and webs."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from multiscale.formats.windio.arcs import END, MIDDLE, START
from multiscale.formats.windio.entry import Entry
from multiscale.formats.windio.recipes import OFFSET_KEYS

_PLACING_KEYS = (START, END, MIDDLE, *OFFSET_KEYS, "web")
# The parts of the shell in the order of the rising arc, each by the words of its name.
_ROUND = ["te reinf ss", "te filler ss", "spar ss", "le filler ss", "le reinf"]
_ROUND += ["le filler ps", "spar ps", "te filler ps", "te reinf ps"]


def with_places_by_name(structure: Entry) -> Entry:
    """The structure with those places filled in, and a warning. Unchanged unless it has all of pyNuMAD's parts."""
    layers = [layer for layer in structure["layers"].items() if "web" not in layer]
    whole_tail = _only(layers, "te reinf")
    found = [_only(layers, words) or (whole_tail if words.startswith("te reinf") else None) for words in _ROUND]
    parts = [part for part in found if part is not None]
    if len(parts) < len(_ROUND):
        return structure
    names = [part["name"].text() for part in parts]
    places: dict[str, dict[str, Any]] = {names[0]: {START: {"fixed": "TE"}}, names[-1]: {END: {"fixed": "TE"}}}
    places[names[4]] = {MIDDLE: {"fixed": "LE"}}
    if whole_tail:
        places[names[0]] = {MIDDLE: {"fixed": "TE"}}
    for index in (1, 3, 5, 7):
        places[names[index]] = {START: {"fixed": names[index - 1]}, END: {"fixed": names[index + 1]}}
    # `fixed` gives a start the other layer's end, and an end its start: so these are the caps' two edges.
    fore = {START: {"fixed": names[2]}, END: {"fixed": names[6]}}
    aft = {START: {"fixed": names[1]}, END: {"fixed": names[7]}}
    web_places = {"fore": fore, "1": fore, "aft": aft, "rear": aft, "0": aft}
    filled: list[str] = []

    def placed(entry: Entry, place: dict[str, Any] | None) -> Any:
        if place is None or any(key in entry for key in _PLACING_KEYS):
            return entry.value
        filled.append(repr(entry["name"].text()))
        return {**entry.value, **place}

    value = dict(structure.value)
    value["layers"] = [placed(layer, places.get(layer["name"].text())) for layer in structure["layers"].items()]
    value["webs"] = [
        placed(web, next((web_places[word] for word in _words(web) if word in web_places), None))
        for web in (structure["webs"].items() if "webs" in structure else [])
    ]
    if not filled:
        return structure
    structure.warn(
        f"{', '.join(filled)} have no place, and are placed by their names as pyNuMAD does: reinforcements at the "
        "two edges, fillers between them and the spar caps, and webs at the edges of the caps"
    )
    return replace(structure, value=value)


def _words(entry: Entry) -> list[str]:
    return [re.sub("^reinf.*", "reinf", word) for word in re.findall(r"[a-z]+|\d+", entry["name"].text().lower())]


def _only(layers: list[Entry], words: str) -> Entry | None:
    matches = [layer for layer in layers if set(words.split()) <= set(_words(layer))]
    return matches[0] if len(matches) == 1 else None
