"""How much of a blade's ageing a table of bending stiffness alone leaves out."""

from __future__ import annotations

import numpy as np

from multiscale.arrays import Floats
from multiscale.beam.loads import BeamLoads, DistributedLoad
from multiscale.beam.model import Beam
from multiscale.beam.modes import natural_modes
from multiscale.beam.static import solve_static
from multiscale.formats.beams.exported import bending_only
from multiscale.section.properties import axial_stiffness, shear_centre, symmetric_inverse, transform

_NO_CHANGE = 5e-5  # less than this prints as 0.00 %


def tip_flexibility(beam: Beam) -> Floats:
    """The tip's flap and edge deflection, each under 1 N/m in that direction over the whole length."""
    loads = (BeamLoads(distributed=[DistributedLoad(np.array([0.0, 1.0]), np.array([f, f]))]) for f in np.eye(3)[:2])
    return np.array([solve_static(beam, load).tip_displacement[along] for along, load in enumerate(loads)])


def dropped_ageing(aged: Beam, intact: Beam) -> list[str]:
    """Sentences for ElastoDyn's table; none if the blade has not aged."""
    lost = 1 - _uncoupled(aged) / _uncoupled(intact)
    if np.abs(lost).max() < _NO_CHANGE:
        return []
    shear, torsion, axial = lost[:, :2].max(axis=1), lost[:, 5], lost[:, 2]
    losses = [
        f"{name} (up to {100 * loss.max():.2f} % at span {aged.span[loss.argmax()]:.3g})"
        for name, loss in (("GJ", torsion), ("shear stiffness", shear), ("EA", axial))
        if loss.max() >= _NO_CHANGE
    ]
    full = tip_flexibility(aged) / tip_flexibility(intact) - 1
    kept = tip_flexibility(bending_only(aged)) / tip_flexibility(bending_only(intact)) - 1
    flap, edge = map(_rise, ("flap", "edge"), full, kept)
    notes = [f"Under a uniform load, ageing changes the tip's {flap}; and its {edge}."]
    if losses:
        listed = " and ".join(filter(None, [", ".join(losses[:-1]), losses[-1]]))
        notes.append(
            f"ElastoDyn's table drops all the loss of {listed}{_torsion_mode(aged, intact)}. "
            "The formats beamdyn and hawc2-fpm keep all of the ageing."
        )
    return notes


def _uncoupled(beam: Beam) -> Floats:
    """(stations, 6): each stiffness with all other forces zero; shear at the shear centre, stretching unbent."""
    stiffness = 1 / np.einsum("sii->si", symmetric_inverse(transform(beam.stiffness, shear_centre(beam.stiffness))))
    stiffness[:, 2] = axial_stiffness(beam.stiffness)
    return stiffness


def _rise(direction: str, full: float, kept: float) -> str:
    text = (
        f"{direction} deflection by {100 * full:+.2f} % in the full beam and {100 * kept:+.2f} % in ElastoDyn's table"
    )
    if full < _NO_CHANGE:
        return text
    dropped = round(100 * (1 - kept / full))
    if dropped < 0:
        return f"{text}, which overstates that change by {-dropped} %"
    return f"{text}, which drops {dropped} % of that change" if dropped else f"{text}, which keeps all of that change"


def _torsion_mode(aged: Beam, intact: Beam) -> str:
    modes = [natural_modes(beam, 20) for beam in (intact, aged)]
    if not all("torsion" in found.kinds for found in modes):
        return ""
    before, after = (found.frequencies[found.kinds.index("torsion")] for found in modes)
    return f"; the first torsion mode, which it lacks, goes from {before:.4g} to {after:.4g} Hz"
