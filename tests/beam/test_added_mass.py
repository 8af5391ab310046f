from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from multiscale import (
    AddedMass,
    BeamLoads,
    DistributedMass,
    InputError,
    PointMass,
    Sensor,
    export_blade,
    export_notes,
    natural_modes,
    solve_static,
)
from multiscale.beam.resampling import linear_rows, resampled
from multiscale.blade.model import BladeProperties
from multiscale.formats.beams.added_rows import rows_for_added_mass, tabulated
from multiscale.service.spreading import spread_along_span
from tests.beam.beams import coupled_blade, uniform

MIXED = AddedMass([PointMass(0.73, 80.0)], [DistributedMass([0.21, 0.56], [12.0, 2.0])])
# On 10 m with 20 kg/m of its own: the trapezoid weighs 24.5 kg, and its centre lies 8/21 of the way along it.
MASS, MOMENT = 200 + 80 + 24.5, 200 * 5 + 80 * 7.3 + 24.5 * (2.1 + 3.5 * 8 / 21)


def loaded(added=MIXED, **options):
    return replace(uniform(**options), added_mass=added)


def test_a_tip_mass_gives_the_closed_form_frequency():
    root = brentq(lambda b: 1 + np.cos(b) * np.cosh(b) + b * (np.cos(b) * np.sinh(b) - np.sin(b) * np.cosh(b)), 0.1, 2)
    modes = natural_modes(loaded(AddedMass([PointMass(1, 200)])), 2)
    assert modes.frequencies == pytest.approx(root**2 * np.sqrt(np.array([2e6, 8e6]) / 20) / (200 * np.pi), rel=1e-6)
    assert modes.kinds == ("flap", "edge")


@pytest.mark.parametrize("stations", [2, 7])
@pytest.mark.parametrize("nonlinear", [False, True])
def test_weight_reaches_the_root_wherever_the_stations_lie(stations, nonlinear):
    beam = loaded(stations=stations)
    root = solve_static(beam, BeamLoads(gravity=(0.1, 0, 0)), nonlinear).section_forces[0]
    assert [beam.total_mass, 10 * root[0], 10 * root[4]] == pytest.approx([MASS, MASS, MOMENT], rel=1e-6)


def test_a_spinning_point_is_the_limit_of_a_narrow_distribution():
    narrow = AddedMass(distributed=[DistributedMass([0.7299, 0.7301], [4e4, 4e4])])
    point, spread = (natural_modes(loaded(added), 4, 20.0, 1.0) for added in (AddedMass(MIXED.points), narrow))
    assert point.frequencies == pytest.approx(spread.frequencies, rel=1e-5)


def test_a_distribution_slows_torsion_too_and_adds_no_stiffness():
    bare = uniform(polar=30.0)
    heavy = replace(bare, added_mass=AddedMass(distributed=[DistributedMass([0, 1], [60, 60])]))
    modes = natural_modes(bare)
    assert "torsion" in modes.kinds
    assert natural_modes(heavy).frequencies == pytest.approx(modes.frequencies / 2)


def test_an_edgewise_root_moment_is_spread_as_the_weight_lies():
    beam = loaded(AddedMass([PointMass(0.35, 1e6)]), stations=11)
    moments = spread_along_span(beam, [Sensor(0.0, "Mx")]).fluctuating[:, 3, 0]
    # The air's share of the load stays outboard of the point, but the weight's does not.
    bare = spread_along_span(uniform(stations=11), [Sensor(0.0, "Mx")]).fluctuating[:, 3, 0]
    assert moments[0] == pytest.approx(1, abs=1e-4)
    assert moments[4] < 0.4 * bare[4]
    few = spread_along_span(loaded(beam.added_mass, stations=6), [Sensor(0.0, "Mx")]).fluctuating[:, 3, 0]
    assert few == pytest.approx(moments[::2], abs=1e-9)


@pytest.mark.parametrize(
    "added",
    [
        MIXED,
        AddedMass([PointMass(0, 500), PointMass(1, 50), PointMass(0.5004, 300), PointMass(0.9995, 5)]),
        AddedMass(distributed=[DistributedMass([0.4002, 0.4004], [1e4, 3e4]), DistributedMass([0, 1], [0, 0])]),
        AddedMass(distributed=[DistributedMass([0, 0.3, 0.3001, 1], [90, 90, 5, 5])]),
    ],
)
def test_a_table_keeps_the_mass_the_weight_and_the_frequencies(added):
    beam = replace(coupled_blade(), added_mass=added)
    table = tabulated(resampled(beam, rows_for_added_mass(beam, linear_rows(beam))))
    weight = [solve_static(one, BeamLoads(gravity=(0, 9.81, 0))).section_forces[0, 3] for one in (table, beam)]
    assert not table.added_mass
    assert table.total_mass == pytest.approx(beam.total_mass, rel=1e-10)
    assert weight[0] == pytest.approx(weight[1], rel=2e-4)  # 500 kg at the root move out by 27 mm: 1.5e-4
    assert natural_modes(table, 2).frequencies == pytest.approx(natural_modes(beam, 2).frequencies, rel=1e-3)


def test_an_export_holds_the_added_mass_and_says_so(tmp_path):
    blade = BladeProperties("rod", loaded(), np.ones(2), np.zeros((2, 2)))
    table = np.genfromtxt(export_blade(blade, "csv", tmp_path / "rod.csv")[0], delimiter=",", names=True)
    z = np.linspace(0, 10, 100_001)
    mass = np.interp(z, table["z"], table["mass_per_length"])
    assert [np.trapezoid(mass, z), np.trapezoid(mass * z, z)] == pytest.approx([MASS, MOMENT], rel=1e-6)
    notes = " ".join(export_notes(blade, "elastodyn"))
    assert "104.5 kg of added mass" in notes
    assert "with BldNodes = 50" in notes


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: PointMass(70, 1), "not a fraction"),
        (lambda: PointMass(0.5, -1), "negative"),
        (lambda: DistributedMass([0, 1], [1]), "expected 2 numbers"),
        (lambda: AddedMass([(0.5, 1)]), "list of PointMass"),
        (lambda: loaded({"points": []}), "expected an AddedMass"),
    ],
)
def test_bad_added_mass_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
