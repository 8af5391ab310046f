"""The factor on a rare event's loads at which one occurrence of it fails the blade."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

from multiscale.parallel.workers import submit
from multiscale.service.life import ServiceLoads
from multiscale.simulation.fatigue import FatigueRun
from multiscale.simulation.phases import ServiceForces
from multiscale.simulation.results import LARGEST_RESERVE, Reserve
from multiscale.simulation.stations import StationProgress, Stretch, advance_station


def find_reserves(
    run: FatigueRun, loads: ServiceLoads, aged: Sequence[StationProgress] | None, executor: Executor
) -> tuple[Reserve, ...]:
    """One for each rare event. `aged` are the stations at the end, or None if the blade has failed."""
    reserves = []
    for event in loads.life.rare_events:
        # One occurrence in one unit of time.
        forces = ServiceForces(replace(loads, repeats=event.shares))
        intact, station = _least_factor(run, forces, run.start(executor).stations, executor)
        # Ageing mostly takes little of the reserve, so that search starts close by.
        at_end = None if aged is None else _least_factor(run, forces, aged, executor, intact or 1.0, 1.05)[0]
        span = None if station is None else float(run.beam.span[station])
        reserves.append(Reserve(event.name, event.per_year, intact, at_end, span))
    return tuple(reserves)


def _least_factor(
    run: FatigueRun,
    forces: ServiceForces,
    stations: Sequence[StationProgress],
    executor: Executor,
    factor: float = 1.0,
    stride: float = 2.0,
) -> tuple[float, int | None]:
    """The highest factor found to be survived, and the station that fails just above it."""
    weakest = list(range(len(stations)))
    survived, fatal = 0.0, math.inf
    while fatal > (1 + run.tolerance) * survived and survived < LARGEST_RESERVE and fatal > 1e-6:
        stretch = Stretch(0.0, 1.0, run.tolerance, factor)
        fresh = {index: replace(stations[index], step=None) for index in weakest}
        tasks = {
            index: submit(executor, index, advance_station, run.stations, run.models, forces, index, progress, stretch)
            for index, progress in fresh.items()
        }
        times = {index: task.result().failure_time for index, task in tasks.items()}
        if failed := sorted((index for index in times if times[index] < math.inf), key=times.__getitem__):
            weakest, fatal = failed, factor
        else:
            survived = factor
        factor = stride * survived if fatal == math.inf else math.sqrt(survived * fatal) or fatal / stride
        stride = min(stride**2, 2.0)
    return min(survived, LARGEST_RESERVE), weakest[0] if fatal < math.inf else None
