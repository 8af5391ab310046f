"""A blade as meshed sections along a reference axis, and its section properties."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from multiscale.arrays import Floats
from multiscale.beam.added_mass import NO_ADDED_MASS, AddedMass
from multiscale.beam.model import Beam, BeamAxis
from multiscale.blade.slopes import WallSlopes
from multiscale.errors import InputError
from multiscale.section import properties as section
from multiscale.section.mesh import SectionMesh


@dataclass(frozen=True, eq=False)
class BladeProperties:
    """A blade reduced to a beam, with the chord (m) and half-chord point (x, y in m) that exports need."""

    name: str
    beam: Beam
    chord: Floats
    half_chord: Floats
    notes: tuple[str, ...] = ()

    def along_span(self) -> dict[str, Floats]:
        """One row a station of each quantity, in SI units and degrees. Points are (x, y) in section axes."""
        beam = self.beam
        flap, edge = section.principal_bending(beam.stiffness).T
        return {
            "span": beam.span,
            "chord": self.chord,
            "twist": beam.axis.twist_at(beam.span),
            "mass_per_length": beam.mass_at(beam.span)[:, 0, 0],
            "EA": section.axial_stiffness(beam.stiffness),
            "EI_flap": flap,
            "EI_edge": edge,
            "GJ": section.torsional_stiffness(beam.stiffness),
            "elastic_centre": section.elastic_centre(beam.stiffness),
            "shear_centre": section.shear_centre(beam.stiffness),
            "mass_centre": section.mass_centre(beam.mass),
        }


@dataclass(frozen=True, eq=False)
class Blade:
    """Section meshes at span fractions. Each lies in its twisted section axes, with the origin on the reference axis.

    `span` and `chord` (m) have one value a station; `half_chord` is (stations, 2), in section axes.
    """

    name: str
    axis: BeamAxis
    span: Floats
    sections: tuple[SectionMesh, ...]
    chord: Floats
    half_chord: Floats
    notes: tuple[str, ...] = ()
    # From a span fraction to its walls' slopes. Without it they come from the neighbouring sections.
    slopes: Callable[[float], WallSlopes] | None = field(default=None, repr=False, compare=False, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "span", checked_span(self.span, self.name))
        if len(self.sections) != len(self.span):
            raise InputError(f"{self.name}: {len(self.sections)} sections for {len(self.span)} span positions")

    @classmethod
    def from_sections(
        cls,
        span: Sequence[float] | Floats,
        sections: Sequence[SectionMesh],
        length: float | None = None,
        *,
        axis: BeamAxis | None = None,
        name: str = "blade",
    ) -> Blade:
        """A blade from meshes, on a straight untwisted axis of `length` (m) or on `axis`. The chord lies along y."""
        if (length is None) == (axis is None):
            raise InputError(f"{name}: give either a length or an axis")
        if axis is None:
            if length is None or not 0 < length < np.inf:
                raise InputError(f"{name}: the length must be positive, not {length}")
            axis = BeamAxis(np.array([0.0, 1.0]), np.array([[0.0, 0.0, 0.0], [0.0, 0.0, length]]), np.zeros(2))
        low = np.array([mesh.nodes.min(axis=0) for mesh in sections]).reshape(-1, 2)
        high = np.array([mesh.nodes.max(axis=0) for mesh in sections]).reshape(-1, 2)
        notes = tuple(dict.fromkeys(note for mesh in sections for note in mesh.notes))
        return cls(name, axis, np.asarray(span, float), tuple(sections), (high - low)[:, 1], (high + low) / 2, notes)

    def properties(self, stiffness: Floats, mass: Floats, added_mass: AddedMass = NO_ADDED_MASS) -> BladeProperties:
        """This blade with the given (stations, 6, 6) section stiffness and mass."""
        beam = Beam(self.axis, self.span, stiffness, mass, added_mass)
        return BladeProperties(self.name, beam, self.chord, self.half_chord, self.notes)


def checked_span(span: Sequence[float] | Floats, source: str) -> Floats:
    """Span fractions that rise from the root to the tip."""
    values = np.asarray(span, float)
    if values.ndim != 1 or len(values) < 2 or values[0] != 0 or values[-1] != 1 or not np.all(np.diff(values) > 0):
        raise InputError(f"{source}: stations must rise from span 0 to span 1, but are {values.tolist()}")
    return values
