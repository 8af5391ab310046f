"""The shell as a ring of ribs, with a point on each rib for each face of each layer."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from multiscale.arrays import Bools, Floats
from multiscale.blade.contour import cross, lengths
from multiscale.blade.layup import MAJOR_LOSS, Finding, Layer, SectionLayup
from multiscale.blade.meshing.options import MeshOptions
from multiscale.blade.meshing.ribs import place_ribs
from multiscale.blade.meshing.spine import Spine
from multiscale.blade.meshing.stack import BONDLINE, RAMP_RUN, SHORTEST_RAMP, Stack
from multiscale.laminate.materials import Material

# A gap or a remnant thinner than this fraction of the wall is not worth an element.
_SLIVER = 0.04
# At density 1, a layer is split through its thickness into elements of about this fraction of the perimeter.
_DEEPEST_ELEMENT = 0.008


@dataclass(frozen=True, eq=False)
class Shell:
    """`points` is (ribs, courses + 1, 2), from the outer face inward; the last rib repeats the first.

    A course is one row of elements of `layers[course]`, and has no thickness where that layer is absent. `nose` indexes
    the rib at the leading edge. `joined` ribs end on the opposite shell; `pinned` ones hold the shape.
    """

    points: Floats
    layers: tuple[Layer, ...]
    nose: int
    joined: Bools
    pinned: Bools


def build_shell(
    layup: SectionLayup, adhesive: Material, options: MeshOptions, squareness: float
) -> tuple[Shell, list[Finding], dict[str, float]]:
    """The shell, what was done to it, and the area (m^2) that each layer loses to collisions and curvature.

    Ribs lean from the spine towards the normal by at most `squareness`, 0 to 1.
    """
    contour = layup.contour
    stack, spine = Stack.of(layup.layers, contour.perimeter), Spine.of(contour)
    positions, pinned = place_ribs(spine, stack, options, np.array(layup.adhesive_arcs or ()))
    nose = len(positions) - 1
    pair = np.concatenate([np.arange(nose + 1), np.arange(nose - 1, 0, -1)])
    opposite = -np.arange(2 * nose)
    pair_arcs = spine.arcs(positions)
    arcs = np.concatenate([pair_arcs[:, 0], pair_arcs[-2:0:-1, 1]])
    outer = contour.at(arcs)
    edges = np.roll(outer, -1, axis=0) - outer
    run = lengths(edges)
    normal = np.column_stack([edges[:, 1], -edges[:, 0]]) / run[:, None]
    normal_sum = normal + np.roll(normal, 1, axis=0)
    wanted = _draped(stack, arcs, run)
    total = wanted.sum(axis=1)

    reach = total / np.maximum(np.abs(normal_sum[:, 0]) / 2, 0.15)
    share = (reach / np.maximum(reach + reach[opposite], 1e-300))[: nose + 1]
    meeting = spine.meeting_points(positions, np.stack([outer, outer[opposite]], axis=1)[: nose + 1], share)[pair]
    distance = lengths(meeting - outer)
    room = np.maximum(np.sum((meeting - outer) * normal_sum, axis=1) / 2, 0.15 * distance)
    gap = np.maximum(room - total, 0) * distance / np.maximum(room, 1e-300)
    gap = gap + gap[opposite]
    joined = gap <= _SLIVER * (total + total[opposite])
    glued = (gap <= options.bondline) & ~joined
    if layup.adhesive_arcs:
        low, high = spine.position(np.array(sorted(layup.adhesive_arcs))) + np.array([-0.5, 0.5]) * SHORTEST_RAMP
        glued |= ((positions >= low) & (positions <= high))[pair] & ~joined
    # A stack that stops far short of a joint leaves the rest to its neighbour across.
    thickness = _fitted(wanted, room, stack.core, joined & (total * (1 + 3 * _SLIVER) >= room))
    fill = room - thickness.sum(axis=1)
    fill[~glued | (fill < 1e-9 * room)] = 0
    thickness, layers = np.column_stack([thickness, fill]), (*stack.layers, Layer(BONDLINE, adhesive, 1.0))
    for centre in spine.centres:
        fan = np.all(meeting == centre, axis=1) & (room > 0)
        thickness[fan] *= _closed_or_open(thickness[fan].sum(axis=1) / room[fan])[:, None]
    joined = thickness.sum(axis=1) >= room * (1 - 1e-9)
    splits = np.ceil(thickness.max(axis=0) * options.density / (_DEEPEST_ELEMENT * contour.perimeter))
    splits = np.minimum(splits, np.ceil(2 * options.density)).astype(int)
    courses = np.repeat(thickness / np.maximum(splits, 1), splits, axis=1)
    depth = np.column_stack([np.zeros(len(arcs)), np.cumsum(courses, axis=1)])

    mitre = 2 * normal_sum / np.maximum(lengths(normal_sum) ** 2, 1e-3)[:, None]
    points = _rib_points(outer, depth, mitre, meeting, room, squareness)
    closing = np.append(np.arange(len(arcs)), 0)
    in_courses = tuple(layer for layer, count in zip(layers, splits, strict=True) for _ in range(count))
    shell = Shell(points[closing], in_courses, nose, (joined & joined[opposite])[closing], pinned[pair][closing])

    width = run + np.roll(run, 1)
    lost = float(np.maximum(total - room, 0) @ width / (total @ width))
    findings = [Finding(f"The cavity is filled with {adhesive.name!r} along the bondline")] if fill.any() else []
    if lost > 1e-4:
        text = "The two shells collide and are cut back, cores first, which removes shell area"
        findings.append(Finding(text, lost, major=lost > MAJOR_LOSS))
    return shell, findings, _removed(stack, wanted, thickness[:, :-1], normal, width / 2)


def _removed(stack: Stack, wanted: Floats, fitted: Floats, normal: Floats, width: Floats) -> dict[str, float]:
    """By layer name: the area cut back for lack of room, and that by which a layer inside a bend is shorter."""
    before = np.roll(normal, 1, axis=0)
    turn = np.arctan2(cross(before, normal), np.sum(before * normal, axis=1))
    shortening = 2 * np.tan(np.clip(-turn, -2.0, 2.0) / 2)
    areas = width @ np.maximum(wanted - fitted, 0) + shortening @ (fitted * (np.cumsum(fitted, axis=1) - fitted / 2))
    removed: dict[str, float] = {}
    for layer, area in zip(stack.layers, areas.tolist(), strict=True):
        removed[layer.name] = removed.get(layer.name, 0.0) + area
    return removed


def _draped(stack: Stack, arcs: Floats, run: Floats) -> Floats:
    """(ribs, layers): the depth that each layer takes, given room."""
    ring = np.concatenate([arcs - 1, arcs, arcs + 1])
    ramps = ring[np.abs(stack.ramps[..., None] - ring).argmin(axis=-1)]
    collapsed = ramps[:, 0] == ramps[:, 1]
    ramps[collapsed] = stack.ramps[collapsed]
    cover = stack.cover(arcs, ramps)
    step = np.diff(arcs, append=1.0)
    covered = (step + np.roll(step, 1)) / 2 @ cover
    # The ramps have moved to the nearest ribs; a slight change of thickness gives each layer its area back.
    nominal = np.array([layer.end - layer.start for layer in stack.layers])
    thickness = cover * stack.thickness * np.minimum(nominal / np.maximum(covered, 1e-12), 1.5)
    floor = np.zeros(len(arcs))
    for layer in range(thickness.shape[1]):
        # A layer that runs over a ramp keeps its thickness square to the ramp, so that its shear flow sees no neck.
        whole = (cover[:, layer] > 0.99) & (np.roll(cover[:, layer], -1) > 0.99)
        stretch = np.hypot(1, whole * np.minimum(np.abs(np.roll(floor, -1) - floor) / run, 1.5 / RAMP_RUN)) - 1
        # One that is thicker than the step has a straight path through it, and needs no more area.
        thinness = 1 - stack.layers[layer].thickness / max(float(np.ptp(floor)), stack.layers[layer].thickness)
        thickness[:, layer] *= 1 + thinness * np.maximum(stretch, np.roll(stretch, 1))
        floor += thickness[:, layer]
    return thickness


def _fitted(wanted: Floats, room: Floats, core: Bools, joined: Bools) -> Floats:
    """The thicknesses that fit: cores give way first, then the innermost layers. Joined ribs are filled exactly."""
    excess = np.maximum(wanted.sum(axis=1) - room, 0)
    kept = np.clip(1 - excess / np.maximum(wanted[:, core].sum(axis=1), 1e-300), 0, 1)
    depth = np.minimum(np.cumsum(wanted * np.where(core, kept[:, None], 1.0), axis=1), room[:, None])
    thickness = np.diff(depth, axis=1, prepend=0.0)
    thickness[(thickness < _SLIVER * room[:, None]) & (thickness < wanted / 2) | (wanted == 0)] = 0
    total = thickness.sum(axis=1)
    return thickness * np.where((joined | (excess > 0)) & (total > 0), room / np.maximum(total, 1e-300), 1.0)[:, None]


def _closed_or_open(filled: Floats) -> Floats:
    """Factors on a fan's ribs, of which each is `filled` so far, such that all reach the centre or none does."""
    if not len(filled) or filled.max() < 1 - 1e-9:
        return np.ones_like(filled)
    return 1 / filled if filled.min() > 0.6 else np.minimum(0.9 / np.maximum(filled, 1e-300), 1)


def _rib_points(
    outer: Floats, depth: Floats, mitre: Floats, meeting: Floats, room: Floats, squareness: float
) -> Floats:
    """Ribs run square to the contour where the wall is thin enough, and lean to the spine where they might cross."""
    aimed = (meeting - outer) / np.maximum(room, 1e-300)[:, None]
    wall = depth[:, -1:]
    square = np.clip((0.8 - wall[:, 0] / np.maximum(room, 1e-300)) / 0.4, 0, squareness) * (room > 0)
    edges = np.roll(outer, -1, axis=0) - outer
    while True:
        direction = aimed + square[:, None] * (mitre - aimed)
        inner = outer + wall * direction
        lining = np.roll(inner, -1, axis=0) - inner
        ends = np.stack([direction, np.roll(direction, -1, axis=0)])
        pinched = np.any(cross(ends, lining) < 0.2 * cross(ends, edges), axis=0)
        # The squarer rib of a pinched column leans a little further towards the spine.
        lead = square - np.roll(square, -1)
        giving = (square > 0) & (pinched & (lead >= 0) | np.roll(pinched & (lead <= 0), 1))
        if not giving.any():
            break
        square = np.maximum(square - 0.1 * giving, 0)
    points = outer[:, None] + depth[..., None] * direction[:, None]
    return np.where((depth >= room[:, None] * (1 - 1e-9))[..., None], meeting[:, None], points)
