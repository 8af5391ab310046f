import warnings
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
import yaml

import multiscale as ms
from multiscale.section.orientation import material_axes
from tests.mutation import mutations
from tests.section.samples import GLASS, STEEL, assert_same_section, lopsided

GLASS_CARD = {"E": [40e9, 10e9, 9e9], "G": [4e9, 4.5e9, 3e9], "nu": [0.3, 0.27, 0.4]}
pytestmark = pytest.mark.filterwarnings("ignore:.*linear elements lock")


def spaced(rows):
    return [[" ".join(map(repr, row))] for row in rows]


def document(mesh, frames=None, z=100.0):
    frames = material_axes(mesh.fibre_angle, mesh.plane_angle) if frames is None else frames
    sets = [
        {"name": material.name, "labels": (1 + np.flatnonzero(mesh.material == index)).tolist()}
        for index, material in enumerate(mesh.materials)
    ]
    return {
        "nodes": spaced([*node, z] for node in mesh.nodes.tolist()),
        "elements": spaced((1 + row[row >= 0]).tolist() for row in mesh.elements),
        "sets": {"element": [{"name": "unused", "labels": None}, *sets]},
        "elementOrientations": frames.reshape(-1, 9).tolist(),
        "materials": [
            {"name": "steel", "E": 200e9, "nu": 0.25, "rho": 7800},
            {"name": "glass", "rho": 1900, **GLASS_CARD},
        ],
    }


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "a.yaml").write_text(yaml.safe_dump(content, default_flow_style=None))
        return ms.read_section(tmp_path / "a.yaml")

    return read


@pytest.mark.parametrize("kinds", [("Q4", "T3"), ("Q9", "T6"), ("Q8", "Q8")])
def test_sets_and_frames(read, kinds):
    mesh = lopsided(*kinds)
    found = read(document(mesh))
    assert found.regions == ("glass", "steel") and not found.notes
    assert_same_section(found, mesh)


def test_newer_spelling_with_sets_by_order_and_a_ply_angle(read):
    mesh = lopsided("Q4")
    content = document(mesh, material_axes(mesh.fibre_angle - 30, mesh.plane_angle))
    content["orientation"] = content.pop("elementOrientations")
    content["sets"]["element"] = [
        entry | {"name": f"set{at}"} for at, entry in enumerate(content["sets"]["element"][1:])
    ]
    content["materials"] = [
        {"name": "glass", "density": 1900, "angle": 30, "elastic": GLASS_CARD},
        content["materials"][0],
    ]
    content["elements"] = mesh.elements[:, :4].tolist()
    assert_same_section(read(content), mesh)


def test_cells_with_material_ids(read):
    mesh = lopsided("T3")
    mesh = replace(mesh, fibre_angle=np.where(mesh.region == 0, 45, 0), plane_angle=0 * mesh.plane_angle)
    cards = {
        1: {"type": 1, "engineering": np.ravel([*GLASS_CARD.values()]).tolist(), "angle": 45, "density": 1900},
        2: {"type": 2, "C": GLASS.stiffness.tolist(), "density": 1900},
        3: {"type": 0, "E": 200e9, "nu": 0.25},
    }
    cells = {"nodes": mesh.nodes.tolist(), "cells": mesh.elements[:, :3].tolist(), "mat_id": (mesh.region + 1).tolist()}
    with pytest.warns(ms.InputWarning, match="no density for material_3"):
        found = read(cells | {"materials": cards})
    assert_same_section(found, replace(mesh, materials=(GLASS, replace(STEEL, density=0))))


def test_beam_axis_in_the_first_column(read):
    mesh = lopsided("Q4")
    content = document(mesh, material_axes(mesh.fibre_angle, mesh.plane_angle)[..., [2, 0, 1]])
    assert_same_section(read(content | {"nodes": np.pad(mesh.nodes, ((0, 0), (1, 0))).tolist()}), mesh)


def test_faces_along_the_beam_are_left_out(read):
    mesh = lopsided("Q4")
    content, (one, other) = document(mesh), mesh.elements[0, :2].tolist()
    content["nodes"] += [[*(mesh.nodes[node] + 3e-5).tolist(), 99.989] for node in (other, one)]
    content["elements"].append([one + 1, other + 1, len(mesh.nodes) + 1, len(mesh.nodes) + 2])
    content["sets"]["element"][1]["labels"].append(len(content["elements"]))
    content["elementOrientations"].append([0] * 9)
    found = read(content)
    assert "left out: 1, the first being element 27" in "".join(found.notes)
    assert_same_section(found, mesh)


def test_leaning_plies_are_set_upright_and_the_change_is_told(read):
    mesh = lopsided("Q4")
    mesh = replace(mesh, material=0 * mesh.material, fibre_angle=0 * mesh.fibre_angle)
    cos, sin = np.cos(np.radians(6)), np.sin(np.radians(6))
    frames = np.array([[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]]) @ material_axes(mesh.fibre_angle, mesh.plane_angle)
    off_axis = cos**4 / 40 + sin**4 / 9 + (cos * sin) ** 2 * (1 / 4.5 - 2 * 0.27 / 40)
    with pytest.warns(ms.InputWarning, match=rf"lean by up to 6 degrees.* by \+{100 * (40 * off_axis - 1):.2g} %"):
        assert_same_section(read(document(mesh, frames)), mesh)


def test_a_ply_normal_along_the_beam_turns_the_material(read):
    mesh = lopsided("Q4")
    mesh = replace(mesh, material=0 * mesh.material)
    solution = ms.solve_section(read(document(mesh, np.tile(np.eye(3), (len(mesh.elements), 1, 1)))))
    assert pytest.approx(9e9 * solution.area.sum()) == solution.properties.EA


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"elements": [["1 2"]]}, "elements: is no solid cross-section"),
        ({"elements": [["1 2 3 99"]]}, "elements: row 1: node 99 is not defined"),
        ({"nodes": [[0, 0, 0], ["1 x 0"]]}, "nodes: row 2: 'x' is not a number"),
        ({"nodes": np.random.default_rng(0).random((39, 3)).tolist()}, "nodes: span .* is no solid cross-section"),
        ({"sets": {"element": [{"name": "glas", "labels": "all"}]}}, "sets: .* did you mean 'glass'"),
        ({"sets": {"element": [{"name": "glass", "labels": [1]}]}}, "sets: element: element 2 is in no set"),
        ({"elementOrientations": [[0] * 9]}, "elementOrientations: has 1 rows for 26 elements"),
        ({"elementOrientations": [[0] * 9] * 26}, "element 1: its material axes are not three unit vectors"),
        ({"materials": [{"name": "glass", "E": [1, 2, 3], "nu": 0.3}]}, "materials: glass: G: is missing"),
        ({"sections": [{"elementSet": "a", "layup": [["glass", 0.01, 0]]}]}, "is an OpenSG shell model"),
    ],
)
def test_broken_file_names_the_place(read, change, message):
    with pytest.raises(ms.InputError, match=f"a.yaml: {message}"):
        read(document(lopsided("Q4")) | change)


def test_mutated_files_give_a_result_or_our_error(tmp_path):
    path, refused = tmp_path / "a.yaml", 60
    for mutant in mutations(yaml.safe_dump(document(lopsided("Q4")), default_flow_style=None).encode(), 60, seed=1):
        path.write_bytes(mutant)
        with suppress(ms.InputError), warnings.catch_warnings(action="ignore"):
            assert np.isfinite(ms.solve_section(ms.read_section(path)).stress).all()
            refused -= 1
    assert 0 < refused < 60
