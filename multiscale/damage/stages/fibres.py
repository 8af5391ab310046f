"""Stage 3: the fibres of any ply lose strength, under the strain as cracks and delamination have raised it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from multiscale.arrays import Bools, Floats
from multiscale.damage.constants import constants_of
from multiscale.damage.fabric import CrackableFabric
from multiscale.damage.loading import Loading
from multiscale.damage.modes import Notched, Weakening
from multiscale.damage.stage import DamageStage, PlyConditions
from multiscale.damage.stages.creep import rupture_rate

# Assumed. In saturation densities: fibres break beside the worst cracks, so a few of them are enough.
FELT_DENSITY = 0.1
# A higher peak is looked at again only once it has moved the fibre damage by this much.
LEAST_JUMP = 1e-3
TENSION, COMPRESSION = 0, 1
_GROUPS = ("fibre", "fibre reversal", "fibre compression", "notch", "residual strength", "fibre creep")


class FibreFailure(DamageStage):
    """The field is the share of the fibres' life that is spent. The stiffness holds until it reaches 1.

    Under the residual-strength rule it is the strength that is lost over the loss at which the peak load breaks
    them, each to the rule's power, in tension or in compression. It never falls,
    so a milder block gives no life back.
    """

    field = "fibre_damage"
    constants = constants_of(*_GROUPS)

    def __init__(self, model: CrackableFabric) -> None:
        super().__init__(model)
        if not self.active:
            return
        ply, diagram = model.ply, model.chain.fibre_diagram(model.ply)
        self.strengths = np.array([ply["fibre_strength"], -ply["fibre_compressive_strength"]])
        # With an endless exponent any loss is as fatal as any other, which is Miner's rule.
        by_miner = model.chain.summation == "miner"
        self.exponent = np.inf if by_miner else ply.values.get("residual_strength_exponent", 1.0)
        notched = Notched(diagram, ply.values.get("notch_sensitivity", 0.0))
        self.plain = [Weakening(diagram, strength, self.exponent) for strength in self.strengths]
        self.notched = [Weakening(notched, strength, self.exponent) for strength in self.strengths]
        self.losses = () if by_miner else (StrengthLoss(self, TENSION), StrengthLoss(self, COMPRESSION))
        self.neighbours = _neighbours(model) & (ply.values.get("notch_sensitivity", 0.0) > 0)
        # Layers of one direction share their fibre stress.
        _, first, self.direction = np.unique(model.layer_angles, return_index=True, return_inverse=True)
        self.weights = np.ascontiguousarray(model.laminate.layer_stress[first, 0])

    @property
    def active(self) -> bool:
        return self.model.ply.has("fibre")

    @property
    def companions(self) -> tuple[DamageStage, ...]:
        return self.losses

    @property
    def notes(self) -> tuple[str, ...]:
        ply, notes = self.model.ply, []
        if self.losses and not ply.has("residual strength"):
            notes.append(f"{ply.name} has no residual_strength_exponent, so its strength is taken to fall linearly.")
        if not ply.has("notch") and _neighbours(self.model).any():
            notes.append(f"{ply.name} has no notch_sensitivity, so its fibres do not feel the cracks beside them.")
        return tuple(notes)

    @property
    def thresholds(self) -> Mapping[str, float | Floats]:
        return {"failure": 1.0}

    def _signals(self, plies: PlyConditions) -> Floats:
        return plies.strain_signals(self.weights).reshape(-1, plies.strain.shape[2])

    def by_layer(self, values: Floats) -> Floats:
        """(n, layers) from one value for each of the signals."""
        return values.reshape(len(self.weights), -1).T[:, self.direction]

    def peaks(self, plies: PlyConditions, loading: Loading) -> Floats:
        """(2, signals): the highest and the lowest fibre stress."""
        if (self, "peaks") not in plies.shared:
            plies.shared[self, "peaks"] = np.array(loading.extremes(self._signals(plies))[::-1])
        return plies.shared[self, "peaks"]

    def rate(self, plies: PlyConditions, loading: Loading) -> Floats:
        if self not in plies.shared:
            plies.shared[self] = self._rate(plies, loading)
        return plies.shared[self]

    def _rate(self, plies: PlyConditions, loading: Loading) -> Floats:
        ply, signals, peaks = self.model.ply, self._signals(plies), self.peaks(plies, loading)
        by_cycles = _spent(self.plain, loading, signals, peaks)
        rate = by_cycles.copy()
        if ply.has("fibre creep"):
            for strength, peak in zip(ply["fibre_creep_ratio"] * self.strengths, peaks, strict=True):
                rate += rupture_rate(
                    loading, signals / strength, peak / strength, ply["fibre_creep_exponent"], by_cycles
                )
        rate = self.by_layer(rate)

        closeness = plies.state.crack_density / self.model.saturation_density
        felt = -np.expm1(-(closeness[:, None] * self.neighbours).max(axis=2) / FELT_DENSITY)
        points, layers = np.nonzero(felt > 1e-9)
        if len(points):
            rows = self.direction[layers] * len(felt) + points
            beside_cracks = _spent(self.notched, loading, signals[rows], peaks[:, rows])
            rate[points, layers] += felt[points, layers] * np.maximum(beside_cracks - by_cycles[rows], 0.0)
        return rate

    def first_load(self, plies: PlyConditions, loading: Loading) -> Floats | None:
        effort = (self.peaks(plies, loading) / self.strengths[:, None]).max(axis=0)
        if effort.max() >= 1:
            # The most stressed fibres break first, and that ends the run.
            return self.by_layer((effort == effort.max()).astype(float))
        if not self.losses:
            return None
        spent = np.maximum(*(loss.clock(plies.state[loss.field]) / loss.fatal(plies, loading) for loss in self.losses))
        if not (spent > plies.state.fibre_damage + LEAST_JUMP).any():
            return None
        return spent / max(spent.max(), 1.0)

    def progress(self, values: Floats) -> Floats:
        return np.log1p(values)


def _spent(sides: Sequence[Weakening], loading: Loading, signals: Floats, peaks: Floats) -> Floats:
    """The share of life that cycles spend in a unit of time: no less than Miner's sum, and equal to it in a block.

    Judging the two strengths apart keeps a greater one from shortening any life.
    """
    rate = np.zeros(len(signals))
    for side, peak in zip(sides, peaks, strict=True):
        if len(rows := np.flatnonzero(peak / side.strength > 0)):
            rate[rows] += loading.damage_rate(signals[rows], side) / side.fatal(peak[rows])
    return rate


class StrengthLoss(DamageStage):
    """The share of one static strength that the fibres have lost: what they remember when the peak load changes."""

    recorded = False

    def __init__(self, fibres: FibreFailure, side: int) -> None:
        super().__init__(fibres.model)
        self.fibres, self.side = fibres, side
        self.field = ("tensile_strength_loss", "compressive_strength_loss")[side]

    def fatal(self, plies: PlyConditions, loading: Loading) -> Floats:
        """The clock (n, layers) at which the peak load breaks the fibres."""
        return self.fibres.by_layer(self.fibres.plain[self.side].fatal(self.fibres.peaks(plies, loading)[self.side]))

    def rate(self, plies: PlyConditions, loading: Loading) -> Floats:
        # A load weakens the side that it reaches most in full, and the other as far as it reaches that.
        reach = np.maximum(self.fibres.peaks(plies, loading) * [[1], [-1]], 0.0)
        share = self.fibres.by_layer(reach[self.side] / np.maximum(reach.max(axis=0), 1e-300))
        return share * self.fibres.rate(plies, loading) * self.fatal(plies, loading)

    def clock(self, values: Floats) -> Floats:
        return values ** (1 / self.fibres.exponent)

    def from_clock(self, clock: Floats) -> Floats:
        return np.minimum(clock, 1.0) ** self.fibres.exponent

    def progress(self, values: Floats) -> Floats:
        """The fibre damage moves with this field, and sets the step for both."""
        return np.zeros(values.shape)


def _neighbours(model: CrackableFabric) -> Bools:
    """(layers, layers): whose cracks each layer's fibres feel. A fabric's curves already hold those of its backing."""
    order = np.arange(len(model.layer_angles))
    beside = np.abs(order[:, None] - order) == 1
    if model.fabric.has_backing_layer:
        beside[:, -1] = False
    return beside
