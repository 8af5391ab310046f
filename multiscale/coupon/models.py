"""What the fits of a calibration share."""

from __future__ import annotations

from typing import NamedTuple, Protocol

from multiscale.damage.chain import LifeChain
from multiscale.damage.fabric import Backing, Fabric
from multiscale.damage.model import FabricModel
from multiscale.damage.ply import FatiguePly
from multiscale.laminate.cracked import LaminateModel


class Estimate(NamedTuple):
    """A fitted constant with its confidence interval, which runs from 0 to infinity if the tests leave it open."""

    value: float
    low: float
    high: float


class Coupon(Protocol):
    @property
    def layup(self) -> str: ...

    @property
    def backing(self) -> Backing | None: ...


class CouponModels:
    """The models of plies that differ in their damage constants alone. Each laminate is tabulated once."""

    def __init__(self, model: LaminateModel | None = None, chain: LifeChain | None = None) -> None:
        self._model, self._chain = model, chain
        self._last: dict[tuple[str, Backing | None], FabricModel] = {}

    def of(self, coupon: Coupon, ply: FatiguePly) -> FabricModel:
        key = coupon.layup, coupon.backing
        last = self._last.get(key)
        if last is None or last.ply is not ply:
            fabric = Fabric(coupon.layup, ply, coupon.backing)
            self._last[key] = FabricModel(
                fabric, self._model, chain=self._chain, cracked=last.cracked if last else None
            )
        return self._last[key]
