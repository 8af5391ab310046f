"""A study's added mass in its archive. One without the group has none."""

from __future__ import annotations

import h5py

from multiscale.archive.layout import numbered, put
from multiscale.beam.added_mass import AddedMass, DistributedMass, PointMass

_POINTS = {"span": "1", "mass": "kg"}
_DISTRIBUTED = {"span": "1", "mass_per_length": "kg/m"}


def write_added_mass(file: h5py.File, added: AddedMass) -> None:
    for name, units in (("points", _POINTS), ("distributed", _DISTRIBUTED)):
        for index, part in enumerate(getattr(added, name)):
            for key, unit in units.items():
                put(file, f"added_mass/{name}/{index}/{key}", getattr(part, key), unit)


def read_added_mass(file: h5py.File) -> AddedMass:
    points, distributed = (numbered(file, f"added_mass/{name}") for name in ("points", "distributed"))
    return AddedMass(
        [PointMass(*(group[key][()] for key in _POINTS)) for group in points],
        [DistributedMass(*(group[key][()] for key in _DISTRIBUTED)) for group in distributed],
    )
