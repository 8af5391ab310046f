"""The `added_mass` of a study file."""

from __future__ import annotations

from typing import Annotated

import numpy as np
from pydantic import Field

from multiscale.beam.added_mass import AddedMass, DistributedMass, PointMass
from multiscale.errors import naming
from multiscale.inputs.schema import Span, Spec, in_unit


class PointMassSpec(Spec):
    """kg on the reference axis."""

    span: Span
    mass: Annotated[float, in_unit("kg"), Field(ge=0)]


class DistributedMassSpec(Spec):
    """kg/m at each of the span fractions, linear between them and zero outside."""

    span: list[Span]
    mass_per_length: list[Annotated[float, in_unit("kg/m"), Field(ge=0)]]


class AddedMassSpec(Spec):
    """Mass that is in no layup, and adds no stiffness."""

    points: list[PointMassSpec] = Field(default_factory=list)
    distributed: list[DistributedMassSpec] = Field(default_factory=list)

    def build(self) -> AddedMass:
        distributed = []
        for index, part in enumerate(self.distributed):
            with naming(f"distributed[{index}]"):
                distributed.append(DistributedMass(np.array(part.span), np.array(part.mass_per_length)))
        return AddedMass([PointMass(point.span, point.mass) for point in self.points], distributed)
