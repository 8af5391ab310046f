"""One row of the scoreboard for each comparison, and the point that it puts on the figure."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from multiscale import LifeSeries, StaticStrength
from multiscale.coupon.models import CouponModels
from multiscale.damage.ply import FatiguePly
from validation.damage.coupon_data import MPA
from validation.harness import Row


def side(excess: float, neutral: float) -> str:
    return "even" if abs(excess) < neutral else "unsafe" if excess > 0 else "safe"


@dataclass
class Board:
    rows: list[Row] = field(default_factory=list)
    # The ply's kind, whether the series was fitted, and the measured and modelled stress and life.
    points: list[tuple[str, bool, float, float, float, float]] = field(default_factory=list)
    _models: dict[tuple[float, ...], CouponModels] = field(default_factory=dict)

    def model(self, test: LifeSeries | StaticStrength, ply: FatiguePly):
        return self._models.setdefault(tuple(vars(ply.elastic).values()), CouponModels()).of(test, ply)

    def score(
        self,
        ply: FatiguePly,
        tests: Iterable[LifeSeries | StaticStrength],
        role: str,
        tolerance: float | None = None,
        plotted: bool = True,
    ) -> None:
        """The error in stress, in per cent, at the tests' mean life."""
        for test in tests:
            model, details = self.model(test, ply), {"ply": ply.name}
            if isinstance(test, StaticStrength):
                measured, found = abs(test.stress), test.strength(model)
            else:
                line = test.line
                measured, found, life = line.stress, test.strength(model, line.life), test.life(model, line.stress)
                details["life"] = f"x {life / line.life:.2g}"
                if line.exponent:
                    reach = np.sqrt(3) * line.spread
                    slope = np.log(test.life(model, line.stress * np.exp(-reach)) / life) / reach
                    details["slope"] = f"{slope:.1f} / {line.exponent:.1f}"
                kind = "glass-epoxy" if ply.name == "glass-epoxy" else "own ply"
                self.points += [(kind, role == "fitted", measured / MPA, found / MPA, line.life, life)] * plotted
            error = round(100 * (found / measured - 1), 1) + 0.0
            stresses = (f"{stress / MPA:.3g} MPa" for stress in (measured, found))
            self.rows.append(Row(test.label, *stresses, error, tolerance, role, details | {"side": side(error, 1)}))

    def score_life(
        self,
        name: str,
        ply: FatiguePly,
        measured: float,
        found: float,
        tolerance: float | None,
        role: str = "predicted",
    ) -> None:
        """The error is the factor between the two lives."""
        ratio = found / measured
        details = {"ply": ply.name, "life": f"x {ratio:.2g}", "side": side(np.log(ratio), 0.1)}
        self.rows.append(Row(name, f"{measured:.3g}", f"{found:.3g}", max(ratio, 1 / ratio), tolerance, role, details))

    def score_stiffness(
        self, name: str, ply: FatiguePly, errors: np.ndarray, role: str, tolerance: float | None
    ) -> None:
        """`errors` are the model's Ex over its intact value, less the measured ratio."""
        details = {"ply": ply.name, "side": side(errors.mean(), 0.01)}
        rms = float(np.sqrt(np.mean(errors**2)))
        self.rows.append(Row(name, f"{len(errors)} readings", f"{errors.mean():+.3f}", rms, tolerance, role, details))
