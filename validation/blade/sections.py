"""Section properties from the layups of three reference blades, against their published tables."""

from __future__ import annotations

import csv

import numpy as np
from matplotlib.figure import Figure

from multiscale.blade.meshing.blade import mesh_blade
from multiscale.formats.windio.blade import read_windio
from multiscale.section.properties import elastic_centre, mass_centre, shear_centre
from multiscale.study.blade import analyse_blade, blade_summary
from validation.harness import Case, Row, reference_path

QUANTITIES = ("mass_per_length", "EA", "EI_flap", "EI_edge", "GJ")
CENTRES = ("mass_centre", "elastic_centre", "shear_centre")
# Label: folder, windIO version, the table in reference.csv, tolerances in per cent.
BLADES = {
    "IEA 22 MW": ("iea22", 2, "becas", (1,) * 5),
    "IEA 15 MW": ("iea15", 2, "sonata2021", (None,) * 5),
    "IEA 15 MW, PreComp": ("iea15", 2, "precomp", (None,) * 5),
    "IEA 10 MW": ("iea10", 1, "dtu_hawc2", (None,) * 5),
}
COUPLINGS = ((1, 2), (1, 6), (2, 6), (3, 4), (3, 5), (4, 5))


def published(folder, table):
    with reference_path(f"blades/{folder}/reference.csv").open(newline="") as file:
        rows = np.array([row[3:] for row in csv.reader(file) if row[0] == table], float)
    return rows[(rows[:, 0] > 0.099) & (rows[:, 0] < 0.901)]


def solved(folder, version, span):
    """The summary at the given inner stations, with their half-chord points."""
    blade = mesh_blade(read_windio(reference_path(f"blades/{folder}/windio_v{version}.yaml")), [0, *span, 1])
    summary = blade_summary(analyse_blade(blade)) | {"half_chord": blade.half_chord}
    return {key: summary[key][1:-1] for key in (*QUANTITIES, *CENTRES, "stiffness", "chord", "half_chord")}


def numeric_rows(path):
    rows = []
    for line in path.read_text().splitlines():
        try:
            rows.append([float(word) for word in line.split()])
        except ValueError:
            rows.append(None)
    return rows


def beamdyn_matrices(folder, span):
    rows = numeric_rows(reference_path(f"blades/{folder}/beamdyn_blade.dat"))
    table = np.concatenate([row for row in rows[10:] if row]).reshape(-1, 73)
    nearest = table[np.abs(table[:, 0] - span[:, None]).argmin(axis=1)]
    return nearest[:, 1:37].reshape(-1, 6, 6), nearest[:, 37:].reshape(-1, 6, 6)


def hawc2_centres(folder, span, half_chord):
    rows = numeric_rows(reference_path(f"blades/{folder}/hawc2_st_classic.st"))
    table = np.array([row for row in rows if row and len(row) == 19])
    table = table[:19] if np.any(np.diff(table[:, 0]) < 0) else table
    nearest = table[np.abs(table[:, 0] / table[-1, 0] - span[:, None]).argmin(axis=1)]
    # HAWC2 measures from the half chord, with x to the leading edge and y to the suction side.
    return [half_chord + nearest[:, [column + 1, column]] * [1, -1] for column in (2, 17, 6)]


def centre_rows(label, ours, references, tolerance):
    for name, reference in zip(CENTRES, references, strict=True):
        relative = 100 * np.stack([reference, ours[name]]) / ours["chord"][:, None]
        distance = np.median(np.linalg.norm(relative[1] - relative[0], axis=1))
        shown = [f"({x:.2f}, {y:.2f})" for x, y in np.median(relative, axis=1)]
        yield Row(f"{label}: {name.replace('_', ' ')}, % of chord", *shown, distance, tolerance)


def coupling_rows(label, ours, reference, tolerance):
    for i, j in COUPLINGS:
        theirs, mine = (
            K[:, i - 1, j - 1] / np.sqrt(K[:, i - 1, i - 1] * K[:, j - 1, j - 1]) for K in (reference, ours)
        )
        marked = np.abs(theirs) > 0.02
        if marked.any():
            wrong = int(np.sum(theirs[marked] * mine[marked] <= 0))
            quantity = f"{label}: K{i}{j}, stations of {marked.sum()} with the other sign"
            yield Row(quantity, float(np.median(theirs[marked])), float(np.median(mine[marked])), wrong, tolerance)


def run() -> Case:
    rows = []
    figure = Figure(figsize=(12, 3.6), layout="constrained")
    axes = figure.subplots(1, len(BLADES))
    for ax, (label, (folder, version, table, tolerances)) in zip(axes, BLADES.items(), strict=True):
        reference = published(folder, table)
        span, judged = reference[:, 0], tolerances[0] is not None
        ours = solved(folder, version, span)
        for name, theirs, tolerance in zip(QUANTITIES, reference[:, 1:].T, tolerances, strict=True):
            error = 100 * (ours[name] / theirs - 1)
            ax.plot(span, error, ".-", markersize=3, linewidth=1, label=name)
            medians = float(np.median(theirs)), float(np.median(ours[name]))
            rows.append(Row(f"{label}: {name}, %", *medians, float(np.median(np.abs(error))), tolerance))
        if folder == "iea10":
            rows += centre_rows(label, ours, hawc2_centres(folder, span, ours["half_chord"]), None)
        elif table != "precomp":
            stiffness, mass = beamdyn_matrices(folder, span)
            centres = mass_centre(mass), elastic_centre(stiffness), shear_centre(stiffness)
            rows += centre_rows(label, ours, centres, 1.0 if judged else None)
            rows += coupling_rows(label, ours["stiffness"], stiffness, 0 if judged else None)
        if judged:
            older = solved(folder, 1, span)
            for name in QUANTITIES:
                worst = float(np.abs(100 * (older[name] / ours[name] - 1)).max())
                medians = float(np.median(ours[name])), float(np.median(older[name]))
                rows.append(Row(f"{label}, windIO 1 against 2: {name}, worst %", *medians, worst, 2))
        ax.set(title=label, xlabel="span")
        ax.grid(alpha=0.25)
    axes[0].set_ylabel("difference from the published table (%)")
    axes[0].legend(fontsize=8)
    return Case(
        "Reference blades from their layups",
        "The windIO files and beam tables of the IEA Wind 22, 15 and 10 MW reference turbines (Apache-2.0). The 22 MW "
        "table was computed with BECAS, the 15 MW ones with SONATA in 2021 and with the thin-wall code "
        "PreComp; the 10 MW one is DTU's HAWC2 model.",
        "Each blade is meshed with the default options at the table's stations from span 0.1 to 0.9; nothing is tuned. "
        "Reference and result are medians over those stations, in SI. The error is the median absolute difference in "
        "per cent; for a centre (x, y), the median distance. A coupling is K_ij / sqrt(K_ii K_jj), at the stations "
        "where the reference exceeds 0.02.",
        rows,
        "The 15 and 10 MW tables are reported, not judged. The two 15 MW tables are 7 % apart in EA and "
        "flap stiffness. SONATA adds a trailing-edge closure of its own, which weighs most on edge stiffness outboard, "
        "and PreComp's torsion is about 20 % off on the 22 MW blade. The solver behind the 10 MW table is not named, "
        "and that file's trailing-edge panels are squeezed out by their neighbours over a quarter of the span. "
        "Beyond span 0.8 little but gelcoat closes the 15 MW trailing edge, so GJ there rests on the bond "
        "that a program assumes.",
        figure,
    )
