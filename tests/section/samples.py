"""Materials and meshes that the section tests share."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from multiscale.laminate.materials import Material
from multiscale.section.solver import solve_section
from validation.section.meshes import join, patch, ring
from validation.section.vabs import matrix_error

EXAMPLES = Path(__file__).parents[2] / "examples"
STEEL = Material.isotropic("steel", E=200e9, nu=0.25, density=7800)
GLASS = Material.orthotropic(
    "glass", E1=40e9, E2=10e9, E3=9e9, G12=4e9, G13=4.5e9, G23=3e9, nu12=0.3, nu13=0.27, nu23=0.4, density=1900
)


def lopsided(kind="Q8", other=None):
    """A tube of two materials off the origin, with every coupling present."""
    mesh = join(
        patch(ring(0.8, 1, 360, 250), 4, 2, kind, GLASS, 25.0),
        patch(ring(0.8, 1, 250, 100), 5, 2, other or kind, GLASS, -60.0),
        patch(ring(0.8, 1, 100, 0), 4, 2, kind, STEEL),
    )
    return replace(mesh, nodes=mesh.nodes * [1.0, 0.6] + [0.3, -0.2])


def shuffled(mesh, seed=0):
    """The same section with its nodes and elements in another order, and half of the elements wound the other way."""
    random = np.random.default_rng(seed)
    nodes, order = random.permutation(len(mesh.nodes)), random.permutation(len(mesh.elements))
    mirrored = replace(mesh, nodes=mesh.nodes * [-1, 1]).counter_clockwise_elements()
    elements = np.where(order[:, None] % 2, mesh.counter_clockwise_elements(), mirrored)
    elements = np.where(elements >= 0, np.argsort(nodes)[elements], -1)
    fields = {name: getattr(mesh, name)[order] for name in ("material", "region", "fibre_angle", "plane_angle")}
    return replace(mesh, nodes=mesh.nodes[nodes], elements=elements[order], **fields), order


def assert_same_section(one, other, tolerance=1e-9):
    one, other = solve_section(one).properties, solve_section(other).properties
    assert matrix_error(one.stiffness, other.stiffness) < tolerance
    assert matrix_error(one.mass, other.mass) < tolerance
