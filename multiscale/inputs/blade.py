"""The `blade` and `mesh` keys of a study file that names a windIO file."""

from __future__ import annotations

from pathlib import Path

from multiscale.blade.bands import Placement
from multiscale.blade.meshing.blade import mesh_blade
from multiscale.blade.meshing.options import DEFAULT_OPTIONS, MeshOptions
from multiscale.blade.model import Blade
from multiscale.formats.windio.blade import read_windio, windio_path
from multiscale.inputs.schema import Length, Spec


class MeshSpec(Spec):
    """How a windIO blade is meshed."""

    density: float = DEFAULT_OPTIONS.density
    bondline: Length = DEFAULT_OPTIONS.bondline
    placement: Placement = DEFAULT_OPTIONS.placement


def windio_blade(name: str, folder: Path, stations: int | list[float], mesh: MeshSpec) -> Blade:
    return mesh_blade(read_windio(windio_path(name, folder)), stations, MeshOptions(**dict(mesh)))
