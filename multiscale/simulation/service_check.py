"""What a service run reports of the intact blade: the standard check, and which winds start the cracks."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from multiscale.arrays import Floats
from multiscale.parallel.workers import submit
from multiscale.simulation.check_options import CheckOptions
from multiscale.simulation.phases import ServiceForces
from multiscale.simulation.results import ServiceCheck
from multiscale.simulation.standard_check import StandardCheck, standard_check
from multiscale.simulation.stations import Models, Stations

WORST_ELEMENTS = 8  # of each fabric at a station


def check_service(
    stations: Stations, models: Models, forces: ServiceForces, options: CheckOptions, executor: Executor
) -> tuple[ServiceCheck, list[str]]:
    """The check, and the assumptions behind it. It counts rare events at their mean rate, due or not."""
    if forces.loads.life.rare_events:
        forces = ServiceForces(replace(forces.loads, repeats=None))
    indices = range(len(stations.each))
    tasks = [submit(executor, index, _check_station, stations, models, forces, options, index) for index in indices]
    checks, shares = zip(*(task.result() for task in tasks), strict=True)
    fields = {name: tuple(check.fields()[name] for check in checks) for name in checks[0].fields()}
    result = ServiceCheck(forces.loads.wind_coverage, tuple(forces.at(0).by_source()), np.array(shares), fields)
    return result, [note for check in checks for note in check.notes]


def _check_station(
    stations: Stations, models: Models, forces: ServiceForces, options: CheckOptions, index: int
) -> tuple[StandardCheck, Floats]:
    station, loading = stations.each[index], forces.at(index)
    check = standard_check(station.mesh, station.solution(), loading, forces.loads.life.years, options)
    life, sources = forces.loads.life, loading.by_source()
    absent = np.zeros(len(life.cases), bool)
    for event in life.rare_events:
        absent |= (event.shares > 0) & (not event.due_within(life.years))
    acting = sources
    if absent.any():
        loading = replace(forces.loads, repeats=life.weights.repeats * ~absent).at_station(index)
        acting = loading.by_source()
    damage, first = np.zeros(len(sources)), 0
    intact_strain = station.tapered(station.intact.strain)
    for patch, model in zip(station.patches, models.at(station), strict=True):
        strain = intact_strain[first : first + len(patch.elements)]
        first += len(strain)
        rate = model.initiation_rate(model.intact(len(strain)), strain, loading).max(axis=1)
        worst = strain[np.argsort(rate)[-WORST_ELEMENTS:]]
        for name, one in acting.items():
            damage[list(sources).index(name)] += (
                model.initiation_rate(model.intact(len(worst)), worst, one).max(axis=1).sum()
            )
    return check, damage / damage.sum() if damage.any() else damage
