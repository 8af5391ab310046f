"""The nodes, elements and element sets of an Abaqus input file.

meshio's reader drops the ids, knows few of the plane element types, and gives a set the wrong elements when two
*ELEMENT blocks share its name.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from multiscale.arrays import Bools, Ints
from multiscale.errors import InputError, quoted
from multiscale.formats.meshes.cells import SLOTS_BY_NODES, Cells, connect, in_plane, without_collapsed
from multiscale.formats.reading.records import Rows
from multiscale.formats.reading.text import parse_number, read_text
from multiscale.section.mesh import SLOTS

_SURFACE = re.compile(r"(?:CPEG?|CPS|CG?AX|WARP2D|DC2D|M3D|SFM3D|R3D|DS|STRI|S)([34689])")
_LINE = re.compile(r"B[23]\d|T[23]D|R2D|MASS|SPRING|CONN")
_REFUSED = ("INCLUDE", "NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY")


@dataclass
class _Block:
    """A keyword line and the data lines under it."""

    source: str
    line: int
    keyword: str
    options: dict[str, str]
    data: list[tuple[int, list[str]]] = field(default_factory=list)

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.source}: line {line or self.line}: {cause}")

    def numbers(self, line: int, words: list[str]) -> list[float]:
        try:
            return [parse_number(word or "0") for word in words]
        except InputError as error:
            raise self.error(str(error), line) from None


def _blocks(path: Path) -> list[_Block]:
    blocks: list[_Block] = []
    for line, text in enumerate(read_text(path).split("\n"), start=1):
        words = [word.strip().strip('"') for word in text.strip().rstrip(",").split(",")]
        if words[0].startswith("**") or not any(words):
            continue
        if words[0].startswith("*"):
            options = {
                key.strip().upper(): value.strip(' "') for key, _, value in (w.partition("=") for w in words[1:])
            }
            blocks.append(_Block(str(path), line, words[0][1:].strip().upper(), options))
        elif blocks:
            blocks[-1].data.append((line, words))
    for block in blocks:
        moved = block.keyword in ("INSTANCE", "SYSTEM") and block.data
        if block.keyword in _REFUSED or moved or "INPUT" in block.options or block.options.get("SYSTEM", "R") != "R":
            raise block.error(f"this *{block.keyword} is not supported; list the nodes and elements in full, in place")
    return blocks


def _node_rows(block: _Block) -> Iterator[tuple[int, list[float]]]:
    for line, words in block.data:
        if len(words) < 3:
            raise block.error("a node needs an id and two or three coordinates", line)
        yield line, [*block.numbers(line, words), 0.0][:4]


def _element_rows(block: _Block) -> Iterator[tuple[int, list[float]]]:
    kind = block.options.get("TYPE", "").upper()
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


def _rows(path: Path, rows: list[tuple[int, list[float]]], what: str) -> Rows:
    if not rows:
        raise InputError(f"{path}: has no {what}")
    return Rows(str(path), np.array([row for _, row in rows]), np.array([line for line, _ in rows]))


def _members(block: _Block, ids: Ints, sets: dict[str, Bools]) -> Bools:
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
            if word[:1].isdigit():
                listed += block.numbers(line, [word])
            elif word:
                if word.upper() not in sets:
                    raise block.error(f"no element set is called {quoted(word)}", line)
                members |= sets[word.upper()]
    return members | np.isin(ids, listed)


def read_abaqus(path: Path) -> Cells:
    """One part. Its materials and orientations are not read."""
    blocks = _blocks(path)
    nodes = _rows(path, [row for b in blocks if b.keyword == "NODE" for row in _node_rows(b)], "*NODE lines")
    cells = _rows(path, [row for b in blocks if b.keyword == "ELEMENT" for row in _element_rows(b)], "plane elements")
    node_ids, element_ids = nodes.ids("node"), cells.ids("element")
    elements = connect(cells, cells.whole(slice(1, None), "a node's id"), node_ids)
    if (faulty := (elements[:, :3] < 0).any(axis=1)).any():
        raise cells.error(faulty.argmax(), f"element {element_ids[faulty][0]}: node 0 is not defined")
    sets: dict[str, Bools] = {}  # Abaqus ignores letter case
    names: dict[str, str] = {}
    for block in blocks:
        if block.keyword in ("ELEMENT", "ELSET") and (name := block.options.get("ELSET")):
            names.setdefault(name.upper(), name)
            sets[name.upper()] = _members(block, element_ids, sets) | sets.get(name.upper(), False)
    points, notes = in_plane(str(path), nodes.values[:, 1:], elements)
    named = {names[key]: members for key, members in sets.items() if members.any()}
    return Cells(str(path), points, without_collapsed(elements), node_ids, element_ids, named, notes=notes)
