"""Apply a materials file to a mesh."""

from __future__ import annotations

import warnings
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from multiscale.arrays import Bools, Floats
from multiscale.errors import InputError, InputWarning, quoted, suggestion
from multiscale.formats.meshes.cells import Cells
from multiscale.formats.reading.units import to_si
from multiscale.inputs.materials import Along, FromField, MaterialsFile, RegionSpec
from multiscale.inputs.ply import FabricSpec
from multiscale.laminate.materials import Material
from multiscale.section.boundary import nearest_direction, wall_direction
from multiscale.section.mesh import SectionMesh
from multiscale.section.orientation import is_isotropic

DEFAULT_REGION = "default"
_REGION_FIELDS = ("gmsh:physical", "region", "material", "medit:ref", "nastran:ref")
_WIDEST_SECTION = 20.0  # m; a wider one was probably drawn in mm


def _find(name: str, known: Collection[str]) -> str | None:
    """The known name that `name` stands for: itself, the same in other letter case, or a VABS or BECAS id."""
    alike = [other for other in known if other.casefold() in (name.casefold(), f"layer_{name}", f"material_{name}")]
    return name if name in known else alike[0] if len(alike) == 1 else None


def _choices(name: str, known: Collection[str]) -> str:
    return suggestion(name, known) or f"; it has {', '.join(list(known)[:20]) or 'none'}"


@dataclass(frozen=True, eq=False)
class _Assignment:
    """`own` is the mesh as a file with materials gives it."""

    spec: MaterialsFile
    path: Path
    cells: Cells
    own: SectionMesh | None

    def error(self, place: str, cause: str) -> InputError:
        return InputError(f"{self.path}: {place}: {cause}")

    def materials(self) -> tuple[dict[str, Material], dict[str, FabricSpec]]:
        own = {material.name: material for material in self.own.materials} if self.own else {}
        materials, fabrics = dict(own), {}
        used = {_find(region.material or "", self.spec.materials) for region in self.spec.regions.values()}
        for key, entry in self.spec.materials.items():
            name = _find(key, own) or key
            if own and name not in own and key not in used:
                raise self.error(f"materials.{key}", f"no region uses it, nor is it in the mesh{_choices(key, own)}")
            try:
                materials[name] = entry.build(name, self.path.parent, own.get(name))
            except InputError as error:
                raise self.error(f"materials.{key}", str(error)) from None
            if entry.fabric:
                fabrics[name] = entry.fabric
        return materials, fabrics

    def field(self, name: str, place: str) -> Floats:
        if name not in self.cells.fields:
            raise self.error(place, f"the mesh has no cell field {quoted(name)}{_choices(name, self.cells.fields)}")
        return self.cells.fields[name]

    def sets(self) -> dict[str, Bools]:
        """The mesh's named sets, and one for each value of its region field that the materials file may mean."""
        fields = self.cells.fields
        whole = [name for name, values in fields.items() if (values == np.round(values)).all()]
        usual = [name for name in _REGION_FIELDS if name in fields] or (whole if len(whole) == 1 else [])
        name = self.spec.region_field or next(iter(usual), None)
        if name is None or (self.own and not self.spec.region_field):
            return self.cells.sets
        values = self.field(name, "region_field")
        labels = {f"{value:.0f}": value for value in np.unique(values) if value == np.round(value)}
        shown = [*list(labels)[:20], *(key for key in self.spec.regions if key in labels)]
        return self.cells.sets | {label: values == labels[label] for label in shown if label not in self.cells.sets}

    def regions(self) -> dict[str, tuple[Bools, RegionSpec]]:
        """Sets of elements that together hold each element once."""
        sets, ids = self.sets(), self.cells.element_ids
        regions: dict[str, tuple[Bools, RegionSpec]] = {}
        left = np.ones(len(ids), bool)
        for key, entry in self.spec.regions.items():
            if (name := _find(key, sets)) is None:
                if key == DEFAULT_REGION:
                    continue
                raise self.error(f"regions.{key}", f"the mesh has no such region{_choices(key, sets)}")
            if (twice := sets[name] & ~left).any():
                other = next(other for other, (members, _) in regions.items() if members[twice.argmax()])
                raise self.error(f"regions.{key}", f"element {ids[twice][0]} is also in region {other}")
            regions[name], left = (sets[name], entry), left & ~sets[name]
        default = self.spec.regions.get(DEFAULT_REGION)
        if self.own:
            return {name: regions.get(name, (members, default or RegionSpec())) for name, members in sets.items()}
        if left.any():
            if default is None or DEFAULT_REGION in regions:
                homes = ", ".join(name for name, members in sets.items() if members[left.argmax()])
                raise self.error(
                    "regions",
                    f"element {ids[left][0]} of {self.cells.source} has no material ({left.sum()} elements have none); "
                    + (f"list its region ({homes}) or " if homes else "list ")
                    + f"'{DEFAULT_REGION}'",
                )
            regions[DEFAULT_REGION] = (left, default)
        return regions

    def angle(self, mesh: SectionMesh, name: str, members: Bools, entry: RegionSpec, key: str) -> Floats | float:
        rule, place = getattr(entry, key), f"regions.{name}.{key}"
        if rule is None and key in self.cells.fields:
            rule = FromField(field=key)
        if isinstance(rule, FromField):
            return self.field(rule.field, place)[members]
        if isinstance(rule, Along):
            line = np.array(rule.along)
            if not np.square(np.diff(line, axis=0)).sum(axis=1).all():
                raise self.error(place, "two neighbouring points are the same")
            return nearest_direction(mesh.centroids[members], line[:-1], line[1:])
        if rule == "wall":
            return wall_direction(mesh, members, f"{self.path}: {place}", "a number or {along: ..}")
        if rule is None and key == "plane_angle" and not is_isotropic(mesh.materials[mesh.material[members][0]]):
            raise self.error(place, "is needed for an anisotropic material: a number, wall, {field: ..} or {along: ..}")
        return rule or 0.0

    def scale(self, mesh: SectionMesh) -> float:
        if self.spec.length_unit is None:
            if not self.own and (width := np.ptp(mesh.nodes, axis=0).max()) > _WIDEST_SECTION:
                cause = f"is not given, so {mesh.source} is {width:.4g} m wide; if it was drawn in mm, say so"
                warnings.warn(str(self.error("length_unit", cause)), InputWarning, stacklevel=2)
            return 1.0
        if self.own and self.spec.length_unit != "m":
            own = [material.name for material in self.own.materials]
            given = {_find(key, own) for key, m in self.spec.materials.items() if m.constants and m.density is not None}
            for name in (mesh.materials[index].name for index in np.unique(mesh.material)):
                if name in own and name not in given:
                    raise self.error("length_unit", f"scales only the nodes; give {name} its constants and density too")
        return to_si(self.spec.length_unit, "m")

    def build(self) -> tuple[SectionMesh, dict[str, FabricSpec]]:
        (materials, fabrics), regions, cells = self.materials(), self.regions(), self.cells
        region, material = np.zeros((2, len(cells.elements)), int)
        for index, (name, (members, entry)) in enumerate(regions.items()):
            region[members] = index
            if self.own and entry.material is None:
                material[members] = self.own.material[members]
            elif entry.material is None:
                raise self.error(f"regions.{name}.material", "is missing")
            elif found := _find(entry.material, materials):
                material[members] = list(materials).index(found)
            else:
                cause = f"the file has no material {quoted(entry.material)}{_choices(entry.material, materials)}"
                raise self.error(f"regions.{name}.material", cause)
        used, material = np.unique(material, return_inverse=True)
        kept = tuple(list(materials.values())[index] for index in used)
        angles = {key: np.zeros(len(region)) for key in ("fibre_angle", "plane_angle")}
        mesh = SectionMesh(
            cells.nodes, cells.elements, kept, material, angles["fibre_angle"], angles["plane_angle"],
            tuple(regions), region, cells.notes, cells.source, cells.node_ids, cells.element_ids,
        )  # fmt: skip
        for name, (members, entry) in regions.items():
            for key, values in angles.items():
                values[members] = self.angle(mesh, name, members, entry, key)
        nodes = mesh.nodes * self.scale(mesh)
        mesh = replace(mesh, nodes=nodes, fibre_angle=angles["fibre_angle"], plane_angle=angles["plane_angle"])
        return mesh, {entry.name: fabrics[entry.name] for entry in kept if entry.name in fabrics}


def _starts_afresh(spec: MaterialsFile) -> bool:
    """Whether the file gives numbered regions materials of its own, as for a VTU file that holds none."""
    numbered = all(key.isdigit() or key == DEFAULT_REGION for key in spec.regions)
    defined = all(_find(region.material or "", spec.materials) for region in spec.regions.values())
    return spec.region_field is not None or (bool(spec.regions) and numbered and defined)


def typed_materials(mesh: SectionMesh, spec: MaterialsFile) -> set[str]:
    """The mesh's materials that have their constants and their density from the materials file."""
    names = [material.name for material in mesh.materials]
    whole = (key for key, entry in spec.materials.items() if entry.density and (entry.constants or entry.fabric))
    return {_find(key, names) or key for key in whole}


def apply_materials(
    mesh: SectionMesh | Cells, spec: MaterialsFile, path: Path
) -> tuple[SectionMesh, dict[str, FabricSpec]]:
    """The finished mesh, and the fabric of each material that has one. `path` is that of the materials file."""
    fields = {}
    if isinstance(mesh, Cells):
        if mesh.own is None or _starts_afresh(spec):
            return _Assignment(spec, path, mesh, None).build()
        fields = mesh.fields
        mesh = mesh.own
    sets = {name: mesh.region == index for index, name in enumerate(mesh.regions)}
    fields = fields | {"fibre_angle": mesh.fibre_angle, "plane_angle": mesh.plane_angle}
    cells = Cells(
        mesh.source, mesh.nodes, mesh.elements, mesh.node_labels, mesh.element_labels, sets, fields, mesh.notes
    )
    return _Assignment(spec, path, cells, mesh).build()
