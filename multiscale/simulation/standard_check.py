"""The standard fatigue check of an intact section, and how far its stresses are from being proportional."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from multiscale.arrays import Bools, Floats
from multiscale.laminate.materials import IN_PLANE, Material
from multiscale.life.diagrams.goodman import ShiftedGoodman
from multiscale.service.loading import ServiceLoading
from multiscale.simulation.check_options import CheckOptions, Strengths

if TYPE_CHECKING:
    from multiscale.section.mesh import SectionMesh
    from multiscale.section.solution import SectionSolution

# Assumed: no laminate of glass or carbon breaks along its main axis below this strain.
LOWEST_CREDIBLE_STRAIN = 0.004

# One object for equal constants, so that all stations share its table.
_goodman = lru_cache(maxsize=64)(ShiftedGoodman)


@dataclass(frozen=True, eq=False)
class StandardCheck:
    """One value for each element. Stresses 1, 2 and 6 are in the material's axes: along, across, in-plane shear.

    `goodman_damage` is Miner's sum of stress 1 over the years; where `checked` is false it is zero and means nothing.
    The correlations are those of stress 1 with 2 and with 6, and the biaxialities their standard deviations over
    that of stress 1 (Castro, thesis, eq. 3.15 to 3.18). Both are zero where a stress does not vary.
    """

    goodman_damage: Floats
    checked: Bools
    correlation_12: Floats
    correlation_16: Floats
    biaxiality_2: Floats
    biaxiality_6: Floats
    notes: tuple[str, ...]

    def fields(self) -> dict[str, Floats]:
        """The arrays by name; all are dimensionless."""
        return {name: np.asarray(values, dtype=float) for name, values in vars(self).items() if name != "notes"}


def standard_check(
    mesh: SectionMesh,
    solution: SectionSolution,
    loading: ServiceLoading,
    years: float,
    options: CheckOptions | None = None,
) -> StandardCheck:
    """GL's shifted Goodman diagram and Miner's rule on each element's mean stress along its material's axis 1."""
    options = options or CheckOptions()
    sound = ~solution.folded
    stress = solution.stress[:, IN_PLANE] * sound[:, None, None]
    damage, checked = np.zeros(len(stress)), np.zeros(len(stress), bool)
    unfactored = options.static_factor == options.fatigue_factor == 1
    notes = [
        "The standard check has no partial safety factors; give static_factor and fatigue_factor for a design value."
        if unfactored
        else f"The standard check has partial safety factors of {options.static_factor:g} on the mean stress and "
        f"{options.fatigue_factor:g} on the amplitude."
    ]
    for index in np.unique(mesh.material):
        diagram, note = _diagram(mesh.materials[index], options)
        notes.append(note)
        if diagram is not None:
            elements = mesh.material == index
            damage[elements] = years * loading.damage_rate(stress[elements, 0], diagram)
            checked |= elements & sound

    covariance = stress @ loading.covariance @ stress.swapaxes(1, 2)
    deviation = np.sqrt(np.maximum(np.diagonal(covariance, axis1=1, axis2=2), 0.0))
    varies = deviation > 1e-9 * deviation.max()
    both, deviation = varies[:, :1] & varies[:, 1:], np.where(varies, deviation, 1.0)
    correlation = both * np.clip(covariance[:, 0, 1:] / (deviation[:, :1] * deviation[:, 1:]), -1.0, 1.0)
    biaxiality = both * deviation[:, 1:] / deviation[:, :1]
    return StandardCheck(
        damage, checked, correlation[:, 0], correlation[:, 1], biaxiality[:, 0], biaxiality[:, 1], tuple(notes)
    )


def _diagram(material: Material, options: CheckOptions) -> tuple[ShiftedGoodman | None, str]:
    """The material's diagram, if it is to be checked, and a sentence on where its constants come from."""
    given = options.materials.get(material.name, Strengths())
    moduli = 1 / np.diag(material.compliance)[:3]
    left_out = f"The standard check leaves out {material.name}"
    if material.name not in options.materials and np.allclose(moduli, moduli[0], rtol=0.01):
        return None, f"{left_out}, which is no laminate; name it under standard_check: materials to check it."
    tension = given.tensile_strength or material.tensile_strength
    compression = given.compressive_strength or material.compressive_strength
    if tension is None or compression is None:
        return None, f"{left_out}, whose strengths are not known; give them under standard_check: materials."

    exponent = given.exponent or options.exponent
    origins = ["the study" if value else "the blade" for value in (given.tensile_strength, given.compressive_strength)]
    note = (
        f"The standard check of {material.name} takes {tension / 1e6:.4g} MPa in tension and {compression / 1e6:.4g} "
        f"MPa in compression from {' and '.join(dict.fromkeys(origins))}, and an exponent of {exponent:g}."
    )
    if (strain := min(tension, compression) / moduli[0]) < LOWEST_CREDIBLE_STRAIN:
        note += (
            f" That is a failure strain of only {strain:.2%}: do not rely on its damage before checking the strengths."
        )
    return _goodman(tension, compression, exponent, options.static_factor, options.fatigue_factor), note
