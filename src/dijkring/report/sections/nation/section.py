"""Declares the section on the nation, which is shown if there are rings with risk data."""

from dijkring.report.section import Section
from dijkring.report.sections.nation import charts, tables

NATION = Section(
    "nation",
    has_content=lambda found: found.has_rings,
    tables={"national": tables.national, "tolls": tables.tolls, "norm_lines": tables.norm_lines},
    charts={"national-curve": charts.national_curve, "sensitivity": charts.sensitivity},
)
