"""The integrals over each element that do not depend on its material."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from multiscale.arrays import Bools, Floats, Ints
from multiscale.section import element_kernels
from multiscale.section.flaws.folds import crossed_slopes
from multiscale.section.pattern import Pattern
from multiscale.section.shapes import Shape, jacobians


@dataclass(frozen=True, eq=False)
class ElementIntegrals:
    """For the e elements of one kind, with k nodes each. `element_kernels` defines `products` and `moments`."""

    members: Ints  # (e,), their indices in the mesh
    nodes: Ints  # (e, k), in the pattern's numbering, ascending
    places: Ints  # (e, pairs), the block of the matrix that each pair of nodes adds to
    products: Floats  # (e, pairs, 9)
    moments: Floats  # (e, k, 9)
    area_moments: Floats  # (e, 6), the integrals of 1, x, y, xx, xy, yy


def integrate_elements(
    shape: Shape, members: Ints, pattern: Pattern, coordinates: Floats, crossed: Bools
) -> ElementIntegrals:
    """`coordinates` (n, 2) are in the pattern's numbering; `crossed` (m,) marks the mesh's crossed elements."""
    # In the order of elimination, assembly walks once through the matrix.
    members = members[np.argsort(pattern.elements[members, :3].min(axis=1), kind="stable")]
    nodes = pattern.elements[np.ix_(members, shape.slots)]
    corners = coordinates[nodes]
    ((xr, xs), (yr, ys)), determinant = jacobians(shape, corners)
    special = np.flatnonzero(crossed[members])
    determinant[special] = 1.0
    inverse = np.array([[ys, -xs], [-yr, xr]]) / determinant
    weights = np.abs(determinant) * shape.weights
    slopes, weights[special] = crossed_slopes(shape.basis, shape.weights, corners[special])
    x, y = points = np.moveaxis(corners, -1, 0).copy() @ shape.basis[2].T
    area_moments = np.column_stack([np.einsum("eq,eq->e", weights, f) for f in (x**0, x, y, x * x, x * y, y * y)])

    order = np.argsort(nodes, axis=1).astype(np.uint32, order="C")
    nodes = np.sort(nodes, axis=1).astype(np.uint32, order="C")
    pairs = np.take(nodes, np.column_stack(np.tril_indices(len(shape.slots))), axis=1)
    products, moments = np.empty((*pairs.shape[:2], 9)), np.empty((*nodes.shape, 9))
    element_kernels.integrate(shape.basis, order, inverse, weights, points, products, moments)
    # A crossed element has slopes of its own, which are in x and y already.
    unchanged = np.eye(2)[..., None, None] * np.ones((1, len(shape.weights)))
    for index, row in enumerate(special):
        one, basis = slice(row, row + 1), np.concatenate([slopes[:, index], shape.basis[2:]])
        at = points[:, one].copy()
        element_kernels.integrate(basis, order[one], unchanged, weights[one], at, products[one], moments[one])
    places = pattern.places(pairs.reshape(-1, 2)).reshape(pairs.shape[:2])
    return ElementIntegrals(members.astype(np.uint32), nodes, places, products, moments, area_moments)
