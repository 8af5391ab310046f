"""Every exported file, read back by another project's reader."""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np

from multiscale.formats.beams.export import export_blade
from validation.beam import published
from validation.harness import Case, Row

TOLERANCE = 1e-9
METHOD = """
Each blade's BeamDyn table is exported and read back: OpenFAST 5 files by openfast_io 5, OpenFAST 4, HAWC2 and CSV files
by weio, and the windIO table by PyYAML after a check against windIO's schema. What was read is compared with the blade
that was exported, at its stations ([the rows between them](interpolation.md) are judged apart), by formulas
that share no code with the writers. The error is the largest |dKij| / sqrt(Kii Kjj) for
matrices, and otherwise the largest difference over the largest value.
"""


def difference(found, expected):
    return np.abs(np.array(found, float) - expected).max() / np.abs(expected).max()


def nearest(rows, stations):
    return np.abs(np.array(rows, float)[:, None] - stations).argmin(axis=0)


def at_stations(beam, span, *columns):
    """The rows of a table that lie at the beam's stations."""
    return [np.array(column, float)[nearest(span, beam.span)] for column in (span, *columns)]


def hawc2_at_stations(blade, files):
    table, line = published.read_hawc2(files[0]), published.read_c2_def(files[1])
    length = np.append(0, np.cumsum(np.linalg.norm(np.diff(line[:, :3], axis=0), axis=1)))
    axis, span = blade.beam.axis, blade.beam.span
    height = axis.position(span)[:, 2] + (axis.frames(span)[:, 2, :2] * blade.half_chord).sum(axis=1)
    rows = nearest(np.interp(table["r"], length, line[:, 2]), height)
    return {name: column[rows] for name, column in table.items()}


def matrices(beam, *columns):
    span, stiffness, mass = at_stations(beam, *columns)
    yield "span", difference(span, beam.span)
    yield "stiffness", published.matrix_error(stiffness, beam.stiffness).max()
    yield "mass", published.matrix_error(mass, beam.mass).max()


def principal_bending(beam):
    return np.sort(1 / np.linalg.eigvalsh(np.linalg.inv(beam.stiffness)[:, 3:5, 3:5]))


def key_points(beam, points):
    span = points[:, 2] / points[-1, 2]
    yield "key points", difference(points, np.column_stack([beam.axis.position(span), beam.axis.twist_at(span)]))


def openfast_io():
    reader = published.peer("openfast_io.FAST_reader").InputReader_OpenFAST()
    for module in ("BeamDyn", "BeamDynBlade", "ElastoDynBlade"):
        reader.fst_vt[module] = [{}]
    return reader


def beamdyn_5(blade, files):
    reader = openfast_io()
    reader.read_BeamDyn(str(files[1]))
    table, member = reader.fst_vt["BeamDynBlade"][0], reader.fst_vt["BeamDyn"][0]["members"][0]
    yield from matrices(blade.beam, table["radial_stations"], table["beam_stiff"], table["beam_inertia"])
    yield from key_points(blade.beam, np.column_stack(list(member.values())))


def beamdyn_4(blade, files):
    table = published.read_openfast(files[0])["BeamProperties"]
    yield from matrices(blade.beam, table["span"], table["K"], table["M"])
    yield from key_points(blade.beam, published.read_openfast(files[1])["MemberGeom"])


def elastodyn(beam, span, twist, mass, flap, edge, shapes):
    yield "span and twist", max(difference(span, beam.span), difference(twist, beam.axis.twist_at(beam.span)))
    yield "mass", difference(mass / beam.mass[:, 0, 0], 1)
    yield "principal bending stiffness", difference(np.sort(np.column_stack([flap, edge])) / principal_bending(beam), 1)
    yield "sums of the mode coefficients", difference(np.sum(shapes, axis=1), 1)


def elastodyn_5(blade, files):
    reader = openfast_io()
    reader.read_ElastoDynBlade(str(files[0]))
    keys = "BlFract", "StrcTwst", "BMassDen", "FlpStff", "EdgStff"
    table = reader.fst_vt["ElastoDynBlade"][0]
    shapes = [table[f"Bld{mode}Sh"] for mode in ("Fl1", "Fl2", "Edg")]
    yield from elastodyn(blade.beam, *at_stations(blade.beam, *(table[key] for key in keys)), shapes)


def mode_coefficients(file):
    return np.array([[file[f"Bld{mode}Sh({power})"] for power in range(2, 7)] for mode in ("Fl1", "Fl2", "Edg")])


def elastodyn_4(blade, files):
    file = published.read_openfast(files[0])
    span, pitch_axis, *rest = at_stations(blade.beam, *file["BldProp"].T)
    yield from elastodyn(blade.beam, span, *rest, mode_coefficients(file))
    yield "pitch axis", difference(pitch_axis * blade.chord, blade.chord / 2 - blade.half_chord[:, 1])


def hawc2_classic(blade, files):
    table, compliance = hawc2_at_stations(blade, files), np.linalg.inv(blade.beam.stiffness)
    bending = np.sort(np.column_stack([table["I_x"], table["I_y"]]) * table["E"][:, None])
    yield "mass", difference(table["m"] / blade.beam.mass[:, 0, 0], 1)
    yield "EA", difference(table["E"] * table["A"] / np.linalg.inv(compliance[:, 2:5, 2:5])[:, 0, 0], 1)
    yield "principal bending stiffness", difference(bending / principal_bending(blade.beam), 1)
    yield "GJ", difference(table["G"] * table["I_p"] * compliance[:, 5, 5], 1)


def hawc2_fpm(blade, files):
    table = hawc2_at_stations(blade, files)
    pitch, nought = np.radians(table["pitch"]), 0 * table["m"]
    along, across = [np.sin(pitch), -np.cos(pitch), nought], [np.cos(pitch), np.sin(pitch), nought]
    axes = np.array([along, across, [nought, nought, nought + 1]]).T  # the principal axes in ours, as columns
    centre = np.column_stack([blade.half_chord + np.column_stack([table["y_e"], -table["x_e"]]), nought])
    back = np.block([[axes, 0 * axes], [np.cross(centre[:, :, None], axes, axis=1), axes]])
    yield "mass", difference(table["m"] / blade.beam.mass[:, 0, 0], 1)
    stiffness = back @ published.symmetric(table) @ back.mT
    yield "stiffness, moved back to the reference axis", published.matrix_error(stiffness, blade.beam.stiffness).max()


def windio(blade, files):
    content = published.read_windio_blade(files[0])
    package = published.peer("windIO")
    schema = package.load_yaml(Path(package.__file__).parent / "schemas" / "turbine" / "turbine_schema.yaml")
    part = {"$ref": "#/definitions/beam", "definitions": schema["definitions"]}
    published.peer("jsonschema").Draft7Validator(part).validate(content["structure"]["elastic_properties"])
    yield from matrices(blade.beam, *published.windio_matrices(content))


def csv(blade, files):
    table = published.peer("weio.csv_file").CSVFile(str(files[0])).toDataFrame()
    mass = {f"K{name[1:]}": table[name] for name in table if name.startswith("M")}
    yield from matrices(blade.beam, table["span"], published.symmetric(table), published.symmetric(mass))
    yield "principal bending stiffness", difference(table[["EI_flap", "EI_edge"]] / principal_bending(blade.beam), 1)


READERS = {
    "beamdyn": beamdyn_5,
    "beamdyn-4": beamdyn_4,
    "elastodyn": elastodyn_5,
    "elastodyn-4": elastodyn_4,
    "hawc2": hawc2_classic,
    "hawc2-fpm": hawc2_fpm,
    "windio": windio,
    "csv": csv,
}


def read_back_errors(blade, format, folder):
    return dict(READERS[format](blade, export_blade(blade, format, Path(folder) / f"{format}.dat")))


def run() -> Case:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for blade in map(published.published_properties, published.NAMES):
            for format in READERS:
                errors = read_back_errors(blade, format, folder)
                quantity = f"{blade.name}, `{format}`: {', '.join(errors)}"
                rows.append(Row(quantity, "exported", "read back", max(errors.values()), TOLERANCE))
    return Case("Exports: read back", published.SOURCE, METHOD, rows)
