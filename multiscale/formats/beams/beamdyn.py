"""BeamDyn's blade file and primary file, for OpenFAST 4 and 5."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from multiscale.arrays import Floats
from multiscale.beam.damping import DAMPING_RATIO, strain_rate_damping
from multiscale.beam.model import BeamAxis
from multiscale.beam.resampling import subdivided
from multiscale.beam.soft_spots import NOTED_LOSS, lost_by_polynomial
from multiscale.blade.model import BladeProperties
from multiscale.formats.beams.exported import Exported, divider, height_fraction, number_rows, on_rows, setting, title

_ELEMENT_ORDER = 10  # of the one element, as in the IEA 15 and 22 MW models
_WIDEST_STEP = 0.02  # of the length; on wider steps the trapezoidal rule makes that element too soft
_MOST_REFINED_STEPS = 100  # `refine` cuts narrow gaps too, and BeamDyn's work grows with every point
_LEAST_KEY_POINTS = 21  # BeamDyn fits a polynomial of degree six to them
_END = 'END of the list (this line must begin with "END")'


def beamdyn_files(properties: BladeProperties, path: Path, version: int) -> Exported:
    """The blade file, for `path`, and beside it the primary file that names it."""
    primary = f"{path.stem}_primary{path.suffix}"
    steps = np.diff(height_fraction(properties.beam))
    refine = int(np.ceil(steps.max() / _WIDEST_STEP - 1e-6))
    if refine * len(steps) > _MOST_REFINED_STEPS:
        properties, refine = on_rows(properties, subdivided(properties.beam.span, steps, _WIDEST_STEP)), 1
    damping = strain_rate_damping(properties.beam)
    notes = [damping.note(), "The primary file's solver settings and output channels are starting values."]
    if (root := properties.beam.axis.points[0]).any():
        notes.append(f"BeamDyn's axis starts at the origin, so the root was moved there from {root.tolist()} m.")
    if (lost := lost_by_polynomial(properties.beam, _ELEMENT_ORDER)) > NOTED_LOSS:
        notes.append(
            f"BeamDyn's one element of order {_ELEMENT_ORDER} cannot follow this blade's sharp curvature, and will "
            f"deflect about {100 * lost:.0f} % too little. Raise order_elem and refine until the result settles."
        )
    mass = np.diagonal(properties.beam.mass, axis1=1, axis2=2)
    if (odd := ~np.isclose(mass[:, 5], mass[:, 3] + mass[:, 4], rtol=1e-5, atol=0)).any():
        notes.append(
            f"BeamDyn refuses a mass matrix with M66 not M44 + M55, as at span {properties.beam.span[odd][0]:.3g}."
        )
    companions = {primary: _primary_file(properties, path.name, refine, version)}
    return Exported(_blade_file(properties, damping.factors, version), tuple(notes), companions)


def _blade_file(properties: BladeProperties, damping: Floats, version: int) -> str:
    beam = properties.beam
    lines = [
        divider("BEAMDYN INDIVIDUAL BLADE INPUT FILE"),
        f"{title(properties.name)} for OpenFAST {version}; the damping is assumed",
        divider("BLADE PARAMETERS"),
        setting(len(beam.span), "station_total", "number of stations"),
        setting(1, "damp_type", "0: none, 1: proportional to stiffness" + ", 2: modal" * (version >= 5)),
        divider("DAMPING COEFFICIENTS"),
        "".join(f"{f'mu{number}':^24}" for number in range(1, 7)),
        f"{'(s)':^24}" * 6,
        *number_rows(damping),
    ]
    if version >= 5:
        lines += [
            divider("MODAL DAMPING"),
            setting(1, "n_modes", "number of modal ratios, for damp_type 2"),
            setting(f"{DAMPING_RATIO:.6f}", "zeta", "modal damping ratios"),
        ]
    lines.append(divider("DISTRIBUTED PROPERTIES"))
    for eta, stiffness, mass in zip(height_fraction(beam), beam.stiffness, beam.mass, strict=True):
        lines += [*number_rows(eta), *number_rows(stiffness), "", *number_rows(mass), ""]
    return "\n".join(lines) + "\n"


def _key_points(axis: BeamAxis) -> Floats:
    span = axis.span
    if len(span) < _LEAST_KEY_POINTS:
        even = np.linspace(0, 1, _LEAST_KEY_POINTS)
        span = np.union1d(span, even[np.abs(even[:, None] - span).min(axis=1) > 1e-3])
    points = np.column_stack([axis.position(span) - axis.points[0], axis.twist_at(span)])
    return points[np.append(True, np.diff(points[:, 2]) > 1e-9 * points[-1, 2])]


def _primary_file(properties: BladeProperties, blade_file: str, refine: int, version: int) -> str:
    key_points, default = _key_points(properties.beam.axis), '"DEFAULT"'
    lines = [
        divider("BEAMDYN with OpenFAST INPUT FILE"),
        f"{title(properties.name)} for OpenFAST {version}",
        divider("SIMULATION CONTROL"),
        setting(False, "Echo", "repeat the input in a file"),
        setting(True, "QuasiStaticInit", "start from the shape under centrifugal load"),
        setting(0.0, "rhoinf", "numerical damping, from 0 (most) to 1 (none)"),
        setting(2, "quadrature", "1: Gauss, 2: trapezoidal"),
        setting(refine, "refine", "intervals between stations"),
        setting(default, "n_fact", "iterations between factorisations"),
        setting(default, "DTBeam", "time step (s)"),
        setting(default, "load_retries", "attempts with a reduced load"),
        setting(default, "NRMax", "most Newton iterations"),
        setting(default, "stop_tol", "tolerance of the iteration"),
        setting(default, "tngt_stf_fd", "take the tangent stiffness by finite differences"),
        setting(default, "tngt_stf_comp", "compare the two tangent stiffnesses"),
        setting(default, "tngt_stf_pert", "step of the finite differences"),
        setting(default, "tngt_stf_difftol", "tolerance of that comparison"),
        setting(True, "RotStates", "linearise in the rotating frame"),
        divider("GEOMETRY PARAMETER"),
        setting(1, "member_total", "number of members"),
        setting(len(key_points), "kp_total", "number of key points"),
        setting(f"1 {len(key_points)}", "", "member number and its number of key points"),
        "".join(f"{name:^24}" for name in ("kp_xr", "kp_yr", "kp_zr", "initial_twist")),
        "".join(f"{unit:^24}" for unit in ("(m)", "(m)", "(m)", "(deg)")),
        *number_rows(key_points),
        divider("MESH PARAMETER"),
        setting(_ELEMENT_ORDER, "order_elem", "order of the element"),
        divider("MATERIAL PARAMETER"),
        setting(f'"{blade_file}"', "BldFile", "the blade file"),
    ]
    if version < 5:
        lines += [
            divider("PITCH ACTUATOR PARAMETERS"),
            setting(False, "UsePitchAct", "model a pitch actuator"),
            setting(0.0, "PitchJ", "its inertia (kg m^2)"),
            setting(0.0, "PitchK", "its stiffness (kg m^2/s^2)"),
            setting(0.0, "PitchC", "its damping (kg m^2/s)"),
        ]
    lines += [
        divider("OUTPUTS"),
        setting(False, "SumPrint", "write a summary file"),
        setting('"ES10.3E2"', "OutFmt", "number format of text output"),
        setting(0, "NNodeOuts", "number of nodes with output"),
        setting(1, "OutNd", "those nodes"),
        setting("", "OutList", "the channels follow"),
        *(f'"{name}{axis}r"' for name in ("RootF", "RootM", "TipTD", "TipRD") for axis in "xyz"),
        _END,
        "-" * 80,
    ]
    return "\n".join(lines) + "\n"
