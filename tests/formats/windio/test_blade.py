import pickle

import h5py
import numpy as np
import pytest

from multiscale.archive import reader, writer
from multiscale.blade.meshing.blade import mesh_blade, mesh_station
from multiscale.blade.placement import layup_at
from multiscale.errors import InputWarning
from multiscale.formats.windio.blade import read_windio
from multiscale.section.solver import solve_section
from tests.blade.sections import areas, in_region
from tests.formats.windio.samples import DIAMETER, WALL, anchor, arcs, described, layer, level, tube

PERIMETER = np.pi * DIAMETER


@pytest.mark.parametrize("version", [1, 2])
def test_a_plain_tube_meets_the_closed_form(tmp_path, version):
    section = solve_section(mesh_station(described(tube(version), tmp_path), 0.3)).properties
    area, inertia = np.pi * (1 - (1 - WALL) ** 2), np.pi / 4 * (1 - (1 - WALL) ** 4)
    expected = [1900 * area, 20e9 * area, 20e9 * inertia, 20e9 * inertia, 16e9 * inertia]
    result = [section.mass_per_length, section.EA, section.EI_flap, section.EI_edge, section.GJ]
    assert result == pytest.approx(expected, rel=0.003)
    assert section.elastic_centre == pytest.approx([0, 0], abs=1e-4)


@pytest.mark.parametrize(
    "keys, expected",
    [
        ({"start_nd_arc": level(0.1), "end_nd_arc": level(0.3), "width": level(9.0)}, [0.1, 0.3]),
        ({"start_nd_arc": {"fixed": "TE", **level(0.4)}, "width": level(PERIMETER / 10)}, [0, 0.1]),
        ({"end_nd_arc": {"fixed": "TE"}, "width": level(PERIMETER / 10)}, [0.9, 1]),
        ({"midpoint_nd_arc": {"fixed": "LE", **level(0.0)}, "width": level(PERIMETER / 10)}, [0.45, 0.55]),
        ({"midpoint_nd_arc": {"fixed": "TE"}, "width": level(PERIMETER / 10)}, [0, 0.05, 0.95, 1]),
        ({"start_nd_arc": {"fixed": "later"}, "end_nd_arc": {"fixed": "LE"}}, [0.2, 0.5]),
        ({"side": "suction", "offset_y_pa": level(0.5), "width": level(PERIMETER / 6)}, [1 / 12, 3 / 12]),
        (
            {"side": "pressure", "offset_y_pa": level(0.0), "rotation": {"fixed": "twist"}, "width": level(np.pi / 5)},
            [0.7 - 1 / 36, 0.8 - 1 / 36],
        ),
    ],
)
def test_each_windio_1_recipe_places_its_layer(tmp_path, keys, expected):
    document = tube(1, layer("strip", **keys), layer("later", start_nd_arc=level(0.1), end_nd_arc=level(0.2)))
    document["components"]["blade"]["outer_shape_bem"]["twist"] = level(float(np.radians(10)))
    description = described(document, tmp_path)
    assert arcs(description, "strip") == pytest.approx(expected, abs=2e-4)
    assert description.axis.twist == pytest.approx(10)


def test_a_windio_1_web_follows_from_its_offset(tmp_path):
    webs = [{"name": "web", "offset_y_pa": level(0.5)}, {"name": "astray", "offset_y_pa": level(3.0)}]
    document = tube(1, layer("plate", web="web"), layer("lost", web="astray"), webs=webs)
    with pytest.warns(InputWarning, match="'astray' lies outside"):
        mesh = mesh_station(described(document, tmp_path), 0.5)
    assert mesh.centroids[in_region(mesh, "plate"), 1] == pytest.approx(0.5, abs=1e-4)
    assert mesh.notes == ("Web 'astray' lies outside the section and is left out.",)


def test_anchors_point_at_anchors_and_at_the_leading_edge(tmp_path):
    anchors = [
        {"name": "near", "start_nd_arc": anchor("far", "end")},
        {"name": "far", "start_nd_arc": level(0.1), "end_nd_arc": level(0.2)},
    ]
    strip = layer("strip", start_nd_arc=anchor("near", "start"), end_nd_arc=anchor("LE", "start"))
    assert arcs(described(tube(2, strip, anchors=anchors), tmp_path), "strip") == pytest.approx([0.2, 0.5])


def test_a_layer_is_absent_outside_its_grid_and_where_it_is_noise(tmp_path):
    short = layer("short") | {"thickness": level(WALL, (0.2, 0.9499999999999998))}
    description = described(tube(2, short, layer("noise", -1.4e-20), layer("bounded", end_nd_grid=0.3)), tmp_path)
    names = [[each.name for each in layup_at(description, span).layers] for span in (0.1, 0.95, 0.96)]
    assert names == [["wall", "bounded"], ["wall", "short"], ["wall"]]


def test_a_layer_that_starts_beyond_its_end_is_reported_once(tmp_path):
    description = described(tube(1, layer("odd", start_nd_arc=level(0.3), end_nd_arc=level(0.2))), tmp_path)
    with pytest.warns(InputWarning, match="'odd' has less area .* median 100 %") as caught:
        notes = mesh_blade(description, 4).notes
    assert notes == ("Layer 'odd' starts beyond its end and is left out (at 4 of 4 stations, span 0 to 1).",)
    assert len(caught) == 1


@pytest.mark.parametrize("version, angle", [(1, float(np.radians(20))), (2, 20.0)])
def test_fibres_towards_the_leading_edge_twist_the_blade_to_feather(tmp_path, version, angle):
    description = described(tube(version, layer("fibres", material="ud", fiber_orientation=level(angle))), tmp_path)
    mesh = mesh_station(description, 0.5)
    assert np.abs(mesh.fibre_angle[in_region(mesh, "fibres")]) == pytest.approx(20)
    # Bending downwind is +My; a twist about -z turns the nose upwind, to feather.
    assert np.linalg.inv(solve_section(mesh).properties.stiffness)[4, 5] < -1e-10


def test_plies_and_tapers_give_a_thickness(tmp_path):
    plies = {"name": "plies", "material": "glass", "n_plies": level(4)}
    wedge = layer("wedge", start_nd_arc=level(0.1), end_nd_arc=level(0.3))
    wedge["thickness"] = {"grid": [[0, 1], [0.1, 0.3], [0.1, 0.3]], "values": [[0, 0.002], [0, 0.006]]}
    mesh = mesh_station(described(tube(2, plies, wedge), tmp_path), 0.5)
    result = [areas(mesh)[in_region(mesh, name)].sum() for name in ("plies", "wedge")]
    assert result == pytest.approx([0.004 * PERIMETER * 0.988, 0.002 * 0.2 * PERIMETER * 0.985], rel=0.005)


def test_trailing_edge_adhesive_fills_the_cavity_between_its_anchors(tmp_path):
    glue = {"material": "ud", "anchor_ss_start": anchor("glue", "start"), "anchor_ss_end": anchor("glue", "end")}
    anchors = [{"name": "glue", "start_nd_arc": level(0.0), "end_nd_arc": level(0.04)}]
    document = tube(2, anchors=anchors, trailing_edge_adhesive=glue)
    document["airfoils"][0]["coordinates"] = {"x": [1, 0.5, 0, 0.5, 1], "y": [0, 0.2, 0, -0.2, 0]}
    mesh = mesh_station(described(document, tmp_path), 0.5)
    depth = 0.04 * 4 - WALL * np.hypot(1, 0.4) / 0.4
    assert areas(mesh)[in_region(mesh, "bondline")].sum() == pytest.approx(0.4 * depth**2, rel=0.15)


def test_material_constants_keep_their_order(tmp_path):
    material = described(tube(2, layer("fibres", material="ud")), tmp_path).layers[1].material
    compliance = material.compliance
    assert 1 / np.diag(compliance) == pytest.approx([42e9, 12e9, 11e9, 3.5e9, 3.8e9, 4e9])
    assert [compliance[0, 1], compliance[0, 2], compliance[1, 2]] == pytest.approx(
        [-0.28 / 42e9, -0.3 / 42e9, -0.4 / 12e9], rel=1e-9, abs=0
    )
    assert (material.tensile_strength, material.compressive_strength) == (9e8, None)


@pytest.mark.parametrize("constants", [{"nu": 0.5}, {"E": [14e9] * 3, "G": [11e9] * 3, "nu": [0.533] * 3}])
def test_careless_poisson_ratios_are_repaired_through_the_thickness_only(tmp_path, constants):
    document = tube(2)
    document["materials"][0] |= constants
    description = described(document, tmp_path)
    compliance = description.layers[0].material.compliance
    assert -compliance[0, 1] / compliance[0, 0] == pytest.approx(np.ravel(constants["nu"])[0])
    assert "'glass' is not positive definite" in description.notes[0]


def test_a_pointed_tip_borrows_the_section_just_inboard(tmp_path):
    document = tube(1)
    document["components"]["blade"]["outer_shape_bem"]["chord"] = {"grid": [0, 0.9, 1], "values": [2, 2, 0]}
    blade = mesh_blade(described(document, tmp_path), [0, 1])
    assert blade.chord == pytest.approx([2, 0.1])
    assert "too few" in blade.notes[0] and "vanishes at the tip" in blade.notes[1]


def test_stations_gather_where_the_blade_changes(tmp_path):
    root = layer("root") | {"thickness": {"grid": [0, 0.07], "values": [0.1, 0]}}
    blade = pickle.loads(pickle.dumps(mesh_blade(described(tube(2, root), tmp_path), 6)))
    assert blade.span[1] == pytest.approx(0.07)
    assert np.diff(blade.span[1:]) == pytest.approx(0.93 / 4, rel=1e-9, abs=0.011)


PUBLISHED = ["iea10/windio_v1", "iea10/windio_v2", "iea15/windio_v1", "iea15/windio_v2", "nrel5/windio_v1"]
PUBLISHED += ["others/bar_urc", "others/pynumad_example", "others/wisdem_2020"]


@pytest.mark.filterwarnings("error::multiscale.errors.InputWarning")
@pytest.mark.parametrize("name", PUBLISHED)
def test_published_blades_mesh_and_solve_from_root_to_tip_with_no_warning(reference_data, name):
    blade = mesh_blade(read_windio(reference_data / "blades" / f"{name}.yaml"), [0, 0.035, 0.5, 0.84, 0.995, 1])
    stiffness = [solve_section(mesh).properties.EI_flap for mesh in blade.sections]
    assert np.all(np.diff(stiffness) < 0)


def test_iea_22_meets_becas_at_mid_span(reference_data):
    folder = reference_data / "blades" / "iea22"
    rows = [line.split(",") for line in (folder / "reference.csv").read_text().splitlines()]
    becas = next([float(cell) for cell in row[4:]] for row in rows if row[0] == "becas" and row[3] == "0.5")
    section = solve_section(mesh_station(read_windio(folder / "windio_v2.yaml"), 0.5)).properties
    result = [section.mass_per_length, section.EA, section.EI_flap, section.EI_edge, section.GJ]
    assert result == pytest.approx(becas, rel=0.01)


@pytest.mark.parametrize(("given", "kept"), [(0.001, 0.001), ("5e-4", 5e-4), (0, None), (-1.0, None), (None, None)])
def test_the_thickness_of_a_fabric_reaches_the_mesh_and_the_archive(tmp_path, given, kept):
    document = tube(1)
    document["materials"][0]["ply_t"] = given
    mesh = mesh_station(described(document, tmp_path), 0.5)
    with h5py.File(tmp_path / "mesh.h5", "w") as file:
        writer._write_mesh(file, mesh)
        assert [each.materials[0].fabric_thickness for each in (mesh, reader._mesh(file))] == [kept, kept]
