"""Tables hold enough rows for codes that interpolate them linearly."""

import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from multiscale.beam.model import Beam, BeamAxis
from multiscale.beam.resampling import linear_rows, resampled
from multiscale.formats.beams.export import export_blade, export_notes
from multiscale.section.properties import transform
from tests.beam.beams import coupled_blade, uniform
from tests.formats.beams.test_export import blade_of
from validation.beam.published import read_c2_def, read_hawc2, read_openfast
from validation.export.beamdyn_element import BeamDynElement
from validation.export.interpolation import MODELS, errors, response


def tapered(tip, span=(0, 1)):
    """Every stiffness is (1 - (1 - tip) span)^2 times that of `uniform`."""
    size = (1 - (1 - tip) * np.array(span))[:, None, None]
    root = uniform(shear=1e10, axial=1e10)
    return Beam(root.axis, span, size**2 * root.stiffness[0], size * root.mass[0])


def slender_blade(stations, tip=0.1):
    """A stiffness that falls with the fourth power of the size."""
    beam = coupled_blade(stations, tip)
    return replace(beam, stiffness=beam.stiffness * (1 - (1 - tip) * beam.span)[:, None, None] ** 2)


@pytest.mark.parametrize("stations", [2, 5])
@pytest.mark.parametrize("format", [name for name in MODELS if name != "hawc2"])
def test_a_linear_reading_gives_our_deflection_mass_and_frequencies(format, stations, tmp_path):
    blade = replace(blade_of(slender_blade(stations)), half_chord=np.zeros((stations, 2)))
    assert np.abs(errors(blade, format, tmp_path)).max() < 0.005


def test_a_whip_of_a_tip_needs_a_higher_order_of_element_and_no_more_rows(tmp_path):
    beam = slender_blade(5, tip=0.03)
    blade_file, primary = map(read_openfast, export_blade(blade_of(beam), "beamdyn-4", tmp_path / "b.dat"))
    tips = [
        BeamDynElement(blade_file["BeamProperties"], np.ones(6), primary["MemberGeom"], order, 8).tip_displacement(
            [0, 1, 0]
        )
        for order in (10, 20)
    ]
    assert np.array(tips)[:, 1] / response(beam)[1] == pytest.approx([0.977, 1], abs=0.002)


def test_the_classic_hawc2_table_of_an_uncoupled_blade(tmp_path):
    assert np.abs(errors(blade_of(tapered(0.02)), "hawc2", tmp_path)[:5]).max() < 0.005


@pytest.mark.parametrize("tip", [1, 0.5, 0.05, 1e-3])
def test_beamdyn_finds_the_closed_form_of_a_taper(tip, tmp_path):
    element = BeamDynElement.read(*export_blade(blade_of(tapered(tip)), "beamdyn-4", tmp_path / "b.dat"))
    slope = 1 - tip
    # The integral of u^3 / (tip + slope u)^2 from 0 to 1, with u measured from the tip.
    integral = (
        ((1 - tip**2) / 2 - 3 * tip * slope - 3 * tip**2 * np.log(tip) - tip**2 * slope) / slope**4 if slope else 1 / 4
    )
    assert element.tip_displacement([1, 0, 0])[0] == pytest.approx(10**4 / 2 / 2e6 * integral, rel=0.004)
    assert element.total_mass == pytest.approx(200 * (1 + tip) / 2)
    assert 50 < len(element.eta) <= 101


def test_added_rows_follow_the_square_root_and_stations_keep_their_digits():
    beam = tapered(0.05, (0, 0.3, 1))
    table = resampled(beam, linear_rows(beam))
    assert_allclose(table.stiffness[:, 4, 4], 2e6 * (1 - 0.95 * table.span) ** 2)
    assert_allclose(table.mass[:, 0, 0], 20 * (1 - 0.95 * table.span))
    assert_array_equal(table.stiffness[np.isin(table.span, beam.span)], beam.stiffness)
    assert len(table.span) < 28


@pytest.mark.parametrize("span", [[0, 1], [0, 0.5, 0.5001, 1], [0.2, 0.9], [0.4]])
def test_a_stiffness_that_jumps_or_vanishes_crowds_no_rows(span):
    size = np.array([1, 1e-12, 1, 1e-12][: len(span)])[:, None, None]
    beam = Beam(BeamAxis.straight(10), span, size * uniform().stiffness[0], [uniform().mass[0]] * len(span))
    rows = linear_rows(beam)
    added = np.flatnonzero(~np.isin(rows, [0, *span, 1]))
    assert set(rows) >= {0, *span, 1} and len(rows) < 120
    assert (np.diff(rows)[[*added, *(added - 1)]] > 0.001).all()


def test_rows_follow_twist_and_prebend_between_stations(tmp_path):
    grid = np.linspace(0, 1, 101)
    axis = BeamAxis(grid, np.column_stack([-(grid**3), 0 * grid, 10 * grid]), 20 * (1 - grid) ** 2)
    blade = replace(blade_of(replace(uniform(), axis=axis)), half_chord=np.zeros((2, 2)))
    table = read_openfast(export_blade(blade, "elastodyn-4", tmp_path / "b.dat")[0])["BldProp"]
    assert_allclose(np.interp(grid, table[:, 0], table[:, 2]), axis.twist, atol=0.1)
    line = read_c2_def(export_blade(blade, "hawc2", tmp_path / "b.st")[1])
    assert_allclose(np.interp(10 * grid, line[:, 2], line[:, 1]), -(grid**3), atol=0.0021)


def test_hawc2_gets_nodes_enough_for_a_uniform_blade(tmp_path):
    st, htc = export_blade(blade_of(uniform()), "hawc2", tmp_path / "b.st")
    assert_allclose(read_c2_def(htc)[:, 2], np.linspace(0, 10, 21))
    assert_allclose(read_hawc2(st)["r"], [0, 10])


def test_principal_axes_that_pass_45_degrees_are_not_blended(tmp_path):
    beam = uniform(shear=1e9, axial=1e9)
    blade = blade_of(replace(beam, stiffness=transform(beam.stiffness, angle=[42, 49])))
    assert np.abs(errors(blade, "hawc2-fpm", tmp_path)[:5]).max() < 0.01
    span, *_, flap, _ = read_openfast(export_blade(blade, "elastodyn-4", tmp_path / "b.dat")[0])["BldProp"].T
    assert np.diff(span)[np.diff(flap) > 5e6] == pytest.approx([0.002], rel=0.05)


def test_an_aged_blade_keeps_the_intact_rows_until_damage_is_steep():
    intact = slender_blade(5)
    mild, broken = (
        replace(intact, stiffness=intact.stiffness * np.array([1, 1, left, 1, 1])[:, None, None])
        for left in (0.9, 0.01)
    )
    assert_array_equal(linear_rows(mild, intact), linear_rows(intact))
    assert set(linear_rows(broken, intact)) > set(linear_rows(intact))


@pytest.mark.parametrize(
    ("left", "format", "words"),
    [(0.9, "beamdyn-4", None), (0.1, "beamdyn-4", "% too little"), (0.1, "windio", None), (1e-4, "windio", "% less")],
)
def test_a_soft_spot_that_the_other_code_misses_is_sized_in_a_note(left, format, words, tmp_path, monkeypatch):
    monkeypatch.setattr("validation.export.interpolation.PIECES", 24)  # to follow a straight line into a collapse
    beam = tapered(0.2, np.linspace(0, 1, 21))
    blade = blade_of(replace(beam, stiffness=beam.stiffness * np.where(beam.span == 0.5, left, 1)[:, None, None]))
    stated = re.findall(r"about (\d+) (% too little|% less)", " ".join(export_notes(blade, format)))
    lost = -100 * errors(blade, format, tmp_path)[:2].min()
    if words is None:
        assert not stated and lost < 1
    else:
        assert stated[0][1] == words and float(stated[0][0]) == pytest.approx(lost, rel=0.1)
