"""Structured section meshes for validation, benchmarks and tests."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from multiscale.arrays import Floats
from multiscale.laminate.materials import Material
from multiscale.section.mesh import SectionMesh

Mapping = Callable[[Floats, Floats], tuple[Floats, Floats]]
# Where the nodes of a cell's 3 x 3 grid, numbered 3 i + j, go in the slots of its elements.
_KINDS = {
    "T3": [[0, 6, 8, -1, -1, -1, -1, -1, -1], [0, 8, 2, -1, -1, -1, -1, -1, -1]],
    "T6": [[0, 6, 8, -1, 3, 7, 4, -1, -1], [0, 8, 2, -1, 4, 5, 1, -1, -1]],
    "Q4": [[0, 6, 8, 2, -1, -1, -1, -1, -1]],
    "Q6": [[0, 6, 8, 2, 3, -1, 5, -1, -1]],
    "Q8": [[0, 6, 8, 2, 3, 7, 5, 1, -1]],
    "Q9": [[0, 6, 8, 2, 3, 7, 5, 1, 4]],
}
KINDS = tuple(_KINDS)


def patch(mapping: Mapping, along: int, across: int, kind: str, material: Material, fibre: float = 0.0) -> SectionMesh:
    """The image of the unit square (s, t). The wall runs along s."""
    s, t = np.meshgrid(np.linspace(0, 1, 2 * along + 1), np.linspace(0, 1, 2 * across + 1), indexing="ij")
    nodes = np.stack(mapping(s, t), axis=-1).reshape(-1, 2)
    grid = np.lib.stride_tricks.sliding_window_view(np.arange(s.size).reshape(s.shape), (3, 3))[::2, ::2].reshape(-1, 9)
    slots = np.array(_KINDS[kind])
    elements = np.where(slots >= 0, grid[:, slots], -1).reshape(-1, 9)
    dx, dy = np.repeat(nodes[grid[:, 7]] - nodes[grid[:, 1]], len(slots), axis=0).T
    zero = np.zeros(len(elements), int)
    plane = np.degrees(np.arctan2(dy, dx))
    mesh = SectionMesh(nodes, elements, (material,), zero, zero + fibre, plane, (material.name,), zero)
    return mesh.without_unused_nodes()


def join(*parts: SectionMesh, merge: bool = True) -> SectionMesh:
    """Patches as one mesh, each a region, with coincident nodes merged."""
    nodes = np.vstack([part.nodes for part in parts])
    offsets = np.cumsum([0, *(len(part.nodes) for part in parts)])
    elements = np.vstack([np.where(p.elements >= 0, p.elements + o, -1) for p, o in zip(parts, offsets, strict=False)])
    if merge:
        pairs = KDTree(nodes).query_pairs(1e-10 * np.ptp(nodes), output_type="ndarray")
        group = connected_components(coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(nodes),) * 2))[1]
        elements = np.where(elements >= 0, np.unique(group, return_index=True)[1][group][elements], -1)
    materials = tuple(dict.fromkeys(part.materials[0] for part in parts))
    region = np.repeat(np.arange(len(parts)), [len(part.elements) for part in parts])
    mesh = SectionMesh(
        nodes,
        elements,
        materials,
        np.array([materials.index(part.materials[0]) for part in parts])[region],
        np.concatenate([part.fibre_angle for part in parts]),
        np.concatenate([part.plane_angle for part in parts]),
        tuple(f"part_{index + 1}" for index in range(len(parts))),
        region,
    )
    return replace(mesh.without_unused_nodes(), node_ids=None)


def rectangle(left: float, right: float, bottom: float, top: float) -> Mapping:
    return lambda s, t: (left + (right - left) * s, bottom + (top - bottom) * t)


def ring(inner: float, outer: float, start: float = 360.0, end: float = 0.0, centre: float = 0.0) -> Mapping:
    """From angle `start` to `end` in degrees about (`centre`, 0); a falling angle has the ply normal outward."""

    def mapping(s: Floats, t: Floats) -> tuple[Floats, Floats]:
        radius, angle = inner + (outer - inner) * t, np.radians(start + (end - start) * s)
        return centre + radius * np.cos(angle), radius * np.sin(angle)

    return mapping


def strip(inner: Floats, outer: Floats) -> Mapping:
    """Between two straight edges, each (2, 2)."""

    def mapping(s: Floats, t: Floats) -> tuple[Floats, Floats]:
        x, y = np.einsum("a...,b...,abc->c...", np.array([1 - t, t]), np.array([1 - s, s]), np.array([inner, outer]))
        return x, y

    return mapping


def tube(inner: float, outer: float, along: int, across: int, kind: str, material: Material, fibre: float = 0.0):
    return join(patch(ring(inner, outer), along, across, kind, material, fibre))


def box(
    size: tuple[float, float],
    wall: float,
    plies: Sequence[Sequence[float]],
    counts: tuple[int, int, int],
    kind: str,
    material: Material,
) -> SectionMesh:
    """A mitred box. `plies` are the angles, inner to outer, of the top, right, bottom and left wall; `counts` are the
    elements along the width, along the height and through a ply."""
    signs = np.array([[-1, 1], [1, 1], [1, -1], [-1, -1], [-1, 1]])
    parts = []
    for side, angles in enumerate(plies):
        edges = [signs[side : side + 2] * (np.array(size) / 2 - d) for d in np.linspace(wall, 0, len(angles) + 1)]
        for (inner, outer), angle in zip(pairwise(edges), angles, strict=True):
            parts.append(patch(strip(inner, outer), counts[side % 2], counts[2], kind, material, angle))
    return join(*parts)
