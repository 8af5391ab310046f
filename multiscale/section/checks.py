"""What makes a mesh unfit to solve. Each message names elements and nodes by the user's own ids."""

from __future__ import annotations

import warnings

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from multiscale.arrays import Floats, Ints
from multiscale.errors import InputError, InputWarning
from multiscale.section.mesh import SectionMesh
from multiscale.section.shapes import element_groups, jacobians

ROUNDING = 1e-16
_TOLERABLE_ROUNDING = 1e-2


def check_mesh(mesh: SectionMesh) -> None:
    """Raise InputError unless the elements are sound and form one piece, joined edge to edge without a fold."""
    ordered = np.sort(mesh.elements, axis=1)
    repeats = ((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] >= 0)).any(axis=1)
    mesh.refuse(repeats, "names one node twice")
    clockwise = _check_shapes(mesh)
    _check_one_piece(mesh, *_check_edges(mesh, clockwise))


def _check_shapes(mesh: SectionMesh) -> Ints:
    """Refuse flat and folded elements; return 1 for each clockwise one, else 0."""
    low, high, size = np.empty((3, len(mesh.elements)))
    for shape, members, nodes in element_groups(mesh):
        matrix, determinant = jacobians(shape, mesh.nodes[nodes])
        low[members], high[members] = determinant.min(axis=1), determinant.max(axis=1)
        size[members] = np.square(matrix[..., 0]).sum(axis=(0, 1))
    noise = 1e-13 * size
    mesh.refuse(np.maximum(high, -low) <= noise, "has no area")
    mesh.refuse((low <= noise) & (high >= -noise), "is inverted: its edges cross, or its nodes are out of order")
    return (high < 0).astype(int)


def _check_edges(mesh: SectionMesh, clockwise: Ints) -> tuple[Ints, Ints]:
    """Refuse overlaps and mismatched edges; return the two elements at each shared edge."""
    start, middle, end = mesh.edges().reshape(-1, 3).T
    real = np.flatnonzero(start != end)
    start, middle, end, element = start[real], middle[real], end[real], real // 4
    key = np.minimum(start, end) * len(mesh.nodes) + np.maximum(start, end)
    side = (start < end) ^ clockwise[element]
    order = np.argsort(2 * key + side, kind="stable")
    shared = np.flatnonzero(np.diff(key[order]) == 0)
    one, other = order[shared], order[shared + 1]
    labels, nodes = mesh.element_labels, mesh.node_labels

    def place(pair: int) -> tuple[int, int, str]:
        edge = f"the edge from node {nodes[start[one[pair]]]} to {nodes[end[one[pair]]]}"
        return element[one[pair]], element[other[pair]], edge

    if len(overlaps := np.flatnonzero(side[one] == side[other])):
        # A folded element overlaps all its neighbours, and is wound against them.
        involved = np.concatenate([element[one[overlaps]], element[other[overlaps]]])
        against = clockwise != (clockwise.mean() > 0.5)
        culprit = (2 * np.bincount(involved, minlength=len(labels)) + against).argmax()
        first, second, edge = place(overlaps[(involved == culprit).argmax() % len(overlaps)])
        if set(mesh.elements[first, :4]) == set(mesh.elements[second, :4]):
            raise InputError(f"{mesh.source}: element {labels[second]}: is a duplicate of element {labels[first]}")
        raise InputError(
            f"{mesh.source}: element {labels[culprit]}: is inverted or overlaps element "
            f"{labels[first + second - culprit]}; both lie on one side of {edge}"
        )
    if len(mismatches := np.flatnonzero(middle[one] != middle[other])):
        first, second, edge = place(mismatches[0])
        raise InputError(
            f"{mesh.source}: element {labels[first]}: shares {edge} with element {labels[second]}, but not its "
            "mid-side node, which leaves a gap"
        )
    return element[one], element[other]


def _check_one_piece(mesh: SectionMesh, one: Ints, other: Ints) -> None:
    count = len(mesh.elements)
    pieces, piece = connected_components(
        sparse.coo_array((np.ones(len(one)), (one, other)), shape=(count, count)), directed=False
    )
    if pieces == 1:
        return
    sizes = np.bincount(piece)
    main = piece == sizes.argmax()
    loose = piece == piece[main.argmin()]
    joints = np.intersect1d(mesh.elements[loose], mesh.elements[~loose])
    joints = mesh.node_labels[joints[joints >= 0]]
    cause = (
        f"is hinged to the rest on node {joints[0]} and shares no edge with it"
        if len(joints)
        else "is disconnected from the rest; merge coincident nodes, or bond the parts with elements"
    )
    raise InputError(
        f"{mesh.source}: element {mesh.element_labels[loose.argmax()]}: the mesh is in {pieces} pieces; this element's "
        f"piece ({loose.sum()} of {count} elements) {cause}"
    )


def require_definite(source: str, matrix: Floats) -> Floats:
    """A stiffness or compliance, unless rounding has left it meaningless."""
    diagonal = np.diag(matrix)
    if np.isfinite(matrix).all() and (diagonal > 0).all():
        scale = diagonal**-0.5
        if np.linalg.eigvalsh(matrix * scale * scale[:, None])[0] > 0:
            return matrix
    raise InputError(
        f"{source}: the section's stiffness is lost in rounding; look for slivers, and for moduli or "
        "sizes that lie many orders of magnitude apart"
    )


def warn_of_rounding(source: str, uncertainty: Floats, compliance: Floats) -> None:
    """Torsion of a slender open wall is a small difference of large terms; estimate what rounding did to it.

    `uncertainty` is that of the classical 4x4 stiffness, whose inverse is `compliance`.
    """
    error = (np.diag(compliance @ uncertainty @ compliance) / np.diag(compliance)).max()
    if error > _TOLERABLE_ROUNDING:
        warnings.warn(
            f"{source}: rounding may have changed the stiffness by {100 * error:.1f} %, as a wall is "
            "extremely slender or the moduli lie far apart",
            InputWarning,
            stacklevel=4,
        )
