"""How the section stiffness varies between stations: its square root is linear (docs/theory/beam.md)."""

from __future__ import annotations

import numpy as np

from multiscale.arrays import Floats
from multiscale.beam.model import Beam

_GROWTH_IN_ELEMENT = 1.5  # of the root of any stiffness; four Gauss points then integrate the compliance to 1e-7


class Taper:
    """Each pair of neighbouring stations, in the basis that makes both of their matrices diagonal."""

    def __init__(self, beam: Beam) -> None:
        single = len(beam.span) == 1
        self._span = np.array([0.0, 1.0]) if single else beam.span
        roots = np.linalg.cholesky(beam.stiffness[[0, 0]] if single else beam.stiffness)
        inverse = np.linalg.inv(roots[:-1])
        # Singular values of the roots keep twice the digits that eigenvalues of the matrices would.
        directions, self._ratio, _ = np.linalg.svd(inverse @ roots[1:])
        self._basis = inverse.mT @ directions

    def compliance_root(self, span: Floats) -> Floats:
        """(..., 6, 6) matrices B, in section axes, for which B B' is the compliance."""
        place = np.interp(span, self._span, np.arange(len(self._span)))
        pair = np.minimum(place.astype(int), len(self._ratio) - 1)
        share = (place - pair)[..., None]
        return self._basis[pair] / (1 - share + share * self._ratio[pair])[..., None, :]

    def root_factors(self, span: Floats, within: float) -> Floats:
        """(n, 6) roots of the six stiffnesses over those at the inner of the two stations around `within`."""
        pair = int(np.clip(np.searchsorted(self._span, within) - 1, 0, len(self._ratio) - 1))
        share = np.interp(span, self._span[pair : pair + 2], [0.0, 1.0])[:, None]
        return 1 - share + share * self._ratio[pair]

    def grading(self) -> Floats:
        """Span fractions that cut steep tapers, such as the one into a tiny tip, into gentle ones."""
        cuts = [np.empty(0)]
        for ratio in (np.minimum(self._ratio.min(axis=1), 1), np.maximum(self._ratio.max(axis=1), 1)):
            pieces = np.ceil(np.abs(np.log(np.maximum(ratio, 1e-30))) / np.log(_GROWTH_IN_ELEMENT)).astype(int)
            for pair in np.flatnonzero(pieces > 1):
                share = (ratio[pair] ** (np.arange(1, pieces[pair]) / pieces[pair]) - 1) / (ratio[pair] - 1)
                cuts.append(self._span[pair] + share * (self._span[pair + 1] - self._span[pair]))
        return np.concatenate(cuts)
