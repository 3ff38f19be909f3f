"""Which measures to buy, and when, answered from a workspace without a run."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from dijkring.files.workspace import Workspace
from dijkring.in_force.evacuation_limits import warning_about
from dijkring.pipeline import advice
from dijkring.schemas.table import filled_rows
from dijkring.warehouse.reading import require_warehouse

__all__ = ["Programme", "WorkOrder", "best_programme", "best_work_order"]


@dataclass(frozen=True, kw_only=True)
class Programme:
    """A set of measures, with the columns of the view `programmes` and the names of what it buys."""

    beta: float
    measures: tuple[str, ...]
    cost_meur: float
    total_risk: float
    limit_total_risk: float
    expected_fatalities: float
    meets: bool
    gap: float
    verdict_proven: bool
    warnings: tuple[str, ...] = ()
    # If not, `meets` is about the rings with data, and leaves the nation undecided.
    is_complete: bool = False


def best_programme(
    workspace: str | Path,
    *,
    budget_meur: float | None = None,
    beta: float | None = None,
    variant: str | None = None,
) -> Programme:
    """Returns the cheapest set of measures that meets `beta`, or else the one with the lowest total risk.

    With `budget_meur` it is the set with the lowest total risk within that budget, judged against `beta`.
    By default `beta` is the first of the workspace's settings. A `variant` takes the place of the base.
    Nothing is stored.
    """
    opened = Workspace.at(workspace)
    require_warehouse(opened.warehouse)
    tables = advice.programmes(opened, [] if beta is None else [beta], budget_meur, 1, variant)
    (figures,) = tables["programmes"].to_dict("records")
    bought = tables["programme_measures"].drop_duplicates("measure")
    warnings = [f"'{row.measure}': {row.warning}" for row in bought.dropna(subset="warning").itertuples()]
    is_complete = bool(tables["national_standing"]["is_complete"].item())
    return Programme(
        measures=tuple(bought["measure"]), warnings=tuple(warnings), is_complete=is_complete, **figures
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class WorkOrder:
    """The measures to date, and the expected deaths from the base year up to and including the last."""

    # A table of measures with `start_year` and `ready_year`, which can be delivered as it is.
    measures: pd.DataFrame
    expected_fatalities: float
    # With the dated projects alone, and with the best ratio first.
    fatalities_without: float
    fatalities_by_best_ratio: float
    gap: float
    # By β, as in the view `outlook_norms`.
    first_year_met: dict[float, int | None]
    lapses_in: dict[float, int | None]
    warnings: tuple[str, ...] = ()
    # If not, those years are about the rings with data, and leave the nation undecided.
    is_complete: bool = False
    # In the last year. A trajectory whose probability is a lower bound under its limit is in neither.
    km_within_limit: float = 0.0
    trajectories_over_limit: tuple[str, ...] = ()
    # By year: `chosen_meur`, `dated_meur` and `upkeep_meur`.
    spending: pd.DataFrame | None = None


def best_work_order(
    workspace: str | Path,
    *,
    budget_per_year_meur: float,
    until: int = 2050,
    goal: str = "lives",
    area: str | None = None,
    variant: str | None = None,
) -> WorkOrder:
    """Returns years for the priced measures that have none. Nothing is stored.

    The goal "lives" is the fewest expected deaths, and "law" first the most km within the lower limit.
    The base year and the growth are those of the workspace's settings and inputs. With an `area`, the
    order is of that area's measures and for its figures, and is held against no β. A `variant` takes the
    place of the base.
    """
    opened = Workspace.at(workspace)
    require_warehouse(opened.warehouse)
    order = advice.work_order(opened, [], budget_per_year_meur, until, goal, area, variant)
    warnings = [f"'{row.measure}': left out: {row.left_out}" for row in order.left_out.itertuples()]
    warnings += [f"'{row.measure}': {row.note}" for row in order.time_line.dropna(subset="note").itertuples()]
    for name, cuts in order.cut_evacuations.groupby("measure"):
        warnings.append(f"'{name}': {warning_about(filled_rows(cuts))}")
    if order.best.is_chained:
        warnings.append(
            "the gap holds if the works on a crowded trajectory are built in their order of return"
        )
    is_over = order.trajectories["exceeds_lower_limit"].fillna(False)
    return WorkOrder(
        measures=order.measures,
        expected_fatalities=order.best.deaths,
        fatalities_without=order.deaths_without,
        fatalities_by_best_ratio=order.best.deaths_by_best_ratio,
        gap=order.gap,
        first_year_met={met.beta: met.first_year_met for met in order.norms},
        lapses_in={met.beta: met.lapses_in for met in order.norms},
        warnings=tuple(warnings),
        is_complete=order.standing.is_complete,
        km_within_limit=order.best.km_within,
        trajectories_over_limit=tuple(order.trajectories["trajectory_id"][is_over]),
        spending=order.spending,
    )
