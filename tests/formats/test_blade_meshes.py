import csv
from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np
import pytest

import multiscale as ms

BUNDLED = Path(__file__).parents[2] / "blades" / "glass34" / "blade.yaml"


@pytest.fixture(scope="module")
def blade():
    blade = ms.mesh_blade(ms.read_windio(BUNDLED), [0, 0.4, 1], ms.MeshOptions(0.5))
    # Fibres off the axis couple every term, so that a wrong sign or order of axes shows.
    return replace(blade, sections=tuple(replace(mesh, fibre_angle=mesh.fibre_angle + 20) for mesh in blade.sections))


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("format", ["vabs", "becas", "vtu"])
def test_a_written_station_gives_the_same_matrices_when_read_back(blade, tmp_path, format):
    paths = ms.export_meshes(blade, format, tmp_path / "meshes")
    for mesh, path in zip(blade.sections, paths, strict=True):
        materials = path.with_suffix(".materials.yaml") if format == "vtu" else None
        ours, back = (ms.solve_section(each).properties for each in (mesh, ms.read_section(path, materials)))
        for one, other in (ours.stiffness, back.stiffness), (ours.mass, back.mass):
            assert np.abs((other - one) / np.sqrt(np.outer(np.diag(one), np.diag(one)))).max() < 1e-9
    stations = rows(tmp_path / "meshes" / "stations.csv")
    assert [(row["file"], float(row["span"])) for row in stations] == [
        *zip((p.name for p in paths), blade.span, strict=True)
    ]


def test_a_material_has_one_number_at_every_station(blade, tmp_path):
    paths = ms.export_meshes(blade, "becas", tmp_path)
    names = {int(row["number"]): row["name"] for row in rows(tmp_path / "materials.csv")}
    for mesh, path in zip(blade.sections, paths, strict=True):
        numbers = np.loadtxt(path / "EMAT.in", usecols=1, dtype=int)
        assert [names[number] for number in numbers] == [mesh.materials[index].name for index in mesh.material]


def test_paraview_gets_every_station_in_its_place(blade, tmp_path):
    ms.export_meshes(blade, "vtu", tmp_path)
    grid, areas = meshio.read(tmp_path / "blade.vtu"), []
    for block in grid.cells:
        corners = grid.points[block.data]
        areas.append(
            np.linalg.norm(np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1]), axis=1) / 2
        )
    station, density = (np.concatenate(grid.cell_data[key]) for key in ("station", "density"))
    masses = np.bincount(station, np.concatenate(areas) * density)
    assert masses == pytest.approx(ms.analyse_blade(blade).beam.mass[:, 0, 0])
    assert grid.points[-1] == pytest.approx(blade.axis.position(np.ones(1))[0], abs=blade.chord[-1])


def test_the_command_writes_a_folder_and_tells_of_an_earlier_export(cli, tmp_path):
    outcomes = [cli("blade", BUNDLED, "--stations", count, "--export", "VABS", "-o", tmp_path) for count in (3, 2)]
    assert "wrote 3 stations" in outcomes[0].err and "earlier export, from station_002.sg on" in outcomes[1].err
    assert len(rows(tmp_path / "stations.csv")) == 2


@pytest.mark.parametrize(
    "format, target, words",
    [("becas", "file", "is a file"), ("vtu", "no/folder", "does not exist"), ("vab", "new", "vabs, becas, vtu")],
)
def test_an_unusable_export_is_refused_before_the_blade_is_read(cli, tmp_path, format, target, words):
    (tmp_path / "file").write_text("mine")
    outcome = cli("blade", "absent.yaml", "--export", format, "-o", tmp_path / target)
    assert outcome.code == 2 and words in outcome.err and [path.name for path in tmp_path.iterdir()] == ["file"]
