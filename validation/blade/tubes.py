"""A thin tube of one fabric as a windIO blade, for the cases that have a closed form."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import yaml

from multiscale import Fabric, engineering_constants

RADIUS, WALL, LENGTH = 0.5, 0.004, 20.0  # m; the radius is the outer one
AREA = np.pi * (RADIUS**2 - (RADIUS - WALL) ** 2)
SECOND_MOMENT = np.pi / 4 * (RADIUS**4 - (RADIUS - WALL) ** 4)


def write_tube(path: Path, fabric: Fabric, material: str = "glass_biax") -> Path:
    """The material has the fabric's in-plane constants; those through the thickness are assumed."""
    plane = engineering_constants(fabric.laminate.stiffness)
    angle = np.linspace(0, 2 * np.pi, 201)

    def along(root: float, tip: float | None = None) -> dict[str, list[float]]:
        return {"grid": [0.0, 1.0], "values": [root, root if tip is None else tip]}

    ends = {handle: {"anchor": {"name": "TE", "handle": handle}} for handle in ("start_nd_arc", "end_nd_arc")}
    blade = {
        "reference_axis": {"x": along(0.0), "y": along(0.0), "z": along(0.0, LENGTH)},
        "outer_shape": {
            "chord": along(2 * RADIUS),
            "twist": along(0.0),
            "rthick": along(1.0),
            "section_offset_y": along(RADIUS),
            "airfoils": [{"name": "circle", "spanwise_position": place} for place in (0.0, 1.0)],
        },
        "structure": {"layers": [{"name": "wall", "material": material, "thickness": along(WALL), **ends}]},
    }
    circle = {"x": (0.5 + 0.5 * np.cos(angle)).tolist(), "y": (0.5 * np.sin(angle)).tolist()}
    constants = {"E": [float(plane.Ex), float(plane.Ey), 15e9], "G": [float(plane.Gxy), 4e9, 4e9]}
    document = {
        "windIO_version": "2.0",
        "name": "tube",
        "components": {"blade": blade},
        "airfoils": [{"name": "circle", "rthick": 1.0, "coordinates": circle}],
        "materials": [{"name": material, "orth": 1, "rho": 1900.0, "nu": [float(plane.nu_xy), 0.1, 0.1], **constants}],
    }
    path.write_text(yaml.safe_dump(document, default_flow_style=None), encoding="utf-8")
    return path
