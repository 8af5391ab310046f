"""The `blade` key of a study file that gives section meshes at span positions."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from multiscale.beam.model import BeamAxis
from multiscale.blade.model import Blade, checked_span
from multiscale.damage.fabric import Fabric
from multiscale.errors import InputError
from multiscale.inputs.ply import FabricSpec
from multiscale.inputs.schema import Angle, Length, Span, Spec
from multiscale.limits import MAX_STATIONS


class SectionSpec(Spec):
    """A mesh in its own section axes; `offset` is the reference axis's x and y in root axes (prebend and sweep)."""

    span: Span
    mesh: str
    materials: str | None = None
    twist: Angle = 0.0
    offset: tuple[Length, Length] = (0.0, 0.0)


class MeshedBladeSpec(Spec):
    """A blade as meshes from span 0 to span 1. `length` is along z."""

    length: Annotated[Length, Field(gt=0)]
    sections: Annotated[list[SectionSpec], Field(min_length=2, max_length=MAX_STATIONS)]
    materials: str | None = None
    name: str = "blade"

    def build(self, folder: Path) -> tuple[Blade, dict[str, Fabric]]:
        """The blade, and the fabrics that its materials files name."""
        from multiscale.inputs.section import read_section_with_fabrics

        span = checked_span([section.span for section in self.sections], "sections")
        files = [(section.mesh, section.materials or self.materials) for section in self.sections]
        meshes, fabrics = {}, {}
        specs: dict[str, FabricSpec] = {}
        for mesh, materials in dict.fromkeys(files):
            meshes[mesh, materials], named = read_section_with_fabrics(
                folder / mesh, folder / materials if materials else None
            )
            for name, spec in named.items():
                if specs.setdefault(name, spec) != spec:
                    raise InputError(f"{materials}: material {name} has another fabric than at an earlier section")
                if name not in fabrics:
                    fabrics[name] = spec.build((folder / str(materials)).parent)
        points = np.array([(*section.offset, section.span * self.length) for section in self.sections])
        axis = BeamAxis(span, points, np.array([section.twist for section in self.sections]))
        return Blade.from_sections(span, [meshes[pair] for pair in files], axis=axis, name=self.name), fabrics
