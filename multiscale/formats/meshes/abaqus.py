"""The nodes, elements, element sets and orientations of an Abaqus input file.

meshio's reader drops the ids, knows few of the plane element types, and gives a set the wrong elements when two
*ELEMENT blocks share its name.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from multiscale.arrays import Bools, Floats, Ints
from multiscale.errors import InputError, quoted
from multiscale.formats.meshes.abaqus_blocks import Block, Line, read_blocks
from multiscale.formats.meshes.cells import SLOTS_BY_NODES, Cells, connect, in_plane, without_collapsed
from multiscale.formats.reading.records import Rows
from multiscale.section.mesh import SLOTS

_SURFACE = re.compile(r"(?:CPEG?|CPS|CG?AX|WARPF?2D|[AD]C2D|COH2D|M3D|SFM3D|R3D|DS|STRI|S)([34689])")
_LINE = re.compile(r"B[23]\d|T[23]D|R2D|MASS|ROTARYI|SPRING|DASHPOT|CONN")
_SECTIONS = ("SOLID SECTION", "SHELL SECTION")
_UNUSED = ("MATERIAL", *_SECTIONS, "ORIENTATION")


def _node_rows(block: Block) -> Iterator[tuple[Line, list[float]]]:
    for line, words in block.data:
        yield line, [*block.numbers(line, words), 0.0, 0.0, 0.0][:4]


def _element_rows(block: Block) -> Iterator[tuple[Line, list[float]]]:
    kind = block.option("TYPE")
    if not (match := _SURFACE.match(kind)):
        if _LINE.match(kind):
            return
        raise block.error(f"elements of type {quoted(kind)} are not plane triangles or quadrilaterals")
    slots, row = SLOTS_BY_NODES[int(match[1])], []
    for line, words in block.data:
        row += block.numbers(line, words)
        if len(row) == 1 + len(slots):
            filled = dict(zip(slots, row[1:], strict=True))
            yield line, [row[0], *(filled.get(slot, 0.0) for slot in range(SLOTS))]
            row = []
        elif len(row) > len(slots) or line == block.data[-1][0]:
            raise block.error(f"element {row[0]:.0f}: type {kind} needs {len(slots)} nodes; is a line cut short?", line)


def _rows(path: Path, rows: list[tuple[Line, list[float]]], what: str) -> Rows:
    if not rows:
        raise InputError(f"{path}: has no {what}")
    sources = " or ".join(dict.fromkeys(source for (source, _), _ in rows))
    return Rows(sources, np.array([row for _, row in rows]), np.array([number for (_, number), _ in rows]))


def _section_blocks(blocks: list[Block]) -> tuple[list[Block], Block | None]:
    """The blocks of the one meshed part, and its instance. Each part numbers its nodes and elements anew."""
    meshes = [b for b in blocks if b.keyword == "ELEMENT" and not _LINE.match(b.option("TYPE"))]
    owners = list(dict.fromkeys(block.owner for block in meshes))
    instances = [block for block in blocks if block.keyword == "INSTANCE"]
    placed: list[tuple[Block | None, Block | None]] = [
        (owner, instance)
        for owner in owners
        for instance in instances
        if owner
        and (owner is instance or (owner.keyword == "PART" and owner.option("NAME") == instance.option("PART")))
    ]
    if not (found := placed or [(owner, None) for owner in owners]):
        return blocks, None
    if len(found) > 1:
        second = found[1][1] or found[1][0] or meshes[-1]
        raise second.error("a second part is meshed here; merge the parts into one, so that they share their nodes")
    owner, instance = found[0]

    def belongs(block: Block) -> bool:
        in_assembly = block.owner is not None and block.owner.keyword == "ASSEMBLY"
        if in_assembly and instance and block.keyword == "ELSET":
            return block.option("INSTANCE") == instance.option("NAME")
        return block.owner is owner or block.owner is instance or (block.owner is None and block.keyword != "NODE")

    return [block for block in blocks if belongs(block) and (block.keyword != "NODE" or block.owner is owner)], instance


def _placement(instance: Block) -> tuple[Floats, Floats]:
    """The rotation (3, 3) and shift (3,) of an instance: it is moved first, and then turned about a line."""
    from scipy.spatial.transform import Rotation

    shift, *turns = (instance.numbers(*row) for row in instance.data)
    turn = turns[0] if turns else [0, 0, 0, 0, 0, 1, 0]
    if len(instance.data) > 2 or len(shift) > 3 or len(turn) != 7 or turn[:3] == turn[3:6]:
        raise instance.error("an instance takes a line with its shift, and one with two points and an angle")
    start, axis = np.array(turn[:3]), np.subtract(turn[3:6], turn[:3])
    rotation = Rotation.from_rotvec(turn[6] * axis / np.linalg.norm(axis), degrees=True).as_matrix()
    return rotation, start + rotation @ (np.pad(shift, (0, 3 - len(shift))) - start)


def _members(block: Block, ids: Ints, sets: dict[str, Bools]) -> Bools:
    """The elements that a block adds to its set."""
    if block.keyword == "ELEMENT":
        return np.isin(ids, [row[0] for _, row in _element_rows(block)])
    members, listed = np.zeros(len(ids), bool), []
    for line, words in block.data:
        if "GENERATE" in block.options:
            if len(words) < 2 or (numbers := [*block.numbers(line, words), 1])[2] < 1:
                raise block.error("GENERATE needs a first id, a last id and a positive step", line)
            members |= (ids >= numbers[0]) & (ids <= numbers[1]) & ((ids - numbers[0]) % numbers[2] == 0)
            continue
        for word in words:
            if word.upper() in sets:
                members |= sets[word.upper()]
            elif word[:1].isdigit():
                listed += block.numbers(line, [word])
            elif word:
                raise block.error(f"no element set is called {quoted(word)}", line)
    return members | np.isin(ids, listed)


def _sets(blocks: list[Block], ids: Ints) -> dict[str, Bools]:
    """By their names as first written. A set of the assembly gives way to one of the part that has its name."""
    sets: dict[str, Bools] = {}
    first: dict[str, Block] = {}
    for block in blocks:
        key = block.option("ELSET")
        if block.keyword in ("ELEMENT", "ELSET") and key and first.setdefault(key, block).owner is block.owner:
            sets[key] = _members(block, ids, sets) | sets.get(key, False)
    return {first[key].options["ELSET"]: members for key, members in sets.items() if members.any()}


def _axis_angles(card: Block, named: dict[tuple[str, str], Block], ids: Ints) -> Floats:
    """The angle from X to axis 1 of an *ORIENTATION at each element; NaN unless its axis 3 is +Z."""
    points = np.full((len(ids), 9), np.nan)
    plain = card.option("SYSTEM") in ("", "RECTANGULAR") and card.option("DEFINITION") in ("", "COORDINATES")
    if not plain or not card.data:
        return points[:, 0]
    if table := named.get(("DISTRIBUTION", card.data[0][1][0].upper())):
        index = dict(zip(ids.tolist(), range(len(ids)), strict=True))
        for line, words in table.data:
            label, *values = table.numbers(line, words)
            if not words[0] or label in index:
                points[index[label] if words[0] else slice(None)] = [*values, *[0.0] * 9][:9]
    else:
        points[:] = [*card.numbers(*card.data[0]), *[0.0] * 9][:9]
    axis, turn = [*card.numbers(*card.data[1]), 0.0][:2] if len(card.data) > 1 else (3, 0.0)
    first, second = points[:, :3] - points[:, 6:], points[:, 3:6] - points[:, 6:]
    normal = np.cross(first, second)
    upright = (np.hypot(*normal.T[:2]) < 1e-6 * normal[:, 2]) & (axis == 3 or turn == 0)
    return np.where(upright, np.degrees(np.arctan2(first[:, 1], first[:, 0])) + turn, np.nan)


def _orientation(blocks: list[Block], ids: Ints, sets: dict[str, Bools]) -> Floats:
    """For each element, the angle of axis 1 that its section has: 0 without an orientation, NaN if that is no angle."""
    named = {(block.keyword, block.option("NAME")): block for block in blocks}
    by_key, angle = {name.upper(): members for name, members in sets.items()}, np.zeros(len(ids))
    for block in blocks:
        if block.keyword in _SECTIONS and block.option("ORIENTATION") and block.option("ELSET") in by_key:
            members = by_key[block.option("ELSET")]
            angle[members] = np.nan
            with suppress(InputError, KeyError):  # a card that is not used is no reason to refuse the file
                angle[members] = _axis_angles(named["ORIENTATION", block.option("ORIENTATION")], named, ids[members])
    return angle


def read_abaqus(path: Path) -> Cells:
    """One part. Its materials are not read; its orientations become the field `orientation`, to be used on request."""
    every = read_blocks(path)
    blocks, instance = _section_blocks(every)
    nodes = _rows(path, [row for b in blocks if b.keyword == "NODE" for row in _node_rows(b)], "*NODE lines")
    cells = _rows(path, [row for b in blocks if b.keyword == "ELEMENT" for row in _element_rows(b)], "plane elements")
    node_ids, element_ids = nodes.ids("node"), cells.ids("element")
    elements = connect(cells, cells.whole(slice(1, None), "a node's id"), node_ids)
    if (faulty := (elements[:, :3] < 0).any(axis=1)).any():
        raise cells.error(faulty.argmax(), f"element {element_ids[faulty][0]}: node 0 is not defined")
    sets, points, notes = _sets(blocks, element_ids), nodes.values[:, 1:], []
    if short := [line for b in blocks if b.keyword == "NODE" for line, words in b.data if len(words) < 3]:
        source, number = short[0]
        notes.append(
            f"{source}: line {number}: coordinates that are left out are 0, as in Abaqus ({len(short)} in all)."
        )
    rotation: Floats = np.eye(3)
    if instance and instance.data:
        rotation, shift = _placement(instance)
        points = points @ rotation.T + shift
        notes.append(f"{path}: the part is placed as its *INSTANCE says, so the origin is that of the assembly.")
    points, turned = in_plane(str(path), points, elements)

    fields = {}
    if (
        any(b.keyword in _SECTIONS and b.option("ORIENTATION") for b in blocks)
        and not turned
        and rotation[2, 2] > 0.999
    ):
        turn = np.degrees(np.arctan2(rotation[1, 0], rotation[0, 0]))
        fields["orientation"] = _orientation(blocks, element_ids, sets) + turn
    if unused := [f"*{keyword}" for keyword in _UNUSED if any(block.keyword == keyword for block in every)]:
        offer = " There, `plane_angle: {field: orientation}` lays a wall along its orientation's axis 1." * bool(fields)
        notes.append(
            f"{path}: its {', '.join(unused)} cards are not used; materials and angles come from the materials "
            f"file.{offer}"
        )
    return Cells(str(path), points, without_collapsed(elements), node_ids, element_ids, sets, fields, (*turned, *notes))
