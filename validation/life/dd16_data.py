"""The DD16 coupons of the SNL/MSU/DOE database and the WISPERX sequence, as the life cases read them."""

from __future__ import annotations

import csv

import numpy as np

from multiscale.arrays import Floats
from validation.harness import reference_path

DATABASE = "SNL/MSU/DOE Composite Material Fatigue Database v29.0 (Montana State University)"


def read_rows(name: str) -> list[dict[str, str]]:
    with reference_path(f"life/{name}").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def column(rows: list[dict[str, str]], name: str) -> Floats:
    return np.array([float(row[name]) for row in rows])


def wisperx() -> Floats:
    """The sequence with its highest peak at 1: level 25 is zero load and level 64 the peak."""
    return (np.loadtxt(reference_path("life/wisperx_levels.txt")) - 25) / 39
