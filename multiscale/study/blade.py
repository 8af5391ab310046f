"""The intact blade: every section solved, and reduced to a beam."""

from __future__ import annotations

from typing import Any

import numpy as np

from multiscale.beam.modes import natural_modes
from multiscale.blade.model import Blade, BladeProperties
from multiscale.parallel.workers import default_executor
from multiscale.section.solver import solve_section


def analyse_blade(blade: Blade, workers: int | None = None) -> BladeProperties:
    """The 6x6 stiffness and mass of each station, solved on `workers` threads (one a core by default)."""
    with default_executor(workers) as executor:
        sections = list(executor.map(lambda mesh: solve_section(mesh).properties, blade.sections))
    return blade.properties(np.array([each.stiffness for each in sections]), np.array([each.mass for each in sections]))


def blade_summary(properties: BladeProperties) -> dict[str, Any]:
    """Mass, frequencies (clamped and at rest) and the lists along the span, in SI units."""
    beam = properties.beam
    modes = natural_modes(beam)
    return {
        "name": properties.name,
        "length": beam.axis.length,
        "mass": beam.total_mass,
        "frequencies": modes.frequencies,
        "mode_kinds": list(modes.kinds),
        **properties.along_span(),
        "stiffness": beam.stiffness,
        "mass_matrix": beam.mass,
        "notes": list(properties.notes),
    }
