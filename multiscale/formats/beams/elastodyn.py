"""ElastoDyn's blade file, for OpenFAST 4 and 5."""

from __future__ import annotations

import numpy as np

from multiscale.beam.damping import DAMPING_NOTE, DAMPING_RATIO
from multiscale.beam.modes import natural_modes
from multiscale.beam.polynomial_modes import POWERS, polynomial_modes
from multiscale.blade.model import BladeProperties
from multiscale.formats.beams.ageing import tip_flexibility
from multiscale.formats.beams.exported import (
    Exported,
    bending_only,
    divider,
    flap_and_edge,
    height_fraction,
    number_rows,
    principal_angle,
    setting,
    strongest_coupling,
    title,
    with_sharp_swaps,
)

_MODES = {"Fl1": "first flap", "Fl2": "second flap", "Edg": "first edge"}


def elastodyn_file(properties: BladeProperties, version: int) -> Exported:
    properties = with_sharp_swaps(properties)
    beam = properties.beam
    fraction, mass, length = height_fraction(beam), beam.mass[:, 0, 0], float(np.ptp(beam.axis.points[:, 2]))
    flap, edge = flap_and_edge(beam.stiffness)
    flap_hertz, flap_shapes = polynomial_modes(fraction, mass, flap, length)
    edge_hertz, edge_shapes = polynomial_modes(fraction, mass, edge, length)

    # ElastoDyn turns its assumed shapes with StrcTwst, so the erratic principal axes of a nearly round root would
    # stiffen the whole blade. The reference turbines' files give the section's twist too.
    columns = {"BlFract (-)": fraction}
    notes = _notes(properties, length, [*flap_hertz, edge_hertz[0]])
    if version < 5:
        pitch_axis = 0.5 - properties.half_chord[:, 1] / properties.chord
        columns["PitchAxis (-)"] = np.clip(pitch_axis, 0, 1)
        if (columns["PitchAxis (-)"] != pitch_axis).any():
            notes.append("The reference axis leaves the chord; PitchAxis, a fraction of the chord, was kept to 0 to 1.")
    columns["StrcTwst (deg)"] = beam.axis.twist_at(beam.span)
    columns |= {"BMassDen (kg/m)": mass, "FlpStff (Nm^2)": flap, "EdgStff (Nm^2)": edge}

    percent = f"{100 * DAMPING_RATIO:.6f}"
    lines = [
        divider("ELASTODYN INDIVIDUAL BLADE INPUT FILE"),
        f"{title(properties.name)} for OpenFAST {version}; the damping is assumed",
        divider("BLADE PARAMETERS"),
        setting(len(fraction), "NBlInpSt", "number of stations"),
        setting(percent, "BldFlDmp(1)", "damping of the first flap mode (% of critical)"),
        setting(percent, "BldFlDmp(2)", "damping of the second flap mode (% of critical)"),
        setting(percent, "BldEdDmp(1)", "damping of the first edge mode (% of critical)"),
        divider("BLADE ADJUSTMENT FACTORS"),
        setting(1.0, "FlStTunr(1)", "factor on the stiffness of the first flap mode"),
        setting(1.0, "FlStTunr(2)", "factor on the stiffness of the second flap mode"),
        setting(1.0, "AdjBlMs", "factor on the mass"),
        setting(1.0, "AdjFlSt", "factor on the flap stiffness"),
        setting(1.0, "AdjEdSt", "factor on the edge stiffness"),
        divider("DISTRIBUTED BLADE PROPERTIES"),
        *("".join(f"{heading.split()[part]:^24}" for heading in columns) for part in (0, 1)),
        *number_rows(np.column_stack(list(columns.values()))),
        divider("BLADE MODE SHAPES"),
    ]
    for (key, mode), shape in zip(_MODES.items(), [*flap_shapes, edge_shapes[0]], strict=True):
        for power, value in zip(POWERS, shape, strict=True):
            lines.append(setting(f"{value: .16e}", f"Bld{key}Sh({power})", f"{mode} mode, coefficient of x^{power}"))
    return Exported("\n".join(lines) + "\n", tuple(notes))


def _notes(properties: BladeProperties, length: float, fitted_hertz: list[float]) -> list[str]:
    beam = properties.beam
    modes = natural_modes(beam, 12)
    flap, edge = (modes.frequencies[np.array(modes.kinds) == kind] for kind in ("flap", "edge"))
    full = [f"{found[n]:.4g}" if len(found) > n else "(not found)" for found, n in ((flap, 0), (flap, 1), (edge, 0))]
    # Where the two stiffnesses are alike, the direction of their axes hardly matters.
    distinct = np.abs(np.log(np.divide(*flap_and_edge(beam.stiffness)))) > np.log(2)
    turned = np.abs(principal_angle(beam.stiffness))[distinct].max(initial=0.0)
    flap_error, edge_error = 100 * (tip_flexibility(bending_only(beam)) / tip_flexibility(beam) - 1)
    return [
        "ElastoDyn's blade is straight and only bends: prebend, sweep, torsion, shear, stretching, the offsets of the "
        f"centres and all couplings are dropped; {strongest_coupling(beam.stiffness, beam.span)}. "
        f"Under a uniform load that changes the tip's deflection by {flap_error:+.1f} % in flap and "
        f"{edge_error:+.1f} % in edge.",
        "FlpStff and EdgStff are the principal stiffnesses, and StrcTwst is the section's twist; where one stiffness "
        f"is over twice the other, the principal axes lie within {turned:.1f} degrees of it.",
        f"The mode shapes are fitted at rest, for TipRad - HubRad = {length:.6g} m. Untwisted, they give "
        f"{', '.join(f'{hertz:.4g}' for hertz in fitted_hertz)} Hz (flap 1, flap 2, edge 1); "
        f"the full beam has {', '.join(full)} Hz.",
        f"{DAMPING_NOTE} in each mode.",
    ]
