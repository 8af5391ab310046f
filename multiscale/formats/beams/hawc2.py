"""HAWC2's st file, classic or fully populated (FPM), with the c2_def block that it belongs to.

HAWC2's section axes start at the half-chord point, with x to the leading edge and y to the suction side: ours, turned
by -90 degrees about z.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np

from multiscale.arrays import Floats
from multiscale.beam.resampling import subdivided
from multiscale.blade.model import BladeProperties
from multiscale.formats.beams.exported import (
    Exported,
    number_rows,
    on_rows,
    principal_angle,
    strongest_coupling,
    title,
    with_sharp_swaps,
)
from multiscale.section.properties import elastic_centre, mass_centre, shear_centre, symmetric_inverse, transform

# Assumed: only the products EA, EI, GJ and kGA reach the solver, so any moduli serve.
_YOUNG, _SHEAR = 20e9, 4e9
_LONGEST_ELEMENT = 0.05  # of the span; the sections of c2_def are the nodes of HAWC2's beam
_CLASSIC = "r m x_cg y_cg ri_x ri_y x_sh y_sh E G I_x I_y I_p k_x k_y A pitch x_e y_e"
_FPM = "r m x_cg y_cg ri_x ri_y pitch x_e y_e " + " ".join(f"K{i}{j}" for i in range(1, 7) for j in range(i, 7))


def hawc2_files(properties: BladeProperties, path: Path, fpm: bool) -> Exported:
    """The st file, for `path`, and beside it the lines of the htc file that place its sections."""
    properties = with_sharp_swaps(properties)
    span = properties.beam.span
    nodes = subdivided(span, np.diff(span), _LONGEST_ELEMENT)
    line = _half_chord_line(on_rows(properties, nodes))
    length = np.append(0.0, np.cumsum(np.linalg.norm(np.diff(line[:, :3], axis=0), axis=1)))
    columns = _columns(properties) | {"r": np.interp(span, nodes, length)}
    names = (_FPM if fpm else _CLASSIC).split()
    companion = f"{path.stem}_c2_def.htc"
    notes = [
        "The sections refer to the half-chord line in the c2_def file. Damping is left to your htc file.",
        "HAWC2 takes the rotary inertia about the principal bending axes, so the product of inertia is dropped.",
    ]
    if not fpm:
        notes += [
            "The classic format drops all couplings but the offsets of the centres (hawc2-fpm keeps them); "
            f"{strongest_coupling(properties.beam.stiffness, properties.beam.span)}.",
            f"E and G are nominal ({_YOUNG / 1e9:g} and {_SHEAR / 1e9:g} GPa): only the products EA, EI, G I_p and "
            "kGA are the blade's.",
        ]
    table = [
        "1 ; number of sets",
        f"; {title(properties.name)}; use with FPM {int(fpm)}",
        *(f"; {note}" for note in notes),
        "#1 ; main set",
        "".join(f"{name:^24}" for name in names).rstrip(),
        f"$1 {len(span)}",
        *number_rows(np.column_stack([columns[name] for name in names])),
    ]
    block = [
        f"; {title(properties.name)}: lines for the blade's main_body",
        "begin timoschenko_input ;",
        f"  filename {path.name} ;",
        f"  FPM {int(fpm)} ;",
        "  set 1 1 ;",
        "end timoschenko_input ;",
        "begin c2_def ;",
        f"  nsec {len(line)} ;",
        *(f"  sec {number:4d} {row} ;" for number, row in enumerate(number_rows(line), start=1)),
        "end c2_def ;",
    ]
    return Exported("\n".join(table) + "\n", tuple(notes), {companion: "\n".join(block) + "\n"})


def _half_chord_line(properties: BladeProperties) -> Floats:
    """(stations, 4): x, y, z and twist in HAWC2's body axes."""
    axis, span = properties.beam.axis, properties.beam.span
    x, y, z = (axis.position(span) + (axis.frames(span)[..., :2] @ properties.half_chord[..., None])[..., 0]).T
    return np.column_stack([-y, x, z, -axis.twist_at(span)])


def _columns(properties: BladeProperties) -> dict[str, Floats]:
    """Every column of both formats but r."""
    stiffness = transform(properties.beam.stiffness, properties.half_chord, -90.0)
    mass = transform(properties.beam.mass, properties.half_chord, -90.0)
    elastic, shear, pitch = elastic_centre(stiffness), shear_centre(stiffness), principal_angle(stiffness)
    columns = {"m": mass[:, 0, 0], "pitch": pitch}
    for name, centre in (("cg", mass_centre(mass)), ("e", elastic), ("sh", shear)):
        columns[f"x_{name}"], columns[f"y_{name}"] = centre.T

    inertia = transform(mass, elastic, pitch)
    columns["ri_x"], columns["ri_y"] = np.sqrt(np.maximum(inertia[:, [3, 4], [3, 4]].T, 0) / columns["m"])
    principal = transform(stiffness, elastic, pitch)
    columns |= {f"K{i + 1}{j + 1}": principal[:, i, j] for i in range(6) for j in range(i, 6)}

    # Each stiffness is that with all other forces zero, at the centre where its force acts alone.
    _, _, axial, about_x, about_y, torsion = 1 / np.einsum("sii->is", symmetric_inverse(principal))
    along_x, along_y = 1 / np.einsum("sii->is", symmetric_inverse(transform(stiffness, shear, pitch)))[:2]
    area = axial / _YOUNG
    return columns | {
        "E": np.full_like(area, _YOUNG),
        "G": np.full_like(area, _SHEAR),
        "A": area,
        "I_x": about_x / _YOUNG,
        "I_y": about_y / _YOUNG,
        "I_p": torsion / _SHEAR,
        "k_x": along_x / (_SHEAR * area),
        "k_y": along_y / (_SHEAR * area),
    }
