"""The materials that a mesh file holds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from multiscale.errors import InputError
from multiscale.formats.meshes.cells import ORTHOTROPIC
from multiscale.laminate.materials import Material


@dataclass(frozen=True, eq=False)
class ImpossibleMaterial(Material):
    """Stands in for constants that describe no solid, until it is known whether the section needs them.

    A file may list materials that no element has, and a materials file may replace them. Its stiffness means nothing.
    """

    fault: str = ""  # the error, with the file and place
    constants: tuple[float, ...] = ()  # as `ORTHOTROPIC`, where the file gives those


def impossible_material(place: str, name: str, error: InputError, density: float, *constants: float) -> Material:
    return ImpossibleMaterial(name, np.eye(6), max(density, 0.0), fault=f"{place}: {error}", constants=constants)


def orthotropic_material(place: str, name: str, constants: list[float], density: float) -> Material:
    """From the nine constants in the order of `ORTHOTROPIC`; `place` is where they stand."""
    try:
        return Material.orthotropic(name, **dict(zip(ORTHOTROPIC, constants, strict=True)), density=density)
    except InputError as error:
        return impossible_material(place, name, error, density, *(constants if density >= 0 else ()))
