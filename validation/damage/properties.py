"""What must hold for any laminate under any programme."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from multiscale.coupon.fatigue import CouponBlock, run_coupon
from multiscale.damage.bundled import bundled_ply
from multiscale.damage.fabric import Backing, Fabric
from multiscale.damage.model import FabricModel
from validation.harness import Case, Row

TOLERANCE = 0.01
# Layup, its mirror image, ply and backing.
FABRICS = (
    ("[45/-45]s", "[-45/45]s", "glass-epoxy", None),
    ("[0_2/45/-45]s", "[0_2/-45/45]s", "glass-epoxy", None),
    ("[0/90/30]s", "[0/90/-30]s", "carbon-epoxy", None),
    ("[0_4]s", "[0_4]s", "glass-epoxy", Backing(0.06)),
)
LIMITS = {
    "largest fall of any damage field": 0.0,
    "largest asymmetry of the stiffness": 1e-12,
    "largest rise of the stiffness in any direction": 1e-12,
    "rows whose stiffness is not positive definite": 0.0,
    "largest change of the stiffness in the mirrored test": 1e-6,
    "largest change of the stiffness when every block is split": TOLERANCE,
    "largest change of the life, beyond one cycle, when every block is split": TOLERANCE,
}


@cache
def _model(layup: str, ply: str, backing: Backing | None) -> FabricModel:
    return FabricModel(Fabric(layup, bundled_ply(ply), backing))


def programmes(count: int, seed: int) -> Iterator[tuple[FabricModel, FabricModel, list[CouponBlock]]]:
    """Two blocks each, between two unrelated stress states that strain the laminate by 0.2 to 0.7 %."""
    random = np.random.default_rng(seed)
    for index in range(count):
        layup, mirrored, *rest = FABRICS[index % len(FABRICS)]
        model = _model(layup, *rest)
        strains = random.normal(size=(2, 2, 3))
        strains *= random.uniform(0.002, 0.007, (2, 2, 1)) / np.linalg.norm(strains, axis=-1, keepdims=True)
        blocks = [CouponBlock(10 ** random.uniform(2, 8), *ends) for ends in strains @ model.laminate.stiffness]
        yield model, _model(mirrored, *rest), blocks


def departures(model: FabricModel, mirror: FabricModel, blocks: list[CouponBlock]) -> list[float]:
    """In the order of LIMITS. Stiffness is measured against the intact one, direction by direction."""
    root = np.linalg.inv(np.linalg.cholesky(model.laminate.stiffness))

    def size(difference: np.ndarray) -> float:
        return float(np.abs(np.linalg.eigvalsh(root @ difference @ root.T)).max())

    history = run_coupon(model, blocks, TOLERANCE, record=[])
    stiffness, flip = root @ history.stiffness @ root.T, np.array([1, 1, -1])
    flipped = [CouponBlock(block.cycles, block.maximum * flip, block.minimum * flip) for block in blocks]
    mirrored = run_coupon(mirror, flipped, TOLERANCE, record=[])
    parts = [replace(block, cycles=share * block.cycles) for block in blocks for share in (0.3, 0.7)]
    split = run_coupon(model, parts, TOLERANCE, record=[])
    return [
        max(float(-np.diff(field, axis=0).min()) for field in history.fields.values()) + 0.0,
        float(np.abs(stiffness - stiffness.swapaxes(1, 2)).max()),
        float(np.linalg.eigvalsh(np.diff(stiffness, axis=0)).max()),
        float((np.linalg.eigvalsh(stiffness).min(axis=1) <= 0).sum()),
        size(mirrored.stiffness[-1] * np.outer(flip, flip) - history.stiffness[-1]),
        size(split.stiffness[-1] - history.stiffness[-1]),
        max(abs(split.cycles[-1] - history.cycles[-1]) - 1, 0) / history.cycles[-1],
    ]


def run() -> Case:
    count = 80
    worst = np.max([departures(*programme) for programme in programmes(count, seed=0)], axis=0)
    return Case(
        "Properties of the damage model",
        "None: these follow from the physics.",
        f"{count} seeded programmes of two blocks, on biax, triax, an unbalanced carbon laminate and a backed UD "
        f"fabric, at a step tolerance of {TOLERANCE}. Each block swings between two random stress states, so all "
        "R-ratios and stresses out of proportion occur. Stiffness is relative to the intact one in the same direction.",
        [Row(name, 0.0, value, value, limit) for (name, limit), value in zip(LIMITS.items(), worst, strict=True)],
    )
