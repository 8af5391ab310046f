"""The mass and stiffness tables that a windIO blade may carry beside its layup."""

from __future__ import annotations

import numpy as np

from multiscale.arrays import Floats
from multiscale.blade.curves import Curve
from multiscale.errors import InputError
from multiscale.formats.windio.entry import Entry
from multiscale.section import properties as section

_UPPER = np.triu_indices(6)


def stated_tables(blade: Entry, notes: list[str]) -> dict[str, Curve]:
    """Those of mass_per_length, EA, EI_flap, EI_edge and GJ that the file gives. Rows of zeros are placeholders."""
    try:
        structure = blade.get("structure")
        if table := (structure and structure.get("elastic_properties")) or blade.get("elastic_properties"):
            return _by_component(table)
        if table := blade.get("elastic_properties_mb"):
            by_row = _by_row(table["six_x_six"]) if "six_x_six" in table else {}
            return by_row or (_cp_lambda(table["cp_lambda_beam"]) if "cp_lambda_beam" in table else {})
    except InputError as error:
        # The tables are only compared with, so a fault in them must not stop the blade.
        notes.append(f"The file's own mass and stiffness tables are passed over: {error}.")
    return {}


def _by_component(table: Entry) -> dict[str, Curve]:
    curves: dict[str, Curve] = {}
    if inertia := table.get("inertia_matrix"):
        curves |= _positive(inertia["grid"].grid(), mass_per_length=_column(inertia, "mass"))
    if stiffness := table.get("stiffness_matrix"):
        rows = np.column_stack([_column(stiffness, f"K{i + 1}{j + 1}") for i, j in zip(*_UPPER, strict=True)])
        curves |= _stiffness_curves(stiffness["grid"].grid(), rows)
    return curves


def _column(table: Entry, key: str) -> Floats:
    count = len(table["grid"].grid())
    values = table[key].numbers() if key in table else np.zeros(count)
    if values.any() and len(values) != count:
        raise table[key].error(f"the grid has {count} entries, the values have {len(values)}")
    return values if values.any() else np.zeros(count)


def _by_row(table: Entry) -> dict[str, Curve]:
    curves: dict[str, Curve] = {}
    if inertia := table.get("inertia_matrix"):
        curves |= _positive(inertia["grid"].grid(), mass_per_length=_rows(inertia)[:, 0])
    if stiffness := table.get("stiff_matrix"):
        curves |= _stiffness_curves(stiffness["grid"].grid(), _rows(stiffness))
    return curves


def _rows(table: Entry) -> Floats:
    rows = [row.numbers() for row in table["values"].items()]
    if [len(row) for row in rows] != [len(_UPPER[0])] * len(table["grid"].grid()):
        raise table.error("needs a row of 21 values for each entry of the grid")
    return np.array(rows)


def _cp_lambda(table: Entry) -> dict[str, Curve]:
    keys = {"mass_per_length": "dm", "EA": "EA", "EI_flap": "E11", "EI_edge": "E22", "GJ": "GJ"}
    curves: dict[str, Curve] = {}
    for name, key in keys.items():
        if key in table:
            curves |= _positive(table[key]["grid"].grid(), **{name: _column(table[key], "values")})
    return curves


def _stiffness_curves(grid: Floats, rows: Floats) -> dict[str, Curve]:
    stiffness = np.zeros((len(grid), 6, 6))
    stiffness[:, _UPPER[0], _UPPER[1]] = stiffness[:, _UPPER[1], _UPPER[0]] = rows
    # Thin-wall codes leave some terms, shear above all, at zero. Each such term is cut loose, and gives no value.
    given = np.einsum("nii->ni", stiffness) > 0
    stiffness = np.where(given[:, :, None] & given[:, None], stiffness, np.eye(6))
    scale = np.einsum("nii->ni", stiffness) ** -0.5
    sound = np.linalg.eigvalsh(stiffness * scale[:, :, None] * scale[:, None])[:, 0] > 1e-9
    stiffness, given = stiffness[sound], given[sound]
    flap, edge = section.principal_bending(stiffness).T * (given[:, 3] & given[:, 4])
    axial, torsion = section.axial_stiffness(stiffness), section.torsional_stiffness(stiffness)
    return _positive(grid[sound], EA=axial * given[:, 2], EI_flap=flap, EI_edge=edge, GJ=torsion * given[:, 5])


def _positive(grid: Floats, **columns: Floats) -> dict[str, Curve]:
    return {name: Curve(grid[values > 0], values[values > 0]) for name, values in columns.items() if np.any(values > 0)}
