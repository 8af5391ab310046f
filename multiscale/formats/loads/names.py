"""What OpenFAST's and HAWC2's own channel names say about a blade's loads."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from multiscale.errors import InputError
from multiscale.formats.loads.channels import ChannelGroup, Channels, Column, FileFrame

ROOT = "root"
_KIND_AXIS = r"(?P<kind>[fm])(?P<axis>[xyz])"
_KIND_LOCAL_AXIS = r"(?P<kind>[fm])l(?P<axis>[xyz])"
# Pattern, the gauge's prefix (or the root), and the frame. Where two give one component, the earlier is used.
_ELASTODYN_NODE = re.compile(rf"b(?P<blade>\d)n(?P<node>\d{{3}}){_KIND_LOCAL_AXIS}(?P<untwisted>nt)?")
_HAWC2 = rf"(?:force|moment) ?{_KIND_AXIS} mbdy: ?blade(?P<blade>\d) nodenr: ?(?P<node>\d{{1,4}}) coo: ?"
_NAMES: list[tuple[re.Pattern[str], str, FileFrame]] = [
    (re.compile(rf"b(?P<blade>\d)root{_KIND_AXIS}r"), ROOT, "root"),
    (re.compile(rf"root{_KIND_AXIS}b(?P<blade>\d)"), ROOT, "root"),
    (re.compile(rf"root{_KIND_AXIS}c(?P<blade>\d)"), ROOT, "coned"),
    (re.compile(rf"spn(?P<node>\d){_KIND_LOCAL_AXIS}b(?P<blade>\d)"), "Spn", "section"),
    (_ELASTODYN_NODE, "N", "section"),
    (re.compile(rf"b(?P<blade>\d)n(?P<node>\d){_KIND_AXIS}l"), "N", "section"),
    (re.compile(rf"b(?P<blade>\d)n(?P<node>\d{{3}})_{_KIND_AXIS}l"), "N", "section"),
    (re.compile(rf"b(?P<blade>\d)n(?P<node>\d{{3}})_{_KIND_AXIS}r"), "N", "root"),
    (re.compile(rf"{_HAWC2}local\b.*"), "node", "section"),
    (re.compile(rf"{_HAWC2}blade(?P=blade)\b.*"), "node", "root"),
]
_SYNONYMS = {"rootmedg": "rootmxb", "rootmflp": "rootmyb", "rootmip": "rootmxc", "rootmoop": "rootmyc"}
_PITCH = ("BldPitch", "PtchPMzc", "PtchPMzb", "BlPitch")
_PREFERENCE: tuple[FileFrame, ...] = ("section", "untwisted", "root", "coned")


def pitch_column(channels: Channels, blade: int) -> Column | None:
    return next((Column(f"{name}{blade}") for name in _PITCH if channels.has(f"{name}{blade}")), None)


def named_groups(channels: Channels, blade: int, gauges: Mapping[str, float]) -> tuple[list[ChannelGroup], list[str]]:
    """The root and the gauges of one blade, placed by `gauges` (name -> span), and notes on those left out."""
    found: dict[str, dict[FileFrame, dict[str, Column]]] = {}
    dead: dict[str, None] = {}
    blades, nodes = set(), {}
    for index, match, gauge, frame in _recognised(channels):
        blades.add(int(match["blade"]))
        if int(match["blade"]) != blade:
            continue
        if channels.dead(index):
            dead[gauge] = None
            continue
        if match.re is _ELASTODYN_NODE:
            nodes[gauge] = int(match["node"])
        component = match["kind"].upper() + match["axis"]
        found.setdefault(gauge, {}).setdefault(frame, {}).setdefault(component, Column(index + 1))
    others = ", ".join(map(str, sorted(blades - {blade})))
    hint = f"set `blade` to use the loads of blade {others}, or " * bool(others) + "list the columns in `channels`"
    if not found:
        raise InputError(f"{channels.source}: no channel is named as a load of blade {blade}; {hint}")

    notes = []
    spans = {ROOT: 0.0}
    placed = _placed(channels.source, gauges, blade, list(found), list(dead))
    if nodes and not placed.keys() & nodes.keys() and sorted(nodes.values()) == list(range(1, len(nodes) + 1)):
        spans |= {gauge: (node - 0.5) / len(nodes) for gauge, node in nodes.items()}
        notes.append(
            f"ElastoDyn's {len(nodes)} nodes are taken to be all of its nodes, at the middles of equal strips."
        )
    spans |= placed
    if unplaced := [gauge for gauge in found if gauge not in spans]:
        names = ", ".join(unplaced) if len(unplaced) <= 9 else f"{unplaced[0]} to {unplaced[-1]}"
        notes.append(f"Left out for want of a position, which `gauges` can give: {names}.")
    if lost := [gauge for gauge in dead if gauge not in found]:
        notes.append(f"Left out because the file marks the channels INVALID: {', '.join(lost)}.")
    groups = [
        ChannelGroup(spans[gauge], frame, columns)
        for gauge, frames in found.items()
        if gauge in spans
        for frame, columns in _without_repeats(frames).items()
    ]
    for component, meaning in (("Mx", "edgewise"), ("My", "flapwise")):
        component = {"Mx": "My", "My": "Mx"}[component] if channels.axes == "hawc2" else component
        if not any(component in group.columns for group in groups):
            raise InputError(
                f"{channels.source}: channel missing: no {meaning} moment {component} of blade {blade} at the root or "
                f"at a gauge placed by `gauges`; {hint}"
            )
    return groups, notes


def _recognised(channels: Channels) -> Iterator[tuple[int, re.Match[str], str, FileFrame]]:
    texts = [" ".join(text.lower().split()) for text in channels.descriptions or channels.names]
    texts = [_SYNONYMS.get(text[:-1], text[:-1]) + text[-1:] for text in texts]
    for pattern, prefix, frame in _NAMES:
        for index, text in enumerate(texts):
            if match := pattern.fullmatch(text):
                gauge = ROOT if prefix == ROOT else f"{prefix}{int(match['node'])}"
                untwisted = match.groupdict().get("untwisted")
                yield index, match, ROOT if gauge == "node1" else gauge, "untwisted" if untwisted else frame


def _placed(
    source: str, gauges: Mapping[str, float], blade: int, known: list[str], dead: list[str]
) -> dict[str, float]:
    """The user's gauges under our names: spn1 is Spn1, and N005 or B1N005 is N5."""
    names = {name.lower(): name for name in known if name != ROOT}
    placed = {}
    for given, span in gauges.items():
        key = re.sub(r"(?<=[a-z])0+(?=\d)", "", given.strip().lower().removeprefix(f"b{blade}"))
        if key not in names:
            cause = "the file marks it INVALID" if key in map(str.lower, dead) else "not in the file"
            raise InputError(f"{source}: gauge {given!r}: {cause}; its gauges: {', '.join(names.values()) or 'none'}")
        placed[names[key]] = span
    return placed


def _without_repeats(frames: Mapping[FileFrame, dict[str, Column]]) -> dict[FileFrame, dict[str, Column]]:
    """Each load of one place once: a pair of x and y from one frame where there is one, and z from any."""
    order = [frame for frame in _PREFERENCE if frame in frames]
    chosen: dict[FileFrame, dict[str, Column]] = {}
    for wanted in (("Fx", "Fy"), ("Fz",), ("Mx", "My"), ("Mz",)):
        present = {frame: [name for name in wanted if name in frames[frame]] for frame in order}
        # Half a coned pair cannot be turned by the pitch.
        if len(present.get("coned", wanted)) < len(wanted):
            present["coned"] = []
        best = max(order, key=lambda frame: len(present[frame]))
        for name in present[best]:
            chosen.setdefault("root" if best == "coned" and len(wanted) == 1 else best, {})[name] = frames[best][name]
    return chosen
