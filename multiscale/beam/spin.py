"""The stiffness that a steady spin adds to a beam (docs/theory/beam.md)."""

from __future__ import annotations

import numpy as np

from multiscale.arrays import Floats
from multiscale.beam.elements import Elements
from multiscale.beam.rotations import cross_matrix

_SHAFT = np.array([1.0, 0.0, 0.0])
_ROTOR_PLANE = np.eye(3) - np.outer(_SHAFT, _SHAFT)


def _double_cross(force_times_arm: Floats) -> Floats:
    """The symmetric matrix of the quadratic form f . (a x (a x r)) in a, given the outer product of f and r."""
    trace = np.trace(force_times_arm, axis1=-2, axis2=-1)[..., None, None]
    return (force_times_arm + force_times_arm.mT) / 2 - trace * np.eye(3)


def _radius(elements: Elements, span: Floats, hub_radius: float) -> Floats:
    return (elements.beam.axis.position(span) + np.array([0.0, 0.0, hub_radius])) @ _ROTOR_PLANE


def nodal_spin_stiffness(elements: Elements, rotor_speed: float) -> Floats:
    """(nodes, 6, 6): the spin helps a point mass to move in the rotor plane."""
    return -(rotor_speed**2) * np.multiply.outer(elements.nodal_mass, np.pad(_ROTOR_PLANE, (0, 3)))


def spin_stiffness(elements: Elements, rotor_speed: float, hub_radius: float) -> tuple[Floats, Floats]:
    """Matrices G and H (elements, 4, 6, 6) of the added energy per length, d'Gd / 2 + d'He, in motion d and strain e.

    The shaft is parallel to x and crosses the z axis `hub_radius` inboard of the origin.
    """
    mass, mass_moment, inertia = elements.mass[..., 0, 0, None], elements.mass_moment, elements.mass[..., 3:, 3:]
    second_moment = np.trace(inertia, axis1=-2, axis2=-1)[..., None, None] / 2 * np.eye(3) - inertia
    radius = _radius(elements, elements.span, hub_radius)
    pull_times_arm = radius[..., :, None] * mass_moment[..., None, :] + _ROTOR_PLANE @ second_moment
    pull = mass * radius + mass_moment @ _ROTOR_PLANE
    twisting = (pull_times_arm.mT - pull_times_arm)[..., [1, 2, 0], [2, 0, 1]]
    nodal = np.zeros((len(elements.nodes), 6, 1))
    nodal[:, :3, 0] = elements.nodal_mass[:, None] * _radius(elements, elements.nodes, hub_radius)
    steady = elements.section_forces(np.concatenate([pull, twisting], axis=-1)[..., None], nodal).points[..., 0]
    force, moment = steady[..., :3], steady[..., 3:]

    # Motion in the rotor plane is helped by the spin: all of the mass matrix but its part along the shaft.
    on_motion = -elements.mass
    on_motion[..., 0, 0] += mass[..., 0]
    on_motion[..., 0, 3:] += np.cross(mass_moment, _SHAFT)
    on_motion[..., 3:, 0] += np.cross(mass_moment, _SHAFT)
    on_motion[..., 3:, 3:] += cross_matrix(_SHAFT) @ second_moment @ cross_matrix(_SHAFT).T
    on_motion[..., 3:, 3:] -= _double_cross(pull_times_arm + force[..., :, None] * elements.tangent[..., None, :])

    on_strain = np.zeros_like(on_motion)
    on_strain[..., 3:, :3] = cross_matrix(force)
    on_strain[..., 3:, 3:] = cross_matrix(moment) / 2
    return rotor_speed**2 * on_motion, rotor_speed**2 * on_strain
