"""A blade as its designer states it: shape and layup along the span, not yet meshed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from multiscale.arrays import Floats
from multiscale.beam.model import BeamAxis
from multiscale.blade.airfoils import AirfoilBlend
from multiscale.blade.bands import ArcBand, Position
from multiscale.blade.contour import Contour
from multiscale.blade.curves import Curve
from multiscale.errors import naming
from multiscale.laminate.materials import Material


@dataclass(frozen=True, eq=False)
class Taper:
    """Thickness (m) against arc, at each of some span fractions."""

    span: Floats
    profiles: tuple[Curve, ...]

    def __call__(self, span: float, arc: float) -> float:
        return float(np.interp(span, self.span, [profile(arc) for profile in self.profiles]))


@dataclass(frozen=True, eq=False)
class SpanLayer:
    """A layer along the span; it is absent outside the grid of its thickness. It is placed as its `band` is."""

    name: str
    material: Material
    thickness: Curve
    fibre_angle: Curve = field(default_factory=lambda: Curve.constant(0.0))
    start: Position | None = None
    end: Position | None = None
    middle: Position | None = None
    width: Curve | None = None
    taper: Taper | None = None
    recipe: ArcBand | None = None

    @cached_property
    def band(self) -> ArcBand:
        return ArcBand(self.name, self.start, self.end, self.middle, self.width, self.recipe)


@dataclass(frozen=True, eq=False)
class SpanWeb:
    """A web along the span; it is absent where its layers are."""

    name: str
    layers: tuple[SpanLayer, ...]
    band: ArcBand


@dataclass(frozen=True, eq=False)
class BladeDescription:
    """`offset_y` (m) runs from the leading edge to the reference axis; `offset_x` shifts the chord to the suction side.

    `source` names the file in messages. `adhesive` fills bondlines, and the cavity behind `adhesive_band`
    over `adhesive_span`. `anchors` are bands that belong to no layer. `tables` are the file's own section properties.
    """

    name: str
    source: str
    axis: BeamAxis
    chord: Curve
    offset_y: Curve
    offset_x: Curve
    airfoils: AirfoilBlend
    layers: tuple[SpanLayer, ...]
    webs: tuple[SpanWeb, ...] = ()
    adhesive: Material | None = None
    adhesive_band: ArcBand | None = None
    adhesive_span: tuple[float, float] = (0.0, 1.0)
    anchors: Mapping[str, ArcBand] = field(default_factory=dict)
    tables: Mapping[str, Curve] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @cached_property
    def bands(self) -> Mapping[str, ArcBand]:
        """All that an edge may be fixed to, by name."""
        return {**{layer.name: layer.band for layer in self.layers}, **self.anchors}

    def contour(self, span: float) -> Contour:
        origin = np.array([self.offset_x(span), -self.offset_y(span)])
        suction, pressure = self.airfoils.at(span) * self.chord(span) + origin
        return Contour.from_sides(suction, pressure)

    @contextmanager
    def naming(self, span: float) -> Iterator[str]:
        """Yield what messages call a station, and put it before any InputError raised meanwhile."""
        place = f"{self.source}: at span {span:.4g}"
        with naming(place):
            yield place

    def half_chord(self, span: float) -> Floats:
        return np.array([self.offset_x(span), self.chord(span) / 2 - self.offset_y(span)])
