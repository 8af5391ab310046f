from pathlib import Path

import openpyxl
import pytest

import multiscale as ms
from multiscale.formats.unread_kinds import refuse_unread_kind

ROOT = Path(__file__).parents[2]
SWIFTCOMP = "1  # model\n\n0.0 0.0 0.0\n1.0 0.0\n\n0 0 1 0\n2 4 1 1 0 1  # counts\n1 0.0 0.0\n"


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("blade.pci", "anything", "PreComp input, .*windIO"),
        ("input_0.inp", "*****  main input file for PreComp ****\nA blade\n", "PreComp input"),
        ("shape_1.inp", "3   N_af_nodes :no of airfoil nodes\n", "PreComp input"),
        ("layup_1.inp", "Laminae\n\n*** TOP SURFACE ***\n3   N_scts(1): sectors\n", "PreComp input"),
        ("materials.inp", "\nMat_Id   E1   E2   G12\n", "PreComp input"),
        (
            "box.xml",
            '<?xml version="1.0"?>\n<cross_section name="box">\n</cross_section>',
            "PreVABS input, .*VABS file",
        ),
        ("bare.xml", '<cross_section name="box"/>', "PreVABS input"),
        ("box.sg", SWIFTCOMP, "SwiftComp input, .*VABS input"),
        ("cell.dat", "0 0 0 0 0 0\n3 8 1 1 0 0\n", "SwiftComp input"),
        ("box.sc", "x", "SwiftComp input"),
        ("blade.nmd", "<model/>", "a NuMAD model"),
        ("box.sg.K", "\n Timoshenko Stiffness Matrix (1-extension)\n", "a results file of VABS"),
        ("a.yaml", "nodes: []\nelements: []\nsections:\n- layup:\n", "an OpenSG shell model"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_known_kind_is_named_with_a_way_forward(tmp_path, name, text, kind, encoding):
    (tmp_path / name).write_text(text, encoding)
    for read in (ms.read_section, ms.read_windio):
        with pytest.raises(ms.InputError, match=f"{name}: is {kind}"):
            read(tmp_path / name)


def test_a_workbook_is_numads_by_its_sheets(tmp_path):
    book = openpyxl.Workbook()
    book.save(tmp_path / "other.xlsx")
    refuse_unread_kind(tmp_path / "other.xlsx", "blade")
    for name in ("Geometry", "Components", "Materials"):
        book.create_sheet(name)
    book.save(tmp_path / "blade.xlsx")
    with pytest.raises(ms.InputError, match=r"is a NuMAD workbook, which is not read; .*windIO"):
        ms.read_section(tmp_path / "blade.xlsx")


def test_blades_and_sections_are_sent_to_their_own_command(tmp_path):
    blade, section = ROOT / "blades/glass34/blade.yaml", ROOT / "examples/tube.sg"
    for path, wanted in (blade, "blade"), (section, "section"), (tmp_path / "missing.pci", "blade"):
        refuse_unread_kind(path, wanted)
    with pytest.raises(ms.InputError, match="is a windIO blade, not a section; give it to `multiscale blade`"):
        ms.read_section(blade)
    with pytest.raises(ms.InputError, match="is the mesh of one section, not a blade"):
        refuse_unread_kind(section, "blade")
