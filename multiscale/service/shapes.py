"""What blades carry: the usual shapes of distributed load, and how far a real load strays from them."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from multiscale.arrays import Floats
from multiscale.beam.model import Beam, interpolate
from multiscale.section.properties import mass_centre, principal_bending

Sizes = tuple[Mapping[str, float], ...]

# The usual size of each shape, for the loads along x, y and z and for the torque; only the ratios matter.
# Fitted to one run (validation/loads/withheld.py): pitching, and the fluctuating weight along x.
# The others are assumed.
TORQUE = {"deflection": 1.0, "pitching": 0.7}
STEADY: Sizes = (
    {"thrust": 1.0, "weight": 0.1},
    {"even": 0.3, "thrust": 0.1, "weight": 0.03},
    {"centrifugal": 2.0},
    TORQUE,
)
FLUCTUATING: Sizes = (
    {"thrust": 1.0, "weight": 0.1, "inertia": 0.3},
    {"weight": 1.0, "inertia": 0.2, "even": 0.2},
    {"weight": 1.0, "centrifugal": 0.5},
    TORQUE,
)
ON_MASS = ("weight", "inertia")  # these act at the mass centre
TORQUE_ROUGHNESS = 0.1  # a kink in the axis steps the torque, which gauges must be able to show
HUB_RADIUS = 0.03  # of the blade's length
DEPARTURE, DEPARTURE_LENGTH = 0.3, 0.3  # how far a load strays from its shapes, and over what share of the span


def load_shapes(beam: Beam, span: Floats, width: Floats) -> dict[str, Floats]:
    """The load on each strip for each shape, adding up to one. Strips have their middle at `span`, and a `width`."""
    mass: Floats = beam.mass_at(span)[:, 0, 0] * width
    places, masses = beam.point_masses
    np.add.at(mass, np.abs(span - places[:, None]).argmin(axis=1), masses)
    mass = mass if mass.any() else width
    radius = span + HUB_RADIUS
    tip_loss = np.sqrt(1 - span**12)
    thrust = radius * tip_loss * width  # a rotor disc under even pressure
    flap, edge = np.exp(interpolate(span, beam.span, np.log(principal_bending(beam.stiffness)))).T
    lever = np.maximum(span - span[:, None], 0)
    on_strips = {
        "thrust": thrust,
        "even": tip_loss * width,  # the driving force of that rotor
        "weight": mass,
        "inertia": mass * span**2,  # vibration in a first bending mode
        "centrifugal": mass * radius,
        "pitching": (_relative_chord(beam, span) * radius) ** 2 * tip_loss * width,
        # Each bending moment twists the blade that the other has curved. The 0.9 leaves a round tube a shape.
        "deflection": (lever @ thrust) * (lever @ mass) * (1 / flap - 0.9 / edge) * width,
    }
    return {name: load / load.sum() for name, load in on_strips.items()}


def prior_root(shapes: Mapping[str, Floats], sizes: Mapping[str, float], span: Floats, rough: float = 0.0) -> Floats:
    """R (strips, n) such that R R' is the covariance of the load. The first columns are the shapes, in order.

    A smooth departure from them follows, and a part that is independent from strip to strip, of resultant `rough`.
    """
    columns = np.column_stack([size * shapes[name] for name, size in sizes.items()])
    # The Cholesky factor of the correlation exp(-distance / length), in closed form.
    decay = np.tril(np.exp(-np.abs(span[:, None] - span) / DEPARTURE_LENGTH))
    fresh = np.sqrt(-np.expm1(-2 * np.diff(span, prepend=-np.inf) / DEPARTURE_LENGTH))
    smooth = DEPARTURE * np.linalg.norm(columns, axis=1, keepdims=True) * decay * fresh
    return np.hstack([columns, smooth, *([rough * np.diag(np.sqrt(shapes["even"]))] if rough else [])])


def _relative_chord(beam: Beam, span: Floats) -> Floats:
    """The polar radius of gyration, which every beam knows, and which is about 0.3 chords on a blade."""
    per_length = beam.mass[:, 0, 0]
    squared = beam.mass[:, 5, 5] / np.where(per_length > 0, per_length, np.inf)
    radius = np.sqrt(np.maximum(squared - np.sum(mass_centre(beam.mass) ** 2, axis=1), 0))
    return np.interp(span, beam.span, radius) if radius.any() else np.ones_like(span)
