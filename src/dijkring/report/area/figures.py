"""One area's rows of the views, as its page and its workbook need them."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dijkring.report.latest_run import LatestRun
from dijkring.report.layers import locations_in
from dijkring.report.sections.law.sentences import status_of
from dijkring.report.sections.rings.tables import with_known_damage

# The ways in which a trajectory can still be over its limit in the year of the law.
OVER_THEN = ("no_project", "too_late", "not_enough")
_OF_A_PLACE = [
    "place_id",
    "is_a_ring",
    "total_risk_share",
    "expected_fatalities",
    "expected_damage_meur",
    "expected_affected",
    "damage_is_lower_bound",
    "affected_is_lower_bound",
    "probability_is_lower_bound",
]


class AreaFigures:
    def __init__(self, found: LatestRun, name: str) -> None:
        self.found = found
        self.name = name
        self.members = found.view("area_members", area=name)
        # Its row of `area_risk`. An area without data has none.
        self.risk: Any = next(found.view("area_risk", area=name).itertuples(), None)
        self.has_tolls = self.risk is not None and pd.notna(self.risk.expected_fatalities)
        self.base_year: int | None = found.settings.get("outlook", {}).get("base_year")
        self.years = found.view("area_outlook", area=name).sort_values("year", kind="stable")
        self.projects = found.view("area_projects", area=name).sort_values(["ready_year", "measure"])

    @cached_property
    def trajectories(self) -> pd.DataFrame:
        """Its trajectories, with their `status` now, and with `then` for the year of the law."""
        own = self.members.dropna(subset="trajectory_id").drop(columns=["area", "ring_id"])
        rows = own.merge(self.found.view("trajectories"), on="trajectory_id")
        ahead = self.found.view("trajectory_outlook").set_index("trajectory_id")
        ahead = ahead.reindex(rows["trajectory_id"]).set_axis(rows.index)
        return rows.assign(
            status=status_of(rows),
            then=_standing_then(ahead),
            probability_then=ahead["flood_probability"],
            probability_without_projects=ahead["probability_without_projects"],
            assumed_growth=ahead["probability_growth"],
            given_until=ahead["given_until"],
            projection_falls=ahead["projection_falls"],
        )

    def with_status(self, *statuses: str, column: str = "status") -> pd.DataFrame:
        return self.trajectories[self.trajectories[column].isin(statuses)]

    @cached_property
    def law_year(self) -> int | None:
        """2050, or the outlook's last year if that is earlier. It is None without an outlook."""
        years = pd.concat([self.found.view(name)["year"] for name in ("trajectory_outlook", "outlook_fn")])
        return int(years.max()) if len(years) else None

    @cached_property
    def whole_rings(self) -> pd.DataFrame:
        """The rows of `ring_risk` that count whole, with `is_shared` and `total_risk_share`."""
        own = self.members[self.members["trajectory_id"].isna() & self.members["counts_whole"].astype(bool)]
        shares = self.found.view("ring_shares", correlation=0)[["ring_id", "total_risk_share"]]
        rings = own[["ring_id", "is_shared"]].merge(self.found.view("ring_risk")).merge(shares)
        return with_known_damage(rings)

    @property
    def includes_other_land(self) -> bool:
        return bool(self.whole_rings["is_shared"].any())

    @property
    def is_at_its_norm(self) -> pd.Series:
        """For each trajectory, whether its deaths rest on its lower limit for want of an assessment."""
        rows = self.trajectories
        return (rows["probability_source"] == "norm") & rows["expected_fatalities"].notna()

    @property
    def is_lower_bound(self) -> bool:
        """Whether its figures lack part of it, and include nothing of another area."""
        return self.has_tolls and not self.risk.complete and not self.includes_other_land

    @cached_property
    def carriers(self) -> pd.DataFrame:
        """The trajectories and whole rings that make up its risk, each with its `share`, highest first."""
        trajectories = self.trajectories.dropna(subset="expected_fatalities")
        rings = self.whole_rings
        places = [
            trajectories.assign(place_id=trajectories["trajectory_id"], is_a_ring=False),
            rings.assign(
                place_id=rings["ring_id"],
                is_a_ring=True,
                probability_is_lower_bound=~rings["complete"].astype(bool),
            ),
        ]
        return self._ranked(pd.concat([own[_OF_A_PLACE] for own in places], ignore_index=True))

    @cached_property
    def locations(self) -> pd.DataFrame:
        """Its breach locations, each with its `share` and its `position`, highest first."""
        return self._ranked(locations_in(self.found, self.members))

    def _ranked(self, rows: pd.DataFrame) -> pd.DataFrame:
        rows = rows.sort_values("total_risk_share", ascending=False, kind="stable")
        in_all = self.risk.total_risk_share if self.has_tolls else np.nan
        return rows.assign(
            share=rows["total_risk_share"] / (in_all or np.nan), position=range(1, len(rows) + 1)
        )

    @cached_property
    def uses(self) -> pd.DataFrame:
        """The uses of deliveries that bear on it."""
        ring_ids = self.members["ring_id"].dropna()
        subjects = {*self.trajectories["trajectory_id"], *ring_ids, *(f"ring {key}" for key in ring_ids)}
        uses = self.found.uses
        is_of_a_place = uses["subject"].isin(subjects) & ~uses["kind"].isin(
            ["costs", "works", "measures", "areas"]
        )
        is_of_a_project = (uses["kind"] == "measures") & uses["subject"].isin(
            self.found.view("outlook_projects")["measure"]
        )
        return uses[
            is_of_a_place | is_of_a_project | ((uses["kind"] == "areas") & (uses["subject"] == self.name))
        ]

    @property
    def has_projects(self) -> bool:
        """Whether any project lies in it, or is for every ring."""
        return bool(self.projects["is_counted"].any()) or len(self.nationwide_projects) > 0

    @cached_property
    def nationwide_projects(self) -> list[str]:
        projects = self.found.view("outlook_projects", is_counted=True)
        return list(projects["measure"][projects["locations"].isna()].unique())

    def in_year(self, year: int, with_projects: bool) -> Any:
        return self.found.view("area_outlook", area=self.name, year=year, with_projects=with_projects).iloc[0]


def _standing_then(ahead: pd.DataFrame) -> pd.Series:
    """Returns for each trajectory how it stands in the year of the law, and if over its limit, why."""
    exceeds = ahead["exceeds_lower_limit"].astype("boolean")
    is_over = exceeds.fillna(False).to_numpy(bool)
    last_ready = ahead["last_ready_year"].astype(float)
    conditions = {
        "unknown": ahead["year"].isna(),
        "undecided": exceeds.isna(),
        "within": ~is_over,
        "no_project": last_ready.isna(),
        "too_late": (last_ready > ahead["year"].astype(float))
        & ahead["is_within_when_ready"].astype("boolean").fillna(False).to_numpy(bool),
    }
    return pd.Series(np.select(list(conditions.values()), list(conditions), "not_enough"), ahead.index)
