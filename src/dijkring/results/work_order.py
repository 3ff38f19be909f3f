"""Dates the priced measures that have no years, on top of the projects that have."""

import math
from collections.abc import Hashable
from contextlib import closing
from typing import NamedTuple

import numpy as np
import pandas as pd

from dijkring.errors import InputError
from dijkring.in_force import projects as dated
from dijkring.in_force.evacuation_limits import cut_evacuations
from dijkring.in_force.measure_rows import Measure, delivered_measures
from dijkring.in_force.projects import Project, Span
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.messages import Message, first_few
from dijkring.processes.places import OtherProcess
from dijkring.results import progress
from dijkring.results.outlook import Outlook, YearsMet
from dijkring.results.outlook_tables import growth_table, project_rows
from dijkring.results.priced_options import delivered_candidate
from dijkring.results.standing import Standing, standing_of
from dijkring.schemas.kinds.measures import Measures
from dijkring.schemas.notes import Note, note_columns
from dijkring.schemas.outlook_results import OutlookProjects
from dijkring.schemas.risk_results import CutEvacuations
from dijkring.schemas.table import typed
from dijkring.selection.timing import milp
from dijkring.selection.timing.best_ratio import best_ratio_first, fits
from dijkring.selection.timing.places import Job, Place, places_of

_NAMED = 5
# A smaller gap is the rounding of HiGHS.
_ROUNDING = 1e-6


class Order(NamedTuple):
    # As `outlook_projects`, with `is_chosen` for those that had no years.
    time_line: pd.DataFrame
    # The chosen measures with their years, as a table to deliver.
    measures: pd.DataFrame
    # Expected, from the base year to the last: with this order, with no further measure, and by best ratio.
    deaths: float
    deaths_without: float
    deaths_by_best_ratio: float
    gap: float
    norms: list[YearsMet]
    # With `measure`, `left_out` and `left_out_codes`.
    left_out: pd.DataFrame
    # As in the views `cut_evacuations` and `outlook_growth`.
    cut_evacuations: pd.DataFrame
    growth: pd.DataFrame
    standing: Standing
    # For each of `norms`: the risk index in the last year, as a share of its limit.
    limits_used: list[float]


def order_of_work(rings: RingSet, in_force: InForce, budget_meur: float, until: int) -> Order:
    projects = dated.projects_in_force(in_force, rings)
    present = Outlook(rings, projects, until)
    _refuse_overspending(present, budget_meur)
    measures, jobs, left_out = _jobs(rings, in_force, projects)
    budgets = np.maximum(budget_meur - present.spending, 0)
    places = places_of(present.paths, jobs, present.years - present.base_year)
    try:
        programme = milp.Programme(jobs, places, budgets)
    except milp.TooLarge:
        raise _too_many(measures, places, len(budgets)) from None

    def as_projects(ready: dict[int, int]) -> list[Project]:
        chosen = []
        for job, year in sorted(ready.items()):
            span = Span(present.base_year + year - jobs[job].duration, present.base_year + year)
            chosen.append(Project(measures[job], [span] * len(measures[job].rows)))
        return chosen

    def deaths_with(chosen: list[Project]) -> float:
        return math.fsum(Outlook(rings, [*projects, *chosen], until).expected)

    progress.now_at(Message("advice.ordering", count=len(jobs)))
    by_ratio = as_projects(best_ratio_first(jobs, places, budgets))
    # HiGHS cannot be interrupted in its own process, and it prints lines that would end up in a CSV file.
    with closing(OtherProcess("solver", milp.Programme.solve, programme)) as solver:
        ready, bound = solver.made()
    chosen = by_ratio if ready is None else min(as_projects(ready), by_ratio, key=deaths_with)
    deaths = deaths_with(chosen)
    gap = 1 - bound / deaths if deaths else 0.0
    whole = Outlook(rings, [*projects, *chosen], max(until, rings.settings.outlook.end_year))
    index_in_the_end = whole.total_risk[until - whole.base_year]
    cuts = []
    for project in whole.projects:
        cuts += cut_evacuations(rings, dated.still_to_come(rings, project.measure))
    return Order(
        _time_line(whole, chosen),
        _as_a_delivery(chosen),
        deaths,
        math.fsum(present.expected),
        deaths_with(by_ratio),
        gap if gap > _ROUNDING else 0.0,
        [whole.years_met(beta) for beta in rings.settings.betas],
        left_out,
        typed(CutEvacuations, cuts),
        growth_table(whole),
        standing_of(rings),
        [index_in_the_end / rings.limit_total_risk(beta) for beta in rings.settings.betas],
    )


def _too_many(measures: list[Measure], places: list[Place], years: int) -> InputError:
    most_crowded = max(places, key=lambda place: len(place.jobs))
    names = [measures[job].name for job in most_crowded.jobs]
    return InputError(
        Message(
            "advice.too_many_to_order",
            count=len(measures),
            years=years,
            most_variables=milp.MOST_VARIABLES,
            crowd=len(names),
            names=first_few(names, _NAMED),
        )
    )


def _refuse_overspending(present: Outlook, budget_meur: float) -> None:
    for year, spending in present.spending_by_project.iterrows():
        if not fits(spending.sum(), np.array([budget_meur])):
            names = list(spending[spending > 0].sort_values(ascending=False).index)
            needed = math.ceil(round(present.spending.max() * 10, 6)) / 10
            raise InputError(
                Message(
                    "advice.overspending",
                    year=year,
                    spent=spending.sum(),
                    names=first_few(names, _NAMED),
                    budget_meur=budget_meur,
                    needed=needed,
                )
            )


def _jobs(
    rings: RingSet, in_force: InForce, projects: list[Project]
) -> tuple[list[Measure], list[Job], pd.DataFrame]:
    """The measures that can be dated, each as a job; and why the other undated ones cannot."""
    taken: dict[Hashable, str] = {}
    for project in projects:
        to_come = dated.still_to_come(rings, project.measure)
        taken |= dict.fromkeys(dated.exclusive_groups(rings, to_come), to_come.name)
    measures, jobs, left_out, gaps = [], [], [], []
    for measure in sorted(delivered_measures(in_force.table("measures")), key=lambda measure: measure.name):
        if dated.is_dated(measure):
            continue
        candidate = delivered_candidate(rings, measure)
        groups = dated.exclusive_groups(rings, measure)
        rivals = sorted(taken[group] for group in groups & taken.keys())
        duration = dated.stated_for_all(measure, "duration_years")
        if reason := _excluded_by(rivals[0]) if rivals else candidate.left_out:
            left_out.append({"measure": measure.name, **note_columns([reason], "left_out")})
        elif duration is None:
            cause = Message("advice.needs_duration", measure=measure.name)
            gaps.append(dated.gap_in(in_force, measure, 0, "duration_years", cause))
        else:
            cost = math.fsum(row.get("cost_meur", 0.0) for row in measure.rows)
            measures.append(measure)
            jobs.append(Job(cost, duration, candidate.option.effects, frozenset(groups)))
    dated.refuse_gaps(gaps)
    return measures, jobs, pd.DataFrame(left_out, columns=["measure", "left_out", "left_out_codes"])


def _excluded_by(project: str) -> Note:
    return Note("excluded_by_project", f"the dated project '{project}' excludes it", {"project": project})


def _time_line(outlook: Outlook, chosen: list[Project]) -> pd.DataFrame:
    rows = [row for project in outlook.projects for row in project_rows(outlook, project)]
    table = typed(OutlookProjects, rows).sort_values(["ready_year", "start_year", "measure"])
    return table.assign(is_chosen=table["measure"].isin([project.measure.name for project in chosen]))


def _as_a_delivery(chosen: list[Project]) -> pd.DataFrame:
    rows = []
    for project in sorted(chosen, key=lambda project: project.spans[0].ready):
        for row, span in project.dated_rows():
            rows.append({**row, "start_year": span.start, "ready_year": span.ready})
    table = typed(Measures, rows)
    first = ["measure", "ring_id"]
    filled = [name for name in table if name not in first and table[name].notna().any()]
    return table[first + filled]
