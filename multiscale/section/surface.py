"""Strain on a section's free surfaces, as a gauge reads it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from multiscale.arrays import Floats, Ints
from multiscale.laminate.materials import IN_PLANE
from multiscale.section.boundary import free_edges
from multiscale.section.flaws.folds import find_folds
from multiscale.section.mesh import SectionMesh
from multiscale.section.orientation import strain_to_material


@dataclass(frozen=True, eq=False)
class Surface:
    """The free edges of sound elements, outside and inside. Each runs with its material on the left."""

    mesh: SectionMesh
    element: Ints  # (b,)
    ends: Floats  # (b, 2, 2): start and end, x and y

    @classmethod
    def of(cls, mesh: SectionMesh) -> Surface:
        def keys(edges: Ints) -> Ints:
            ends = np.sort(edges[:, ::2], axis=1)
            return ends[:, 0] * len(mesh.nodes) + ends[:, 1]

        free = free_edges(mesh)
        known, first = np.unique(keys(mesh.edges().reshape(-1, 3)), return_index=True)
        element = first[np.searchsorted(known, keys(free))] // 4
        sound = ~find_folds(mesh).folded[element]
        return cls(mesh, element[sound], mesh.nodes[free[sound][:, ::2]])

    def strain(self, element_strain: Floats) -> Floats:
        """(b, 3) along the span, along the edge, and their engineering shear, from (m, 6) in material axes."""
        dx, dy = (self.ends[:, 1] - self.ends[:, 0]).T
        to_material = strain_to_material(self.mesh.fibre_angle[self.element], self.mesh.plane_angle[self.element])
        to_surface = strain_to_material(np.zeros(len(dx)), np.degrees(np.arctan2(dy, dx)))[:, IN_PLANE]
        return (to_surface @ np.linalg.solve(to_material, element_strain[self.element, :, None]))[..., 0]
