"""What the user is told of the flaws in a mesh that is solved as it is."""

from __future__ import annotations

import warnings

import numpy as np

from multiscale.arrays import Ints
from multiscale.errors import InputWarning
from multiscale.section.flaws.folds import Folds
from multiscale.section.flaws.joints import Joints
from multiscale.section.mesh import SectionMesh

FOLDS_FOUND = "folded elements"  # a mesh with these words in a note has been warned of already
_LISTED = 8


def _listed(labels: Ints) -> str:
    return ", ".join(map(str, labels[:_LISTED])) + (", ..." if len(labels) > _LISTED else "")


def warn_of_folds(mesh: SectionMesh, folds: Folds) -> tuple[str, ...]:
    """Returns the warning, for the mesh's notes."""
    if not folds.folded.any() or any(FOLDS_FOUND in note for note in mesh.notes):
        return ()
    text = (
        f"{mesh.source}: has {FOLDS_FOUND}, {folds.folded.sum()} of {len(folds.area)} with "
        f"{100 * folds.area[folds.folded].sum() / folds.area.sum():.2g} % of the area: "
        f"{_listed(mesh.element_labels[folds.folded])}. They carry load, but their stresses mean nothing: they are "
        "left out of peak values and take no fatigue damage. Mend the mesh if they lie where the stress is highest."
    )
    warnings.warn(text, InputWarning, stacklevel=3)
    return (text,)


def branch_notes(mesh: SectionMesh, joints: Joints) -> tuple[str, ...]:
    edges = np.unique(np.sort(mesh.node_labels[joints.ends[joints.branching]], axis=1), axis=0)
    if not len(edges):
        return ()
    return (
        f"{mesh.source}: edges shared by three or more elements, as where a web's foot joins the shell: {len(edges)}, "
        f"the first from node {edges[0, 0]} to {edges[0, 1]}. All are bonded there, and what overlaps counts twice.",
    )
