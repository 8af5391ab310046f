"""The keys that name a ply, a fabric and a life chain in a file, and ply files."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path
from typing import Generic, TypeVar

from multiscale.damage.bundled import BUNDLED_PLIES, bundled_ply, unknown_ply
from multiscale.damage.chain import LifeChain, PlyCriterionName, PlyDiagramName
from multiscale.damage.fabric import Backing, Fabric
from multiscale.damage.ply import CONSTANTS, Basis, FatiguePly, OptionalPart, Origin, constants_of
from multiscale.errors import InputError, naming
from multiscale.formats.output_files import write_texts
from multiscale.inputs.schema import Angle, Length, Modulus, Spec, Stress, Thickness, Toughness, load_spec

CARBON_MODULUS = 80e9  # Pa; no glass ply is this stiff
DEEPEST_BASE = 8
Number = TypeVar("Number")


class Sourced(Spec, Generic[Number]):
    """A constant with how it was obtained."""

    value: Number
    basis: Basis = "given"
    source: str = ""


class PlySpec(Spec):
    """A bundled name, the path of a ply file, or constants. `base` names a ply whose constants these override."""

    base: str | None = None
    name: str | None = None
    E1: Modulus | Sourced[Modulus] | None = None
    E2: Modulus | Sourced[Modulus] | None = None
    G12: Modulus | Sourced[Modulus] | None = None
    nu12: float | Sourced[float] | None = None
    nu23: float | Sourced[float] | None = None
    thickness: Thickness | Sourced[Thickness] | None = None
    transverse_strength: Stress | Sourced[Stress] | None = None
    transverse_fatigue_strength: Stress | Sourced[Stress] | None = None
    transverse_reversed_ratio: float | Sourced[float] | None = None
    transverse_exponent: float | Sourced[float] | None = None
    shear_strength: Stress | Sourced[Stress] | None = None
    shear_fatigue_strength: Stress | Sourced[Stress] | None = None
    shear_reversed_ratio: float | Sourced[float] | None = None
    shear_exponent: float | Sourced[float] | None = None
    friction: float | Sourced[float] | None = None
    weibull_modulus: float | Sourced[float] | None = None
    life_shape: float | Sourced[float] | None = None
    opening_toughness: Toughness | Sourced[Toughness] | None = None
    sliding_toughness: Toughness | Sourced[Toughness] | None = None
    delamination_toughness: Toughness | Sourced[Toughness] | None = None
    delamination_coefficient: Length | Sourced[Length] | None = None
    delamination_exponent: float | Sourced[float] | None = None
    fibre_strength: Stress | Sourced[Stress] | None = None
    fibre_fatigue_strength: Stress | Sourced[Stress] | None = None
    fibre_reversed_ratio: float | Sourced[float] | None = None
    fibre_exponent: float | Sourced[float] | None = None
    fibre_compressive_strength: Stress | Sourced[Stress] | None = None
    without: tuple[OptionalPart, ...] = ()

    shorthand = "base"

    def build(self, folder: Path = Path()) -> FatiguePly:
        """The ply; paths are relative to `folder`. With elastic constants alone it borrows damage constants."""
        ply = self._build(Path(folder), "the ply", 0)
        return ply if len(ply.values) > len(constants_of("elastic")) else _borrowing(ply).without(*self.without)

    def _build(self, folder: Path, name: str, depth: int) -> FatiguePly:
        given = {key: entry for key in CONSTANTS if (entry := getattr(self, key)) is not None}
        values = {key: entry.value if isinstance(entry, Sourced) else entry for key, entry in given.items()}
        origins = {key: Origin(e.basis, e.source) if isinstance(e, Sourced) else Origin() for key, e in given.items()}
        if self.base is not None:
            base = _named_ply(self.base, folder, depth)
            name = name if depth else base.name + (" (changed)" if given else "")
            values, origins = {**base.values, **values}, {**base.origins, **origins}
        return FatiguePly(self.name or name, values, origins).without(*self.without)


def _named_ply(name: str, folder: Path, depth: int) -> FatiguePly:
    if name in BUNDLED_PLIES:
        return bundled_ply(name)
    if not name.lower().endswith((".yaml", ".yml", ".json")):
        raise unknown_ply(name, ", or the path of a .yaml ply file")
    path = folder / name
    if depth >= DEEPEST_BASE:
        raise InputError(f"{path}: base: ply files refer to each other in a circle, or more than {DEEPEST_BASE} deep")
    spec = load_spec(path, PlySpec)
    with naming(path):
        return spec._build(path.parent, path.stem, depth + 1)


def _borrowing(ply: FatiguePly) -> FatiguePly:
    lender = bundled_ply("carbon-epoxy" if ply["E1"] > CARBON_MODULUS else "glass-epoxy")
    borrowed = {name: value for name, value in lender.values.items() if name not in ply.values}
    note = f"The ply has elastic constants alone, so all its damage constants are assumed: those of {lender.name}."
    return replace(ply.with_origin(Origin("assumed", f"that of {lender.name}"), borrowed), notes=(note,))


def read_ply(source: str | Path) -> FatiguePly:
    """A bundled ply by its name, or the ply in a file."""
    return PlySpec(base=str(source)).build()


def write_ply(ply: FatiguePly, path: str | Path, comment: str = "") -> None:
    """Write a ply file that stands alone, with the basis and source of every constant."""
    lines = [f"# {line}" for line in comment.splitlines()] + [f"name: {json.dumps(ply.name)}"]
    for name, value in ply.values.items():
        origin, unit = ply.origins[name], CONSTANTS[name].unit
        lines += [f"{name}:", f"  value: {value:.5e}  # {unit}" if unit else f"  value: {value:#.6g}"]
        lines += [f"  basis: {origin.basis}", *([f"  source: {json.dumps(origin.source)}"] if origin.source else [])]
    write_texts({Path(path): "\n".join(lines) + "\n"})


class BackingSpec(Spec):
    fraction: float
    angle: Angle = 90.0

    def build(self) -> Backing:
        return Backing(self.fraction, self.angle)


class FabricSpec(Spec):
    layup: str
    ply: PlySpec
    backing: BackingSpec | None = None

    def build(self, folder: Path = Path()) -> Fabric:
        return Fabric(self.layup, self.ply.build(folder), self.backing.build() if self.backing else None)


class ChainSpec(Spec):
    diagram: PlyDiagramName = "bilinear"
    criterion: PlyCriterionName = "critical-plane"

    def build(self) -> LifeChain:
        return LifeChain(self.diagram, self.criterion)
