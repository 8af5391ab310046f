"""Fit a ply's damage constants to coupon tests."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from multiscale.arrays import Floats
from multiscale.coupon.series import CouponSeries
from multiscale.damage.chain import LifeChain
from multiscale.damage.fabric import Fabric
from multiscale.damage.model import FabricModel
from multiscale.damage.ply import CONSTANTS, FatiguePly, Origin, require_known
from multiscale.errors import InputError
from multiscale.laminate.cracked import LaminateModel

STEP_TOLERANCE = 0.002
# In the logarithm of a constant. Large beside the integrator's error, which would otherwise spoil the derivatives.
DIFFERENCE = 0.01
WIDEST_CHANGE = 8.0
# An interval wider than this factor to either side says that the tests do not fix the constant.
LOOSE = 3.0


class Estimate(NamedTuple):
    """A fitted constant with its confidence interval, which runs from 0 to infinity if the tests leave it open."""

    value: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Comparison:
    """One series beside the fitted model."""

    series: CouponSeries
    modelled: Floats  # at the measured cycles
    curve_cycles: Floats
    curve: Floats

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean((self.modelled - self.series.values) ** 2)))


@dataclass(frozen=True, eq=False)
class Calibration:
    """`ply` holds the fitted constants and is ready for a study."""

    ply: FatiguePly
    estimates: Mapping[str, Estimate]
    confidence: float
    comparisons: tuple[Comparison, ...]
    notes: tuple[str, ...]


def calibrate(
    ply: FatiguePly,
    series: Sequence[CouponSeries],
    constants: Sequence[str] | None = None,
    *,
    model: LaminateModel | None = None,
    chain: LifeChain | None = None,
    confidence: float = 0.95,
) -> Calibration:
    """Fit `constants`, starting from `ply`, by least squares on the series that are not held back.

    By default they are the life shape and what the series can fix of the S-N curves of the modes that crack them.
    """
    from scipy.optimize import least_squares

    if not 0 < confidence < 1:
        raise InputError(f"confidence must lie between 0 and 1, not at {confidence:g}")
    if not ply.has("cracking"):
        raise InputError(f"{ply.name} has no cracking constants to start from; base it on a bundled ply")
    ply = replace(ply, notes=())
    problem = _Problem(ply, series, model, chain)
    names = problem.default_constants() if constants is None else list(constants)
    _check_constants(ply, names, len(problem.measured))
    start = problem.centred(ply, [name for name in names if name.endswith("_fatigue_strength")])
    origin = np.log([start[name] for name in names])
    with np.errstate(divide="ignore"):
        limits = np.log([[max(CONSTANTS[name].low, 0), CONSTANTS[name].high] for name in names]).T - origin
    limits = np.clip(limits + np.array([[2], [-2]]) * DIFFERENCE, -WIDEST_CHANGE, WIDEST_CHANGE)

    def residuals(change: Floats) -> Floats:
        return problem.residuals(start.with_constants(**dict(zip(names, np.exp(origin + change), strict=True))))

    def jacobian(change: Floats) -> Floats:
        # A strength acts through a steep S-N curve, so it takes a smaller difference.
        steps = np.diag([DIFFERENCE / (4 if name.endswith(("strength", "ratio")) else 1) for name in names])
        return np.transpose([(residuals(change + h) - residuals(change - h)) / (2 * h.sum()) for h in steps])

    first = np.clip(np.zeros(len(names)), *limits)
    fit = least_squares(residuals, first, jacobian, tuple(limits), x_scale=0.3, xtol=1e-4, ftol=1e-4, max_nfev=30)
    widths = _half_widths(fit.jac, fit.fun, problem.specimens, confidence)
    with np.errstate(over="ignore"):
        table = np.exp((origin + fit.x)[:, None] + widths[:, None] * [-1, 1]).tolist()
    values = np.exp(origin + fit.x).tolist()
    estimates = {name: Estimate(value, *ends) for name, value, ends in zip(names, values, table, strict=True)}
    for name, (value, low, high) in estimates.items():
        source = f"{len(fit.fun)} coupon readings; {100 * confidence:g} % interval {low:.4g} to {high:.4g}"
        ply = ply.with_origin(Origin("fitted", source), {name: value})

    notes = [] if fit.status > 0 else ["The fit stopped before it converged."]
    if loose := [name for name, width in zip(names, widths, strict=True) if width > np.log(LOOSE)]:
        notes.append(f"The tests do not fix {', '.join(loose)}: add tests, or fit fewer constants.")
    if bound := [
        name for name, x, *ends in zip(names, fit.x, *limits, strict=True) if np.isclose(x, ends, atol=1e-3).any()
    ]:
        notes.append(f"The fit ended on a limit of {', '.join(bound)}.")
    if len(set(problem.specimens)) < 3:
        notes.append("With fewer than three specimens the intervals leave out the scatter between specimens.")
    comparisons = []
    for one in series:
        fitted = problem.model_for(one, ply)
        cycles, curve = one.curve(fitted)
        comparisons.append(Comparison(one, one.modelled(fitted, STEP_TOLERANCE), cycles, curve))
        if cycles[-1] < one.cycles.max():
            notes.append(f"{one.label}: the model fails at {cycles[-1]:.3g} cycles, before the last reading.")
        if one.fit and one.damage(curve[1]) > 0.2 * problem.spans[one.quantity] + one.damage(one.values).min():
            notes.append(
                f"{one.label}: the model has too much damage from the start. "
                f"Set {problem.modes[one]}_strength, or add it to the fitted constants."
            )
        notes += fitted.notes
    return Calibration(ply, estimates, confidence, tuple(comparisons), tuple(dict.fromkeys(notes)))


def _check_constants(ply: FatiguePly, names: Sequence[str], readings: int) -> None:
    require_known(names)
    for name in names:
        if CONSTANTS[name].group == "elastic":
            raise InputError(f"{name} is an elastic constant; only damage constants are fitted")
        if not ply.values.get(name, 0) > 0:
            raise InputError(f"{ply.name} has no positive {name} to start the fit from")
    if not names or len(set(names)) < len(names):
        raise InputError("name one or more constants to fit, each once")
    if readings <= len(names):
        raise InputError(f"{readings} readings after cycle 0 cannot fix {len(names)} constants: {', '.join(names)}")


class _Problem:
    def __init__(
        self, ply: FatiguePly, series: Sequence[CouponSeries], model: LaminateModel | None, chain: LifeChain | None
    ) -> None:
        self.fitted = [one for one in series if one.fit]
        if not self.fitted:
            raise InputError("calibration needs at least one series to fit")
        fabrics = dict.fromkeys((one.layup, one.backing) for one in series)
        self.models = {key: FabricModel(Fabric(key[0], ply, key[1]), model, chain=chain) for key in fabrics}
        self.modes = {one: self.cracking_mode(one, ply) for one in series}
        # Each quantity is divided by its own range, so that stiffness and crack density can be fitted together.
        spans = {one.quantity: 0.0 for one in self.fitted}
        for one in self.fitted:
            spans[one.quantity] = max(spans[one.quantity], float(one.damage(one.values).max()))
        if idle := [quantity for quantity, span in spans.items() if span <= 0]:
            raise InputError(f"the readings of {idle[0]} show no damage, so there is nothing to fit")
        self.spans = spans
        self.measured = np.concatenate([one.values[one.cycles > 0] for one in self.fitted])
        self.specimens = [
            (index, name) for index, one in enumerate(self.fitted) for name in one.specimen_names[one.cycles > 0]
        ]

    def model_for(self, series: CouponSeries, ply: FatiguePly) -> FabricModel:
        known = self.models[series.layup, series.backing]
        return FabricModel(Fabric(series.layup, ply, series.backing), chain=known.chain, cracked=known.cracked)

    def cracking_mode(self, series: CouponSeries, ply: FatiguePly) -> str:
        """`transverse` or `shear`: the mode whose curves decide how fast the series starts to crack."""
        rates = {}
        for mode in ("shear", "transverse"):
            name = f"{mode}_fatigue_strength"
            rates[mode] = series.initiation_rate(self.model_for(series, ply.with_constants(**{name: 1.05 * ply[name]})))
        if rates["shear"] == rates["transverse"]:  # beyond the static strength, where no curve matters
            shear = series.initiation_rate(
                self.model_for(series, ply.with_constants(shear_strength=1e10, shear_fatigue_strength=5e9))
            )
            return "shear" if shear < rates["shear"] else "transverse"
        return min(rates, key=rates.__getitem__)

    def residuals(self, ply: FatiguePly, series: Sequence[CouponSeries] | None = None) -> Floats:
        """Positive where the model has more damage than was measured."""
        parts = []
        for one in series or self.fitted:
            excess = one.damage(one.modelled(self.model_for(one, ply), STEP_TOLERANCE)) - one.damage(one.values)
            parts.append(excess[one.cycles > 0] / self.spans[one.quantity])
        return np.concatenate(parts)

    def default_constants(self) -> list[str]:
        names = []
        for mode in dict.fromkeys(self.modes[one] for one in self.fitted):
            levels: dict[bool, set[float]] = {}
            for one in self.fitted:
                if self.modes[one] == mode:
                    levels.setdefault(one.reverses, set()).add(one.peak)
            names.append(f"{mode}_fatigue_strength")
            names += [f"{mode}_exponent"] * any(max(peaks) > 1.05 * min(peaks) for peaks in levels.values())
            names += [f"{mode}_reversed_ratio"] * (len(levels) == 2)
        return [*names, "life_shape"]

    def centred(self, ply: FatiguePly, strengths: Sequence[str]) -> FatiguePly:
        """Bisect each fatigue strength to zero mean residual. Far from it nothing cracks or all fails: no slope."""
        for name in strengths:
            series = [one for one in self.fitted if name.startswith(self.modes[one])]
            if not series:
                continue
            low, high = max(ply[name] / 8, 2 * CONSTANTS[name].low), min(ply[name] * 8, CONSTANTS[name].high / 2)
            for _ in range(9):
                ply = ply.with_constants(**{name: float(np.sqrt(low * high))})
                low, high = (ply[name], high) if self.residuals(ply, series).mean() > 0 else (low, ply[name])
        return ply


def _half_widths(jacobian: Floats, residuals: Floats, specimens: Sequence[object], confidence: float) -> Floats:
    """Of linearised Student intervals, in the logarithm of each constant.

    Readings of one specimen err together, so with three or more specimens the wider cluster-robust interval is taken.
    """
    from scipy.stats import t

    readings, count = jacobian.shape
    _, sizes, axes = np.linalg.svd(jacobian, full_matrices=False)
    seen = sizes > 1e-6 * max(sizes[0], 1.0)
    inverse = (axes[seen].T / sizes[seen] ** 2) @ axes[seen]
    level = (1 + confidence) / 2
    widths = t.ppf(level, readings - count) * np.sqrt(np.diag(inverse) * (residuals @ residuals) / (readings - count))
    index = {name: number for number, name in enumerate(dict.fromkeys(specimens))}
    if (groups := len(index)) >= 3:
        scores = np.zeros((groups, count))
        np.add.at(scores, [index[name] for name in specimens], jacobian * residuals[:, None])
        variance = np.sum((scores @ inverse) ** 2, axis=0) * groups / (groups - 1)
        widths = np.maximum(widths, t.ppf(level, groups - 1) * np.sqrt(variance))
    return np.where(np.linalg.norm(axes[~seen], axis=0) > 0.05, np.inf, widths)
