"""Group risk of rings and of the nation, as pure functions."""

from dijkring.risk.assembly import assemble_sections
from dijkring.risk.national import NationalCurve, national_curve
from dijkring.risk.norms import norm_c
from dijkring.risk.rings import ExponentialRing, ScenarioRing, mean_fatalities

__all__ = [
    "ExponentialRing",
    "NationalCurve",
    "ScenarioRing",
    "assemble_sections",
    "mean_fatalities",
    "national_curve",
    "norm_c",
]
