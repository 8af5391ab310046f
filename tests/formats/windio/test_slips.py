"""Slips in a layup that leave it possible to mesh: each must be warned of."""

import pytest

import multiscale as ms
from tests.formats.windio.samples import described, layer, level, tube

pytestmark = pytest.mark.filterwarnings("error::multiscale.errors.InputWarning")
NOSE = {"midpoint_nd_arc": {"fixed": "LE"}}
WEB = {"webs": [{"name": "w", "offset_y_pa": level(3.0)}]}


def between(start, end):
    return {"start_nd_arc": level(start), "end_nd_arc": level(end)}


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (tube(1, layer("a", width=level(600.0), **NOSE)), "width of 'a' exceeds the perimeter.*99 %"),
        (tube(1, layer("a", **between(0.0, 0.0))), "'a' has a thickness but no width anywhere"),
        (tube(2, layer("a", **between(0.3, 0.3))), "'a' has a thickness but no width anywhere"),
        (tube(1, layer("a", width=level(0.0), **NOSE)), "'a' has a thickness but no width anywhere"),
        (tube(1, layer("a", start_nd_arc=level(0.3))), "neither 'end_nd_arc' nor a width.* arc 1"),
        (tube(2, layer("a", end_nd_arc=level(0.3))), "neither 'start_nd_arc' nor a width.* arc 0"),
        (tube(1, layer("a", web="w"), **WEB), "Web 'w' lies outside the section"),
        (tube(1, layer("a", side="suction", offset_y_pa=level(-3.0), width=level(0.3))), "lies off the section"),
        (tube(1, layer("a", 1.8)), "The two shells collide"),
    ],
)
def test_a_slip_is_warned_of(tmp_path, document, message):
    with pytest.warns(ms.InputWarning, match=message):
        ms.mesh_blade(described(document, tmp_path), 2, ms.MeshOptions(0.25))


def test_a_layer_that_only_runs_out_and_a_web_lost_at_the_tip_are_no_slips(tmp_path):
    width = {"grid": [0, 0.5, 1], "values": [0, 1, 0]}
    web = {"name": "w", "offset_y_pa": {"grid": [0, 0.9, 1], "values": [0, 0, 3]}}
    document = tube(1, layer("a", width=width, **NOSE), layer("b", web="w"), webs=[web])
    notes = ms.mesh_blade(described(document, tmp_path), 2, ms.MeshOptions(0.25)).notes
    assert "Web 'w' lies outside the section and is left out (at span 1)." in notes


@pytest.mark.parametrize(
    ("change", "message"),
    [({"rho": 1.9}, r"\.rho: .* g/cm"), ({"rho": 1.9e6}, "as dense"), ({"G": [4e6] * 3}, r"\.G: .*1/2750 of")],
)
def test_unlikely_constants(tmp_path, change, message):
    document = tube(1, layer("a", material="ud"))
    document["materials"][1] |= change
    with pytest.warns(ms.InputWarning, match=message):
        described(document, tmp_path)
