"""BECAS input: a folder of four tables."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from multiscale.errors import InputError
from multiscale.formats.meshes.cells import SLOTS_BY_NODES, connect, orthotropic_constants, without_collapsed
from multiscale.formats.meshes.file_materials import orthotropic_material
from multiscale.formats.output_files import write_texts
from multiscale.formats.reading.records import Records, format_rows
from multiscale.section.mesh import SLOTS, SectionMesh
from multiscale.section.refinement import with_mid_side_nodes

TABLES = ("N2D.in", "E2D.in", "EMAT.in", "MATPROPS.in")


def table_paths(folder: Path) -> list[Path]:
    """The four tables of a folder, in whatever letter case they were saved."""
    present = {path.name.lower(): path for path in sorted(folder.iterdir())} if folder.is_dir() else {}
    return [folder / name if (folder / name).exists() else present.get(name.lower(), folder / name) for name in TABLES]


def read_becas(folder: str | Path) -> SectionMesh:
    """Materials, and the regions that they fill, are named material_1, ... by their rows."""
    paths = table_paths(Path(folder))
    if missing := [path.name for path in paths if not path.exists()]:
        inner = sorted(str(path.parent) for path in Path(folder).glob(f"*/{TABLES[0]}"))
        hint = f". It has {len(inner)} such folders; name one, such as {inner[0]}" if inner else ""
        raise InputError(f"{folder}: has no {' or '.join(missing)}; a BECAS folder holds {', '.join(TABLES)}{hint}")
    nodes = Records(paths[0]).table(3, 4, "a node's id, x and y")
    if (off_plane := np.abs(nodes.values[:, 3] - nodes.values[0, 3]) > 1e-7 * np.ptp(nodes.values[:, 1:3])).any():
        raise nodes.error(off_plane.argmax(), "a node's id, x and y: a fourth number is z, and must be the same in all")
    cells = Records(paths[1]).table(4, 9, "an element's id and nodes")
    layups = Records(paths[2]).table(4, 4, "an element's id, material, fibre angle and plane angle")
    constants = Records(paths[3]).table(10, 10, "E1 E2 E3 G12 G13 G23 nu12 nu13 nu23 and the density")

    node_ids, element_ids = nodes.ids("node"), cells.ids("element")
    listed = cells.whole(slice(1, 9), "a node's id")
    counts = np.count_nonzero(listed, axis=1)
    if (faulty := ~np.isin(counts, [3, 4, 6, 8]) | (np.diff(np.sign(listed)) > 0).any(axis=1)).any():
        row = faulty.argmax()
        raise cells.error(row, f"element {element_ids[row]}: needs 3, 4, 6 or 8 nodes, with only zeros after them")
    slots = np.zeros((len(listed), SLOTS), np.int64)
    for count in np.unique(counts):
        slots[np.ix_(counts == count, SLOTS_BY_NODES[count])] = listed[counts == count, :count]
    elements = without_collapsed(connect(cells, slots, node_ids))

    layup_ids = layups.ids("element")
    layups.look_up(layup_ids, element_ids, "element")
    if (bare := ~np.isin(element_ids, layup_ids)).any():
        raise InputError(f"{paths[2]}: has no row for element {element_ids[bare][0]}; is it truncated?")
    numbers = 1 + np.arange(len(constants.values))
    names = tuple(f"material_{number}" for number in numbers)
    order, layup_order = np.argsort(element_ids), np.argsort(layup_ids)
    material = layups.look_up(layups.whole(1, "the material"), numbers, "material", "element")[layup_order]
    return SectionMesh(
        nodes=nodes.values[:, 1:3],
        elements=elements[order],
        materials=tuple(
            orthotropic_material(constants.place(row), names[row], values[:9], values[9])
            for row, values in enumerate(constants.values.tolist())
        ),
        material=material,
        fibre_angle=layups.values[layup_order, 2],
        plane_angle=layups.values[layup_order, 3],
        regions=names,
        region=material,
        source=str(folder),
        node_ids=node_ids,
        element_ids=element_ids[order],
    )


def write_becas(folder: str | Path, mesh: SectionMesh) -> tuple[str, ...]:
    """Write the four tables, with four-node or eight-node elements throughout. Returns notes on what had to change."""
    folder, notes = Path(folder), []
    constants = []
    for material in mesh.materials:
        if (elastic := orthotropic_constants(material)) is None:
            raise InputError(f"{folder}: material {material.name!r} is not orthotropic, as BECAS needs; export to VABS")
        constants.append([*elastic, material.density])
    if (mesh.elements[:, 4:] >= 0).any():
        complete = with_mid_side_nodes(mesh)
        if len(complete.nodes) > len(mesh.nodes) or (mesh.elements[:, 8] >= 0).any():
            notes.append("BECAS takes one kind of element: missing mid-side nodes were added, and centres dropped.")
        mesh = complete
    mesh = mesh.without_unused_nodes(centres=False)
    elements = mesh.counter_clockwise_elements()[:, :8]
    if (triangles := mesh.is_triangle).any():
        elements[triangles] = elements[triangles][:, [0, 1, 2, 0, 4, 5, 6, 0 if elements[0, 4] >= 0 else 7]]
        notes.append(f"{triangles.sum()} triangles were written as quadrilaterals with one edge collapsed.")
    tables = (
        format_rows(mesh.nodes),
        format_rows(elements + 1),
        format_rows(mesh.material + 1, mesh.fibre_angle, mesh.plane_angle),
        format_rows(np.array(constants), first_id=None),
    )
    check_becas_target(folder)
    folder.mkdir(exist_ok=True)
    write_texts({folder / name: "\n".join(rows) + "\n" for name, rows in zip(TABLES, tables, strict=True)})
    return tuple(notes)


def check_becas_target(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file; BECAS input is a folder")
    if not folder.parent.is_dir():
        raise InputError(f"{folder}: the folder {folder.parent} does not exist")
