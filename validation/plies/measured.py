"""The published coupon tests, as the series that `calibrate` takes."""

from __future__ import annotations

import json
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from multiscale import CouponSeries, LifeSeries, StaticStrength
from validation.damage.coupon_data import MPA, load
from validation.harness import reference_path

GPA = 1e9
BIAX = "[45/-45]s"
# Each has the share of its fibres along the load that its fabrics' weights give, in plies of one thickness.
MD2 = "[(45/-45/0_3)_4/45/-45]s"
SNL_LAYUPS = {
    "MD-PPG1200-EP1": "[(45/-45)_2/0_6]s",
    "MD-TT5-EP1-P": "[(45/-45)_2/0_6]s",
    "MD-TT1A-EP1-V": "[(45/-45/0_3)_2]s",
    "MD-TT1AH-EP1-V": "[(45/-45/0_3)_2]s",
}
TRIAX, QQ1_ALONG, QQ1_ACROSS = "[45/-45/0_2]s", "[45/-45/0_5]s", "[45/-45/90_5]s"
TRIAXES = (
    ("TRIAX-OC1800-EP1", "(±45/0)(±45/0)"),
    ("TRIAX-OC1800-EP1", "(±45/0)S"),
    ("TRIAX-S1200-EP1", "(±45/0)S"),
    ("TRIAX-S800-EP1", "(±45/0)S"),
)
SHORTEST_LEVEL = (
    500  # cycles. Below this life a biax's S-N curve is flatter, and would tilt its line to the unsafe side.
)
UPWIND_UD, UPWIND_BIAX = "GF / UD ;RIM 135", "GF / ±45° ;RIM 135"


@cache
def coupon_file(name: str) -> dict[str, Any]:
    return json.loads(reference_path(f"coupons/{name}.json").read_text(encoding="utf-8"))


def rows(name: str, table: str, **wanted: Any) -> list[dict[str, Any]]:
    """The rows of one table of a file that have these values; None stands for any."""
    found = coupon_file(name)[table]
    records = [dict(zip(found["columns"], row, strict=True)) for row in found["rows"]]
    return [row for row in records if all(value is None or row[key] == value for key, value in wanted.items())]


def _line(row: dict[str, Any], layup: str, name: str, sign: float = 1.0) -> LifeSeries:
    """A published regression as its two ends, which gives it the range of its tests."""
    ends = np.array([row["lowest_MPa"], row["highest_MPa"]])
    spread = np.log(ends[1] / ends[0]) / np.sqrt(12)
    stress = row["geomean_MPa"] * np.exp([-spread, spread])
    cycles = row["geomean_cycles"] * (stress / row["geomean_MPa"]) ** -row["m"]
    return LifeSeries(layup, row["R"], sign * stress * MPA, cycles, frequency=row["median_Hz"], name=name)


def optidat(laminate: str, ratio: float, layup: str, angle: float = 0, geometry: str | None = None) -> LifeSeries:
    (row,) = rows(
        "optidat_lives", "sn", laminate=laminate, R=ratio, angle=angle, geometry=geometry, environment="d, RT"
    )
    return _line(row, layup, f"OptiDAT {laminate}{f' at {angle:g}°' * bool(angle)}, R = {ratio:g}")


def optidat_static(laminate: str, geometry: str, sign: int, layup: str, strained: bool = False) -> StaticStrength:
    kind = "STT" if sign > 0 else "STC"
    (row,) = rows("optidat_lives", "static", laminate=laminate, geometry=geometry, type=kind, environment="d, RT")
    cut = f" at {row['angle']:g}°" * bool(row["angle"])
    name = f"OptiDAT {laminate}{cut}, {'tension' if sign > 0 else 'compression'}"
    modulus = GPA * (row["E_tension_GPa"] or row["E_compression_GPa"]) if strained else None
    return StaticStrength(layup, sign * row["mean_MPa"] * MPA, modulus, name=name)


def optidat_ud_compression() -> LifeSeries:
    """At R = 10 its lives scatter by 1.5 decades and a sixth ran out, which flattens their regression.

    So the line is drawn from the static strength at one cycle through their middle.
    """
    line, strength = optidat("UD2", 10, "[0]"), optidat_static("UD2", "R0300", -1, "[0]")
    exponent = np.log(line.line.life) / np.log(-strength.stress / line.line.stress)
    return replace(line, stress=line.line.stress, cycles=line.line.life, runouts=None, exponent=float(exponent))


def optidat_biax_readings(fitted: tuple[float, ...]) -> list[CouponSeries]:
    points = np.array(load("optidat_biax_stiffness")["points"])
    return [
        CouponSeries(
            BIAX,
            [level * MPA, 0, 0],
            [0.1 * level * MPA, 0, 0],
            *points[points[:, 0] == level][:, [1, 3]].T,
            fit=level in fitted,
            name=f"{level:g} MPa",
            frequency=optidat("MD3", 0.1, BIAX).frequency,
        )
        for level in np.unique(points[:, 0]).tolist()
    ]


def upwind(
    ratio: float, layup: str = "[0]", angle: float | str = 0, kind: str = "CA", environment: str = "Ambient"
) -> LifeSeries:
    material, geometry = (UPWIND_BIAX, "R09") if angle == "±45" else (UPWIND_UD, "R08")
    wanted = {"material": material, "angle": str(angle), "geometry": geometry, "environment": environment}
    (row,) = rows("upwind_lives", "sn", R=ratio, type=kind, **wanted)
    what = {"CRT": "creep in tension", "CRC": "creep in compression"}.get(kind, f"R = {ratio:g}")
    label = "biax" if angle == "±45" else "UD" + f" at {angle}°" * bool(angle)
    return _line(
        row,
        layup,
        f"UpWind {label}, {what}" + f", {environment}" * (environment != "Ambient"),
        -1.0 if kind == "CRC" else 1.0,
    )


def upwind_static(sign: int) -> StaticStrength:
    wanted = {"material": UPWIND_UD, "angle": "0", "geometry": "R08", "environment": "Ambient"}
    (row,) = rows("upwind_lives", "static", type="STT" if sign > 0 else "STC", **wanted)
    name = f"UpWind UD, {'tension' if sign > 0 else 'compression'}"
    return StaticStrength("[0]", sign * row["mean_MPa"] * MPA, row["E_GPa"] * GPA, name=name)


def snl_modulus(material: str, listed: str | None = None) -> float:
    found = rows("snl_laminate_families", "materials", material=material, layup=listed)
    return GPA * next(row["E_GPa"] for row in found if row["E_GPa"])


def snl(material: str, ratio: float, layup: str, listed: str | None = None, strained: bool = False) -> LifeSeries:
    """Single coupons, run-outs included. `listed` is the database's own layup, where a material has several."""
    found = rows("snl_laminate_families", "coupons", material=material, layup=listed, R=ratio)
    return LifeSeries(
        layup,
        ratio,
        [max(abs(row["max_MPa"] or 0), abs(row["min_MPa"] or 0)) * MPA for row in found],
        [row["cycles"] for row in found],
        [row["runout"] for row in found],
        frequency=float(np.median([row["Hz_or_rate"] for row in found if isinstance(row["Hz_or_rate"], int | float)])),
        modulus=snl_modulus(material, listed if "UNI" not in material else None) if strained else None,
        name=f"SNL {material}{f' {listed}' * bool(listed)}, R = {ratio:g}",
    )


def snl_static(
    material: str, sign: int, layup: str, listed: str | None = None, strained: bool = False
) -> StaticStrength:
    """At the fastest rate tested, which is nearest to that of a cycle."""
    found = [
        row for row in rows("snl_laminate_families", "coupons", material=material, layup=listed) if row["R"] is None
    ]
    found = [row for row in found if sign * (row["max_MPa"] or row["min_MPa"]) > 0]
    fast = [row for row in found if row["Hz_or_rate"] == "13 mm/s"] or found
    stress = float(np.mean([row["max_MPa"] or row["min_MPa"] for row in fast])) * MPA
    name = f"SNL {material}{f' {listed}' * bool(listed)}, {'tension' if sign > 0 else 'compression'}"
    return StaticStrength(layup, stress, snl_modulus(material, listed) if strained else None, name=name)


def snl_biax(ratio: float, until: str) -> LifeSeries:
    """Cycles to 25 % `modulus` loss or 50 % more `strain`, of the coupons that got there before their test ended.

    At R = 10 the source lists the end of the test as the modulus loss of most coupons, and those are kept.
    """
    column = {"modulus": "cycles_to_25pc_modulus_loss", "strain": "cycles_to_50pc_more_strain"}[until]
    found = [row for row in rows("snl_biax_creep", "strain_growth", R=ratio) if row[column]]
    found = [row for row in found if row[column] < row["cycles_run"] + (ratio == 10)]
    lives = {row["max_MPa"]: [each[column] for each in found if each["max_MPa"] == row["max_MPa"]] for row in found}
    found = [row for row in found if np.median(lives[row["max_MPa"]]) >= SHORTEST_LEVEL]
    ended = rows("snl_laminate_families", "coupons", material="DB-BIAX-DH3-EP1", R=10, runout=True)
    survivors = {row["cycles"] for row in ended if ratio == 10 and until == "modulus"}
    return LifeSeries(
        BIAX,
        ratio,
        [max(abs(row["max_MPa"]), abs(row["min_MPa"])) * MPA for row in found],
        [row[column] for row in found],
        [row["cycles_run"] in survivors for row in found],
        frequency=float(np.median([row["Hz"] for row in found])),
        modulus_loss=0.25 if until == "modulus" else None,
        strain_growth=0.5 if until == "strain" else None,
        name=f"SNL DB810 biax, R = {ratio:g}, {'25 % modulus loss' if until == 'modulus' else '50 % more strain'}",
    )


def snl_transverse() -> LifeSeries:
    table = load("snl_transverse_sn")["by_name"]
    cyclic = np.array([ratio != "static" for ratio in table["R"]])
    stress, cycles = (np.array(table[key], float)[cyclic] for key in ("max_stress", "cycles"))
    return LifeSeries("[90]", 0.1, stress * MPA, cycles, name="SNL UNI-PPG1200-EP5 at 90°, R = 0.1")


def biax_rupture(strength: float) -> LifeSeries:
    """The only biax that was held until it broke is of polyester. Its stresses are scaled to this static strength."""
    found = rows("snl_biax_creep", "stress_rupture", material="Biax-CH25-UP2")
    stress, seconds = np.array([[row["max_MPa"], row["seconds"]] for row in found]).T
    held = seconds > 1
    scaled = stress[held] / stress[~held].mean() * strength
    return LifeSeries(BIAX, 1, scaled, seconds[held], name="SNL Biax-CH25-UP2 in creep, over its static strength")


def ud_rupture(strength: float) -> LifeSeries:
    """UpWind's, scaled to this static strength. The source gives no unit, and its lives are read as seconds."""
    series = upwind(1, kind="CRT")
    scaled = series.stress * strength / upwind_static(1).stress
    return replace(series, stress=scaled, name="UpWind UD in creep, over its static strength")
