"""Declares the section on standards, which is shown if there are rings with risk data, costs or works."""

from dijkring.report.latest_run import LatestRun
from dijkring.report.section import Section
from dijkring.report.sections.standards import charts, tables


def _has_content(found: LatestRun) -> bool:
    return any(len(found.view(name)) for name in ("ring_advice", "ring_economics", "work_ranking"))


STANDARDS = Section(
    "standards",
    has_content=_has_content,
    tables={
        "advice": tables.advice,
        "economics": tables.economics,
        "economic_notes": tables.economic_notes,
        "works": tables.works,
        "middles": tables.middle_probabilities,
    },
    charts={"advice": charts.advice, "investment-plan": charts.saw_tooth},
)
