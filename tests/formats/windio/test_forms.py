"""Shapes, materials and tables in the forms that other programs write them."""

import numpy as np
import pytest

import multiscale as ms
from tests.formats.windio.samples import WALL, described, layer, level, saved, tube

pytestmark = pytest.mark.filterwarnings("error::multiscale.errors.InputWarning")
AREA, INERTIA = np.pi * (1 - (1 - WALL) ** 2), np.pi / 4 * (1 - (1 - WALL) ** 4)
EXACT = {"mass_per_length": 1900 * AREA, "EA": 20e9 * AREA, "EI_flap": 20e9 * INERTIA, "GJ": 16e9 * INERTIA}


def test_a_box_drawn_from_minus_one_to_one_is_scaled_by_the_chord(tmp_path):
    document = tube(1, layer("wall"))
    document["components"]["blade"]["outer_shape_bem"] |= {"chord": level(1.0), "pitch_axis": level(0.0)}
    document["airfoils"][0]["coordinates"] = {"x": [1, 1, -1, -1, 1, 1], "y": [0, 0.5, 0.5, -0.5, -0.5, 0]}
    with pytest.warns(ms.InputWarning, match="from x = -1 to 1"):
        mesh = ms.mesh_station(described(document, tmp_path), 0.5)
    section = ms.solve_section(mesh).properties
    assert section.mass_per_length == pytest.approx(1900 * (2 * 1 - 1.96 * 0.96))
    assert section.elastic_centre == pytest.approx([0, 0], abs=1e-6) and mesh.regions == ("wall", "wall (2)")


def test_airfoils_without_positions_follow_the_relative_thickness(tmp_path):
    document = tube(2)
    points = ms.naca_airfoil(0.2)
    document["airfoils"] += [{"name": "thin", "coordinates": dict(zip("xy", points.T.tolist(), strict=True))}]
    shape = document["components"]["blade"]["outer_shape"]
    shape |= {"airfoils": [{"name": "circle"}, {"name": "thin"}], "rthick": {"grid": [0, 1], "values": [1, 0.2]}}
    description = described(document, tmp_path)
    assert [np.ptp(description.contour(span).points[:, 0]) for span in (0, 1)] == pytest.approx([2, 0.4], rel=0.01)


def test_a_name_given_twice_matters_only_if_it_is_used_and_the_two_differ(tmp_path):
    document = tube(2)
    glass, ud = document["materials"]
    document["materials"] += [glass | {"unit_cost": 2}, ud | {"rho": 1.0}]
    document["airfoils"] += [document["airfoils"][0] | {"polars": []}]
    assert described(document, tmp_path).layers[0].material.density == 1900
    document["materials"] += [glass | {"rho": 1000.0}]
    with pytest.raises(ms.InputError, match="'glass' is used twice"):
        described(document, tmp_path)


@pytest.mark.parametrize("given", [8e12, 8e6])
def test_an_isotropic_shear_modulus_in_another_unit_is_replaced(tmp_path, given):
    document = tube(2)
    document["materials"][0]["G"] = given
    with pytest.warns(ms.InputWarning, match=r"times E / 2\(1 \+ nu\)"):
        assert described(document, tmp_path).layers[0].material.stiffness[5, 5] == pytest.approx(8e9)


def test_other_shear_moduli_are_kept(tmp_path):
    document = tube(2)
    document["materials"][0]["G"] = 20e9
    assert described(document, tmp_path).layers[0].material.stiffness[5, 5] == pytest.approx(20e9)
    document = tube(2, layer("a", material="ud"))
    document["materials"][1]["G"] = [4e12] * 3
    with pytest.warns(ms.InputWarning, match="times the greatest E"):
        assert described(document, tmp_path).layers[1].material.stiffness[5, 5] == pytest.approx(4e12)


def test_a_deep_dip_of_a_thickness_is_warned_of(tmp_path):
    dipping = layer("a") | {"thickness": {"grid": [0, 1], "values": [0.01, -0.001]}}
    with pytest.warns(ms.InputWarning, match="-0.001 at span 1 is negative"):
        assert described(tube(2, dipping), tmp_path).layers[1].thickness(1.0) == 0


def tabled(form):
    """A tube whose tables are its closed form, about an axis 0.3 m aside, with EA stated a tenth too low."""
    EA, EI = EXACT["EA"] / 1.1, EXACT["EI_flap"]
    stiffness = np.diag([0.0, 0.0, EA, EI + EA * 0.09, EI, EXACT["GJ"]])
    stiffness[2, 3] = EA * 0.3
    rows, columns = np.triu_indices(6)
    upper, mass, grid = stiffness[rows, columns].tolist(), float(EXACT["mass_per_length"]), {"grid": [0.0, 1.0]}
    document = tube(2 if form == "components" else 1)
    blade = document["components"]["blade"]
    if form == "components":
        terms = {f"K{i + 1}{j + 1}": [term] * 2 for i, j, term in zip(rows, columns, upper, strict=True) if term}
        tables = {"stiffness_matrix": grid | terms, "inertia_matrix": grid | {"mass": [mass] * 2}}
        blade["structure"]["elastic_properties"] = tables
        return document
    if form == "cp_lambda":
        upper, mass = [0.0] * 21, 0.0
    six = {"stiff_matrix": grid | {"values": [upper] * 2}, "inertia_matrix": grid | {"values": [[mass] + [0] * 20] * 2}}
    named = {"dm": EXACT["mass_per_length"], "EA": EA, "E11": EI, "E22": EI, "GJ": EXACT["GJ"]}
    beam = {key: level(float(value)) for key, value in named.items()}
    blade["elastic_properties_mb"] = {"six_x_six": six} | ({"cp_lambda_beam": beam} if form == "cp_lambda" else {})
    return document


@pytest.mark.parametrize("form", ["components", "rows", "cp_lambda"])
def test_the_command_says_how_far_the_file_s_own_tables_lie(cli, tmp_path, form):
    outcome = cli("blade", saved(tabled(form), tmp_path), "--stations", 3, "--json")
    medians = {name: each["median"] for name, each in outcome.json["file_tables"].items()}
    assert medians == pytest.approx({"mass_per_length": 0, "EA": 0.1, "EI_flap": 0, "EI_edge": 0, "GJ": 0}, abs=0.004)
    assert "Against the file's own tables" in outcome.err and "more than section programs" not in outcome.err


def test_tables_of_another_layup_are_pointed_out_and_broken_ones_passed_over(cli, tmp_path):
    document = tabled("components")
    inertia = document["components"]["blade"]["structure"]["elastic_properties"]["inertia_matrix"]
    inertia["mass"] = [50.0, 50.0]
    assert "In mass_per_length that is more than" in cli("blade", saved(document, tmp_path), "--stations", 2).err
    inertia["mass"] = [50.0]
    result = cli("blade", saved(document, tmp_path), "--stations", 2, "--json").json
    assert result["file_tables"] == {} and "passed over" in result["notes"][0]
