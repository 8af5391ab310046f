"""Stiffness against crack density: every laminate model against converged finite-element cells and Hashin's bound."""

from __future__ import annotations

import json

import numpy as np
from matplotlib.figure import Figure

from multiscale.laminate.cracked import CarraroQuaresimin, UnitCell
from multiscale.laminate.layup import Laminate, engineering_constants
from multiscale.laminate.materials import Ply
from validation.harness import Case, Row, reference_path

MODELS = {"unit cell": UnitCell(), "default": CarraroQuaresimin(), "thesis form": CarraroQuaresimin(False, 1)}
MODULI = ("Ex", "Ey", "Gxy", "nu_xy")


def ratios(cracked, angles, densities):
    """Ex, Ey, Gxy and nu_xy over their intact values, (n, 4), with one density in the plies at these angles."""
    layers = cracked.laminate.layer_densities(dict.fromkeys(angles, 1.0))
    return _over_intact(cracked, cracked.stiffness(np.outer(densities, layers)))


def _over_intact(cracked, stiffness):
    return np.transpose(engineering_constants(stiffness)) / np.array(engineering_constants(cracked.intact))


def hashin_bound(published, density):
    """Hashin's (1985) variational lower bound on Ex / E0 of the file's [0/90_3]s laminate, at densities in 1/m."""
    constants = published["ply_constants"]
    E1, E2, G12, G23 = (constants[f"{name}_GPa"] for name in ("E1", "E2", "G12", "G23"))
    cracked, support = 3e-3 * published["ply_thickness_mm"], 1 / 3  # half thickness of the 90s; the 0s over it
    C00 = 1 / E2 + 1 / (support * E1)
    C02 = (support + 2 / 3) * constants["nu23"] / E2 - support * constants["nu12"] / (3 * E1)
    C11 = (1 / G23 + support / G12) / 3
    C22 = (support + 1) * (3 * support**2 + 12 * support + 8) / (60 * E2)
    root = np.roots([C22, 0, C02 - C11, 0, C00])[0]
    alpha, beta = abs(root.real), abs(root.imag)
    spacing = 1 / (np.asarray(density) * cracked)
    waves = (np.cosh(alpha * spacing) - np.cos(beta * spacing)) / (
        alpha * np.sin(beta * spacing) + beta * np.sinh(alpha * spacing)
    )
    chi = 2 * alpha * beta * (alpha**2 + beta**2) * waves
    E0 = (E2 + support * E1) / (1 + support)
    return 1 / (1 + E2**2 / E0 * C22 * chi / (spacing / 2 * (1 + support)))


def _worst(label, cracked, case, table, columns, tolerance):
    reference = np.array(case[table])
    result = ratios(cracked, case["cracked_angles"], reference[:, 0])[:, :columns]
    error = result - reference[:, 1 : columns + 1]
    row, column = np.unravel_index(np.abs(error).argmax(), error.shape)
    quantity = f"`{case['layup']}`, {label}: {MODULI[column]} at {reference[row, 0] / 1e3:g}/mm"
    return Row(quantity, reference[row, column + 1], result[row, column], error[row, column], tolerance)


def _draw_curves(ax, case, prepared):
    density = np.linspace(0, 4000, 201)
    for name, cracked in prepared.items():
        ax.plot(density / 1e3, ratios(cracked, case["cracked_angles"], density)[:, 0], label=name)
    reference = np.array(case["finite_element"])
    ax.plot(reference[:, 0] / 1e3, reference[:, 1], "ko", label="finite elements")
    layers = np.isin(cracked.laminate.layer_angles, case["cracked_angles"])
    ax.axhline(_over_intact(cracked, cracked.discounted(layers))[0], color="0.4", ls=":", label="ply discount")
    ax.set(title=case["layup"], xlabel="crack density (1/mm)", ylabel="Ex / intact")
    ax.grid(alpha=0.25)


def _draw_errors(ax, cases, errors):
    for offset, (name, values) in zip((-0.27, 0, 0.27), errors.items(), strict=True):
        ax.bar(np.arange(len(cases)) + offset, values, 0.27, label=name)
    ax.axhline(0.045, color="C1", ls="--", lw=1, label="default's tolerance")
    ax.set_xticks(range(len(cases)), [case["layup"] for case in cases])
    ax.set(yscale="log", ylim=(5e-5, 2), ylabel="largest error in Ex, Ey, Gxy ratio")
    ax.legend(ncols=4, loc="upper left")


def run() -> Case:
    cases = json.loads(reference_path("laminates/cracked_stiffness.json").read_text(encoding="utf-8"))["cases"]
    published = json.loads(reference_path("laminates/hashin_lower_bound.json").read_text(encoding="utf-8"))
    figure = Figure(figsize=(10, 7.5), layout="constrained")
    axes = figure.subplot_mosaic([["[0/90_3]s", "[45/-45]s"], ["errors", "errors"]])
    rows, errors = [], {name: [] for name in MODELS}
    for case in cases:
        laminate = Laminate.from_layup(case["layup"], Ply(**case["ply"]))
        prepared = {name: model.prepare(laminate) for name, model in MODELS.items()}
        tolerances = {"unit cell": 0.005 if len(case["cracked_angles"]) == 1 else 0.01, "default": 0.045}
        for name, cracked in prepared.items():
            rows.append(_worst(name, cracked, case, "finite_element", 3, tolerances.get(name)))
            errors[name].append(abs(rows[-1].error))
        label = "thesis form against shear-lag reference"
        rows.append(_worst(label, prepared["thesis form"], case, "shear_lag_one_sublayer", 4, 2e-4))
        if case["layup"] in axes:
            _draw_curves(axes[case["layup"]], case, prepared)
        if case["layup"] == published["layup"]:
            cross_ply = prepared

    points = np.array(published["points"])[1:]
    bound = hashin_bound(published, 1e3 * points[:, 0])
    worst = np.abs(bound - points[:, 1]).argmax()
    quantity = f"Hashin's bound against its table, at {points[worst, 0]:g}/mm"
    rows.append(Row(quantity, points[worst, 1], bound[worst], bound[worst] - points[worst, 1], 2e-4))
    density = np.linspace(20, 4000, 200)
    bound = hashin_bound(published, density)
    for name in ("unit cell", "default"):
        margin = (ratios(cross_ply[name], [90], density)[:, 0] - bound).min()
        rows.append(Row(f"{name}: least margin of Ex above Hashin's bound", "0 or more", margin, min(margin, 0), 0))
    axes["[0/90_3]s"].plot(density / 1e3, bound, "k--", lw=1, label="Hashin's lower bound")
    axes["[0/90_3]s"].legend()
    _draw_errors(axes["errors"], cases, errors)
    return Case(
        title="Stiffness of cracked laminates",
        source="Converged periodic finite-element cells (2D for one cracked ply, 3D for two; good to about 0.001) and "
        "one-sublayer shear-lag values, computed apart from this package: `laminates/cracked_stiffness.json`. The "
        "bound is from Z. Hashin, Mechanics of Materials 4 (1985) 121-136, with the constants and the table of "
        "`laminates/hashin_lower_bound.json`. None of these is a measurement.",
        method="Moduli over their intact values at 0.25 to 4 cracks/mm; each row is the worst point of one laminate "
        "and model, and errors are differences of these ratios. *Default* is Carraro-Quaresimin with interaction and "
        "four sublayers, and *thesis form* has neither. Nothing is fitted.",
        rows=rows,
        remarks="The thesis form adds compliance increments, so it misses the collapse of `[45/-45]s` when both plies "
        "crack. Shear lag leaves out strain through the thickness, which costs most in thick cracked layers. "
        "Hashin's bound ends just below ply discount because it leaves out the Poisson restraint of the 90s' fibres.",
        figure=figure,
    )
