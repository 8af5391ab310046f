from typing import Annotated, Literal

import pytest
from pydantic import Discriminator, Field, Tag

from multiscale.errors import InputError, InputWarning
from multiscale.inputs.schema import CrackDensity, Force, Modulus, Spec, Thickness, load_spec
from tests.mutation import mutations


class Ply(Spec):
    E1: Modulus = Field(gt=0)
    thickness: Thickness


class Blocks(Spec):
    blocks: list[tuple[Force, Force]]


class Years(Spec):
    years: float


def _kind(value):
    return "years" if isinstance(value, dict) and "years" in value else "blocks"


class File(Spec):
    ply: str | Ply
    model: Literal["unit-cell", "shear-lag"] = "unit-cell"
    cracks: list[dict[float, CrackDensity]] = Field(default_factory=list)
    fatigue: Annotated[Annotated[Blocks, Tag("blocks")] | Annotated[Years, Tag("years")], Discriminator(_kind)]


SAMPLE = """\
ply:
  E1: 45 GPa
  thickness: 0.5 mm
model: shear-lag
cracks: [{90: 0.6 /mm}]
fatigue:
  blocks:
    - [1 kN, 2.0d3]
"""


@pytest.fixture
def load(tmp_path):
    def load(content):
        (tmp_path / "in.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_spec(tmp_path / "in.yaml", File)

    return load


def test_units_become_si(load):
    found = load(SAMPLE)
    assert (found.ply.E1, found.ply.thickness) == (45e9, 0.5e-3)
    assert (found.cracks, found.fatigue.blocks) == ([{90: 600}], [(1e3, 2e3)])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("thickness", "thicknes", "line 3: ply.thicknes: unknown key; did you mean 'thickness'?"),
        ("E1", "e1", "line 2: ply.e1: unknown key; did you mean 'E1'?"),
        ("blocks", "zzz", "line 7: fatigue.zzz: unknown key; the keys here are blocks"),
        ("  thickness: 0.5 mm\n", "", "line 1: ply.thickness: is missing"),
        ("45 GPa", "45 mm", "line 2: ply.E1: the unit 'mm' cannot be converted to Pa"),
        ("45 GPa", "-45 GPa", "line 2: ply.E1: should be greater than 0, not "),
        ("45 GPa", ".nan", "line 2: ply.E1: should be a finite number, not nan"),
        ("45 GPa", "", "line 2: ply.E1: has no value"),
        ("1 kN", "true", "line 8: fatigue.blocks[0][0]: expected a number, not true or false"),
        ("1 kN", "1, 2", "line 8: fatigue.blocks[0]: needs at most 2 entries, not 3"),
        ("0.6 /mm", "x", "line 5: cracks[0][90]: 'x' is not a number"),
        ("shear-lag", "shearlag", "line 4: model: expected 'unit-cell' or 'shear-lag', not 'shearlag'; did you mean"),
        (SAMPLE, "# nothing", "is empty"),
        (SAMPLE, "hello", "expected a mapping"),
    ],
)
def test_one_fault_gives_one_line_with_its_place(load, old, new, message):
    with pytest.raises(InputError) as raised:
        load(SAMPLE.replace(old, new))
    assert f"in.yaml: {message}" in str(raised.value)
    assert "\n" not in str(raised.value)


def test_a_fault_in_an_included_file_names_that_file(load, tmp_path):
    (tmp_path / "ply.yaml").write_text("thickness: 1 mm\nE1: x")
    with pytest.raises(InputError, match=r"ply.yaml: line 2: ply.E1"):
        load("ply: !include ply.yaml\nfatigue: {years: 1}")


@pytest.mark.parametrize(("unit", "message"), [(" GPa", "E1: 45 Pa is an unlikely"), (" mm", "thickness: 0.5 m is")])
def test_a_likely_wrong_unit_is_a_warning(load, unit, message):
    with pytest.warns(InputWarning, match=f"in.yaml: {message}"):
        load(SAMPLE.replace(unit, ""))


@pytest.mark.filterwarnings("ignore::multiscale.errors.InputWarning")
def test_damaged_files_end_in_a_result_or_our_error(load):
    for mutant in mutations(SAMPLE.encode(), 600, seed=3):
        try:
            assert isinstance(load(mutant), File)
        except InputError as error:
            assert "in.yaml" in str(error)
