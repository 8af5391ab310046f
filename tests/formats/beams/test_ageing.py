import pytest

from multiscale.errors import InputError
from multiscale.formats.beams.export import FORMATS, export_blade, export_notes
from tests.beam.beams import uniform
from tests.formats.beams.test_export import blade_of
from validation.harness import ROOT

# Under a uniform load, shear adds 4 EI / (GA L^2) to the deflection of bending: a tenth in flap, 0.4 in edge.
INTACT = blade_of(uniform(shear=8e5, polar=0.5))


def notes_of(format="elastodyn", **changed):
    aged = blade_of(uniform(**{"shear": 8e5, "polar": 0.5} | changed))
    return " ".join(export_notes(aged, format, intact=INTACT))


def test_the_share_of_the_ageing_that_is_dropped():
    notes = notes_of(flap=2e6 / 1.05, shear=8e5 / 1.5, torsion=0.81e6)
    assert "flap deflection by +9.09 % in the full beam and +5.00 % in ElastoDyn's table, which drops 45 %" in notes
    assert "edge deflection by +14.29 % in the full beam and +0.00 % in ElastoDyn's table, which drops 100 %" in notes
    assert "GJ (up to 19.00 % at span 0) and shear stiffness (up to 33.33 % at span 0)" in notes
    assert "goes from 35.36 to 31.82 Hz" in notes


def test_a_loss_of_torsion_alone_is_dropped_whole():
    notes = notes_of("ElastoDyn-4", torsion=0.9e6)
    assert "drops all the loss of GJ (up to 10.00 % at span 0);" in notes and "of that change" not in notes


def test_a_loss_of_bending_alone_is_kept():
    notes = " ".join(export_notes(blade_of(uniform(flap=1.6e6)), "elastodyn", intact=blade_of(uniform())))
    assert "+25.00 % in ElastoDyn's table, which keeps all of that change" in notes and "all the loss" not in notes


def test_what_elastodyn_drops_of_an_intact_blade():
    assert "changes the tip's deflection by -9.1 % in flap and -28.6 % in edge" in notes_of()
    assert "ageing" not in notes_of()


@pytest.mark.parametrize("format", [name for name in FORMATS if "elastodyn" not in name])
def test_formats_that_hold_shear_and_torsion_say_nothing_of_ageing(format):
    assert "ageing" not in notes_of(format, torsion=0.9e6)


@pytest.mark.parametrize(
    ("intact", "message"),
    [
        (blade_of(uniform(stations=3)), "does not have the stations and the axis"),
        (blade_of(uniform(length=11)), "does not have the stations and the axis"),
        (uniform(), "expected what result.properties.* not Beam"),
    ],
)
def test_another_blade_is_no_intact_state(intact, message, tmp_path):
    with pytest.raises(InputError, match=message):
        export_blade(INTACT, "elastodyn", tmp_path / "b.dat", intact=intact)
    assert not list(tmp_path.iterdir())


def test_the_command_compares_with_the_archives_intact_blade(cli, tmp_path):
    command = "export", ROOT / "tests/releases/1.0.0/programme.h5", "elastodyn", "-o", tmp_path / "b.dat"
    assert "drops all the loss of GJ" in cli(*command).err
    outcome = cli(*command, "--part", "intact")
    assert outcome.code == 0 and "ageing" not in outcome.err
