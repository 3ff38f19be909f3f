"""The variants' rows of the views, for the nation or for one area."""

import json
from functools import cached_property

import pandas as pd

from dijkring.data import INVENTED
from dijkring.report.latest_run import LatestRun
from dijkring.report.words import Words
from dijkring.settings.variant_names import BASE, PLUS


def has_variants(found: LatestRun) -> bool:
    return len(found.view("variants")) > 0


def shown_name(say: Words, name: str) -> str:
    return say("variant.base") if name == BASE else name


class Comparison:
    def __init__(self, found: LatestRun, area: str | None = None) -> None:
        self.found = found
        self.area = area
        self.variants = found.view("variants").sort_values("position")
        self.left_out = self.variants.dropna(subset="left_out")
        outlook = found.settings.get("outlook", {})
        self.base_year: int | None = outlook.get("base_year")
        self.end_year: int | None = outlook.get("end_year")
        # In order, with the base first.
        self.plans: list[str] = list(self.variants["policy"].unique())
        self.climates: list[str] = list(self.variants["climate"].unique())

    @cached_property
    def today(self) -> pd.DataFrame:
        """Each combination that has figures, with those of the base year."""
        if self.area is None:
            risk = self.found.view("variant_risk").assign(lacks_some=False)
        else:
            risk = self.found.view("variant_area_risk", area=self.area)
            # A ring that counts whole may have land of another area, so the sum is then no lower bound.
            risk = risk.assign(lacks_some=~risk["complete"].astype(bool) & (risk["rings_counted_whole"] == 0))
        return self.variants.merge(risk, on="variant")

    @cached_property
    def totals(self) -> pd.DataFrame:
        """Each combination with its row of `variant_totals`. It is empty without an outlook."""
        totals = self.found.view("variant_totals")
        totals = totals[totals["area"].isna() if self.area is None else totals["area"] == self.area]
        return self.today[[*self.variants, "lacks_some"]].merge(totals, on="variant")

    @cached_property
    def paths(self) -> pd.DataFrame:
        """Each combination in each year."""
        if self.area is None:
            return self.variants.merge(self.found.view("variant_outlook"), on="variant")
        return self.variants.merge(self.found.view("variant_area_outlook", area=self.area), on="variant")

    @property
    def falling_projections(self) -> pd.DataFrame:
        """The trajectories that get safer without a project, in each combination in which they do."""
        rows = self.found.view("variant_trajectories", projection_falls=True)
        if self.area is not None:
            members = self.found.view("area_members", area=self.area)
            rows = rows[rows["trajectory_id"].isin(members["trajectory_id"])]
        return self.variants.merge(rows, on="variant")

    @property
    def law_year(self) -> int:
        return int(self.totals["year"].max())

    def own_files(self, own_delivery_ids: str) -> pd.DataFrame:
        deliveries = self.found.deliveries
        return deliveries[deliveries["delivery_id"].isin(json.loads(own_delivery_ids))]

    @property
    def single_variants(self) -> pd.DataFrame:
        names = self.variants["variant"]
        return self.variants[(names != BASE) & ~names.str.contains(PLUS, regex=False)]

    def is_invented(self, own_delivery_ids: str) -> bool:
        return bool((self.own_files(own_delivery_ids)["caveat"] == INVENTED).any())

    @property
    def invented(self) -> list[str]:
        """The names of the variants that have a delivery of invented data."""
        return [
            row.variant for row in self.single_variants.itertuples() if self.is_invented(row.own_delivery_ids)
        ]
