"""The section problem as scikit-fem forms, solved with SciPy. Read it beside docs/theory/section.md.

The names are that page's: u is the warping, v its rate along the beam, and psi the extension, curvatures and twist.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from skfem import Basis, BilinearForm, DiscreteField, ElementVector
from skfem.helpers import dot, mul

from multiscale.arrays import Bools, Floats, Ints
from multiscale.section.checks import ROUNDING, check_mesh, require_definite, warn_of_rounding
from multiscale.section.flaws.folds import crossed_slopes
from multiscale.section.mesh import SectionMesh
from multiscale.section.orientation import strain_to_material
from multiscale.section.properties import SectionProperties, force_transform, symmetric_inverse, transform
from multiscale.section.refinement import with_all_nodes
from multiscale.section.skfem_mesh import QUADRILATERAL, TRIANGLE, reference_part, skfem_part
from multiscale.section.solution import SectionSolution

# d(Fz, Mx, My, Mz)/dz under a unit Fx and a unit Fy.
MOMENT_RATES = np.array([[0, 0], [0, 1], [-1, 0], [0, 0]])


def B(u: Any) -> Floats:
    """The strain xx, yy, zz, yz, xz, xy from the derivatives of a displacement in x and y."""
    (ux_x, ux_y), (uy_x, uy_y), (uz_x, uz_y) = u.grad
    return np.array([ux_x, uy_y, 0 * ux_x, uz_y, uz_x, ux_y + uy_x])


def S(v: Any) -> Floats:
    """The strain from a displacement's derivative in z."""
    vx, vy, vz = v
    return np.array([0 * vx, 0 * vx, vz, vy, vx, 0 * vx])


E_FORM = BilinearForm(lambda trial, test, given: dot(B(test), mul(given.Q, B(trial))))
C_FORM = BilinearForm(lambda trial, test, given: dot(S(test), mul(given.Q, B(trial))))
M_FORM = BilinearForm(lambda trial, test, given: dot(S(test), mul(given.Q, S(trial))))
MASS_FORM = BilinearForm(lambda trial, test, given: given.density * dot(test, trial))


class Part(NamedTuple):
    """The elements of one shape and quadrature, as a scikit-fem mesh on the section's nodes."""

    elements: Ints
    basis: Basis
    spread: sparse.csr_array  # takes the section's nodal values to the freedoms of `basis`


def parts_of(mesh: SectionMesh, origin: Floats, crossed: Bools) -> Iterator[Part]:
    """All elements become fully quadratic. A node that one lacked is tied to its others, and so adds no freedom."""
    full, ties = with_all_nodes(mesh)
    triangle, linear = mesh.is_triangle, (mesh.elements[:, 4:] < 0).all(axis=1)
    kinds = (triangle, TRIANGLE, 4), (~triangle & linear, QUADRILATERAL, 3), (~triangle & ~linear, QUADRILATERAL, 5)
    for members, slots, order in kinds:
        for chosen, build in (members & ~crossed, sound_basis), (members & crossed, crossed_basis):
            if chosen.any():
                basis, nodes = build(full.nodes - origin, full.elements[chosen][:, slots], order)
                yield Part(np.flatnonzero(chosen), basis, sparse.kron(ties[nodes], sparse.eye_array(3), format="csr"))


def sound_basis(nodes: Floats, elements: Ints, order: int) -> tuple[Basis, Ints]:
    """The basis of displacements, and for each of its nodes the index in `nodes`."""
    part, indices = skfem_part(nodes, elements)
    return Basis(part, ElementVector(part.elem(), 3), intorder=order), indices


def crossed_basis(nodes: Floats, elements: Ints, order: int) -> tuple[Basis, Ints]:
    """The same for crossed elements: a basis on reference elements, with its derivatives and weights replaced."""
    part, indices = reference_part(elements)
    basis = Basis(part, ElementVector(part.elem(), 3), intorder=order)
    functions = [part.elem().lbasis(basis.X, node) for node in range(elements.shape[1])]
    reference = np.stack([np.vstack([gradient, value]) for value, gradient in functions], axis=-1)
    slopes, basis.dx = crossed_slopes(reference, basis.W, nodes[elements])
    for freedom, (field,) in enumerate(basis.basis):
        node, direction = divmod(freedom, 3)
        gradient = np.multiply.outer(np.eye(3)[direction], slopes[..., node])
        basis.basis[freedom] = (DiscreteField(np.asarray(field), gradient),)
    return basis, indices


def assemble(form: BilinearForm, parts: list[Part], **by_element: Floats) -> sparse.csr_array:
    """The matrix on the section's nodes, x, y and z of each in turn. A coefficient's last axis is the element."""
    matrices = []
    for elements, basis, spread in parts:
        coefficients = {name: values[..., elements, None] for name, values in by_element.items()}
        matrices.append(spread.T @ form.assemble(basis, **coefficients) @ spread)
    return sparse.csr_array(sum(matrices))


def rigid_motions(nodes: Floats) -> Floats:
    """(3 n, 6): unit translations along x, y and z, and unit rotations about them."""
    x, y = nodes.T
    one, zero = np.ones_like(x), np.zeros_like(x)
    motions = [[one, zero, zero, zero, zero, -y], [zero, one, zero, zero, zero, x], [zero, zero, one, y, -x, zero]]
    return np.moveaxis(np.array(motions), -1, 0).reshape(-1, 6)


def free_freedoms(mesh: SectionMesh) -> Ints:
    """All that belong to an element, but four on two distant nodes in stiff material, which hold the rigid motions."""
    moduli = np.trace(mesh.element_stiffness, axis1=1, axis2=2)
    stiff = np.unique(mesh.elements[moduli >= 0.01 * moduli.max(), :3])
    longest = np.ptp(mesh.nodes[stiff], axis=0).argmax()
    first, last = stiff[np.argsort(mesh.nodes[stiff, longest])[[0, -1]]]
    held = [3 * first, 3 * first + 1, 3 * first + 2, 3 * last + 1 - longest]
    return np.setdiff1d(3 * mesh.elements[mesh.elements >= 0][:, None] + np.arange(3), held)


def unit_solutions(mesh: SectionMesh, parts: list[Part], Q: Floats, W: Floats) -> tuple[Floats, Floats]:
    """u and v, (3 n, 6) each, under unit Fx, Fy, Fz, Mx, My and Mz."""
    E, C, M = (assemble(form, parts, Q=Q) for form in (E_FORM, C_FORM, M_FORM))
    free = free_freedoms(mesh)
    factor = splu(E[free][:, free].tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})

    def solve(loads: Floats) -> Floats:
        warping = np.zeros(loads.shape)
        warping[free] = factor.solve(loads[free])
        return warping

    # Extension, bending and torsion: nothing varies along the beam.
    U = solve(-C.T @ W)
    traction = C @ U + M @ W
    psi = symmetric_inverse(require_definite(mesh.source, W.T @ traction))
    warn_of_rounding(mesh.source, ROUNDING * (U.T * E.diagonal()) @ U, psi)

    # Shear: the bending solution grows along the beam. So much of psi_0 leaves no axial force and no moment.
    psi_rate = psi @ MOMENT_RATES
    rate = U @ psi_rate
    warping = solve(traction @ psi_rate - C.T @ rate)
    psi_0 = -psi @ W.T @ (C @ warping + M @ rate)
    return np.hstack([warping + U @ psi_0, U @ psi]), np.hstack([rate + W @ psi_0, W @ psi])


def solve_plainly(mesh: SectionMesh) -> SectionSolution:
    """What the fast solver finds, by the shortest road."""
    crossed = check_mesh(mesh).crossed
    # Working about the middle of the mesh loses no digits to a distant origin.
    middle = mesh.centroids.mean(axis=0)
    parts, rigid = list(parts_of(mesh, middle, crossed)), rigid_motions(mesh.nodes - middle)
    rotation = strain_to_material(mesh.fibre_angle, mesh.plane_angle)
    Q = np.einsum("eki,ekl,elj->ije", rotation, mesh.element_stiffness, rotation, optimize=True)
    u, v = unit_solutions(mesh, parts, Q, W=rigid[:, 2:])

    # The compliance is the strain energy of the six solutions.
    compliance, area, mean_strain = np.zeros((6, 6)), np.zeros(len(rotation)), np.zeros(rotation.shape)
    for elements, basis, spread in parts:
        fields = zip((spread @ u).T, (spread @ v).T, strict=True)
        strain = np.array([B(basis.interpolate(warping)) + S(basis.interpolate(rate)) for warping, rate in fields])
        compliance += np.einsum("fieq,ije,gjeq,eq->fg", strain, Q[..., elements], strain, basis.dx, optimize=True)
        area[elements] = basis.dx.sum(axis=1)
        mean_strain[elements] = np.einsum("fieq,eq->eif", strain, basis.dx) / area[elements, None, None]

    density = np.array([material.density for material in mesh.materials])[mesh.material]
    mass = rigid.T @ assemble(MASS_FORM, parts, density=density) @ rigid
    stiffness = symmetric_inverse(require_definite(mesh.source, compliance))
    about_origin = (transform(matrix, -middle) for matrix in (stiffness, mass))
    properties = SectionProperties(*((matrix + matrix.T) / 2 for matrix in about_origin))
    return SectionSolution(
        mesh, properties, area, rotation @ mean_strain @ force_transform(middle), mesh.element_stiffness
    )
