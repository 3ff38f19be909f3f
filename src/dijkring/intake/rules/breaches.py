"""Breach lists: the place of each row, the unit of the damage, and shares that do not add up."""

import pandas as pd

from dijkring.findings import Choice, option
from dijkring.intake.checker import Checker
from dijkring.intake.rules import breach_loads, breach_placing, checks, tolls
from dijkring.intake.rules.steps import Rules
from dijkring.schemas.kinds.breaches import COUNTED, OWN_AREA, Breaches
from dijkring.schemas.table import typed

_SHARE_ROUNDING = 0.02
# In a list without a unit: M€ up to the first, euros from the second on.
_MOST_MILLIONS = 5e4
_LEAST_EUROS = 1e6
_AREAS_OFFERED = 10


def _derive(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    areas = values.get("name", pd.Series(None, values.index, dtype="str"))
    rows = typed(Breaches, values.drop(columns="name", errors="ignore"))
    position = rows["x"].astype(str) + ", " + rows["y"].astype(str)
    by_row = "row " + rows.index.to_series().astype(str)
    rows["location"] = rows["location"].fillna(position).fillna(by_row)
    header = checker.header_of("damage_meur")
    if header and not header.states_scale and rows["damage_meur"].max() > 0:
        rows["damage_meur"] = _damage_by_its_size(checker, rows, header.text)
    said = {header.evacuation for header in checker.toll_headers()} - {""}
    if len(said) > 1:
        cause = "some columns have tolls before evacuation and some after it; give them all in one way"
        checker.found.ask_of_row(None, cause)
    elif said:
        rows["evacuation"] = said.pop()
    return breach_loads.with_locations_settled(checker, breach_placing.place(checker, rows, areas))


def _damage_by_its_size(checker: Checker, rows: pd.DataFrame, header: str) -> pd.Series:
    """LIWO's list has euros, and its viewer millions, under the same header."""
    damage = rows["damage_meur"]
    if damage.max() >= _LEAST_EUROS:
        checker.note(f"column '{header}' states no unit; by its size it is in euros")
        return damage / 1e6
    if damage.max() <= _MOST_MILLIONS and rows["fatalities"].max() >= 1:
        checker.note(f"column '{header}' states no unit; by its size it is in millions of euros")
        return damage
    checker.warn(
        f"column '{header}' states no unit and its size does not settle it, so damage is left empty; "
        f"give {option('unit', f'{header}=euro')} or {option('unit', f'{header}=mln euro')}"
    )
    return damage * float("nan")


def _check(checker: Checker, table: pd.DataFrame) -> None:
    rows = table[table["placement"].isin(COUNTED)]
    _check_shares(checker, rows)
    twins = rows.dropna(subset="scenario").drop(columns="placement").duplicated()
    checker.warn_where(twins, "repeats an earlier row, and so weighs double among the rows of its load")
    _ask_of_several_areas(checker, rows[rows["placement"] == OWN_AREA])
    tolls.warn_of_huge_tolls(checker, rows["fatalities"])
    checks.warn_of_odd_damage(checker, rows["damage_meur"])


def _check_shares(checker: Checker, rows: pd.DataFrame) -> None:
    name = "conditional_probability"
    trajectories = rows["trajectory_id"].fillna("ring " + rows["ring_id"])
    shares = rows[name].groupby(trajectories.to_numpy())
    has_shares = shares.transform("count") > 0
    cause = "expected on every row of a trajectory, or on none"
    checker.refuse_where(has_shares & rows[name].isna(), name, cause)
    is_off = (shares.transform("sum") - 1).abs() > _SHARE_ROUNDING
    cause = "the conditional probabilities of this trajectory do not add up to 1"
    checker.refuse_where(has_shares & is_off, name, cause)


def _ask_of_several_areas(checker: Checker, areas: pd.DataFrame) -> None:
    header = checker.header_of("location")
    if header and areas.groupby("ring_id")["location"].nunique().max() > 1:
        names = areas["location"].unique()[:_AREAS_OFFERED]
        choices = [Choice(f"for '{name}'", option("only", f"{header.text}={name}")) for name in names]
        checker.ask("location", "each area outside the dikes has a curve of its own", *choices)


def _by_ring_alone(rows: pd.DataFrame) -> pd.Series:
    return rows[["trajectory_id", "x", "y"]].isna().all(axis="columns")


RULES = Rules(
    derive=_derive, regroup=breach_loads.with_repeats_settled, check=_check, read_apart=_by_ring_alone
)
