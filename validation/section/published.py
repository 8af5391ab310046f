"""The section solver against published stiffnesses of squares, tubes, boxes, a pipe and a channel."""

from __future__ import annotations

import json
import warnings
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from multiscale.arrays import Floats
from multiscale.errors import InputWarning
from multiscale.laminate.materials import Material
from multiscale.section.mesh import SectionMesh
from multiscale.section.properties import SectionProperties
from multiscale.section.solver import solve_section
from validation.harness import Case, Row, reference_path
from validation.section.meshes import box, join, patch, rectangle, ring, strip, tube
from validation.section.vabs import FROM_VABS, solve_file

Entry = dict[str, Any]
# What each source states for itself, by (case, reference): a relative tolerance, and those of single terms.
RELATIVE = {
    ("square_iso_S1", 1): (8e-6, {}),
    ("tube_iso_C1", 0): (1e-3, {}),
    ("thick_aluminium_tube", 0): (2e-3, {"K44": 0.03}),
    ("composite_pipe", 0): (0.02, {}),
    ("composite_pipe", 1): (5e-3, {"K44": 0.01, "K14": 0.011, "K25": 0.011, "K36": 0.011}),
    ("box_CAS1", 0): (1e-6, {}),  # quoted to seven digits
    ("box_CUS", 0): (5e-4, {}),
    ("channel_iso", 0): (5e-3, {"K23": 0.022}),
}
LAST_DIGITS = {("half_tube_iso_C2", 0): 3}


def materials_of(case: Entry) -> list[Material]:
    return [
        Material.orthotropic(name, density=given["rho"], **{k: v for k, v in given.items() if k != "rho"})
        for name, given in case["materials"].items()
    ]


def stadium(material: Material, along: int, across: int) -> SectionMesh:
    parts = []
    for (inner, outer), straight, end in ((0.3, 0.4), 90, 45), ((0.4, 0.5), 0, -45):
        for side in 1, -1:
            wall = rectangle(-side, side, side * inner, side * outer)
            bend = ring(inner, outer, 90 * side, 90 * side - 180, side)
            parts += [patch(m, along, across, "Q8", material, angle) for m, angle in ((wall, straight), (bend, end))]
    return join(*parts)


def channel(case: Entry, along: tuple[int, ...], across: int) -> SectionMesh:
    outer = np.array(case["geometry"]["outer_points"])
    inner = outer + case["geometry"]["wall"] * np.array([[0, 1], [1, 1], [1, -1], [0, -1]])
    material = materials_of(case)[0]
    walls = [strip(inner[side : side + 2], outer[side : side + 2]) for side in range(3)]
    return join(*(patch(wall, count, across, "Q8", material) for wall, count in zip(walls, along, strict=True)))


def stated_mesh(case: Entry, refined: bool) -> SectionMesh:
    """The reference's mesh where it is stated, else and for `refined` a fine one of Q8."""
    geometry, materials, kind = case["geometry"], materials_of(case), "Q8" if refined else "Q4"
    if geometry["type"] == "rectangle":
        count, fibre = 30 if refined else 10, case.get("theta3", 0)
        halves = zip((rectangle(-0.05, 0, -0.05, 0.05), rectangle(0, 0.05, -0.05, 0.05)), materials * 2, strict=False)
        return join(*(patch(half, count // 2, count, kind, material, fibre) for half, material in halves))
    if case["id"] == "thick_aluminium_tube":
        return tube(0.1, 0.3, 96, 10, "Q8", materials[0])
    if geometry["type"] == "annulus":
        halves = [ring(0.09, 0.1, 270, 90), ring(0.09, 0.1, 90, -90)][: 1 if "angle_deg" in geometry else 2]
        counts = (96, 6) if refined else (48, 3)
        mesh = join(*(patch(half, *counts, kind, m) for half, m in zip(halves, materials * 2, strict=False)))
        return replace(mesh, nodes=mesh.nodes if refined else mesh.nodes.round(6), plane_angle=0 * mesh.plane_angle)
    if geometry["type"] == "stadium":
        return stadium(materials[0], 96, 6)
    if geometry["type"] == "box":
        plies = [case["layup_inner_to_outer"][side] for side in ("top", "right", "bottom", "left")]
        counts = (90, 50, 2) if case["id"] == "box_CUS" else (60, 40, 2)
        return box((0.953, 0.53), 0.03, plies, counts, "Q8", materials[0])
    return channel(case, (120, 120, 60), 8)


def term(matrix: Floats, case: Entry, key: str) -> float:
    order = np.argsort(FROM_VABS) if case["order"] == "vabs" else np.arange(6)
    return float(matrix[order[int(key[1]) - 1], order[int(key[2]) - 1]])


def last_digit(values: dict[str, float], key: str) -> float:
    """One unit of a term's last printed digit. Trailing zeros are lost, so the longest term sets the digits."""
    digits = max(len(Decimal(repr(float(value))).normalize().as_tuple().digits) for value in values.values())
    return 10.0 ** (Decimal(repr(float(values[key]))).adjusted() - digits + 1)


def worst_row(label: str, theirs: dict[str, float], ours: dict[str, float], allowed: dict[str, float]) -> Row:
    """The term that uses most of its relative tolerance."""
    errors = {key: ours[key] / theirs[key] - 1 for key in theirs}
    key = max(errors, key=lambda key: abs(errors[key]) / allowed[key])
    return Row(f"{label}: {key}", theirs[key], ours[key], errors[key], float(f"{allowed[key]:.3g}"))


def reference_rows(case: Entry, index: int, found: SectionProperties) -> list[Row]:
    reference, place = case["references"][index], (case["id"], index)
    label = f"{case['id']}, {reference['code']} ({index + 1})"
    theirs = reference["K"] | reference.get("mass", {})
    ours = {key: term(found.stiffness if key[0] == "K" else found.mass, case, key) for key in theirs}
    if place in RELATIVE:
        allowed = {key: RELATIVE[place][1].get(key, RELATIVE[place][0]) for key in theirs}
    else:
        allowed = {key: LAST_DIGITS.get(place, 1) * last_digit(theirs, key) / abs(theirs[key]) for key in theirs}
    rows = [worst_row(label, theirs, ours, allowed)]
    for key, centre in ("shear_centre", found.shear_centre), ("tension_centre", found.elastic_centre):
        if key in reference and (x := reference[key][0]):
            allowed_x = last_digit({"x": x}, "x") * LAST_DIGITS.get(place, 1) / abs(x)
            rows.append(worst_row(label, {key: x}, {key: float(centre[0])}, {key: allowed_x}))
    return rows


def scale_of(terms: dict[str, float], key: str) -> float:
    """sqrt(K_ii K_jj)."""
    return float(np.sqrt(terms[key[0] + 2 * key[1]] * terms[key[0] + 2 * key[2]]))


def refined_row(case: Entry, found: SectionProperties) -> Row:
    theirs = case["refined"]["K"]
    ours = {key: term(found.stiffness, case, key) for key in theirs}
    allowed = {key: 1e-4 * scale_of(theirs, key) / abs(theirs[key]) for key in theirs}
    return worst_row(f"{case['id']}, fine mesh", theirs, ours, allowed)


def pipe_stress_rows(case: Entry) -> list[Row]:
    """Through the top wall at x = 0, from a parabola through each ply's element means."""
    given, mesh = case["ply_stress"], stadium(materials_of(case)[0], 49, 6)
    stress = solve_section(mesh).section_stress[:, :, 3] * -1000 / 1e3
    x, y = mesh.centroids.T
    rows = []
    for name, component, relative, absolute in ("sigma11", 2, 0.015, 0.0), ("sigma22", 0, 0.01, 0.003):
        ours = []
        for point, depth in enumerate(given["depth"]):
            ply = (np.abs(x) < 1e-9) & (np.abs(y - (0.35 if point < 5 else 0.45)) < 0.05)
            ours.append(np.polyval(np.polyfit(y[ply], stress[ply, component], 2), 0.3 + depth))
        keys = [f"{name} (ksi) at {depth:g} in, ply {1 + point // 5}" for point, depth in enumerate(given["depth"])]
        theirs = dict(zip(keys, given[f"{name}_ksi"], strict=True))
        allowed = {key: max(relative, absolute / abs(value)) for key, value in theirs.items()}
        rows.append(worst_row("composite_pipe", theirs, dict(zip(keys, ours, strict=True)), allowed))
    return rows


def case_rows(case: Entry) -> list[Row]:
    own_files = {"box_CAS1": "cas1/cas1.sg", "box_CUS": "box_t/cs_box_t_vabs41.sg"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # the references' own linear meshes lock a little
        mesh = solve_file(own_files[case["id"]]).mesh if case["id"] in own_files else stated_mesh(case, refined=False)
        if case["id"] == "box_CUS":
            mesh = replace(mesh, materials=tuple(materials_of(case)), fibre_angle=np.full(len(mesh.elements), -15.0))
        found = solve_section(mesh).properties
    rows = [row for index in range(len(case["references"])) for row in reference_rows(case, index, found)]
    if case["id"] == "thick_aluminium_tube":
        exact = case["materials"]["m"]["G12"] * np.pi / 2 * (0.3**4 - 0.1**4)
        rows.append(Row(f"{case['id']}, closed form: K44", exact, found.GJ, found.GJ / exact - 1, 1e-5))
    if "refined" in case:
        rows.append(refined_row(case, solve_section(stated_mesh(case, refined=True)).properties))
    return rows + (pipe_stress_rows(case) if "ply_stress" in case else [])


def run() -> Case:
    cases = json.loads(reference_path("sections/section_cases.json").read_text())["cases"]
    return Case(
        title="Sections against published values",
        source="Results of BECAS and VABS as quoted in the tests and examples of byuflowlab/GXBeam.jl (8541187), "
        "wenbinyugroup/prevabs (f7e5ca8), wenbinyugroup/sgio (366dcb1) and samhughes-fea/anisotropic-section-model "
        "(52affcd). The papers behind them were not seen. The rows marked *fine mesh* are not published: they come "
        "from a separate implementation of the same theory.",
        method="Each row shows the one term of a reference that uses most of its tolerance, numbered in the "
        "reference's own order; errors are relative. The tolerance is the one that the source states, mostly one unit "
        "of the last printed digit; on the fine meshes it is 0.01 % of sqrt(K_ii K_jj). Squares have the stated "
        "10 x 10 Q4, and tubes 96 x 3 Q4. The thick tube, pipe and channel, whose meshes are not stated, have fine "
        "ones of Q8. box_CAS1 is solved on VABS's own input, and box_CUS on the triangles of box_t, a mesh of the same "
        "box.",
        remarks="Two meshes are inferred. The tubes' nodes are rounded to six decimals, as a mesh file would have "
        "them: with exact nodes, four of their six-digit rows differ by up to 4.3e-6. And the published box_CUS values "
        "carry mesh error, up to 0.35 % (K33) from the fine mesh, so only a mesh of similar coarseness meets them.\n\n"
        "The pipe's stresses were digitised from a plot and rounded. The missed point lies off the straight line "
        "through its neighbours in the ply (-0.260, -0.273, -0.292), and the miss is less than that rounding.",
        rows=[row for case in cases for row in case_rows(case)],
    )
