"""Measured slopes and twists of coupled composite box beams, predicted from their layups."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

import multiscale as ms
from validation.harness import Case, Row, reference_path

INCH, POUND_FORCE = 0.0254, 4.4482216152605
MSI = 1e6 * POUND_FORCE / INCH**2
NU23 = 0.42  # assumed, as the data file says
LOADS = {
    "force": ms.PointLoad(1.0, force=(POUND_FORCE, 0, 0)),
    "axial": ms.PointLoad(1.0, force=(0, 0, POUND_FORCE)),
    "torque": ms.PointLoad(1.0, force=(0, 0, 0), moment=(0, 0, POUND_FORCE * INCH)),
}
ROTATION = {"slope": 1, "twist": 2}


def section_stiffness(box: dict[str, Any], ply: dict[str, float], density: float = 1.0) -> np.ndarray:
    """The box with its depth along x. The top is the wall at +x, and each ply is a layer of each wall."""
    along, across, shear, nu = ply["E1_msi"] * MSI, ply["E2_msi"] * MSI, ply["G12_msi"] * MSI, ply["nu12"]
    moduli = {"E1": along, "E2": across, "E3": across, "G12": shear, "G13": shear, "G23": across / (2 + 2 * NU23)}
    carbon = ms.Material.orthotropic("carbon", **moduli, nu12=nu, nu13=nu, nu23=NU23, density=0.0)
    depth, width = box["depth_in"] * INCH, box["width_in"] * INCH
    arcs = np.cumsum([0, depth / 2, width, depth, width, depth / 2])
    arcs /= arcs[-1]
    layers = [
        ms.Layer(
            f"{wall} {index} ply {number}", carbon, ply["thickness_in"] * INCH, box[wall][number], *arcs[index:][:2]
        )
        for number in range(len(box["top"]))
        for index, wall in enumerate(("sides", "top", "sides", "bottom", "sides"))
    ]
    mesh = ms.layered_box(width, depth, layers, options=ms.MeshOptions(density))
    return ms.solve_section(mesh).properties.stiffness


def predicted(series: dict[str, Any], stiffness: np.ndarray, length_in: float) -> np.ndarray:
    span = np.array(series["x_in"]) / length_in
    matrices = np.tile(stiffness, (len(span), 1, 1))
    beam = ms.Beam(ms.BeamAxis.straight(length_in * INCH), span, matrices, 0 * matrices)
    rotation = ms.solve_static(beam, ms.BeamLoads([LOADS[series["load"]]])).rotation
    return np.abs(rotation[:, ROTATION[series["quantity"]]])


def run() -> Case:
    data = json.loads(reference_path("structures/box_beams.json").read_text(encoding="utf-8"))
    stiffness = {name: section_stiffness(box, data["ply"]) for name, box in data["beams"].items()}
    rows = []
    for series in data["series"]:
        measured, found = np.array(series["rad"]), predicted(series, stiffness[series["beam"]], data["length_in"])
        name = f"{series['beam']}: {series['quantity']} under {series['load']}, mrad"
        error = found @ measured / (measured @ measured) - 1
        details = {"figure": series["figure"], "points": str(len(measured))}
        rows.append(Row(name, 1e3 * measured[-1], 1e3 * found[-1], error, None, "predicted", details))
    errors = np.array([row.error for row in rows])
    worst = rows[np.abs(errors).argmax()]
    median = float(np.median(np.abs(errors)))
    return Case(
        "Composite box beams with elastic coupling",
        "Tests by Chandra and others on thin-walled carbon-epoxy cantilevers, as plotted by Smith and Chopra (1990), "
        "DOI 10.2514/6.1990-962, with that paper's ply constants and layups. The points are model-digitised from a "
        "scan, to 1 or 2 % of a figure's full scale, and are magnitudes, so no sign is tested. Its bars have no "
        "labels, and are taken in the order of its table. Nothing is fitted.",
        "Each box is meshed ply by ply with `layered_box` at the default density, solved for its 6x6 and loaded at the "
        "tip as a linear beam, by 1 lbf or 1 in lbf. Assumed: the sizes are outer ones, the first ply is outermost, "
        f"and a ply is isotropic about its fibres with nu23 = {NU23}. `cross` is cross-ply, `sym` couples bending with "
        "twist and `anti` stretching with twist; the last number is the length over the depth. The slope is the "
        "section's rotation. The values are those at the outermost point; the error is the least-squares ratio of "
        "prediction to measurement over the series, less 1. The tests give no scatter, so no tolerance is set.",
        [Row(f"median size of the error, {len(rows)} series", "", median, None, None, "predicted"), *rows],
        f"The median error is {100 * median:.1f} % in size. {(errors < 0).sum()} of the {len(errors)} series are "
        f"predicted too stiff, which is the unsafe side for deflection, and {(np.abs(errors) > 0.15).sum()} are off by "
        f"more than 15 %. The worst is {100 * worst.error:+.0f} % ({worst.quantity.removesuffix(', mrad')}); the "
        f"largest on the soft side is {100 * errors.max():+.0f} %. The beam has no restrained warping at the clamp. "
        "These are small intact tubes: the case says nothing of taper, sandwich panels, bond lines or damage.",
    )
