"""Fibre and plane angles from material axes that a file gives as vectors."""

from __future__ import annotations

import warnings
from dataclasses import replace

import numpy as np

from multiscale.arrays import Bools, Floats
from multiscale.errors import InputWarning
from multiscale.formats.meshes.file_materials import ImpossibleMaterial
from multiscale.section.flaws.folds import find_folds
from multiscale.section.mesh import SectionMesh
from multiscale.section.orientation import is_isotropic, material_axes, strain_to_axes

_SKEW = 0.02  # how far rounded axes may be from unit length and from right angles
_STEEP = 45.0  # degrees; a ply normal further out of the section's plane is not that of a tapering wall
_TOLERABLE = 0.02


def with_frames(mesh: SectionMesh, frames: Floats, ply_angle: Floats) -> SectionMesh:
    """`frames` (m, 3, 3) has the material axes 1, 2 and 3 as rows. The fibre then turns about axis 3 by `ply_angle`.

    The two angles hold any frame whose axis 3 lies in the section's plane. The frames of a tapering blade lean a little
    out of it, and are set upright.
    """
    directed = ~np.array([is_isotropic(material) for material in mesh.materials])[mesh.material]
    skew = np.abs(frames.clip(-9, 9) @ np.swapaxes(frames.clip(-9, 9), 1, 2) - np.eye(3)).max(axis=(1, 2)) > _SKEW
    mesh.refuse(skew & directed, "its material axes are not three unit vectors at right angles")
    left, _, right = np.linalg.svd(np.where(skew[:, None, None], np.eye(3)[[2, 0, 1]], frames))
    first, second, normal = np.moveaxis(left @ right, 1, 0)
    turn = np.radians(ply_angle)[:, None]
    fibre = np.cos(turn) * first + np.sin(turn) * second
    frames = np.stack([fibre, np.cross(normal, fibre), normal], axis=1)

    plane = np.arctan2(-normal[:, 0], normal[:, 1])
    wall = np.column_stack([np.cos(plane), np.sin(plane), 0 * plane])
    angle = np.arctan2(np.einsum("ec,ec->e", fibre, wall), np.einsum("ec,ec->e", fibre, np.cross(wall, normal)))
    lean = np.degrees(np.arcsin(np.abs(normal[:, 2]).clip(max=1))) * directed
    steep = lean > _STEEP
    mesh = replace(mesh, fibre_angle=np.degrees(angle) * ~steep, plane_angle=np.degrees(plane) * ~steep)
    if (lean := lean * ~steep).max() > 0.01:
        mesh = _told_of_lean(mesh, frames, lean)
    return _with_turned_materials(mesh, frames, steep) if steep.any() else mesh


def _axial_modulus(mesh: SectionMesh, frames: Floats) -> Floats:
    rotation = strain_to_axes(frames)
    return 1 / np.linalg.inv(np.swapaxes(rotation, 1, 2) @ mesh.element_stiffness @ rotation)[:, 2, 2]


def _told_of_lean(mesh: SectionMesh, frames: Floats, lean: Floats) -> SectionMesh:
    upright, area = _axial_modulus(mesh, material_axes(mesh.fibre_angle, mesh.plane_angle)), find_folds(mesh).area
    change = area @ upright / (area @ np.where(lean > 0, _axial_modulus(mesh, frames), upright) or 1.0) - 1
    percent = np.format_float_positional(100 * float(change), precision=2, fractional=False, trim="-", sign=True)
    text = (
        f"{mesh.source}: the plies lean by up to {lean.max():.2g} degrees against the beam's axis, as in a tapering "
        f"blade. They are set parallel to it, which changes the mean axial modulus by {percent} %."
    )
    if abs(change) > _TOLERABLE:
        warnings.warn(text, InputWarning, stacklevel=3)
    return replace(mesh, notes=(*mesh.notes, text))


def _with_turned_materials(mesh: SectionMesh, frames: Floats, steep: Bools) -> SectionMesh:
    """Where the angles cannot hold a frame, a copy of the material is turned instead."""
    keys = np.column_stack([mesh.material[steep], frames[steep].reshape(-1, 9).round(6) + 0.0])
    _, first, variant = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    rotations = strain_to_axes(frames[steep][first] @ material_axes(np.zeros(1), np.zeros(1))[0].T)
    originals = [mesh.materials[index] for index in mesh.material[steep][first]]
    turned = [
        replace(original, name=f"{original.name}_turned_{number}", stiffness=turn.T @ original.stiffness @ turn)
        for number, (original, turn) in enumerate(zip(originals, rotations, strict=True), start=1)
    ]
    # Poisson's ratios could be repaired only in the axes that they were given in.
    turned = [replace(copy, constants=()) if isinstance(copy, ImpossibleMaterial) else copy for copy in turned]
    material = mesh.material.copy()
    material[steep] = len(mesh.materials) + variant.ravel()
    used, material = np.unique(material, return_inverse=True)
    materials = tuple((*mesh.materials, *turned)[index] for index in used)
    note = (
        f"{mesh.source}: axis 3 of {steep.sum()} elements points along the beam, so they have turned copies of their "
        f"materials, such as {turned[0].name}. Their stresses 11, 22 and 33 are along z, x and y."
    )
    return replace(mesh, materials=materials, material=material, notes=(*mesh.notes, note))
