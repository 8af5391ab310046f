"""What an unquoted YAML value means, and the guard against decimal commas, which YAML would take for separators."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from multiscale.errors import InputError

_WORDS: dict[str, Any] = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
    **{sign + word: float(sign + "inf") for sign in ("", "+", "-") for word in (".inf", ".Inf", ".INF")},
    **dict.fromkeys((".nan", ".NaN", ".NAN"), float("nan")),
}
_NUMBER = re.compile(r"([+-]?\d{1,18})|[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:([dD])[+-]?\d+|[eE][+-]?\d+)?", re.ASCII)
_WHOLE = re.compile(r"[+-]?\d+", re.ASCII)
_FRACTION = re.compile(r"\d+(?:[eEdD][+-]?\d+)?(?: *[^\d\s.].*)?", re.ASCII)
_COMMA_NUMBER = re.compile(r"[+-]?\d+,\d+(?:[eEdD][+-]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}", re.ASCII)


def plain_scalar(text: str) -> Any:
    """YAML 1.2's decimal numbers, booleans and null, and Fortran's 1.0d9. All else stays text: no, 1:30, 0x10."""
    match = _NUMBER.fullmatch(text)
    if match is None:
        return _WORDS.get(text, text)
    if match[1]:
        return int(text)
    return float(text.replace(match[2], "e") if match[2] else text)


def decimal_comma(text: str) -> str:
    """A number such as 0,5 with a point instead; any other text as it is. InputError if it may be 1,000."""
    if _THOUSANDS.fullmatch(text):
        raise InputError(f"{text} is ambiguous: write {text.replace(',', '.')} or {text.replace(',', '')}")
    return text.replace(",", ".") if _COMMA_NUMBER.fullmatch(text) else text


class DecimalCommas:
    """Follows one document's parser events, and refuses a comma in brackets that may be a decimal one."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._in_use = False
        self._suspect: tuple[Any, Any] | None = None

    def scalar(self, event: Any) -> Any:
        """The value of unquoted text with a comma, which lies outside brackets."""
        self._in_use |= bool(re.match(r"[+-]?\d+,\d", event.value))
        try:
            return plain_scalar(decimal_comma(event.value))
        except InputError as error:
            raise InputError(f"{self._path}: line {event.start_mark.line + 1}: {error}") from None

    def check_list(self, events: Sequence[Any]) -> None:
        """[0,5, 1,5] and [0,05] are refused; [0,250,500] is three numbers."""
        gaps = [(left, right) for left, right in pairwise(events) if left.end_mark.line == right.start_mark.line]
        spaced = any(right.start_mark.column > left.end_mark.column + 1 for left, right in gaps)
        joined = [pair for pair in gaps if _reads_as_one_number(*pair)]
        one_a_line = len(events) > 2 and 2 * len(gaps) <= len(events)
        for left, right in joined:
            if spaced or one_a_line or re.match(r"0\d", right.value) or ";" in right.value:
                raise self._error(left, right)
        if joined and len(events) == 2 and not _WHOLE.fullmatch(events[1].value):
            raise self._error(*joined[0])
        self._suspect = self._suspect or next(iter(joined), None)

    def check_empty_key(self, before: Any, key: Any) -> None:
        """{thickness: 0,5} would be a thickness of 0 and a key 5 without a value."""
        if before is not None and _reads_as_one_number(before, key):
            raise self._error(before, key)

    def check_document(self) -> None:
        if self._in_use and self._suspect is not None:
            raise self._error(*self._suspect)

    def _error(self, left: Any, right: Any) -> InputError:
        whole, fraction = left.value[:30], right.value[:30]
        return InputError(
            f"{self._path}: line {left.start_mark.line + 1}: '{whole},{fraction}' is ambiguous, as a comma in brackets "
            f"separates values: write '{whole}.{fraction}' with a decimal point, or put a space after the comma, and "
            "use no thousands separators"
        )


def _reads_as_one_number(left: Any, right: Any) -> bool:
    return bool(
        (right.start_mark.line, right.start_mark.column) == (left.end_mark.line, left.end_mark.column + 1)
        and _WHOLE.fullmatch(getattr(left, "value", ""))
        and _FRACTION.fullmatch(getattr(right, "value", ""))
        and not (left.style or right.style)
    )
