"""What OpenFAST's and HAWC2's own channel names say about a blade's loads."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from multiscale.formats.loads.channels import Channels, Column, FileFrame
from multiscale.service.history import Line

# Each family numbers its places by itself. BeamDyn's outputs are the nine at most that its OutNd picks from its nodes.
Family = Literal["root", "ElastoDyn gauge", "ElastoDyn node", "BeamDyn output", "BeamDyn node", "HAWC2 node", "HAWC2 s"]
_LABELS: dict[Family, str] = {
    "root": "root",
    "ElastoDyn gauge": "Spn{:.0f}",
    "ElastoDyn node": "N{:03.0f}",
    "BeamDyn output": "N{:.0f}",
    "BeamDyn node": "N{:03.0f}",
    "HAWC2 node": "node{:.0f}",
    "HAWC2 s": "s{:g}",
}


@dataclass(frozen=True)
class Gauge:
    """A place on the blade. `number` counts from 1, or is the distance from the root in metres."""

    family: Family
    number: float = 0

    def __str__(self) -> str:
        return _LABELS[self.family].format(self.number)


@dataclass(frozen=True)
class NamedLoad:
    """One channel, in the file's own axes. `span` is set where its description gives that."""

    index: int
    rotor: int
    blade: int
    gauge: Gauge
    component: str
    frame: FileFrame
    line: Line
    sign: float
    span: float | None

    @property
    def column(self) -> Column:
        return Column(self.index + 1, factor=self.sign)


_ROTOR = r"(?:r(?P<rotor>\d))?"
_MINUS = r"(?P<minus>[-_m])?"  # in front of a name in an OutList, each of these turns the sign
_LOAD, _LOCAL_LOAD = r"(?P<kind>[fm])(?P<axis>[xyz])", r"(?P<kind>[fm])l(?P<axis>[xyz])"
_BLADE, _NODE = r"(?P<blade>\d)", rf"{_ROTOR}b(?P<blade>\d)n(?P<number>\d{{3}})"
_BODY = rf"{_LOAD} mbdy: ?(?P<body>(?:blade|bld|b(?=\d))_?(?P<blade>\d)?)"
_AT_NODE = rf"(?:force|moment) ?{_BODY} nodenr: ?(?P<number>\d{{1,4}}) coo: ?"
_AT_LENGTH = rf"(?:force|moment)_intp {_BODY} s= ?(?P<number>\d+\.\d+) ?\[m\] s/s= ?(?P<span>[01]\.\d+) coo: ?"
_CENTRE, _TAG = r" center: ?(?P<centre>c2def|default|elastic)", r"(?: .*)?"
# Where two give one component in one frame, the earlier is used.
_PATTERNS: list[tuple[str, Family, FileFrame, Line]] = [
    (rf"{_ROTOR}b{_BLADE}{_MINUS}root{_LOAD}r", "root", "root", "reference"),
    (rf"{_ROTOR}{_MINUS}root{_LOAD}b{_BLADE}", "root", "root", "straight"),
    (rf"{_ROTOR}{_MINUS}root{_LOAD}c{_BLADE}", "root", "coned", "straight"),
    (rf"{_ROTOR}{_MINUS}spn(?P<number>\d){_LOCAL_LOAD}b{_BLADE}", "ElastoDyn gauge", "section", "straight"),
    (rf"{_NODE}{_LOCAL_LOAD}", "ElastoDyn node", "section", "straight"),
    (rf"{_NODE}{_LOAD}", "ElastoDyn node", "section", "straight"),
    # Some binary files cut MLxNT to ten letters. ElastoDyn's MxL stands for MLxNT, and not for MLx.
    (rf"{_NODE}{_LOCAL_LOAD}nt?", "ElastoDyn node", "untwisted", "straight"),
    (rf"{_NODE}{_LOAD}l", "ElastoDyn node", "untwisted", "straight"),
    (rf"{_ROTOR}b{_BLADE}{_MINUS}n(?P<number>\d){_LOAD}l", "BeamDyn output", "section", "reference"),
    (rf"{_NODE}_{_LOAD}l", "BeamDyn node", "section", "reference"),
    (rf"{_NODE}_{_LOAD}[rb]", "BeamDyn node", "root", "reference"),
    (rf"{_AT_LENGTH}local_aero{_CENTRE}{_TAG}", "HAWC2 s", "section", "elastic"),
    (rf"{_AT_LENGTH}local(?:_element)?{_CENTRE}{_TAG}", "HAWC2 s", "section", "elastic"),
    (rf"{_AT_LENGTH}(?P=body){_CENTRE}{_TAG}", "HAWC2 s", "root", "elastic"),
    (rf"{_AT_NODE}local{_TAG}", "HAWC2 node", "section", "elastic"),
    (rf"{_AT_NODE}(?P=body){_TAG}", "HAWC2 node", "root", "elastic"),
]
_SYNONYMS = {"rootmedg": "rootmxb", "rootmflp": "rootmyb", "rootmip": "rootmxc", "rootmoop": "rootmyc"}
_PITCH = ("BldPitch", "PtchPMzc", "PtchPMzb", "BlPitch")
SPAN_ROUNDING = 0.005  # HAWC2 writes s/S with two decimals


def pitch_column(channels: Channels, rotor: int, blade: int) -> Column | None:
    names = (f"{prefix}{name}{blade}" for prefix in (f"R{rotor}", *[""] * (rotor == 1)) for name in _PITCH)
    return next((Column(name) for name in names if channels.has(name)), None)


def named_loads(channels: Channels) -> list[NamedLoad]:
    """Every channel that is known by its name or description, of all blades, the preferred ones first."""
    loads = list(_recognised(channels))
    stated = np.array([(load.gauge.number, load.span) for load in loads if load.span]).reshape(-1, 2)
    if not stated[:, 0].any():
        return loads
    # The distances have more digits than the fractions, and all of them together tell the blade's length.
    length = stated[:, 0] @ stated[:, 0] / (stated[:, 0] @ stated[:, 1])

    def refined(load: NamedLoad) -> NamedLoad:
        if load.span is None:
            return load
        span = np.clip(load.gauge.number / length, load.span - SPAN_ROUNDING, load.span + SPAN_ROUNDING)
        return replace(load, span=min(round(float(span), 5), 1.0))

    return [refined(load) for load in loads]


def _recognised(channels: Channels) -> Iterator[NamedLoad]:
    texts = {
        index: re.sub("|".join(_SYNONYMS), lambda match: _SYNONYMS[match[0]], " ".join(text.lower().split()))
        for index, text in enumerate(channels.descriptions or channels.names)
        if not channels.per_length(index)
    }
    for pattern, family, frame, line in _PATTERNS:
        matches = zip(texts, map(re.compile(pattern).fullmatch, texts.values()), strict=True)
        for index, parts in ((index, match.groupdict()) for index, match in matches if match):
            yield NamedLoad(
                index,
                rotor=int(parts.get("rotor") or 1),
                blade=int(parts["blade"] or 1),
                gauge=Gauge(family, float(parts.get("number", 0))),
                component=parts["kind"].upper() + parts["axis"],
                frame=frame,
                line="half-chord" if parts.get("centre") == "c2def" else line,
                sign=-1.0 if parts.get("minus") else 1.0,
                span=float(parts["span"]) if "span" in parts else None,
            )
