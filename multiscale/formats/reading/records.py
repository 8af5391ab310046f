"""Free-format rows of numbers, as Fortran programs read them."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from multiscale.arrays import Floats, Ints
from multiscale.errors import InputError
from multiscale.formats.reading.text import parse_number, read_text

_COMMENT = re.compile(r"[!#%].*")
_NUMBER_START = re.compile(r"[+-]?\.?\d")
_LARGEST_ID = 2**53


@dataclass(frozen=True, eq=False)
class Rows:
    """Numbers, with the line that each row starts on."""

    source: str
    values: Floats  # (rows, columns)
    lines: Ints

    def place(self, row: int | np.integer) -> str:
        return f"{self.source}: line {self.lines[row]}"

    def error(self, row: int | np.integer, cause: str) -> InputError:
        return InputError(f"{self.place(row)}: {cause}")

    def whole(self, columns: int | slice, what: str) -> Ints:
        """The given columns as whole numbers, none of them negative."""
        values = self.values[:, columns]
        faulty = (values != np.round(values)) | (values < 0) | (values > _LARGEST_ID)
        if faulty.any():
            place = tuple(np.argwhere(faulty)[0])
            raise self.error(place[0], f"{what} must be a whole number from 0 up, not {values[place]:g}")
        return values.astype(np.int64)

    def ids(self, kind: str) -> Ints:
        """The first column, in which no id may stand twice."""
        ids = self.whole(0, f"the {kind}'s id")
        order = np.argsort(ids, kind="stable")
        if len(repeats := np.flatnonzero(np.diff(ids[order]) == 0)):
            first, second = order[repeats[0]], order[repeats[0] + 1]
            raise self.error(second, f"{kind} {ids[first]} is given twice, first on line {self.lines[first]}")
        return ids

    def look_up(self, wanted: Ints, known: Ints, kind: str, owner: str = "") -> Ints:
        """The index in `known` of each of `wanted` (rows, ...), which are ids of a `kind` that a row's `owner` uses."""
        order = np.argsort(known)
        found = order[np.searchsorted(known, wanted, sorter=order).clip(max=len(known) - 1)]
        if (missing := known[found] != wanted).any():
            place = tuple(np.argwhere(missing)[0])
            subject = f"{owner} {self.values[place[0], 0]:.0f}: " if owner else ""
            raise self.error(place[0], f"{subject}{kind} {wanted[place]} is not defined")
        return found


class Records:
    """The lines of a file that hold anything but a comment, read in turn."""

    def __init__(self, path: Path) -> None:
        self.source = str(path)
        lines = enumerate(_COMMENT.sub("", read_text(path)).replace(",", " ").split("\n"), start=1)
        self._lines = [(number, line) for number, line in lines if line and not line.isspace()]
        self._next = 0

    @property
    def lines_left(self) -> int:
        return len(self._lines) - self._next

    @property
    def next_line(self) -> int:
        return self._lines[self._next][0]

    def _numbers(self, needed: int, what: str) -> list[float]:
        """The next line's numbers. As in Fortran, words after the `needed` ones are passed over."""
        line, text = self._lines[self._next]
        self._next += 1
        words = text.split()
        end = needed
        while end < len(words) and _NUMBER_START.match(words[end]):
            end += 1
        try:
            return [parse_number(word) for word in words[:end]]
        except InputError as error:
            raise InputError(f"{self.source}: line {line}: {what}: {error}") from None

    def take(self, count: int, width: int, what: str) -> Rows:
        """`count` records of `width` numbers. Each starts a line, and may run on over more."""
        rows, lines = [], []
        for index in range(count):
            name = what if count == 1 else f"{what} (row {index + 1} of {count})"
            row: list[float] = []
            while len(row) < width:
                if not self.lines_left:
                    place = f"line {self._lines[-1][0]}: the file ends here" if self._lines else "the file is empty"
                    raise InputError(f"{self.source}: {place}, without {name}; is it truncated?")
                if not row:
                    lines.append(self.next_line)
                found = len(row)
                row += self._numbers(width - found, name)
                if len(row) > width:
                    cause = f"expected {width} numbers, found {found or len(row)}"
                    raise InputError(f"{self.source}: line {lines[-1]}: {name}: {cause}")
            rows.append(row)
        return Rows(self.source, np.array(rows).reshape(count, width), np.array(lines))

    def table(self, least: int, most: int, what: str) -> Rows:
        """All lines that are left, each of `least` to `most` numbers, filled up with zeros."""
        if not self.lines_left:
            raise InputError(f"{self.source}: the file is empty")
        values, lines = np.zeros((self.lines_left, most)), np.array([line for line, _ in self._lines[self._next :]])
        for index, line in enumerate(lines):
            row = self._numbers(most, what)
            if not least <= len(row) <= most:
                expected = least if least == most else f"{least} to {most}"
                raise InputError(f"{self.source}: line {line}: {what}: expected {expected} numbers, found {len(row)}")
            values[index, : len(row)] = row
        return Rows(self.source, values, lines)


def format_rows(*columns: Floats | Ints, first_id: int | None = 1) -> list[str]:
    """Lines that read back to the same numbers, each after its id."""
    if first_id is not None:
        columns = (first_id + np.arange(len(columns[0])), *columns)
    blocks = [np.asarray(column).reshape(len(column), -1).tolist() for column in columns]
    return [" ".join(repr(value) for block in row for value in block) for row in zip(*blocks, strict=True)]
