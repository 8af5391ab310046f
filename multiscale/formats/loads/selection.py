"""Which of a file's channels give one blade's loads, and why the others are left out."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path

from multiscale.errors import InputError
from multiscale.formats.loads.channels import ChannelGroup, Channels, FileFrame
from multiscale.formats.loads.gauges import listed_gauges, place_gauges
from multiscale.formats.loads.names import NamedLoad
from multiscale.formats.reading.units import to_si

_OF_A_BLADE = re.compile(r"root|spn\d|blade|bld|flap|flp|edg|^(r\d)?b\d|mbdy: ?b\d", re.IGNORECASE)
_PREFERENCE: tuple[FileFrame, ...] = ("section", "untwisted", "root", "coned")
_PREFERENCE_AT_ROOT: tuple[FileFrame, ...] = ("root", "coned", "section", "untwisted")
MOST_NAMES = 12


def named_groups(
    channels: Channels,
    named: Sequence[NamedLoad],
    rotor: int,
    blade: int,
    gauges: Mapping[str, float],
    gauge_file: Path | None,
) -> tuple[list[ChannelGroup], list[str]]:
    """The root and the gauges of one blade, and notes that name every other channel that looks like a load of it."""
    own = [load for load in named if (load.rotor, load.blade) == (rotor, blade)]
    live = [load for load in own if not channels.dead(load.index)]
    dead = [load for load in own if channels.dead(load.index)]
    lost = [load.gauge for load in dead]
    spans, notes = place_gauges(channels.source, live, lost, gauges, gauge_file) if live else ({}, [])
    places: dict[float, list[NamedLoad]] = {}
    for load in live:
        if load.gauge in spans:
            places.setdefault(spans[load.gauge], []).append(load)
    chosen = {load: span for span, loads in places.items() for load in _without_repeats(loads, span)}
    given = {(span, load.component) for load, span in chosen.items()}
    passed = [load for load in live if load.gauge in spans and load not in chosen]
    halves = [load for load in passed if load.frame == "coned" and (0, load.component) not in given]
    repeats = [load for load in passed if load not in halves]
    bent = [load for load, span in chosen.items() if span > 0 and (load.component, load.frame) == ("Mz", "root")]
    bent = bent if any(load.component == "Mz" and load not in bent for load in chosen) else []
    chosen = {load: span for load, span in chosen.items() if load not in bent}

    unplaced = listed_gauges([load.gauge for load in live if load.gauge not in spans])
    reasons = {
        "Left out for want of a position, which `gauges` or `gauge_file` can give": unplaced,
        "Left out because the file marks the channels INVALID": _listed(channels, (load.index for load in dead)),
        "Left out because other channels give the same loads": _listed(channels, (load.index for load in repeats)),
        "Left out because coned loads can be turned only in pairs": _listed(channels, (load.index for load in halves)),
        "Left out because a torque in root axes holds some of the bending once the blade deflects": _listed(
            channels, (load.index for load in bent)
        ),
        "Not used, as their names are not known; `channels` can list them": _listed(
            channels, _likely_loads(channels, {load.index for load in named})
        ),
        "The file also has loads of other blades": _other_blades(named, rotor, blade),
    }
    left_out = [f"{reason}: {names}." for reason, names in reasons.items() if names]
    _require_bending(channels, chosen, f"blade {blade}" + f" of rotor {rotor}" * (rotor != 1), bool(live), left_out)
    groups: dict[tuple[float, FileFrame], dict[str, NamedLoad]] = {}
    for load, span in sorted(chosen.items(), key=lambda item: item[1] > 0):
        frame = "root" if load.frame == "coned" and load.component[1] == "z" else load.frame
        groups.setdefault((span, frame), {})[load.component] = load
    return [
        ChannelGroup(span, frame, {component: load.column for component, load in loads.items()})
        for (span, frame), loads in groups.items()
    ], notes + left_out


def unlisted_notes(channels: Channels, named: Sequence[NamedLoad], used: Collection[int]) -> list[str]:
    """For a user's own list of channels: what else in the file looks like a load of the same blade."""
    blades = {(load.rotor, load.blade) for load in named if load.index in used}
    elsewhere = {load.index for load in named if blades and (load.rotor, load.blade) not in blades}
    names = _listed(channels, _likely_loads(channels, {*used, *elsewhere}))
    return [f"Not used, as `channels` does not list them: {names}."] if names else []


def _without_repeats(loads: Sequence[NamedLoad], span: float) -> list[NamedLoad]:
    """Each load of one place once: a pair of x and y from one frame where there is one, and z from any."""
    chosen: list[NamedLoad] = []
    for wanted in (("Fx", "Fy"), ("Fz",), ("Mx", "My"), ("Mz",)):
        options = []
        for frame in _PREFERENCE if span else _PREFERENCE_AT_ROOT:
            first = [
                next((one for one in loads if (one.frame, one.component) == (frame, name)), None) for name in wanted
            ]
            if frame != "coned" or all(first):  # half a coned pair cannot be turned by the pitch
                options.append([load for load in first if load])
        best = max(options, key=len)
        chosen += best
    return chosen


def _require_bending(
    channels: Channels, chosen: Iterable[NamedLoad], blade: str, any_live: bool, left_out: Sequence[str]
) -> None:
    components = {load.component for load in chosen}
    edge, flap = ("My", "Mx") if channels.axes == "hawc2" else ("Mx", "My")
    if {edge, flap} <= components:
        return
    found = " ".join(left_out)
    hint = "set `blade` or `rotor`, or " * ("also has loads" in found) + "list the columns in `channels`"
    if "INVALID" in found:
        hint = (
            "ElastoDyn marks its loads INVALID when BeamDyn models the blade, so ask BeamDyn for RootMxr and RootMyr "
            "(B1RootMxr and B1RootMyr in the file); otherwise ask ElastoDyn for RootMxb1 and RootMyb1"
        )
    if not any_live and "INVALID" not in found:
        raise InputError(f"{channels.source}: no channel is named as a load of {blade}; {hint}. {found}".rstrip())
    missing = f"edgewise moment {edge}" if edge not in components else f"flapwise moment {flap}"
    hint = "place its gauges" if "want of a position" in found else hint
    raise InputError(
        f"{channels.source}: channel missing: no {missing} of {blade} at the root or at a gauge with a position; "
        f"{hint}. {found}".rstrip()
    )


def _other_blades(named: Sequence[NamedLoad], rotor: int, blade: int) -> str:
    others = sorted({(load.rotor, load.blade) for load in named} - {(rotor, blade)})
    several = len({rotor, *(number for number, _ in others)}) > 1
    return ", ".join(f"blade {other}" + f" of rotor {number}" * several for number, other in others)


def _likely_loads(channels: Channels, known: Collection[int]) -> list[int]:
    texts = channels.descriptions or channels.names
    return [
        index
        for index, (text, unit) in enumerate(zip(texts, channels.units, strict=True))
        if index not in known and _OF_A_BLADE.search(text) and not channels.per_length(index) and _may_be_a_load(unit)
    ]


def _may_be_a_load(unit: str) -> bool:
    for expected in ("N", "N m"):
        try:
            return bool(to_si(unit, expected))
        except InputError:
            continue
    return not unit


def _listed(channels: Channels, indices: Iterable[int]) -> str:
    """The channels' names. Many that differ in their node alone are given by the first and the last."""
    runs: dict[str, list[str]] = {}
    for index in sorted(indices):
        name = " ".join((channels.descriptions or channels.names)[index].split())
        runs.setdefault(re.sub(r"N\d{3}|nodenr: ?\d+|(s|s/S)= ?[\d.]+", "", name), []).append(name)
    names = [name for run in runs.values() for name in (run if len(run) < 3 else [f"{run[0]} to {run[-1]}"])]
    names = list(dict.fromkeys(names))
    more = f" and {len(names) - MOST_NAMES} more" if len(names) > MOST_NAMES else ""
    return ("; " if channels.descriptions else ", ").join(names[:MOST_NAMES]) + more
