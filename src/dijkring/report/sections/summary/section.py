"""Declares the briefing, which is always shown."""

from dijkring.registers import trajectory_register
from dijkring.report.charts.figure import Figure, Spec
from dijkring.report.latest_run import LatestRun
from dijkring.report.section import Section
from dijkring.report.sections.history.sentences import what_changed
from dijkring.report.sections.law.sentences import over_their_limit
from dijkring.report.sections.nation.charts import national_curve
from dijkring.report.sections.summary import answers, limits, verdict
from dijkring.report.sections.summary.map import COLOURINGS, coloured_by, ring_map


def _headline_curve(figure: Figure) -> Spec | None:
    return national_curve(figure, headline=True) if figure.found.has_rings else None


def _maps(found: LatestRun, specs: dict[str, Spec]) -> dict[str, Spec]:
    """Returns the maps to export as files.

    A file cannot switch its colouring, so trajectories with data get a map of their own.
    """
    if "map" not in specs:
        return {}
    maps = {"map": specs["map"]}
    if found.has_breach_trajectories or found.has_assessed_trajectories:
        maps["trajectory-map"] = coloured_by(specs["map"], "distance")
    return maps


def colourings(*_: object) -> tuple[str, ...]:
    return COLOURINGS


def trajectory_ids(*_: object) -> list[str]:
    return list(trajectory_register.register().index)


SUMMARY = Section(
    "summary",
    charts={"map": ring_map, "headline-curve": _headline_curve},
    exported=_maps,
    sentences=[
        verdict.verdict,
        verdict.key_figures,
        over_their_limit,
        limits.basis,
        limits.data_gaps,
        limits.assumptions,
        answers.where,
        answers.what_first,
        answers.further_answers,
        what_changed,
        colourings,
        trajectory_ids,
    ],
)
