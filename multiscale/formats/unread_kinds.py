"""Files of other programs that are recognised but not read: what each is, and what the user can do with it."""

from __future__ import annotations

import re
import warnings
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Literal

from multiscale.errors import InputError
from multiscale.formats.reading.text import read_text

Wanted = Literal["blade", "section"]
_HEAD = 20_000  # characters
_LARGEST = 64 * 1024**2  # bytes of a text file that are worth reading to name it
_NUMAD_SHEETS = ("Geometry", "Components", "Materials")
_AS_WINDIO = (
    "describe the blade in a windIO file, which `multiscale blade` and a study's `blade:` read (docs/blades.md; "
    "`multiscale example` copies one out to edit)"
)
_AS_SECTIONS = "a blade of meshes lists them in a study, as `blade: {length: .., sections: [..]}` (docs/study-file.md)"


@dataclass(frozen=True)
class _Kind:
    name: str
    way_forward: str
    read_as: Wanted | None = None  # it is read, but as this


_NUMAD_WORKBOOK = _Kind("a NuMAD workbook", _AS_WINDIO)
_NUMAD_MODEL = _Kind("a NuMAD model", _AS_WINDIO)
_PRECOMP = _Kind("PreComp input", _AS_WINDIO)
_PREVABS = _Kind(
    "PreVABS input",
    "it holds no mesh: run PreVABS on it, and give the VABS file (.sg) that it writes to `multiscale section`",
)
_SWIFTCOMP = _Kind(
    "SwiftComp input",
    "write the section as VABS input (.sg), which PreVABS and sgio can, and give that to `multiscale section`",
)
_OPENSG_SHELL = _Kind(
    "an OpenSG shell model, of lines or surfaces with layups",
    f"give OpenSG's 2D solid file of the section to `multiscale section`, or {_AS_WINDIO}",
)
_VABS_RESULTS = _Kind("a results file of VABS or SwiftComp", "give the VABS input (.sg) to `multiscale section`")
_WINDIO = _Kind("a windIO blade", "give it to `multiscale blade`", "blade")
_MESH = _Kind("the mesh of one section", f"give it to `multiscale section`; {_AS_SECTIONS}", "section")

_BY_ENDING = {".nmd": _NUMAD_MODEL, ".pci": _PRECOMP, ".sc": _SWIFTCOMP}
_BY_ENDING |= dict.fromkeys((".sg", ".vab", ".vabs", ".msh", ".vtu", ".xdmf"), _MESH)
_BY_CONTENT = (
    (r"\A(?=\s*<).*?<(cross_section|baselines|layups|elastic)\b", _PREVABS),
    (r"\A\W*main input file for PreComp|^\s*\d+\s+(N_af_nodes|N_scts|N_sections)\b|^\s*Mat_Id\s+E1\s", _PRECOMP),
    (r"^\s*(The Effective |Timoshenko |Classical )[\w -]*Stiffness Matrix", _VABS_RESULTS),
    (r"^\*node\s*(,|$)", _MESH),
)


def refuse_unread_kind(path: str | Path, wanted: Wanted) -> None:
    """Raise InputError if the file is of a known kind that is not read as a blade, or as a section.

    Any other file passes, even a missing or damaged one: its reader has more to say of it.
    """
    kind = None
    with suppress(OSError, ValueError), warnings.catch_warnings(action="ignore"):
        kind = _recognise(Path(path))
    if kind is not None and kind.read_as != wanted:
        verdict = f"not a {wanted}" if kind.read_as else "which is not read"
        raise InputError(f"{path}: is {kind.name}, {verdict}; {kind.way_forward}") from None


def _recognise(path: Path) -> _Kind | None:
    if not path.is_file():
        return _MESH if (path / "N2D.in").is_file() else None
    with path.open("rb") as file:
        start = file.read(4)
    if start in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        return _NUMAD_WORKBOOK if _has_numad_sheets(path) else None
    ending = path.suffix.lower()
    text = read_text(path, _LARGEST)
    if ending in (".yaml", ".yml", ".json"):
        return _yaml_kind(text)
    if _has_swiftcomp_header(text[:_HEAD]):
        return _SWIFTCOMP
    found = (kind for pattern, kind in _BY_CONTENT if re.search(pattern, text[:_HEAD], re.I | re.M | re.S))
    return _BY_ENDING.get(ending) if ending in (".nmd", ".pci", ".sc") else next(found, _BY_ENDING.get(ending))


def _has_numad_sheets(path: Path) -> bool:
    if not zipfile.is_zipfile(path):  # the older binary format
        with path.open("rb") as file:
            content = file.read(_LARGEST)
        return all(name.encode() in content or name.encode("utf-16-le") in content for name in _NUMAD_SHEETS)
    try:
        with zipfile.ZipFile(path) as book, book.open("xl/workbook.xml") as index:
            content = index.read(50 * _HEAD)
    except (KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return False
    return all(f'name="{name}"'.lower().encode() in content.lower() for name in _NUMAD_SHEETS)


def _yaml_kind(text: str) -> _Kind | None:
    keys = set(re.findall(r"^(\w+):", text, re.M))
    if "components" in keys:
        return _WINDIO
    if "nodes" in keys and keys & {"elements", "cells"}:
        return _OPENSG_SHELL if "sections" in keys and re.search(r"^[ -]+layup:", text, re.M) else _MESH
    return None


def _has_swiftcomp_header(text: str) -> bool:
    """A line of four or six flags, and then the dimension with five counts. VABS has three counts there."""
    rows = [words for line in re.sub(r"[#!].*", "", text).split("\n") if (words := line.split())][:6]
    whole = [row if all(word.isdigit() for word in row) else [] for row in rows]
    return any(
        len(flags) in (4, 6) and len(counts) == 6 and counts[0] in ("1", "2", "3") for flags, counts in pairwise(whole)
    )
