"""Finite elements whose unknowns are the six strains at four Gauss points.

A clamped beam is statically determinate, so forces follow from loads by integration from the tip, and displacements
from strains by integration from the root. No stiffness matrix is formed, and so neither very short elements nor very
soft ones cost any digits. Fields have the shape (elements, 4, components, ...) and are in root axes.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from multiscale.arrays import Floats, Ints
from multiscale.beam.model import Beam
from multiscale.beam.rotations import cross_matrix, for_forces_and_moments
from multiscale.beam.taper import Taper

# On an element of unit length: the Gauss points, their weights, and the weights of the integral up to each point.
POINTS = 0.5 + np.array([-1, -1, 1, 1]) * np.sqrt(3 / 7 + np.array([2, -2, -2, 2]) / 7 * np.sqrt(6 / 5)) / 2
WEIGHTS = (18 + np.array([-1, 1, 1, -1]) * np.sqrt(30)) / 72
_POWERS = np.arange(1, 5)
RUNNING_WEIGHTS = (POINTS[:, None] ** _POWERS / _POWERS) @ np.linalg.inv(POINTS[:, None] ** (_POWERS - 1))

LEAST_ELEMENTS = 16


@dataclass(frozen=True, eq=False)
class Field:
    """A quantity at the Gauss points (elements, 4, ...) and at the nodes (elements + 1, ...)."""

    points: Floats
    nodes: Floats


def _joined(first: Field, second: Field) -> Field:
    return Field(np.concatenate([first.points, second.points], 2), np.concatenate([first.nodes, second.nodes], 1))


def _split(nodes: Floats, pieces: Ints) -> Floats:
    element = np.repeat(np.arange(len(pieces)), pieces)
    step = np.arange(len(element)) - (np.cumsum(pieces) - pieces)[element]
    return np.append(nodes[element] + np.diff(nodes)[element] * step / pieces[element], nodes[-1])


class Elements:
    """A beam cut at its stations, its axis' corners, its added mass and `cuts`, into pieces of at most 1/`least`."""

    def __init__(self, beam: Beam, cuts: ArrayLike = (), least: int = LEAST_ELEMENTS) -> None:
        taper = Taper(beam)
        places, masses = beam.point_masses
        own_cuts = [beam.span, beam.axis.span, taper.grading(), places, beam.added_mass.corners]
        nodes = np.unique(np.concatenate([*own_cuts, np.asarray(cuts, float)]))
        self.beam = beam
        self.nodes = _split(nodes, np.ceil(np.diff(nodes) * least).astype(int))
        self.stations = np.searchsorted(self.nodes, beam.span)
        self.nodal_mass = np.zeros(len(self.nodes))
        np.add.at(self.nodal_mass, np.searchsorted(self.nodes, places), masses)
        self.span = self.nodes[:-1, None] + np.diff(self.nodes)[:, None] * POINTS
        self.lengths = np.diff(beam.axis.arc_length(self.nodes))
        frames = beam.axis.frames(self.span)
        self.tangent = frames[..., 2]
        self._tangent_cross = cross_matrix(self.tangent)
        turn = for_forces_and_moments(frames)
        self.compliance_root = turn @ taper.compliance_root(self.span)
        self.compliance = self.compliance_root @ self.compliance_root.mT
        self.mass = turn @ beam.mass_at(self.span) @ turn.mT

    def refined(self, pieces: Ints) -> Elements:
        """These elements, each cut into its number of equal pieces."""
        return self if (pieces == 1).all() else Elements(self.beam, _split(self.nodes, pieces), least=1)

    @property
    def mass_moment(self) -> Floats:
        """(elements, 4, 3) mass per length times the offset of the mass centre."""
        block = self.mass[..., 3:, :3]
        return (block - block.mT)[..., [2, 0, 1], [1, 2, 0]] / 2

    def from_root(self, rate: Floats) -> Field:
        """The integral from the root, over the curved length, of values at the Gauss points."""
        scaled = rate.reshape(len(rate), 4, -1) * self.lengths[:, None, None]
        nodes = np.zeros((len(rate) + 1, scaled.shape[2]))
        np.cumsum(WEIGHTS @ scaled, axis=0, out=nodes[1:])
        points = nodes[:-1, None] + RUNNING_WEIGHTS @ scaled
        return Field(points.reshape(rate.shape), nodes.reshape(-1, *rate.shape[2:]))

    def from_tip(self, rate: Floats, jumps: Floats | None = None) -> Field:
        """The integral from the tip, plus `jumps` at the nodes; a node's value includes its own jump."""
        scaled = rate.reshape(len(rate), 4, -1) * self.lengths[:, None, None]
        steps = np.zeros((len(rate) + 1, scaled.shape[2]))
        steps[:-1] = WEIGHTS @ scaled
        if jumps is not None:
            steps += jumps.reshape(steps.shape)
        nodes = np.cumsum(steps[::-1], axis=0)[::-1]
        points = nodes[1:, None] + (WEIGHTS - RUNNING_WEIGHTS) @ scaled
        return Field(points.reshape(rate.shape), nodes.reshape(-1, *rate.shape[2:]))

    def section_forces(self, distributed: Floats, nodal: Floats | None = None) -> Field:
        """Forces and moments that hold the undeformed beam under loads (elements, 4, 6, k) and (nodes, 6, k)."""
        force = self.from_tip(distributed[:, :, :3], None if nodal is None else nodal[:, :3])
        turning = distributed[:, :, 3:] + self._tangent_cross @ force.points
        return _joined(force, self.from_tip(turning, None if nodal is None else nodal[:, 3:]))

    def motion(self, strain: Floats) -> Field:
        """Small displacements and rotations from strains (elements, 4, 6, k): the adjoint of `section_forces`."""
        rotation = self.from_root(strain[:, :, 3:])
        return _joined(self.from_root(strain[:, :, :3] - self._tangent_cross @ rotation.points), rotation)
