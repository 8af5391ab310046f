"""The `model:` key of laminate and study files."""

from __future__ import annotations

from typing import Literal

from pydantic import StrictBool, StrictInt

from multiscale.errors import InputError
from multiscale.inputs.schema import Spec
from multiscale.laminate.cracked import CarraroQuaresimin, LaminateModel, UnitCell


class ModelSpec(Spec):
    """A cracked-laminate model: its name, or its name and options."""

    name: Literal["carraro-quaresimin", "unit-cell"] = "carraro-quaresimin"
    interaction: StrictBool = CarraroQuaresimin.interaction
    sublayers: StrictInt = CarraroQuaresimin.sublayers

    shorthand = "name"

    def build(self) -> LaminateModel:
        shear_lag = CarraroQuaresimin(self.interaction, self.sublayers)
        if self.name == "carraro-quaresimin":
            return shear_lag
        if shear_lag != CarraroQuaresimin():
            raise InputError("interaction and sublayers are options of carraro-quaresimin; unit-cell has none")
        return UnitCell()
