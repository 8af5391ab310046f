"""BeamDyn's discretisation of an exported blade, for small motions at rest. It shares no code with the beam solver.

One polynomial element, a fitted axis, the trapezoidal rule on the table's rows cut into `refine` pieces, and damping
forces diag(mu) K times the strain rate: the method of OpenFAST's modules/beamdyn/src, in our own terms.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial import Legendre
from scipy.interpolate import make_interp_spline
from scipy.linalg import eig, eigh
from scipy.spatial.transform import Rotation

from validation.beam.published import read_openfast

AXIS_DEGREE = 6


def fitted_axis(key_points, eta):
    """Positions with twist (points, 4), and their rates along eta: least squares through both end points."""
    at, first, last = key_points[:, 2] / key_points[-1, 2], key_points[0], key_points[-1]
    bubbles = [Legendre.basis(n, [0, 1]) - Legendre.basis(n - 2, [0, 1]) for n in range(2, AXIS_DEGREE + 1)]
    rest = key_points - first - np.outer(at, last - first)
    weights = np.linalg.lstsq(np.array([bubble(at) for bubble in bubbles]).T, rest)[0]
    values = first + np.outer(eta, last - first) + np.array([bubble(eta) for bubble in bubbles]).T @ weights
    return values, last - first + np.array([bubble.deriv()(eta) for bubble in bubbles]).T @ weights


class BeamDynElement:
    """The stiffness, damping and mass matrices of a table of `span`, `K` and `M`."""

    @classmethod
    def read(cls, blade_file, primary_file):
        """From the files that the format `beamdyn-4` writes."""
        blade, primary = read_openfast(blade_file), read_openfast(primary_file)
        settings = (primary[key] for key in ("MemberGeom", "order_elem", "refine"))
        return cls(blade["BeamProperties"], np.ravel(blade["DampingCoeffs"]), *settings)

    def __init__(self, table, factors, key_points, order, refine):
        self.factors = factors
        rows = np.arange(len(table["span"]))
        self.eta = np.interp(np.linspace(0, rows[-1], rows[-1] * refine + 1), rows, table["span"])
        stiffness, mass = (make_interp_spline(table["span"], table[key], k=1)(self.eta) for key in "KM")

        axis, rate = fitted_axis(key_points, self.eta)
        jacobian = np.linalg.norm(rate[:, :3], axis=1)
        tangent = rate[:, :3] / jacobian[:, None]
        self.weights = jacobian * np.convolve(np.diff(self.eta), [0.5, 0.5])
        tilt = Rotation.from_quat(np.column_stack([np.cross([0, 0, 1], tangent), 1 + tangent[:, 2]]))
        frames = (tilt * Rotation.from_rotvec(np.outer(axis[:, 3], [0, 0, -1]), degrees=True)).as_matrix()
        to_section = np.kron(np.eye(2), frames.mT)

        slopes = [Legendre.basis(n, [0, 1]) for n in range(order)]
        slope = np.array([each(self.eta) for each in slopes]).T / jacobian[:, None]
        shape = np.array([each.integ(lbnd=0)(self.eta) for each in slopes]).T
        self.motion = np.kron(shape[:, None], np.eye(6))
        strain = np.kron(slope[:, None], np.eye(6))
        strain[:, :3] += np.cross(tangent[:, :, None], self.motion[:, 3:], axis=1)
        strain, moved = to_section @ strain, to_section @ self.motion
        self.stiffness = self._integral(strain.mT @ stiffness @ strain)
        self.damping = self._integral(strain.mT @ (self.factors[:, None] * stiffness) @ strain)
        self.mass = self._integral(moved.mT @ mass @ moved)
        self.total_mass = self._integral(mass[:, 0, 0])

    def _integral(self, values):
        return np.tensordot(self.weights, values, 1)

    def tip_displacement(self, force):
        """Under a uniform force per length, in root axes."""
        return self.motion[-1, :3] @ np.linalg.solve(
            self.stiffness, np.array(force) @ self._integral(self.motion[:, :3])
        )

    def frequencies(self):
        return 1 / (2 * np.pi * np.sqrt(eigh(self.mass, self.stiffness, eigvals_only=True)[:-13:-1]))

    def damped_modes(self):
        """Frequencies (Hz, rising) and damping ratios of all modes that oscillate, from the complex eigenvalues."""
        flexibility, shapes = eigh(self.mass, self.stiffness)
        size = len(flexibility)
        # In the inverse of the eigenvalue, the lowest modes are the largest and keep their digits.
        matrix = np.block([[-shapes.T @ self.damping @ shapes, -np.diag(flexibility)], [np.eye(size), 0 * shapes]])
        inverse = eig(matrix, right=False)
        roots = 1 / inverse[inverse.imag > 0]
        roots = roots[np.argsort(np.abs(roots))]
        return np.abs(roots) / (2 * np.pi), -roots.real / np.abs(roots)
