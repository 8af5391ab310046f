"""Fit a ply's strengths and S-N curves, so that its coupons have the measured strengths and lives."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from multiscale.arrays import Floats
from multiscale.coupon.lives import LifeSeries, StaticStrength
from multiscale.coupon.models import CouponModels, Estimate
from multiscale.damage.constants import CONSTANTS, constant, curve_names
from multiscale.damage.model import FabricModel
from multiscale.damage.ply import FatiguePly, Origin
from multiscale.damage.run_away import RUN_AWAY_GROWTH, fibres_alone
from multiscale.damage.stages.cracking import crack_planes
from multiscale.errors import InputError, naming

Test = LifeSeries | StaticStrength
DIFFERENCE = 0.01  # in the logarithm of a constant; large beside the integrator's error
SETTLED = 0.002  # in the logarithm of stress
CENTRED = 0.03  # near enough for least squares to start
PROBE = 0.1  # in the logarithm of a constant
WEAK = 0.2  # a change in log strength of the coupon, for a unit one of the constant
MOST_SWEEPS = 4
LEAST_FOR_SCATTER = 3
# Series that share a curve give it their median slope. Their differences in level must not tilt it.
POOLED_TILT = 10.0
USUAL_EXPONENT = 10.0
SLIDING, MOST_HALVINGS = "sliding_toughness", 8
LOWERED = "lowered so that thin plies can crack as the tests do"
# They do not act in proportion to a coupon's strength, and so need a start above zero.
_STARTS = {"friction": 0.3, "notch_sensitivity": 0.3}


@dataclass(frozen=True, eq=False)
class LifeComparison:
    """A series or a strength beside the fitted model."""

    test: Test
    constants: tuple[str, ...]  # those that it fitted; none if it is predicted
    stress_error: float  # the model's stress over the measured one at the tests' mean life, less 1; plus is unsafe
    curve_stress: Floats  # Pa; empty for a static strength
    curve_cycles: Floats


def _is_slope(name: str) -> bool:
    return "exponent" in name and not name.startswith(("residual", "delamination"))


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


def _chosen_constants(tests: Sequence[Test], models: CouponModels, ply: FatiguePly) -> dict[Test, tuple[str, ...]]:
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


class _Job:
    """One set of constants, and the tests that fix them."""

    def __init__(self, names: tuple[str, ...], tests: list[Test], models: CouponModels) -> None:
        self.tests, self.models = tests, models
        slopes = [test.line.exponent for test in tests if isinstance(test, LifeSeries) and test.line.exponent]
        self.exponent = float(np.median(slopes)) if slopes else None
        self.names = tuple(name for name in names if slopes or not _is_slope(name))
        self.unfixed = tuple(name for name in names if name not in self.names)
        self.tilt_weight = POOLED_TILT if len(tests) > 1 and any(map(_is_slope, self.names)) else 1.0
        if self.names == ("friction",):
            self.tilt_weight = 0.01  # friction sets a level alone, and must not tilt the curve that is fitted with it
        self.settled_at: Floats | None = None
        self.is_static = isinstance(tests[0], StaticStrength)
        self.jacobian = np.tile([[1.0], [0.0]], (len(tests), 1))  # until a fit gives it: that of a strength

    @property
    def order(self) -> tuple[int, ...]:
        """Strengths come first, then the curves at R = 0.1, on which others lean, and last what laminates add."""
        name = self.names[0]
        late = name in _STARTS or name.startswith(("creep", "life"))
        return (
            isinstance(self.tests[0], LifeSeries),
            late,
            not name.endswith(("r_fatigue_strength", "e_fatigue_strength")),
        )

    @property
    def sets_level(self) -> bool:
        """Whether the coupons' strength should go with the first constant."""
        return self.names[0].partition("@")[0].endswith(("strength", "ratio", "stress"))

    def errors(self, test: Test, ply: FatiguePly) -> tuple[float, float]:
        """In log stress, plus for too strong: the level at the tests' middle, and the tilt from there down.

        The tilt is taken over one standard deviation of their stress, towards the long lives at which blades work.
        """
        model = self.models.of(test, ply)
        if isinstance(test, StaticStrength):
            return math.log(test.strength(model) / abs(test.stress)), 0.0
        line, exponent = test.line, self.exponent or USUAL_EXPONENT
        shifts = np.unique([-line.spread, 0.0])
        lives = np.array([test.life(model, line.stress * math.exp(shift)) for shift in shifts])
        errors = np.log(lives / line.life) / exponent + shifts
        return errors[-1], self.tilt_weight * (errors[0] - errors[-1])

    def residuals(self, ply: FatiguePly) -> Floats:
        return np.concatenate([self.errors(test, ply) for test in self.tests])

    def started(self, ply: FatiguePly) -> FatiguePly:
        """The ply with these constants, if it lacked any, and with the tests' own slope."""
        starts = {}
        for name in (*self.names, *self.unfixed):
            mode = name.partition("_")[0]
            if name in _STARTS:
                starts[name] = ply.values.get(name) or _STARTS[name]
            elif name.endswith("exponent_ratio"):
                starts[name] = self.exponent / ply[f"{mode}_exponent"] if self.exponent else ply.values.get(name, 1.0)
            elif _is_slope(name):
                kept = ply.values.get(name) or ply.values.get(f"{mode}_exponent", USUAL_EXPONENT)
                starts[name] = float(np.clip(self.exponent, 2, 90)) if self.exponent else kept
            elif name not in ply.values:
                starts[name] = 0.5 if "ratio" in name else ply.values.get(f"{mode}_fatigue_strength", 3e7)
        starts = {name: value for name, value in starts.items() if value != ply.values.get(name)}
        return ply.with_origin(Origin("assumed", "the tests have one stress level"), starts)

    def centred(self, ply: FatiguePly) -> FatiguePly:
        """With its strength scaled to the tests. Far from them a coupon fails at once or never, and gives no slope."""
        name = self.names[0]
        if not self.sets_level:
            return ply
        for _ in range(15):
            self.settled_at = self.residuals(ply)
            if abs(error := self.settled_at[::2].mean()) < (SETTLED if self.is_static else CENTRED):
                break
            change = np.clip(np.log(ply[name]) - np.clip(error, -0.4, 0.4), *_log_bounds([name])[:, 0])
            ply = ply.with_constants(**{name: math.exp(change)})
        return ply

    def require_reach(self, ply: FatiguePly) -> None:
        """Refuse tests that the constant has chased in vain, since it has then run away."""
        assert self.settled_at is not None
        name, error = self.names[0], self.settled_at[::2].mean()
        if not self.sets_level or abs(error) < CENTRED:
            return
        further = np.clip(np.log(ply[name]) - math.copysign(PROBE, error), *_log_bounds([name])[:, 0])
        if abs(self.residuals(ply.with_constants(**{name: math.exp(further)}))[::2].mean() - error) < WEAK * PROBE:
            raise InputError(
                f"{self.tests[0].label}: no value of {name} meets this test; the model stays too "
                f"{'strong' if error > 0 else 'weak'}, since a static strength, a toughness or another mode decides. "
                "Check the test's stress, add the tests that fix those, or set `fit: false`"
            )

    def is_settled(self, ply: FatiguePly, within: float = 2 * SETTLED) -> bool:
        if self.settled_at is None:
            return False
        moved = (self.residuals(ply) - self.settled_at).reshape(-1, 2) / [1.0, max(self.tilt_weight, 1.0)]
        return bool(np.abs(moved).max() < within)

    @property
    def scatter(self) -> float | None:
        """The standard deviation of log strength between the tests, where there are enough."""
        assert self.settled_at is not None
        levels = self.settled_at[::2]
        return float(levels.std(ddof=1)) if len(levels) >= LEAST_FOR_SCATTER else None

    def half_widths(self, confidence: float) -> Floats:
        """Of the intervals, in the logarithm of each constant: from the scatter between series, or else within them."""
        from scipy.stats import t

        assert self.settled_at is not None
        level = (1 + confidence) / 2
        if self.scatter is not None:
            inverse = np.linalg.pinv(self.jacobian).reshape(len(self.names), -1, 2)
            pulls = (inverse * self.settled_at.reshape(-1, 2)).sum(axis=2)
            count = len(self.tests)
            return t.ppf(level, count - 1) * np.sqrt((pulls**2).sum(axis=1) * count / (count - 1))
        series = [test for test in self.tests if isinstance(test, LifeSeries) and math.isfinite(test.line.error)]
        if len(series) < len(self.tests) or np.linalg.matrix_rank(self.jacobian, 1e-3) < len(self.names):
            return np.full(len(self.names), np.inf)
        variances = np.repeat([(one.line.error / (self.exponent or USUAL_EXPONENT)) ** 2 for one in series], 2)
        variances[1::2] *= self.tilt_weight**2
        freedom = max(sum(one.failures for one in series) - len(self.names), 1)
        return t.ppf(level, freedom) * np.sqrt(np.linalg.pinv(self.jacobian) ** 2 @ variances)


def _log_bounds(names: Sequence[str]) -> Floats:
    bounds = np.log([[max(constant(name).low, 1e-3), constant(name).high] for name in names]).T
    return bounds + np.array([[2], [-2]]) * DIFFERENCE


def _fit_together(jobs: Sequence[_Job], ply: FatiguePly) -> FatiguePly:
    from scipy.optimize import least_squares

    for job in jobs:
        ply = job.centred(ply)
    if jobs[0].is_static:
        return ply
    names = [name for job in jobs for name in job.names]

    def varied(logs: Iterable[float]) -> FatiguePly:
        return ply.with_constants(**dict(zip(names, map(math.exp, logs), strict=True)))

    @lru_cache(maxsize=1)
    def residuals(*logs: float) -> Floats:
        trial = varied(logs)
        return np.concatenate([job.residuals(trial) for job in jobs])

    def jacobian(logs: Floats) -> Floats:
        here = residuals(*logs)
        return np.transpose([residuals(*(logs + step)) - here for step in DIFFERENCE * np.eye(len(logs))]) / DIFFERENCE

    bounds = _log_bounds(names)
    start = np.clip(np.log([ply[name] for name in names]), *bounds)
    limits = {"xtol": 1e-4, "ftol": 1e-2, "gtol": 2e-5, "max_nfev": 10}
    fit = least_squares(lambda logs: residuals(*logs), start, jacobian, bounds, **limits)
    owners = np.repeat(np.arange(len(jobs)), [2 * len(job.tests) for job in jobs])
    for index, job in enumerate(jobs):
        job.settled_at = fit.fun[owners == index]
        job.jacobian = fit.jac[np.ix_(owners == index, np.isin(names, job.names))]
    return varied(fit.x)


class LifeFit:
    """The fit of all lives and strengths. Each curve is fitted by itself, in turn, until none moves another."""

    def __init__(self, tests: Sequence[Test], models: CouponModels, ply: FatiguePly) -> None:
        self.tests, self.models = tests, models
        self.chosen = _chosen_constants([test for test in tests if test.fit], models, ply)
        groups: dict[tuple[str, ...], list[Test]] = {}
        for test, names in self.chosen.items():
            with naming(test.label):
                if any(constant(name).group == "elastic" for name in names):
                    raise InputError("elastic constants are not fitted")
            if names:
                groups.setdefault(names, []).append(test)
        jobs = [_Job(names, members, models) for names, members in groups.items()]
        for job in jobs:
            if not job.names:
                raise InputError(f"{job.tests[0].label}: one stress level cannot fix {', '.join(job.unfixed)}")
        self.jobs = sorted(jobs, key=lambda job: job.order)
        self.converged = True
        self._lowered: list[str] = []

    @property
    def names(self) -> set[str]:
        return {name for job in self.jobs for name in job.names}

    def started(self, ply: FatiguePly) -> FatiguePly:
        if not ply.has("crushing") and any(constant(name).group == "crushing" for name in self.names):
            if len(missing := {name for name in CONSTANTS if CONSTANTS[name].group == "crushing"} - self.names):
                raise InputError(f"{ply.name} has no {', '.join(sorted(missing))}, and no test fixes that")
            ply = ply.with_constants(
                transverse_compressive_strength=3 * ply["transverse_strength"],
                transverse_compressive_fatigue_strength=2 * ply["transverse_strength"],
                transverse_compressive_exponent=USUAL_EXPONENT,
            )
        for job in self.jobs:
            with naming(job.tests[0].label):
                ply = job.started(ply)
        return ply

    def fit(self, ply: FatiguePly) -> FatiguePly:
        """An assumed sliding toughness gives way to tests of shear, which it could otherwise put out of reach."""
        if ply.assumed([SLIDING]) and (shear := [job for job in self.jobs if job.names[0].startswith("shear")]):
            start = ply[SLIDING]
            ply = self._swept(ply.with_origin(ply.origins[SLIDING], {SLIDING: start / 2**MOST_HALVINGS}))
            for halvings in range(MOST_HALVINGS + 1):
                ply = ply.with_origin(ply.origins[SLIDING], {SLIDING: start / 2**halvings})
                if all(job.is_settled(ply, DIFFERENCE) for job in shear):
                    break
            if halvings:
                ply = ply.with_origin(Origin("assumed", LOWERED), {SLIDING: ply[SLIDING]})
                self._lowered = [f"The assumed {SLIDING} is {LOWERED}: from {start:.3g} to {ply[SLIDING]:.3g} J/m²."]
        ply = self._swept(ply)
        for job in self.jobs:
            job.require_reach(ply)
        return ply

    def _swept(self, ply: FatiguePly) -> FatiguePly:
        self.converged = True
        # Friction moves a biax in tension as much as one in compression, so in turn the two would settle slowly.
        coupled = [job for job in self.jobs if job.names[0] in ("shear_fatigue_strength", "friction")]
        turns = [coupled if job in coupled else [job] for job in self.jobs if job not in coupled[1:]]
        for _ in range(MOST_SWEEPS):
            before = ply
            for jobs in turns:
                with naming(jobs[0].tests[0].label):
                    ply = ply if all(job.is_settled(ply) for job in jobs) else _fit_together(jobs, ply)
            if ply is before:
                return ply
        self.converged = all(job.is_settled(ply) for job in self.jobs)
        return ply

    def residuals(self, ply: FatiguePly, names: Sequence[str]) -> Floats:
        """In log stress, of the tests that fix any of these constants."""
        return np.concatenate([np.zeros(0), *(job.residuals(ply) for job in self.jobs if set(job.names) & set(names))])

    def marked(self, ply: FatiguePly, confidence: float) -> tuple[FatiguePly, dict[str, Estimate]]:
        """The ply with the origin of each fitted constant, and their intervals."""
        estimates = {}
        for job in self.jobs:
            for index, (name, width) in enumerate(zip(job.names, job.half_widths(confidence), strict=True)):
                with np.errstate(over="ignore"):
                    estimates[name] = Estimate(ply[name], *(ply[name] * np.exp([-width, width])).tolist())
                scatter = job.scatter if index == 0 and "strength" in name else None
                source = "; ".join(test.label for test in job.tests)
                ply = ply.with_origin(Origin("fitted", source, scatter and round(scatter, 3)), {name: ply[name]})
        return ply, estimates

    def notes(self, ply: FatiguePly) -> list[str]:
        notes = self._lowered + ([] if self.converged else ["The fit of the lives stopped before it converged."])
        for job in self.jobs:
            for name, limits in zip(job.names, _log_bounds(job.names).T, strict=True):
                if np.abs(limits - math.log(ply[name])).min() < DIFFERENCE:
                    notes.append(f"{job.tests[0].label}: {name} ended on its limit, at {ply[name]:.3g}.")
            if job.unfixed:
                notes.append(f"{job.tests[0].label}: one stress level fixes no slope, so {job.unfixed[0]} is assumed.")
            if np.linalg.norm(job.jacobian[:, 0]) < WEAK and job.names[0] not in _STARTS:
                notes.append(
                    f"{job.tests[0].label}: fails mostly in another mode, so it hardly fixes {' or '.join(job.names)}."
                )
        for test, names in self.chosen.items():
            if isinstance(test, LifeSeries) and test.ratio != 1 and np.min(test.cycles) <= 1:
                notes.append(f"{test.label}: a life of one cycle tilts its line; give static tests as strengths.")
            if not names:
                notes.append(f"{test.label}: a plainer coupon fixes all that this one could, so it is predicted.")
        return notes

    def compared(self, test: Test, ply: FatiguePly) -> LifeComparison:
        model = self.models.of(test, ply)
        names = next((job.names for job in self.jobs if test in job.tests), ())
        if isinstance(test, StaticStrength):
            return LifeComparison(test, names, test.strength(model) / abs(test.stress) - 1, np.zeros(0), np.zeros(0))
        line = test.line
        stresses = line.stress * np.exp(max(2 * line.spread, 0.1) * np.linspace(-1, 1, 5))
        cycles = np.array([test.life(model, stress) for stress in stresses])
        return LifeComparison(test, names, test.strength(model, line.life) / line.stress - 1, stresses, cycles)
