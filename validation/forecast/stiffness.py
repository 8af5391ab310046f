"""The scoreboard's rows on stiffness: against cycles, against the fraction of life, and against crack density."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

import multiscale as ms
from multiscale.coupon.lives import axial_block
from multiscale.damage.ply import FatiguePly
from validation.damage.coupon_data import MPA
from validation.forecast.scores import Board
from validation.plies import measured
from validation.plies.measured import BIAX, GPA, MD2, rows
from validation.plies.optidat_glass import FITTED_STRESSES
from validation.plies.start import borrowed

FITTED_SPECIMENS, JUDGED_SPECIMENS = (5, 6), (8, 10)


def optidat_biax(board: Board, ax: Axes) -> None:
    ply = ms.bundled_ply("optidat-glass")
    model, lives = ms.FabricModel(ms.Fabric(BIAX, ply)), measured.optidat("MD3", 0.1, BIAX)
    errors: dict[bool, list[float]] = {True: [], False: []}
    for series in measured.optidat_biax_readings(FITTED_STRESSES):
        errors[series.fit] += list(series.modelled(model, 0.001) - series.values)
        life = lives.line.life * (lives.line.stress / series.peak) ** lives.line.exponent
        ax.plot(series.cycles / life, series.values, "sC0", mfc="C0" if series.fit else "none")
    history = ms.run_coupon(model, [axial_block(lives.line.stress, 0.1, 1e30)], 1e-4, record=[])
    ax.plot(history.cycles / history.cycles[-1], history.Ex / history.Ex[0], "C0", label="OptiDAT biax")
    board.score_stiffness("OptiDAT biax, Ex at two stresses", ply, np.array(errors[True]), "fitted", None)
    board.score_stiffness("OptiDAT biax, Ex at the other two", ply, np.array(errors[False]), "predicted", 0.05)


def _specimen(number: int) -> tuple[ms.CouponSeries, float]:
    """Its loop modulus over that of its first cycle, and its life."""
    (coupon,) = rows("epfl_biax_stiffness", "coupons", specimen=number)
    history = rows("epfl_biax_stiffness", "history", specimen=number)
    cycles, modulus = np.array([(row["cycles"], row["loop_modulus_GPa"]) for row in history]).T
    ends = ([coupon[end] * MPA, 0, 0] for end in ("max_MPa", "min_MPa"))
    return ms.CouponSeries(BIAX, *ends, cycles[1:], modulus[1:] / modulus[0]), coupon["cycles_to_failure"]


def movahedi_ply() -> FatiguePly:
    series, lives = zip(*map(_specimen, FITTED_SPECIMENS), strict=True)
    line = ms.LifeSeries(BIAX, 0.1, [one.peak for one in series], lives)
    # These lives have a slope of about 20, which the borrowed Paris law, with its 10, would not allow.
    start = borrowed(ms.bundled_ply("glass-epoxy"), "Movahedi-Rad").without("delamination")
    return ms.calibrate(start, [*series, line]).ply


def movahedi_biax(board: Board, ax: Axes) -> None:
    ply = movahedi_ply()
    model = ms.FabricModel(ms.Fabric(BIAX, ply))
    for number in (*FITTED_SPECIMENS, *JUDGED_SPECIMENS):
        (series, life), fitted = _specimen(number), number in FITTED_SPECIMENS
        history = ms.run_coupon(model, [ms.CouponBlock(1e30, series.maximum, series.minimum)], 1e-4, record=[])
        fraction, ratio = history.cycles / history.cycles[-1], history.Ex / history.Ex[0]
        errors = np.interp(series.cycles / life, fraction, ratio) - series.values
        name = f"Movahedi-Rad biax {number} at {series.peak / MPA:.3g} MPa, Ex against life"
        board.score_stiffness(name, ply, errors, "fitted" if fitted else "predicted", 0.05)
        ax.plot(series.cycles / life, series.values, "oC1", mfc="C1" if fitted else "none", ms=4)
    ax.plot(fraction, ratio, "C1", label="Movahedi-Rad biax")
    ax.set(xlabel="fraction of life", ylabel="Ex / intact Ex", title="Filled: fitted; open: predicted", xlim=(0, 1.02))


def md2_modulus(board: Board) -> None:
    ply = ms.bundled_ply("optidat-glass")
    # Without its fibre stage, since the model's MD2 is a little weak and would fail before some readings.
    model = ms.FabricModel(ms.Fabric(MD2, ply.without("fibre")))
    for ratio in (-1, 0.1):
        errors = []
        for row in rows("optidat_modulus_loss", "groups", laminate="MD2", R=ratio):
            history = ms.run_coupon(model, [axial_block(row["peak_MPa"] * MPA, ratio, row["cycles"])], record=[])
            errors.append(history.Ex[-1] / history.Ex[0] - row["mean_E_over_E0"])
        board.score_stiffness(
            f"OptiDAT MD2, Ex after cycles at R = {ratio:g}", ply, np.array(errors), "predicted", None
        )


def di_stasio(board: Board) -> None:
    data = measured.coupon_file("distasio_glass_cross_ply")
    listed, glass = data["ply_constants"], ms.bundled_ply("glass-epoxy")
    density, ratios = [], []
    for row in rows("distasio_glass_cross_ply", "modulus", temperature="room"):
        group = {"temperature": "room", "rate_mm_per_min": row["rate_mm_per_min"]}
        cracks = rows("distasio_glass_cross_ply", "cracks", peak_strain_percent=row["peak_strain_percent"], **group)
        if count := np.mean([each["cracks"] for each in cracks]):
            density.append(count / (data["gauge_length_mm"] * 1e-3))
            ratios.append(row["Ex_GPa"] / rows("distasio_glass_cross_ply", "modulus", **group)[0]["Ex_GPa"])
    moduli = {key: listed[f"{key}_GPa"] * GPA for key in ("E1", "E2", "G12")}
    ply = glass.with_constants(**moduli, nu12=listed["nu12"], thickness=data["laminate_thickness_mm"] * 1e-3 / 6)
    # The second is the data file's own value that gives the measured intact modulus.
    for name, across in ("his constants", ply["E2"]), ("E2 = 8.6 GPa", 8.6 * GPA):
        own = replace(ply.with_constants(E2=across), name=name)
        study = ms.LaminateStudy(ms.Fabric(data["layup"], own), measured=ms.MeasuredStiffness(density, {"Ex": ratios}))
        errors = ms.analyse_laminate(study).comparison.modelled["Ex"] - ratios
        board.score_stiffness("Di Stasio cross-ply, Ex against crack density", own, errors, "predicted", None)
