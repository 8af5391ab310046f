"""YAML files as plain dicts, lists, strings and numbers, with YAML 1.2 scalars and `!include`.

The values are built here from the parser's events. So no tag can build an object, the limits hold before memory is
spent, and an anchor may be defined twice, as YAML allows and published blade files do.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from multiscale import limits
from multiscale.errors import InputError, quoted
from multiscale.formats.reading.text import read_text
from multiscale.formats.reading.yaml_scalars import DecimalCommas, plain_scalar

_Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_STANDARD = "tag:yaml.org,2002:"
_PLAIN_TAGS = {None, *(_STANDARD + name for name in ("int", "float", "bool", "null"))}
_COLLECTION_TAGS = {None, "!", _STANDARD + "map", _STANDARD + "seq"}

Places = dict[tuple[int, Any], tuple[Path, int]]
"""The file and line of each entry, by the `id` of its list or mapping and its index or key."""


def read_yaml(path: str | Path, places: Places | None = None) -> Any:
    """The one document of a YAML or JSON file; None if it is empty. `places`, if given, is filled.

    An alias is the same object as its anchor, so do not change the result in place.
    """
    return _Document(Path(path), _Totals(places), (), 0).read()


@dataclass
class _Totals:
    """What a file shares with the files that it includes."""

    places: Places | None
    values: int = 0
    includes: int = 0
    characters: int = 0
    deepest: int = 0
    # `places` is keyed by id, so nothing that it names may be freed while reading goes on.
    kept: list[Any] = field(default_factory=list)


class _Document:
    def __init__(self, path: Path, totals: _Totals, parents: tuple[Path, ...], depth: int) -> None:
        self.path, self.totals, self.parents, self.depth = path, totals, parents, depth
        self.text = read_text(path, limits.MAX_YAML_BYTES)
        totals.characters += len(self.text)
        if totals.characters > limits.MAX_YAML_BYTES:
            raise InputError(f"{path}: the included files pass the limit of {limits.MAX_YAML_BYTES >> 20} MB in all")
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        self.commas = DecimalCommas(path)

    def read(self) -> Any:
        documents = []
        try:
            self.next = _Parser(self.text).get_event
            while not isinstance(event := self.next(), yaml.StreamEndEvent):
                if isinstance(event, yaml.NodeEvent) and (value := self.value(event, self.depth)) is not None:
                    documents.append(value)
                    if len(documents) > 1:
                        raise self.error(event, "a second document starts here; the file must hold one")
        except (yaml.YAMLError, UnicodeError) as error:
            raise InputError(f"{self.path}: {_syntax_message(error, self.text)}") from None
        self.commas.check_document()
        return documents[0] if documents else None

    def error(self, event: Any, cause: str) -> InputError:
        return InputError(f"{self.path}: line {event.start_mark.line + 1}: {cause}")

    def value(self, event: Any, depth: int) -> Any:
        totals, kind = self.totals, type(event)
        if kind is yaml.AliasEvent:
            return self.alias(event, depth)
        if event.anchor is not None:
            anchor, event.anchor = event.anchor, None
            values, deepest, totals.deepest = totals.values, totals.deepest, depth
            value = self.value(event, depth)
            self.anchors[anchor] = value, totals.values - values, totals.deepest - depth
            totals.deepest = max(deepest, totals.deepest)
            return value
        if kind is yaml.ScalarEvent:
            # Long text counts as many values, so that its aliases cannot multiply it without bound.
            self.count(event, 1 + len(event.value) // 64, depth)
            return self.scalar(event, depth)
        self.count(event, 1, depth + 1)
        if event.tag not in _COLLECTION_TAGS:
            raise self.unknown_tag(event)
        return (self.sequence if kind is yaml.SequenceStartEvent else self.mapping)(event, depth + 1)

    def count(self, event: Any, values: int, depth: int) -> None:
        totals = self.totals
        totals.values += values
        if totals.values > limits.MAX_YAML_VALUES:
            raise self.error(event, f"with aliases expanded, passes the limit of {limits.MAX_YAML_VALUES:,} values")
        if depth > totals.deepest:
            totals.deepest = depth
            if depth > limits.MAX_YAML_DEPTH:
                raise self.error(event, f"is nested deeper than the limit of {limits.MAX_YAML_DEPTH} levels")

    def alias(self, event: Any, depth: int) -> Any:
        if event.anchor not in self.anchors:
            raise self.error(event, f"the alias *{event.anchor[:60]} has no finished anchor above it")
        value, values, height = self.anchors[event.anchor]
        self.count(event, values, depth + height)
        return value

    def scalar(self, event: Any, depth: int) -> Any:
        tag, text = event.tag, event.value
        if tag in _PLAIN_TAGS:
            if tag is None and event.style:
                return text
            return self.commas.scalar(event) if "," in text else plain_scalar(text)
        if tag in ("!", _STANDARD + "str"):
            return text
        if tag == "!include":
            return self.include(event, depth)
        raise self.unknown_tag(event)

    def unknown_tag(self, event: Any) -> InputError:
        tag = quoted(event.tag.replace(_STANDARD, "!!"))
        return self.error(event, f"the tag {tag} is not supported: a file holds plain values and '!include FILE'")

    def sequence(self, start: Any, depth: int) -> list[Any]:
        items: list[Any] = []
        events = []
        while type(event := self.next()) is not yaml.SequenceEndEvent:
            items.append(self.value(event, depth))
            events.append(event)
        if start.flow_style and int in map(type, items):
            self.commas.check_list(events)
        if self.totals.places is not None:
            self.remember(items, dict(enumerate(events)))
        return items

    def mapping(self, start: Any, depth: int) -> dict[Any, Any]:
        entries: dict[Any, Any] = {}
        merged: dict[Any, Any] = {}
        events: dict[Any, Any] = {}
        last = None
        while type(event := self.next()) is not yaml.MappingEndEvent:
            key = self.value(event, depth)
            if isinstance(key, dict | list):
                raise self.error(event, "a key must be a name or a number; put text with brackets in quotes")
            if key in events:
                first = events[key].start_mark.line + 1
                raise self.error(event, f"the key {quoted(key)} is given twice, first on line {first}")
            before, last = last, self.next()
            value = self.value(last, depth)
            if start.flow_style and value is None:
                self.commas.check_empty_key(before, event)
            events[key] = event
            if key == "<<":
                for source in reversed(value if isinstance(value, list) else [value]):
                    if not isinstance(source, dict):
                        raise self.error(event, "'<<' must name a mapping or a list of mappings")
                    merged.update(source)
            else:
                entries[key] = value
        entries = merged | entries if merged else entries
        if self.totals.places is not None:
            self.remember(entries, events)
        return entries

    def remember(self, container: Any, events: dict[Any, Any]) -> None:
        assert self.totals.places is not None
        self.totals.kept.append(container)
        for key, event in events.items():
            self.totals.places[id(container), key] = self.path, event.start_mark.line + 1

    def include(self, event: Any, depth: int) -> Any:
        target = self.path.parent / event.value.replace("\\", "/")
        parents = (*self.parents, self.path.resolve())
        self.totals.includes += 1
        if target.suffix.lower() not in (".yaml", ".yml", ".json") or "\0" in event.value:
            raise self.error(event, f"!include takes a .yaml, .yml or .json file, not {quoted(event.value)}")
        if len(parents) > limits.MAX_INCLUDE_DEPTH:
            raise self.error(event, f"includes are nested deeper than the limit of {limits.MAX_INCLUDE_DEPTH}")
        if self.totals.includes > limits.MAX_INCLUDES:
            raise self.error(event, f"passes the limit of {limits.MAX_INCLUDES} includes")
        try:
            document = _Document(target, self.totals, parents, depth)
        except InputError as error:
            raise self.error(event, f"!include {error}") from None
        if target.resolve() in parents:
            raise self.error(event, f"{target} includes itself")
        return document.read()


def _syntax_message(error: Exception, text: str) -> str:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        control = re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]", text)
        if control is None:
            return f"is not valid YAML: {' '.join(str(error).split())}"
        number = text.count("\n", 0, control.start()) + 1
        return f"line {number}: holds the control character {control[0]!r}; delete it"
    line = "".join(text.split("\n")[mark.line : mark.line + 1])
    problem, opened = getattr(error, "problem", ""), getattr(error, "context_mark", None)
    if re.match(r" *\t", line):
        problem = "is indented with a tab; YAML needs spaces"
    elif "nesting" in problem:
        problem = f"is nested deeper than the limit of {limits.MAX_YAML_DEPTH} levels"
    elif "escape" in problem or "hexdecimal" in problem or "hexadecimal" in problem:
        problem = "a backslash in double quotes starts an escape; write paths with / or in single quotes"
    elif re.search(r":\s*\[[^\]]*/.*\]\w", line):
        problem = 'put a layup in quotes, such as "[0/90]s"'
    elif re.search("[\u201c\u201d\u2018\u2019]", line):
        problem += '; write straight quotes (")'
    elif opened is not None and opened.line != mark.line:
        problem += f" {getattr(error, 'context', '')} that starts on line {opened.line + 1}"
    return f"line {mark.line + 1}: {problem}" + (f" (in {quoted(line.strip())})" if line.strip() else "")
