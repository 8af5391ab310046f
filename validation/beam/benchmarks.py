"""The beam against published large-deflection and rotating-beam cases."""

from __future__ import annotations

import json

import numpy as np

from multiscale.beam.loads import BeamLoads, PointLoad
from multiscale.beam.model import Beam, BeamAxis
from multiscale.beam.modes import natural_modes
from multiscale.beam.static import solve_static
from validation.harness import Case, Row, reference_path

# The cases have x1 along the beam; (x2, x3, x1) are our (x, y, z).
OURS = [1, 2, 0]
OURS_6 = [1, 2, 0, 4, 5, 3]
THEIRS = [2, 0, 1]
NINE_DIGITS = 1e-7  # references printed to nine digits, or to ten from inputs printed to eight

SOURCE = """
Tip moment roll-up (Simo and Vu-Quoc 1986), composite box and pretwisted beam (Wang, Sprague, Jonkman, Johnson and
Jonkman, Wind Energy 20, 2017) and the 45 degree bend (Bathe and Bolourchi 1979), with the results of Kynema and BeamDyn
as given in kynema/kynema d3b403d. Rotating beams with swept tips (measured by Epps and Chandra) as given in
byuflowlab/GXBeam.jl 8541187. The papers were not seen first-hand. "Shooting" and "Ritz" are unpublished solutions of
the same equations by those methods, which share no code with the beam.
"""
METHOD = """
Every beam has two stations. For displacements the error is the length of the difference of the tip vectors over the
length of the reference vector, listed in the source's axes (x1 along the beam); for frequencies it is relative. The
measured frequencies carry their source's tolerance, 1 Hz or 10 %, whichever is larger. The other tolerances follow
from the reference: 1e-7 for nine digits, half a unit of the last digit for the Ritz values, 1e-6 for the arc (a
polygon of 1,000 sides here), 0.5 % for other codes' coarser models of the arc and for the solid model, and 0.1 % for
Euler-Bernoulli frequencies, which leave out the shear and rotary inertia that this beam has.
"""


def uniform(axis, stiffness, mass=None):
    return Beam(axis, [0, 1], [stiffness] * 2, [np.zeros((6, 6)) if mass is None else mass] * 2)


def tip(axis, stiffness, force=(0, 0, 0), moment=(0, 0, 0), nonlinear=True):
    """Tip displacement and rotation, with everything in the source's axes."""
    matrix = np.diag(stiffness) if np.ndim(stiffness) == 1 else np.array(stiffness)
    load = PointLoad(1.0, np.array(force)[OURS], np.array(moment)[OURS])
    result = solve_static(uniform(axis, matrix[np.ix_(OURS_6, OURS_6)]), BeamLoads([load]), nonlinear)
    return result.tip_displacement[THEIRS], result.rotation[-1, THEIRS]


def vector_row(quantity, reference, result, tolerance):
    def text(vector):
        return ", ".join(f"{round(value, 9) + 0.0:.7g}" for value in vector)

    error = np.linalg.norm(result - reference) / np.linalg.norm(reference)
    return Row(quantity, text(reference), text(result), error, tolerance)


def roll_up(case):
    for turns, (along, across) in case["exact_u1_u3"].items():
        moment = -float(turns) * np.pi * case["K_diag"][4] / case["L"]
        result, _ = tip(BeamAxis.straight(case["L"]), case["K_diag"], moment=(0, moment, 0))
        yield vector_row(f"roll-up through {turns} pi, closed form", [along, 0, across], result, NINE_DIGITS)


def box(case):
    problem = BeamAxis.straight(case["L"]), case["K"], case["tip_force"]
    exact = case["linear_closed_form_NOT_published"]
    displacement, rotation = tip(*problem, nonlinear=False)
    yield vector_row("composite box, linear, closed form", exact["u"], displacement, 1e-12)
    yield vector_row("composite box, linear rotation, closed form", exact["rotation"], rotation, 1e-12)
    displacement, _ = tip(*problem)
    yield vector_row("composite box, BeamDyn", case["published"]["u"], displacement, NINE_DIGITS)
    yield vector_row("composite box, shooting", case["recheck_u"], displacement, NINE_DIGITS)


def bend(case):
    span = np.linspace(0, 1, 1001)
    angle = span * np.pi / 4
    axis = BeamAxis(span, 100 * np.column_stack([np.cos(angle) - 1, 0 * span, np.sin(angle)]), 0 * span)
    result, _ = tip(axis, case["K_diag"], case["tip_force"])
    stiffer, _ = tip(axis, case["K_diag_gxbeam"], case["tip_force"])
    yield vector_row("45 degree bend, shooting", case["recheck_u"], result, 1e-6)
    yield vector_row("45 degree bend, GXBeam's section, shooting", case["recheck_u_gxbeam_stiffness"], stiffer, 1e-6)
    bathe, beamdyn, gxbeam = (entry["u"] for entry in case["published"])
    yield vector_row("45 degree bend, Bathe and Bolourchi", bathe, result, 0.005)
    yield vector_row("45 degree bend, BeamDyn (axis through three points)", beamdyn, result, 0.005)
    yield vector_row("45 degree bend, GXBeam (16 elements)", gxbeam, stiffer, 0.005)


def pretwisted(case):
    # Our twist is about -z, so a right-handed one is negative.
    right, left = (
        tip(BeamAxis.straight(case["L"], (0, end)), case["K_diag"], case["tip_force"])[0] for end in (-90, 90)
    )
    yield vector_row("pretwisted, BeamDyn", case["published"][0]["u"], right, NINE_DIGITS)
    yield vector_row("pretwisted, ANSYS solids", case["published"][1]["u"], right, 0.005)
    yield vector_row("pretwisted, shooting", case["recheck_u"]["right_handed"], right, NINE_DIGITS)
    yield vector_row("pretwisted the other way, shooting", case["recheck_u"]["left_handed"], left, NINE_DIGITS)


def flap_frequencies(beam, rotor_speed, hub_radius=0.0):
    modes = natural_modes(beam, 8, rotor_speed, hub_radius)
    return modes.frequencies[np.array(modes.kinds) == "flap"][:3]


def swept_strip(case, sweep):
    """The strip is thin along the shaft, which is our x."""
    width, height = 1.0, 0.063
    area, flap, edge = width * height, width * height**3 / 12, height * width**3 / 12
    young, shear = case["E"], case["E"] / (2 + 2 * case["nu"])
    across, through = (shear * area / divisor for divisor in case["shear_area_divisors"])
    torsion = shear * (flap + edge) / case["polar_moment_divisor_for_GJ"]
    end = [0, 6 * np.sin(np.radians(sweep)), 31.5 + 6 * np.cos(np.radians(sweep))]
    axis = BeamAxis([0, 31.5 / 37.5, 1], [[0, 0, 0], [0, 0, 31.5], end], [0, 0, 0])
    stiffness = np.diag([through, across, young * area, young * edge, young * flap, torsion])
    return uniform(axis, stiffness, case["rho"] * np.diag([area, area, area, edge, flap, edge + flap]))


def rotating(case):
    slender = uniform(BeamAxis.straight(1), np.diag([1e12, 1e12, 1e12, 1e6, 1, 1e6]), np.diag([1.0, 1, 1, 0, 0, 0]))
    for speed, exact in case["uniform_Euler_Bernoulli_no_hub_NOT_published"].items():
        if speed != "definition":
            for order, result in enumerate(2 * np.pi * flap_frequencies(slender, float(speed))):
                name = f"uniform beam, speed ratio {speed}, flap {order + 1}, Ritz"
                yield Row(name, exact[order], result, result / exact[order] - 1, float(f"{5e-5 / exact[order]:.2g}"))
    for row, sweep in enumerate(case["sweep_deg"]):
        for column, rpm in enumerate(case["rpm"]):
            for order, result in enumerate(flap_frequencies(swept_strip(case, sweep), rpm * np.pi / 30, 2.5)):
                name = f"strip swept {sweep} degrees, {rpm} rpm, flap {order + 1} (Hz)"
                measured = case["measured_Hz_rows_sweep_cols_rpm"][f"flap{order + 1}"][row][column]
                yield Row(
                    f"{name}, measured", measured, result, result / measured - 1, round(max(0.1, 1 / measured), 3)
                )
                if sweep == 0:
                    exact = case["recheck_unswept_Euler_Bernoulli_flap123_Hz"][str(rpm)][order]
                    yield Row(f"{name}, Euler-Bernoulli", exact, result, result / exact - 1, 1e-3)


def run() -> Case:
    cases = json.loads(reference_path("sections/beam_cases.json").read_text(encoding="utf-8"))["cases"]
    checks = {
        "tip_moment_rollup": roll_up,
        "composite_box_bend_twist": box,
        "bathe_45deg_bend": bend,
        "pretwisted_90deg": pretwisted,
        "rotating_beam_frequencies": rotating,
    }
    rows = [row for case in cases for row in checks[case["id"]](case)]
    return Case("Beam: large deflections and rotating frequencies", SOURCE, METHOD, rows)
