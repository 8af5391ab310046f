"""Run the life chain as a life file describes it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any, cast

from numpy.typing import ArrayLike

from multiscale.arrays import Floats
from multiscale.errors import InputError, naming
from multiscale.inputs.life.keys import (
    CompareSpec,
    CountingSpec,
    CriterionSpec,
    DiagramSpec,
    EquivalentSpec,
    LifeSpec,
    ReliabilitySpec,
    SummationSpec,
)
from multiscale.inputs.life.loads import Loads, read_loads, warn_of_units
from multiscale.inputs.life.material import BuiltMaterial
from multiscale.inputs.life.tables import read_measured
from multiscale.inputs.schema import load_spec
from multiscale.life.chain import LifePrediction, compare_lives, predict_life
from multiscale.life.criteria import ProjectedDiagram, QuadraticCriterion
from multiscale.life.material import FatigueMaterial
from multiscale.life.multiaxial import Multiaxiality, multiaxiality, off_axis_diagram
from multiscale.life.names import build_counter, build_criterion, build_diagram, build_summation
from multiscale.life.protocols import Counter, Criterion, Diagram, Summation
from multiscale.life.reliability import LifeDistribution, life_distribution
from multiscale.life.spectra import equivalent_amplitude
from multiscale.study.life.off_axis import off_axis_table

Columns = Mapping[str, Sequence[Any]]


@dataclass(frozen=True, eq=False)
class LifeAnalysis:
    """All that a life file asked for. `tables` holds comparison, equivalent, reliability, off_axis and measured.

    `materials` is by direction, or has the one key "". `unit` is that of the prediction's cycles.
    """

    prediction: LifePrediction
    materials: Mapping[str, BuiltMaterial]
    unit: str
    tables: Mapping[str, Columns]
    distribution: LifeDistribution | None
    multiaxiality: Multiaxiality | None
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class GivenLives:
    """Stands in for the diagram when a table already holds each cycle's life."""

    lives: Floats

    def life(self, amplitude: ArrayLike, mean: ArrayLike) -> Floats:
        return self.lives


@dataclass(frozen=True, eq=False)
class _Stages:
    """Builds the stages that a file names, for its materials and loads."""

    spec: LifeSpec
    materials: Mapping[str, FatigueMaterial]
    loads: Loads

    def counter(self, counting: CountingSpec) -> Counter:
        with naming("counting"):
            return build_counter(counting.name, repeat=self.spec.loads.repeat, **counting.options)

    def summation(self, summation: SummationSpec) -> Summation:
        # Under a criterion each signal gets strengths of its own, whichever are given here.
        material = self.materials.get("", self.materials.get("transverse"))
        with naming("summation"):
            return build_summation(summation.name, material, **summation.options)

    def criterion(self, diagram: DiagramSpec, criterion: CriterionSpec) -> QuadraticCriterion:
        with naming("diagram"):
            built = {key: build_diagram(diagram.name, part, **diagram.options) for key, part in self.materials.items()}
        with naming("criterion"):
            parts = built.get("axial"), built["transverse"], built["shear"]
            return build_criterion(criterion.name, *parts, **criterion.options)

    def judge(self, diagram: DiagramSpec, criterion: CriterionSpec) -> Diagram | Criterion:
        if self.loads.lives is not None:
            return GivenLives(self.loads.lives)
        if "" in self.materials:
            with naming("diagram"):
                return build_diagram(diagram.name, self.materials[""], **diagram.options)
        built = self.criterion(diagram, criterion)
        return built if self.loads.multiaxial else off_axis_diagram(built, self.spec.loads.angle or 0.0)


def _comparison(stages: _Stages, compare: CompareSpec) -> Columns:
    spec = stages.spec
    judges = {}
    for diagram, criterion in product(compare.diagram or [spec.diagram], compare.criterion or [spec.criterion]):
        label = diagram.label + (f", {criterion.label}" if "transverse" in stages.materials else "")
        judges["as given" if stages.loads.lives is not None else label] = stages.judge(diagram, criterion)
    counters = {counting.label: stages.counter(counting) for counting in compare.counting or [spec.counting]}
    if spec.loads.file is None and spec.loads.values is None:
        counters = {"as given": stages.counter(spec.counting)}
    summations = {rule.label: stages.summation(rule) for rule in compare.summation or [spec.summation]}
    return compare_lives(stages.loads.history, judges, counters, summations)


def _equivalent(prediction: LifePrediction, spec: EquivalentSpec) -> Columns:
    cycles = prediction.cycles
    amplitudes = [equivalent_amplitude(cycles, spec.cycles, exponent=exponent) for exponent in spec.exponents]
    amplitudes.append(equivalent_amplitude(cycles, spec.cycles, diagram=prediction.diagram, ratio=spec.ratio))
    return {
        "method": [*(f"power law, m = {exponent:g}" for exponent in spec.exponents), f"diagram, R = {spec.ratio:g}"],
        "cycles": [spec.cycles] * len(amplitudes),
        "amplitude": amplitudes,
        "range": [2 * amplitude for amplitude in amplitudes],
    }


def _distribution(stages: _Stages, prediction: LifePrediction, reliability: ReliabilitySpec) -> LifeDistribution:
    spec, deciding = stages.spec, prediction.diagram
    if spec.diagram.survival is not None or (spec.material and not spec.material.is_median):
        raise InputError("samples about the median curves, so it does not go with `survival` or `design`")

    def rebuild(*materials: FatigueMaterial) -> Diagram:
        changed = replace(stages, materials=dict(zip(stages.materials, materials, strict=True)))
        judge = changed.judge(spec.diagram, spec.criterion)
        if not stages.loads.multiaxial:
            return judge
        return replace(cast(ProjectedDiagram, deciding), criterion=cast(QuadraticCriterion, judge))

    options = reliability.model_dump(exclude={"passes", "probabilities"})
    materials = list(stages.materials.values())
    return life_distribution(prediction.cycles, materials, rebuild, limit=spec.summation.limit or 1.0, **options)


def _reliability_table(distribution: LifeDistribution, spec: ReliabilitySpec) -> Columns:
    passes = [*spec.passes, *distribution.passes_at(spec.probabilities).tolist()]
    probabilities = [*distribution.failure_probability(spec.passes).tolist(), *spec.probabilities]
    return {"passes": passes, "failure_probability": probabilities}


def _reliability_notes(spec: LifeSpec, reliability: ReliabilitySpec, table: Columns) -> list[str]:
    notes = [f"Failure probabilities take the curves' scatters to have a correlation of {reliability.correlation:g}."]
    if spec.summation.name != "miner":
        notes.append("Failure probabilities rest on Miner's rule, not on the chosen summation.")
    if min(table["failure_probability"], default=1) * reliability.samples < 100:
        notes.append(f"Probabilities below {100 / reliability.samples:.2g} rest on fewer than 100 failed samples.")
    return notes


def analyse_life(spec: LifeSpec, folder: Path, source: str = "life file") -> LifeAnalysis:
    """Run a checked life file whose paths are relative to `folder`."""
    with naming("material"):
        built = spec.material.build_directions(folder) if spec.material else {}
    materials = {key: part.material for key, part in built.items()}
    unit = next((material.unit for material in materials.values()), "Pa")
    with naming("loads"):
        loads = read_loads(spec.loads, folder, unit)
        if "transverse" not in materials and (loads.multiaxial or spec.loads.angle is not None):
            raise InputError("three stresses, or an angle, need a material with transverse and shear curves")
        if "transverse" in materials and not loads.multiaxial and spec.loads.angle is None and loads.lives is None:
            raise InputError("a ply needs three `columns`, or the `angle` from the load to its fibres")
    warn_of_units(loads, list(materials.values()), source)

    stages = _Stages(spec, materials, loads)
    chain = stages.judge(spec.diagram, spec.criterion), stages.counter(spec.counting), stages.summation(spec.summation)
    prediction = predict_life(loads.history, *chain)
    notes = [note for material in materials.values() for note in material.notes]
    notes += [*loads.notes, *prediction.notes, *_assumptions(spec)]
    tables: dict[str, Columns] = {}
    distribution = None
    if spec.compare:
        with naming("compare"):
            tables["comparison"] = _comparison(stages, spec.compare)
    if spec.equivalent:
        tables["equivalent"] = _equivalent(prediction, spec.equivalent)
    if spec.reliability:
        with naming("reliability"):
            distribution = _distribution(stages, prediction, spec.reliability)
        tables["reliability"] = _reliability_table(distribution, spec.reliability)
        notes += _reliability_notes(spec, spec.reliability, tables["reliability"])
    if spec.off_axis:
        with naming("off_axis"):
            tables["off_axis"] = off_axis_table(stages.criterion(spec.diagram, spec.criterion), spec.off_axis)
    if spec.measured is not None:
        with naming("measured"):
            if not prediction.cycles.total:
                raise InputError("the history has no cycles")
            peaks, passes = read_measured(folder / spec.measured, unit, prediction.cycles.total)
        predicted = [predict_life(loads.scaled(peak / loads.peak), *chain).passes for peak in peaks]
        tables["measured"] = {"peak": peaks.tolist(), "measured": passes.tolist(), "predicted": predicted}
        notes.append("Each measured test scales the history to its largest absolute stress; run-outs are left out.")
    measures = multiaxiality(cast(Floats, loads.history)) if loads.multiaxial else None
    unit = "1" if isinstance(prediction.diagram, ProjectedDiagram) else unit
    return LifeAnalysis(prediction, built, unit, tables, distribution, measures, tuple(dict.fromkeys(notes)))


def _assumptions(spec: LifeSpec) -> list[str]:
    notes = []
    counted_here = spec.loads.file is not None or spec.loads.values is not None
    if counted_here and spec.counting.name == "rainflow" and not spec.loads.repeat and spec.counting.residue is None:
        notes.append("Ranges that never close were counted as half cycles; `repeat: true` closes them.")
    if spec.diagram.name == "gl-goodman" and len(spec.diagram.options) < 3:
        notes.append("The GL diagram takes an exponent of 10 and safety factors of 1 where none are given.")
    return notes


def analyse_life_file(path: str | Path) -> LifeAnalysis:
    """Read a life file and run everything that it asks for."""
    spec = load_spec(path, LifeSpec)
    with naming(str(path)):
        return analyse_life(spec, Path(path).parent, str(path))
