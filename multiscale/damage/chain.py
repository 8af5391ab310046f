"""The life chain of the damage stages: from a ply's curves to the diagrams and signals on which cycles are judged."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from multiscale.arrays import Floats
from multiscale.damage.ply import REFERENCE_LIFE, FatiguePly
from multiscale.life.curves import PowerLaw
from multiscale.life.diagrams.rays import Ray, allowed_peak
from multiscale.life.material import FatigueMaterial
from multiscale.life.names import build_criterion, build_diagram, check_choice
from multiscale.life.protocols import SHORTEST_LIFE, Criterion, Diagram, Projection

# Those that two curves and the strengths define.
PlyDiagramName = Literal["bilinear", "linear", "gl-goodman", "kawai"]
PlyCriterionName = Literal["critical-plane", "hashin-rotem"]


def mode_curves(ply: FatiguePly, mode: str) -> FatigueMaterial:
    """The curves at R = -1 and 0.1 and the strengths of a `mode`: transverse, shear or fibre. That is its name."""
    exponent, strength = ply[f"{mode}_exponent"], ply[f"{mode}_strength"]
    intercept = ply[f"{mode}_fatigue_strength"] * REFERENCE_LIFE ** (1 / exponent)
    rays = [
        Ray(-1.0, PowerLaw(intercept * ply[f"{mode}_reversed_ratio"], exponent)),
        Ray(0.1, PowerLaw(intercept, exponent)),
    ]
    return FatigueMaterial(mode, rays, strength, ply["fibre_compressive_strength"] if mode == "fibre" else strength)


@dataclass(frozen=True, eq=False)
class Opening:
    """Transverse stress. A cycle about a compressive mean counts as the reversed one with the same tensile peak."""

    diagram: Diagram

    def life(self, amplitude: ArrayLike, mean: ArrayLike) -> Floats:
        return self.diagram.life(np.maximum(np.abs(amplitude) + np.minimum(mean, 0), 0), np.maximum(mean, 0))

    def peak(self, life: ArrayLike, lean: ArrayLike) -> Floats:
        tensile_share = np.maximum(1 + 2 * np.minimum(lean, 0), 1e-6)
        return allowed_peak(self.diagram, life, np.maximum(lean, 0)) / tensile_share


@dataclass(frozen=True, eq=False)
class Sliding:
    """Shear in one sense. A mean in the other sense neither harms nor helps; the mirrored signal answers for it."""

    diagram: Diagram

    def life(self, amplitude: ArrayLike, mean: ArrayLike) -> Floats:
        return self.diagram.life(amplitude, np.maximum(mean, 0))


@dataclass(frozen=True, eq=False)
class Breaking:
    """Fibre stress. A cycle that passes a static strength breaks the fibres, whatever the S-N curves extend to."""

    diagram: Diagram
    tension: float
    compression: float

    def life(self, amplitude: ArrayLike, mean: ArrayLike) -> Floats:
        size, centre = np.abs(amplitude), np.asarray(mean)
        breaks = (size > 0) & ((centre + size > self.tension) | (size - centre > self.compression))
        return np.where(breaks, SHORTEST_LIFE, self.diagram.life(amplitude, mean))


def crack_planes(ply: FatiguePly) -> Floats:
    """Weights (3, 3) on (s11, s22, s12): opening, and sliding in each sense, helped by tension across the plane."""
    return np.array([[0.0, 1.0, 0.0], [0.0, ply["friction"], 1.0], [0.0, ply["friction"], -1.0]])


@dataclass(frozen=True)
class LifeChain:
    """How the stages judge cycles. The loading counts them, and damage adds by Miner's rule.

    `diagram` is a name, or a function from the curves of each mode (see `mode_curves`) to any Diagram. `criterion` is
    a name, or a function from the fibre (or None), transverse and shear diagrams to any Criterion.
    """

    diagram: PlyDiagramName | Callable[[FatigueMaterial], Diagram] = "bilinear"
    criterion: PlyCriterionName | Callable[[Diagram | None, Diagram, Diagram], Criterion] = "critical-plane"

    def __post_init__(self) -> None:
        if not callable(self.diagram):
            check_choice("diagram for a ply", self.diagram, PlyDiagramName, {})
        if not callable(self.criterion):
            check_choice("criterion for a ply", self.criterion, PlyCriterionName, {})

    def _diagram(self, ply: FatiguePly, mode: str) -> Diagram:
        curves = mode_curves(ply, mode)
        if callable(self.diagram):
            return self.diagram(curves)
        exponent = ply[f"{mode}_exponent"] if self.diagram == "gl-goodman" else None
        return build_diagram(self.diagram, curves, exponent=exponent)

    def fibre_diagram(self, ply: FatiguePly) -> Diagram:
        return Breaking(self._diagram(ply, "fibre"), ply["fibre_strength"], ply["fibre_compressive_strength"])

    def crack_projections(self, ply: FatiguePly) -> Sequence[Projection]:
        """The signals that can start a crack; the one with the most damage decides."""
        opening, shear = Opening(self._diagram(ply, "transverse")), self._diagram(ply, "shear")
        if self.criterion == "critical-plane":
            sliding = Sliding(shear)
            diagrams: list[Diagram] = [opening, sliding, sliding]
            return [Projection(*pair) for pair in zip(crack_planes(ply), diagrams, strict=True)]
        if isinstance(self.criterion, str):
            return build_criterion(self.criterion, None, opening, shear).projections()
        return self.criterion(self._diagram(ply, "fibre") if ply.has("fibre") else None, opening, shear).projections()
