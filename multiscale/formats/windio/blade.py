"""Blades from windIO 1 and windIO 2 turbine files."""

from __future__ import annotations

from importlib.util import find_spec
from pathlib import Path

import numpy as np

from multiscale.beam.model import BeamAxis
from multiscale.blade.airfoils import Airfoil, AirfoilBlend
from multiscale.blade.curves import Curve
from multiscale.blade.description import BladeDescription
from multiscale.errors import InputError
from multiscale.formats.reading.yaml_file import read_yaml
from multiscale.formats.windio.arcs import END, START, Anchors, Recipes
from multiscale.formats.windio.entry import Entry
from multiscale.formats.windio.layup import LayupReader
from multiscale.formats.windio.materials import MaterialLibrary

WINDIO_PREFIX = "windio:"
_SHAPE_KEYS = "chord twist rthick"
_STRUCTURE_KEYS = "layers webs joint root reference_axis anchors trailing_edge_adhesive elastic_properties"


def windio_path(name: str, folder: Path) -> Path:
    """A path from `folder`, or after `windio:` a turbine of the windIO package, which is found without importing it."""
    if not name.startswith(WINDIO_PREFIX):
        return folder / name
    package = find_spec("windIO")
    if package is None or package.origin is None:
        raise InputError(f"{name} ships with windIO: install multiscale-blade with its `windio` extra")
    turbines = {path.stem: path for path in (Path(package.origin).parent / "examples" / "turbine").glob("*.yaml")}
    if (stem := name.removeprefix(WINDIO_PREFIX).removesuffix(".yaml")) not in turbines:
        raise InputError(f"windIO ships no turbine {name}; it has {', '.join(sorted(turbines))}")
    return turbines[stem]


def read_windio(path: str | Path) -> BladeDescription:
    """The blade of a windIO file of either version. Its `notes` say what was repaired or left out."""
    file = Entry(read_yaml(path), str(path))
    blade = file["components"]["blade"]
    old = "outer_shape_bem" in blade or "internal_structure_2d_fem" in blade
    if old:
        shape = blade["outer_shape_bem"].known(f"{_SHAPE_KEYS} pitch_axis airfoil_position reference_axis t/c L/D")
        structure = blade["internal_structure_2d_fem"].known(_STRUCTURE_KEYS)
        reference_axis = shape.get("reference_axis") or structure.get("reference_axis") or shape["reference_axis"]
    else:
        shape = blade["outer_shape"].known(f"{_SHAPE_KEYS} section_offset_y section_offset_x airfoils surface")
        structure = blade["structure"].known(_STRUCTURE_KEYS)
        reference_axis = blade["reference_axis"]

    chord = shape["chord"].curve(low=0.0, whole=True)
    if np.any((chord.values < 1e-4) & (chord.grid < 1)) or chord.values.max() < 1e-4:
        raise shape["chord"].error("only the tip may have no chord")
    twist = shape.curve_or("twist", 0.0).scaled(180 / np.pi if old else 1.0)
    if np.abs(twist.values).max() > 180:
        raise shape["twist"].error("more than half a turn; windIO 1 gives angles in radians, windIO 2 in degrees")
    if old:
        offset_y = shape["pitch_axis"].curve(-2.0, 3.0, whole=True).times(chord)
    else:
        offset_y = shape["section_offset_y"].curve(whole=True)

    notes: list[str] = []
    materials = MaterialLibrary(_listed(file, "materials"), notes)
    arcs = _recipes(structure, twist) if old else _anchors(structure)
    layers, webs = LayupReader(arcs, materials, float(chord.values.max()), notes).read(structure)
    adhesive, adhesive_arcs = materials.adhesive(), None
    if isinstance(arcs, Anchors) and "trailing_edge_adhesive" in structure:
        glue = structure["trailing_edge_adhesive"]
        adhesive = materials.named_by(glue["material"])
        adhesive_arcs = arcs.curve(glue["anchor_ss_start"], START), arcs.curve(glue["anchor_ss_end"], END)
        notes.append("The trailing-edge adhesive spans the cavity square to the chord, from its suction-side anchors.")
    if "joint" in structure and "mass" in structure["joint"] and structure["joint"]["mass"].number() > 0:
        notes.append("The mass of the blade's joint is left out.")
    return BladeDescription(
        name=file["name"].text() if "name" in file else Path(path).stem,
        source=str(path),
        axis=_axis(reference_axis, twist),
        chord=chord,
        offset_y=offset_y,
        offset_x=shape.curve_or("section_offset_x", 0.0),
        airfoils=_airfoils(shape, _listed(file, "airfoils"), old),
        layers=layers,
        webs=webs,
        adhesive=adhesive,
        adhesive_arcs=adhesive_arcs,
        notes=tuple(notes),
    )


def _listed(file: Entry, key: str) -> dict[str, Entry]:
    if not file[key].items():
        raise file[key].error("the list is empty")
    return file.named(key)


def _recipes(structure: Entry, twist: Curve) -> Recipes:
    return Recipes({name: layer for name, layer in structure.named("layers").items() if "web" not in layer}, twist)


def _anchors(structure: Entry) -> Anchors:
    anchors = structure.named("anchors")
    for web in structure.named("webs").values():
        anchors = web.named("anchors") | anchors
    return Anchors(anchors)


def _axis(entry: Entry, twist: Curve) -> BeamAxis:
    entry.known("x y z")
    curves = entry.curve_or("x", 0.0), entry.curve_or("y", 0.0), entry["z"].curve(whole=True), twist
    span = np.unique(np.concatenate([[0.0, 1.0], *(curve.grid for curve in curves)]).round(6))
    span = span[(span == 0) | (span == 1) | ((span > curves[2].grid[0]) & (span < curves[2].grid[-1]))]
    table = np.column_stack([np.interp(span, curve.grid, curve.values) for curve in curves])
    try:
        return BeamAxis(span, table[:, :3], table[:, 3])
    except InputError as error:
        raise entry.error(str(error)) from error


def _airfoils(shape: Entry, library: dict[str, Entry], old: bool) -> AirfoilBlend:
    if old:
        positions = shape["airfoil_position"]
        span, names = positions["grid"].grid().tolist(), positions["labels"].items()
    else:
        positions = shape["airfoils"]
        span = [item["spanwise_position"].number() for item in positions.items()]
        names = [item["name"] for item in positions.items()]
    if len(span) != len(names) or not span or min(span) < 0 or max(span) > 1:
        raise positions.error("needs one airfoil for each of its span positions, which lie between 0 and 1")
    airfoils = {name.text(): name.pick(library, "airfoil") for name in names}
    shapes = {name: _airfoil(name, entry) for name, entry in airfoils.items()}
    thickness = shape["rthick"].curve(0.001, 2.0, whole=True) if "rthick" in shape else None
    return AirfoilBlend.of([(at, shapes[name.text()]) for at, name in zip(span, names, strict=True)], thickness)


def _airfoil(name: str, entry: Entry) -> Airfoil:
    x, y = entry["coordinates"]["x"].numbers(), entry["coordinates"]["y"].numbers()
    if len(x) != len(y):
        raise entry["coordinates"].error(f"x has {len(x)} entries, y has {len(y)}")
    stated = entry.get("rthick") or entry.get("relative_thickness")
    if stated and not 0.001 <= stated.number() <= 2:
        raise stated.error(f"a relative thickness is a fraction of the chord, not {stated.number():g}")
    try:
        return Airfoil.from_points(name, np.column_stack([x, y]), stated.number() if stated else None)
    except InputError as error:
        raise entry.error(str(error)) from error
