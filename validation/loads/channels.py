"""Our readers against weio's, channel by channel."""

from __future__ import annotations

import importlib.util
from pathlib import Path

import numpy as np

from multiscale.arrays import Floats
from multiscale.formats.loads.channels import ChannelGroup, Column
from multiscale.formats.loads.file import read_channels, read_loads
from validation.harness import Case, DataAbsent, Row, reference_path


def weio_channels(path: Path) -> tuple[list[str], Floats]:
    from weio.fast_output_file import FASTOutputFile, load_binary_output
    from weio.hawc2_dat_file import HAWC2DatFile

    if path.suffix == ".outb":
        table, info = load_binary_output(str(path), use_buffer=True)
        return info["attribute_names"], table
    if path.suffix == ".sel":
        file = HAWC2DatFile(str(path))
        return file.info["attribute_names"], file.data
    frame = FASTOutputFile(str(path)).toDataFrame()
    return [label.rpartition("_[")[0] for label in frame.columns], frame.to_numpy()


def file_row(path: Path) -> Row:
    names, table = weio_channels(path)
    ours = read_channels(path)
    values = np.column_stack([ours.read(index) for index in range(len(ours.names))])
    error = np.inf
    if list(ours.names) == list(names) and values.shape == table.shape:
        error = float((np.abs(values - table) / (np.abs(table).max(axis=0) + 1e-300)).max())
    return Row(path.name, "{} x {}".format(*table.shape), "{} x {}".format(*values.shape), error, 1e-12)


def frame_rows() -> list[Row]:
    path = reference_path("loads/DLC1.1_0_NREL5MW_OC3_spar_0.outb")
    coned = ChannelGroup(0.0, "coned", {name: Column(f"Root{name}c1") for name in ("Fx", "Fy", "Mx", "My")})
    turned, file = read_loads(path, channels=[coned]), read_channels(path)
    rows = []
    for sensor, values in zip(turned.sensors, turned.values, strict=True):
        name, unit = f"Root{sensor.component}b1", "N" if sensor.component[0] == "F" else "N m"
        given = file.values(Column(name), unit)
        peak = np.abs(given).max()
        error = np.abs(values - given).max() / peak
        rows.append(Row(f"{name} from the coned channels, peak ({unit})", peak, np.abs(values).max(), error, 2e-4))
    return rows


def run() -> Case:
    paths = [path for path in sorted(reference_path("loads").iterdir()) if path.suffix in (".out", ".outb", ".sel")]
    if importlib.util.find_spec("weio") is None:
        raise DataAbsent("package weio is not installed")
    return Case(
        "Load files against weio",
        "Sample outputs of FAST 6, FAST 8, OpenFAST and HAWC2 from the pCrunch, FAST and openfast_toolbox "
        "repositories (Apache-2.0), read by weio.",
        "Names must be equal, and the error is the largest difference in any channel over that channel's peak; the "
        "sizes are samples x channels. The last rows turn coned root loads by the pitch and compare them with the "
        "pitched ones that OpenFAST wrote, to within the file's 16-bit packing.",
        [*map(file_row, paths), *frame_rows()],
        "The HAWC2 files are decoded by weio in both columns, so their rows check only how we pass them on, and they "
        "hold no blade loads. HAWC2's axes and its HDF5 format are tested on files of our own making alone.",
    )
