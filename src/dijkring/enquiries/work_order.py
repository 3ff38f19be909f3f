"""Dates the priced measures that have no years, on top of the projects that have."""

import math
from contextlib import ExitStack, closing
from typing import NamedTuple

import numpy as np
import pandas as pd

from dijkring.enquiries.undated import to_be_dated, why_not_chosen
from dijkring.errors import InputError
from dijkring.in_force.areas import Area
from dijkring.in_force.evacuation_limits import cut_evacuations
from dijkring.in_force.projects import projects_in_force
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.in_force.section_vetting import multiplying
from dijkring.measures.law import Assessed, changes_by
from dijkring.measures.measure import Measure
from dijkring.measures.options import Option
from dijkring.measures.price import spending_under_way
from dijkring.measures.years import Span
from dijkring.messages import Message, first_few
from dijkring.processes.other_process import OtherProcess
from dijkring.results import progress
from dijkring.results.law.standing import Standing, standing_of
from dijkring.results.outlook.outlook_tables import growth_table, project_rows
from dijkring.results.outlook.trajectories import (
    assessed_trajectories,
    changes_by_projects,
    standing_in,
    trajectories_by_year,
)
from dijkring.results.outlook.years_ahead import Outlook, YearsMet
from dijkring.schemas.kinds.measures import Measures
from dijkring.schemas.outlook_results import OutlookProjects
from dijkring.schemas.risk_results import CutEvacuations
from dijkring.schemas.table import typed
from dijkring.selection.timing.calendar import fits
from dijkring.selection.timing.law import InTheLastYear
from dijkring.selection.timing.planner import BestOrder, Goal, OrderProblem, best_order

_NAMED = 5
# A smaller gap is the rounding of HiGHS.
_ROUNDING = 1e-6


class Order(NamedTuple):
    goal: Goal
    # As `outlook_projects`, with `is_chosen` for those that had no years.
    time_line: pd.DataFrame
    # The chosen measures with their years, as a table to deliver.
    measures: pd.DataFrame
    # Its deaths from the base year to the last, its km within the limit then, and their bounds.
    best: BestOrder
    # The same for the other goal. There is none without assessed trajectories.
    other: BestOrder | None
    # These two are with no further measure.
    deaths_without: float
    km_without: float
    norms: list[YearsMet]
    # Each undated measure that is not chosen, with `measure`, `left_out` and `left_out_codes`.
    left_out: pd.DataFrame
    # By year: `chosen_meur`, `dated_meur` and `upkeep_meur`.
    spending: pd.DataFrame
    # The assessed trajectories in the last year, as `standing_in` gives them.
    trajectories: pd.DataFrame
    # The trajectories on which the factors of several projects multiply, with the names of those.
    multiplying: dict[str, list[str]]
    # As in the views `cut_evacuations` and `outlook_growth`.
    cut_evacuations: pd.DataFrame
    growth: pd.DataFrame
    standing: Standing
    # For each of `norms`: the risk index in the last year, as a share of its limit.
    limits_used: list[float]
    # The name of the area, if the order is for one. It is then held against no β.
    area: str | None
    # Without any, its deaths are unknown and not 0.
    has_tolls: bool

    @property
    def gap(self) -> float:
        """The share of the deaths by which the best order can be lower."""
        gap = 1 - self.best.least_deaths / self.best.deaths if self.best.deaths else 0.0
        return gap if gap > _ROUNDING else 0.0


def order_of_work(
    rings: RingSet,
    in_force: InForce,
    budget_meur: float,
    until: int,
    goal: Goal = "lives",
    area: Area | None = None,
) -> Order:
    """Returns the best order. For an area, that is of its own measures and for its own figures."""
    projects = projects_in_force(in_force, rings)
    present = Outlook(rings, projects, until).within(area)
    _refuse_overspending(present, budget_meur)
    assessed = assessed_trajectories(rings)
    if area:
        assessed = area.own_trajectories(assessed)
    if goal == "law" and not assessed:
        raise InputError(Message("advice.law_needs_assessments"))
    budgets = np.maximum(budget_meur - present.spending, 0)
    options, left_out = to_be_dated(rings, in_force, projects, assessed, budgets, area)
    problem = OrderProblem(
        options, present.paths, present.years, budgets, _in_the_last_year(present, assessed, options)
    )

    progress.now_at(Message("advice.ordering", count=len(options)))
    found = _best_orders(problem, ["lives", "law"] if assessed else ["lives"])
    best = found.pop(goal)
    chosen = [
        _dated(options[number], present.base_year + elapsed) for number, elapsed in sorted(best.ready.items())
    ]
    whole = Outlook(rings, [*projects, *chosen], max(until, rings.settings.outlook.end_year)).within(area)
    index_in_the_end = whole.total_risk[until - whole.base_year]
    left_out += why_not_chosen(problem, best.ready, goal)
    betas = rings.settings.betas if rings.models and not area else []
    return Order(
        goal=goal,
        time_line=_time_line(whole, chosen),
        measures=_as_a_delivery(chosen),
        best=best,
        other=next(iter(found.values()), None),
        deaths_without=math.fsum(present.expected),
        km_without=problem.km_within({}),
        norms=[whole.years_met(beta) for beta in betas],
        left_out=pd.DataFrame(left_out, columns=["measure", "left_out", "left_out_codes"]),
        spending=_spending(present, whole),
        trajectories=standing_in(until, assessed, trajectories_by_year(whole, assessed)),
        multiplying=multiplying(whole.works),
        cut_evacuations=typed(
            CutEvacuations, [cut for own in whole.works for cut in cut_evacuations(rings, own)]
        ),
        growth=growth_table(whole),
        standing=standing_of(rings),
        limits_used=[index_in_the_end / rings.limit_total_risk(beta) for beta in betas],
        area=area.name if area else None,
        has_tolls=bool(area.by_ring if area else rings.models),
    )


def _in_the_last_year(
    present: Outlook, assessed: list[Assessed], options: list[Option]
) -> list[InTheLastYear]:
    last = int(present.years[-1])
    trajectories = [
        InTheLastYear(
            trajectory,
            last - present.base_year,
            [own.change for own in dated if (own.ready_year or 0) <= last],
            {},
        )
        for trajectory, dated in zip(assessed, changes_by_projects(present, assessed), strict=True)
    ]
    for number, option in enumerate(options):
        for index, changes in changes_by(present.rings.places, assessed, option.measure).items():
            trajectories[index].by_option[number] = [own.change for own in changes]
    return trajectories


def _best_orders(problem: OrderProblem, goals: list[Goal]) -> dict[Goal, BestOrder]:
    """Returns the order for each goal, each from a process of its own.

    HiGHS cannot be interrupted in its own process, and it prints lines that would end up in a CSV file.
    """
    with ExitStack() as stack:
        solvers = {
            goal: stack.enter_context(closing(OtherProcess("solver", best_order, problem, goal)))
            for goal in goals
        }
        return {goal: solver.made() for goal, solver in solvers.items()}


def _dated(option: Option, ready_year: int) -> Measure:
    _, duration = spending_under_way(option.measure)
    return option.measure.built_in(Span(ready_year - duration, ready_year))


def _spending(present: Outlook, whole: Outlook) -> pd.DataFrame:
    years = present.years.tolist()
    chosen = whole.spending_by_project.iloc[: len(years), len(present.projects) :]
    return pd.DataFrame(
        {
            "year": years,
            "chosen_meur": chosen.to_numpy().sum(axis=1),
            "dated_meur": present.spending,
            "upkeep_meur": whole.upkeep[: len(years)],
        }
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


def _time_line(outlook: Outlook, chosen: list[Measure]) -> pd.DataFrame:
    rows = [row for project in outlook.works for row in project_rows(outlook, project)]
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
