"""Section forces at every station from loads that are known at a few places.

At each instant the blade is taken to carry the distributed load that reproduces every sensor exactly and, of all
that do, is closest to what blades carry: thrust, weight, inertia and centrifugal force. Section forces follow from
equilibrium, so shear forces agree with moments. The estimate is linear in the sensors (it is kriging), hence a matrix.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from multiscale.arrays import Bools, Floats
from multiscale.beam.model import Beam, BeamAxis
from multiscale.beam.rotations import cross_matrix, rotation_matrix
from multiscale.service.history import COMPONENTS, Sensor

STRIPS = 200
# The kind of distributed load (along x, along y, along z, torque) that each of the COMPONENTS mainly measures.
LOAD_KIND = (0, 1, 2, 1, 0, 3)

# All assumed. The usual size of each shape of load, for each kind; only the ratios matter. Torque is per blade length.
STEADY = (
    {"thrust": 1.0, "weight": 0.1},
    {"even": 0.3, "thrust": 0.1, "weight": 0.03},
    {"centrifugal": 2.0},
    {"even": 0.05},
)
FLUCTUATING = (
    {"thrust": 1.0, "weight": 0.5, "inertia": 0.3},
    {"weight": 1.0, "inertia": 0.2, "even": 0.2},
    {"weight": 1.0, "centrifugal": 0.5},
    {"even": 0.05},
)
HUB_RADIUS = 0.03  # of the blade's length
DEPARTURE, DEPARTURE_LENGTH = 0.3, 0.3  # how far a load strays from its shapes, and over what share of the span


@dataclass(frozen=True, eq=False)
class Spreading:
    """(stations, 6, sensors) maps from the sensors' means, and from their fluctuations, to forces in section axes."""

    steady: Floats
    fluctuating: Floats


def measured_kinds(sensors: Sequence[Sensor]) -> Bools:
    """Whether anything tells of the load along x, along y, along z, and of the torque. The others are left out."""
    return np.isin(np.arange(4), [LOAD_KIND[COMPONENTS.index(sensor.component)] for sensor in sensors])


def spread_along_span(beam: Beam, sensors: Sequence[Sensor]) -> Spreading:
    sensor_span = np.array([sensor.span for sensor in sensors])
    edges = np.unique(np.concatenate([np.linspace(0.0, 1.0, STRIPS + 1), sensor_span, beam.span]))
    middle, width = 0.5 * (edges[1:] + edges[:-1]), np.diff(beam.axis.arc_length(edges))

    components = [COMPONENTS.index(sensor.component) for sensor in sensors]
    frames = np.array([_frame(beam.axis, sensor) for sensor in sensors])
    measured = _equilibrium(beam.axis, sensor_span, frames, middle)[np.arange(len(sensors)), components]
    wanted = _equilibrium(beam.axis, beam.span, beam.axis.frames(beam.span), middle)
    shapes = _shapes(middle, width, beam.mass_at(middle)[:, 0, 0])
    kinds = measured_kinds(sensors)

    def estimate(sizes: Sequence[dict[str, float]]) -> Floats:
        roots = [_prior_root(shapes, size, middle) * known for size, known in zip(sizes, kinds, strict=True)]
        roots[3] = roots[3] * beam.axis.length
        seen, asked = (
            np.concatenate([lever[..., kind, :] @ root for kind, root in enumerate(roots)], axis=-1)
            for lever in (measured, wanted)
        )
        scale = np.linalg.norm(seen, axis=1)
        scale[scale == 0] = 1.0  # a sensor at the very tip measures nothing
        return asked @ np.linalg.pinv(seen / scale[:, None], rtol=1e-7) / scale

    return Spreading(estimate(STEADY), estimate(FLUCTUATING))


def _frame(axis: BeamAxis, sensor: Sensor) -> Floats:
    if sensor.frame == "root":
        return np.eye(3)
    turn = np.radians(axis.twist_at(sensor.span)) if sensor.frame == "untwisted" else 0.0
    return axis.frames(sensor.span) @ rotation_matrix(np.array([0.0, 0.0, turn]))


def _equilibrium(axis: BeamAxis, span: Floats, frames: Floats, strips: Floats) -> Floats:
    """(places, 6, 4, strips): the forces in each place's frame from a unit load of each kind on each strip."""
    forces = np.zeros((len(span), len(strips), 6, 4))
    to_frame = frames.swapaxes(1, 2)[:, None]
    forces[..., :3, :3] = to_frame
    forces[..., 3:, :3] = to_frame @ cross_matrix(axis.position(strips) - axis.position(span)[:, None])
    forces[..., 3:, 3:] = to_frame @ axis.tangent(strips)[..., None]
    forces[strips < span[:, None]] = 0.0
    return np.moveaxis(forces, 1, -1)


def _shapes(span: Floats, width: Floats, mass: Floats) -> dict[str, Floats]:
    """The load on each strip for each shape, adding up to one."""
    mass = mass if mass.any() else np.ones_like(mass)
    radius = span + HUB_RADIUS
    tip_loss = np.sqrt(1 - span**12)
    per_length = {
        "thrust": radius * tip_loss,  # a rotor disc under even pressure
        "even": tip_loss,  # the driving force of that rotor
        "weight": mass,
        "inertia": mass * span**2,  # vibration in a first bending mode
        "centrifugal": mass * radius,
    }
    return {name: load * width / (load @ width) for name, load in per_length.items()}


def _prior_root(shapes: dict[str, Floats], sizes: dict[str, float], span: Floats) -> Floats:
    """R (strips, n) such that R R' is the covariance of the load: each shape, and a smooth departure from them."""
    columns = np.column_stack([size * shapes[name] for name, size in sizes.items()])
    # The Cholesky factor of the correlation exp(-distance / length), in closed form.
    decay = np.tril(np.exp(-np.abs(span[:, None] - span) / DEPARTURE_LENGTH))
    fresh = np.sqrt(-np.expm1(-2 * np.diff(span, prepend=-np.inf) / DEPARTURE_LENGTH))
    return np.hstack([columns, DEPARTURE * np.linalg.norm(columns, axis=1, keepdims=True) * decay * fresh])
