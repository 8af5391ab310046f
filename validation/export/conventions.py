"""The published BeamDyn tables, exported, against the same blades' published HAWC2, ElastoDyn and windIO files."""

from __future__ import annotations

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from multiscale.beam.model import interpolate
from multiscale.beam.modes import natural_modes
from multiscale.beam.polynomial_modes import POWERS
from multiscale.formats.beams.export import export_blade
from validation.beam import published
from validation.export.read_back import at_stations, hawc2_at_stations, mode_coefficients, nearest
from validation.harness import Case, Row, reference_path

METHOD = """
This checks axes, signs and origins against files that other people converted. Each row gives the values where the
error is largest between span 0.15 and 0.95; further in, the section is nearly round and has no clear principal axes.
Errors are in metres for positions (tolerance 0.01, against offsets of up to 1.2), in degrees for angles, in parts of
the tip value for mode shapes, |dKij| / sqrt(Kii Kjj) for matrices, and otherwise relative. Where the stations
differ, published values are interpolated linearly. IEA 22 MW's HAWC2 file has its pitch near -90 degrees; its rows are
turned by quarter turns to within 45 degrees, which describes the same sections. The tolerances are meant to tell a
wrong convention from resampling, and were chosen with the files in view.
"""
REMARKS = """
The misses come from differences between the published files.

- IEA 22 MW's BeamDyn table has 30 stations and its other files have 102. Where a web ends and towards the tip, the
  sections change too fast for linear interpolation to recover one from the other. The last rows, from the 102 stations
  of the windIO table, need no interpolation.
- IEA 22 MW's published second flap shape changes sign three times, where a second mode does so once. The row beside
  it compares the exported shape with the full beam's mode.
- IEA 15 MW's classic file has the principal values of the shear stiffness, although their axes are not those of
  bending. The export gives the stiffness along the bending axes, for which HAWC2 asks. They differ near the root only.

Some rows cannot be judged closely.

- The ElastoDyn files were not made from the BeamDyn tables: their mass differs by up to 9 %, and mass passes through
  an export unchanged. So these rows give the median, to 10 %; swapping flap and edge would be an error of over 50 %.
- IEA 15 MW's HAWC2 files give the radii of gyration about the mass centre, as the row that moves ours there shows.
  HAWC2 defines them about the elastic centre, and so do the IEA 22 MW file and the export.
- EA in IEA 15 MW's classic file disagrees with K33 in its FPM file; the export meets K33.
"""


def compared(span):
    return (span > 0.149) & (span < 0.951)


def row(name, span, reference, result, tolerance, relative=False, median=False):
    span, reference, result = span[compared(span)], reference[compared(span)], result[compared(span)]
    error = result / reference - 1 if relative else result - reference
    at = np.argsort(np.abs(error))[len(error) // 2 if median else -1]
    return Row(f"{name}{', median' * median}", reference[at], result[at], error[at], tolerance)


def nearest_pitch(table):
    """A published FPM table with each row's axes turned by quarter turns to within 45 degrees of the chord."""
    turns = np.round(table["pitch"] / 90).astype(int)
    quarter = np.kron(np.eye(2), [[0, -1, 0], [1, 0, 0], [0, 0, 1]])
    turn = np.array([np.linalg.matrix_power(quarter, count % 4) for count in turns])
    radii = np.where(turns % 2, [table["ri_y"], table["ri_x"]], [table["ri_x"], table["ri_y"]])
    stiffness = turn @ published.symmetric(table) @ turn.mT
    return table | {"pitch": table["pitch"] - 90 * turns, "ri_x": radii[0], "ri_y": radii[1], "K": stiffness}


def hawc2_pair(key, blade, format, folder):
    ours = hawc2_at_stations(blade, export_blade(blade, format, folder / "blade.st"))
    theirs = published.read_hawc2(reference_path(f"blades/{key}/hawc2_st_{'fpm' if 'fpm' in format else 'classic'}.st"))
    if "fpm" in format:
        ours, theirs = ours | {"K": published.symmetric(ours)}, nearest_pitch(theirs)
    grid = blade.beam.span if len(theirs["r"]) == len(ours["r"]) else theirs["r"] / theirs["r"][-1]
    return ours, {name: interpolate(blade.beam.span, grid, values) for name, values in theirs.items()}


def fpm_rows(key, blade, folder, axes=None):
    ours, theirs = hawc2_pair(key, blade, "hawc2-fpm", folder)
    name, span = f"{blade.name}, HAWC2 FPM", blade.beam.span
    for column, tolerance in {"x_cg": 0.01, "y_cg": 0.01, "x_e": 0.01, "y_e": 0.01, "pitch": 0.5}.items():
        yield row(f"{name}, {column}", span, theirs[column], ours[column], tolerance)
    yield row(f"{name}, m", span, theirs["m"], ours["m"], 0.02, relative=True)
    for column in ("ri_x", "ri_y"):
        yield row(f"{name}, {column}", span, theirs[column], ours[column], 0.02 if key == "iea22" else None, True)
    if key == "iea15":
        arm = np.hypot(ours["x_cg"] - ours["x_e"], ours["y_cg"] - ours["y_e"])
        polar = np.sqrt(ours["ri_x"] ** 2 + ours["ri_y"] ** 2 - arm**2)
        reference = np.hypot(theirs["ri_x"], theirs["ri_y"])
        yield row(f"{name}, polar radius with ours moved to the mass centre", span, reference, polar, 0.02, True)
    error = published.matrix_error(ours["K"], theirs["K"])[compared(span)].max()
    yield Row(f"{name}, all 21 stiffnesses", "published", "exported", error, 0.02)
    if axes is not None:
        draw(axes, blade, ours, theirs)


def draw(axes, blade, ours, theirs):
    span = blade.beam.span
    for ax, columns in zip(axes, (("x_cg", "x_e", "y_e"), ("pitch",)), strict=True):
        for number, column in enumerate(columns):
            ax.plot(span, theirs[column], color=f"C{number}", label=column)
            ax.plot(span, ours[column], "o", color=f"C{number}", markersize=3)
        ax.set(title=blade.name, xlabel="span", ylabel="pitch (degrees)" if "pitch" in columns else "centre (m)")
    axes[0].legend(fontsize=8, loc="upper right")


def classic_rows(blade, folder):
    ours, theirs = hawc2_pair("iea15", blade, "hawc2", folder)
    name, span = f"{blade.name}, HAWC2 classic", blade.beam.span
    for column in ("x_cg", "y_cg", "x_e", "y_e", "x_sh", "y_sh", "pitch"):
        yield row(f"{name}, {column}", span, theirs[column], ours[column], 0.5 if column == "pitch" else 0.01)
    for product in ("E I_x", "E I_y", "G I_p", "k_x G A", "k_y G A", "E A"):
        reference, result = (np.prod([table[factor] for factor in product.split()], axis=0) for table in (theirs, ours))
        yield row(f"{name}, {product}", span, reference, result, None if product == "E A" else 0.02, relative=True)
    bodies = reference_path("blades/iea15/hawc2_bodies.htc")
    blocks = (published.read_c2_def(bodies, n) for n in range(bodies.read_text("utf-8").count("begin c2_def")))
    reference, result = max(blocks, key=len), published.read_c2_def(folder / "blade_c2_def.htc")
    result = result[nearest(result[:, 2] / result[-1, 2], span)]
    for column, label, tolerance in ((0, "x", 0.01), (1, "y", 0.01), (3, "twist", 0.5)):
        theirs = np.interp(result[:, 2], reference[:, 2], reference[:, column])
        yield row(f"{blade.name}, HAWC2 c2_def, {label}", span, theirs, result[:, column], tolerance)


def elastodyn_rows(key, blade, folder):
    ours = published.read_openfast(export_blade(blade, "elastodyn-4", folder / "blade.dat")[0])
    theirs = published.read_openfast(reference_path(f"blades/{key}/elastodyn_blade.dat"))
    name, span = f"{blade.name}, ElastoDyn", blade.beam.span
    result = at_stations(blade.beam, *ours["BldProp"].T)
    reference = interpolate(span, theirs["BldProp"][:, 0], theirs["BldProp"]).T
    yield row(f"{name}, PitchAxis", span, reference[1], result[1], 0.01, relative=True)
    yield row(f"{name}, StrcTwst", span, reference[2], result[2], 0.5)
    for column, label in enumerate(("BMassDen", "FlpStff", "EdgStff"), start=3):
        yield row(f"{name}, {label}", span, reference[column], result[column], 0.1, relative=True, median=True)
    shapes = (mode_coefficients(file) @ span ** POWERS[:, None] for file in (theirs, ours))
    for label, *pair in zip(("flap 1", "flap 2", "edge 1"), *shapes, strict=True):
        yield row(f"{name}, shape of {label}", span, *pair, 0.05)
        if label == "flap 2":
            full = natural_modes(blade.beam, 3).shapes[2, :, 0]
            yield row(f"{name}, shape of {label} against the full beam's", span, full, pair[1], 0.05)


def windio_rows(key, blade, folder):
    ours = published.windio_matrices(published.read_windio_blade(export_blade(blade, "windio", folder / "b.yaml")[0]))
    ours = at_stations(blade.beam, *ours)
    grid, *theirs = published.windio_matrices(published.windio_blade(key))
    for label, result, reference in zip(("stiffness", "inertia"), ours[1:], theirs, strict=True):
        error = published.matrix_error(result, interpolate(ours[0], grid, reference))[compared(ours[0])].max()
        yield Row(f"{blade.name}, windIO, {label}", "published", "exported", error, 0.02)


def run() -> Case:
    figure, rows = Figure(figsize=(9, 6), layout="constrained"), []
    with tempfile.TemporaryDirectory() as scratch:
        for key, axes in zip(published.NAMES, figure.subplots(2, 2).T, strict=True):
            blade, folder = published.published_properties(key), Path(scratch)
            rows += fpm_rows(key, blade, folder, axes)
            rows += classic_rows(blade, folder) if key == "iea15" else []
            rows += [*elastodyn_rows(key, blade, folder), *windio_rows(key, blade, folder)]
        finer = replace(published.published_properties("iea22", "windIO"), name="IEA 22 MW from its windIO table")
        rows += fpm_rows("iea22", finer, folder)
    figure.suptitle("HAWC2 FPM files: published (lines) and exported from the BeamDyn tables (dots)")
    return Case("Exports: conventions", published.SOURCE, METHOD, rows, REMARKS, figure)
