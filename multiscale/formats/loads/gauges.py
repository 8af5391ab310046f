"""The span of each gauge in a load file: from the user, from the simulation's own files, or from its name."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from multiscale.errors import InputError
from multiscale.formats.loads.names import Family, Gauge, NamedLoad
from multiscale.formats.loads.positions import elastodyn_nodes, read_positions

AT_THE_ROOT = (Gauge("root"), Gauge("BeamDyn node", 1), Gauge("HAWC2 node", 1))
_NUMBERED_IN_FULL: tuple[Family, ...] = ("ElastoDyn node", "BeamDyn node")  # a file holds all of these, or none


def listed_gauges(gauges: Sequence[Gauge]) -> str:
    """Their names; a long family by its ends."""
    families: dict[Family, list[Gauge]] = {}
    for gauge in sorted(set(gauges), key=lambda gauge: (gauge.family, gauge.number)):
        families.setdefault(gauge.family, []).append(gauge)
    return ", ".join(
        ", ".join(map(str, some)) if len(some) <= 9 else f"{some[0]} to {some[-1]}" for some in families.values()
    )


def place_gauges(
    source: str,
    loads: Sequence[NamedLoad],
    dead: Sequence[Gauge],
    given: Mapping[str, float],
    gauge_file: Path | None,
) -> tuple[dict[Gauge, float], list[str]]:
    """The span of each gauge of one blade's `loads` that can be placed, and notes on how."""
    gauges = list(dict.fromkeys(load.gauge for load in loads))
    spans = {gauge: 0.0 for gauge in gauges if gauge in AT_THE_ROOT}
    spans |= {load.gauge: load.span for load in loads if load.span is not None}
    typed = _typed(source, given, loads[0].blade, gauges, dead)
    notes = []
    nodes = sorted((gauge for gauge in gauges if gauge.family == "ElastoDyn node"), key=lambda gauge: gauge.number)
    if gauge_file is not None:
        read = _from_file(source, gauge_file, loads[0].blade, gauges)
        spans |= read
        if used := [gauge for gauge in read if gauge not in typed]:
            notes.append(f"{gauge_file.name} gives the positions of {listed_gauges(used)}.")
    if nodes and not (typed.keys() | spans.keys()) & set(nodes) and _from_one(nodes):
        spans |= dict(zip(nodes, elastodyn_nodes(len(nodes)).tolist(), strict=True))
        notes.append(
            f"ElastoDyn's {len(nodes)} nodes are taken to be all of its nodes, at the middles of equal strips."
        )
    return spans | typed, notes


def _from_one(gauges: Sequence[Gauge]) -> bool:
    return sorted(gauge.number for gauge in gauges) == list(range(1, len(gauges) + 1))


def _from_file(source: str, path: Path, blade: int, gauges: Sequence[Gauge]) -> dict[Gauge, float]:
    spans: dict[Gauge, float] = {}
    positions = read_positions(path, blade)
    for family, listed in positions.items():
        members = [gauge for gauge in gauges if gauge.family == family]
        numbers = [int(gauge.number) for gauge in members]
        if not members:
            continue
        whole = family in _NUMBERED_IN_FULL and _from_one(members)
        # Whether a node that two of BeamDyn's members share is written twice depends on its version.
        places = np.unique(listed) if whole and len(members) < len(listed) else listed
        if min(numbers) < 1 or max(numbers) > len(places) or (whole and len(members) != len(places)):
            raise InputError(
                f"{source}: it has the {family}s {listed_gauges(members)}, but {path} describes {len(listed)}; "
                "are they of one simulation?"
            )
        spans |= {gauge: float(places[number - 1]) for gauge, number in zip(members, numbers, strict=True)}
    others = [gauge for gauge in gauges if gauge not in AT_THE_ROOT and gauge.family != "HAWC2 s"]
    if others and not spans:
        raise InputError(
            f"{source}: gauge_file: {path} places {' and '.join(f'{family}s' for family in positions)}, but the file "
            f"has the {others[0].family}s {listed_gauges(others)}; name the primary input file of that program"
        )
    return spans


def _typed(
    source: str, given: Mapping[str, float], blade: int, gauges: Sequence[Gauge], dead: Sequence[Gauge]
) -> dict[Gauge, float]:
    spans: dict[Gauge, float] = {}
    for name, span in given.items():
        gauge = _meant(name, blade, [*gauges, *dead])
        place = f"{source}: gauge {name!r}"
        if gauge is None or gauge not in gauges:
            cause = "not in the file" if gauge is None else "the file marks it INVALID"
            known = listed_gauges([gauge for gauge in gauges if gauge.family != "root"])
            raise InputError(f"{place}: {cause}; its gauges: {known or 'none'}")
        if not 0 <= span <= 1:
            raise InputError(f"{place}: {span:g} is not a span fraction between 0 and 1")
        if spans.get(gauge, span) != span:
            raise InputError(f"{place}: {gauge} is given twice, at span {spans[gauge]:g} and {span:g}")
        if twin := [
            other for other in spans if (other.family, spans[other]) == (gauge.family, span) and other != gauge
        ]:
            raise InputError(f"{place}: span {span:g} is given twice, to {twin[0]} and {gauge}")
        spans[gauge] = span
    return spans


def _meant(name: str, blade: int, gauges: Sequence[Gauge]) -> Gauge | None:
    """spn1 is Spn1, and B1N005 is N005. N5 is N005 too, unless the file has both."""
    key = re.sub(rf"^(r\d)?(b{blade})?|\s|_$", "", name.strip().lower())
    names = {gauge: str(gauge).lower() for gauge in gauges if gauge.family != "root"}

    def unpadded(text: str) -> str:
        return re.sub(r"(?<=[a-z])0+(?=\d)", "", text)

    exact = [gauge for gauge, text in names.items() if text == key]
    return next(iter(exact or [gauge for gauge, text in names.items() if unpadded(text) == unpadded(key)]), None)
