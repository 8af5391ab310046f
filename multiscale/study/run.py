"""Running a study from start to end, or on from where its archive stops."""

from __future__ import annotations

import json
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from multiscale.archive import writer
from multiscale.archive.atomic_file import stamp
from multiscale.archive.checkpoint import read_checkpoint
from multiscale.archive.fingerprint import Fingerprint
from multiscale.archive.layout import reading
from multiscale.archive.reader import open_archive
from multiscale.arrays import Floats
from multiscale.beam.modes import natural_modes
from multiscale.damage.loading import FREQUENCY_NOTE
from multiscale.damage.model import FabricModel
from multiscale.damage.state import DamageState
from multiscale.errors import InputError, InputWarning, naming
from multiscale.formats.output_files import check_target
from multiscale.parallel.workers import default_executor, submit
from multiscale.simulation.batch import Nominal, run_samples
from multiscale.simulation.check_options import CheckOptions
from multiscale.simulation.fabric_choice import choose_fabrics
from multiscale.simulation.fatigue import Checkpoint, FatigueRun, joined_history
from multiscale.simulation.phases import BlockPhase, ServicePhase, fatigue_phases
from multiscale.simulation.response import MODE_COUNT, LoadedBeam
from multiscale.simulation.results import BatchResult, History, StudyResult
from multiscale.simulation.service_check import check_service
from multiscale.simulation.stations import Models, Station, Stations, intact_matrices, taper_measures
from multiscale.simulation.strains import element_strain, under_test_load
from multiscale.simulation.study import Study
from multiscale.simulation.sweep import sweep_cracks
from multiscale.simulation.taper import taper_doubts, wall_slopes
from multiscale.study.blade import added_mass_notes
from multiscale.study.reserve import find_reserves

Progress = Callable[[str, float], None]
OPEN_CRACKS = (
    "Cracks are taken to be open whatever the sign of the stress, which overstates the softening in compression."
)


def run_study(
    study: Study,
    archive: str | Path | None = None,
    *,
    resume: bool = False,
    overwrite: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> StudyResult:
    """Run a study, and write each finished step to `archive` if one is named.

    An archive that exists is continued with `resume`, replaced with `overwrite`, and otherwise refused. `executor` does
    the parallel work; the default is a thread for each core. `progress` is given a stage's name and its done fraction.
    """
    path = None if archive is None else Path(archive)
    check_archive(path, resume, overwrite)
    if executor is None:
        with default_executor() as threads:
            return run_study(study, path, resume=resume, overwrite=overwrite, executor=threads, progress=progress)
    stored = _stored(path, study) if path is not None and resume and path.exists() else None
    if stored is not None and stored.finished:
        return stored
    with naming(study.source), threadpool_limits(1):
        return _Run(study, path, executor, progress or (lambda stage, done: None), stored).finish()


def check_archive(path: Path | None, resume: bool, overwrite: bool) -> None:
    """Refuse an archive that cannot or must not be written."""
    if resume and overwrite:
        raise InputError("resume and overwrite exclude each other")
    if path is None:
        if resume:
            raise InputError("resume needs an archive")
        return
    check_target(path)
    if path.exists() and not (resume or overwrite):
        raise InputError(f"{path}: exists already; continue it with --resume, or replace it with --overwrite")


def _stored(path: Path, study: Study) -> StudyResult:
    with reading(path) as file:
        digests = json.loads(file["study"].attrs["digests"])
    if changed := Fingerprint.of(study).changed(digests):
        raise InputError(f"{path}: cannot be resumed, since its inputs have changed: {', '.join(changed)}")
    return open_archive(path)


class _Run:
    """Making one checks the study and solves the intact blade, before the archive is touched."""

    def __init__(
        self, study: Study, path: Path | None, executor: Executor, progress: Progress, stored: StudyResult | None
    ) -> None:
        self.study, self.path, self.executor, self.progress = study, path, executor, progress
        self.stamp = None if path is None else stamp(path)
        blade, cracks = study.blade, bool(study.crack_sweep or study.fatigue)
        fabrics, notes = choose_fabrics(blade, study.fabrics) if cracks else ({}, [])
        self.runs = dict(enumerate(study.batch.runs(fabrics))) if study.batch else {}
        self.check = CheckOptions.from_keys(study.standard_check)
        self.check.require_known(material.name for mesh in blade.sections for material in mesh.materials)

        slopes, on_taper, doubts = wall_slopes(blade, study.taper)
        self.stations = Stations(tuple(map(Station, blade.sections, repeat(list(fabrics)), slopes)))
        progress("sections", 0.0)
        tasks = [submit(executor, index, intact_matrices, self.stations, index) for index in range(len(blade.span))]
        stages = study.stages if study.fatigue else ()
        models = tuple(FabricModel(fabric, study.model, stages, study.chain) for fabric in fabrics.values())
        self.models = Models(tuple(fabrics), models)
        for name, model in zip(fabrics, models, strict=True):
            if study.fatigue and not model.stages:
                raise InputError(
                    f"fabrics.{name}: its ply has no damage constants, so it serves a sweep but not fatigue"
                )
            notes += model.notes if study.fatigue else model.cracked.notes
        stiffness, mass = map(np.array, zip(*(task.result() for task in tasks), strict=True))
        measured = [submit(executor, index, taper_measures, self.stations, index) for index in range(len(blade.span))]
        doubts += taper_doubts(blade.span, [task.result() for task in measured])
        for doubt in doubts if study.fatigue else ():
            warnings.warn(f"{study.source}: {doubt}", InputWarning, stacklevel=4)
        notes += [*on_taper, *(f"{doubt}." for doubt in doubts)]
        progress("sections", 1.0)

        self.beam = LoadedBeam(blade.axis, blade.span, mass, study.test_load, study.nonlinear, study.added_mass)
        self.phases = fatigue_phases(study.fatigue, self.beam, stiffness, blade.half_chord) if study.fatigue else []
        for phase in self.phases:
            notes += phase.loads(self.beam, stiffness).notes
        untimed = any(isinstance(phase, BlockPhase) and phase.block.frequency is None for phase in self.phases)
        notes += [FREQUENCY_NOTE] if untimed and any(model.creeps for model in models) else []
        notes += [OPEN_CRACKS] if cracks else []
        notes += added_mass_notes(self.beam.beam(stiffness))
        self.result = stored or StudyResult(
            blade=blade,
            mass=mass,
            added_mass=study.added_mass,
            intact=self.beam.respond(stiffness),
            mode_kinds=tuple(natural_modes(self.beam.beam(stiffness), MODE_COUNT).kinds),
            limits=study.limits.given,
            notes=tuple(dict.fromkeys([*study.notes, *notes, *blade.notes])),
            batch=BatchResult(len(self.runs), ()) if self.runs else None,
            inputs=study.inputs,
        )
        if stored is None and path is not None:
            self._write(writer.write_start, self.result, Fingerprint.of(study))

    def finish(self) -> StudyResult:
        study, result = self.study, self.result
        if study.crack_sweep and result.sweep is None:
            arguments = self.stations, self.models, self.beam, study.crack_sweep, self.executor
            result = replace(result, sweep=sweep_cracks(*arguments, lambda done: self.progress("crack sweep", done)))
            self._write(writer.write_sweep, result.sweep)
        if self.phases and isinstance(phase := self.phases[0], ServicePhase) and result.service is None:
            self.progress("standard check", 0.0)
            service, notes = check_service(self.stations, self.models, phase.forces, self.check, self.executor)
            result = replace(result, service=service, notes=(*result.notes, *dict.fromkeys(notes)))
            self._write(writer.write_service, service, list(dict.fromkeys(notes)))
            self.progress("standard check", 1.0)
        strains = {"intact": self._strains(result.intact.stiffness[0], [()] * len(result.span))}
        if self.phases:
            run = FatigueRun(self.stations, self.models, self.beam, self.phases, study.limits, study.tolerance)
            history, end = self._fatigue(run, result.fatigue)
            result = replace(result, fatigue=history)
            strains["end"] = self._strains(history.stiffness[-1], [station.states for station in end.stations])
            if isinstance(phase := self.phases[0], ServicePhase):
                aged = None if "failure" in history.first else end.stations
                result = replace(result, reserves=find_reserves(run, phase.forces.loads, aged, self.executor))
            if result.batch is not None:
                result = replace(result, batch=self._batch(run, result.batch))
        result = replace(result, element_strain=strains, finished=True)
        self._write(writer.write_end, result)
        return result

    def _strains(self, stiffness: Floats, states: Sequence[Sequence[DamageState]]) -> tuple[Floats, ...]:
        blade = self.stations, self.models, self.beam
        return tuple(under_test_load(element_strain, *blade, stiffness, states, self.executor))

    def _fatigue(self, run: FatigueRun, stored: History | None) -> tuple[History, Checkpoint]:
        rows, resumed = [], None
        if stored is not None and self.path is not None:
            start = run.start(self.executor)
            with reading(self.path) as file:
                checkpoint = read_checkpoint(file["checkpoint"], start)
            rows, resumed = [stored], (stored, checkpoint)
        for row, checkpoint in run.steps(self.executor, resumed):
            rows.append(row)
            self._write(writer.write_step, row, checkpoint)
            # Half by the clock of the test and half by its logarithm, which is how the work falls.
            time, first = row.time[0], run.phases[0].first_step
            self.progress(
                "fatigue", (time / run.duration + np.log1p(time / first) / np.log1p(run.duration / first)) / 2
            )
        self.progress("fatigue", 1.0)
        return joined_history(rows), checkpoint

    def _batch(self, run: FatigueRun, stored: BatchResult) -> BatchResult:
        samples = {sample.index: sample for sample in stored.samples}
        waiting = {index: values for index, values in self.runs.items() if index not in samples}
        self.progress("batch", len(samples) / stored.planned)
        for finished in run_samples(Nominal(run, self.study.model, self.study.stages), waiting, self.executor):
            samples |= {sample.index: sample for sample in finished}
            self._write(writer.write_samples, finished)
            self.progress("batch", len(samples) / stored.planned)
        return replace(stored, samples=tuple(samples[index] for index in sorted(samples)))

    def _write(self, write: Callable[..., None], *parts: Any) -> None:
        if self.path is None:
            return
        # Steps of two runs must never be interleaved.
        if stamp(self.path) != self.stamp:
            raise OSError(f"{self.path}: has changed while this run went on; is another run writing to it?")
        write(self.path, *parts)
        self.stamp = stamp(self.path)
