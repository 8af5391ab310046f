"""The structural damping that exports assume, since no part of the model predicts any."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from multiscale.arrays import Floats
from multiscale.beam.model import Beam
from multiscale.beam.modes import modes_and_work

# Assumed: the logarithmic decrement of 3 % to which the IEA 15 MW reference blade's models are tuned.
DAMPING_RATIO = 0.03 / (2 * np.pi)
DAMPING_NOTE = (
    f"Damping is assumed, not computed: {100 * DAMPING_RATIO:.2f} % of critical (a logarithmic decrement of 3 %)"
)
_KINDS = ("flap", "edge", "torsion")
_KIND_OF_FORCE = np.array([0, 1, 2, 1, 0, 2])  # as in the reference turbines' files
_WIDEST_SPREAD = 9.9  # BeamDyn warns if the largest factor is over ten times the smallest
_MODES_SEARCHED = 30
_SWEEPS = 100


@dataclass(frozen=True, eq=False)
class StrainRateDamping:
    """Six `factors` (s) on the rows of the stiffness, and the `ratios` of critical that each kind's first mode gets."""

    factors: Floats
    ratios: dict[str, float]

    def note(self) -> str:
        given = ", ".join(f"{100 * ratio:.2f} % in {kind}" for kind, ratio in self.ratios.items())
        text = f"{DAMPING_NOTE} is the aim. The six factors give the first modes about {given}; higher modes get more."
        if max(self.ratios.values()) > 1.05 * DAMPING_RATIO:
            text += " Factors far enough apart to meet the aim would make BeamDyn warn, or a section gain energy."
        return text


def strain_rate_damping(beam: Beam) -> StrainRateDamping:
    """The factors that bring the first flap, edge and torsion modes nearest to the assumed damping ratio.

    A kind that is not among the lowest modes gets the factor that suits the highest of them.
    """
    modes, work = modes_and_work(beam, _MODES_SEARCHED)
    speeds = 2 * np.pi * modes.frequencies
    first = {kind: modes.kinds.index(kind) for kind in _KINDS if kind in modes.kinds}
    ratio_per_factor = np.eye(3) * speeds[-1] / 2
    for kind, mode in first.items():
        ratio_per_factor[_KINDS.index(kind)] = speeds[mode] / 2 * np.bincount(_KIND_OF_FORCE, work[:, mode, mode])

    # Equal factors, with which this ends, dissipate energy in any section.
    for spread in np.geomspace(_WIDEST_SPREAD, 1, 25):
        factors = _fitted(ratio_per_factor, spread)[_KIND_OF_FORCE]
        if _dissipates(factors, beam.stiffness):
            break
    ratios = _modal_ratios(speeds, np.tensordot(factors, work, 1))
    return StrainRateDamping(factors, {kind: float(ratios[mode]) for kind, mode in first.items()})


def _fitted(ratio_per_factor: Floats, spread: float) -> Floats:
    """Three factors, each scaled until its mode has the assumed ratio or it is `spread` times below the largest."""
    factors = np.full(3, DAMPING_RATIO / ratio_per_factor.sum(axis=1).min())
    for _ in range(_SWEEPS):
        factors *= DAMPING_RATIO / np.maximum(ratio_per_factor @ factors, DAMPING_RATIO / 2)
        factors = np.maximum(factors, factors.max() / spread)
    return factors


def _dissipates(factors: Floats, stiffness: Floats) -> bool:
    """Whether every strain rate loses energy. Unequal factors on a strongly coupled section can feed it in."""
    damping = factors[:, None] * stiffness
    size = np.sqrt(np.diagonal(damping, axis1=1, axis2=2))
    return bool((np.linalg.eigvalsh((damping + damping.mT) / size[:, :, None] / size[:, None, :]) > 0).all())


def _modal_ratios(speeds: Floats, damping: Floats) -> Floats:
    """Each mode's ratio of critical, from the complex mode most like it: damping couples modes of like frequency."""
    rate = np.diag(speeds)
    roots, vectors = np.linalg.eig(np.block([[0 * rate, rate], [-rate, -rate @ damping @ rate]]))
    nearest = roots[(np.abs(vectors[: len(speeds)]) * (roots.imag >= 0)).argmax(axis=1)]
    return -nearest.real / np.abs(nearest)
