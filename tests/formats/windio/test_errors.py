import warnings
from contextlib import suppress

import pytest

from multiscale.blade.meshing.blade import mesh_blade, mesh_station
from multiscale.errors import InputError, InputWarning
from multiscale.formats.windio.blade import read_windio
from tests.formats.windio.samples import anchor, described, layer, level, saved, tube
from tests.mutation import mutations

LOOP = [{"name": "a", "start_nd_arc": anchor("b", "start")}, {"name": "b", "start_nd_arc": anchor("a", "start")}]
DUMMY = [{"name": "a", "width": level(0.5), "start_nd_arc": level(0.0), "end_nd_arc": level(1.0)}]
EDGES = {"start_nd_arc": anchor("a", "start"), "end_nd_arc": anchor("a", "end")}
FIXED_TO_EACH_OTHER = layer("a", end_nd_arc={"fixed": "b"}), layer("b", start_nd_arc={"fixed": "a"})


@pytest.mark.parametrize(
    "document, words",
    [
        (
            tube(2, layer("a", fibre_orientation=level(5))),
            r"layers\[a\]: unknown key 'fibre_orientation'; did you mean",
        ),
        (tube(2, web=[]), "structure: unknown key 'web'; did you mean 'webs'"),
        (tube(2, layer("a", material="glas")), r"layers\[a\].material: there is no material 'glas'; did you mean"),
        (tube(2, layer("a", web="spar")), "there is no web 'spar'"),
        (
            tube(1, layer("wall", start_nd_arc=level(0.1)), layer("a", start_nd_arc={"fixed": "wall"})),
            r"layers\[a\].start_nd_arc.fixed: the name 'wall' is used twice",
        ),
        (tube(2, layer("a", **EDGES), anchors=[*DUMMY, LOOP[0]]), "the name 'a' is used twice"),
        (tube(2, layer("a", **EDGES), anchors=[{"name": "a", "start_nd_arc": level(0.1)}]), "'a' gives no end"),
        (tube(1, layer("a", web="w"), webs=[{"name": "w"}]), r"webs\[w\]: a web needs"),
        ({"components": {"blade": {"outer_shape_bem": {}, "elastic_properties_mb": {}}}}, "tables .* but no layup"),
        (tube(2, layer("a", -0.01)), r"layers\[a\].thickness: -0.01 at span 0 lies outside"),
        (tube(2, layer("a", 12.0)), "is it in millimetres"),
        (tube(2, layer("a", "thick")), r"thickness.values\[0\]: expected a number, found 'thick'"),
        (tube(2, layer("a") | {"thickness": {"grid": [0, 1], "values": [0.1]}}), "2 entries, the values have 1"),
        (tube(2, layer("a") | {"thickness": level(0.1, (1, 0))}), "a grid must rise"),
        (tube(2, layer("a", start_nd_arc=anchor("a", "start")), anchors=LOOP), "in a loop"),
        (tube(2, layer("a", **EDGES)), r"layers\[a\].start_nd_arc.anchor.name: there is no anchor 'a'"),
        (tube(2, layer("a", **EDGES), anchors=DUMMY), r"anchors\[a\]: has a width, yet arcs from 0 to 1"),
        (tube(1, layer("a", width=level(0.5))), "needs both a 'width' and a place"),
        (tube(1, layer("a", fiber_orientation=level(45))), "look like degrees"),
        (tube(1, *FIXED_TO_EACH_OTHER), "at span 0: these edges are fixed to each other in a loop"),
        ({"component": {}}, "'components' is missing; is 'component' a misspelling"),
        ([], "expected keys with values"),
    ],
)
def test_a_broken_file_is_refused_with_its_place(tmp_path, document, words):
    with pytest.raises(InputError, match=f"blade.yaml: .*{words}"):
        mesh_blade(described(document, tmp_path), 2)


@pytest.mark.parametrize(
    "constants, words",
    [
        ({"E": -20e9}, "E: a modulus must be positive"),
        ({"G": 0.0}, "G: a modulus must be positive"),
        ({"E": 20.0}, "is it in GPa"),
        ({"rho": -1}, "rho: a density must be positive"),
        ({"nu": 0.7}, "nu: 0.7 is impossible"),
        ({"E": [14e9] * 3, "G": [4e9] * 3, "nu": [0.9] * 3}, "not positive definite"),
        ({"E": [14e9] * 2}, "one number or three"),
        ({"E": None, "e": 20e9}, "unknown key 'e'; did you mean 'E'"),
    ],
)
def test_an_impossible_material_is_refused_by_name(tmp_path, constants, words):
    document = tube(2)
    document["materials"][0] = {k: v for k, v in (document["materials"][0] | constants).items() if v is not None}
    with pytest.raises(InputError, match=rf"materials\[glass\].*{words}"):
        described(document, tmp_path)


def test_a_strange_key_is_ignored_with_a_warning(tmp_path):
    with pytest.warns(InputWarning, match=r"layers\[a\]: unknown key 'supplier' is ignored"):
        described(tube(2, layer("a", supplier="x")), tmp_path)


def rich_sample(version):
    plate = layer("plate", web="w", material="ud")
    if version == 1:
        cap = layer("cap", side="suction", offset_y_pa=level(0.1), rotation={"fixed": "twist"}, width=level(0.5))
        core = layer("core", start_nd_arc={"fixed": "TE"}, end_nd_arc={"fixed": "cap"})
        tail = layer("tail", start_nd_arc=level(0.9), end_nd_arc=level(0.1), width=level(1.2))
        return tube(1, cap, core, tail, plate, points=9, webs=[{"name": "w", "offset_y_pa": level(0.2)}])
    anchors = [{"name": "a", "start_nd_arc": level(0.2), "end_nd_arc": level(0.7)}]
    plane = {"side": "suction", "plane_type1": {"anchors_nd_grid": [0, 1], "rotation": 5.0}, "offset": level(0.1)}
    shift = {"defines": "start_nd_arc", **anchor("b", "end"), **level(0.1)}
    anchors += [{"name": "b", "plane_intersection": plane, "width": level(0.4)}]
    anchors += [{"name": "c", "offset_arc": shift, "width": level(0.3) | {"defines": ["end_nd_arc"]}}]
    strip = layer("strip", start_nd_arc=anchor("c", "start"), end_nd_arc=anchor("c", "end"))
    return tube(2, layer("cap", **EDGES), strip, plate, points=9, anchors=anchors, webs=[{"name": "w", **EDGES}])


@pytest.mark.parametrize("version", [1, 2])
def test_mutated_files_give_a_mesh_or_an_input_error(tmp_path, version):
    path, meshed = saved(rich_sample(version), tmp_path), 0
    for mutant in mutations(path.read_bytes(), 250, seed=version):
        path.write_bytes(mutant)
        with suppress(InputError), warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            warnings.simplefilter("ignore", InputWarning)
            meshed += len(mesh_station(read_windio(path), 0.5).elements) > 0
    assert meshed > 5
