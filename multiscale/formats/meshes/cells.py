"""What the mesh readers share: a mesh before it has materials, and the tidying of its elements."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from multiscale.arrays import Bools, Floats, Ints
from multiscale.errors import InputError
from multiscale.formats.reading.records import Rows
from multiscale.laminate.materials import Material
from multiscale.section.mesh import SectionMesh

# The slots of `SectionMesh.elements` that an element fills, by its number of nodes: corners first, then mid-sides.
SLOTS_BY_NODES = {3: [0, 1, 2], 6: [0, 1, 2, 4, 5, 6], 4: [0, 1, 2, 3], 8: list(range(8)), 9: list(range(9))}
ORTHOTROPIC = ("E1", "E2", "E3", "G12", "G13", "G23", "nu12", "nu13", "nu23")


@dataclass(frozen=True, eq=False)
class Cells:
    """Nodes and elements as in `SectionMesh`, with the file's named sets of elements and its numbers for each."""

    source: str
    nodes: Floats
    elements: Ints
    node_ids: Ints
    element_ids: Ints
    sets: dict[str, Bools] = field(default_factory=dict)
    fields: dict[str, Floats] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    own: SectionMesh | None = None  # the whole section, where the file holds its materials too


def connect(rows: Rows, nodes: Ints, node_ids: Ints) -> Ints:
    """Turn the node ids (m, 9) of each row's element, 0 where there is none, into indices."""
    return np.where(nodes > 0, rows.look_up(np.where(nodes > 0, nodes, node_ids[0]), node_ids, "node", "element"), -1)


def without_collapsed(elements: Ints) -> Ints:
    """Make triangles of the quadrilaterals that have one edge drawn together into a node."""
    elements = elements.copy()
    for edge in range(4):
        start, end, middle = elements[:, edge], elements[:, (edge + 1) % 4], elements[:, 4 + edge]
        collapsed = (elements[:, 3] >= 0) & (start == end) & ((middle == start) | (middle < 0))
        kept = (edge + 1 + np.arange(3)) % 4
        triangles = elements[collapsed][:, np.concatenate([kept, 4 + kept])]
        elements[collapsed] = -1
        elements[np.ix_(collapsed, SLOTS_BY_NODES[6])] = triangles
    return elements


def in_plane(source: str, points: Floats, elements: Ints) -> tuple[Floats, tuple[str, ...]]:
    """The two coordinates of a mesh that lies in a coordinate plane, with a note unless they are x and y."""
    if points.shape[1] == 2:
        return points, ()
    extent = np.ptp(points[elements[elements >= 0]], axis=0)
    for normal, axes in (2, [0, 1]), (0, [1, 2]), (1, [2, 0]):
        if not extent[normal] > 1e-7 * extent.max():
            x, y, z = ("XYZ"[axis] for axis in (*axes, normal))
            note = f"{source} lies in its {x}{y} plane: its {x}, {y} and {z} are taken as the section's x, y and z."
            return points[:, axes], (note,) if normal != 2 else ()
    raise InputError(f"{source}: the mesh is not flat in X, Y or Z; a section must lie in a coordinate plane")


def orthotropic_constants(material: Material) -> Floats | None:
    """The nine constants in the order of `ORTHOTROPIC`, or None for a material that has more."""
    compliance = material.compliance
    size = np.sqrt(np.diag(compliance))
    if np.abs(np.triu(compliance / size / size[:, None], 1)[:, 3:]).max() > 1e-12:
        return None
    normal = [
        *(1 / np.diag(compliance)[:3]),
        *(-compliance[i, j] / compliance[i, i] for i, j in ((0, 1), (0, 2), (1, 2))),
    ]
    # Rounding undoes the noise of the two inversions. The shear moduli went through neither.
    rounded = [float(f"{value:.14g}") + 0.0 for value in normal]
    return np.array([*rounded[:3], *np.diag(material.stiffness)[:2:-1], *rounded[3:]])
