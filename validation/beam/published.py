"""The published beam models of the reference blades, read by other people's readers."""

from __future__ import annotations

import importlib
from functools import cache

import numpy as np
import yaml

from multiscale.beam.model import Beam, BeamAxis
from multiscale.blade.model import BladeProperties
from validation.harness import DataAbsent, reference_path

NAMES = {"iea15": "IEA 15 MW", "iea22": "IEA 22 MW"}
SOURCE = """
The published models of the IEA 15 MW and 22 MW reference turbines (IEAWindSystems/IEA-15-240-RWT ac5248a and
IEA-22-280-RWT 57979ec, Apache-2.0).
"""
UPPER = [(i, j) for i in range(6) for j in range(i, 6)]


def peer(module):
    try:
        return importlib.import_module(module)
    except ImportError:
        raise DataAbsent(f"package of {module} is absent; install the test extra") from None


def read_openfast(path):
    return peer("weio.fast_input_file").FASTInputFile(str(path))


def read_hawc2(path):
    """The columns of the first set, named without their units."""
    table = peer("weio.hawc2_st_file").HAWC2StFile(str(path)).toDataFrame(extraCols=False)["1_1"]
    return {name.split("_[")[0]: table[name].to_numpy() for name in table}


def read_c2_def(path, body=0):
    block = path.read_text(encoding="utf-8").split("begin c2_def")[body + 1].split("end c2_def")[0]
    rows = [line.split(";")[0].split() for line in block.splitlines()]
    return np.array([row[2:] for row in rows if row[:1] == ["sec"]], float)


def read_windio_blade(path):
    return yaml.load(path.read_text(encoding="utf-8"), getattr(yaml, "CSafeLoader", yaml.SafeLoader))["components"][
        "blade"
    ]


@cache
def windio_blade(blade):
    return read_windio_blade(reference_path(f"blades/{blade}/windio_v2.yaml"))


def symmetric(columns):
    """(stations, 6, 6) from the columns K11 to K66."""
    matrices = np.empty((len(columns["K11"]), 6, 6))
    for i, j in UPPER:
        matrices[:, i, j] = matrices[:, j, i] = np.array(columns[f"K{i + 1}{j + 1}"], float)
    return matrices


def windio_matrices(blade):
    """Span, stiffness and mass from a windIO blade's table; the mass matrix is laid out as in BeamDyn's manual."""
    table = blade["structure"]["elastic_properties"]
    given = {key: np.array(values, float) for key, values in table["inertia_matrix"].items()}
    mass, x, y = given["mass"], given["cm_x"], given["cm_y"]
    entries = {"K11": mass, "K22": mass, "K33": mass, "K16": -mass * y, "K26": mass * x, "K34": mass * y}
    entries |= {"K35": -mass * x, "K44": given["i_edge"], "K55": given["i_flap"], "K66": given["i_plr"]}
    entries = {f"K{i + 1}{j + 1}": 0 * mass for i, j in UPPER} | entries | {"K45": -given["i_cp"]}
    return given["grid"], symmetric(table["stiffness_matrix"]), symmetric(entries)


def matrix_error(found, reference):
    """|dKij| / sqrt(Kii Kjj), the largest at each station."""
    size = np.sqrt(np.diagonal(reference, axis1=1, axis2=2))
    return np.abs((found - reference) / size[:, :, None] / size[:, None, :]).max(axis=(1, 2))


def published_properties(blade, table="BeamDyn") -> BladeProperties:
    """BeamDyn's axis with the 6x6 table of the BeamDyn or windIO file, and the chord of the windIO file."""
    key_points = read_openfast(reference_path(f"blades/{blade}/beamdyn_main.dat"))["MemberGeom"]
    axis = BeamAxis(key_points[:, 2] / key_points[-1, 2], key_points[:, :3], key_points[:, 3])
    if table == "BeamDyn":
        sections = read_openfast(reference_path(f"blades/{blade}/beamdyn_blade.dat"))["BeamProperties"]
        beam = Beam(axis, sections["span"], sections["K"], sections["M"])
    else:
        beam = Beam(axis, *windio_matrices(windio_blade(blade)))
    curves = (windio_blade(blade)["outer_shape"][key] for key in ("chord", "section_offset_y"))
    chord, offset = (np.interp(beam.span, curve["grid"], curve["values"]) for curve in curves)
    return BladeProperties(NAMES[blade], beam, chord, np.column_stack([0 * chord, chord / 2 - offset]))
