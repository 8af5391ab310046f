"""Damage-equivalent loads through the service counter, against pCrunch's."""

from __future__ import annotations

import importlib.metadata
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from multiscale.arrays import Floats
from multiscale.beam.model import Beam, BeamAxis
from multiscale.formats.loads.file import read_loads
from multiscale.service.history import COMPONENTS
from multiscale.service.life import ServiceLife
from multiscale.service.loading import ServiceLoading
from multiscale.service.weights import SECONDS_PER_YEAR, LoadCase
from validation.harness import Case, DataAbsent, Row, reference_path

# Channel, station and component. pCrunch counts coned channels as they are, so here they are not turned either.
CHANNELS = (("RootMxc1", 0, "Mx"), ("RootMyc1", 0, "My"), ("Spn1MLxb1", 1, "Mx"), ("Spn1MLyb1", 1, "My"))


@dataclass(frozen=True)
class RangeToPower:
    """Life falls with the range in MN m to this power, whatever the mean."""

    exponent: float

    def life(self, amplitude: ArrayLike, mean: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return (2e-6 * np.asarray(amplitude)) ** -self.exponent


def equivalent_range(loading: ServiceLoading, component: str, exponent: float) -> float:
    """The range (kN m) that does the same damage at 1 Hz, for a loading that fills the year."""
    rate = loading.damage_rate(np.eye(6)[[COMPONENTS.index(component)]], RangeToPower(exponent))[0]
    return 1e3 * (rate / SECONDS_PER_YEAR) ** (1 / exponent)


def run() -> Case:
    paths = [reference_path(f"loads/pcrunch_Test{number}.outb") for number in (1, 2, 3)]
    try:
        import pCrunch
    except ImportError:
        raise DataAbsent("package pCrunch is not installed") from None
    beam = Beam(BeamAxis.straight(61.5), np.array([0.0, 0.5]), np.array([np.eye(6)] * 2), np.array([np.eye(6)] * 2))
    rows = []
    for path in paths:
        theirs = pCrunch.read(str(path))
        loads = ServiceLife(1, [LoadCase(read_loads(path, gauges={"Spn1": 0.5}, fixed_pitch=0.0))]).on_blade(beam)
        for name, station, component in CHANNELS:
            for exponent in (4, 10):
                reference = float(pCrunch.FatigueParams(slope=exponent).compute_del(theirs[name], theirs.elapsed_time))
                ours = equivalent_range(loads.at_station(station), component, exponent)
                rows.append(
                    Row(f"{path.stem} {name}, m = {exponent}", reference, ours, 100 * (ours / reference - 1), 1)
                )
    return Case(
        "Equivalent loads against pCrunch",
        f"pCrunch {importlib.metadata.version('pCrunch')} on its three ten-minute NREL 5MW samples (Apache-2.0).",
        "Each side reads the file itself. Ours takes the whole service path at the default counting tolerance. Both "
        "close the residue, make no correction for the mean, and give the range in kN m at 1 Hz; pCrunch keeps its "
        "default 256 levels and 100 bins, whose rounding is part of the difference. Errors are in per cent.",
        rows,
    )
