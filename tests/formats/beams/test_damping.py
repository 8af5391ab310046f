import re
from dataclasses import replace

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose

from multiscale.beam.damping import strain_rate_damping
from multiscale.beam.modes import natural_modes
from multiscale.formats.beams.export import export_blade, export_notes
from multiscale.section.properties import transform
from tests.beam.beams import coupled_blade, uniform
from tests.formats.beams.test_export import blade_of
from validation.export.beamdyn_element import BeamDynElement

FLAP = 1.87510407**2 * np.sqrt(2e6 / 20) / 100  # rad/s of `uniform`
RATIO = 0.03 / (2 * np.pi)


def torsion(polar):
    return np.pi / 20 * np.sqrt(1e6 / polar)


def test_modes_within_a_factor_of_ten_get_the_assumed_decrement():
    damping = strain_rate_damping(uniform(polar=5))
    speeds = np.array([FLAP, 2 * FLAP, torsion(5), 2 * FLAP, FLAP, torsion(5)])
    assert_allclose(np.pi * damping.factors * speeds, 0.03, rtol=1e-5)
    assert damping.note().endswith("0.48 % in flap, 0.48 % in edge, 0.48 % in torsion; higher modes get more.")


def test_a_high_torsion_mode_gets_more_and_the_note_says_how_much():
    damping = strain_rate_damping(uniform(polar=0.5))
    assert damping.factors.max() / damping.factors.min() == pytest.approx(9.9)
    assert_allclose(list(damping.ratios.values()), RATIO * np.array([1, 1, torsion(0.5) / FLAP / 9.9]), rtol=1e-5)
    assert "0.96 % in torsion" in damping.note() and "would make BeamDyn warn" in damping.note()


def test_a_blade_without_torsional_inertia_claims_nothing_for_torsion():
    damping = strain_rate_damping(uniform())
    assert list(damping.ratios) == ["flap", "edge"]
    assert damping.factors.max() / damping.factors.min() < 10


def test_no_strain_rate_gains_energy_in_a_section_far_from_its_axis():
    beam = uniform(shear=1e8, axial=1e8, polar=0.5)
    beam = replace(beam, stiffness=transform(beam.stiffness, (0, 0.3)))
    damping = strain_rate_damping(beam).factors[:, None] * beam.stiffness[0]
    assert np.linalg.eigvalsh(damping + damping.T).min() > 0


def test_beamdyn_and_windio_get_the_damping_that_the_note_states(tmp_path):
    blade = blade_of(coupled_blade())
    element = BeamDynElement.read(*export_blade(blade, "beamdyn-4", tmp_path / "b.dat"))
    kinds, ratios = natural_modes(blade.beam, 20).kinds, element.damped_modes()[1]
    stated = {kind: float(x) for x, kind in re.findall(r"([\d.]+) % in (\w+)", export_notes(blade, "beamdyn")[0])}
    assert stated["flap"] == stated["edge"] == 0.48 and len(stated) == 3
    assert_allclose([100 * ratios[kinds.index(kind)] for kind in stated], list(stated.values()), rtol=0.03)
    assert element.factors.max() / element.factors.min() < 10 and ratios.min() > 0
    table = yaml.safe_load(export_blade(blade, "windio", tmp_path / "b.yaml")[0].read_text())
    factors = table["components"]["blade"]["structure"]["elastic_properties"]["structural_damping"]["mu"]
    assert_allclose(factors, element.factors, rtol=1e-3)
