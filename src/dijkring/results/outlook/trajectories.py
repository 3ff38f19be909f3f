"""The trajectories against their legal limit, year by year. Only a delivered probability is judged."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from dijkring.in_force.ring_set import RingSet
from dijkring.measures.law import Assessed, DatedChange, changes_by
from dijkring.results.outlook.years_ahead import Outlook
from dijkring.risk import norms


def assessed_trajectories(rings: RingSet) -> list[Assessed]:
    listed = rings.trajectories.copy()
    listed["flood_probability"] = listed["flood_probability"].where(
        listed["probability_source"] == "delivered"
    )
    for ring_id, model in zip(rings.ids, rings.models, strict=True):
        if ring_id in listed.index:  # It was delivered as a ring, with a toll of its own.
            listed.loc[ring_id, ["flood_probability", "ring_id"]] = model.probability, ring_id
    return [
        Assessed(
            row.Index,
            row.ring_id,
            row.length_km,
            row.lower_limit,
            row.flood_probability,
            row.probability_is_lower_bound,
            rings.trends[row.Index],
        )
        for row in listed.dropna(subset=["flood_probability", "lower_limit"]).itertuples()
    ]


def changes_by_projects(outlook: Outlook, assessed: list[Assessed]) -> list[list[DatedChange]]:
    """Returns what the outlook's projects do to each trajectory."""
    changes: list[list[DatedChange]] = [[] for _ in assessed]
    for project in outlook.projects:
        for index, own in changes_by(outlook.rings.places, assessed, project).items():
            changes[index] += own
    return changes


def once_built(outlook: Outlook, assessed: list[Assessed]) -> dict[str, list]:
    """Returns two columns: when each trajectory's own projects are all ready, and whether it then passes."""
    years: list[int | None] = []
    verdicts: list[bool | None] = []
    for trajectory, changes in zip(assessed, changes_by_projects(outlook, assessed), strict=True):
        year = max((own.ready_year or 0 for own in changes if not own.is_for_every_ring), default=None)
        years.append(year)
        verdicts.append(None)
        if year is not None:
            ready = [own.change for own in changes if (own.ready_year or 0) <= year]
            verdicts[-1] = bool(trajectory.is_within(ready, np.array([year - outlook.base_year]))[0])
    return {"last_ready_year": years, "is_within_when_ready": verdicts}


class ByYear(NamedTuple):
    """Two tables with a row for each year, and a column for each trajectory."""

    probability: pd.DataFrame
    # A lower bound under the limit is neither within it nor over it.
    is_within: pd.DataFrame


def trajectories_by_year(outlook: Outlook, assessed: list[Assessed]) -> ByYear:
    probability = np.zeros((len(outlook.years), len(assessed)))
    is_within = np.zeros(probability.shape, bool)
    for column, changes in enumerate(changes_by_projects(outlook, assessed)):
        trajectory = assessed[column]
        for year in sorted({outlook.base_year, *(own.ready_year or 0 for own in changes)}):
            ready = [own.change for own in changes if (own.ready_year or 0) <= year]
            from_then = outlook.years >= year
            elapsed = outlook.years[from_then] - outlook.base_year
            probability[from_then, column] = trajectory.probability(ready, elapsed)
            is_within[from_then, column] = trajectory.is_within(ready, elapsed)
    ids = [trajectory.trajectory_id for trajectory in assessed]
    return ByYear(pd.DataFrame(probability, outlook.years, ids), pd.DataFrame(is_within, outlook.years, ids))


def standing_in(year: int, assessed: list[Assessed], by_year: ByYear) -> pd.DataFrame:
    """Returns each trajectory in one year. `exceeds_lower_limit` is empty where that is undecided."""
    table = pd.DataFrame(assessed, columns=Assessed._fields).drop(columns="trend")
    probability = by_year.probability.loc[year].to_numpy()
    exceeds = pd.Series(norms.exceeds(probability, table["lower_limit"].to_numpy(float)), dtype="boolean")
    is_decided = exceeds | by_year.is_within.loc[year].to_numpy(bool)
    return table.assign(flood_probability=probability, exceeds_lower_limit=exceeds.where(is_decided))
