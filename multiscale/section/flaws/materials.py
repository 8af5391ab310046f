"""Material constants that are possible, but look like a slip of units. All bounds are assumed."""

from __future__ import annotations

import warnings
from collections.abc import Collection

import numpy as np

from multiscale.errors import InputWarning
from multiscale.laminate.materials import Material
from multiscale.section.mesh import SectionMesh

# The greatest G over the greatest E, and over the least. A carbon biax, or balsa given as isotropic, reaches about 5.
_STIFFEST_SHEAR, _SOFTEST_SHEAR = 12.0, 0.01
_FASTEST_SOUND = 20e3  # m/s, the root of E over density; a carbon laminate reaches half of it
_DENSEST = 25e3  # kg/m^3
_SOFTEST = 1e6  # Pa
# A modulus above the first is in Pa or lbf/ft^2, and sound is slower than the second in either.
_LARGE_MODULUS, _FASTEST_IN_FEET = 1e9, 45e3


def _moduli(material: Material) -> tuple[list[float], list[float]]:
    moduli = (1 / np.diag(material.compliance)).tolist()
    return moduli[:3], moduli[3:]


def shear_doubt(material: Material) -> str | None:
    """Holds in any units."""
    young, shear = _moduli(material)
    if max(shear) > _STIFFEST_SHEAR * max(young):
        return f"G = {max(shear):.4g} is {max(shear) / max(young):.0f} times the greatest E; check the unit of both"
    if max(shear) < _SOFTEST_SHEAR * min(young):
        return f"G = {max(shear):.4g} is 1/{min(young) / max(shear):.0f} of the least E; check the unit of both"
    return None


def density_doubt(material: Material, in_si: bool = True) -> str | None:
    """Without `in_si` the units may be any, and a density of 1 is the usual placeholder."""
    young, density = max(_moduli(material)[0]), material.density
    if not density or not (in_si or (young > _LARGE_MODULUS and density != 1)):
        return None
    if young > density * (_FASTEST_SOUND if in_si else _FASTEST_IN_FEET) ** 2:
        return f"no solid with E = {young:.4g} Pa is as light as {density:g} kg/m^3; is the density in g/cm^3?"
    return f"no solid is as dense as {density:g} kg/m^3; check the unit" if density > _DENSEST else None


def warn_of_unlikely_materials(mesh: SectionMesh, typed: Collection[str] = (), in_si: bool = False) -> None:
    """Of those that an element has. The `typed` ones are in SI, and their moduli were checked as they were read."""
    for material in (mesh.materials[index] for index in np.unique(mesh.material)):
        doubts = [shear_doubt(material), density_doubt(material, in_si or material.name in typed)]
        if in_si and material.name not in typed and (young := max(_moduli(material)[0])) < _SOFTEST:
            doubts.append(f"E = {young:.4g} is very low for a modulus in Pa; is it in MPa?")
        for doubt in filter(None, doubts):
            warnings.warn(f"{mesh.source}: material {material.name!r}: {doubt}", InputWarning, stacklevel=3)
