"""One course of the years ahead, with or without the projects, as the rows of its tables."""

import math
from typing import Any, NamedTuple

import pandas as pd

from dijkring.in_force.areas import Area
from dijkring.in_force.losses import AFFECTED, DAMAGE, summed
from dijkring.measures.price import has_a_price, present_value
from dijkring.results.outlook.trajectories import ByYear
from dijkring.results.outlook.years_ahead import Outlook


class Course(NamedTuple):
    """The years ahead, either with the projects or without them."""

    with_projects: bool
    outlook: Outlook
    trajectories: ByYear

    def within(self, area: Area) -> "Course":
        is_own = self.trajectories.probability.columns.isin(area.place_ids)
        trajectories = ByYear(*(table.loc[:, is_own] for table in self.trajectories))
        return Course(self.with_projects, self.outlook.within(area), trajectories)

    def by_year(self, c: dict[int, float]) -> pd.DataFrame:
        """Returns its rows of `national_outlook`, with C in the years for which that is given."""
        outlook, within = self.outlook, self.trajectories.is_within.to_numpy()
        return pd.DataFrame(
            {
                "year": outlook.years,
                "with_projects": self.with_projects,
                "expected_fatalities": outlook.expected,
                "total_risk": outlook.total_risk,
                "tangent_c": [c.get(year, math.nan) for year in outlook.years.tolist()],
                "trajectories_within_limit": within.sum(axis=1) if within.size else None,
                "spending_meur": outlook.spending,
                "expected_damage_meur": outlook.expected_loss(DAMAGE),
                "expected_affected": outlook.expected_loss(AFFECTED),
            }
        )

    def value(self) -> dict[str, Any]:
        """Returns its row of `outlook_value`."""
        outlook, rate = self.outlook, self.outlook.rings.discount_rate
        damage = summed(DAMAGE, list(outlook.losses(DAMAGE).values()))
        parts = [part for project in outlook.works for part in project.parts_to_come]
        return {
            "with_projects": self.with_projects,
            "damage_meur": present_value(outlook.expected_loss(DAMAGE), rate),
            "cost_meur": present_value(outlook.spending + outlook.upkeep, rate),
            "damage_is_lower_bound": damage["damage_is_lower_bound"],
            "cost_is_lower_bound": not all(map(has_a_price, parts)),
        }
