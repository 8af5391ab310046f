"""The guard on each layer's area: it must catch a loss wherever it arises, and keep quiet otherwise."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import multiscale as ms
from multiscale.blade.arcs import Arcs
from multiscale.blade.meshing import blade as meshing
from multiscale.blade.meshing import section, shell
from tests.formats.windio.samples import DIAMETER, described, layer, level, tube

pytestmark = pytest.mark.filterwarnings("error::multiscale.errors.InputWarning")
TESTS = Path(__file__).parents[1]
BUNDLED = TESTS.parent / "blades" / "glass34" / "blade.yaml"


@pytest.fixture(scope="module")
def bundled():
    return ms.read_windio(BUNDLED)


def warned(description):
    with pytest.warns(ms.InputWarning) as caught:
        ms.mesh_station(description, 0.4)
    return [str(each.message) for each in caught if "no rule of the mesher explains" in str(each.message)]


@pytest.mark.parametrize("with_width", [True, False])
def test_a_band_over_the_trailing_edge_that_is_not_wrapped_is_caught(monkeypatch, tmp_path, with_width):
    band = layer("band", start_nd_arc=level(0.95), end_nd_arc=level(0.05), width=level(0.63) if with_width else None)
    monkeypatch.setattr(Arcs, "_runs_over_the_tail", lambda *_: False)
    assert any(
        "'band' has less area" in text and "100 %" in text for text in warned(described(tube(1, band), tmp_path))
    )


def test_any_one_layer_that_is_dropped_in_placing_is_caught(monkeypatch, bundled):
    whole = meshing.layup_at(bundled, 0.4)
    for dropped in whole.layers:
        rest = replace(whole, layers=tuple(each for each in whole.layers if each is not dropped))
        monkeypatch.setattr(meshing, "layup_at", lambda *_, rest=rest: rest)
        assert [f"{dropped.name!r} has less area" in text for text in warned(bundled)] == [True]


def test_a_layer_that_the_mesher_thins_is_caught_with_its_share(monkeypatch, bundled):
    draped = shell._draped

    def thinned(stack, *others):
        return draped(stack, *others) * np.where(stack.thickness == stack.thickness.max(), 0.7, 1.0)

    monkeypatch.setattr(shell, "_draped", thinned)
    assert {"; 30 %" in text for text in warned(bundled)} == {True}


def test_a_web_that_the_mesher_drops_is_caught(monkeypatch, bundled):
    monkeypatch.setattr(section, "add_webs", lambda walls, *_: (walls, [], []))
    assert len(warned(bundled)) == sum(len(web.layers) for web in bundled.webs)


@pytest.mark.parametrize("options", [ms.MeshOptions(), ms.MeshOptions(0.25, 0.02, "recipe")])
def test_a_sound_blade_is_accounted_for(bundled, options):
    for span in np.linspace(0, 1, 11):
        areas = meshing.meshed_station(bundled, span, options)[2]
        assert abs(sum(area.lost for area in areas)) < 0.02 * sum(area.stated for area in areas)
    assert len(ms.mesh_blade(bundled, 8, options).sections) == 8  # a warning would raise


def test_the_inside_of_a_thick_tube_is_short_by_its_curvature_alone(tmp_path):
    description = described(tube(1, layer("thick", 0.4), layer("lining", 0.1)), tmp_path)
    lining = meshing.meshed_station(description, 0.5, ms.MeshOptions())[2][-1]
    assert lining.stated == pytest.approx(0.1 * np.pi * DIAMETER, rel=1e-3)
    assert lining.explained == pytest.approx(0.1 * 2 * np.pi * 0.46, rel=0.005)
    assert lining.meshed == pytest.approx(np.pi * (0.59**2 - 0.49**2), rel=0.005)
