"""A section between two of its finite-element solves: the structure that the damage integrator sees.

The warping of the last solve is held, which leaves six unknowns. Load then still moves from soft elements to stiff ones
at every step of the integrator, for the cost of a sum over the elements. See docs/theory/coupling.md.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numba import njit

from multiscale.arrays import Floats


@dataclass(frozen=True, eq=False)
class Basis:
    """What is kept of a solve. e counts the section's cracking elements, patch after patch."""

    stiffness: Floats  # (6, 6)
    modulus: Floats  # (e, 3, 3): the plane-stress stiffness that each element had
    strain: Floats  # (e, 3, 6): in-plane strain for unit section forces
    correction: Floats  # (e, 3, 6): how far the model before this solve missed that strain ...
    softening: Floats  # (6, 6): ... at this much softening


@dataclass(frozen=True, eq=False)
class ReducedSection:
    """Each method takes the present plane-stress stiffness of the fabrics, (e, 3, 3) for each patch."""

    basis: Basis
    area: Floats  # (e,)
    mismatch: Floats  # (e, 3, 3): the material's in-plane compliance less its intact fabric's
    tolerance: float  # the r.m.s. softening of the elements at which a new solve is due
    strain_scale: float = 1.0
    tapered: Callable[[Floats], Floats] = np.asarray  # from the prism's strain to that which does the damage

    def strains(self, stiffness: Sequence[Floats]) -> list[Floats]:
        softening = self.softening(stiffness)
        strain = self.basis.strain + self._progress(softening) * self.basis.correction
        strain = strain.reshape(-1, 6) @ (self.strain_scale * self._amplification(softening))
        return np.split(self.tapered(strain.reshape(-1, 3, 6)), np.cumsum([len(patch) for patch in stiffness])[:-1])

    def outdated(self, stiffness: Sequence[Floats]) -> bool:
        modulus = element_modulus(np.concatenate(stiffness), self.mismatch)
        unbalanced, stored = _imbalance(modulus, self.basis.modulus, self.basis.strain, self.area)
        # The floor keeps a force that hardly strains the cracking elements from asking for solves.
        stored = stored + 1e-3 * np.linalg.inv(self.basis.stiffness)
        return bool(np.linalg.eigvals(np.linalg.solve(stored, unbalanced)).real.max() > self.tolerance**2)

    def section_stiffness(self, stiffness: Sequence[Floats]) -> Floats:
        solved = self.basis.stiffness
        loss = solved @ self.softening(stiffness) @ solved
        return solved - 0.5 * (loss + loss.T)

    def softening(self, stiffness: Sequence[Floats]) -> Floats:
        """The section's gain in compliance since the solve, (6, 6), to first order."""
        modulus = element_modulus(np.concatenate(stiffness), self.mismatch)
        return _energy(self.basis.modulus - modulus, self.basis.strain, self.area)

    def next_basis(self, stiffness: Sequence[Floats], solved: Floats, strain: Floats) -> Basis:
        """The basis from a new solve, which gave the 6x6 `solved` and the in-plane `strain`."""
        softening = self.softening(stiffness)
        correction = strain - self.basis.strain @ self._amplification(softening)
        return Basis(solved, element_modulus(np.concatenate(stiffness), self.mismatch), strain, correction, softening)

    def _amplification(self, softening: Floats) -> Floats:
        return np.linalg.inv(np.eye(6) - softening @ self.basis.stiffness)

    def _progress(self, softening: Floats) -> float:
        """The softening since the solve, as a multiple of that which led up to it: how far to extrapolate."""
        now, before = softening @ self.basis.stiffness, self.basis.softening @ self.basis.stiffness
        size = np.sum(before * before.T)
        return float(np.clip(np.sum(now * before.T) / size, 0.0, 1.5)) if size > 0 else 0.0


@njit(cache=True, nogil=True)
def _invert(matrix: Floats, out: Floats) -> None:
    """The inverse of a symmetric 3x3 matrix; `out` may be the matrix itself."""
    a, b, c, d, e, f = matrix[0, 0], matrix[0, 1], matrix[0, 2], matrix[1, 1], matrix[1, 2], matrix[2, 2]
    scale = 1.0 / (a * (d * f - e * e) + b * (c * e - b * f) + c * (b * e - c * d))
    out[0, 0], out[1, 1], out[2, 2] = scale * (d * f - e * e), scale * (a * f - c * c), scale * (a * d - b * b)
    out[0, 1] = out[1, 0] = scale * (c * e - b * f)
    out[0, 2] = out[2, 0] = scale * (b * e - c * d)
    out[1, 2] = out[2, 1] = scale * (b * c - a * e)


@njit(cache=True, nogil=True)
def element_modulus(fabric: Floats, mismatch: Floats) -> Floats:
    """The plane-stress stiffness (e, 3, 3) of elements whose fabric has the given one."""
    modulus = np.empty_like(fabric)
    for element in range(len(fabric)):
        matrix = modulus[element]
        _invert(fabric[element], matrix)
        for i in range(3):
            for j in range(3):
                matrix[i, j] += mismatch[element, i, j]
        _invert(matrix, matrix)
    return modulus


@njit(cache=True, nogil=True)
def _energy(modulus: Floats, strain: Floats, area: Floats) -> Floats:
    """The sum of area * strain' modulus strain, (6, 6)."""
    total = np.zeros((6, 6))
    for element in range(len(area)):
        q, unit = modulus[element], strain[element]
        for i in range(3):
            for a in range(6):
                force = area[element] * (q[i, 0] * unit[0, a] + q[i, 1] * unit[1, a] + q[i, 2] * unit[2, a])
                for b in range(6):
                    total[a, b] += force * unit[i, b]
    return total


def _imbalance(modulus: Floats, solved: Floats, strain: Floats, area: Floats) -> tuple[Floats, Floats]:
    """The energy of the stress that softening has released at the held strain, and the energy stored at the solve."""
    lost = solved - modulus
    return _energy(_sandwich(lost, solved), strain, area), _energy(solved, strain, area)


@njit(cache=True, nogil=True)
def _sandwich(outer: Floats, inner: Floats) -> Floats:
    """outer inv(inner) outer, for stacks of symmetric 3x3 matrices."""
    product, inverse = np.zeros_like(outer), np.empty((3, 3))
    for element in range(len(outer)):
        _invert(inner[element], inverse)
        for i in range(3):
            for k in range(3):
                left = 0.0
                for m in range(3):
                    left += outer[element, i, m] * inverse[m, k]
                for j in range(3):
                    product[element, i, j] += left * outer[element, k, j]
    return product
