"""The same small blade, a round tube, as a windIO 1 and a windIO 2 document."""

import numpy as np
import yaml

from multiscale.blade.placement import layup_at
from multiscale.formats.windio.blade import read_windio

DIAMETER, WALL, LENGTH = 2.0, 0.01, 40.0


def level(value, grid=(0.0, 1.0)):
    return {"grid": list(grid), "values": [value] * len(grid)}


def anchor(name, edge):
    return {"anchor": {"name": name, "handle": f"{edge}_nd_arc"}}


def layer(name, thickness=WALL, material="glass", **keys):
    return {"name": name, "material": material, "thickness": level(thickness), **keys}


def tube(version, *layers, points=73, **structure):
    angle = np.linspace(0, 2 * np.pi, points)
    coordinates = {"x": ((1 + np.cos(angle)) / 2).round(7).tolist(), "y": (np.sin(angle) / 2).round(7).tolist()}
    axis = {"x": level(0.0), "y": level(0.0), "z": {"grid": [0.0, 1.0], "values": [0.0, LENGTH]}}
    shape = {"chord": level(DIAMETER), "twist": level(0.0)}
    structure["layers"] = [layer("wall"), *layers]
    if version == 1:
        positions = {"grid": [0.0, 1.0], "labels": ["circle", "circle"]}
        shape |= {"pitch_axis": level(0.5), "reference_axis": axis, "airfoil_position": positions}
        blade = {"outer_shape_bem": shape, "internal_structure_2d_fem": structure}
    else:
        shape |= {"section_offset_y": level(DIAMETER / 2), "airfoils": [{"name": "circle", "spanwise_position": 0.0}]}
        blade = {"reference_axis": axis, "outer_shape": shape, "structure": structure}
    ud = {"E": [42e9, 12e9, 11e9], "G": [4e9, 3.8e9, 3.5e9], "nu": [0.28, 0.3, 0.4], "Xt": [9e8, 0, 0], "Xc": [0, 0, 0]}
    materials = [
        {"name": "glass", "orth": 0, "E": 20e9, "nu": 0.25, "rho": 1900.0, "ply_t": 0.001},
        {"name": "ud", "orth": 1, "rho": 1900.0, **ud},
    ]
    airfoils = [{"name": "circle", "coordinates": coordinates}]
    return {"components": {"blade": blade}, "airfoils": airfoils, "materials": materials}


def saved(document, folder):
    path = folder / "blade.yaml"
    path.write_text(yaml.safe_dump(document, default_flow_style=None))
    return path


def arcs(description, name, span=0.5, placement="arcs"):
    layers = layup_at(description, span, placement).layers
    return [arc for each in layers if each.name == name for arc in (each.start, each.end)]


def described(document, folder):
    return read_windio(saved(document, folder))
