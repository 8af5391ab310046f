"""A meshed tube with added mass, against the closed form for a cantilever with a tip mass."""

from __future__ import annotations

import numpy as np
from scipy.optimize import brentq

import multiscale as ms
from validation.harness import Case, Row

RADIUS, WALL, LENGTH, MODULUS, DENSITY = 0.1, 0.004, 20.0, 70e9, 2700.0
PER_LENGTH = DENSITY * np.pi * (RADIUS**2 - (RADIUS - WALL) ** 2)
BENDING = MODULUS * np.pi / 4 * (RADIUS**4 - (RADIUS - WALL) ** 4)


def closed_form(tip_mass: float, per_length: float) -> list[float]:
    """The first two frequencies (Hz)."""
    ratio = tip_mass / (per_length * LENGTH)

    def residual(b: float) -> float:
        return 1 + np.cos(b) * np.cosh(b) + ratio * b * (np.cos(b) * np.sinh(b) - np.sin(b) * np.cosh(b))

    roots = [brentq(residual, *bracket) for bracket in ((0.1, 2.0), (3.5, 5.0))]
    return [root**2 * np.sqrt(BENDING / per_length) / (2 * np.pi * LENGTH**2) for root in roots]


def run() -> Case:
    metal = ms.Material.isotropic("metal", E=MODULUS, nu=0.3, density=DENSITY)
    blade = ms.Blade.from_sections([0, 1], [ms.layered_tube(RADIUS, [ms.Layer("wall", metal, WALL)])] * 2, LENGTH)
    rows = []
    for tip, coat in ((0.0, 0.0), (15.0, 0.0), (130.0, 0.0), (1300.0, 0.0), (130.0, 3.0)):
        added = ms.AddedMass([ms.PointMass(1.0, tip)], [ms.DistributedMass([0, 1], [coat, coat])])
        found = ms.run_study(ms.Study(blade=blade, test_load=ms.BeamLoads(), added_mass=added)).intact.frequencies[0]
        for mode, exact in enumerate(closed_form(tip, PER_LENGTH + coat)):
            name = f"bending mode {mode + 1}, Hz: {tip:g} kg at the tip, {coat:g} kg/m added"
            rows.append(Row(name, exact, found[2 * mode], found[2 * mode] / exact - 1, 0.01))
    return Case(
        "A tube with a tip mass",
        "The frequency equation of a uniform Euler-Bernoulli cantilever whose tip carries r times its mass: "
        "1 + cos b cosh b + r b (cos b sinh b - sin b cosh b) = 0, with ω = b² sqrt(EI / m L⁴). Nothing is fitted.",
        f"An isotropic tube of {2 * RADIUS:g} m diameter, {1e3 * WALL:g} mm wall, {LENGTH:g} m length and "
        f"{PER_LENGTH * LENGTH:.0f} kg is meshed at two stations and run as a study with `added_mass`. The error is "
        "relative.",
        rows,
        "Our frequencies lie a little lower, since the closed form has neither shear nor rotary inertia.",
    )
