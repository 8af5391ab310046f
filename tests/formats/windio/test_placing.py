"""The ways in which files place a layer, on a round tube, where each arc has a closed form."""

from dataclasses import replace

import numpy as np
import pytest

from multiscale.blade.meshing.blade import mesh_blade, mesh_station
from multiscale.blade.placement import layup_at
from multiscale.errors import InputWarning
from multiscale.formats.windio.blade import read_windio
from tests.formats.windio.samples import DIAMETER, anchor, arcs, described, layer, level, tube

pytestmark = pytest.mark.filterwarnings("error::multiscale.errors.InputWarning")
PERIMETER = np.pi * DIAMETER
TENTH = level(PERIMETER / 10)


def between(start, end):
    return {
        key: {"fixed": arc} if isinstance(arc, str) else arc if isinstance(arc, dict) else level(arc)
        for key, arc in (("start_nd_arc", start), ("end_nd_arc", end))
    }


def on(name):
    return between(anchor(name, "start"), anchor(name, "end"))


def plane(side, offset, rotation=0.0):
    kind = {"anchor_curve": "reference_axis", "anchors_nd_grid": [0.0, 1.0], "rotation": rotation}
    return {"plane_intersection": {"side": side, "plane_type1": kind, "offset": level(offset)}}


@pytest.mark.parametrize(
    "keys, expected",
    [
        (between(0.9, 0.1), [0, 0.1, 0.9, 1]),
        (between(-0.1, 0.1), [0, 0.1, 0.9, 1]),
        (between(0.9, 1.1), [0, 0.1, 0.9, 1]),
        (between(1.0, 0.1), [0, 0.1]),
        (between(0.7, 0.0), [0.7, 1]),
        (between(0.55, 0.45) | {"width": level(0.9 * PERIMETER)}, [0, 0.45, 0.55, 1]),
        (between(0.85, 0.15) | {"width": level(0.1), "midpoint_nd_arc": {"fixed": "TE"}}, [0, 0.15, 0.85, 1]),
        (between(0.51, 0.5), []),
        (between("lower", "upper"), [0, 0.3, 0.7, 1]),
        ({"start_nd_arc": level(0.95), "width": TENTH}, [0, 0.05, 0.95, 1]),
        (between(0.0, 1.0) | {"width": TENTH, "midpoint_nd_arc": {"fixed": "LE"}}, [0.45, 0.55]),
        ({"side": "Suction", "offset_x_pa": level(0.5), "width": level(PERIMETER / 6)}, [1 / 12, 3 / 12]),
        ({"side": "suction", "offset_plane": {"offset": level(-0.5)}, "width": level(PERIMETER / 6)}, [1 / 12, 3 / 12]),
    ],
)
def test_windio_1_bands(tmp_path, keys, expected):
    caps = layer("upper", **between(0.3, 0.4)), layer("lower", **between(0.6, 0.7))
    assert arcs(described(tube(1, layer("band", **keys), *caps), tmp_path), "band") == pytest.approx(expected, abs=2e-4)


def test_a_panel_that_its_neighbours_squeeze_out_does_not_wrap(tmp_path):
    neighbours = layer("tail", **between("TE", 0.8)), layer("cap", **between(0.1, 0.4))
    with pytest.warns(InputWarning, match="'panel' has a thickness but no width anywhere"):
        mesh = mesh_station(described(tube(1, *neighbours, layer("panel", **between("tail", "cap"))), tmp_path), 0.5)
    assert "panel" not in mesh.regions and mesh.notes[0] == "Layer 'panel' is squeezed out by its neighbours."


def test_a_band_that_grows_out_of_the_trailing_edge_does_not_sweep_round_the_section(tmp_path):
    edges = ({"grid": [0, 0.5, 1], "values": values} for values in ([1, 0.9, 0], [1, 0.1, 1]))
    panels = layer("upper", **between("band", 0.3)), layer("lower", **between(0.7, "band"))
    description = described(tube(1, layer("band", **between(*edges)), *panels), tmp_path)
    assert arcs(description, "band", 0.25) == pytest.approx([0, 0.05, 0.95, 1])
    assert arcs(description, "band", 0) == [] and arcs(description, "band", 1) == [0, 1]
    for span, reach in (0, 0), (0.25, 0.05):
        assert arcs(description, "upper", span) == pytest.approx([reach, 0.3])
        assert arcs(description, "lower", span) == pytest.approx([0.7, 1 - reach])


BOTH = {"width": TENTH | {"defines": ["start_nd_arc", "end_nd_arc"]}}
AFTER_CAP = {"defines": "start_nd_arc", **anchor("cap", "end")}


@pytest.mark.parametrize(
    "keys, expected",
    [
        (between(0.95, 0.05), [0, 0.05, 0.95, 1]),
        (between(0.0, 1.0) | BOTH | plane("suction", 0.5), [1 / 6 - 0.05, 1 / 6 + 0.05]),
        (BOTH | plane("pressure", 0.0, rotation=18.0), [0.75, 0.85]),
        (BOTH | {"midpoint_nd_arc": anchor("LE", "start")}, [0.45, 0.55]),
        (BOTH | {"midpoint_nd_arc": anchor("cap", "midpoint")}, [0.2, 0.3]),
        (between(0.0, anchor("TE", "end")) | {"width": TENTH | {"defines": ["start_nd_arc"]}}, [0.9, 1]),
        (between(0.0, 1.0) | {"width": TENTH | {"defines": ["end_nd_arc"]}}, [0, 0.1]),
        ({"offset_arc": AFTER_CAP | TENTH, "width": TENTH}, [0.45, 0.55]),
        (between(0.0, 0.6) | {"offset_arc": AFTER_CAP | TENTH}, [0.45, 0.6]),
        (between(0.4, 0.6) | {"offset_arc": AFTER_CAP | TENTH}, [0.4, 0.6]),
        ({"offset_nd_arc": AFTER_CAP | level(-0.05), "end_nd_arc": level(0.4)}, [0.3, 0.4]),
    ],
)
def test_windio_2_anchors(tmp_path, keys, expected):
    anchors = [{"name": "a", **keys}, {"name": "cap", **between(0.15, 0.35)}, {"name": "unused", "width": "broken"}]
    description = described(tube(2, layer("band", **on("a")), anchors=anchors), tmp_path)
    assert arcs(description, "band") == pytest.approx(expected, abs=2e-4)


def test_a_plane_stays_flat_in_a_twisted_and_swept_blade(tmp_path):
    webs = [{"name": "web", **on("a"), "anchors": [{"name": "face", **between(0.0, 1.0)}]}]
    document = tube(2, layer("plate", **on("face")), webs=webs, anchors=[{"name": "a", **plane("both", 0.2)}])
    blade = document["components"]["blade"]
    blade["outer_shape"]["twist"] = level(20.0)
    blade["reference_axis"]["y"] = {"grid": [0, 0.25, 0.75, 1], "values": [0, 0.3, 0.3, 0]}
    description = described(document, tmp_path)
    layup = layup_at(description, 0.5)
    assert [each.name for each in layup.layers] == ["wall"]  # the plate is on the web, though it does not name it
    ends = layup.contour.at(np.array([layup.webs[0].start, layup.webs[0].end]))
    frame, origin = description.axis.frames(np.array([0.5]))[0], description.axis.position(np.array([0.5]))[0]
    assert (origin + ends @ frame[:, :2].T)[:, 1] == pytest.approx(0.2, abs=1e-3)


def test_a_handle_that_names_an_anchor_is_read_as_its_own_edge(tmp_path):
    slip = layer("band", **between({"anchor": {"name": "a", "handle": "a"}}, anchor("a", "end")))
    description = described(tube(2, slip, anchors=[{"name": "a", **between(0.1, 0.2)}]), tmp_path)
    assert arcs(description, "band") == pytest.approx([0.1, 0.2]) and "read as 'start_nd_arc'" in description.notes[0]


def test_a_web_does_not_drift_towards_the_zeros_that_mark_it_absent(tmp_path):
    ends = ({"grid": [0, 0.5, 1], "values": [0, arc, arc]} for arc in (0.3, 0.7))
    document = tube(1, layer("plate", web="w"), webs=[{"name": "w", **between(*ends)}])
    web = layup_at(described(document, tmp_path), 0.25).webs[0]
    assert (web.start, web.end) == (0.3, 0.7)


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("width, offset, words", [(2, 0.0, "disagree with its `width`"), (1, 0.5, "25 % of the chord")])
def test_arcs_left_stale_by_an_edit_are_warned_of(tmp_path, version, width, offset, words):
    keys = between(0.2, 0.3) | {"width": level(width * PERIMETER / 10)}
    document = tube(1, layer("cap", **keys, side="suction", offset_y_pa=level(offset)))
    if version == 2:
        document = tube(2, layer("cap", **on("a")), anchors=[{"name": "a", **keys, **plane("suction", offset)}])
    description = described(document, tmp_path)
    with pytest.warns(InputWarning, match=words) as caught:
        mesh_blade(description, [0, 1])
    middle = np.arccos(offset) / (2 * np.pi)
    assert len(caught) == 1 and arcs(description, "cap") == pytest.approx([0.2, 0.3])
    expected = [middle - width / 20, middle + width / 20]
    assert arcs(description, "cap", placement="recipe") == pytest.approx(expected, abs=2e-4)


def test_a_broken_recipe_beside_sound_arcs_is_passed_over(tmp_path):
    cap = layer("cap", **between(0.2, 0.3), side="top", offset_y_pa=level(0.0), width=TENTH)
    description = described(tube(1, cap), tmp_path)
    assert arcs(description, "cap") == pytest.approx([0.2, 0.3]) and "no side 'top'" in description.notes[0]


def test_layers_with_no_place_are_placed_by_the_names_that_pynumad_knows(tmp_path):
    layers = [layer("LE_reinforcement", width=TENTH), layer("plate", web="web0"), layer("sheet", web="web1")]
    for side, short in ("suction", "SS"), ("pressure", "PS"):
        layers += [layer(f"Spar_Cap_{short}", side=side, width=TENTH, offset_y_pa=level(0.0))]
        layers += [layer(f"TE_reinforcement_{short}", side=side, width=TENTH)]
        layers += [layer(f"{edge}_{short}_filler", side=side) for edge in ("TE", "LE")]
    with pytest.warns(InputWarning, match="placed by their names"):
        description = described(tube(1, *layers, webs=[{"name": "web0"}, {"name": "web1"}]), tmp_path)
    layup = layup_at(description, 0.5)
    edges = [0, 0.1, 0.2, 0.3, 0.45, 0.55, 0.7, 0.8, 0.9, 1]
    placed = sorted((each.start, each.end) for each in layup.layers[1:])
    assert np.array(placed) == pytest.approx(np.column_stack([edges[:-1], edges[1:]]), abs=2e-4)
    assert np.array([(web.start, web.end) for web in layup.webs]).ravel() == pytest.approx(
        [0.2, 0.8, 0.3, 0.7], abs=2e-4
    )


def test_a_side_alone_places_nothing_and_says_so(tmp_path):
    with pytest.warns(InputWarning, match="goes all round"):
        assert arcs(described(tube(1, layer("half", side="suction")), tmp_path), "half") == [0, 1]


def test_both_versions_of_the_iea_10_blade_place_their_layers_alike(reference_data):
    old, new = (read_windio(reference_data / "blades" / "iea10" / f"windio_v{version}.yaml") for version in (1, 2))
    for name in (each.name for each in old.layers):
        assert arcs(new, name) == pytest.approx(arcs(old, name), abs=2e-3)


def test_a_neighbour_follows_a_layer_that_a_script_moves(tmp_path):
    layers = layer("cap", web="w"), layer("cap", **between(0.2, 0.3)), layer("panel", **between("cap", 0.5))
    description = described(tube(1, *layers, webs=[{"name": "w", **between(0.25, 0.75)}]), tmp_path)
    wall, cap, panel = description.layers
    moved = replace(description, layers=(wall, replace(cap, end=cap.end.scaled(4 / 3)), panel))
    assert arcs(description, "panel") + arcs(moved, "panel") == pytest.approx([0.3, 0.5, 0.4, 0.5])
