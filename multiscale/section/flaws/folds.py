"""Folded elements: finding them, and integrating over them. docs/theory/section.md gives the reasons."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from multiscale.arrays import Bools, Floats
from multiscale.section.flaws.joints import Joints, find_joints
from multiscale.section.mesh import SectionMesh
from multiscale.section.shapes import element_groups, jacobians

_NOISE = 1e-13  # of an element's size squared
_THINNEST = 0.1  # of the area of its lobes: the least that a crossed element counts for, when they cancel


@dataclass(frozen=True, eq=False)
class Folds:
    """One value for each element."""

    crossed: Bools  # it folds over itself, as a bow tie does
    inverted: Bools  # it is sound by itself, but lies folded back over its neighbours
    flat: Bools  # it has no area at all
    clockwise: Bools
    area: Floats  # m^2, with both lobes of a bow tie counted

    @property
    def folded(self) -> Bools:
        return self.crossed | self.inverted


def find_folds(mesh: SectionMesh, joints: Joints | None = None) -> Folds:
    crossed, flat, clockwise = np.empty((3, len(mesh.elements)), bool)
    area = np.empty(len(mesh.elements))
    for shape, members, nodes in element_groups(mesh):
        matrix, inside = jacobians(shape, mesh.nodes[nodes])
        noise = _NOISE * np.square(matrix[..., 0]).sum(axis=(0, 1))[:, None]
        sign = np.where(inside @ shape.weights < 0, -1, 1)[:, None]
        # One corner that points inward makes a concave element, which is sound unless the quadrature sees it.
        inward = sign * jacobians(shape, mesh.nodes[nodes], at_corners=True)[1] < -1e4 * noise
        crossed[members] = (sign * inside <= noise).any(axis=1) | (inward.sum(axis=1) > 1)
        flat[members], clockwise[members] = (np.abs(inside) <= noise).all(axis=1), sign[:, 0] < 0
        area[members] = np.abs(inside) @ shape.weights
    inverted = _inverted(joints or find_joints(mesh), crossed, clockwise, area)
    return Folds(crossed, inverted, flat, clockwise, area)


def _inverted(joints: Joints, crossed: Bools, clockwise: Bools, area: Floats) -> Bools:
    """Elements may be wound either way, so only a crease shows a fold: an edge with both elements on one side.

    Creases and crossed elements part the mesh into sheets. At each crease the smaller sheet is the one folded back.
    """
    plain = ~joints.branching & ~crossed[joints.elements].any(axis=1)
    crease = plain & joints.on_one_side(clockwise)
    inverted = np.zeros(len(area), bool)
    if crease.any():
        sheet, pairs = joints.pieces(len(area), plain & ~crease), joints.elements[crease]
        one_sheet = np.equal(*sheet[pairs].T)
        size = np.where(one_sheet[:, None], area[pairs], np.bincount(sheet, area)[sheet[pairs]])
        smaller = pairs[np.arange(len(pairs)), size.argmin(axis=1)]
        inverted = np.isin(sheet, sheet[smaller[~one_sheet]])
        inverted[smaller] = True
    return inverted


def crossed_slopes(basis: Floats, weights: Floats, coordinates: Floats) -> tuple[Floats, Floats]:
    """The x and y derivatives (2, e, q, k) of the shape functions in crossed elements, and their weights (e, q).

    `basis` (3, q, k) and `weights` are as in `Shape`; `coordinates` is (e, k, 2). The Jacobian passes through zero in
    such an element, so nothing is divided by it. A field is split into its best linear fit, whose gradient is exact,
    and a rest, whose gradient is taken with the mean Jacobian.
    """
    local = coordinates - coordinates[:, :1]
    (xr, yr), (xs, ys) = np.einsum("dqk,ekc->dceq", basis[:2], local)
    determinant, share = xr * ys - xs * yr, weights / weights.sum()
    net = determinant @ share
    mean = np.where(net < 0, -1, 1) * np.maximum(np.abs(net), _THINNEST * np.abs(determinant) @ share)

    root = np.sqrt(share)[:, None]
    values = root * (basis[2] - share @ basis[2])
    fit = np.moveaxis(np.linalg.pinv(values @ local) @ values, 1, 0)[:, :, None]
    times_determinant = np.einsum("cdeq,dqk->ceqk", np.array([[ys, -yr], [-xs, xr]]), basis[:2])
    rest = times_determinant - determinant[..., None] * fit
    return fit + rest / mean[:, None, None], np.abs(mean)[:, None] * weights
