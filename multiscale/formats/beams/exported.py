"""What the writers of beam properties share."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from multiscale.arrays import Floats
from multiscale.beam.model import Beam
from multiscale.section.properties import symmetric_inverse, transform

_ROUND = 1e-4  # sections whose bending is this close to isotropic have no principal axes worth the name


@dataclass(frozen=True)
class Exported:
    """The text of a file, those of its companions by file name, and what the format drops or needs assumed."""

    text: str
    notes: tuple[str, ...] = ()
    companions: dict[str, str] = field(default_factory=dict)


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


def strongest_coupling(stiffness: Floats, span: Floats) -> str:
    """Words for the largest coupling of twist with bending, as |Fij| / sqrt(Fii Fjj) of the compliance."""
    compliance = symmetric_inverse(stiffness)
    size = np.sqrt(np.diagonal(compliance, axis1=1, axis2=2))
    coupling = np.abs(compliance[:, 5, 3:5] / size[:, 5:] / size[:, 3:5]).max(axis=1)
    if coupling.max() < 5e-4:
        return "this blade has no bend-twist coupling"
    return f"this blade's bend-twist coupling factor reaches {coupling.max():.3f} at span {span[coupling.argmax()]:.3g}"
