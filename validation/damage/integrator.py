"""The damage integrator against SciPy's, and a block against the same block in two parts."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure
from scipy.integrate import solve_ivp

from multiscale.coupon.fatigue import CouponBlock, run_coupon
from multiscale.damage.bundled import bundled_ply
from multiscale.damage.fabric import Fabric
from multiscale.damage.model import FabricModel
from multiscale.damage.stage import PlyConditions
from multiscale.damage.state import DamageState
from multiscale.laminate.layup import engineering_constants
from validation.harness import Case, Row

TOLERANCES = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6)
# Layup, peak stress in Pa, R, cycles. Static cracks are negligible at these stresses.
COUPONS = {
    "triax, into delamination": ("[0_2/45/-45]s", 105e6, -1.0, 3e7),
    "cross-ply, shielding": ("[0/90]s", 90e6, -1.0, 1e7),
    "biax, running away": ("[45/-45]s", 31e6, -1.0, 4e5),
}


def reference_loss(model: FabricModel, block: CouponBlock) -> float:
    """The loss of Ex from the same rates, integrated in log time by solve_ivp from the state after the first load."""
    loading, layers = block.loading, len(model.layer_angles)
    first = run_coupon(model, [CouponBlock(1e-9, block.maximum, block.minimum)], 1e-7, record=[])

    def state_of(clocks: np.ndarray) -> DamageState:
        rows = np.maximum(clocks, 0).reshape(-1, 1, layers)
        return DamageState.from_fields({s.field: s.from_clock(row) for s, row in zip(model.stages, rows, strict=True)})

    def slope(log_time: float, clocks: np.ndarray) -> np.ndarray:
        state = state_of(clocks)
        plies = PlyConditions(model.cracked, state, np.linalg.inv(model.stiffness(state)))
        return np.exp(log_time) * np.ravel([stage.rate(plies, loading) for stage in model.stages])

    start = np.ravel([stage.clock(first.fields[stage.field][-1]) for stage in model.stages])
    solution = solve_ivp(slope, (np.log(1e-9), np.log(block.cycles)), start, rtol=1e-9, atol=1e-12)
    final = engineering_constants(model.stiffness(state_of(solution.y[:, -1]))).Ex[0]
    return float(1 - final / first.Ex[0])


def run() -> Case:
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    ax, rows = figure.add_subplot(), []
    for name, (layup, peak, ratio, cycles) in COUPONS.items():
        model = FabricModel(Fabric(layup, bundled_ply("glass-epoxy").without("fibre")))
        whole, *parts = (CouponBlock(share * cycles, [peak, 0, 0], [ratio * peak, 0, 0]) for share in (1, 0.37, 0.63))
        exact, steps, errors = reference_loss(model, whole), [], []
        for tolerance in TOLERANCES:
            history = run_coupon(model, [whole], tolerance, record=[])
            loss = 1 - history.Ex[-1] / history.Ex[0]
            steps.append(len(history.cycles) - 1)
            errors.append(abs(loss / exact - 1))
            judged = tolerance if tolerance == 0.01 else None
            rows.append(Row(f"{name}: tolerance {tolerance:g}, {steps[-1]} steps", exact, loss, errors[-1], judged))
            if tolerance == 0.01:
                split = run_coupon(model, parts, tolerance, record=[])
                parted = 1 - split.Ex[-1] / split.Ex[0]
                rows.append(Row(f"{name}: in two blocks, against one", loss, parted, parted - loss, tolerance))
        order = np.log(errors[-2] / errors[-1]) / np.log(steps[-1] / steps[-2])
        rows.append(Row(f"{name}: order between the two finest", 2.0, order, order - 2, None))
        ax.loglog(steps, errors, "o-", label=name)
    ax.set(xlabel="steps", ylabel="relative error of the modulus loss")
    ax.grid(True, alpha=0.25)
    ax.legend()
    return Case(
        "Convergence of the damage integrator",
        "`scipy.integrate.solve_ivp` at a relative tolerance of 1e-9, on the rates of the same stages.",
        "Three `glass-epoxy` coupons under load control at R = -1, without the fibre failure that would end them. "
        "The value is the loss of Ex at the end of the block, and its error is relative. For a split block it is the "
        "difference in the loss. Runs at a blade's "
        "default tolerance, 0.01, are judged against that tolerance; finer ones show the convergence.",
        rows,
        "The tolerance bounds the error of one step, so that of a run falls with its power 2/3. A biax under load "
        "control feeds its own growth and keeps its errors; shielding makes the others forget theirs. Its miss is "
        "0.0014 of Ex, about 0.1 % in stress, and a coupon's own default is ten times finer. The rates are "
        "read from piecewise-linear tables, so the order is not kept down to the smallest errors.",
        figure,
    )
