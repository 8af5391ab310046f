"""Modulus against cycles of another biax: calibrated at one stress, predicted at three."""

from __future__ import annotations

import numpy as np

from multiscale.coupon.calibration import Calibration, calibrate
from multiscale.coupon.series import CouponSeries
from multiscale.damage.bundled import bundled_ply
from multiscale.damage.cracking import FIRST_CRACK_DENSITY, REFERENCE_DENSITY
from multiscale.damage.fabric import Fabric
from multiscale.damage.model import FabricModel
from multiscale.damage.ply import FatiguePly
from multiscale.report.figures.calibration import calibration_figure
from validation.damage.coupon_data import MPA, load
from validation.damage.glass_epoxy import BIAX, fit_static_shear
from validation.harness import Case, Row

# MPa. Of the stresses with three readings, the one between the others.
FITTED_STRESS = 63.6


def starting_ply() -> FatiguePly:
    """`glass-epoxy` with what OptiDAT knows of this material without its stiffness readings."""
    data, glass = load("optidat_biax_stiffness"), bundled_ply("glass-epoxy")
    median = {key: entry["median"] for key, entry in data["ply_constants"].items() if isinstance(entry, dict)}
    ply = glass.with_constants(
        E1=median["E1_GPa"] * 1e9,
        E2=median["E2_GPa"] * 1e9,
        G12=median["G12_GPa_from_pm45"] * 1e9,
        nu12=median["nu12"],
        thickness=0.381e-3,
        transverse_strength=median["Yt_MPa"]
        * MPA
        * (REFERENCE_DENSITY / FIRST_CRACK_DENSITY) ** (1 / glass["weibull_modulus"]),
        shear_exponent=data["life_to_failure"]["+-45"][1],
    )
    return ply.with_constants(shear_strength=fit_static_shear(FabricModel(Fabric(BIAX, ply))))


def fitted_at(ply: FatiguePly, stress: float) -> Calibration:
    points = np.array(load("optidat_biax_stiffness")["points"])
    series = [
        CouponSeries(
            BIAX,
            [level * MPA, 0, 0],
            [0.1 * level * MPA, 0, 0],
            *points[points[:, 0] == level][:, [1, 3]].T,
            fit=level == stress,
            name=f"{level:g} MPa",
        )
        for level in np.unique(points[:, 0]).tolist()
    ]
    return calibrate(ply, series)


def predicted_rms(result: Calibration) -> float:
    errors = np.concatenate([c.modelled - c.series.values for c in result.comparisons if not c.series.fit])
    return float(np.sqrt(np.mean(errors**2)))


def run() -> Case:
    ply = starting_ply()
    result = fitted_at(ply, FITTED_STRESS)
    rms = predicted_rms(result)
    rows = [Row("r.m.s. over the other three stresses", 0.0, rms, rms, 0.05, "predicted")]
    for comparison in result.comparisons:
        series, role = comparison.series, "fitted" if comparison.series.fit else "predicted"
        for cycles, measured, found in zip(series.cycles, series.values, comparison.modelled, strict=True):
            rows.append(Row(f"{series.label}, {cycles:g} cycles", measured, found, found - measured, None, role))
    for stress in (48.5, 78.3):
        other = predicted_rms(fitted_at(ply, stress))
        rows.append(Row(f"r.m.s. if fitted at {stress:g} MPa instead", 0.0, other, other, None, "predicted"))
    other = predicted_rms(
        fitted_at(ply.with_constants(shear_exponent=bundled_ply("glass-epoxy")["shear_exponent"]), FITTED_STRESS)
    )
    rows.append(Row("r.m.s. with the S-N exponent of `glass-epoxy`", 0.0, other, other, None, "predicted"))
    return Case(
        "Modulus of OptiDAT biax against cycles",
        "Nijssen, R.P.L., 'OptiDAT - fatigue of wind turbine materials database', regular updates via www.kc-wmc.nl: "
        "group means of 8 to 13 coupons of [45/-45]5 at R = 0.1, whose ratios scatter by 0.03 to 0.08.",
        f"Ex over its intact value, of a `{BIAX}` coupon. `calibrate` fits the shear fatigue strength and the life "
        f"shape at {FITTED_STRESS} MPa. One stress cannot fix a slope, so the S-N exponent is that of this material's "
        "lives to failure; its elastic constants and static strengths are its own too. Errors are differences.",
        rows,
        "The miss comes mostly from two points. The readings were taken at about 20, 50 and 80 % of each stress's "
        "life, and the model gives nearly one curve against that fraction, with a few static cracks added at 78.3 MPa. "
        "The coupons at 78.3 MPa lose less than those at 63.6 MPa, and those at 48.5 MPa lose nothing between 50 and "
        "80 %. Both gaps are about as large as the scatter between coupons.\n\n"
        "The last row shows that the S-N exponent does not carry over between materials: calibrate at two stresses or "
        "more, or give the exponent.",
        calibration_figure(result),
    )
