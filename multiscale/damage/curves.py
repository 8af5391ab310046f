"""A ply's constants as S-N curves, one set for each mode."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from multiscale.damage.constants import REFERENCE_LIFE, curve_names, further_curve
from multiscale.damage.ply import FatiguePly
from multiscale.errors import InputError
from multiscale.life.curves import PowerLaw
from multiscale.life.diagrams.rays import Ray
from multiscale.life.material import FatigueMaterial


def curve_ratios(ply: FatiguePly, mode: str) -> list[float]:
    """The R-ratios at which the ply has a curve of this mode."""
    further = {curve[1] for name in ply.values if (curve := further_curve(name)) and curve[0] == mode}
    compressive = [10.0] if f"{mode}_compressive_fatigue_strength" in ply.values else []
    return [-1.0, 0.1, *compressive, *sorted(further)]


def _scales(values: Mapping[str, float], mode: str, ratio: float) -> tuple[float, float]:
    """What the two constants of a curve are shares of: the curve at R = 0.1 for R = -1, and the strength for creep."""
    needed = {-1.0: curve_names(mode, 0.1), 1.0: (f"{mode}_strength",)}.get(ratio, ())
    if missing := [name for name in needed if name not in values]:
        raise InputError(f"needs {' and '.join(missing)}" + (", or a curve at R = 0.1" if ratio < 0 else ""))
    level, slope, *_ = *(values[name] for name in needed), 1.0, 1.0
    return level, slope


def fatigue_strength(ply: FatiguePly, mode: str, ratio: float) -> tuple[float, float]:
    """The largest absolute stress at the reference life, and the exponent, of one of those curves."""
    (level, slope), scales = curve_names(mode, ratio), _scales(ply.values, mode, ratio)
    return scales[0] * ply[level], scales[1] * ply.values.get(slope, 1.0)


def curve_constants(
    values: Mapping[str, float], mode: str, ratio: float, strength: float, exponent: float
) -> dict[str, float]:
    """The constants that give such a curve to a ply with these `values`. At R = 1 its life is in seconds."""
    (level, slope), scales = curve_names(mode, ratio), _scales(values, mode, ratio)
    return {level: strength / scales[0], slope: exponent / scales[1]}


def _rays(ply: FatiguePly, mode: str, ratios: Iterable[float], mirrored: bool = False) -> list[Ray]:
    curves = {1 / ratio if mirrored else ratio: fatigue_strength(ply, mode, ratio) for ratio in ratios}
    return [Ray(ratio, PowerLaw(stress * REFERENCE_LIFE ** (1 / m), m)) for ratio, (stress, m) in curves.items()]


def mode_curves(ply: FatiguePly, mode: str) -> FatigueMaterial:
    """The curves and strengths of a `mode`: transverse, shear or fibre. That is its name.

    Transverse cycles that are wholly compressive belong to `crushing_curves`.
    """
    ratios = [ratio for ratio in curve_ratios(ply, mode) if mode == "fibre" or ratio < 1]
    strength = ply[f"{mode}_strength"]
    compression = ply["fibre_compressive_strength"] if mode == "fibre" else strength
    return FatigueMaterial(mode, _rays(ply, mode, ratios), strength, compression)


def crushing_curves(ply: FatiguePly) -> FatigueMaterial:
    """Those of transverse compression, with its sign turned so that it is positive."""
    ratios = [ratio for ratio in curve_ratios(ply, "transverse") if ratio > 1]
    rays = _rays(ply, "transverse", ratios, mirrored=True)
    return FatigueMaterial("crushing", rays, ply["transverse_compressive_strength"])
