"""Meshes with folded elements and shared edges, against sound meshes of the same sections."""

from __future__ import annotations

import warnings

import multiscale as ms
from validation.harness import Case, Row
from validation.section.flawed_meshes import frayed_tube, pleated_tube, webbed_box
from validation.section.vabs import matrix_error

MESHES = {
    "pleated tube": (pleated_tube, ("Q4", "Q8", "T3", "T6")),
    "frayed tube": (frayed_tube, ("Q4", "Q8")),
    "box with a web": (webbed_box, ("Q4", "Q8")),
}


def comparison(name: str, kind: str) -> list[Row]:
    build = MESHES[name][0]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*folded elements", ms.InputWarning)
        sound, flawed = (ms.solve_section(build(kind, flaw)) for flaw in (False, True))
        plain = ms.solve_section(flawed.mesh, method="scikit-fem").properties.stiffness
    share = flawed.area[flawed.folded].sum() / flawed.area.sum()
    label = f"{name}, {kind}, {flawed.folded.sum()} folded ({100 * share:.2f} %)"
    pairs = {key: [getattr(each.properties, key) for each in (sound, flawed)] for key in ("GJ", "EA", "EI_flap")}
    rows = [Row(f"{label}: {key}", want, got, got / want - 1, 0.01) for key, (want, got) in pairs.items()]
    fast = flawed.properties.stiffness
    if build is webbed_box:
        want = sound.properties.stiffness[1, 1]
        rows.append(Row(f"{label}: shear stiffness along the web", want, fast[1, 1], fast[1, 1] / want - 1, 0.01))
    return [*rows, Row(f"{label}: the plain solver", plain[5, 5], fast[5, 5], matrix_error(fast, plain), 1e-7)]


def run() -> Case:
    return Case(
        title="Folded elements and shared edges",
        source="Sound meshes of the same sections, solved here. The flaws are made on purpose, after those of meshers "
        "that thicken shell elements; no other program's result is behind this page.",
        method="The pleated tube has ten rows of elements that fold back across its whole wall. In the frayed tube the "
        "faces of a 0.1 mm layer cross. In the box each layer of a sandwich web starts from an edge through the wall. "
        "A row gives the number of folded elements and their share of the area. The last row of "
        "each mesh is the largest |dK_ij| / sqrt(K_ii K_jj) between the two solvers; the others are relative errors.",
        remarks="The web's shear stiffness is low, as such a mesh is another shape: over its first and last element "
        "the web narrows to a line. The error shrinks with the length of those elements; here the web has 12 along it.",
        rows=[row for name, (_, kinds) in MESHES.items() for kind in kinds for row in comparison(name, kind)],
    )
