"""Add a damage stage: resin that softens as it is worked in shear. The law and its constants are made up."""

import numpy as np

from multiscale import DEFAULT_STAGES, CouponBlock, DamageStage, Fabric, FabricModel, bundled_ply, run_coupon


class ShearCurve:
    """Any object with this method is a constant life diagram."""

    def life(self, amplitude, mean):
        return (90e6 / (np.abs(amplitude) + np.abs(mean) + 1e3)) ** 8


class ResinSoftening(DamageStage):
    field = "resin_wear"
    diagram = ShearCurve()

    @property
    def thresholds(self):
        return {"resin_worn": 1.0}

    def rate(self, plies, loading):
        shear = plies.midway_stress[:, :, 2]  # (points, layers, loads)
        return loading.damage_rate(shear.reshape(-1, shear.shape[-1]), self.diagram).reshape(shear.shape[:2])

    def progress(self, values):
        return np.log1p(values)

    def soften(self, stiffness, state):
        worn = -np.expm1(-state[self.field]) @ self.model.laminate.layer_fractions
        return stiffness * (1 - 0.05 * worn)[:, None, None]


triax = Fabric("[45/0_2/-45]s", bundled_ply("glass-epoxy"))
test = [CouponBlock(cycles=2e6, maximum=[100e6, 0, 0], minimum=[-100e6, 0, 0])]
plain = run_coupon(FabricModel(triax), test)
worn = run_coupon(FabricModel(triax, stages=(*DEFAULT_STAGES, ResinSoftening)), test)

print(
    f"Ex falls to {plain.Ex[-1] / plain.Ex[0]:.3f} of itself, and with the new stage to {worn.Ex[-1] / worn.Ex[0]:.3f}"
)
for event in worn.events:
    print(f"{event.kind} at {event.time:.3g} cycles in the {worn.layer_angles[event.layer]:g} degree ply")
