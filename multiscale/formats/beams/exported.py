"""What the writers of beam properties share."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

import numpy as np

from multiscale.arrays import Floats, Ints
from multiscale.beam.model import Beam, BeamAxis, interpolate
from multiscale.beam.resampling import LEAST_GAP, resampled
from multiscale.blade.model import BladeProperties
from multiscale.section.properties import symmetric_inverse, transform

_ROUND = 1e-4  # sections whose bending is this close to isotropic have no principal axes worth the name
_DISTINCT = 0.01  # principal stiffnesses closer than this may change places unnoticed
_RIGID = 1e6  # times the beam's own stiffness


@dataclass(frozen=True)
class Exported:
    """The text of a file, those of its companions by file name, and what the format drops or needs assumed."""

    text: str
    notes: tuple[str, ...] = ()
    companions: dict[str, str] = field(default_factory=dict)


def on_rows(properties: BladeProperties, span: Floats) -> BladeProperties:
    """The same blade at other span fractions, by the beam's own interpolation."""
    beam = properties.beam
    chord, half_chord = (interpolate(span, beam.span, values) for values in (properties.chord, properties.half_chord))
    return replace(properties, beam=resampled(beam, span), chord=chord, half_chord=half_chord)


def title(name: str) -> str:
    """A blade's name for a comment line: ASCII, and free of what other programs take for markup."""
    return f"Blade {re.sub(r'[^A-Za-z0-9._()+-]+', ' ', name).strip()[:80]}, written by multiscale"


def number_rows(table: Floats) -> list[str]:
    """Aligned rows with all the digits, so that the numbers read back unchanged."""
    return [" ".join(f"{value + 0.0: .16e}" for value in row) for row in np.atleast_2d(table).tolist()]


def setting(value: object, key: str, meaning: str) -> str:
    """One line of an OpenFAST input file."""
    return f"{value!s:<24} {key:<16} - {meaning}"


def divider(heading: str) -> str:
    return f"{'-' * 22} {heading} ".ljust(80, "-")


def height_fraction(beam: Beam) -> Floats:
    """The stations as fractions of the blade's extent along z, by which OpenFAST places them."""
    root, tip = beam.axis.points[[0, -1], 2]
    return (beam.axis.position(beam.span)[:, 2] - root) / (tip - root)


def principal_angle(stiffness: Floats) -> Floats:
    """Degrees about +z, within 45, from the section axes to the principal axes of bending."""
    bending = symmetric_inverse(stiffness)[:, 3:5, 3:5]
    coupling, difference = 2 * bending[:, 0, 1], bending[:, 0, 0] - bending[:, 1, 1]
    angle = np.degrees(np.arctan2(np.where(difference < 0, -coupling, coupling), np.abs(difference))) / 2
    return np.where(np.hypot(coupling, difference) > _ROUND * np.trace(bending, axis1=1, axis2=2), angle, 0.0)


def flap_and_edge(stiffness: Floats) -> tuple[Floats, Floats]:
    """The principal bending stiffnesses about the axes nearest to y and to x, whichever of them is the larger."""
    compliance = symmetric_inverse(transform(stiffness, angle=principal_angle(stiffness)))
    return 1 / compliance[:, 4, 4], 1 / compliance[:, 3, 3]


def with_sharp_swaps(properties: BladeProperties) -> BladeProperties:
    """Rows close around each place where the principal axes pass 45 degrees, for tables in those axes.

    The two bending stiffnesses change columns there, and a straight line between distant rows would blend them.
    """
    beam = properties.beam
    added = [beam.span]
    for row in _swaps(beam.stiffness):
        start, end = beam.span[row : row + 2]
        fine = np.linspace(start, end, max(int((end - start) / LEAST_GAP), 1) + 1)
        swaps = _swaps(resampled(beam, fine).stiffness)
        added += [fine[swaps], fine[swaps + 1]]
    return on_rows(properties, np.unique(np.concatenate(added)))


def _swaps(stiffness: Floats) -> Ints:
    distinct = np.abs(np.log(np.divide(*flap_and_edge(stiffness)))) > _DISTINCT
    return np.flatnonzero((np.abs(np.diff(principal_angle(stiffness))) > 45) & (distinct[1:] | distinct[:-1]))


def bending_only(beam: Beam) -> Beam:
    """The statics of ElastoDyn's table: a straight beam that only bends, about the axes of the section's twist."""
    flap, edge = flap_and_edge(beam.stiffness)
    diagonal = _RIGID * np.diagonal(beam.stiffness, axis1=1, axis2=2)
    diagonal[:, 3], diagonal[:, 4] = edge, flap
    axis = BeamAxis(beam.axis.span, beam.axis.points * [0, 0, 1], beam.axis.twist)
    return Beam(axis, beam.span, diagonal[:, None] * np.eye(6), beam.mass)


def strongest_coupling(stiffness: Floats, span: Floats) -> str:
    """Words for the largest coupling of twist with bending, as |Fij| / sqrt(Fii Fjj) of the compliance."""
    compliance = symmetric_inverse(stiffness)
    size = np.sqrt(np.diagonal(compliance, axis1=1, axis2=2))
    coupling = np.abs(compliance[:, 5, 3:5] / size[:, 5:] / size[:, 3:5]).max(axis=1)
    if coupling.max() < 5e-4:
        return "this blade has no bend-twist coupling"
    return f"this blade's bend-twist coupling factor reaches {coupling.max():.3f} at span {span[coupling.argmax()]:.3g}"
