import os
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from multiscale.beam.model import Beam, BeamAxis
from multiscale.blade.model import BladeProperties
from multiscale.errors import InputError
from multiscale.formats.beams.export import FORMATS, export_blade, export_notes
from tests.beam.beams import coupled_blade, mass_matrix, uniform
from validation.beam.published import read_c2_def, read_hawc2, read_openfast
from validation.export.read_back import READERS, mode_coefficients, read_back_errors
from validation.harness import DataAbsent

pytest.importorskip("weio")


def blade_of(beam, name="test"):
    count = len(beam.span)
    return BladeProperties(name, beam, np.full(count, 2.0), np.tile([0.05, 0.4], (count, 1)))


def offset_section():
    """Principal axes 20 degrees about +z, elastic centre (0.1, -0.2), shear centre (0.03, -0.5), from strain energy."""
    cos, sin = np.cos(np.radians(20)), np.sin(np.radians(20))
    strains = [
        (3e7, np.array([cos, sin, 0, 0, 0, 0.5 * cos + 0.03 * sin])),
        (5e7, np.array([-sin, cos, 0, 0, 0, -0.5 * sin + 0.03 * cos])),
        (1e9, np.array([0, 0, 1, -0.2, -0.1, 0])),
        (8e6, np.array([0, 0, 0, cos, sin, 0])),
        (2e6, np.array([0, 0, 0, -sin, cos, 0])),
        (1e6, np.array([0, 0, 0, 0, 0, 1])),
    ]
    stiffness = sum(value * np.outer(strain, strain) for value, strain in strains)
    mass = mass_matrix([(0.1 - 0.5 * sin, -0.2 + 0.5 * cos)], [20])
    return Beam(BeamAxis.straight(10, (30, 30)), [0, 1], [stiffness] * 2, [mass] * 2)


@pytest.mark.parametrize("format", READERS)
def test_other_readers_find_the_same_numbers(format, tmp_path):
    blade = blade_of(coupled_blade(), name="a #1 $2\nblade: é")
    try:
        errors = read_back_errors(blade, format, tmp_path)
    except DataAbsent as reason:
        pytest.skip(str(reason))
    assert len(errors) >= 2
    assert max(errors.values()) < 1e-9, errors
    assert all(file.read_bytes().isascii() for file in tmp_path.iterdir())


def test_hawc2_columns_of_a_known_section(tmp_path):
    st, htc = export_blade(blade_of(offset_section()), "hawc2", tmp_path / "blade.st")
    row = {name: column[-1] for name, column in read_hawc2(st).items()}
    assert_allclose(
        [row[name] for name in ("r", "x_e", "y_e", "x_sh", "y_sh", "pitch")], [10, 0.6, 0.05, 0.9, -0.02, 20]
    )
    assert_allclose([row["ri_x"], row["ri_y"]], [0, 0.5], atol=1e-7)
    assert_allclose(row["E"] * np.array([row["A"], row["I_x"], row["I_y"]]), [1e9, 2e6, 8e6])
    assert_allclose(row["G"] * np.array([row["I_p"], row["k_x"] * row["A"], row["k_y"] * row["A"]]), [1e6, 5e7, 3e7])
    cos, sin = np.sqrt(0.75), 0.5
    assert_allclose(read_c2_def(htc)[-1], [0.05 * sin - 0.4 * cos, 0.05 * cos + 0.4 * sin, 10, -30])


def test_elastodyn_shapes_are_those_of_a_cantilever(tmp_path):
    (path,) = export_blade(blade_of(uniform()), "elastodyn-4", tmp_path / "blade.dat")
    span = np.linspace(0, 1, 21)
    shapes = mode_coefficients(read_openfast(path)) @ span ** np.arange(2, 7)[:, None]
    for shape, root in zip(shapes, (1.87510407, 4.69409113, 1.87510407), strict=True):
        x, ratio = root * span, (np.cos(root) + np.cosh(root)) / (np.sin(root) + np.sinh(root))
        exact = np.cosh(x) - np.cos(x) - ratio * (np.sinh(x) - np.sin(x))
        assert_allclose(shape, exact / exact[-1], atol=3e-3)
    assert "they give 1.77, 11.09, 3.539 Hz" in " ".join(export_notes(blade_of(uniform()), "elastodyn"))


def test_flap_stays_flap_where_it_is_the_stiffer_direction(tmp_path):
    (path,) = export_blade(blade_of(uniform(flap=9e6)), "elastodyn-4", tmp_path / "blade.dat")
    assert_allclose(read_openfast(path)["BldProp"][0], [0, 0.3, 0, 20, 9e6, 8e6])


def test_openfast_stations_follow_z_and_the_root_is_the_origin(tmp_path):
    axis = BeamAxis([0, 0.5, 1], [[0, 0, 2], [0, 0, 4], [-1, 0, 12]], [0, 0, 0])
    blade = blade_of(replace(uniform(stations=3), axis=axis))
    path, primary = export_blade(blade, "beamdyn-4", tmp_path / "blade.dat")
    assert_allclose(read_openfast(path)["BeamProperties"]["span"], [0, 0.2, 1])
    assert_allclose(read_openfast(primary)["MemberGeom"][[0, -1]], [[0, 0, 0, 0], [-1, 0, 10, 0]])
    assert "root was moved" in " ".join(export_notes(blade, "beamdyn"))


@pytest.mark.parametrize(
    ("code", "old", "new"), [("beamdyn", "UsePitchAct", "n_modes"), ("elastodyn", "PitchAxis", "")]
)
def test_plain_names_mean_openfast_5(code, old, new, tmp_path):
    plain, four, five = (
        "".join(file.read_text() for file in export_blade(blade_of(uniform()), code + version, tmp_path / "blade.dat"))
        for version in ("", "-4", "-5")
    )
    assert plain == five
    assert old in four and old not in five
    assert not new or (new in five and new not in four)


def test_stations_short_of_the_ends_are_extended(tmp_path):
    blade = blade_of(Beam(BeamAxis.straight(10), [0.3], uniform().stiffness[:1], uniform().mass[:1]))
    assert_allclose(read_hawc2(export_blade(blade, "hawc2-fpm", tmp_path / "b.st")[0])["r"], [0, 3, 10])
    assert "repeated out to the root" in " ".join(export_notes(blade, "csv"))


@pytest.mark.parametrize("format", FORMATS)
def test_losses_and_assumptions_are_reported(format):
    notes = " ".join(export_notes(blade_of(coupled_blade()), format))
    assert ("Damping" in notes) == ("between the blade's 7 stations" in notes) == (format != "csv")
    assert ("bend-twist coupling factor reaches" in notes) == (format == "hawc2" or "elastodyn" in format)


def test_a_failed_write_leaves_both_files_as_they_were(tmp_path, monkeypatch):
    files = export_blade(blade_of(uniform()), "beamdyn", tmp_path / "blade.dat")
    before, calls = [file.read_bytes() for file in files], []

    def full_at_the_second_file(descriptor):
        calls.append(descriptor)
        if len(calls) == 2:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_at_the_second_file)
    with pytest.raises(OSError, match=r"blade_primary\.dat: cannot be written .No space"):
        export_blade(blade_of(coupled_blade()), "beamdyn", files[0])
    assert [file.read_bytes() for file in files] == before
    assert set(tmp_path.iterdir()) == set(files)


@pytest.mark.parametrize(
    ("blade", "format", "name", "message"),
    [
        (blade_of(uniform()), "bladed", "b.dat", "unknown format 'bladed'; choose one of beamdyn,"),
        (blade_of(uniform()), "csv", "absent/b.csv", "does not exist"),
        (blade_of(uniform()), "csv", "b_primary", "is a folder"),
        (blade_of(uniform()), "beamdyn", "b", "b_primary: is a folder"),
        (blade_of(uniform(mass=0)), "hawc2", "b.st", "span 0: an export needs a positive mass"),
        (replace(blade_of(uniform()), chord=[1, np.nan]), "csv", "b.csv", "chord: .* not a finite"),
    ],
)
def test_bad_requests_write_nothing(blade, format, name, message, tmp_path):
    (tmp_path / "b_primary").mkdir()
    with pytest.raises(InputError, match=message):
        export_blade(blade, format, tmp_path / name)
    assert [file.name for file in tmp_path.iterdir()] == ["b_primary"]


def test_a_polar_inertia_that_beamdyn_refuses_is_named():
    assert "M66 not M44 + M55, as at span 0" in " ".join(export_notes(blade_of(uniform(polar=0.5)), "beamdyn"))
    assert "M66" not in " ".join(export_notes(blade_of(coupled_blade()), "beamdyn"))
