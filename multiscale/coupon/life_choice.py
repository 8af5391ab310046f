"""Which of a ply's constants a strength or a series of lives can fix."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from multiscale.coupon.lives import LifeSeries, StaticStrength, Test
from multiscale.coupon.models import CouponModels
from multiscale.damage.constants import curve_names
from multiscale.damage.model import FabricModel
from multiscale.damage.ply import FatiguePly
from multiscale.damage.run_away import RUN_AWAY_GROWTH, fibres_alone
from multiscale.damage.stages.cracking import crack_planes


def failure_mode(model: FabricModel, sign: float) -> str:
    """`fibre`, `transverse` or `shear`: what a coupon under stress of this sign along x fails by."""
    laminate, ply = model.laminate, model.ply
    compliance = np.linalg.inv(laminate.stiffness)
    if np.linalg.inv(fibres_alone(model))[0, 0] < RUN_AWAY_GROWTH * compliance[0, 0]:
        return "fibre"
    opening, *sliding = crack_planes(ply) @ (sign * laminate.layer_stress @ compliance[:, 0]).T
    crushing = ply.values.get("transverse_compressive_strength", 3 * ply["transverse_strength"])
    across = np.maximum(opening / ply["transverse_strength"], -opening / crushing)
    return "transverse" if across.max() > np.max(sliding) / ply["shear_strength"] else "shear"


def chosen_constants(tests: Sequence[Test], models: CouponModels, ply: FatiguePly) -> dict[Test, tuple[str, ...]]:
    """What each test can fix. The plainest coupon of a mode sets its curve, and the others what is left."""
    modes = {test: failure_mode(models.of(test, ply), test.sign) for test in tests}
    fabrics = {test: models.of(test, ply).fabric for test in tests}
    plain = {test: fabric.laminate.n_layers - fabric.has_backing_layer == 1 for test, fabric in fabrics.items()}

    def curve(test: Test) -> tuple[str, ...]:
        mode = modes[test]
        if isinstance(test, StaticStrength):
            return (f"{mode}_compressive_strength" if test.sign < 0 and mode != "shear" else f"{mode}_strength",)
        if test.constants is not None:
            return tuple(test.constants)
        if test.strain_growth is not None and mode == "shear":
            return "creep_stress", "creep_exponent"
        return curve_names(mode, test.ratio)

    def choice(test: Test) -> tuple[str, ...]:
        names = curve(test)
        if getattr(test, "constants", None) is not None or names[0] == "creep_stress":
            return names
        rivals = [other for other in tests if other is not test and curve(other) == names]
        cyclic = isinstance(test, LifeSeries) and test.ratio != 1
        if modes[test] == "fibre" and not plain[test] and any(map(plain.get, rivals)):
            return ("notch_sensitivity",) if cyclic and test.sign > 0 else ()
        if modes[test] == "shear" and test.sign < 0 and any(other.sign > 0 for other in rivals):
            return ("friction",) if cyclic else ()
        return names

    return {test: choice(test) for test in tests}
