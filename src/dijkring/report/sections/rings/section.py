"""Declares the section on the rings, which is shown if there are rings with risk data."""

from dijkring.report.section import Section
from dijkring.report.sections.rings import charts, tables

RINGS = Section(
    "rings",
    has_content=lambda found: found.has_rings,
    tables={"ranking": tables.ranking, "scenarios": tables.scenarios, "needs": tables.needs},
    charts={"ranking": charts.ranking, "ring-curves": charts.ring_curves, "drivers": charts.drivers},
    sentences=[tables.rings_with_steps],
)
