"""Cycles to 25 % modulus loss of blade biax, at R-ratios that `glass-epoxy` was and was not fitted on."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import brentq

from multiscale.damage.bundled import bundled_ply
from multiscale.damage.fabric import Fabric
from multiscale.damage.model import FabricModel
from validation.damage.coupon_data import MPA, load, log_life
from validation.damage.glass_epoxy import BIAX, FITTED_RATIOS, biax_lives
from validation.harness import Case, Row

LOG_CYCLES = 5.0
JUDGED = (0.1, -1, -2, 0.5)
CREEPING = (0.9, 1.1)


def regressed_stress(peak: np.ndarray, life: np.ndarray) -> float:
    slope, intercept = np.polyfit(np.log10(peak), np.log10(life), 1)
    return float(10 ** ((LOG_CYCLES - intercept) / slope))


def modelled_stress(model: FabricModel, ratio: float) -> float:
    return float(brentq(lambda peak: log_life(model, peak, ratio) - LOG_CYCLES, 20 * MPA, 200 * MPA, rtol=1e-3))


def compression_lives() -> tuple[np.ndarray, np.ndarray]:
    """The R = 10 coupons whose threshold is the end of their test."""
    table = load("snl_biax_modulus_loss")["by_name"]
    life = np.array(table["cycles_run"])
    kept = (np.array(table["R"]) == 10) & (life == table["cycles_to_25pct_modulus_loss"])
    return -np.array(table["min_stress"])[kept] * MPA, life[kept]


def run() -> Case:
    ply = bundled_ply("glass-epoxy")
    model, thick = FabricModel(Fabric(BIAX, ply)), FabricModel(Fabric("[45/-45]3s", ply))
    figure = Figure(figsize=(11, 4.4), layout="constrained")
    left, right = figure.subplots(1, 2)
    rows = []
    for colour, ratio in enumerate((*JUDGED, 10, *CREEPING)):
        peak, life = compression_lives() if ratio == 10 else biax_lives(ratio)
        role = "fitted" if ratio in FITTED_RATIOS else "predicted"
        measured, found = regressed_stress(peak, life), modelled_stress(model, ratio)
        tolerance = 0.25 if ratio in JUDGED else None
        rows.append(
            Row(
                f"R = {ratio:g}, {len(life)} coupons",
                measured / MPA,
                found / MPA,
                found / measured - 1,
                tolerance,
                role,
            )
        )
        if ratio in (-2, 0.5):
            other = modelled_stress(thick, ratio)
            rows.append(
                Row(f"R = {ratio:g}, as [45/-45]3s", measured / MPA, other / MPA, other / measured - 1, 0.25, role)
            )
        ax, style = (left if ratio in JUDGED else right), {"color": f"C{colour}"}
        levels = np.geomspace(0.75 * found, 1.55 * found, 12)
        lives = np.array([10 ** log_life(model, level, ratio) for level in levels])
        ax.plot(lives, levels / MPA, "-" if role == "fitted" else "--", **style)
        ax.plot(
            life,
            peak / MPA,
            "o",
            ms=4,
            mfc=None if role == "fitted" else "none",
            label=f"R = {ratio:g}, {role}",
            **style,
        )
    for ax in (left, right):
        ax.set(
            xscale="log", xlim=(3, 3e7), xlabel="cycles to 25 % modulus loss", ylabel="largest absolute stress (MPa)"
        )
        ax.grid(True, alpha=0.25)
        ax.legend(fontsize="small")
    return Case(
        "Blade biax at seven R-ratios",
        "SNL/MSU/DOE Composite Material Fatigue Database v29.0 (Montana State University), sheet 'Recent 100% +-45': "
        "PPG-Devold DB810 glass with RIMR 135 epoxy.",
        f"The largest absolute stress, in MPa, at which a `{BIAX}` coupon of `glass-epoxy` loses 25 % of its modulus "
        "in 1e5 cycles. The reference regresses log life on log stress, over the coupons that lost 25 % before their "
        "test ended. At R = 10 most coupons never did, and the end of their test stands for it. Errors are relative. "
        "Three constants were fitted on R = 0.1 and -1; the static shear strength comes from OptiDAT.",
        rows,
        "The model is **unsafe at R = 0.9 and 1.1**, by a factor of two to three in stress. Those coupons see almost "
        "no amplitude and appear to creep, and the model counts cycles, not time under load. A biax whose own plies "
        "carry a high steady stress needs a creep check beside it.\n\n"
        "No constant was fitted at R = -2, 0.5 or 10, but the form of the criterion (a mean shear counts in one sense "
        "only, and compression across the plane eases sliding) was chosen with these data known.",
        figure,
    )
