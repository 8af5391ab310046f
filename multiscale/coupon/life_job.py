"""Fit one strength or S-N curve to the tests that fix it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from multiscale.arrays import Floats
from multiscale.coupon.lives import LifeSeries, StaticStrength, Test
from multiscale.coupon.models import CouponModels
from multiscale.damage.constants import constant
from multiscale.damage.ply import FatiguePly, Origin
from multiscale.errors import InputError

DIFFERENCE = 0.01  # in the logarithm of a constant; large beside the integrator's error
SETTLED = 0.002  # in the logarithm of stress
CENTRED = 0.03  # near enough for least squares to start
PROBE = 0.1  # in the logarithm of a constant
WEAK = 0.2  # a change in log strength of the coupon, for a unit one of the constant
LEAST_FOR_SCATTER = 3
# Series that share a curve give it their median slope. Their differences in level must not tilt it.
POOLED_TILT = 10.0
USUAL_EXPONENT = 10.0
# They do not act in proportion to a coupon's strength, and so need a start above zero.
STARTS = {"friction": 0.3, "notch_sensitivity": 0.3}


def _is_slope(name: str) -> bool:
    return "exponent" in name and not name.startswith(("residual", "delamination"))


class LifeJob:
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
        late = name in STARTS or name.startswith(("creep", "life"))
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
            if name in STARTS:
                starts[name] = ply.values.get(name) or STARTS[name]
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
            change = np.clip(np.log(ply[name]) - np.clip(error, -0.4, 0.4), *log_bounds([name])[:, 0])
            ply = ply.with_constants(**{name: math.exp(change)})
        return ply

    def require_reach(self, ply: FatiguePly) -> None:
        """Refuse tests that the constant has chased in vain, since it has then run away."""
        assert self.settled_at is not None
        name, error = self.names[0], self.settled_at[::2].mean()
        if not self.sets_level or abs(error) < CENTRED:
            return
        further = np.clip(np.log(ply[name]) - math.copysign(PROBE, error), *log_bounds([name])[:, 0])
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


def log_bounds(names: Sequence[str]) -> Floats:
    bounds = np.log([[max(constant(name).low, 1e-3), constant(name).high] for name in names]).T
    return bounds + np.array([[2], [-2]]) * DIFFERENCE


def fit_together(jobs: Sequence[LifeJob], ply: FatiguePly) -> FatiguePly:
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

    bounds = log_bounds(names)
    start = np.clip(np.log([ply[name] for name in names]), *bounds)
    limits = {"xtol": 1e-4, "ftol": 1e-2, "gtol": 2e-5, "max_nfev": 10}
    fit = least_squares(lambda logs: residuals(*logs), start, jacobian, bounds, **limits)
    owners = np.repeat(np.arange(len(jobs)), [2 * len(job.tests) for job in jobs])
    for index, job in enumerate(jobs):
        job.settled_at = fit.fun[owners == index]
        job.jacobian = fit.jac[np.ix_(owners == index, np.isin(names, job.names))]
    return varied(fit.x)
