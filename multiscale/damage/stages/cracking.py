"""Stage 1: cracks start at sites of scattered strength and life, under the stress midway between earlier cracks."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from multiscale.arrays import Floats, Ints
from multiscale.damage.constants import constants_of
from multiscale.damage.fabric import CrackableFabric
from multiscale.damage.loading import Loading
from multiscale.damage.modes import Sliding, Tunnelling
from multiscale.damage.ply import FatiguePly
from multiscale.damage.stage import DamageStage, PlyConditions
from multiscale.damage.stages.creep import Creep, rupture_rate
from multiscale.damage.stages.crushing import Crushing
from multiscale.damage.stages.cure import plane_preloads
from multiscale.errors import InputError
from multiscale.life.protocols import Diagram

# 1/m. A ply's strengths and S-N curves are those at which an unshielded ply would reach this density.
REFERENCE_DENSITY = 1000.0
# 1/m: one crack in the gauge length of a coupon.
FIRST_CRACK_DENSITY = 10.0
# In saturation densities. Only a run-away gets here; the bound keeps its numbers finite.
DENSEST = 1e3
_GROUPS = ("cracking", "transverse reversal", "shear reversal", "crushing", "tunnelling", "matrix creep", "cure")


def crack_planes(ply: FatiguePly) -> Floats:
    """Weights (3, 3) on (s11, s22, s12): opening, and sliding in each sense, helped by tension across the plane."""
    return np.array([[0.0, 1.0, 0.0], [0.0, ply["friction"], 1.0], [0.0, ply["friction"], -1.0]])


class Cracking(DamageStage):
    """The clock is the sum D of crack initiation, by cycles and by time; the density is REFERENCE_DENSITY D^life_shape.

    Arrays (3, layers) hold one value for each of the `crack_planes` in each layer.
    """

    field = "crack_density"
    unit = "1/m"
    constants = constants_of(*_GROUPS, "matrix failure")

    def __init__(self, model: CrackableFabric) -> None:
        super().__init__(model)
        if not self.active:
            return
        ply, layers = model.ply, len(model.layer_angles)
        self.shape, self.modulus = ply["life_shape"], ply["weibull_modulus"]
        self.idle_effort = 1e-12 ** (1 / self.modulus)
        self.saturation = model.saturation_density
        self.planes = np.repeat(crack_planes(ply)[:, None], layers, axis=1)
        self.preloads = plane_preloads(model.laminate, ply, crack_planes(ply))
        self.tunnelling = _tunnelling_strengths(model)
        thick = np.array([[ply["transverse_strength"]], [ply["shear_strength"]], [ply["shear_strength"]]])
        self.strengths = np.maximum(thick, self.tunnelling)
        self.creep_strengths = ply.values.get("matrix_creep_ratio", 1.0) * self.strengths - self.preloads
        if self.creep_strengths.min() <= 0:
            raise InputError(
                f"{ply.name}: its curing stress of {self.preloads.max() / 1e6:.3g} MPa would crack "
                f"{model.fabric.layup} without any load; check cure_cooling and the expansions"
            )
        self.crushing = Crushing(ply, model.chain.crushing_diagram(ply)) if ply.has("crushing") else None
        self.on_planes = model.chain.criterion == "critical-plane"
        if self.on_planes:
            self.fatigue_weights, diagrams = self.planes, self._plane_diagrams()
        else:
            projections = model.chain.criterion_projections(ply)
            self.fatigue_weights = np.repeat([[each.weights] for each in projections], layers, axis=1)
            diagrams = [each.diagram for each in projections for _ in range(layers)]
        # The signals and layers that share a diagram go to the loading in one call.
        keys = np.array([id(diagram) for diagram in diagrams]).reshape(-1, layers)
        distinct = {id(diagram): diagram for diagram in diagrams}
        self.batches: list[tuple[tuple[Ints, ...], Diagram]] = [
            (np.nonzero(keys == key), diagram) for key, diagram in distinct.items()
        ]

    def _plane_diagrams(self) -> list[Diagram]:
        """Plane after plane, one for each layer. Those that are alike are one object."""
        chain, ply = self.model.chain, self.model.ply
        opening, shear = chain.opening_diagram(ply), chain.mode_diagram(ply, "shear")

        def build(opens: bool, preload: float, tunnelling: float) -> Diagram:
            diagram: Diagram = replace(opening, preload=preload) if opens else Sliding(shear, preload)
            return Tunnelling(diagram, tunnelling - preload, not opens) if tunnelling > max(preload, 0.0) else diagram

        keys = [
            (plane == 0, float(self.preloads[plane, layer]), float(self.tunnelling[plane, layer]))
            for plane, layer in np.ndindex(self.preloads.shape)
        ]
        built = {key: build(*key) for key in set(keys)}
        return [built[key] for key in keys]

    @property
    def active(self) -> bool:
        return self.model.ply.has("cracking")

    @property
    def companions(self) -> tuple[DamageStage, ...]:
        return (Creep(self.model),)

    @property
    def notes(self) -> tuple[str, ...]:
        notes = []
        if not self.model.ply.has("crushing"):
            notes.append(f"{self.model.ply.name} has no transverse compressive strength, so nothing crushes it.")
        if not self.on_planes and (self.preloads.any() or self.tunnelling.any()):
            notes.append("Under this criterion, curing stress and thin plies change static cracks, but not fatigue.")
        return tuple(notes)

    @property
    def thresholds(self) -> Mapping[str, float | Floats]:
        # A layer that nothing bridges saturates with its first crack.
        return {"first_crack": np.minimum(FIRST_CRACK_DENSITY, self.saturation), "saturation": self.saturation}

    def _extremes(self, plies: PlyConditions, loading: Loading) -> tuple[Floats, Floats]:
        """The lowest and highest stress on each plane, (3, n, layers) each."""
        if self not in plies.shared:
            signals = plies.midway_signals(self.planes)
            ends = loading.extremes(signals.reshape(-1, signals.shape[2]))
            plies.shared[self] = tuple(end.reshape(3, *plies.state.crack_density.shape) for end in ends)
        return plies.shared[self]

    def rate(self, plies: PlyConditions, loading: Loading) -> Floats:
        shape, loads = plies.state.crack_density.shape, plies.strain.shape[2]
        signals = plies.midway_signals(self.fatigue_weights).reshape(-1, *shape, loads)
        rates = np.empty(signals.shape[:3])
        for (signal, layer), diagram in self.batches:
            rate = loading.damage_rate(signals[signal, :, layer].reshape(-1, loads), diagram)
            rates[signal, :, layer] = rate.reshape(len(signal), -1)
        by_cycles = rates.max(axis=0)
        if self.crushing is not None:
            by_cycles = np.maximum(by_cycles, self.crushing.rate(plies, loading, *self._extremes(plies, loading)))
        if not self.model.ply.has("matrix creep"):
            return by_cycles
        scale = 1 / self.creep_strengths[:, None]
        by_time = rupture_rate(
            loading,
            (plies.midway_signals(self.planes).reshape(3, *shape, loads) * scale[..., None]).reshape(-1, loads),
            (self._extremes(plies, loading)[1] * scale).ravel(),
            self.model.ply["matrix_creep_exponent"],
            beside=np.tile(by_cycles.ravel(), 3),
        )
        return by_cycles + by_time.reshape(3, *shape).max(axis=0)

    def first_load(self, plies: PlyConditions, loading: Loading) -> Floats:
        density = plies.state.crack_density
        low, high = self._extremes(plies, loading)
        effort = ((high + self.preloads[:, None]) / self.strengths[:, None]).max(axis=0)
        if self.crushing is not None:
            effort = np.maximum(effort, self.crushing.effort(plies, loading, low, high))
        if effort.max() < self.idle_effort:
            return density
        # The few sites that the cure alone would crack are left out, so that no load does no damage.
        unloaded = np.maximum((self.preloads / self.strengths).max(axis=0), 0.0) ** self.modulus
        target = REFERENCE_DENSITY * (np.clip(effort, 0.0, 100.0) ** self.modulus - unloaded * (1 + 1e-9))
        short = target > density
        if not short.any():
            return density
        # A Newton step on log density. Its slope is an upper estimate of the shielding, so it stays below the root.
        target, scale = target[short], self.saturation[np.nonzero(short)[1]]
        start = np.maximum(density[short], np.minimum(target, 0.05 * scale))
        closeness = np.minimum(1.5 * start / scale, 1.0) ** 2
        step = np.minimum(np.log(target / start) / (1 + 2 * self.modulus * closeness), 0.4)
        density = density.copy()
        density[short] = np.minimum(start * np.exp(step), DENSEST * scale)
        return density

    def clock(self, values: Floats) -> Floats:
        return (values / REFERENCE_DENSITY) ** (1 / self.shape)

    def from_clock(self, clock: Floats) -> Floats:
        return np.minimum(REFERENCE_DENSITY * clock**self.shape, DENSEST * self.saturation)

    def progress(self, values: Floats) -> Floats:
        return np.log1p(values * (3 / self.saturation))


def _tunnelling_strengths(model: CrackableFabric) -> Floats:
    """The strengths (3, layers) with which a layer's first crack would have just the energy to tunnel.

    The energy of a new crack falls no faster than the square of the midway stress, so later cracks have enough too.
    """
    ply, layers = model.ply, len(model.layer_angles)
    if not ply.has("tunnelling"):
        return np.zeros((3, layers))
    first = (FIRST_CRACK_DENSITY / REFERENCE_DENSITY) ** (1 / ply["weibull_modulus"])
    energy = np.diagonal(model.cracked.crack_energy(np.zeros((1, layers)))[0], axis1=1, axis2=2)
    strengths = np.sqrt([ply["opening_toughness"], ply["sliding_toughness"]] / energy).T[[0, 1, 1]] / first
    # Rounded to a kilopascal, so that mirrored layers get the very same number.
    return np.round(strengths, -3)
