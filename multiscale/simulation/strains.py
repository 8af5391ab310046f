"""The strain of every element under the test load."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np

from multiscale.arrays import Floats
from multiscale.beam.static import solve_static
from multiscale.damage.state import DamageState
from multiscale.parallel.workers import submit
from multiscale.simulation.response import LoadedBeam
from multiscale.simulation.softening import added_compliance, element_stiffness
from multiscale.simulation.stations import Models, Stations

UNSOFTENED = 1e-4  # of a fabric's stiffness; below this everywhere, a section's strains are the intact ones


def under_test_load(
    task: Callable[..., Floats | None],
    stations: Stations,
    models: Models,
    beam: LoadedBeam,
    stiffness: Floats,
    states: Sequence[Sequence[DamageState]],
    executor: Executor,
) -> list[Any]:
    """What one of the two tasks below gives at each station."""
    forces = solve_static(beam.beam(stiffness), beam.test_load, nonlinear=beam.nonlinear).section_forces
    tasks = [submit(executor, i, task, stations, models, i, states[i], forces[i]) for i in range(len(forces))]
    return [each.result() for each in tasks]


def element_strain(
    stations: Stations, models: Models, index: int, states: Sequence[DamageState], forces: Floats
) -> Floats:
    """(m, 6) in material axes, intact if there are no `states`. A folded element's is given as 0."""
    station, stiffness = stations.each[index], None
    if states:
        pairs = zip(models.at(station), states, strict=True)
        added = [added_compliance(model.stiffness(state), model.laminate.stiffness) for model, state in pairs]
        stiffness = element_stiffness(station.mesh, station.patches, added)
    solution = station.solution(stiffness)
    return np.where(solution.folded[:, None], 0.0, solution.strain @ forces).astype(np.float32)


def softened_strain(
    stations: Stations, models: Models, index: int, states: Sequence[DamageState], forces: Floats
) -> Floats | None:
    """As `element_strain`, but None in place of solving a section that has not softened."""
    for model, state in zip(models.at(stations.each[index]), states, strict=True):
        intact = model.laminate.stiffness
        if (np.abs(model.stiffness(state) - intact).diagonal(axis1=1, axis2=2) > UNSOFTENED * intact.diagonal()).any():
            return element_strain(stations, models, index, states, forces)
    return None
