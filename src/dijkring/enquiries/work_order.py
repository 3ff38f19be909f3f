"""Dates the priced measures that have no years, on top of the projects that have."""

import math
from contextlib import closing
from typing import NamedTuple

import numpy as np
import pandas as pd

from dijkring.errors import InputError
from dijkring.in_force.evacuation_limits import cut_evacuations
from dijkring.in_force.measure_notes import why_left_out
from dijkring.in_force.projects import gap_in, projects_in_force, refuse_gaps
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.measures.exclusions import Taken
from dijkring.measures.measure import Measure
from dijkring.measures.options import Option
from dijkring.measures.price import spending_under_way
from dijkring.measures.years import Span
from dijkring.messages import Message, first_few
from dijkring.processes.other_process import OtherProcess
from dijkring.results import progress
from dijkring.results.law.standing import Standing, standing_of
from dijkring.results.outlook.outlook_tables import growth_table, project_rows
from dijkring.results.outlook.years_ahead import Outlook, YearsMet
from dijkring.schemas.kinds.measures import Measures
from dijkring.schemas.notes import Note, note_columns
from dijkring.schemas.outlook_results import OutlookProjects
from dijkring.schemas.risk_results import CutEvacuations
from dijkring.schemas.table import typed
from dijkring.selection.timing import milp
from dijkring.selection.timing.best_ratio import best_ratio_first, fits
from dijkring.selection.timing.deaths import PlaceDeaths, deaths_by_place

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
    projects = projects_in_force(in_force, rings)
    present = Outlook(rings, projects, until)
    _refuse_overspending(present, budget_meur)
    options, left_out = _to_be_dated(rings, in_force, projects)
    budgets = np.maximum(budget_meur - present.spending, 0)
    places = deaths_by_place(present.paths, options, present.years)
    try:
        model = milp.OrderModel(options, places, budgets)
    except milp.TooLarge:
        raise _too_many(options, places, len(budgets)) from None

    def as_projects(ready: dict[int, int]) -> list[Measure]:
        chosen = []
        for number, elapsed in sorted(ready.items()):
            measure, year = options[number].measure, present.base_year + elapsed
            _, duration = spending_under_way(measure)
            chosen.append(measure.built_in(Span(year - duration, year)))
        return chosen

    def deaths_with(chosen: list[Measure]) -> float:
        return math.fsum(Outlook(rings, [*projects, *chosen], until).expected)

    progress.now_at(Message("advice.ordering", count=len(options)))
    by_ratio = as_projects(best_ratio_first(options, places, budgets))
    # HiGHS cannot be interrupted in its own process, and it prints lines that would end up in a CSV file.
    with closing(OtherProcess("solver", milp.OrderModel.solve, model)) as solver:
        ready, bound = solver.made()
    chosen = by_ratio if ready is None else min(as_projects(ready), by_ratio, key=deaths_with)
    deaths = deaths_with(chosen)
    gap = 1 - bound / deaths if deaths else 0.0
    whole = Outlook(rings, [*projects, *chosen], max(until, rings.settings.outlook.end_year))
    index_in_the_end = whole.total_risk[until - whole.base_year]
    cuts = []
    for project in whole.projects:
        cuts += cut_evacuations(rings, project)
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


def _too_many(options: list[Option], places: list[PlaceDeaths], years: int) -> InputError:
    most_crowded = max(places, key=lambda place: len(place.options))
    names = [options[number].name for number in most_crowded.options]
    return InputError(
        Message(
            "advice.too_many_to_order",
            count=len(options),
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


def _to_be_dated(
    rings: RingSet, in_force: InForce, projects: list[Measure]
) -> tuple[list[Option], pd.DataFrame]:
    """Returns the measures without years that can be dated, and a table of why the others cannot."""
    taken = Taken()
    for project in projects:
        taken.take(project.name, rings.option_of(project).exclusions)
    options, left_out, gaps = [], [], []
    for measure in sorted(rings.measures_in(in_force.table("measures")), key=lambda measure: measure.name):
        if measure.is_project:
            continue
        option = rings.option_of(measure)
        rivals = taken.rivals_of(option.exclusions).values()
        if reasons := [_excluded_by(min(rivals))] if rivals else why_left_out(option):
            left_out.append({"measure": measure.name, **note_columns(reasons, "left_out")})
        elif measure.duration_years is None:
            cause = Message("advice.needs_duration", measure=measure.name)
            gaps.append(gap_in(in_force, measure, 0, "duration_years", cause))
        else:
            options.append(option)
    refuse_gaps(gaps)
    return options, pd.DataFrame(left_out, columns=["measure", "left_out", "left_out_codes"])


def _excluded_by(project: str) -> Note:
    return Note("excluded_by_project", f"the dated project '{project}' excludes it", {"project": project})


def _time_line(outlook: Outlook, chosen: list[Measure]) -> pd.DataFrame:
    rows = [row for project in outlook.projects for row in project_rows(outlook, project)]
    table = typed(OutlookProjects, rows).sort_values(["ready_year", "start_year", "measure"])
    return table.assign(is_chosen=table["measure"].isin([project.name for project in chosen]))


def _as_a_delivery(chosen: list[Measure]) -> pd.DataFrame:
    rows = []
    for project in sorted(chosen, key=lambda project: project.ready_years[0]):
        rows += [{"measure": project.name, **part.as_row()} for part in project.parts]
    table = typed(Measures, rows)
    first = ["measure", "ring_id"]
    filled = [name for name in table if name not in first and table[name].notna().any()]
    return table[first + filled]
