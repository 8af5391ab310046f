"""Load files that the optional package weio reads: HAWC2's .sel and .dat, Bladed, Flex, Parquet, NetCDF and TDMS."""

from __future__ import annotations

import contextlib
import glob
import io
import re
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from multiscale.errors import InputError
from multiscale.formats.loads.channels import Channels
from multiscale.formats.reading.text import read_text, register_input

WEIO_SUFFIXES = (".res", ".int", ".parquet", ".nc", ".tdms")
_SIZES = re.compile(r"^\s*(\d{1,10})\s+(\d{1,10})\s+\S+\s+(binary|ascii)\s*$", re.IGNORECASE | re.MULTILINE)


def is_hawc2_data(path: Path) -> bool:
    return path.suffix.lower() == ".sel" or (path.suffix.lower() == ".dat" and path.with_suffix(".sel").is_file())


@contextlib.contextmanager
def _weio_reading(path: Path) -> Iterator[None]:
    """weio raises anything on a bad file, and prints as it reads, which would spoil JSON output."""
    try:
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except ImportError as error:
        package = "multiscale-blade[weio]" if (error.name or "weio").startswith("weio") else error.name
        raise InputError(f'{path}: this format needs another package: pip install "{package}"') from None
    except Exception as error:
        raise InputError(f"{path}: weio cannot read it, so it may be truncated or damaged: {error}") from None


def read_hawc2_binary_or_text(path: Path) -> Channels:
    """HAWC2's pair of a .sel header and .dat data; `path` is either."""
    header, data = path.with_suffix(".sel"), register_input(path.with_suffix(".dat"))
    if sizes := _SIZES.search(read_text(header)):
        # A text file spends at least two bytes on a value too.
        scans, count, size = int(sizes[1]), int(sizes[2]), data.stat().st_size
        if size < 2 * scans * count:
            raise InputError(f"{data}: byte {size}: the file is truncated; it should hold {scans} scans of {count}")
    with _weio_reading(path):
        from weio.hawc2_dat_file import HAWC2DatFile

        file = HAWC2DatFile(str(header))
        names, units, descriptions = (file.info[f"attribute_{key}"] for key in ("names", "units", "descr"))
    return Channels(str(path), names, units, lambda index: file.data[:, index].astype(float), descriptions, "hawc2")


def read_with_weio(path: Path) -> Channels:
    register_input(path)
    for companion in _companions(path):
        register_input(companion)
    with _weio_reading(path):
        import weio

        frame = weio.read(str(path)).toDataFrame()
        if isinstance(frame, dict):
            if len(frame) != 1:
                raise ValueError(f"it holds {len(frame)} tables; save the one with the blade's loads by itself")
            (frame,) = frame.values()
        frame = frame.select_dtypes("number")
        table = np.asarray(frame, dtype=float)
    labels = [re.fullmatch(r"(.*?)(?:[_ ]?\[(.*)\])?", str(label), re.DOTALL) for label in frame.columns]
    names, units = ([label[part] or "" for label in labels if label] for part in (1, 2))
    return Channels(str(path), names, units, lambda index: table[:, index].copy())


def _companions(path: Path) -> list[Path]:
    """The files that weio opens beside this one: Bladed's headers and data, and Flex's list of sensors."""
    if path.suffix.startswith(".$"):
        pattern = "*" if path.suffix.upper() == ".$PJ" else glob.escape(path.suffix[2:])
        return sorted(path.parent.glob(f"{glob.escape(path.stem)}.[$%]{pattern}"))
    sensors = path.parent / "sensor"
    return [sensors] if path.suffix.lower() in (".res", ".int") and sensors.is_file() else []
