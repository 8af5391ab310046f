"""The mesh of one section."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from multiscale.blade.layup import Finding, SectionLayup
from multiscale.blade.meshing.cells import grid_cells, quadratic_mesh
from multiscale.blade.meshing.checks import mesh_faults
from multiscale.blade.meshing.options import MeshOptions
from multiscale.blade.meshing.shell import build_shell
from multiscale.blade.meshing.stack import closed_shell
from multiscale.blade.meshing.webs import add_webs
from multiscale.errors import InputError
from multiscale.laminate.materials import Material
from multiscale.section.mesh import SectionMesh

# Assumed, for a blade that lists no structural adhesive: round figures for an epoxy paste.
ASSUMED_ADHESIVE = Material.isotropic("assumed_adhesive", E=3.0e9, nu=0.35, density=1150.0)


class MeshedLayup(NamedTuple):
    """`findings` say what had to be clipped or assumed; `removed` is the area (m^2) that this cost each layer."""

    mesh: SectionMesh
    findings: list[Finding]
    removed: dict[str, float]


def mesh_layup(layup: SectionLayup, options: MeshOptions, mirrored: bool = True) -> MeshedLayup:
    """The mesh of a section, whose notes put the findings in words.

    Fibres at a positive angle lean towards the leading edge on both sides if `mirrored`, and else along the rising arc.
    """
    adhesive = layup.adhesive or ASSUMED_ADHESIVE
    layers, closures = closed_shell(layup.layers, adhesive)
    # Ribs square to the contour give the truer shape; ribs aimed at the spine cannot cross even in a near-solid one.
    for squareness in (1.0, 0.0):
        shell, clipped, removed = build_shell(replace(layup, layers=tuple(layers)), adhesive, options, squareness)
        shell, webs, moved = add_webs(shell, layup.webs, layup.contour, options.density)
        handedness = np.where(np.arange(len(shell.points) - 1) < shell.nose, 1.0, -1.0 if mirrored else 1.0)
        findings = list(dict.fromkeys([*layup.findings, *closures, *clipped, *moved]))
        cells = [grid_cells(shell.points, shell.layers, handedness), *webs]
        mesh = quadratic_mesh(cells, [str(finding) for finding in findings])
        if not (faults := mesh_faults(mesh)):
            return MeshedLayup(mesh, findings, removed)
    raise InputError(
        f"the mesh would have {' and '.join(faults)}; does the airfoil fold back along its chord, or cross itself?"
    )
