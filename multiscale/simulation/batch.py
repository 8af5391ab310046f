"""Many fatigue runs of one blade, each on one worker from start to end."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, wait
from dataclasses import dataclass, replace

from multiscale.damage.model import FabricModel, StageFactory
from multiscale.errors import InputError
from multiscale.laminate.cracked import LaminateModel
from multiscale.parallel.workers import InlineExecutor, Resident, WorkersLost, submit
from multiscale.simulation.fatigue import FatigueRun, joined_history
from multiscale.simulation.results import Sample
from multiscale.simulation.variation import LOAD_SCALE, varied_fabric


@dataclass(frozen=True, eq=False)
class Nominal(Resident):
    """The run that each sample varies."""

    run: FatigueRun
    model: LaminateModel
    stages: Sequence[StageFactory]


def run_samples(
    nominal: Nominal, runs: Mapping[int, Mapping[str, float]], executor: Executor
) -> Iterator[list[Sample]]:
    """The samples as they finish. One that raises, or takes its worker down, comes back with its error."""
    tasks = {submit(executor, None, _run_sample, nominal, index, values): index for index, values in runs.items()}
    try:
        while tasks:
            samples = []
            for task in wait(tasks, return_when=FIRST_COMPLETED).done:
                index = tasks.pop(task)
                try:
                    samples.append(task.result())
                except WorkersLost as error:
                    samples.append(Sample(index, runs[index], None, str(error)))
            yield samples
    finally:
        for task in tasks:
            task.cancel()


def _run_sample(nominal: Nominal, index: int, parameters: Mapping[str, float]) -> Sample:
    try:
        if (scale := parameters.get(LOAD_SCALE, 1.0)) <= 0:
            raise InputError(f"{LOAD_SCALE} must be positive, not {scale:g}")
        models = nominal.run.models
        varied = (_varied_model(nominal, *pair, parameters) for pair in zip(models.materials, models.each, strict=True))
        phases = [phase.scaled(scale) for phase in nominal.run.phases]
        run = replace(nominal.run, models=replace(models, each=tuple(varied)), phases=phases, keep_damage=False)
        return Sample(index, parameters, joined_history([row for row, _ in run.steps(InlineExecutor())]))
    except Exception as error:  # whatever it was, the other samples are still worth having
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        return Sample(index, parameters, None, cause)


def _varied_model(nominal: Nominal, material: str, model: FabricModel, parameters: Mapping[str, float]) -> FabricModel:
    fabric = varied_fabric(material, model.fabric, parameters)
    if fabric is model.fabric:
        return model
    cracked = model.cracked if fabric.ply.elastic == model.ply.elastic else None
    return FabricModel(fabric, nominal.model, nominal.stages, model.chain, cracked=cracked)
