"""Which of a blade's materials crack, and as what plies."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from multiscale.blade.model import Blade
from multiscale.damage.bundled import bundled_ply
from multiscale.damage.fabric import Fabric
from multiscale.errors import InputError, suggestion
from multiscale.laminate.materials import IN_PLANE, Material

DEFAULT_LAYUPS = {"biax": "[45/-45]s", "triax": "[0_2/45/-45]s"}
SIGNS = {"biax": re.compile(r"bi ?ax|double ?bias|\bdb\b"), "triax": re.compile(r"tri ?ax|\btri\b")}
DEFAULT_PLY = "glass-epoxy"
OTHER_FIBRES = re.compile("carbon|cfrp|graphite|aramid|kevlar|basalt|flax|hybrid")
NOTABLE_MISMATCH = 1.3


def choose_fabrics(blade: Blade, fabrics: Mapping[str, Fabric] | None) -> tuple[dict[str, Fabric], list[str]]:
    """The fabric of each material that cracks, and notes on the choice. None asks for the defaults."""
    materials = {
        mesh.materials[used].name: mesh.materials[used] for mesh in blade.sections for used in np.unique(mesh.material)
    }
    notes = []
    if fabrics is None:
        kinds = {name: kind for name in materials if (kind := _glass_kind(name))}
        fabrics = {name: Fabric(DEFAULT_LAYUPS[kind], bundled_ply(DEFAULT_PLY)) for name, kind in kinds.items()}
        notes += [
            f"No fabrics were given: by its name, {name} is taken to be {fabric.layup} of {DEFAULT_PLY}."
            for name, fabric in fabrics.items()
        ]
    if not fabrics:
        raise InputError(
            f"fabrics: nothing in this blade can crack. Give a layup and a ply for some of its materials: "
            f"{', '.join(materials)}"
        )
    for name, fabric in fabrics.items():
        if name not in materials:
            hint = suggestion(name, materials) or f"; the blade has {', '.join(materials)}"
            raise InputError(f"fabrics.{name}: no layer of the blade is of this material{hint}")
        notes += _mismatch(materials[name], fabric)
    if intact := [name for name in materials if name not in fabrics]:
        notes.append(f"These materials have no fabric, so they neither crack nor fail: {', '.join(intact)}.")
    return dict(fabrics), notes


def _glass_kind(name: str) -> str | None:
    words = re.sub("(?<=[a-z])(?=[A-Z])|[^A-Za-z]+", " ", name).lower()
    return next((kind for kind, sign in SIGNS.items() if sign.search(words) and not OTHER_FIBRES.search(words)), None)


def _mismatch(material: Material, fabric: Fabric) -> list[str]:
    """A note where the fabric is a poor likeness of the material that it stands for."""
    given, stacked = (
        1 / material.compliance.diagonal()[list(IN_PLANE)],
        1 / np.linalg.inv(fabric.laminate.stiffness).diagonal(),
    )
    apart = [
        f"{name} {ours / 1e9:.3g} against {theirs / 1e9:.3g} GPa"
        for name, ours, theirs in zip(("Ex", "Ey", "Gxy"), stacked, given, strict=True)
        if not 1 / NOTABLE_MISMATCH < ours / theirs < NOTABLE_MISMATCH
    ]
    text = (
        f"The fabric of {material.name} differs from the blade's constants for it, which are kept: {', '.join(apart)}."
    )
    return [text] if apart else []
