"""VABS input files, in both layouts. VABS's x2 and x3 are the section's x and y."""

from __future__ import annotations

import warnings
from pathlib import Path

import numpy as np

from multiscale.arrays import Floats, Ints
from multiscale.errors import InputError, InputWarning
from multiscale.formats.meshes.cells import connect, orthotropic_constants, without_collapsed
from multiscale.formats.meshes.file_materials import impossible_material, orthotropic_material
from multiscale.formats.output_files import write_texts
from multiscale.formats.reading.records import Records, Rows, format_rows
from multiscale.laminate.materials import Material
from multiscale.limits import MAX_ELEMENTS
from multiscale.section.mesh import SectionMesh

_COMPONENTS = np.array([0, 5, 4, 1, 3, 2])  # where VABS's 11 12 13 22 23 33 stand in our order
_SAME_EVERYWHERE = 540.0
_CONSTANTS_BY_KIND = {0: 2, 1: 9, 2: 21}


def read_vabs(path: str | Path) -> SectionMesh:
    """Materials are named material_1, ... by their ids; regions layer_1, ..., or as the materials if there are none."""
    records = Records(Path(path))
    layout, layer_count = records.take(1, 2, "the format flag and the number of layers").whole(slice(2), "each")[0]
    _read_options(records)
    sizes = records.take(1, 3, "the numbers of nodes, elements and materials")
    node_count, element_count, material_count = sizes.whole(slice(3), "each count")[0]
    if min(node_count, element_count, material_count, layer_count if layout == 1 else 1) < 1:
        raise sizes.error(0, "a section needs nodes, elements, materials and, in format 1, layers")
    if element_count > MAX_ELEMENTS:
        raise sizes.error(0, f"{element_count} elements are more than the limit of {MAX_ELEMENTS}")

    nodes = records.take(node_count, 3, "a node's id, x2 and x3")
    cells = records.take(element_count, 10, "an element's id and nine nodes")
    node_ids, element_ids = nodes.ids("node"), cells.ids("element")
    elements = connect(cells, cells.whole(slice(1, 10), "a node's id"), node_ids)
    if layout == 1:
        layups = records.take(element_count, 3, "an element's id, layer and theta1")
        layers = records.take(layer_count, 3, "a layer's id, material and theta3")
    else:
        layups = records.take(element_count, 12, "an element's id, material, theta3 and nine values of theta1")
    row_of_element = np.argsort(layups.look_up(layups.ids("element"), element_ids, "element"))
    material_ids, materials = _read_materials(records, material_count)
    if records.lines_left:
        message = f"{path}: line {records.next_line}: the rest of the file, after its last material, is not read"
        warnings.warn(message, InputWarning, stacklevel=2)

    notes: tuple[str, ...] = ()
    if layout == 1:
        layer_ids = layers.ids("layer")
        region = layups.look_up(layups.whole(1, "the layer"), layer_ids, "layer", "element")[row_of_element]
        material = layers.look_up(layers.whole(1, "the material"), material_ids, "material", "layer")[region]
        regions = tuple(f"layer_{number}" for number in layer_ids)
        fibre_angle, plane_angle = layers.values[region, 2], layups.values[row_of_element, 2]
    else:
        material = layups.look_up(layups.whole(1, "the material"), material_ids, "material", "element")[row_of_element]
        region, regions = material, tuple(entry.name for entry in materials)
        fibre_angle = layups.values[row_of_element, 2]
        plane_angle, spread = _mean_angle(layups.values[row_of_element, 3:], elements)
        if spread > 1e-6:
            notes = (f"{path}: theta1 varies within elements, by up to {spread:.3g} degrees; each takes its mean.",)
    order = np.argsort(element_ids)
    return SectionMesh(
        nodes=nodes.values[:, 1:],
        elements=without_collapsed(elements)[order],
        materials=materials,
        material=material[order],
        fibre_angle=fibre_angle[order],
        plane_angle=plane_angle[order],
        regions=regions,
        region=region[order],
        notes=notes,
        source=str(path),
        node_ids=node_ids,
        element_ids=element_ids[order],
    )


def _read_options(records: Records) -> None:
    analysis = records.take(1, 3, "the model, damping and thermal flags")
    for name, flag in zip(("damping (or recover)", "thermal"), analysis.values[0, 1:], strict=True):
        if flag:
            raise analysis.error(0, f"the {name} flag is not supported; set it to 0 and remove the data that it adds")
    shape = records.take(1, 4, "the curve, oblique, trapeze and Vlasov flags")
    curved, oblique, trapeze, vlasov = shape.values[0]
    if curved and (curvature := records.take(1, 3, "the initial twist and curvatures")).values.any():
        raise curvature.error(0, "initial twist and curvature (the curve flag) are not supported; set them to 0")
    if oblique and (cosines := records.take(1, 2, "the cosines of the oblique section")).values.tolist() != [[1, 0]]:
        raise cosines.error(0, "an oblique section (the oblique flag) is not supported; mesh the normal section")
    for name, flag in ("trapeze", trapeze), ("Vlasov", vlasov):
        if flag:
            fault = shape.error(0, f"the {name} flag is not supported; only the 6x6 stiffness is found, without it")
            warnings.warn(str(fault), InputWarning, stacklevel=3)


def _read_materials(records: Records, count: int) -> tuple[Ints, tuple[Material, ...]]:
    heads, materials = [], []
    for _ in range(count):
        head = records.take(1, 2, "a material's id and kind")
        number, kind = head.whole(slice(2), "a material's id or kind")[0]
        if kind not in _CONSTANTS_BY_KIND:
            raise head.error(0, f"material {number}: the kind must be 0, 1 or 2, not {kind}")
        values = records.take(1, _CONSTANTS_BY_KIND[kind] + 1, f"the constants and density of material {number}")
        heads.append(head)
        materials.append(_material(values, f"material_{number}", kind))
    table = Rows(records.source, np.vstack([head.values for head in heads]), np.hstack([head.lines for head in heads]))
    return table.ids("material"), tuple(materials)


def _material(rows: Rows, name: str, kind: int) -> Material:
    *constants, density = rows.values[0].tolist()
    if kind == 1:
        return orthotropic_material(rows.place(0), name, constants, density)
    try:
        if kind == 0:
            return Material.isotropic(name, E=constants[0], nu=constants[1], density=density)
        stiffness = np.empty((6, 6))
        i, j = _COMPONENTS[np.array(np.triu_indices(6))]
        stiffness[i, j] = stiffness[j, i] = constants
        return Material(name, stiffness, density)
    except InputError as error:
        return impossible_material(rows.place(0), name, error, density)


def _mean_angle(nodal: Floats, elements: Ints) -> tuple[Floats, float]:
    """Each element's mean of the angles at its nodes, and the widest spread within any element."""
    counted = (elements >= 0) & (nodal[:, 1:2] != _SAME_EVERYWHERE)
    turns = np.where(counted, (nodal % 360 - nodal[:, :1] % 360 + 180) % 360 - 180, 0.0)
    return nodal[:, 0] + turns.sum(axis=1) / counted.sum(axis=1).clip(min=1), float(np.ptp(turns, axis=1).max())


def write_vabs(path: str | Path, mesh: SectionMesh) -> None:
    """Write format 1. Nodes and elements are numbered from 1 in the mesh's order, and wound counter-clockwise."""
    mesh = mesh.without_unused_nodes()
    layers, layer = np.unique(
        np.column_stack([mesh.region, mesh.material, mesh.fibre_angle]), axis=0, return_inverse=True
    )
    layer_rows = format_rows(layers[:, 1].astype(int) + 1, layers[:, 2])
    lines = [
        f"1 {len(layers)}  ! format, layers",
        "1 0 0  ! Timoshenko, damping, thermal",
        "0 0 0 0  ! curve, oblique, trapeze, Vlasov",
        f"{len(mesh.nodes)} {len(mesh.elements)} {len(mesh.materials)}  ! nodes, elements, materials",
        "",
        *format_rows(mesh.nodes),
        "",
        *format_rows(mesh.counter_clockwise_elements() + 1),
        "",
        *format_rows(layer + 1, mesh.plane_angle % 360),
        "",
        *(f"{row}  ! {mesh.regions[int(region)]!a}" for row, region in zip(layer_rows, layers[:, 0], strict=True)),
    ]
    for number, material in enumerate(mesh.materials, start=1):
        constants = orthotropic_constants(material)
        if constants is None:
            stiffness = material.stiffness[np.ix_(_COMPONENTS, _COMPONENTS)]
            rows = [" ".join(map(repr, stiffness[i, i:].tolist())) for i in range(6)]
        else:
            rows = format_rows(constants.reshape(3, 3), first_id=None)
        kind = 2 if constants is None else 1
        lines += ["", f"{number} {kind}  ! {material.name!a}", *rows, repr(float(material.density))]
    write_texts({Path(path): "\n".join(lines) + "\n"})
