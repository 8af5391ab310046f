"""The one integrator that advances damage, for a coupon and for a blade."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from multiscale.arrays import Floats
from multiscale.damage.loading import Loading
from multiscale.damage.model import FabricModel
from multiscale.damage.stage import PlyConditions
from multiscale.damage.state import DamageState
from multiscale.damage.step import FieldStep
from multiscale.errors import InputError

MOST_STATIC_MOVES = 2000
MOST_STEPS = 100_000
# Both are set so that the tolerance is about the relative error of a whole run (validation/damage/integrator.py).
LONGEST_MOVE = 4.0
ERROR_ALLOWANCE = 8.0
States = tuple[DamageState, ...]
Steps = list[dict[str, FieldStep]]


class Structure(Protocol):
    """What strains the points. A group is a set of points of one fabric."""

    def strains(self, stiffness: Sequence[Floats]) -> Sequence[Floats]:
        """Each group's strain per unit load (n, 3, L), given its present stiffness (n, 3, 3). Pure and cheap."""

    def outdated(self, stiffness: Sequence[Floats]) -> bool:
        """Whether to hand back after this step, so that the caller can solve its structure again."""


@dataclass(frozen=True)
class DamageEvent:
    """`first_crack`, `saturation`, `delamination`, `failure`, or an event of a script's stage."""

    kind: str
    time: float
    group: int
    point: int
    layer: int


@dataclass(frozen=True, eq=False)
class Evolution:
    """Where a call ended. `step` is the one to try next, and `events` are in order of time."""

    states: States
    time: float
    step: float | None
    events: tuple[DamageEvent, ...]

    @property
    def failed(self) -> bool:
        return any(event.kind == "failure" for event in self.events)


def evolve(
    models: Sequence[FabricModel],
    states: Sequence[DamageState],
    structure: Structure,
    loading: Loading,
    start: float,
    end: float,
    tolerance: float = 0.01,
    step: float | None = None,
    *,
    collapse: Callable[[Sequence[Floats]], float] | None = None,
    observer: Callable[[float, States], None] | None = None,
) -> Evolution:
    """Advance the damage from `start` until `end`, a failure, or a step after which the structure is outdated.

    The peak load acts before every step, so `start == end` applies the first load alone. The events are the first of
    each kind that no point had met at the start. `collapse` of the groups' stiffness is a failure once it reaches 1.
    `observer` is given the time and the states after each step.
    """
    if not 1e-9 <= tolerance <= 0.5:
        raise InputError(f"the step tolerance must lie between 1e-9 and 0.5, not at {tolerance:g}")
    if not -math.inf < start <= end < math.inf:
        raise InputError(f"damage cannot run from time {start:g} to {end:g}")
    for model in models:
        if not model.stages:
            raise InputError(
                f"{model.ply.name} has no damage constants, so it serves crack sweeps but not fatigue; "
                "start from a bundled ply and override its elastic constants"
            )
    run = _Run(models, tuple(states), structure, loading, start, tolerance, collapse)
    if "failure" in run.met:
        raise InputError("damage cannot go on from a state that has failed")
    for _ in range(MOST_STEPS):
        plies = run.apply_peak_load()
        if run.time >= end or "failure" in run.met:
            break
        step = run.take_step(plies, step, end)
        if observer is not None:
            observer(run.time, run.states)
        if run.time >= end or "failure" in run.met or structure.outdated(run.stiffness):
            break
    else:
        raise InputError(f"damage did not pass time {run.time:g} in {MOST_STEPS} steps; raise the step tolerance")
    return Evolution(run.states, run.time, step, tuple(sorted(run.events, key=lambda event: event.time)))


def _complete(model: FabricModel, state: DamageState) -> DamageState:
    """The state with every field of the model's stages."""
    if model.units.keys() <= state.values.keys():
        return state
    return DamageState(
        {**model.intact(len(state.crack_density)).values, **state.values}, {**state.units, **model.units}
    )


def _norm(parts: Iterable[Floats]) -> float:
    """A high mean over the entries that move. The worst few weigh most, but one among thousands cannot rule."""
    squares = [np.square(part).ravel() for part in parts]
    total = sum(float(square @ square) for square in squares)
    moving = sum(np.count_nonzero(square > 1e-12) for square in squares)
    return float((total / max(1.0, moving / 3)) ** 0.25)


class _Run:
    def __init__(
        self,
        models: Sequence[FabricModel],
        states: States,
        structure: Structure,
        loading: Loading,
        time: float,
        tolerance: float,
        collapse: Callable[[Sequence[Floats]], float] | None,
    ) -> None:
        self.models, self.structure, self.loading = models, structure, loading
        self.time, self.tolerance, self.collapse = time, tolerance, collapse
        self.groups = [group for group, state in enumerate(states) if state.crack_density.size]
        self.states = tuple(_complete(model, state) for model, state in zip(models, states, strict=True))
        self.stiffness = self.stiffness_of(self.states)
        self.events: list[DamageEvent] = []
        self.thresholds = [
            (kind, group, stage.field, value)
            for group in self.groups
            for stage in models[group].stages
            for kind, value in stage.thresholds.items()
        ]
        self.met = {kind for kind, *_ in self.reached(self.states, set())}

    def stiffness_of(self, states: States) -> list[Floats]:
        return [model.stiffness(state) for model, state in zip(self.models, states, strict=True)]

    def conditions(self, states: States, stiffness: Sequence[Floats]) -> list[PlyConditions]:
        strains = self.structure.strains(stiffness)
        return [
            PlyConditions(m.cracked, state, strain)
            for m, state, strain in zip(self.models, states, strains, strict=True)
        ]

    def rates(self, plies: Sequence[PlyConditions]) -> list[dict[str, Floats]]:
        rates: list[dict[str, Floats]] = [{} for _ in self.models]
        for group in self.groups:
            for stage in self.models[group].stages:
                rate, shape = stage.rate(plies[group], self.loading), plies[group].state.crack_density.shape
                if np.shape(rate) != shape or not (rate.min() >= 0 and rate.max() < math.inf):
                    raise InputError(
                        f"damage stage {type(stage).__name__}: its rate must be finite, 0 or more, of shape {shape}"
                    )
                rates[group][stage.field] = rate + rates[group][stage.field] if stage.field in rates[group] else rate
        return rates

    def reached(self, states: States, met: set[str]) -> list[tuple[str, int, str, float | Floats]]:
        return [
            (kind, group, name, value)
            for kind, group, name, value in self.thresholds
            if kind not in met and (states[group][name] >= value).any()
        ]

    def record(self, candidates: Iterable[DamageEvent]) -> None:
        for event in candidates:
            if event.kind not in self.met:
                self.met.add(event.kind)
                self.events.append(event)

    def worst(self, kind: str, group: int, score: Floats, time: float) -> DamageEvent:
        point, layer = np.unravel_index(np.argmax(score), score.shape)
        return DamageEvent(kind, time, group, int(point), int(layer))

    def collapsed(self, stiffness: Sequence[Floats]) -> bool:
        return self.collapse is not None and self.collapse(stiffness) >= 1

    def record_collapse(self) -> None:
        scores = {g: self.states[g].crack_density / self.models[g].saturation_density for g in self.groups}
        group = max(scores, key=lambda group: float(scores[group].max()))
        kinds = ("first_crack", "failure") if scores[group].any() else ("failure",)
        self.record(self.worst(kind, group, scores[group], self.time) for kind in kinds)

    def apply_peak_load(self) -> list[PlyConditions]:
        """Move the fields to what the peak load causes at once, and return the conditions that then hold."""
        before = self.states
        for _ in range(MOST_STATIC_MOVES):
            plies = self.conditions(self.states, self.stiffness)
            moved, largest = list(self.states), 0.0
            for group in self.groups:
                for stage in self.models[group].stages:
                    old, new = moved[group][stage.field], stage.first_load(plies[group], self.loading)
                    if new is not None and new is not old:
                        new, owner = np.maximum(new, old), self.models[group].owners[stage.field]
                        largest = max(largest, float((owner.progress(new) - owner.progress(old)).max()))
                        moved[group] = moved[group].updated({stage.field: new})
            if largest <= 1e-3 * self.tolerance:
                break
            self.states = tuple(moved)
            self.stiffness = self.stiffness_of(self.states)
            if self.collapsed(self.stiffness):
                self.record_collapse()
            if any(kind == "failure" for kind, *_ in self.reached(self.states, self.met)) or "failure" in self.met:
                break
        if self.states is not before:
            found = [(k, g, self.states[g][name] / value) for k, g, name, value in self.reached(self.states, self.met)]
            found.sort(key=lambda entry: -entry[2].max())
            self.record(self.worst(kind, group, score, self.time) for kind, group, score in found)
        return plies

    def part_way(self, steps: Steps, fraction: float) -> States:
        return tuple(
            state.updated({name: field.advanced(field.growth(fraction)) for name, field in fields.items()})
            for state, fields in zip(self.states, steps, strict=True)
        )

    def predict(self, steps: Steps, size: float) -> tuple[float, States]:
        """Euler's step, shortened until it leaps over nothing. This costs no evaluation of the loading."""
        longest = LONGEST_MOVE * self.tolerance ** (1 / 3)
        while True:
            values = [{name: field.euler(size) for name, field in fields.items()} for fields in steps]
            change = _norm(
                f.change(new[name]) for fields, new in zip(steps, values, strict=True) for name, f in fields.items()
            )
            if change <= longest:
                return size, tuple(state.updated(new) for state, new in zip(self.states, values, strict=True))
            size *= 0.9 * math.expm1(longest) / math.expm1(min(change, 50.0))

    def take_step(self, plies: Sequence[PlyConditions], wanted: float | None, end: float) -> float:
        """Take one accepted step and return the size to try next."""
        steps = [
            {name: FieldStep(model.owners[name], state[name], rate) for name, rate in rates.items() if rate.any()}
            for model, state, rates in zip(self.models, self.states, self.rates(plies), strict=True)
        ]
        left = end - self.time
        size = min(wanted or left, left)
        for _ in range(40):
            size, predicted = self.predict(steps, size)
            end_rates = self.rates(self.conditions(predicted, self.stiffness_of(predicted)))
            for fields, model, state, rates in zip(steps, self.models, self.states, end_rates, strict=True):
                for name, rate in rates.items():
                    if name not in fields and rate.any():
                        fields[name] = FieldStep(model.owners[name], state[name], np.zeros(rate.shape))
                    if name in fields:
                        fields[name].close(size, rate)
            states = self.part_way(steps, 1.0)
            errors = (
                f.error(state[name]) for fields, state in zip(steps, states, strict=True) for name, f in fields.items()
            )
            factor = 0.8 * (ERROR_ALLOWANCE * self.tolerance / max(_norm(errors), 1e-30)) ** (1 / 3)
            if factor >= 0.8:
                break
            size *= max(factor, 0.1)
        self.accept(steps, states, size, end if size >= left else self.time + size)
        return max(size * min(factor, 10.0), wanted or 0.0) if size >= left else size * min(factor, 10.0)

    def accept(self, steps: Steps, states: States, size: float, time: float) -> None:
        """Record the events inside the step, and cut it short at a failure."""
        found = []
        for kind, group, name, value in self.reached(states, self.met):
            fractions = np.where(states[group][name] >= value, np.minimum(steps[group][name].crossing(value), 1), 2)
            fraction = float(fractions.min())
            event = self.worst(kind, group, -fractions, min(self.time + fraction * size, time))
            found.append((fraction, event, name, value))
        found.sort(key=lambda entry: entry[0])
        stop = min((fraction for fraction, event, *_ in found if event.kind == "failure"), default=1.0)
        if stop < 1:
            states = self.part_way(steps, stop)
        stiffness = self.stiffness_of(states)
        if fell := self.collapsed(stiffness):
            low = 0.0
            for _ in range(24):
                middle = (low + stop) / 2
                fallen = self.collapsed(self.stiffness_of(self.part_way(steps, middle)))
                low, stop = (low, middle) if fallen else (middle, stop)
            states = self.part_way(steps, stop)
            stiffness = self.stiffness_of(states)
        for fraction, event, name, value in found:
            if fraction <= stop:
                # Rounding must not leave the point just short of the event that it has met.
                field, place = states[event.group][name], (event.point, event.layer)
                field[place] = max(field[place], np.broadcast_to(value, field.shape)[place])
                self.record([event])
        self.states, self.stiffness = states, stiffness
        self.time = time if stop == 1 else min(self.time + stop * size, time)
        if fell:
            self.record_collapse()
