"""The parts of a result that a figure needs, or a clear error where the study has none."""

from __future__ import annotations

from collections.abc import Collection
from typing import TypeVar

from multiscale.errors import InputError
from multiscale.simulation.results import History, StudyResult

Part = TypeVar("Part")


def required(part: Part | None, name: str) -> Part:
    if part is None:
        raise InputError(f"these results hold no {name}")
    return part


def history_of(result: StudyResult) -> History:
    return required(result.fatigue, "fatigue run")


def checked_index(index: int, count: int, name: str) -> int:
    """The index counted from the start; -1 is the last."""
    if not -count <= index < count:
        raise InputError(f"there is no {name} {index}; the {name}s are 0 to {count - 1}")
    return index % count


def position_of(choice: str, known: Collection[str], name: str) -> int:
    if choice not in known:
        raise InputError(f"there is no {name} {choice!r}; choose from {', '.join(known)}")
    return list(known).index(choice)


def has_runs(result: StudyResult) -> bool:
    return result.batch is not None and any(sample.history is not None for sample in result.batch.samples)
