import numpy as np
import pytest

from multiscale.errors import InputError
from multiscale.formats.meshes.section_file import read_mesh_file

NODES = "1, 0., 0.\n2, 1., 0.\n3, 2., 0.\n4, 0., 1.\n5, 1., 1.\n6, 2., 1.\n"
MODEL = f"""*Heading
*Part, name=Spare
*Node
1, 5., 5.
2, 6., 5.
3, 5., 6.
*Element, type=CPS3
1, 1, 2, 3
*End Part
*Part, name=Bar
*Node
{NODES}*Element,
  type=WARPF2D4, elset=All
1, 1, 2, 5, 4
2, 2, 3, 6, 5
*Distribution, name=Axes, location=ELEMENT, Table=Axes_Table
, 1., 0., 0., 0., 1., 0.
2, 0., 1., 0., -1., 0., 0.
*Orientation, name=Ori, system=RECTANGULAR
Axes
3, 10.
*Solid Section, elset=ALL, orientation=Ori, material=glass
,
*End Part
*Assembly, name=Assembly
*Instance, name=Bar-1, part=BAR
*End Instance
*Node
1, 9., 9., 9.
*Elset, elset=Right, instance=Bar-1
2,
*End Assembly
*Material, name=glass
"""


@pytest.fixture
def read(tmp_path):
    def read(old="", new=""):
        (tmp_path / "a.inp").write_text(MODEL.replace(old, new))
        return read_mesh_file(tmp_path / "a.inp")

    return read


def test_the_placed_part_is_read_with_its_orientations(read):
    cells = read()
    assert cells.nodes.tolist() == [[x, y] for y in (0, 1) for x in (0, 1, 2)]
    assert {name: members.tolist() for name, members in cells.sets.items()} == {"All": [1, 1], "Right": [0, 1]}
    assert cells.fields["orientation"] == pytest.approx([10, 100])
    assert "*MATERIAL, *SOLID SECTION, *ORIENTATION cards are not used" in cells.notes[0]


def test_an_instance_is_moved_and_then_turned(read):
    cells = read("*End Instance", "1., 0., 0.\n1., 1., 0., 1., 1., 1., 90.\n*End Instance")
    assert cells.nodes[[0, 2]] == pytest.approx(np.array([[2, 1], [2, 3]]))
    assert cells.fields["orientation"] == pytest.approx([100, 190])


@pytest.mark.parametrize("card", ["*Node, input=more/nodes.inp\n", "*Node\n*Include, input=more\\nodes.inp\n"])
def test_included_files(read, tmp_path, card):
    with pytest.raises(InputError, match=r"a.inp: line 1\d: the file .*nodes.inp that this .* names is not there"):
        read(f"*Node\n{NODES}", card)
    (tmp_path / "more").mkdir()
    (tmp_path / "more/nodes.inp").write_text(NODES)
    assert np.array_equal(read(f"*Node\n{NODES}", card).nodes, read().nodes)


def test_an_orientation_that_is_no_plane_angle_has_no_value(read):
    assert np.isnan(read("RECTANGULAR", "CYLINDRICAL").fields["orientation"]).all()
    assert np.isnan(read("3, 10.", "2, 10.").fields["orientation"]).all()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("*End Instance", "*End Instance\n*Instance, name=B, part=Spare\n*End Instance", "a second part is meshed"),
        ("*Heading", "*Include, input=a.inp", "does one include itself"),
        ("*End Instance", "1, 0, 0\n0, 0, 0, 0, 0, 0, 90\n*End Instance", "an instance takes a line with its shift"),
        ("*Heading", "*System\n1, 0, 0", r"this \*SYSTEM is not supported"),
    ],
)
def test_what_cannot_be_one_section_is_refused(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(old, new)
