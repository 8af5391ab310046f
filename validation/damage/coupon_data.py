"""What the coupon cases share: their data files, and lives from the coupon model."""

from __future__ import annotations

import json
from typing import Any

from multiscale.coupon.fatigue import CouponHistory, run_coupon
from multiscale.coupon.lives import STATIC_FREQUENCY, axial_block
from multiscale.damage.fabric import Fabric
from multiscale.damage.model import FabricModel
from multiscale.damage.ply import FatiguePly
from validation.harness import reference_path

MPA = 1e6


def load(name: str) -> dict[str, Any]:
    """A data file, with its points also as one list for each column under `by_name`."""
    data = json.loads(reference_path(f"laminates/{name}.json").read_text(encoding="utf-8"))
    names = [column["name"] if isinstance(column, dict) else column for column in data["columns"]]
    return data | {"by_name": dict(zip(names, map(list, zip(*data["points"], strict=True)), strict=True))}


def with_ply(model: FabricModel, ply: FatiguePly) -> FabricModel:
    """The same laminate with other damage constants."""
    return FabricModel(Fabric(model.fabric.layup, ply), cracked=model.cracked)


def held_at(model: FabricModel, stress: float) -> CouponHistory:
    """A coupon after a static load."""
    return run_coupon(model, [axial_block(stress, 1.0, 1.0, STATIC_FREQUENCY)], record=[])
