"""The fast section solver against the plain one, which is written as scikit-fem forms."""

from __future__ import annotations

import warnings

import numpy as np

import multiscale as ms
from validation.harness import ROOT, Case, Row, reference_path
from validation.section.vabs import PAIRS, matrix_error

VABS_MESHES = (*PAIRS, "anba_tube/tube.sg", "anisopipe/anisopipe.sg", "isorect/isorect.sg")


def comparison(name: str, mesh: ms.SectionMesh) -> list[Row]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*linear elements lock", ms.InputWarning)
        fast, plain = ms.solve_section(mesh), ms.solve_section(mesh, method="scikit-fem")
    rows = []
    for matrix in ("stiffness", "mass"):
        ours, reference = getattr(fast.properties, matrix), getattr(plain.properties, matrix)
        rows.append(Row(f"{name}: {matrix}", reference[5, 5], ours[5, 5], matrix_error(ours, reference), 1e-7))
    peaks = np.abs(plain.stress).max(axis=(0, 1))
    stressed = peaks > 1e-12 * peaks.max()
    error = (np.abs(fast.stress - plain.stress).max(axis=(0, 1)) / np.where(stressed, peaks, peaks.max())).max()
    return [*rows, Row(f"{name}: stress", peaks[5], np.abs(fast.stress[..., 5]).max(), error, 1e-6)]


def file_rows(name: str) -> list[Row]:
    return comparison(name.partition("/")[0], ms.read_section(reference_path(f"sections/{name}")))


def blade_rows(span: float) -> list[Row]:
    return comparison(
        f"glass34 at span {span}", ms.mesh_station(ms.read_windio(ROOT / "blades/glass34/blade.yaml"), span)
    )


def run() -> Case:
    rows = [row for name in VABS_MESHES for row in file_rows(name)]
    return Case(
        title="The fast section solver against the plain one",
        source='`solve_section(mesh, method="scikit-fem")`, which shares no assembly or factorisation with the fast '
        "solver. The meshes are the VABS inputs of [the comparison with VABS](vabs.md), two more from the same "
        "source, and sections of the bundled blade.",
        method="A matrix row shows the (Mz, Mz) term, and its error is the largest |dK_ij| / sqrt(K_ii K_jj). A stress "
        "row shows the peak under a unit Mz. Its error is the largest difference in any element and component over the "
        "peak under that force, for the worst of the six unit forces. A force that leaves every element's mean at "
        "zero is judged against the largest peak of the others.",
        rows=[*rows, *(row for span in (0.1, 0.4, 0.9) for row in blade_rows(span))],
    )
