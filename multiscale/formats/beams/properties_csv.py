"""A blade's beam properties as a table with one row a station, in SI units and degrees."""

from __future__ import annotations

import numpy as np

from multiscale.blade.model import BladeProperties
from multiscale.formats.beams.exported import Exported, principal_angle


def properties_csv(properties: BladeProperties) -> Exported:
    beam = properties.beam
    axis, span, stiffness = beam.axis, beam.span, beam.stiffness
    columns = {"span": span, "arc_length": axis.arc_length(span)}
    columns |= dict(zip("xyz", axis.position(span).T, strict=True))
    along = properties.along_span()
    columns |= {name: along[name] for name in ("twist", "chord", "mass_per_length", "EA", "EI_flap", "EI_edge", "GJ")}
    columns["principal_angle"] = principal_angle(stiffness)
    points = {"half_chord": properties.half_chord} | {name: along[name] for name in along if name.endswith("_centre")}
    for name, point in points.items():
        columns[f"{name}_x"], columns[f"{name}_y"] = point.T
    for letter, matrix in (("K", stiffness), ("M", beam.mass)):
        columns |= {f"{letter}{i + 1}{j + 1}": matrix[:, i, j] for i in range(6) for j in range(i, 6)}
    rows = (np.column_stack(list(columns.values())) + 0.0).tolist()
    return Exported("\n".join([",".join(columns), *(",".join(map(repr, row)) for row in rows)]) + "\n")
