import contextlib
import warnings

import numpy as np
import pytest

from multiscale import Fabric, FabricModel, LifeSeries
from multiscale.damage.bundled import BUNDLED_FOLDER, BUNDLED_PLIES, bundled_ply
from multiscale.damage.constants import CONSTANTS
from multiscale.damage.loading import CyclicLoad
from multiscale.errors import InputError
from multiscale.inputs.ply import FabricSpec, PlySpec, read_ply, write_ply
from multiscale.inputs.schema import parse_spec
from tests.mutation import mutations

ELASTIC = {"E1": "46 GPa", "E2": 13e9, "G12": 5e9, "nu12": 0.3, "nu23": 0.42, "thickness": "0.5 mm"}


def build(data, folder="."):
    return parse_spec(data, PlySpec, "test").build(folder)


@pytest.mark.parametrize("name", BUNDLED_PLIES)
def test_every_bundled_constant_has_a_basis_and_a_source_and_survives_a_file(name, tmp_path):
    ply = bundled_ply(name)
    assert set(CONSTANTS) == set(PlySpec.model_fields) - {"base", "name", "without", "curves", "model_version"}
    assert all(origin.basis != "given" and origin.source for origin in ply.origins.values())
    write_ply(ply, tmp_path / "copy.yaml")
    copy = read_ply(tmp_path / "copy.yaml")
    assert (copy.name, copy.values, copy.origins) == (name, ply.values, ply.origins)


def test_single_constants_override_a_base_through_a_chain_of_files(tmp_path):
    (tmp_path / "plies").mkdir()
    (tmp_path / "plies/a.yaml").write_text("base: glass-epoxy\nfriction: {value: 0.2, basis: measured, source: us}\n")
    (tmp_path / "plies/b.yaml").write_text("base: a.yaml\nwithout: [delamination]\n")
    ply = build({"base": "plies/b.yaml", "shear_strength": "80 MPa"}, tmp_path)
    assert (ply["friction"], ply["shear_strength"], ply["E1"]) == (0.2, 80e6, bundled_ply("glass-epoxy")["E1"])
    assert [ply.origins[name].basis for name in ("friction", "shear_strength")] == ["measured", "given"]
    assert not ply.has("delamination")


@pytest.mark.parametrize(("modulus", "lender"), [("46 GPa", "glass-epoxy"), ("130 GPa", "carbon-epoxy")])
def test_elastic_constants_alone_borrow_damage_constants_and_say_so(modulus, lender):
    ply = build(ELASTIC | {"E1": modulus})
    assert ply.elastic.thickness == 5e-4 and ply["fibre_strength"] == bundled_ply(lender)["fibre_strength"]
    assert lender in ply.notes[0] and ply.origins["fibre_strength"].basis == "assumed"


def test_a_fabric_takes_backing():
    data = {"layup": "[0_4]s", "ply": "glass-epoxy", "backing": {"fraction": 0.06, "angle": 80}}
    assert parse_spec(data, FabricSpec, "test").build().laminate.layer_angles.tolist() == [0, 80]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("glass-epoxi", "did you mean 'glass-epoxy'"),
        ("absent.yaml", "absent.yaml"),
        ("loop.yaml", "in a circle"),
        ({"E1": 4e10}, "lack E2"),
        (ELASTIC | {"shear_strength": 6e7}, "cracking constants lack"),
        ({"base": "glass-epoxy", "frictoin": 0.1}, "did you mean 'friction'"),
        ({"base": "glass-epoxy", "E1": "4 mm"}, "E1"),
        ({"base": "glass-epoxy", "friction": True}, "not true or false"),
    ],
)
def test_bad_plies_are_named(data, message, tmp_path):
    (tmp_path / "loop.yaml").write_text("base: loop.yaml\n")
    with pytest.raises(InputError, match=message):
        build(data, tmp_path)


def test_damaged_ply_files_give_a_ply_or_an_input_error(tmp_path):
    path, read = tmp_path / "ply.yaml", 0
    write_ply(bundled_ply("glass-epoxy"), path)
    for mutant in mutations(path.read_bytes(), 150, seed=1):
        path.write_bytes(mutant)
        with warnings.catch_warnings(action="ignore"), contextlib.suppress(InputError):
            read += read_ply(path)["E1"] > 0
    assert 0 < read < 150


@pytest.mark.parametrize("name", BUNDLED_PLIES)
def test_a_bundled_ply_is_a_valid_ply_file(name):
    bundled, as_file = bundled_ply(name), read_ply(BUNDLED_FOLDER / f"{name}.yaml")
    assert (bundled.name, bundled.values, bundled.origins) == (as_file.name, as_file.values, as_file.origins)


CURVES = {
    "fibre": [
        {"R": -1, "strength": "250 MPa", "exponent": 8},
        {"R": 0.5, "strength": "500 MPa", "cycles": 1e5, "exponent": 12, "basis": "measured", "scatter": 0.1},
        {"R": 0.1, "strength": "400 MPa", "exponent": 10},
        {"R": 2, "strength": "450 MPa", "exponent": 30},
        {"R": 1, "strength": "600 MPa", "exponent": 25},
    ],
    "transverse": [{"R": -2, "strength": "60 MPa", "exponent": 9}, {"R": 3, "strength": "170 MPa", "exponent": 25}],
    "shear": [{"R": 2, "strength": "40 MPa", "exponent": 15}],
}


@pytest.mark.parametrize(
    ("layup", "ratio", "stress", "life"),
    [
        ("[0]", -1, 250e6, 1e6),
        ("[0]", -1, 125e6, 2**8 * 1e6),
        ("[0]", 0.5, 500e6, 1e5),
        ("[0]", 0.5, 250e6, 2**12 * 1e5),
        ("[0]", 0.1, 400e6, 1e6),
        ("[0]", 2, 450e6, 1e6),
        ("[0]", 1, 600e6, 1e6),
    ],
)
def test_a_ply_lasts_as_each_of_its_curves_says(layup, ratio, stress, life):
    series = LifeSeries(layup, ratio, stress, life, frequency=1e5)
    model = FabricModel(Fabric(layup, build({"base": "glass-epoxy", "curves": CURVES})))
    assert series.life(model, stress) == pytest.approx(life, rel=0.01)


@pytest.mark.parametrize(
    ("maximum", "minimum"), [([0, 30, 0], [0, -60, 0]), ([0, -170 / 3, 0], [0, -170, 0]), ([0, 0, 40], [0, 0, 20])]
)
def test_further_curves_of_the_matrix_set_the_rate_of_cracks(maximum, minimum):
    ply = build({"base": "glass-epoxy", "curves": CURVES, "friction": 0, "without": ["creep", "cure"]})
    model = FabricModel(Fabric("[0_20]", ply.without("tunnelling")))
    strain, load = (
        np.linalg.inv(model.laminate.stiffness)[None],
        CyclicLoad(1e6 * np.array(maximum), 1e6 * np.array(minimum)),
    )
    assert model.initiation_rate(model.intact(1), strain, load)[0, 0] == pytest.approx(
        1e-6, rel=0.05
    )  # 0.5 % in stress


def test_further_curves_survive_a_file(tmp_path, recwarn):
    ply = build({"base": "glass-epoxy", "curves": CURVES})
    write_ply(ply, tmp_path / "copy.yaml")
    copy = read_ply(tmp_path / "copy.yaml")
    assert copy.values == pytest.approx(ply.values, rel=1e-5) and copy.origins == ply.origins and not recwarn.list
    assert copy.scatter["fibre_fatigue_strength@0.5"] == 0.1 and "shear_exponent@0.5" in copy.values
    assert not any(name.startswith("fibre") for name in ply.without("fibre").values)


def test_a_curve_that_is_given_twice_is_refused():
    with pytest.raises(InputError, match=r"curves.fibre: R = 0.1: sets fibre_exponent, which another"):
        build({"base": "glass-epoxy", "fibre_exponent": 9, "curves": CURVES})
