"""The fatigue-life chain: counting, S-N curves, constant life diagrams, criteria, summation and reliability."""

from multiscale.life.block_tests import fit_strength_exponent
from multiscale.life.bundled import bundled_material
from multiscale.life.chain import compare_lives, predict_life
from multiscale.life.curves import Exponential, Mandell, PowerLaw, TabulatedCurve
from multiscale.life.diagrams.rays import DiagramCurve, Ray
from multiscale.life.fitting import design_strength, fit_curve
from multiscale.life.material import FatigueMaterial
from multiscale.life.multiaxial import (
    criterion_scatter,
    multiaxiality,
    off_axis_diagram,
    shear_from_off_axis,
    to_ply_axes,
)
from multiscale.life.names import build_counter, build_criterion, build_diagram, build_summation
from multiscale.life.protocols import Counter, Criterion, Cycles, Diagram, Projection, SNCurve, Summation
from multiscale.life.reliability import life_distribution
from multiscale.life.spectra import cumulative_spectrum, cycles_by_ratio, equivalent_amplitude, range_mean_matrix

__all__ = [
    "Counter",
    "Criterion",
    "Cycles",
    "Diagram",
    "DiagramCurve",
    "Exponential",
    "FatigueMaterial",
    "Mandell",
    "PowerLaw",
    "Projection",
    "Ray",
    "SNCurve",
    "Summation",
    "TabulatedCurve",
    "build_counter",
    "build_criterion",
    "build_diagram",
    "build_summation",
    "bundled_material",
    "compare_lives",
    "criterion_scatter",
    "cumulative_spectrum",
    "cycles_by_ratio",
    "design_strength",
    "equivalent_amplitude",
    "fit_curve",
    "fit_strength_exponent",
    "life_distribution",
    "multiaxiality",
    "off_axis_diagram",
    "predict_life",
    "range_mean_matrix",
    "shear_from_off_axis",
    "to_ply_axes",
]
