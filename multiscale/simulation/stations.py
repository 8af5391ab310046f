"""The work done at one station. These functions are the tasks that workers run; each depends on its arguments alone."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from multiscale.arrays import Floats
from multiscale.damage.evolution import DamageEvent, Evolution, evolve
from multiscale.damage.model import FabricModel
from multiscale.damage.run_away import RunAway, fibres_alone
from multiscale.damage.state import DamageState
from multiscale.laminate.materials import IN_PLANE
from multiscale.parallel.workers import Resident
from multiscale.section.flaws.folds import find_folds
from multiscale.section.mesh import SectionMesh
from multiscale.section.solution import SectionSolution
from multiscale.section.solver import SectionSolver
from multiscale.section.taper import Slopes, TaperEffect, find_taper
from multiscale.simulation.phases import StationLoads
from multiscale.simulation.reduced_section import Basis, ReducedSection, element_modulus
from multiscale.simulation.softening import added_compliance, element_stiffness, find_patches

SOFTENING_PER_TOLERANCE = 2.0  # a solve costs about as much as a step of the integrator, so it may be asked for often


@dataclass(frozen=True, eq=False)
class Solved:
    """A prism's matrices, and the area (e,) and in-plane unit-force strain (e, 3, 6) of its cracking elements."""

    stiffness: Floats
    mass: Floats
    area: Floats
    strain: Floats


class Station:
    """One section, with its solver and intact solution made on first use. Without `slopes` it is a prism's."""

    def __init__(self, mesh: SectionMesh, materials: Sequence[str], slopes: Slopes | None = None) -> None:
        self.mesh, self.slopes = mesh, slopes
        self.patches = find_patches(mesh, materials)
        self.elements = np.concatenate([np.zeros(0, int), *(patch.elements for patch in self.patches)])
        compliance = np.array([material.compliance[np.ix_(IN_PLANE, IN_PLANE)] for material in mesh.materials])
        self.compliance = compliance[mesh.material[self.elements]]
        self.folded = find_folds(mesh).folded[self.elements]
        self._solver: SectionSolver | None = None
        self._intact: Solved | None = None
        self._taper: TaperEffect | None = None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_solver": None, "_intact": None, "_taper": None}

    @property
    def solver(self) -> SectionSolver:
        if self._solver is None:
            self._solver = SectionSolver(self.mesh)
        return self._solver

    @property
    def intact(self) -> Solved:
        if self._intact is None:
            prism = self.solver.solve()
            self._taper = find_taper(prism, self.slopes) if self.slopes else None
            self._intact = self._kept(prism)
        return self._intact

    @property
    def taper(self) -> TaperEffect | None:
        """That of the intact section. Cracks hardly move the axial stress that it rests on."""
        return self._taper if self.intact else None

    def tapered(self, strain: Floats) -> Floats:
        """From the prism's strain (e, 3, 6) of the cracking elements."""
        return self.taper.strain(strain, self.elements) if self.taper else strain

    def solution(self, stiffness: Floats | None = None) -> SectionSolution:
        """With the taper in its strain and stress, for any element stiffness."""
        prism = self.solver.solve(stiffness)
        return self.taper.applied(prism) if self.taper else prism

    def softened(self, added: Sequence[Floats]) -> Solved:
        """The section with in-plane compliance (e, 3, 3) added in each patch."""
        if not any(compliance.any() for compliance in added):
            return self.intact
        return self._kept(self.solver.solve(element_stiffness(self.mesh, self.patches, added)))

    def _kept(self, solution: SectionSolution) -> Solved:
        strain = np.ascontiguousarray(solution.strain[self.elements[:, None], IN_PLANE])
        strain[self.folded] = 0.0  # a folded element's strain means nothing, and must start no damage
        return Solved(solution.properties.stiffness, solution.properties.mass, solution.area[self.elements], strain)


@dataclass(frozen=True, eq=False)
class Stations(Resident):
    each: tuple[Station, ...]


@dataclass(frozen=True, eq=False)
class Models(Resident):
    """The model of each fabric, in the order of the patches' `fabric` index."""

    materials: tuple[str, ...]
    each: tuple[FabricModel, ...]

    def at(self, station: Station) -> list[FabricModel]:
        return [self.each[patch.fabric] for patch in station.patches]


@dataclass(frozen=True, eq=False)
class StationProgress:
    """All that a station needs to go on, and what happened in the stretch of time that ended here."""

    states: tuple[DamageState, ...]  # one for each patch
    basis: Basis
    stiffness: Floats
    step: float | None = None
    overloaded: bool = False  # it has failed inside a clamp, and takes no more damage
    events: tuple[DamageEvent, ...] = ()

    @property
    def failure_time(self) -> float:
        return min((event.time for event in self.events if event.kind == "failure"), default=np.inf)


@dataclass(frozen=True)
class Stretch:
    """A stretch of time under one loading."""

    start: float
    end: float
    tolerance: float
    strain_scale: float = 1.0
    clamped: bool = False  # the tip section under a point load: a clamp would carry that, so its failure ends nothing


def intact_matrices(stations: Stations, index: int) -> tuple[Floats, Floats]:
    intact = stations.each[index].intact
    return intact.stiffness, intact.mass


def taper_measures(stations: Stations, index: int) -> tuple[float, float]:
    taper = stations.each[index].taper
    return (taper.distortion, taper.steepness) if taper else (0.0, 0.0)


def start_station(stations: Stations, models: Models, index: int) -> StationProgress:
    station = stations.each[index]
    here, intact = models.at(station), station.intact
    states = tuple(model.intact(len(patch.elements)) for model, patch in zip(here, station.patches, strict=True))
    fabrics = np.concatenate([np.zeros((0, 3, 3)), *_fabric_stiffness(here, states)])
    modulus = element_modulus(fabrics, _mismatch(station, here))
    basis = Basis(intact.stiffness, modulus, intact.strain, np.zeros_like(intact.strain), np.zeros((6, 6)))
    return StationProgress(states, basis, intact.stiffness)


def advance_station(
    stations: Stations, models: Models, loads: StationLoads, index: int, progress: StationProgress, stretch: Stretch
) -> StationProgress:
    """Damage a station over a stretch, or until it fails, solving its section again whenever it has softened enough."""
    station = stations.each[index]
    if not station.patches or progress.overloaded:
        return replace(progress, events=())
    here, loading, mean_square = models.at(station), loads.at(index), loads.mean_square(index)
    softening = SOFTENING_PER_TOLERANCE * stretch.tolerance
    section = ReducedSection(
        progress.basis, station.intact.area, _mismatch(station, here), softening, stretch.strain_scale, station.tapered
    )
    now = Evolution(progress.states, stretch.start, progress.step, ())
    events: list[DamageEvent] = []
    growth = partial(_growth, station, mean_square)
    run_away = RunAway(here, lambda: growth(_bare_stiffness(station, here)))

    def collapse(fabrics: Sequence[Floats]) -> float:
        return run_away.nearness(growth(section.section_stiffness(fabrics)))

    while True:
        now = evolve(
            here, now.states, section, loading, now.time, stretch.end, stretch.tolerance, now.step, collapse=collapse
        )
        events += now.events
        fabrics = _fabric_stiffness(here, now.states)
        if section.outdated(fabrics):
            pairs = zip(fabrics, here, strict=True)
            solved = station.softened([added_compliance(cracked, model.laminate.stiffness) for cracked, model in pairs])
            section = replace(section, basis=section.next_basis(fabrics, solved.stiffness, solved.strain))
        if now.failed or now.time >= stretch.end:
            break
    if overloaded := now.failed and stretch.clamped:
        events = [replace(event, kind="tip_overload") if event.kind == "failure" else event for event in events]
    stiffness = section.section_stiffness(fabrics)
    return StationProgress(now.states, section.basis, stiffness, now.step, overloaded, tuple(events))


def _growth(station: Station, mean_square: Floats, stiffness: Floats) -> float:
    """The section's compliance under its loads, over the intact one."""
    before, now = (np.trace(np.linalg.solve(each, mean_square)) for each in (station.intact.stiffness, stiffness))
    return float(now / before) if before else 1.0


def _bare_stiffness(station: Station, models: Sequence[FabricModel]) -> Floats:
    """The section's 6x6 when its fabrics carry load along their fibres alone."""
    added = [added_compliance(fibres_alone(model), model.laminate.stiffness) for model in models]
    shapes = [(len(patch.elements), 3, 3) for patch in station.patches]
    return station.softened(list(map(np.broadcast_to, added, shapes))).stiffness


def _fabric_stiffness(models: Sequence[FabricModel], states: Sequence[DamageState]) -> list[Floats]:
    return [model.stiffness(state) for model, state in zip(models, states, strict=True)]


def _mismatch(station: Station, models: Sequence[FabricModel]) -> Floats:
    """The in-plane compliance (e, 3, 3) of each cracking element's material, less that of its intact fabric."""
    fabrics = np.linalg.inv(np.reshape([model.laminate.stiffness for model in models], (-1, 3, 3)))
    return station.compliance - np.repeat(fabrics, [len(patch.elements) for patch in station.patches], axis=0)
