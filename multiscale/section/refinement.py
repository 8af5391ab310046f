"""Raising a mesh to quadratic elements."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from multiscale.arrays import Ints
from multiscale.section.mesh import SectionMesh


def with_mid_side_nodes(mesh: SectionMesh) -> SectionMesh:
    """The same section with a node in the middle of every edge that had none."""
    start, middle, end = np.moveaxis(mesh.edges(), -1, 0)
    bare = (middle < 0) & (start != end)
    count = len(mesh.nodes)
    edges, index = np.unique((np.minimum(start, end) * count + np.maximum(start, end))[bare], return_inverse=True)
    elements = mesh.elements.copy()
    elements[:, 4:8][bare] = count + index
    nodes = np.vstack([mesh.nodes, (mesh.nodes[edges // count] + mesh.nodes[edges % count]) / 2])
    ids = np.append(mesh.node_labels, mesh.node_labels.max() + 1 + np.arange(len(edges)))
    return replace(mesh, nodes=nodes, elements=elements, node_ids=ids)


def with_all_nodes(mesh: SectionMesh) -> tuple[SectionMesh, sparse.csr_array]:
    """The same section of six-node triangles and nine-node quadrilaterals, and the ties of its nodes to the old ones.

    `ties @ values` gives a nodal field of the old elements at all the new nodes, coordinates included.
    """
    full = with_mid_side_nodes(mesh)
    old, count = len(mesh.nodes), len(full.nodes)
    edges = full.edges().reshape(-1, 3)
    added, first = np.unique(edges[:, 1], return_index=True)
    ends = edges[first[added >= old]][:, ::2]
    ties = sparse.vstack([sparse.eye_array(old), _weighted_sums(ends, [0.5, 0.5], old)], format="csr")

    # The centre of an eight-node quadrilateral, by its shape functions.
    hollow = ~mesh.is_triangle & (mesh.elements[:, 8] < 0)
    centres = _weighted_sums(full.elements[hollow, :8], [-0.25] * 4 + [0.5] * 4, count)
    ties = sparse.vstack([ties, centres @ ties], format="csr")
    elements = full.elements.copy()
    elements[hollow, 8] = count + np.arange(hollow.sum())
    return replace(mesh, nodes=ties @ mesh.nodes, elements=elements, node_ids=None), ties


def _weighted_sums(nodes: Ints, weights: list[float], count: int) -> sparse.csr_array:
    """One row for each row of `nodes`, with these weights in those of its `count` columns."""
    starts = np.arange(len(nodes) + 1) * len(weights)
    return sparse.csr_array((np.tile(weights, len(nodes)), nodes.ravel(), starts), shape=(len(nodes), count))
