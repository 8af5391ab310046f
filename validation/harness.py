"""What a validation script returns, and where it finds outside data."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from matplotlib.figure import Figure

ROOT = Path(__file__).resolve().parents[1]


class DataAbsent(Exception):
    """Outside data or a peer program that a case needs is not on this machine."""


def reference_path(relative: str) -> Path:
    """A path in the folder of outside files, which are not ours to ship."""
    path = Path(os.environ.get("MULTISCALE_REFERENCE_DATA", ROOT.parent / "shared" / "data")) / relative
    if not path.exists():
        raise DataAbsent(f"outside reference data is absent ({relative}); set MULTISCALE_REFERENCE_DATA to its folder")
    return path


@dataclass(frozen=True)
class Row:
    """One comparison. `error` and `tolerance` share a measure, which the case's method states."""

    quantity: str
    reference: float | str
    result: float | str
    error: float | None  # None where there is no reference
    tolerance: float | None  # None: reported, not judged
    role: str = ""  # "fitted" or "predicted", where constants were fitted
    details: Mapping[str, str] = field(default_factory=dict)  # further columns, by heading

    @property
    def met(self) -> bool:
        return self.tolerance is None or (self.error is not None and abs(self.error) <= self.tolerance)


@dataclass(frozen=True)
class Case:
    """One page of docs/validation. The texts are Markdown; `remarks` gives the cause of each miss."""

    title: str
    source: str
    method: str
    rows: Sequence[Row]
    remarks: str = ""
    figure: Figure | None = None

    @property
    def misses(self) -> list[Row]:
        return [row for row in self.rows if not row.met]
