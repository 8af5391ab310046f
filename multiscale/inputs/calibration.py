"""The calibration file, and the tables of coupon readings that it names."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field, StrictBool

from multiscale.arrays import Floats
from multiscale.coupon.calibration import Calibration, calibrate
from multiscale.coupon.series import STIFFEST_READING, CouponSeries, Quantity
from multiscale.errors import InputError, naming
from multiscale.formats.reading.tables.table import Table, read_table
from multiscale.formats.reading.units import warn_of_few_cracks
from multiscale.inputs.model import ModelSpec
from multiscale.inputs.ply import BackingSpec, ChainSpec, PlySpec
from multiscale.inputs.schema import LaminateStress, PlyAngle, Spec, load_spec

MOST_TESTS = 100
CYCLES = ("cycles", "cycle", "N")
SPECIMEN = ("specimen", "coupon")
COLUMNS: dict[Quantity, tuple[str, ...]] = {
    "stiffness": ("stiffness", "Ex/Ex0", "E/E0", "Ex", "E", "modulus"),
    "crack_density": ("crack_density", "density"),
}


class SeriesSpec(Spec):
    """One table of readings, and the cyclic load under which they were taken."""

    file: str
    layup: str
    max: tuple[LaminateStress, LaminateStress, LaminateStress]
    min: tuple[LaminateStress, LaminateStress, LaminateStress]
    quantity: Quantity | None = None
    column: str | None = None
    angle: PlyAngle | None = None
    backing: BackingSpec | None = None
    fit: StrictBool = True


class CalibrationSpec(Spec):
    ply: PlySpec
    tests: Annotated[list[SeriesSpec], Field(min_length=1, max_length=MOST_TESTS)]
    name: str | None = None
    constants: list[str] | None = None
    confidence: float = 0.95
    model: ModelSpec = ModelSpec()
    chain: ChainSpec = ChainSpec()


def calibrate_file(path: str | Path) -> Calibration:
    """Read a calibration file and its tables, and fit the ply."""
    path = Path(path)
    spec = load_spec(path, CalibrationSpec)
    with naming(path):
        ply, series, notes = spec.ply.build(path.parent), [], []
        for index, test in enumerate(spec.tests):
            with naming(f"tests[{index}]"):
                one, assumed = _read_series(test, path.parent)
            series.append(one)
            notes += assumed
        result = calibrate(
            replace(ply, name=spec.name or path.stem),
            series,
            spec.constants,
            model=spec.model.build(),
            chain=spec.chain.build(),
            confidence=spec.confidence,
        )
    return replace(result, notes=(*notes, *result.notes))


def _read_series(test: SeriesSpec, folder: Path) -> tuple[CouponSeries, list[str]]:
    if max(map(abs, test.max + test.min)) < 1e4:
        raise InputError("max and min are in Pa and lie below 0.01 MPa; write the unit, as in '55 MPa'")
    table = read_table(folder / test.file)
    quantity = test.quantity or _quantity_of(table, test)
    column = table.index(test.column) if test.column else table.index(*COLUMNS[quantity])
    cycles = table.column(*CYCLES)
    specimens = np.array(table.text(*SPECIMEN) if table.has(*SPECIMEN) else [""] * len(table))
    notes = []
    if quantity == "crack_density":
        values = table.column(column, unit="1/m")
        if not table.units[column]:
            warn_of_few_cracks(values, str(table.path), "crack_density [1/mm]")
    elif (values := table.column(column)).max() >= STIFFEST_READING and table.units[column] != "%":
        values, firsts = _relative(table, values, cycles, specimens)
        notes.append(f"{test.file}: each modulus is divided by its specimen's first reading, taken as intact.")
        cycles, values, specimens = cycles[~firsts], values[~firsts], specimens[~firsts]
    backing = test.backing.build() if test.backing else None
    names = specimens.tolist()
    arguments = (cycles, values, quantity, test.angle, names, test.fit, test.file, backing)
    return CouponSeries(test.layup, test.max, test.min, *arguments), notes


def _quantity_of(table: Table, test: SeriesSpec) -> Quantity:
    found = [quantity for quantity, names in COLUMNS.items() if table.has(*names)]
    if len(found) != 1 or test.column:
        raise InputError(
            f"{table.path}: give the table one column named stiffness or crack_density, or choose with the keys "
            f"quantity and column; its columns are {', '.join(filter(None, table.names[:30])) or 'not named'}"
        )
    return found[0]


def _relative(table: Table, moduli: Floats, cycles: Floats, specimens: np.ndarray) -> tuple[Floats, np.ndarray]:
    """Moduli over the earliest of their specimen, and which rows those are."""
    for row in np.flatnonzero(moduli <= 0):
        raise InputError(f"{table.place(int(row))}: a modulus must be positive, not {moduli[row]:g}")
    ratios, firsts = moduli.copy(), np.zeros(len(moduli), dtype=bool)
    for name in np.unique(specimens):
        own = specimens == name
        first = own & (cycles == cycles[own].min())
        ratios[own] /= moduli[first].mean()
        firsts |= first
    return ratios, firsts
