"""OpenSG's YAML files of a solid cross-section. Their first two coordinates are the section's x and y.

One layout has `elements`, counted from 1, with `sets` that are named after a list of `materials`. The other has
`cells`, counted from 0, with a `mat_id` for each and `materials` by id.
"""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from multiscale.arrays import Bools, Floats, Ints
from multiscale.errors import InputError, InputWarning, closest, naming, quoted, suggestion
from multiscale.formats.meshes.cells import SLOTS_BY_NODES, without_collapsed
from multiscale.formats.meshes.file_materials import impossible_material, orthotropic_material
from multiscale.formats.meshes.frames import with_frames
from multiscale.formats.reading.text import parse_number
from multiscale.formats.reading.yaml_file import read_yaml
from multiscale.laminate.materials import Material
from multiscale.section.mesh import SLOTS, SectionMesh
from multiscale.section.orientation import is_isotropic

# Assumed: a face cut from a solid blade model is this flat, against its width. A piece of the blade is not.
_FLAT = 0.1
_NOT_A_SECTION = "is no solid cross-section, which is a flat mesh of triangles and quadrilaterals"
_ORIENTATION_KEYS = ("orientation", "elementOrientations")
_MATERIAL_KEYS = ("name", "elastic", "E", "G", "nu", "engineering", "C", "rho", "density", "angle")
_IDLE_MATERIAL_KEYS = ("id", "type", "description", "source", "comment", "comments")


def _refuse_misspelt(key: Any, entry: dict[Any, Any], known: tuple[str, ...]) -> None:
    if key not in known and (near := closest(key, [name for name in known if name not in entry], 0.8)):
        raise InputError(f"unknown key {quoted(key)}; did you mean {near!r}?")


def _numbers(value: Any, place: str) -> list[float]:
    """A list, a row that YAML takes for one text as it has no commas, or a single number."""
    items = value if isinstance(value, list) else [value]
    if all(type(item) is float and abs(item) < 1e300 for item in items):
        return items
    with naming(place):
        return [parse_number(word) for item in items for word in str(item).split()]


def _sized(value: Any, place: str, *sizes: int) -> list[float]:
    if value is None:
        raise InputError(f"{place}: is missing")
    if len(numbers := _numbers(value, place)) not in sizes:
        raise InputError(f"{place}: expected {' or '.join(map(str, sizes))} numbers, found {len(numbers)}")
    return numbers


def _whole(numbers: list[float] | Floats, place: str) -> Ints:
    values = np.asarray(numbers, float)
    if (faulty := (values != np.round(values)) | (values < 0) | (values > 2**53)).any():
        raise InputError(f"{place}: expected whole numbers from 0 up, not {values[faulty][0]:g}")
    return values.astype(np.int64)


def _list(value: Any, place: str) -> list[Any]:
    if not isinstance(value, list) or not value:
        raise InputError(f"{place}: {'is missing' if value is None else 'expected a list that is not empty'}")
    return value


def _mapping(value: Any, place: str) -> dict[Any, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{place}: expected a mapping, not {quoted(value)}")
    return value


def _table(value: Any, key: str, *sizes: int) -> list[list[float]]:
    return [_sized(row, f"{key}: row {number}", *sizes) for number, row in enumerate(_list(value, key), start=1)]


def _elements(document: dict[str, Any], node_count: int) -> tuple[Ints, int]:
    """The elements as in `SectionMesh`, and the id of the first node."""
    key = "cells" if "cells" in document else "elements"
    if len(_numbers(_list(document.get(key), key)[0], f"{key}: row 1")) not in SLOTS_BY_NODES:
        raise InputError(f"{key}: {_NOT_A_SECTION}")
    rows = _table(document[key], key, *sorted(SLOTS_BY_NODES))
    listed, sizes = _whole(np.concatenate(rows), key), np.array([len(row) for row in rows])
    first = 0 if key == "cells" or listed.min() == 0 else 1
    owner = np.repeat(np.arange(len(rows)), sizes)
    if (undefined := listed - first >= node_count).any():
        raise InputError(f"{key}: row {owner[undefined][0] + 1}: node {listed[undefined][0]} is not defined")
    elements = np.full((len(rows), SLOTS), -1)
    elements[owner, np.concatenate([SLOTS_BY_NODES[size] for size in sizes])] = listed - first
    return without_collapsed(elements), first


@dataclass(frozen=True, eq=False)
class _Card:
    """An entry of `materials`."""

    material: Material
    angle: float  # degrees about axis 3, on top of the element's frame
    has_density: bool


def _card(source: str, name: str, entry: dict[str, Any]) -> _Card:
    place = f"materials: {name}"
    entry = entry | _mapping(entry.get("elastic", {}), f"{place}: elastic")
    for key in [key for key in entry if key not in _MATERIAL_KEYS + _IDLE_MATERIAL_KEYS]:
        with naming(place):
            _refuse_misspelt(key, entry, _MATERIAL_KEYS)
        warnings.warn(f"{source}: {place}: unknown key {quoted(key)} is ignored", InputWarning, stacklevel=2)
    given = entry.get("rho", entry.get("density"))
    (density,) = _sized(0.0 if given is None else given, f"{place}: density", 1)
    (angle,) = _sized(entry.get("angle") or 0.0, f"{place}: angle", 1)
    if "C" in entry:
        if len(stiffness := _table(entry["C"], f"{place}: C", 6)) != 6:
            raise InputError(f"{place}: C: expected 6 rows, found {len(stiffness)}")
        try:
            material = Material(name, np.array(stiffness), density)
        except InputError as error:
            material = impossible_material(f"{source}: materials", name, error, density)
        return _Card(material, angle, given is not None)
    if "engineering" in entry:
        constants = _sized(entry["engineering"], f"{place}: engineering", 9)
    else:
        young, poisson = (_sized(entry.get(key), f"{place}: {key}", 1, 3) for key in ("E", "nu"))
        isotropic = "G" not in entry and len({*young}) == len({*poisson}) == 1 and poisson[0] != -1
        shear = [young[0] / (2 + 2 * poisson[0])] if isotropic else _sized(entry.get("G"), f"{place}: G", 1, 3)
        constants = [value for triple in (young, shear, poisson) for value in (3 * triple)[:3]]
    return _Card(orthotropic_material(f"{source}: materials", name, constants, density), angle, given is not None)


def _cards(source: str, given: Any) -> dict[str, _Card]:
    if isinstance(given, dict) and given:
        entries = [(f"material_{key}" if str(key).isdigit() else str(key), entry) for key, entry in given.items()]
    else:
        listed = enumerate(_list(given, "materials"), start=1)
        entries = [(str(_mapping(entry, "materials").get("name", f"material_{at}")), entry) for at, entry in listed]
    cards: dict[str, _Card] = {}
    for name, entry in entries:
        if name in cards:
            raise InputError(f"materials: {quoted(name)} is given twice")
        cards[name] = _card(source, name, _mapping(entry, f"materials: {name}"))
    return cards


def _regions_by_id(given: Any, materials: list[str], count: int) -> tuple[dict[str, str], Ints]:
    ids, region = np.unique(_whole(_sized(given, "mat_id", count), "mat_id"), return_inverse=True)
    for number in ids:
        if f"material_{number}" not in materials:
            raise InputError(f"mat_id: material {number} is not defined")
    return {f"material_{number}": f"material_{number}" for number in ids}, region


def _regions_by_set(
    source: str, document: dict[str, Any], materials: list[str], count: int, notes: list[str]
) -> tuple[dict[str, str], Ints]:
    """The material of each region by name, and each element's region."""
    if not document.get("sets") and len(materials) == 1:
        return {materials[0]: materials[0]}, np.zeros(count, int)
    place = "sets: element"
    entries = [_mapping(entry, place) for entry in _list(_mapping(document.get("sets"), "sets").get("element"), place)]
    names = [str(entry.get("name")) for entry in entries]
    labels: dict[str, Ints] = {}
    for name, entry in zip(names, entries, strict=True):
        if given := entry.get("labels"):
            listed = np.arange(1.0, count + 1) if given == "all" else _numbers(given, f"{place}: {name}")
            labels[name] = np.append(labels.get(name, np.zeros(0, int)), _whole(listed, f"{place}: {name}"))
    named = {name: members for name, members in labels.items() if name in materials}
    if len(named) < len(labels) and len({label for members in named.values() for label in members.tolist()}) >= count:
        idle = ", ".join(quoted(name) for name in labels if name not in named)
        notes.append(f"sets that name no material are not used, as every element has one from another set: {idle}.")
        labels = named
    # OpenSG pairs sets and materials by name if it can, and else by their order.
    by_order = not set(labels) <= set(materials) and len(names) == len(materials)
    paired = dict(zip(names, materials if by_order else names, strict=True))
    if by_order:
        pairs = ", ".join(f"{quoted(name)} is of {quoted(paired[name])}" for name in labels)
        text = f"not every set is named after a material, so they are paired by their order: {pairs}."
        notes.append(text)
        if any(closest(name, materials, 0.8) not in (None, paired[name]) for name in labels):
            warnings.warn(f"{source}: {text}", InputWarning, stacklevel=2)
    first = int(all(members.min(initial=1) > 0 for members in labels.values()))
    region = np.full(count, -1)
    for index, (name, members) in enumerate(labels.items()):
        if paired[name] not in materials:
            raise InputError(f"{place}: no material is called {quoted(name)}{suggestion(name, materials)}")
        if members.max(initial=0) - first >= count:
            raise InputError(f"{place}: {name}: element {members.max()} is not defined")
        if len(twice := members[region[members - first] >= 0]):
            raise InputError(f"{place}: element {twice[0]} is in {list(labels)[region[twice[0] - first]]} and {name}")
        region[members - first] = index
    if (region < 0).any():
        raise InputError(f"{place}: element {region.argmin() + first} is in no set, and so has no material")
    return {name: paired[name] for name in labels}, region


def _section_axes(points: Floats, elements: Ints) -> tuple[list[int], list[str]]:
    """Which columns are the section's x, y and z, with notes."""
    extent = np.ptp(points[elements[elements >= 0]], axis=0)
    normal = 2 - int(extent[::-1].argmin())
    axes, notes = [(normal + 1) % 3, (normal + 2) % 3, normal], []
    if extent[normal] > _FLAT * extent.max():
        raise InputError(f"nodes: span {' by '.join(f'{size:.3g}' for size in extent)}, so this {_NOT_A_SECTION}")
    if normal != 2:
        notes.append(f"the nodes' columns {axes[0] + 1} and {axes[1] + 1} are taken as the section's x and y.")
    if extent[normal] > 1e-7 * extent.max():
        notes.append(f"the nodes lie up to {extent[normal]:.3g} apart along the beam, and are moved into one plane.")
    return axes, notes


def _along_the_beam(points: Floats, elements: Ints) -> Bools:
    """A section that was cut from a solid model by a tolerance also has the sides of its shortest elements."""
    corners = points[np.where(elements[:, :4] >= 0, elements[:, :4], elements[:, :1])]
    normal = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
    return np.hypot(normal[:, 0], normal[:, 1]) > 3 * np.abs(normal[:, 2])


def _parse(source: str, document: dict[str, Any]) -> tuple[dict[str, Any], Floats, Floats, list[str]]:
    """The fields of the mesh but its angles, the frames (m, 3, 3), the ply angles and notes."""
    if "nodes" not in document:
        raise InputError("has no 'nodes', so it is not OpenSG's file of a section, the one mesh in YAML that is read")
    if any(isinstance(entry, dict) and "layup" in entry for entry in _sections(document)):
        raise InputError(f"sections: has layups, so this {_NOT_A_SECTION}")
    for key in document:
        _refuse_misspelt(key, document, (*_ORIENTATION_KEYS, "sets", "mat_id"))
    points = np.array([[*row, 0.0][:3] for row in _table(document["nodes"], "nodes", 2, 3)])
    elements, first = _elements(document, len(points))
    axes, notes = _section_axes(points, elements)
    cards, count = _cards(source, document.get("materials")), len(elements)
    if "mat_id" in document:
        regions, region = _regions_by_id(document["mat_id"], list(cards), count)
    else:
        regions, region = _regions_by_set(source, document, list(cards), count, notes)
    material = np.array([list(cards).index(name) for name in regions.values()])[region]
    if light := [name for name in dict.fromkeys(regions.values()) if not cards[name].has_density]:
        text = f"{source}: gives no density for {', '.join(light)}; it has no mass unless a materials file gives one"
        warnings.warn(text, InputWarning, stacklevel=3)

    frames = np.tile(np.eye(3)[[2, 0, 1]], (count, 1, 1))
    keys = [key for key in _ORIENTATION_KEYS if document.get(key) is not None]
    if not keys and (
        directed := [name for name in dict.fromkeys(regions.values()) if not is_isotropic(cards[name].material)]
    ):
        notes.append(
            f"gives no elementOrientations, so axes 1, 2 and 3 of {', '.join(directed)} lie along z, x and y in every "
            "element, before any `angle` and unless a materials file turns them."
        )
    if len(keys) > 1:
        raise InputError("has both orientation and elementOrientations; keep one")
    for key in keys:
        frames = np.reshape(_table(document[key], key, 9), (-1, 3, 3))[..., axes]
        if len(frames) != count:
            raise InputError(f"{key}: has {len(frames)} rows for {count} elements; is the file truncated?")
    kept = ~_along_the_beam(points[:, axes], elements)
    if not kept.all():
        notes.append(
            f"elements that run along the beam, and are no part of the section, are left out: {count - kept.sum()}, "
            f"the first being element {kept.argmin() + 1}."
        )
    fields = {
        "nodes": points[:, axes[:2]],
        "elements": elements[kept],
        "materials": tuple(card.material for card in cards.values()),
        "material": material[kept],
        "regions": tuple(regions),
        "region": region[kept],
        "node_ids": first + np.arange(len(points)),
        "element_ids": 1 + np.flatnonzero(kept),
    }
    return fields, frames[kept], np.array([card.angle for card in cards.values()])[material[kept]], notes


def _sections(document: dict[str, Any]) -> list[Any]:
    return document["sections"] if isinstance(document.get("sections"), list) else []


def read_opensg(path: Path) -> SectionMesh:
    """Regions are the element sets, or material_1, ... by `mat_id`. The numbers are taken as they stand."""
    document = read_yaml(path)
    with naming(path):
        fields, frames, angle, notes = _parse(str(path), document if isinstance(document, dict) else {})
    if document.get("n_model") in (2, 3):
        notes.append("asks for a plate or a solid (n_model); it is solved as the section of a beam.")
    zero = np.zeros(len(frames))
    told = tuple(f"{path}: {note}" for note in notes)
    mesh = SectionMesh(**fields, fibre_angle=zero, plane_angle=zero, notes=told, source=str(path))
    if document.get("elementOrientations") is None and document.get("orientation") is None:
        return replace(mesh, fibre_angle=angle)
    return with_frames(mesh, frames, angle)
