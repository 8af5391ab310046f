"""Meshes in the formats that meshio reads, and VTU files for ParaView."""

from __future__ import annotations

import importlib
import io
import re
from collections.abc import Mapping
from contextlib import redirect_stderr
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import meshio
import numpy as np
from numpy.typing import ArrayLike

from multiscale.arrays import Bools, Floats, Ints
from multiscale.errors import InputError
from multiscale.formats.meshes.cells import SLOTS_BY_NODES, Cells, in_plane, without_collapsed
from multiscale.formats.meshes.vtu_materials import ADDED_NODES, material_fields, with_field_data, with_own_section
from multiscale.formats.output_files import drafted
from multiscale.formats.reading.text import read_bytes, read_text, register_input
from multiscale.section.mesh import SLOTS, SectionMesh
from multiscale.section.refinement import with_mid_side_nodes

_NODES_BY_TYPE = {"triangle": 3, "triangle6": 6, "quad": 4, "quad8": 8, "quad9": 9}
_TYPE_BY_NODES = {count: name for name, count in _NODES_BY_TYPE.items()}
_MODULES = {"dolfin-xml": "dolfin"}
# These readers wait for ever at the end of a truncated file. True for those that want text.
_NEVER_ENDING = {"ansys": False, "mdpa": False, "ply": False, "nastran": True, "off": True, "tecplot": True}


class _EndingFile(io.FileIO):
    """A file that raises an error at a reader who keeps reading at its end."""

    empty_reads = 0

    def readinto(self, buffer: Any) -> int | None:
        count = super().readinto(buffer)
        self.empty_reads += not count
        if self.empty_reads > 100:
            raise EOFError("the file ends too early")
        return count


def meshio_format(path: Path) -> str | None:
    """meshio's name for the format that a file's ending stands for."""
    name = path.name.lower()
    return next((kinds[-1] for ending, kinds in meshio.extension_to_filetypes.items() if name.endswith(ending)), None)


def _gmsh_content(path: Path) -> bytes:
    """A binary file as it is, and a text file in plain UTF-8 whatever an editor made of it."""
    data = read_bytes(path)
    is_binary = re.search(rb"\$MeshFormat\s+\S+ 1 ", data)
    return data if is_binary else read_text(path).lstrip().encode()


def _read(path: Path, kind: str, gmsh_content: bytes) -> Any:
    register_input(path)
    if kind == "wkt":  # meshio's pattern for it takes exponential time on a damaged file
        raise InputError(f"{path}: WKT is not supported; save the mesh as VTU")
    if kind == "xdmf":
        for name in set(re.findall(rb">\s*([^<>:]+?\.(?:h5|hdf5?)):", read_bytes(path))):
            register_input(path.parent / name.decode(errors="replace"))
    try:
        # Not meshio.read, which prints to standard output and ends the process when it fails.
        read = importlib.import_module(f"meshio.{_MODULES.get(kind, kind)}").read
        if kind == "gmsh":
            with TemporaryDirectory() as folder:
                (copy := Path(folder, "plain.msh")).write_bytes(gmsh_content)
                return read(str(copy))
        if kind not in _NEVER_ENDING:
            return read(str(path))
        with io.BufferedReader(_EndingFile(path)) as file:
            return read(io.TextIOWrapper(file, "utf-8", "replace") if _NEVER_ENDING[kind] else file)
    except Exception as error:  # its readers raise whatever a damaged file happens to cause
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"{path}: cannot be read as a {kind} file ({cause}); is it truncated or damaged?") from None


def read_cells(path: Path, kind: str) -> Cells:
    """The triangles and quadrilaterals of a file; points and lines are passed over."""
    if kind == "gmsh" and read_bytes(path).lstrip().startswith(b"("):
        kind = "ansys"
    gmsh_content = _gmsh_content(path) if kind == "gmsh" else b""
    with redirect_stderr(io.StringIO()) as printed:  # meshio prints what it passes over
        mesh = _read(path, kind, gmsh_content)
    for block in mesh.cells:
        if block.dim > 1 and block.type not in _NODES_BY_TYPE:
            raise InputError(f"{path}: has {block.type} cells; a section takes only {', '.join(_NODES_BY_TYPE)}")
    bounds = np.cumsum([0, *(len(block) for block in mesh.cells)])
    kept = np.repeat([block.dim == 2 for block in mesh.cells], np.diff(bounds)).astype(bool)
    points = np.asarray(mesh.points, dtype=float)
    if not kept.any() or points.ndim != 2 or points.shape[1] not in (2, 3):
        raise InputError(f"{path}: has no triangles or quadrilaterals")
    node_ids, cell_ids = _ids(gmsh_content, kind, len(points), len(kept))
    elements = np.full((len(kept), SLOTS), -1)
    for block, (start, end) in zip(mesh.cells, pairwise(bounds), strict=True):
        if block.dim == 2:
            count = _NODES_BY_TYPE[block.type]
            if block.data.shape[1:] != (count,):
                raise InputError(f"{path}: element {cell_ids[start]}: a {block.type} needs {count} nodes")
            if (faulty := ~((block.data >= 0) & (block.data < len(points))).all(axis=1)).any():
                raise InputError(f"{path}: element {cell_ids[start + faulty.argmax()]}: a node is not defined")
            elements[start:end, SLOTS_BY_NODES[count]] = block.data
    if not (finite := np.isfinite(points).all(axis=1)).all():
        raise InputError(f"{path}: node {node_ids[finite.argmin()]}: a coordinate is not finite")
    fields = {name: values[kept] for name, values in _fields(mesh, len(kept)).items()}
    sets = {name: members[kept] for name, members in _sets(mesh, bounds).items()}
    if "gmsh:physical" in fields:
        for name, (tag, dimension) in mesh.field_data.items():
            sets[name] = sets.get(name, False) | ((fields["gmsh:physical"] == tag) & (dimension == 2))
    sets = {name: members for name, members in sets.items() if members.any()}
    points, notes = in_plane(str(path), points, elements[kept])
    if remarks := " ".join(re.sub(r"\x1b\[[\d;]*m", "", printed.getvalue()).split()):
        notes = (*notes, f"{path}: meshio remarks: {remarks[:300]}")
    cells = Cells(str(path), points, without_collapsed(elements[kept]), node_ids, cell_ids[kept], sets, fields, notes)
    return with_own_section(cells, mesh.field_data, mesh.point_data) if kind == "vtu" else cells


def _fields(mesh: Any, count: int) -> dict[str, Floats]:
    """The cell data that has one number a cell."""
    flat = {name: np.concatenate([np.ravel(part) for part in parts]) for name, parts in mesh.cell_data.items() if parts}
    return {name: data.astype(float) for name, data in flat.items() if len(data) == count and data.dtype.kind in "iuf"}


def _sets(mesh: Any, bounds: Ints) -> dict[str, Bools]:
    sets = {}
    for name, parts in mesh.cell_sets.items():
        if not name.startswith("gmsh:"):
            listed = [start + np.ravel(part) for start, part in zip(bounds, parts, strict=False) if part is not None]
            sets[name] = np.isin(np.arange(bounds[-1]), np.concatenate([[], *listed]))
    return sets


def _ids(gmsh_content: bytes, kind: str, node_count: int, cell_count: int) -> tuple[Ints, Ints]:
    """meshio drops the ids. Those of an ASCII Gmsh file are read again; others count in file order, as ParaView does
    from 0 and other programs from 1."""
    first = 0 if kind in ("vtk", "vtu", "xdmf") else 1
    version = re.search(rb"\$MeshFormat\s+(2\.\d|4\.1) 0 ", gmsh_content)
    found = []
    for section, count in (b"Nodes", node_count), (b"Elements", cell_count):
        ids = _gmsh_ids(gmsh_content, section, version[1] == b"4.1") if version else []
        found.append(np.array(ids) if len(ids) == count else first + np.arange(count))
    return found[0], found[1]


def _gmsh_ids(data: bytes, section: bytes, in_blocks: bool) -> list[int]:
    body = data.partition(b"$" + section)[2].partition(b"$End")[0]
    rows = [words for line in body.splitlines() if (words := line.split())][1:]
    if in_blocks:
        listed, at = [], 0
        while at < len(rows) and rows[at][-1].isdigit():
            count = int(rows[at][-1])
            listed += rows[at + 1 : at + 1 + count]
            at += 1 + count * (2 if section == b"Nodes" else 1)
        rows = listed
    return [int(row[0]) for row in rows if row[0].isdigit() and len(row[0]) < 19]


def write_vtu(path: str | Path, mesh: SectionMesh, fields: Mapping[str, ArrayLike] | None = None) -> None:
    """Write a mesh in the plane z = 0 with its regions, materials, angles and ids, and `fields` of shape (m, ...).

    VTK has no element with only some mid-side nodes, so a mesh that has one gets all of them, marked as added.
    """
    count = len(mesh.elements)
    data = {
        "element_id": mesh.element_labels,
        "region": mesh.region,
        "material": mesh.material,
        "fibre_angle": mesh.fibre_angle,
        "plane_angle": mesh.plane_angle,
    }
    for name, field in (material_fields(mesh) | dict(fields or {})).items():
        values = np.asarray(field)
        if values.shape[:1] != (count,):
            raise InputError(f"{path}: field {name!r} has shape {values.shape}, but the mesh has {count} elements")
        values = values.astype(np.uint8) if values.dtype == bool else values
        data[re.sub(r'[<>&"]', "_", name)] = values.reshape(count, -1) if values.ndim > 2 else values
    own_nodes, point_data = len(mesh.nodes), {}
    mid_sides = np.count_nonzero(mesh.elements[:, 4:8] >= 0, axis=1)
    if ((mid_sides < 4 - mesh.is_triangle) & (mesh.elements[:, 4:] >= 0).any(axis=1)).any():
        mesh = with_mid_side_nodes(mesh)
        point_data[ADDED_NODES] = (np.arange(len(mesh.nodes)) >= own_nodes).astype(np.uint8)
    elements = mesh.counter_clockwise_elements()
    sizes = np.count_nonzero(elements >= 0, axis=1)
    runs = [slice(*ends) for ends in pairwise([0, *(np.flatnonzero(np.diff(sizes)) + 1), count])]
    cells = [(_TYPE_BY_NODES[sizes[run.start]], elements[run, SLOTS_BY_NODES[sizes[run.start]]]) for run in runs]
    grid = meshio.Mesh(
        np.pad(mesh.nodes, ((0, 0), (0, 1))),
        cells,
        point_data,
        cell_data={name: [values[run] for run in runs] for name, values in data.items()},
    )
    with drafted(Path(path)) as draft:
        meshio.vtu.write(str(draft), grid)
        draft.write_text(with_field_data(draft.read_text("utf-8"), mesh), "utf-8")
