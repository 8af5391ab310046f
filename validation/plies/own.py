"""Own plies: each is fitted to one material's plain coupons, and borrows the rest from `glass-epoxy`."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

from multiscale import Laminate, LifeSeries, StaticStrength, bundled_ply, calibrate, engineering_constants, life
from multiscale.damage.constants import REFERENCE_LIFE, REFERENCE_TIME
from multiscale.damage.curves import curve_constants
from multiscale.damage.ply import FatiguePly, Origin
from validation.plies import measured
from validation.plies.measured import BIAX, QQ1_ACROSS, snl, snl_static, upwind
from validation.plies.start import borrowed, dd16_exponent

QQ1, QQ1_LISTED_ALONG, QQ1_LISTED_ACROSS = "MD-QQ1-EP2-S", "[(±45)/(0)2]S", "[(±45)/(90)2]S"
# The UD, the biax and the laminates of each family.
FAMILIES = {
    "PPG": ("UNI-PPG1200-EP1", "DB-BIAX-DH3-EP1", "MD-PPG1200-EP1", "MD-TT5-EP1-P"),
    "ELT": ("UNI-ELT5500-EP1", "DB-BIAX-SWA-EP1", "MD-TT1A-EP1-V", "MD-TT1AH-EP1-V"),
}
DD16_FREQUENCY = 10.0  # Hz, at which its creep curve counts cycles
Tests = list[LifeSeries | StaticStrength]


def _start(name: str, **elastic: float) -> FatiguePly:
    return borrowed(bundled_ply("glass-epoxy"), name).with_constants(**elastic)


def family_laminates(family: str) -> list[LifeSeries]:
    return [snl(name, 0.1, measured.SNL_LAYUPS[name]) for name in FAMILIES[family][2:]]


def notch_sensitivity(lender: FatiguePly) -> tuple[Origin, dict[str, float]]:
    """From the two laminates of the PPG family, with their own ply."""
    tests = [replace(one, constants=["notch_sensitivity"]) for one in family_laminates("PPG")]
    ply = calibrate(snl_family("PPG", lender), tests).ply
    return ply.origins["notch_sensitivity"], {"notch_sensitivity": ply["notch_sensitivity"]}


@cache
def snl_family(family: str, lender: FatiguePly | None = None) -> FatiguePly:
    ud, biax, *_ = FAMILIES[family]
    ply = borrowed(lender or bundled_ply("glass-epoxy"), family).with_constants(E1=measured.snl_modulus(ud, "[0]2"))
    # A biax's modulus is nearly in proportion to G12.
    for _ in range(3):
        modulus = float(engineering_constants(Laminate.from_layup(BIAX, ply.elastic).stiffness).Ex)
        ply = ply.with_constants(G12=ply["G12"] * measured.snl_modulus(biax) / modulus)
    tests: Tests = [snl_static(ud, 1, "[0]", "[0]2"), snl(ud, 0.1, "[0]", "[0]2")]
    return calibrate(ply, [*tests, snl_static(biax, 1, BIAX), snl(biax, 0.1, BIAX)]).ply


def upwind_tests() -> Tests:
    strengths = [replace(measured.upwind_static(sign), modulus=None) for sign in (1, -1)]
    return [*strengths, *(upwind(ratio) for ratio in (0.1, -1, 10)), upwind(1, kind="CRT")]


@cache
def upwind_ud() -> FatiguePly:
    return calibrate(_start("UpWind UD", E1=measured.upwind_static(1).modulus), upwind_tests()).ply


def qq1_tests() -> Tests:
    return [
        *(snl_static(QQ1, sign, QQ1_ACROSS, QQ1_LISTED_ACROSS) for sign in (1, -1)),
        *(snl(QQ1, ratio, QQ1_ACROSS, QQ1_LISTED_ACROSS) for ratio in (0.1, -1, 10)),
    ]


@cache
def qq1_across() -> FatiguePly:
    """Its 45-degree plies are of the same fabric as SNL's SWA biax, which gives them their shear curves."""
    biax = FAMILIES["ELT"][1]
    shear = [snl_static(biax, 1, BIAX), *(snl(biax, ratio, BIAX) for ratio in (0.1, -1, 10))]
    return calibrate(calibrate(_start("QQ1"), shear).ply, qq1_tests()).ply


def dd16(ratios: tuple[float, ...] | None = None) -> FatiguePly:
    """The laminate as a 0-degree ply, with its published power laws at these R-ratios or at all thirteen."""
    material = life.bundled_material("dd16-power-law")
    elastic = bundled_ply("glass-epoxy").without("fibre").constants()
    values = {"fibre_strength": material.tension, "fibre_compressive_strength": material.compression}
    for ray in sorted(material.rays, key=lambda ray: ray.ratio != 0.1):
        if ratios is None or ray.ratio in ratios:
            stress = ray.peak(REFERENCE_TIME * DD16_FREQUENCY if ray.ratio == 1 else REFERENCE_LIFE)
            values |= curve_constants(values, "fibre", ray.ratio, float(stress), ray.curve.exponent)
    exponent = dd16_exponent("dd16-power-law", "piecewise-cubic")
    return FatiguePly("DD16", elastic | values | {"residual_strength_exponent": exponent})
