"""HAWC2's HDF5 output, the General Time Series Data Format, which weio does not read."""

from __future__ import annotations

from pathlib import Path

import h5py
import numpy as np

from multiscale.arrays import Floats
from multiscale.errors import InputError
from multiscale.formats.loads.channels import Channels
from multiscale.formats.reading.text import register_input


def read_gtsdf(path: Path) -> Channels:
    """Time is channel 1, so that the others have the numbers that HAWC2 gives them in its other formats."""
    register_input(path)
    try:
        with h5py.File(path, "r") as file:
            names, units, descriptions = (
                [text.decode("latin-1").strip() for text in file[f"attribute_{key}"]]
                for key in ("names", "units", "descriptions")
            )
            blocks = [_Block(file[f"block{number:04d}"]) for number in range(int(np.ravel(file.attrs["no_blocks"])[0]))]
            if not blocks or {block.data.shape[1] for block in blocks} | {len(units), len(descriptions)} != {
                len(names)
            }:
                raise ValueError("its data do not match its list of channels")
    except (OSError, KeyError, ValueError, TypeError, AttributeError, IndexError, RuntimeError) as error:
        raise InputError(f"{path}: not a whole file of HAWC2's HDF5 format; is it truncated? {error}") from None

    added = int("Time" not in names)

    def read(index: int) -> Floats:
        return np.concatenate([block.time if index < added else block.channel(index - added) for block in blocks])

    time = ["Time"] * added
    return Channels(str(path), time + names, ["s"] * added + units, read, time + descriptions, "hawc2")


class _Block:
    """A stretch of time, kept packed as it is in the file."""

    def __init__(self, group: h5py.Group) -> None:
        self.data = np.asarray(group["data"])
        steps, count = self.data.shape
        ticks = np.asarray(group.get("time", np.arange(steps)), dtype=float).reshape(steps)
        self.time = (
            ticks * np.ravel(group.attrs.get("time_step", 1.0))[0] + np.ravel(group.attrs.get("time_start", 0))[0]
        )
        self.gains = np.asarray(group.get("gains", np.ones(count)), dtype=float).reshape(count)
        self.offsets = np.asarray(group.get("offsets", np.zeros(count)), dtype=float).reshape(count)

    def channel(self, index: int) -> Floats:
        packed = self.data[:, index]
        values = packed * self.gains[index] + self.offsets[index]
        if packed.dtype.kind in "iu":
            values[packed == np.iinfo(packed.dtype).max] = np.nan  # the format's mark of a missing value
        return values
