"""Orderings that any material obeys, on coupons and in service."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy.signal import lfilter

import multiscale as ms
from multiscale.damage.evolution import evolve
from multiscale.damage.ply import FatiguePly
from multiscale.damage.run_away import RUN_AWAY_GROWTH
from multiscale.service.loading import ServiceLoading
from multiscale.service.series import RepeatedSeries
from multiscale.simulation.fabric_choice import DEFAULT_LAYUPS
from validation.harness import Case, Row

GLASS = ms.bundled_ply("glass-epoxy")
LAYUPS = (*DEFAULT_LAYUPS.values(), "[0/90_2]s", "[45/-45/90_5]s")
STRONGER = tuple(
    name for name in GLASS.values if name.endswith(("strength", "toughness", "reversed_ratio", "creep_ratio"))
)
EVENTS = ("first_crack", "failure")
STEP_TOLERANCE = 0.002
# Twice the integrator's error in a time, at that tolerance, with room for that of the diagrams' tables.
NOISE = 0.01
ENDLESS = 1e14
# The times of the two events, for a ply, a factor on the load and the sign of its shear.
Trial = Callable[[FatiguePly, float, float], np.ndarray]


@cache
def _cracked(layup: str):
    return ms.FabricModel(ms.Fabric(layup, GLASS)).cracked


def _model(layup: str, ply: FatiguePly) -> ms.FabricModel:
    return ms.FabricModel(ms.Fabric(layup, ply), cracked=_cracked(layup))


@dataclass(frozen=True, eq=False)
class _Panel:
    """A point of a laminate whose three stresses are the first three of a service's six forces."""

    scale: np.ndarray

    def strains(self, stiffness):
        return [np.linalg.inv(stiffness[0]) @ (self.scale[:, None] * np.eye(3, 6))]

    def outdated(self, stiffness) -> bool:
        return False


def coupon_trial(layup: str, random: np.random.Generator, proportional: bool = True) -> Trial:
    """Two blocks, each of its own stress state at its own R-ratio, or else between two unrelated states."""
    strains = random.normal(size=(2, 2, 3))
    strains *= random.uniform(0.001, 0.005, (2, 2, 1)) / np.linalg.norm(strains, axis=-1, keepdims=True)
    if proportional:
        strains[:, 1] = strains[:, 0] * random.uniform(-1, 0.95, (2, 1))
    stresses, first = strains @ _cracked(layup).intact, 10 ** random.uniform(2, 6)

    def times(ply: FatiguePly, factor: float, sign: float) -> np.ndarray:
        ends = stresses * factor * [1, 1, sign]
        blocks = [ms.CouponBlock(cycles, *pair) for cycles, pair in zip((first, ENDLESS), ends, strict=True)]
        found = ms.run_coupon(_model(layup, ply), blocks, STEP_TOLERANCE, record=[]).first
        return np.array([found.get(kind, ENDLESS) for kind in EVENTS])

    return times


def service_trial(layup: str, random: np.random.Generator) -> Trial:
    """Two series of three unrelated random stresses about their own means, counted fast. A unit of time is a day."""
    series = []
    for speed in range(2):
        swings = lfilter([1], [1, -0.8], random.normal(size=(3, 600)))
        strains = random.normal(0, 8e-4, (3, 1)) + random.uniform(1e-4, 4e-4, (3, 1)) * swings
        series.append(RepeatedSeries(str(speed), _cracked(layup).intact @ strains, np.eye(6, 3), np.zeros(6), 72, 600))
    loading = ServiceLoading(tuple(series))
    square = (loading.covariance + np.outer(loading.mean, loading.mean))[:3, :3]

    def times(ply: FatiguePly, factor: float, sign: float) -> np.ndarray:
        model, scale = _model(layup, ply), factor * np.array([1, 1, sign])

        def collapse(stiffness) -> float:
            works = [
                np.trace(np.linalg.solve(each, square * np.outer(scale, scale)))
                for each in (stiffness[0][0], model.cracked.intact)
            ]
            return works[0] / works[1] / RUN_AWAY_GROWTH

        run = evolve([model], [model.intact(1)], _Panel(scale), loading, 0, ENDLESS, STEP_TOLERANCE, collapse=collapse)
        found = {event.kind: event.time for event in run.events}
        return np.array([found.get(kind, ENDLESS) for kind in EVENTS])

    return times


def departures(
    make: Callable[..., Trial], count: int, constants: int, seed: int
) -> Iterator[tuple[str, str, np.ndarray]]:
    """For each change: its kind, its detail, and by what share it moves each of EVENTS the wrong way."""
    random = np.random.default_rng(seed)
    for index in range(count):
        layup = LAYUPS[index % len(LAYUPS)]
        times = make(layup, random)
        plain = times(GLASS, 1.0, 1.0) + 1e-12
        for name in random.choice(STRONGER, constants, replace=False):
            stronger = GLASS.with_constants(**{name: GLASS[name] * random.uniform(1.02, 1.3)})
            yield "strength", f"{name} in {layup}", 1 - (times(stronger, 1.0, 1.0) + 1e-12) / plain
        yield "load", layup, (times(GLASS, random.uniform(1.01, 1.3), 1.0) + 1e-12) / plain - 1
        if layup in DEFAULT_LAYUPS.values():
            yield "hand", layup, np.abs((times(GLASS, 1.0, -1.0) + 1e-12) / plain - 1)


def rows_of(place: str, make: Callable[..., Trial], count: int, constants: int) -> list[Row]:
    found = list(departures(make, count, constants, seed=0))
    claims = {
        "strength": "a greater strength or toughness brings it sooner",
        "load": "a greater load brings it later",
        "hand": "reversed shear moves it, in the default fabrics",
    }
    rows = []
    for kind, claim in claims.items():
        details, shares = zip(*((detail, share) for each, detail, share in found if each == kind), strict=True)
        for event, column in zip(EVENTS, np.transpose(shares), strict=True):
            worst = max(float(column.max()), 0.0)
            where = {"worst case": f"`{details[column.argmax()]}`" if worst > 1e-6 else ""}
            quantity = f"{place}, {event.replace('_', ' ')}: {claim} ({len(column)} trials)"
            rows.append(Row(quantity, 0.0, worst, worst, NOISE, details=where))
    return rows


def run() -> Case:
    return Case(
        "Orderings of the forecast",
        "None: these follow from the physics.",
        "Seeded random loads on `glass-epoxy` as the default biax and triax, a cross-ply, and a laminate with no "
        "fibres along x. A coupon has two blocks, each of its own stress state at its own R-ratio, or, where the row "
        "says out of phase, between two unrelated states. In service, one point of "
        "the laminate bears two series of three unrelated random stresses, counted fast. Each strength, toughness, "
        "reversed ratio and creep ratio in turn is raised by 2 to 30 %, and the load by 1 to 30 %. The result is the "
        "largest share by which an event's time moves the wrong way; the tolerance is the integrator's own error.",
        [
            *rows_of("coupons", coupon_trial, 24, len(STRONGER)),
            *rows_of("coupons out of phase", partial(coupon_trial, proportional=False), 24, len(STRONGER)),
            *rows_of("service", service_trial, 12, len(STRONGER)),
        ],
        "The miss is mechanics, and not a fault of the laws. Between two unrelated stress states, cracks can move the "
        "two ends of a fibre's cycle towards each other, so that a laminate with more cracks has the smaller amplitude "
        "there. In the worst case it is 7 MPa about a mean of 215, and the life is 1e12 cycles.",
    )
