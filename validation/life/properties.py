"""What every constant life diagram must do, and the fan of projections against its criterion."""

from __future__ import annotations

from typing import get_args

import numpy as np

from multiscale import life
from multiscale.life.diagrams.rays import peak_and_lean
from multiscale.life.names import CriterionName, DiagramName
from validation.harness import Case, Row

LIVES = np.geomspace(10, 1e9, 33)


def own_cycles(diagram: life.Diagram) -> list[tuple[np.ndarray, np.ndarray]]:
    """Amplitudes and means at `LIVES` on what a diagram was built from: its rays, or its formula written out."""
    rays = getattr(diagram, "rays", [diagram.ray] if hasattr(diagram, "ray") else [])
    if rays:  # a vanishing amplitude stands for the creep ray
        return [(np.maximum(amplitude, 1e-6), mean) for amplitude, mean in (ray.cycle(LIVES) for ray in rays)]
    tension, compression = diagram.tension, diagram.compression
    if hasattr(diagram, "exponent"):
        middle = np.full_like(LIVES, (tension - compression) / 2)
        return [((tension + compression) / 2 * LIVES ** (-1 / diagram.exponent), middle)]
    return []


def harris_error(diagram: life.Diagram) -> float:
    lives = np.geomspace(*diagram.lives, 17)[1:]
    f, u, v = (start + change * np.log10(lives) for start, change in (diagram.f, diagram.u, diagram.v))
    amplitude = diagram.tension * f * 0.8**u * (diagram.compression / diagram.tension + 0.2) ** v
    return float(np.abs(diagram.life(amplitude, 0.2 * diagram.tension) / lives - 1).max())


def diagram_rows(name: str, material: life.FatigueMaterial) -> list[Row]:
    diagram = life.build_diagram(name, material)
    errors = [np.abs(diagram.life(*cycle) / LIVES - 1).max() for cycle in own_cycles(diagram)]
    error = float(max(errors)) if errors else harris_error(diagram)
    random = np.random.default_rng(4)
    rising = np.sort(random.uniform(0, 700e6, (200, 60)), axis=1)
    lean = peak_and_lean(np.ones((200, 1)), np.tan(random.uniform(-1.55, 1.55, (200, 1))))[1]
    at_one_mean = diagram.life(rising, random.uniform(-450e6, 700e6, (200, 1)))
    on_one_ray = diagram.life(rising * (1 - np.abs(lean)), rising * lean)
    rises = sum(np.count_nonzero(lives[:, 1:] > lives[:, :-1] * (1 + 1e-9)) for lives in (at_one_mean, on_one_ray))
    r_zero, r_infinite, still, *beyond = diagram.life([1e8, 1e8, 0, 1e7, 1e7], [1e8, -1e8, 1e8, 7e8, -5e8])
    defined = 1 < r_zero < np.inf and 1 < r_infinite < np.inf and still == np.inf and beyond == [0.5, 0.5]
    edges = ", ".join(f"{value:.2g}" for value in (r_zero, r_infinite, still, *beyond))
    return [
        Row(f"{name}: life on its own curves", 0, error, error, 1e-5),
        Row(f"{name}: steps at which life rises", 0, rises, rises, 0),
        Row(f"{name}: edge cases", "finite, finite, inf, 0.5, 0.5", edges, float(not defined), 0),
    ]


def fan_row(name: str) -> Row:
    def diagram(intercept: float, exponent: float, tension: float, compression: float) -> life.Diagram:
        ray = life.Ray(-1, life.PowerLaw(intercept, exponent))
        return life.build_diagram("linear", life.FatigueMaterial("ply", [ray], tension, compression))

    criterion = life.build_criterion(
        name, diagram(700, 10, 900, 700), diagram(55, 12, 55, 170), diagram(70, 11, 70, 70)
    )
    random = np.random.default_rng(19)
    ratios = []
    for direction, ratio in zip(random.uniform(-1, 1, (12, 3)) * [250, 25, 25], [0.1, -1, -0.4] * 4, strict=True):
        # A slight disturbance takes the history off the exact path for proportional stresses.
        history = np.array([ratio, 1, ratio])[:, None] * direction * (1 + 1e-7 * random.standard_normal((3, 3)))
        exact = criterion.life(direction * (1 - ratio) / 2, direction * (1 + ratio) / 2)
        ratios.append(life.predict_life(history, criterion).passes / float(exact))
    worst = max(ratios, key=lambda value: abs(np.log(value)))
    return Row(f"{name}: life by the fan over life by the criterion, worst of 12", 1, worst, worst - 1, 0.05)


def run() -> Case:
    material = life.bundled_material("dd16")
    return Case(
        "Properties of the diagrams and the fan",
        "Closed forms: each diagram's own curves, and each criterion under proportional stresses.",
        "Every diagram is built on DD16. The error on its own curves is the worst, relative, from 10 to 1e9 cycles. "
        "Life must not rise along 200 seeded lines of one mean and 200 rays, of 60 amplitudes each. The edge cases are "
        "R = 0, R = infinity, zero amplitude, and a mean beyond each strength. The fan judges seeded proportional "
        "cycles of a ply with assumed curves.",
        [row for name in get_args(DiagramName) for row in diagram_rows(name, material)]
        + [fan_row(name) for name in get_args(CriterionName)],
        "Harris's bell is a least-squares fit with six constants, so it is checked against its own formula. It cannot "
        "pass through twelve measured curves, and each run says by how much it misses them.",
    )
