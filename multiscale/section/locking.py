"""The warning that linear elements have made an open section too stiff."""

from __future__ import annotations

import warnings
from dataclasses import replace

import numpy as np

from multiscale.arrays import Floats
from multiscale.errors import InputWarning
from multiscale.section.boundary import free_edges, outer_contour
from multiscale.section.flaws.findings import FOLDS_FOUND
from multiscale.section.mesh import SectionMesh
from multiscale.section.refinement import with_mid_side_nodes
from multiscale.section.solution import SectionSolution

_LONG_EDGE = 0.1  # of the wall's thickness; the error in torsion goes with the square of this ratio
_TOLERABLE = 0.02


def may_lock(mesh: SectionMesh, area: Floats) -> bool:
    """Whether a section without a closed cell has linear elements that are long beside the thickness of its walls."""
    linear = (mesh.elements[:, 4:] < 0).all(axis=1)
    if not linear.any():
        return False
    edges = free_edges(mesh)
    if len(outer_contour(mesh, edges)) < len(edges):
        return False
    thickness = 2 * area.sum() / np.hypot(*(mesh.nodes[edges[:, 2]] - mesh.nodes[edges[:, 0]]).T).sum()
    return bool(np.ptp(mesh.outlines()[linear], axis=1).max() > _LONG_EDGE * thickness)


def quadratic_twin(mesh: SectionMesh) -> SectionMesh:
    """The mesh to compare with. Its folds are not the user's concern."""
    return replace(with_mid_side_nodes(mesh), notes=(FOLDS_FOUND,))


def warn_of_locking(linear: SectionSolution, quadratic: SectionSolution) -> None:
    """Compare the solutions of one section without and with mid-side nodes."""
    excess = linear.properties.GJ / quadratic.properties.GJ - 1
    if excess > _TOLERABLE:
        warnings.warn(
            f"{linear.mesh.source}: the linear elements lock: GJ is {100 * excess:.0f} % above the "
            f"{quadratic.properties.GJ:.4g} that quadratic ones give; use quadratic elements, or shorter ones",
            InputWarning,
            stacklevel=3,
        )
