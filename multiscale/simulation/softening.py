"""How a cracked fabric softens the elements that are made of it.

An element keeps the constants of its material, and the fabric's increase in compliance is added to their in-plane
compliance. So an undamaged element is exactly the one that the blade file describes.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from multiscale.arrays import Floats, Ints
from multiscale.laminate.materials import IN_PLANE
from multiscale.section.mesh import SectionMesh


@dataclass(frozen=True, eq=False)
class Patch:
    """The elements of one section that are made of one fabric."""

    fabric: int  # index into the study's fabrics
    elements: Ints


def find_patches(mesh: SectionMesh, materials: Sequence[str]) -> tuple[Patch, ...]:
    """One patch for each of the named materials that the mesh uses."""
    names = np.array([material.name for material in mesh.materials])[mesh.material]
    patches = (Patch(index, np.flatnonzero(names == name)) for index, name in enumerate(materials))
    return tuple(patch for patch in patches if len(patch.elements))


def added_compliance(cracked: Floats, intact: Floats) -> Floats:
    """inv(cracked) - inv(intact) of plane-stress stiffnesses (..., 3, 3), exactly zero where they are equal."""
    added = np.linalg.solve(cracked, (intact - cracked) @ np.linalg.inv(intact))
    return 0.5 * (added + added.swapaxes(-1, -2))


def element_stiffness(mesh: SectionMesh, patches: Sequence[Patch], added: Sequence[Floats]) -> Floats:
    """The 3D stiffness (m, 6, 6) of every element, with the in-plane compliance (e, 3, 3) added in each patch."""
    stiffness = mesh.element_stiffness
    for patch, compliance in zip(patches, added, strict=True):
        damaged = compliance.any(axis=(1, 2))
        elements, compliance = patch.elements[damaged], compliance[damaged]
        rows = stiffness[elements][:, IN_PLANE]
        # Woodbury's identity: a 3x3 solve in place of two 6x6 inversions.
        relief = np.linalg.solve(np.eye(3) + compliance @ rows[:, :, IN_PLANE], compliance)
        stiffness[elements] -= rows.swapaxes(1, 2) @ relief @ rows
    return stiffness
