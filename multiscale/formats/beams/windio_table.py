"""The 6x6 table of a windIO 2 blade."""

from __future__ import annotations

import yaml

from multiscale.beam.damping import strain_rate_damping
from multiscale.blade.model import BladeProperties
from multiscale.formats.beams.exported import Exported, title
from multiscale.section.properties import mass_centre


def windio_table(properties: BladeProperties) -> Exported:
    beam = properties.beam
    damping = strain_rate_damping(beam)
    cm_x, cm_y = mass_centre(beam.mass).T
    # As in windIO's own reference blades, x points to the suction side: K44 and i_edge are edgewise.
    inertia = {"mass": beam.mass[:, 0, 0], "cm_x": cm_x, "cm_y": cm_y, "i_edge": beam.mass[:, 3, 3]}
    inertia |= {"i_flap": beam.mass[:, 4, 4], "i_plr": beam.mass[:, 5, 5], "i_cp": -beam.mass[:, 3, 4]}
    stiffness = {f"K{i + 1}{j + 1}": beam.stiffness[:, i, j] for i in range(6) for j in range(i, 6)}
    tables = {
        "stiffness_matrix": {"grid": beam.span} | stiffness,
        "inertia_matrix": {"grid": beam.span} | inertia,
        "structural_damping": {"mu": damping.factors},
    }
    lists = {name: {key: (values + 0.0).tolist() for key, values in table.items()} for name, table in tables.items()}
    notes = (
        "The file holds the table alone; it replaces elastic_properties in the blade's windIO 2 file, whose reference "
        "axis and twist it refers to.",
        damping.note(),
    )
    document = {"components": {"blade": {"structure": {"elastic_properties": lists}}}}
    comments = "".join(f"# {line}\n" for line in (title(properties.name), *notes))
    return Exported(comments + yaml.safe_dump(document, default_flow_style=None, sort_keys=False, width=116), notes)
