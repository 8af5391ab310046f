"""Section forces at every station from loads that are known at a few places.

At each instant the blade is taken to carry the distributed load that is likeliest, given what blades carry and how
far gauges err. Section forces follow from equilibrium, so shear forces agree with moments. The estimate is linear in
the sensors (it is kriging), hence a matrix. docs/theory/service.md has the equations.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from multiscale.arrays import Bools, Floats
from multiscale.beam.model import Beam, BeamAxis, interpolate, onto_stations
from multiscale.beam.rotations import cross_matrix, rotation_matrix
from multiscale.section.properties import elastic_centre, mass_centre
from multiscale.service.history import COMPONENTS, Sensor
from multiscale.service.shapes import FLUCTUATING, ON_MASS, STEADY, TORQUE_ROUGHNESS, Sizes, load_shapes, prior_root

STRIPS = 200
# The kind of distributed load (along x, along y, along z, torque) that each of the COMPONENTS mainly measures.
LOAD_KIND = (0, 1, 2, 1, 0, 3)
TORQUE_KIND = 3
ACROSS = (1, 0, 2, 4, 3, 5)  # the component that an error in twist mixes into each

# The errors of a gauge, all assumed.
GAIN_ERROR = 0.01  # of its own load
OWN_TWIST_ERROR, SHARED_TWIST_ERROR = np.radians([0.5, 1.0])
FLOOR_ERROR = 2e-4  # of the same load at the root
# The load is the slope of the readings, so only close gauges magnify their errors. Further apart than this share of the
# span they are trusted the more, since our mass and shapes would otherwise outvote them.
CROWDED = 0.025
# Factors on those errors.
# Gauges that all lie inboard are extrapolated far, which magnifies their errors. By the outermost one's span, these
# least factors keep that to about three times at span 0.75.
REACH, REACH_DOUBT = (0.1, 0.45), (3.0, 0.0)
ROOT_DOUBT = 1e-4  # its place and axes are certain
TORQUE_DOUBT = 0.1  # nothing is derived from its slope, so meeting it closely magnifies no error
SHEAR_DOUBT = 20.0  # beside bending moments, which matter more where the two disagree, as BeamDyn's do


@dataclass(frozen=True, eq=False)
class Spreading:
    """(stations, 6, sensors) maps from the sensors' means, and from their fluctuations, to forces in section axes.

    The `misfit` maps (sensors, sensors) give what is left of each sensor after that, and the `expected` maps what it
    would read by the innermost bending moments alone.
    """

    steady: Floats
    fluctuating: Floats
    steady_misfit: Floats
    fluctuating_misfit: Floats
    steady_expected: Floats
    fluctuating_expected: Floats


def measured_kinds(sensors: Sequence[Sensor]) -> Bools:
    """Whether anything tells of the load along x, along y, along z, and of the torque. The others are left out."""
    return np.isin(np.arange(4), [LOAD_KIND[COMPONENTS.index(sensor.component)] for sensor in sensors])


def innermost_bending(sensors: Sequence[Sensor]) -> Bools:
    span = np.array([sensor.span for sensor in sensors])
    bending = np.array([sensor.component in ("Mx", "My") for sensor in sensors])
    return bending & (span == span[bending].min(initial=1.0))


def spread_along_span(beam: Beam, sensors: Sequence[Sensor], half_chord: Floats | None = None) -> Spreading:
    """`half_chord` (stations, 2) is in section axes; without it, the elastic centre stands in for that line."""
    straight = all(sensor.line == "straight" for sensor in sensors)
    axis = _straightened(beam.axis) if straight else beam.axis
    sensor_span = np.array([sensor.span for sensor in sensors])
    edges = np.unique(
        np.concatenate([np.linspace(0.0, 1.0, STRIPS + 1), sensor_span, beam.span, beam.added_mass.corners])
    )
    # Each point mass gets a strip of its own, without width.
    places = np.unique(onto_stations(beam.point_masses[0], edges))
    edges = np.sort(np.concatenate([np.union1d(edges, places), places]))
    middle, width = 0.5 * (edges[1:] + edges[:-1]), np.diff(axis.arc_length(edges))

    frames = np.array([_frame(axis, sensor) for sensor in sensors])
    at_sensors = _equilibrium(axis, sensor_span, _centres(beam, axis, sensors, half_chord), frames, middle)
    at_stations = _equilibrium(axis, beam.span, axis.position(beam.span), axis.frames(beam.span), middle)
    at_root = _equilibrium(axis, np.zeros(1), axis.position([0.0]), np.eye(3)[None], middle)[0]
    rows, components = np.arange(len(sensors)), [COMPONENTS.index(sensor.component) for sensor in sensors]
    levers = _Levers(at_sensors[rows, components], at_sensors[rows, np.take(ACROSS, components)], at_root[components])

    shapes = load_shapes(beam, middle, width)
    # The torque of a unit force along x, y and z that acts at the mass centre. A straight model has none,
    # nor has a point mass.
    offset = _in_root_axes(axis, middle, interpolate(middle, beam.span, mass_centre(beam.mass)))
    mass_arm = np.cross(axis.tangent(middle), offset).T * (not straight) * ~np.isin(middle, places)
    loads = [_likeliest_load(sensors, levers, shapes, sizes, middle, mass_arm) for sizes in (STEADY, FLUCTUATING)]
    steady, fluctuating = (np.tensordot(at_stations, load, 2) for load in loads)
    steady_misfit, fluctuating_misfit = (np.eye(len(sensors)) - np.tensordot(levers.own, load, 2) for load in loads)
    expected = np.zeros((2, len(sensors), len(sensors)))
    if (inner := innermost_bending(sensors)).any():
        few, their_levers = list(compress(sensors, inner)), _Levers(*(lever[inner] for lever in levers))
        for matrix, sizes in zip(expected, (STEADY, FLUCTUATING), strict=True):
            load = _likeliest_load(few, their_levers, shapes, sizes, middle, mass_arm)
            matrix[:, inner] = np.tensordot(levers.own, load, 2)
    return Spreading(steady, fluctuating, steady_misfit, fluctuating_misfit, *expected)


class _Levers(NamedTuple):
    """(sensors, kinds, strips): what a unit load gives along each sensor, across it, and along it at the root."""

    own: Floats
    across: Floats
    at_root: Floats


def _likeliest_load(
    sensors: Sequence[Sensor], levers: _Levers, shapes: dict[str, Floats], sizes: Sizes, span: Floats, mass_arm: Floats
) -> Floats:
    """(kinds, strips, sensors): the load on each strip from a unit reading of each sensor."""
    is_torque = np.array([sensor.component == "Mz" for sensor in sensors])
    signal, errors = np.zeros((2, len(sensors), len(sensors)))
    with_sensors = np.zeros((len(sizes), len(span), len(sensors)))  # the covariance of load and readings
    for kind in np.flatnonzero(measured_kinds(sensors)):
        root = prior_root(shapes, sizes[kind], span, TORQUE_ROUGHNESS * (kind == TORQUE_KIND))
        # Torque is told by torque channels alone, and they tell of nothing else. Bending is some fifty times larger,
        # so any small fault in it would otherwise be explained by a torque.
        informed = (is_torque == (kind == TORQUE_KIND))[:, None]
        own, across, at_root = (informed * lever[:, kind] @ root for lever in levers)
        signal += own @ own.T
        errors += _error_covariance(sensors, own, across, at_root)
        with_sensors[kind] += root @ own.T
        if on_mass := [column for column, name in enumerate(sizes[kind]) if name in ON_MASS]:
            with_sensors[TORQUE_KIND] += mass_arm[kind, :, None] * root[:, on_mass] @ own[:, on_mass].T

    scale = np.sqrt(np.diag(signal + errors))
    scales = np.outer(*[np.where(scale > 0, scale, 1.0)] * 2)
    inverse = np.linalg.pinv((signal + errors) / scales, rtol=1e-14, hermitian=True) / scales
    load = with_sensors @ inverse
    # Forces off the axis give torque too, and the reverse. The readings are first cleared of what the others explain.
    explained = np.tensordot(levers.own, load, 2) - signal @ inverse
    return load @ np.linalg.inv(np.eye(len(sensors)) + explained)


def _error_covariance(sensors: Sequence[Sensor], own: Floats, across: Floats, at_root: Floats) -> Floats:
    """(sensors, sensors), from the readings (sensors, n) that independent loads of the usual size would give."""
    # Turning the axes adds y to x and takes x from y.
    turned = np.array([{"x": 1.0, "y": -1.0, "z": 0.0}[sensor.component[1]] for sensor in sensors])[:, None] * across
    alone = (GAIN_ERROR * own) ** 2 + (OWN_TWIST_ERROR * turned) ** 2 + (FLOOR_ERROR * at_root) ** 2
    doubt = _doubt(sensors)
    return (SHARED_TWIST_ERROR**2 * turned @ turned.T + np.diag(alone.sum(axis=1))) * np.outer(doubt, doubt)


def _doubt(sensors: Sequence[Sensor]) -> Floats:
    span, component = np.array([one.span for one in sensors]), np.array([one.component for one in sensors])
    shear = np.isin(component, ["Fx", "Fy"]) & np.isin(span, span[np.isin(component, ["Mx", "My"])])
    places, place = np.unique(span, return_inverse=True)
    gaps = np.diff(places, prepend=-1.0, append=2.0)
    crowding = np.minimum(CROWDED / np.minimum(gaps[:-1], gaps[1:]), 1.0)[place]
    if (reach := span[np.isin(component, ["Mx", "My"])].max(initial=0.0)) > 0:
        crowding = np.where(innermost_bending(sensors), crowding, crowding.clip(np.interp(reach, REACH, REACH_DOUBT)))
    return np.select(
        [span == 0, component == "Mz", shear], [ROOT_DOUBT, TORQUE_DOUBT, SHEAR_DOUBT * crowding], crowding
    )


def _straightened(axis: BeamAxis) -> BeamAxis:
    return BeamAxis(axis.span, np.outer(axis.arc_length(axis.span), [0.0, 0.0, 1.0]), axis.twist)


def _frame(axis: BeamAxis, sensor: Sensor) -> Floats:
    if sensor.frame == "root":
        return np.eye(3)
    turn = np.radians(axis.twist_at(sensor.span)) if sensor.frame == "untwisted" else 0.0
    return axis.frames(sensor.span) @ rotation_matrix(np.array([0.0, 0.0, turn]))


def _centres(beam: Beam, axis: BeamAxis, sensors: Sequence[Sensor], half_chord: Floats | None) -> Floats:
    """(sensors, 3): the point, in root axes, about which each takes its moments."""
    elastic = elastic_centre(beam.stiffness)
    lines = {"elastic": elastic, "half-chord": elastic if half_chord is None else half_chord}
    span = np.array([sensor.span for sensor in sensors])
    offsets = [interpolate(one.span, beam.span, lines[one.line]) if one.line in lines else (0, 0) for one in sensors]
    return axis.position(span) + _in_root_axes(axis, span, np.array(offsets, dtype=float))


def _in_root_axes(axis: BeamAxis, span: Floats, offsets: Floats) -> Floats:
    return np.einsum("sij,sj->si", axis.frames(span)[..., :2], offsets)


def _equilibrium(axis: BeamAxis, span: Floats, centres: Floats, frames: Floats, strips: Floats) -> Floats:
    """(places, 6, 4, strips): the forces in each place's frame from a unit load of each kind on each strip."""
    forces = np.zeros((len(span), len(strips), 6, 4))
    to_frame = frames.swapaxes(1, 2)[:, None]
    forces[..., :3, :3] = to_frame
    forces[..., 3:, :3] = to_frame @ cross_matrix(axis.position(strips) - centres[:, None])
    forces[..., 3:, 3:] = to_frame @ axis.tangent(strips)[..., None]
    forces[strips < span[:, None]] = 0.0
    return np.moveaxis(forces, 1, -1)
