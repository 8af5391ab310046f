"""A plain finite-element model of a cracked and debonded layer, and energy release rates from stiffness alone.

It shares no assembly, rotation or table with the package's models, so it can check them.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve
from skfem import Basis, BilinearForm, ElementQuad2, ElementVector, LinearForm, MeshQuad

from multiscale.laminate.layup import Laminate, strain_rotation

VOIGT = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])


def _tensor(laminate, turn):
    c, s = np.cos(np.radians(turn)), np.sin(np.radians(turn))
    axes = np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]])
    own = laminate.ply.solid_stiffness[VOIGT[:, :, None, None], VOIGT]
    return np.einsum("ia,jb,kc,ld,abcd->ijkl", axes, axes, axes, axes, own)


def _edges(start, end, levels):
    half = np.append(0, 0.5 * 0.3 ** np.arange(levels, 0, -1.0))
    return start + (end - start) * np.concatenate([half, [0.5], 1 - half[::-1]])


def solve_cell(laminate: Laminate, layer: int, density: float, delamination: float = 0.0, levels: int = 5):
    """Stiffness (3, 3) in laminate axes, and the layer's midway (s22, s12) per unit laminate strain (2, 3).

    Axis 0 runs along the cracks, axis 1 from a crack to midway, axis 2 from the surface to the mid-plane.
    """
    faces = np.append(0, np.cumsum(laminate.layer_thicknesses))
    midway = 0.5 / density
    front = delamination * midway
    y = np.unique(np.concatenate([_edges(0, front, levels), _edges(front, midway, levels)]))
    blocks, loads, keys = [], [], []
    for index, angle in enumerate(laminate.layer_angles):
        C = _tensor(laminate, angle - laminate.layer_angles[layer])[:, 1:, :, 1:]
        mesh = MeshQuad.init_tensor(y, _edges(faces[index], faces[index + 1], levels))
        basis = Basis(mesh, ElementVector(ElementQuad2(), 3), intorder=4)
        form = BilinearForm(lambda u, v, _, C=C: np.einsum("ijkl,ij...,kl...->...", C, v.grad, u.grad))
        blocks.append(form.assemble(basis))
        loads.append(np.zeros((basis.N, 2)))
        at_y, at_z = basis.doflocs
        own = np.zeros(basis.N)
        if index == layer:
            # The midway plane is held, so the divergence theorem gives the work on the crack face.
            loads[-1] = np.stack([LinearForm(lambda v, _, i=i: -v.grad[i, 0]).assemble(basis) for i in (1, 0)], axis=1)
            own[at_y < front * (1 - 1e-9)] = 1  # nodes behind the front belong to this layer alone
            ends = [np.isclose(at_y / midway, 1, rtol=1e-11, atol=0) & (np.arange(basis.N) % 3 == i) for i in (1, 0)]
            force = np.array(ends, dtype=float) @ blocks[-1]
            start = sum(block.shape[0] for block in blocks[:-1])
        keys.append(np.stack([at_y / midway, at_z / faces[-1], np.arange(basis.N) % 3, own, np.full(basis.N, index)]))

    keys = np.round(np.hstack(keys), 11)
    _, merged = np.unique(keys[:4], axis=1, return_inverse=True)
    at_y, at_z, component, _, owner = keys
    held = (component < 2) & ((at_y == 1) | ((at_y == 0) & (owner != layer))) | (component == 2) & (at_z == 1)
    gather = sparse.csr_array((np.ones(len(merged)), (np.arange(len(merged)), merged)))
    gather = gather[:, np.setdiff1d(merged, merged[held])]
    load = np.vstack(loads)
    moved = gather @ spsolve((gather.T @ sparse.block_diag(blocks) @ gather).tocsc(), gather.T @ load)

    across = laminate.layer_stress[layer, 1:]
    stiffness = laminate.stiffness - across.T @ (load.T @ moved) @ across / (midway * faces[-1])
    relief = force @ moved[start : start + force.shape[1]] / laminate.layer_thicknesses[layer]
    return stiffness, (np.eye(2) + relief) @ across


def released(laminate: Laminate, layer: int, before, after, strain) -> float:
    """Energy per unit area of the half laminate that a change of stiffness releases, in J/m^2.

    The force across the layer's cracks and the strain along them are held, as they are for one crack among many.
    """
    turn = strain_rotation(laminate.layer_angles[layer])
    back = np.linalg.inv(turn)
    before, after, strain = back.T @ before @ back, back.T @ after @ back, turn @ strain
    force = (before @ strain)[1:]

    def potential(Q):
        state = np.append(strain[0], np.linalg.solve(Q[1:, 1:], force - Q[1:, 0] * strain[0]))
        return state @ Q @ state / 2 - force @ state[1:]

    return (potential(before) - potential(after)) * laminate.thickness / 2


def tunnelling_rate(laminate, layer, stiffness, density, strain) -> float:
    """G of new cracks midway, from `stiffness(density, delamination)`."""
    energy = released(laminate, layer, stiffness(density, 0.0), stiffness(2 * density, 0.0), strain)
    return energy / (density * laminate.layer_thicknesses[layer])


def debonding_rate(laminate, layer, stiffness, density, delamination, strain, step=0.01) -> float:
    """G of the debonds, by a central difference of `stiffness(density, delamination)`."""
    here = stiffness(density, delamination)
    behind, ahead = (
        released(laminate, layer, here, stiffness(density, delamination + change), strain) for change in (-step, step)
    )
    return (ahead - behind) / (2 * step * (2 if 0 < layer < laminate.n_layers - 1 else 1))
