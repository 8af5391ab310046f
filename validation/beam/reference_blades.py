"""Mass and frequencies of the reference blades' published 6x6 tables, and what fewer stations cost."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from multiscale.beam.loads import BeamLoads, DistributedLoad
from multiscale.beam.model import Beam, BeamAxis, interpolate
from multiscale.beam.modes import natural_modes
from multiscale.beam.static import solve_static
from validation.beam.published import NAMES, SOURCE, published_properties
from validation.harness import Case, Row

EXPECTED = {"iea15": (67.0, 0.506, 0.700), "iea22": (82.5, 0.386, 0.526)}
QUANTITIES = ("mass (t)", "first flap (Hz)", "first edge (Hz)")
TOLERANCE = 0.005
REMARKS = """
The reference frequencies of IEA 22 MW are met to their last digit by its table of 102 stations. The 30 stations
of its BeamDyn file are another table of the same blade, and half a percent higher in both frequencies.
"""
EVEN_LOAD = BeamLoads(distributed=[DistributedLoad([0, 1], [[5e3, 0, 0]] * 2)])

REFERENCES = """
The masses and the frequencies of a straight, twisted beam were computed from those tables by a separate program; they
are not published figures.
"""
METHOD = """
Errors are relative. The references have three digits and an unstated discretisation, hence 0.5 %. Mass is taken over
the curved length. IEA 22 MW has two tables: 102 stations in its windIO file, and 30 in its BeamDyn file.
The last rows thin out the 102 stations, and compare the beam's interpolation (the square root of the stiffness is
linear) and a linear one with the full table, in first flap frequency and in tip deflection under an even flap load.
"""


def straightened(beam):
    return replace(beam, axis=BeamAxis(beam.axis.span, beam.axis.points * [0, 0, 1], beam.axis.twist))


def table_rows(blade, table):
    beam, name = published_properties(blade, table).beam, f"{NAMES[blade]}, {table} table"
    results = beam.total_mass / 1e3, *natural_modes(straightened(beam), 2).frequencies
    for quantity, expected, result in zip(QUANTITIES, EXPECTED[blade], results, strict=True):
        yield Row(f"{name}, {quantity}", expected, result, result / expected - 1, TOLERANCE)
    for quantity, straight, bent in zip(QUANTITIES[1:], results[1:], natural_modes(beam, 2).frequencies, strict=True):
        yield Row(f"{name}, {quantity}, prebent against straight", straight, bent, bent / straight - 1, None)


def thinning_rows():
    def measures(beam):
        return natural_modes(beam, 1).frequencies[0], solve_static(beam, EVEN_LOAD).tip_displacement[0]

    full = published_properties("iea22", "windIO").beam
    references = measures(full)
    for count in (6, 11, 21, 30):
        kept = np.abs(full.span - np.linspace(0, 1, count)[:, None]).argmin(axis=1)
        few = Beam(full.axis, full.span[kept], full.stiffness[kept], full.mass[kept])
        fine = np.union1d(few.span, np.linspace(0, 1, 501))
        linear = Beam(full.axis, fine, interpolate(fine, few.span, few.stiffness), few.mass_at(fine))
        for rule, beam in (("square root", few), ("linear", linear)):
            for name, reference, result in zip(("flap (Hz)", "tip (m)"), references, measures(beam), strict=True):
                yield Row(
                    f"IEA 22 MW, {count} stations, {rule}, {name}", reference, result, result / reference - 1, None
                )


def run() -> Case:
    tables = ("iea15", "BeamDyn"), ("iea22", "windIO"), ("iea22", "BeamDyn")
    rows = [row for table in tables for row in table_rows(*table)]
    return Case("Beam: the reference blades", SOURCE.rstrip() + REFERENCES, METHOD, [*rows, *thinning_rows()], REMARKS)
