import warnings
from contextlib import suppress
from dataclasses import replace

import meshio
import numpy as np
import pytest

from multiscale.errors import InputError, InputWarning
from multiscale.formats.meshes.meshio_files import write_vtu
from multiscale.formats.meshes.section_file import export_section, read_mesh_file
from multiscale.inputs.section import read_section
from multiscale.section.orientation import strain_to_material
from multiscale.section.refinement import with_mid_side_nodes
from multiscale.section.solver import solve_section
from tests.mutation import mutations
from tests.section.samples import EXAMPLES, GLASS, STEEL, assert_same_section, lopsided, shuffled
from validation.section.meshes import KINDS

VABS = """! a unit square and a triangle, with ids out of order
1 2
1 0 0
0 0 0 0
5 2 2
50 0 0
20 1.0d0 0  # a comment
30, .1E+01, 1
40 0 1
7\t2 0.5
9 20 7 30 0 0 0 0 0 0
4 50 20 30 40 0 0 0 0 0
4 2 90
9 1 10
2 8 15
1 3 -30
8 1
40e9 10e9 9e9
4e9 4.5e9 3e9
0.3 0.27 0.4
1900
3 0
200e9 0.25
7800
"""
ABAQUS = """*Heading
** a unit square and two triangles
*Node, nset=all
50, 0, 0
20, 1., 0, 0
30, 1, 1
40, 0, 1
7, 2, 0.5
8, 0.5, 2
*ELEMENT, TYPE=CPE3, ELSET=Edge
9, 20, 7, 30
*Element, type=B21
77, 20, 7
*Element, type=WARP2D4
4, 50, 20,
30, 40
*Element, type=S3R, elset=EDGE
12, 40, 30, 8
*Elset, elset=middle, generate
4, 4, 1
*Elset, elset=all
middle, 9, 12,
"""
GMSH_4 = """$MeshFormat
4.1 0 8
$EndMeshFormat
$PhysicalNames
1
2 5 "plate"
$EndPhysicalNames
$Entities
0 0 1 0
1 0 0 0 1 1 0 1 5 0
$EndEntities
$Nodes
1 4 11 14
2 1 0 4
14
12
13
11
0 0 0
1 0 0
1 1 0
0 1 0
$EndNodes
$Elements
1 2 31 35
2 1 2 2
35 14 12 13
31 14 13 11
$EndElements
"""
ALL_STEEL = "materials: {steel: {E: 200 GPa, nu: 0.25, density: 7800}}\nregions: {default: steel}\n"
pytestmark = pytest.mark.filterwarnings("ignore:.*linear elements lock")


def saved(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


def test_vabs_ids_layers_and_number_styles(tmp_path):
    mesh = read_section(saved(tmp_path, "a.sg", VABS))
    assert mesh.element_ids.tolist() == [4, 9]
    assert mesh.node_ids[mesh.elements[1, :3]].tolist() == [20, 7, 30]
    assert (mesh.fibre_angle.tolist(), mesh.plane_angle.tolist()) == ([15, -30], [90, 10])
    assert [mesh.regions[index] for index in mesh.region] == ["layer_2", "layer_1"]
    assert mesh.element_stiffness == pytest.approx(np.array([GLASS.stiffness, STEEL.stiffness]))
    assert solve_section(mesh).properties.mass_per_length == pytest.approx(1900 + 7800 / 2)


def test_vabs_older_layout_with_nodal_angles(tmp_path):
    layups = "9 3 -30 350 10 30 0 0 0 0 0 0\n4 8 15 90 540 0 0 0 0 0 0 0\n"
    text = VABS.replace("1 2\n", "0 0\n", 1).replace("4 2 90\n9 1 10\n2 8 15\n1 3 -30\n", layups)
    mesh = read_section(saved(tmp_path, "a.dat", text.replace("\n0 0 0 0\n", "\n1 0 0 0\n0 0 0\n")))
    assert_same_section(mesh, read_section(saved(tmp_path, "b.sg", VABS)))
    assert "varies within elements, by up to 40 degrees" in mesh.notes[0]


def test_vabs_full_stiffness_is_in_its_own_order(tmp_path):
    constants = "10 0 0 3 0 2\n6 0 0 0 0\n5 0 0 0\n20 1 0\n4 0\n30\n"
    mesh = read_section(saved(tmp_path, "a.sg", VABS.replace("3 0\n200e9 0.25\n", f"3 2\n{constants}")))
    stiffness = mesh.materials[1].stiffness
    assert np.diag(stiffness).tolist() == [10, 20, 30, 4, 5, 6]
    assert (stiffness[0, 1], stiffness[0, 2], stiffness[1, 3]) == (3, 2, 1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\n1 0 0\n", "\n1 0 3\n", "line 3: the thermal flag is not supported"),
        ("\n1 0 0\n", "\n1 1 0\n", "line 3: the damping"),
        ("\n0 0 0 0\n", "\n1 0 0 0\n0.1 0 0\n", "line 5: initial twist and curvature"),
        ("\n0 0 0 0\n", "\n0 1 0 0\n0.9 0.1\n", "line 5: an oblique section"),
        ("40 0 1", "20 0 1", "line 9: node 20 is given twice, first on line 7"),
        ("40 0 1", "40 0 nan", "line 9: .*'nan' is not a number"),
        ("40 0 1", "40 0", "line 9: .*expected 3 numbers, found 2"),
        ("40 0 1", "40 0,5 1", "line 9: .*expected 3 numbers, found 4"),
        ("9 20 7", "9 20 6", "line 11: element 9: node 6 is not defined"),
        ("4 50 20 30 40", "4 20 50 30 40", "element 4: is inverted"),
        ("9 1 10", "9 5 10", "line 14: element 9: layer 5 is not defined"),
        ("9 1 10", "4 1 10", "line 14: element 4 is given twice"),
        ("2 8 15", "2 6 15", "line 15: layer 2: material 6 is not defined"),
        ("200e9 0.25", "200e9 0.6", "line 23: material 'material_3': nu must"),
        ("7800\n", "", "line 23: the file ends here, without the constants and density of material 3"),
        ("5 2 2", "500000000 2 2", "line 11: .*expected 3 numbers"),
    ],
)
def test_broken_vabs_names_the_place(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"a.sg: {message}"):
        read_section(saved(tmp_path, "a.sg", VABS.replace(old, new)))


def test_vabs_extras_are_reported(tmp_path):
    with pytest.warns(InputWarning, match="line 4: the Vlasov flag"):
        read_section(saved(tmp_path, "a.sg", VABS.replace("\n0 0 0 0\n", "\n0 0 0 1\n")))
    with pytest.warns(InputWarning, match="line 25: the rest of the file"):
        read_section(saved(tmp_path, "a.sg", VABS + "1 2 3\n"))
    mesh = read_section(saved(tmp_path, "a.sg", VABS.replace("5 2 2\n", "6 2 2\n66 9 9\n")))
    assert "the first being node 66" in mesh.notes[0] and len(mesh.nodes) == 5


@pytest.mark.parametrize("format", ["vabs", "becas"])
@pytest.mark.parametrize("kinds", [*((kind, kind) for kind in KINDS), ("T3", "Q4"), ("T6", "Q8")])
def test_round_trip(tmp_path, format, kinds):
    mesh = shuffled(lopsided(*kinds))[0]
    notes = export_section(mesh, format, tmp_path / "out")
    found = read_section(tmp_path / "out")
    assert not found.is_clockwise.any()
    if format == "becas" and kinds[0] in ("Q6", "Q9"):
        assert "one kind of element" in notes[0]
        mesh = with_mid_side_nodes(mesh).without_unused_nodes(centres=False)
    assert_same_section(found, mesh)


def test_anisotropic_material_goes_to_vabs_only(tmp_path):
    turn = strain_to_material(np.array([20.0]), np.array([30.0]))[0]
    mesh = replace(lopsided(), materials=(replace(GLASS, stiffness=turn.T @ GLASS.stiffness @ turn), STEEL))
    export_section(mesh, "vabs", tmp_path / "a.sg")
    assert_same_section(read_section(tmp_path / "a.sg"), mesh)
    with pytest.raises(InputError, match="'glass' is not orthotropic"):
        export_section(mesh, "becas", tmp_path / "becas")
    assert not (tmp_path / "becas").exists()


@pytest.fixture
def becas(tmp_path):
    saved(tmp_path, "n2d.in", "5.0e+01 0 0\n20 1 0\n30 1 1\n40 0 1\n7 2 0.5\n")
    saved(tmp_path, "E2D.in", "9 20 7 7 30 0 0 0 0\n4 50 40 30 20\n")
    saved(tmp_path, "EMAT.in", "4 1 15 90\n9 2 -30 10\n")
    glass, steel = "40e9 10e9 9e9 4e9 4.5e9 3e9 .3 .27 .4 1900", "2e11 2e11 2e11 8e10 8e10 8e10 .25 .25 .25 7800"
    saved(tmp_path, "MATPROPS.in", f"% constants\n{glass}\n{steel}\n")
    return tmp_path


def test_becas_tables_equal_the_vabs_file(becas):
    assert_same_section(read_section(becas), read_section(saved(becas, "a.sg", VABS)))
    assert read_section(becas / "E2D.in").element_ids.tolist() == [4, 9]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("EMAT.in", "4 1 15 90\n", "EMAT.in: has no row for element 9"),
        ("EMAT.in", "4 1 15 90\n9 3 0 0\n", "EMAT.in: line 2: element 9: material 3 is not defined"),
        ("E2D.in", "9 20 7 7 30\n", "EMAT.in: line 1: element 4 is not defined"),
        ("E2D.in", "9 20 7 7 30 50\n", "E2D.in: line 1: element 9: needs 3, 4, 6 or 8 nodes"),
        ("MATPROPS.in", "1 2 3\n", "MATPROPS.in: line 1: .* expected 10 numbers, found 3"),
    ],
)
def test_broken_becas_names_the_place(becas, name, text, message):
    saved(becas, name, text)
    with pytest.raises(InputError, match=message):
        read_section(becas)


def test_abaqus_keeps_ids_and_sets(tmp_path):
    cells = read_mesh_file(saved(tmp_path, "a.inp", ABAQUS))
    sets = {name: cells.element_ids[members].tolist() for name, members in cells.sets.items()}
    assert sets == {"Edge": [9, 12], "middle": [4], "all": [9, 4, 12]}
    assert cells.node_ids[cells.elements[1, :4]].tolist() == [50, 20, 30, 40]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("WARP2D4", "C3D4", "line 14: elements of type 'C3D4'"),
        ("30, 40\n", "30\n", "line 16: element 4: type WARP2D4 needs 4 nodes"),
        ("*Heading", "*Instance, name=a\n1, 0, 0", r"line 1: this \*INSTANCE is not supported"),
        ("middle, 9", "centre, 9", "line 22: no element set is called 'centre'"),
        ("8, 0.5, 2", "8, 0.5, 2, 1", "the mesh is not flat"),
    ],
)
def test_broken_abaqus_names_the_place(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read_mesh_file(saved(tmp_path, "a.inp", ABAQUS.replace(old, new)))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_gmsh_keeps_ids_and_names(tmp_path, encoding):
    (tmp_path / "a.msh").write_text(GMSH_4, encoding, newline="\r\n")
    cells = read_mesh_file(tmp_path / "a.msh")
    assert cells.element_ids.tolist() == [35, 31]
    assert cells.node_ids[cells.elements[1, :3]].tolist() == [14, 13, 11]
    assert cells.sets["plate"].all()
    with pytest.raises(InputError, match=r"needs a materials file .*sets: plate"):
        read_section(tmp_path / "a.msh")


@pytest.mark.parametrize("name", ["a.vtu", "a.vtk", "a.xdmf", "a.inp", "a.msh", "a.med"])
def test_files_that_meshio_writes(tmp_path, name):
    mesh = replace(lopsided("T6"), materials=(STEEL, STEEL))
    grid = meshio.Mesh(np.pad(mesh.nodes, ((0, 0), (1, 0))), [("triangle6", mesh.elements[:, [0, 1, 2, 4, 5, 6]])])
    grid.write(tmp_path / name, "gmsh22" if name == "a.msh" else None)
    found = read_section(tmp_path / name, saved(tmp_path, "m.yaml", ALL_STEEL))
    assert "its Y, Z and X are taken as the section's x, y and z" in found.notes[0]
    assert_same_section(found, mesh)


def test_vtu_holds_fields_in_element_order(tmp_path):
    mesh = shuffled(lopsided("T6", "Q8"))[0]
    stress = solve_section(mesh).stress
    write_vtu(tmp_path / "a.vtu", mesh, {"stress": stress, "cracked": mesh.region == 1})
    grid = meshio.read(tmp_path / "a.vtu")
    assert np.array_equal(np.concatenate(grid.cell_data["stress"]), stress.reshape(-1, 36))
    assert np.array_equal(read_mesh_file(tmp_path / "a.vtu").elements, mesh.counter_clockwise_elements())
    write_vtu(tmp_path / "a.vtu", lopsided("Q6"))
    assert [block.type for block in meshio.read(tmp_path / "a.vtu").cells] == ["quad8"]
    with pytest.raises(InputError, match="field 'short' has shape"):
        write_vtu(tmp_path / "a.vtu", mesh, {"short": [1, 2]})


@pytest.mark.parametrize("name", ["a.msh", "a.mdpa", "a.ply", "a.off", "a.dat", "a.vtu", "a.vtk"])
def test_truncated_meshio_files_do_not_hang(tmp_path, name):
    meshio.Mesh(np.eye(3) * [1, 1, 0], [("triangle", np.array([[0, 1, 2]]))]).write(tmp_path / name)
    data, refused = (tmp_path / name).read_bytes(), 0
    for size in np.linspace(0, len(data) - 10, 12).astype(int):
        (tmp_path / name).write_bytes(data[:size])
        try:
            read_mesh_file(tmp_path / name)
        except InputError:
            refused += 1
    assert refused >= 8


def test_solid_cells_are_refused(tmp_path):
    meshio.Mesh(np.eye(4, 3), [("tetra", [[0, 1, 2, 3]])]).write(tmp_path / "a.vtu")
    with pytest.raises(InputError, match="has tetra cells"):
        read_mesh_file(tmp_path / "a.vtu")


@pytest.mark.parametrize("name", ["a.sg", "a.inp", "a.msh", "box.msh", "n2d.in", "E2D.in", "EMAT.in", "MATPROPS.in"])
def test_mutated_files_give_a_result_or_our_error(becas, name):
    texts = {"a.sg": VABS, "a.inp": ABAQUS, "a.msh": GMSH_4, "box.msh": (EXAMPLES / "box.msh").read_text()}
    path = saved(becas, name, texts[name]) if name in texts else becas / name
    materials = saved(becas, "m.yaml", ALL_STEEL) if path.suffix in (".inp", ".msh") else None
    for mutant in mutations(path.read_bytes(), 60, seed=1):
        path.write_bytes(mutant)
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            solution = solve_section(read_section(path, materials))
            assert np.isfinite([solution.properties.stiffness, solution.properties.mass]).all()
            assert np.isfinite(solution.stress).all()
