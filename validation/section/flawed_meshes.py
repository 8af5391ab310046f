"""Sections with the flaws that meshers leave, each beside a sound mesh of the same section."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from multiscale.laminate.materials import Material
from multiscale.section.mesh import SectionMesh
from multiscale.section.refinement import with_mid_side_nodes
from validation.section.meshes import join, patch, rectangle, tube

GLASS = Material.orthotropic(
    "glass", E1=22e9, E2=14e9, E3=12e9, G12=8e9, G13=4e9, G23=4e9, nu12=0.45, nu13=0.25, nu23=0.3, density=1850
)
FOAM = Material.isotropic("foam", E=0.1e9, nu=0.3, density=120)


def _of_kind(mesh: SectionMesh, kind: str) -> SectionMesh:
    return with_mid_side_nodes(mesh) if kind in ("Q8", "T6") else mesh


def pleated_tube(kind: str, folded: bool, slip: tuple[float, ...] = (-2.0, -1.5, 1.0, 2.0)) -> SectionMesh:
    """A tube of three layers, with ten rows of short elements across its wall. Where `folded`, the nodes on one side of
    each row slip past those on the other, by `slip` times the row's length from the inner surface to the outer."""
    mesh = tube(0.96, 1.0, 200, 3, "T3" if kind[0] == "T" else "Q4", GLASS, 20.0)
    radius, step = np.hypot(*mesh.nodes.T), 2 * np.pi / 200
    row, level = np.rint(np.arctan2(*mesh.nodes.T[::-1]) / step) % 200, np.rint((radius - 0.96) / 0.04 * 3).astype(int)
    length = 0.1 * (np.array(slip)[level] if folded else 1.0)
    angle = step * np.where(row % 20 == 1, row - 1 + length, row)
    return _of_kind(replace(mesh, nodes=radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])), kind)


def frayed_tube(kind: str, folded: bool) -> SectionMesh:
    """A tube whose middle layer is 0.1 mm thick. Where `folded`, its faces cross at twenty places."""
    mesh = tube(0.96, 1.0, 200, 3, "T3" if kind[0] == "T" else "Q4", GLASS, 20.0)
    radius = np.hypot(*mesh.nodes.T)
    row, level = np.rint(np.arctan2(*mesh.nodes.T[::-1]) / np.pi * 100) % 20, np.rint((radius - 0.96) * 75).astype(int)
    moved = np.array([0.96, 0.98, 0.9801, 1.0])[level] - folded * 2e-4 * ((level == 2) & (row < 3))
    return _of_kind(replace(mesh, nodes=mesh.nodes * (moved / radius)[:, None]), kind)


def webbed_box(kind: str, shared_edges: bool, rows: int = 12) -> SectionMesh:
    """A box of 2 by 0.6 m with a sandwich web. With `shared_edges` each layer of the web starts from an edge through
    the wall, as when shell elements are given their thickness; otherwise the web stands on the wall's inner face."""
    base, wall = "T3" if kind[0] == "T" else "Q4", 0.03
    faces = 0.2 + np.array([-0.02, -0.017, 0.0, 0.017, 0.02])
    spans = [(-1.0, -0.97, 4), (-0.97, faces[0], 24), *((a, b, 1) for a, b in pairwise(faces))]
    spans += [(faces[-1], 0.97, 16), (0.97, 1.0, 4)]
    parts = [patch(rectangle(a, b, y, y + wall), count, 4, base, GLASS) for a, b, count in spans for y in (-0.3, 0.27)]
    upright = [(-1.0, -0.97, 4, GLASS), (0.97, 1.0, 4, GLASS)]
    upright += [(a, b, 1, FOAM if b - a > 0.01 else GLASS) for a, b in pairwise(faces)]
    for index, (left, right, across, material) in enumerate(upright):

        def mapping(s, t, left=left, right=right, foot=shared_edges and index > 1, layer=index - 2):
            x, y = rectangle(right, left, -0.27, 0.27)(t, s)
            end = foot & ((s == 0) | (s == 1))
            return np.where(end, 0.2, x), np.where(end, np.sign(y) * (0.3 - wall * (layer + 1 - t) / 4), y)

        parts.append(patch(mapping, rows, across, base, material))
    return _of_kind(join(*parts), kind)
