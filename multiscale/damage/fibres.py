"""Stage 3: the fibres of any ply use up their life, under the strain as cracks and delamination have raised it."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from multiscale.arrays import Floats
from multiscale.damage.fabric import CrackableFabric
from multiscale.damage.loading import Loading
from multiscale.damage.ply import constants_of
from multiscale.damage.stage import DamageStage, PlyConditions


class FibreFailure(DamageStage):
    """The field is Miner's sum on the stress along the fibres. The stiffness holds until it reaches 1."""

    field = "fibre_damage"
    constants = constants_of("fibre")

    def __init__(self, model: CrackableFabric) -> None:
        super().__init__(model)
        if self.active:
            self.diagram = model.chain.fibre_diagram(model.ply)
            # Layers of one direction share their fibre stress.
            _, first, self.direction = np.unique(model.layer_angles, return_index=True, return_inverse=True)
            self.weights = np.ascontiguousarray(model.laminate.layer_stress[first, 0])

    @property
    def active(self) -> bool:
        return self.model.ply.has("fibre")

    @property
    def thresholds(self) -> Mapping[str, float | Floats]:
        return {"failure": 1.0}

    def _signals(self, plies: PlyConditions) -> Floats:
        return plies.strain_signals(self.weights).reshape(-1, plies.strain.shape[2])

    def _by_layer(self, values: Floats) -> Floats:
        return values.reshape(len(self.weights), -1).T[:, self.direction]

    def rate(self, plies: PlyConditions, loading: Loading) -> Floats:
        return self._by_layer(loading.damage_rate(self._signals(plies), self.diagram))

    def first_load(self, plies: PlyConditions, loading: Loading) -> Floats | None:
        low, high = loading.extremes(self._signals(plies))
        effort = np.maximum(
            high / self.model.ply["fibre_strength"], -low / self.model.ply["fibre_compressive_strength"]
        )
        if effort.max() < 1:
            return None
        # The most stressed fibres break first, and that ends the run.
        return self._by_layer((effort == effort.max()).astype(float))

    def progress(self, values: Floats) -> Floats:
        return np.log1p(values)
