"""Recognises a breach list, and settles the place of each row, the unit of the damage, and the shares."""

from collections.abc import Mapping

import pandas as pd

from dijkring.intake.checker import Checker
from dijkring.intake.columns.choices import euro_choices, only_choices
from dijkring.intake.kinds import breach_loads, breach_placing, checks, doubts, tolls
from dijkring.intake.kinds.steps import Rules
from dijkring.intake.locating.table import Table
from dijkring.intake.profiles.context import column_of_names, replaced, with_place_by_cells
from dijkring.intake.profiles.profile import Profile, Sort
from dijkring.intake.recognition import TEXT, Aid, Doubt, Recognition
from dijkring.intake.vocabulary import (
    AT_RETURN_PERIOD,
    RETURN_PERIODS,
    TOLLS,
)
from dijkring.intake.words.headers import Header
from dijkring.messages import Message
from dijkring.schemas.kinds.breaches import COUNTED, OWN_AREA, Breaches
from dijkring.schemas.table import typed

_SHARE_ROUNDING = 0.02
# In a list without a unit: M€ up to the first, euros from the second on.
_MOST_MILLIONS = 5e4
_LEAST_EUROS = 1e6


class BreachList(Recognition):
    precedence = 5
    filled_by = {
        "trajectory_id": {"trajectory"},
        "return_period": {"exceedance_frequency", "exceedance_probability"},
        "fatalities": {tolls.BEFORE_EVACUATION},
        "damage_meur": {"damage"},
    }
    stand_ins = {"scenario": ["number"]}
    aids = {"name": Aid(TEXT)}
    probabilities = ("return_period", "exceedance_probability", "conditional_probability")
    derived = ("placement", "damage_meur")
    needs = (("return_period",), ("fatalities",))
    load = "return_period"
    adds_up_rows = True
    own_answers = ("place", "repeats")

    def is_marked_by(self, meanings: set[str]) -> bool:
        has_loads = meanings & TOLLS and meanings & {*RETURN_PERIODS, "exceedance_probability"}
        return "location" in meanings and bool(has_loads or AT_RETURN_PERIOD in meanings)

    def read_headers(self, table: Table, headers: list[Header], profiles: list[Profile]) -> list[Header]:
        headers = with_place_by_cells(table, headers, profiles, Sort.TRAJECTORY_IDS)
        meanings = {header.meaning for header in headers if header.meaning}
        lacks_only_names = "location" not in meanings and self.is_marked_by(meanings | {"location"})
        if lacks_only_names and meanings & {"trajectory", "x"}:
            names = column_of_names(table, headers, profiles, self.name, any_header=False)
            return replaced(headers, names, "location") if names else headers
        return headers

    def doubt_about(self, header: Header, profile: Profile, columns: Mapping[str, Header]) -> Doubt | None:
        """Returns the doubt about an unused column that may give the flood type or the place, or None.

        If the type were passed over, a breach in a regional dike would count as one in the ring.
        """
        if "flood_type" not in columns and Sort.DEFENCE_TYPES in profile:
            cause = Message("kinds.all_primary")
            return Doubt(cause, is_a_question=False)
        return doubts.may_be_the_place(header, profile, columns)


def _derive(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    areas = values.get("name", pd.Series(None, values.index, dtype="str"))
    rows = typed(Breaches, values.drop(columns="name", errors="ignore"))
    position = rows["x"].astype(str) + ", " + rows["y"].astype(str)
    by_row = "row " + rows.index.to_series().astype(str)
    rows["location"] = rows["location"].fillna(position).fillna(by_row)
    header = checker.header_of("damage_meur")
    if header and not header.states_scale and rows["damage_meur"].max() > 0:
        rows["damage_meur"] = _damage_by_its_size(checker, rows, header)
    said = {own.evacuation for name, own in checker.columns.items() if name.startswith("fatalities")} - {""}
    if len(said) > 1:
        cause = Message("kinds.mixed_evacuation")
        checker.found.ask_of_row(None, cause)
    elif said:
        rows["evacuation"] = said.pop()
    return breach_loads.with_locations_settled(checker, breach_placing.place(checker, rows, areas))


def _damage_by_its_size(checker: Checker, rows: pd.DataFrame, header: Header) -> pd.Series:
    """Returns the damage in M€, with its unit judged from its size. If that is unclear, it is left empty.

    LIWO's list has euros, and its viewer millions, under the same header.
    """
    damage = rows["damage_meur"]
    if damage.max() >= _LEAST_EUROS:
        checker.note(Message("kinds.in_euros", header=header.text))
        return damage / 1e6
    if damage.max() <= _MOST_MILLIONS and rows["fatalities"].max() >= 1:
        checker.note(Message("kinds.in_millions", header=header.text))
        return damage
    checker.warn(
        Message("kinds.damage_left_empty", header=header.text),
        *euro_choices(header, checker.kind.spec_of("damage_meur")),
    )
    return damage * float("nan")


def _check(checker: Checker, table: pd.DataFrame) -> None:
    rows = table[table["placement"].isin(COUNTED)]
    _check_shares(checker, rows)
    twins = rows.dropna(subset="scenario").drop(columns="placement").duplicated()
    checker.warn_where(twins, Message("kinds.weighs_double"))
    _ask_of_several_areas(checker, rows[rows["placement"] == OWN_AREA])
    tolls.warn_of_huge_tolls(checker, rows["fatalities"])
    checks.warn_of_odd_damage(checker, rows["damage_meur"])


def _check_shares(checker: Checker, rows: pd.DataFrame) -> None:
    name = "conditional_probability"
    trajectories = rows["trajectory_id"].fillna("ring " + rows["ring_id"])
    shares = rows[name].groupby(trajectories.to_numpy())
    has_shares = shares.transform("count") > 0
    cause = Message("kinds.on_all_or_none")
    checker.refuse_where(has_shares & rows[name].isna(), name, cause)
    is_off = (shares.transform("sum") - 1).abs() > _SHARE_ROUNDING
    cause = Message("kinds.shares_not_one")
    checker.refuse_where(has_shares & is_off, name, cause)


def _ask_of_several_areas(checker: Checker, areas: pd.DataFrame) -> None:
    header = checker.header_of("location")
    if header and areas.groupby("ring_id")["location"].nunique().max() > 1:
        names = areas["location"].unique()
        choices = only_choices(header, list(names))
        checker.ask("location", Message("kinds.own_curve"), *choices)


def _by_ring_alone(rows: pd.DataFrame) -> pd.Series:
    return rows[["trajectory_id", "x", "y"]].isna().all(axis="columns")


RULES = Rules(
    BreachList,
    derive=_derive,
    regroup=breach_loads.with_repeats_settled,
    check=_check,
    read_apart=_by_ring_alone,
)
