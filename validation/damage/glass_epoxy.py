"""Derive the bundled ply `glass-epoxy` from published coupons. Running this module rewrites its file."""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy.optimize import brentq, least_squares
from scipy.stats import weibull_min

from multiscale.damage.cracking import FIRST_CRACK_DENSITY, REFERENCE_DENSITY
from multiscale.damage.fabric import Fabric
from multiscale.damage.model import FabricModel
from multiscale.damage.ply import REFERENCE_LIFE, FatiguePly, Origin
from validation.damage.coupon_data import MPA, held_at, load, log_life, with_ply

BIAX = "[45/-45]s"
FITTED_RATIOS = (0.1, -1)
SNL = "SNL/MSU/DOE database v29.0"
# Castro, PhD thesis, paper 1, table 3, OptiDAT UD: log10 strain amplitude = logK - m log10 N, as R: (logK, m).
UD_STRAIN_LIFE = {-1: (-1.64, 0.09), 0.1: (-1.76, 0.11), 10: (-2.26, 0.01)}

Entries = dict[str, tuple[float, str, str]]


def build(name: str, entries: Entries) -> FatiguePly:
    values = {key: value for key, (value, *_) in entries.items()}
    return FatiguePly(name, values, {key: Origin(basis, source) for key, (_, basis, source) in entries.items()})


def goodman_ratio(fatigue_strength: float, strength: float) -> float:
    """The amplitude at R = -1 over the peak at R = 0.1, on the line from the strength through that cycle."""
    return 0.45 / (1 - 0.55 * fatigue_strength / strength)


def biax_lives(ratio: float) -> tuple[np.ndarray, np.ndarray]:
    """Peak stress and cycles to 25 % modulus loss, of the coupons that got there before their test ended."""
    table = load("snl_biax_modulus_loss")["by_name"]
    peak = np.maximum(np.abs(table["max_stress"]), np.abs(table["min_stress"])) * MPA
    life = np.array(table["cycles_to_25pct_modulus_loss"], dtype=float)
    kept = (np.array(table["R"]) == ratio) & (life < table["cycles_run"])
    return peak[kept], life[kept]


def elastic() -> Entries:
    constants = load("snl_first_crack")["ply_constants"]
    source = f"{SNL}, sheet '3D Tests', E-LT-5500 / RIMR 135: mean"
    coupons = load("snl_biax_modulus_loss")["by_name"]
    plies = [2 * int(layup.split(")")[1]) for layup in coupons["layup"]]
    thickness = float(np.median(np.divide(coupons["thickness"], plies))) * 1e-3
    return {
        **{key: (constants[f"{key}_GPa"] * 1e9, "measured", source) for key in ("E1", "E2", "G12")},
        **{key: (constants[key], "measured", source) for key in ("nu12", "nu23")},
        "thickness": (thickness, "measured", f"{SNL}, DB810 biax coupons: median thickness of one ply"),
    }


def transverse() -> Entries:
    first_cracks = load("snl_first_crack")["by_name"]["first_crack_stress"]
    modulus, _, scale = weibull_min.fit(first_cracks, floc=0)
    strength = scale * MPA * (REFERENCE_DENSITY / FIRST_CRACK_DENSITY) ** (1 / modulus)
    table = load("snl_transverse_sn")["by_name"]
    cyclic = [ratio != "static" for ratio in table["R"]]
    slope, intercept = np.polyfit(np.log(table["max_stress"])[cyclic], np.log(table["cycles"])[cyclic], 1)
    fatigue = float(np.exp((np.log(REFERENCE_LIFE) - intercept) / slope)) * MPA
    weibull = f"{SNL}: Weibull fit of {len(first_cracks)} transverse first-crack stresses"
    curve = f"{SNL}: {sum(cyclic)} lives of [90]4 at R = 0.1, with failure taken as 1 crack/mm"
    return {
        "transverse_strength": (strength, "fitted", f"{weibull}, with a first crack taken as 10 per metre"),
        "weibull_modulus": (modulus, "fitted", weibull),
        "transverse_fatigue_strength": (fatigue, "fitted", curve),
        "transverse_exponent": (-slope, "fitted", curve),
        "transverse_reversed_ratio": (goodman_ratio(fatigue, strength), "assumed", "Goodman's line through R = 0.1"),
        "life_shape": (
            modulus / -slope,
            "assumed",
            "sites rank alike in strength and life: Weibull modulus / exponent",
        ),
    }


def toughness() -> Entries:
    table = load("snl_toughness")["by_name"]
    rows = list(zip(table["coupon"], table["GI"], table["GII"], strict=True))
    opening = [gi for coupon, gi, _ in rows if coupon.startswith("DCB")]
    sliding = [gii for coupon, _, gii in rows if coupon.startswith("ENF")]
    source = f"{SNL}, D155 / Prime 20 at 35 % fibre: mean of"
    return {
        "opening_toughness": (float(np.mean(opening)), "measured", f"{source} {len(opening)} DCB tests"),
        "delamination_toughness": (float(np.mean(sliding)), "measured", f"{source} {len(sliding)} ENF tests"),
        "delamination_coefficient": (1e-3, "assumed", "1 mm a cycle when the range reaches the toughness; no data"),
        "delamination_exponent": (5.0, "assumed", "gives a slope of 10 in stress, as for the fibres; no data"),
    }


def fibres(modulus: float) -> Entries:
    optidat = load("optidat_biax_stiffness")["ply_constants"]
    failure_strain = optidat["Xt_MPa"]["median"] * MPA / (optidat["E1_GPa"]["median"] * 1e9)
    amplitude = {ratio: 10**log_k * REFERENCE_LIFE**-m for ratio, (log_k, m) in UD_STRAIN_LIFE.items()}
    curves = "OptiDAT UD strain-life curves (Castro, PhD thesis, paper 1, table 3)"
    return {
        "fibre_strength": (failure_strain * modulus, "measured", "OptiDAT UD: median strength over modulus, times E1"),
        "fibre_compressive_strength": (
            10 ** UD_STRAIN_LIFE[10][0] / 0.45 * modulus,
            "fitted",
            f"{curves}: peak strain at R = 10 and one cycle, times E1",
        ),
        "fibre_fatigue_strength": (amplitude[0.1] / 0.45 * modulus, "fitted", f"{curves}: R = 0.1, times E1"),
        "fibre_reversed_ratio": (0.45 * amplitude[-1] / amplitude[0.1], "fitted", f"{curves}: R = -1 and 0.1"),
        "fibre_exponent": (2 / (UD_STRAIN_LIFE[-1][1] + UD_STRAIN_LIFE[0.1][1]), "fitted", f"{curves}: mean slope"),
    }


def sliding_bound(ply: FatiguePly) -> float:
    """The sliding toughness at which one inner ply of a biax has just the energy to crack at its shear strength."""
    model = FabricModel(Fabric("[45/-45]3s", ply))
    energy = model.cracked.crack_energy(np.zeros((1, len(model.layer_angles))))[0, :, 1, 1].min()
    first = (FIRST_CRACK_DENSITY / REFERENCE_DENSITY) ** (1 / ply["weibull_modulus"])
    return float(energy * (first * ply["shear_strength"]) ** 2)


def fit_static_shear(model: FabricModel) -> float:
    measured = load("optidat_biax_stiffness")["ply_constants"]["pm45_strength_MPa"]["median"] * MPA

    def holds(strength: float) -> float:
        return (
            -1.0
            if held_at(with_ply(model, model.ply.with_constants(shear_strength=strength)), measured).failure
            else 1.0
        )

    return float(brentq(holds, 20 * MPA, 100 * MPA, rtol=1e-3))


def fit_shear_curves(model: FabricModel) -> dict[str, float]:
    """Least squares in log life, over every coupon at the fitted R-ratios."""
    names = ("shear_fatigue_strength", "shear_reversed_ratio", "shear_exponent")
    start = np.array([model.ply[name] for name in names])

    def residuals(change: np.ndarray) -> np.ndarray:
        trial = with_ply(model, model.ply.with_constants(**dict(zip(names, start * np.exp(change - 1), strict=True))))
        life = cache(lambda peak, ratio: log_life(trial, peak, ratio))
        return np.array(
            [life(s, ratio) - np.log10(n) for ratio in FITTED_RATIOS for s, n in zip(*biax_lives(ratio), strict=True)]
        )

    fit = least_squares(residuals, np.ones(3), diff_step=5e-3, xtol=1e-3, ftol=1e-4)
    return dict(zip(names, (start * np.exp(fit.x - 1)).tolist(), strict=True))


def derive() -> FatiguePly:
    entries = elastic() | transverse() | toughness()
    entries |= fibres(entries["E1"][0])
    curves = f"{SNL}: cycles to 25 % modulus loss of DB810 biax at R = 0.1 and -1, modelled as {BIAX}"
    bound = "the most at which one biax ply cracks at its shear strength; the ENF toughness would forbid those cracks"
    # The shear values here only start the fits below.
    entries |= {
        "friction": (0.3, "assumed", "slope of the sliding plane; no data"),
        "sliding_toughness": (1e-3, "assumed", bound),
        "shear_strength": (50 * MPA, "fitted", f"OptiDAT: {BIAX} runs away at the median static strength of biax"),
        "shear_fatigue_strength": (25 * MPA, "fitted", curves),
        "shear_reversed_ratio": (0.6, "fitted", curves),
        "shear_exponent": (15.0, "fitted", curves),
    }

    def settled(ply: FatiguePly, values: dict[str, float]) -> FatiguePly:
        return FatiguePly(ply.name, {**ply.values, **values}, ply.origins)

    ply = build("glass-epoxy", entries)
    model = FabricModel(Fabric(BIAX, ply))
    ply = settled(ply, {"shear_strength": fit_static_shear(model)})
    ply = settled(ply, {"sliding_toughness": sliding_bound(ply)})
    return settled(ply, fit_shear_curves(with_ply(model, ply)))


def write(ply: FatiguePly, script: str) -> None:
    from multiscale.damage.bundled import BUNDLED_FOLDER
    from multiscale.inputs.ply import write_ply

    write_ply(ply, BUNDLED_FOLDER / f"{ply.name}.yaml", f"Written by `python -m validation.damage.{script}`.")


if __name__ == "__main__":
    write(derive(), "glass_epoxy")
