"""Reads flood probabilities for given years, long or wide, as a row for each place and year.

Whether a table is one of projections is decided in `portions/dividing.py`, before its columns are scored.
"""

from collections.abc import Collection, Iterator, Mapping

import pandas as pd

from dijkring.intake.checker import Checker
from dijkring.intake.findings import leave_out, skip_row
from dijkring.intake.kinds import checks
from dijkring.intake.kinds.places import place_slot, with_both_ids, with_places_checked
from dijkring.intake.kinds.steps import Rules
from dijkring.intake.kinds.trajectories import foreign_rows, may_be_of_a_part
from dijkring.intake.profiles.profile import Profile
from dijkring.intake.recognition import YEARLY_PROBABILITY, Doubt, Recognition
from dijkring.intake.vocabulary import RETURN_PERIODS
from dijkring.intake.words.headers import Header
from dijkring.messages import Message, Text
from dijkring.schemas.table import Column

_LIKE_A_TRAJECTORY = r"\d+[a-z]?-\d+"


class ProjectionList(Recognition):
    precedence = 85
    # So high that no guess at a column of years makes a table one of projections.
    rarity = 100
    filled_by = {"flood_probability": {"probability", "failure_probability", *RETURN_PERIODS}}
    stand_ins = {"ring_id": ["number"]}
    probabilities = ("flood_probability", "return_period")

    def slot_for(self, meaning: str | None, beside: Collection[str]) -> str | None:
        return place_slot(beside) if meaning == "trajectory" else super().slot_for(meaning, beside)

    def spec_of(self, name: str) -> Column:
        """Returns the description of a column. One for a single year may have empty cells."""
        return YEARLY_PROBABILITY if "@" in name else super().spec_of(name)

    def given_by(self, slots: Collection[str]) -> set[str]:
        return super().given_by(slots) | {"year" for name in slots if "@" in name}

    def key_of(self, columns: Mapping[str, Header]) -> tuple[str, ...]:
        """Returns the columns that tell rows apart. The last is the one in which a repeat is reported."""
        return self.schema.key if "year" in columns else ("year", "trajectory_id", "ring_id")

    def doubt_about(self, header: Header, profile: Profile, columns: Mapping[str, Header]) -> Doubt | None:
        return may_be_of_a_part(header)

    def strays(self, cells: pd.DataFrame, columns: Mapping[str, Header]) -> Iterator[tuple[pd.Series, Text]]:
        yield foreign_rows(cells[columns.get("trajectory_id", columns["ring_id"]).position])


def _derive(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    rows = with_places_checked(checker, values)
    is_unknown = rows["ring_id"].str.fullmatch(_LIKE_A_TRAJECTORY) & rows["trajectory_id"].isna()
    column = "trajectory_id" if "trajectory_id" in checker.columns else "ring_id"
    for row in rows.index[is_unknown.fillna(False)]:
        checker.refuse(row, column, Message("projections.no_such_trajectory"), skip_row(row))
    for name in rows.filter(like="flood_probability"):
        checker.refuse_where(rows[name] == 0, name, Message("projections.zero"))
    return _a_row_for_each_year(checker, rows)


def _a_row_for_each_year(checker: Checker, rows: pd.DataFrame) -> pd.DataFrame:
    """Returns a wide table as a long one. Rows keep their number in the file, so several share one."""
    wide = [name for name in rows if "@" in name]
    if not wide:
        return rows
    for name in ("year", "flood_probability"):
        if name in checker.columns:
            checker.ask(name, Message("projections.not_beside_years"), leave_out(checker.columns[name]))
    by_year: dict[int, str] = {}
    for name in sorted(wide, key=lambda own: checker.columns[own].position):
        header = checker.columns[name]
        if (first := checker.columns[by_year.setdefault(header.year, name)]) is not header:
            cause = Message("projections.year_twice", other=first.name, year=str(header.year))
            checker.ask(
                name,
                cause,
                leave_out(header, Message("columns.use", header=first.name)),
                leave_out(first, Message("columns.use", header=header.name)),
            )
        checker.warn_where(rows[name].isna(), Message("projections.left_empty", header=header.name))
    checker.found.stop_if_any()
    parts = [
        rows.drop(columns=wide).assign(year=year, flood_probability=rows[name])[rows[name].notna()]
        for year, name in sorted(by_year.items())
    ]
    return pd.concat(parts).sort_index(kind="stable")


def _places(table: pd.DataFrame) -> pd.Series:
    return table["trajectory_id"].where(
        table["trajectory_id"].notna().to_numpy(), table["ring_id"].to_numpy()
    )


def _without_mere_starts(checker: Checker, table: pd.DataFrame) -> pd.DataFrame:
    """Returns the rows without the places that have just one year, which is past. That makes no path."""
    is_alone = ~_places(table).duplicated(keep=False).to_numpy()
    is_a_start = (table["year"] <= checker.table.last_year).fillna(False) & is_alone
    checker.warn_where(is_a_start, Message("projections.no_later_year"))
    if is_a_start.all() and not checker.found.problems:
        checker.found.ask_of_row(None, Message("projections.none_later"))
    return table[~is_a_start.to_numpy(bool)]


def _check(checker: Checker, table: pd.DataFrame) -> None:
    checks.warn_of_odd_probabilities(checker, table["flood_probability"])
    in_order = table.sort_values("year", kind="stable")
    before = in_order["flood_probability"].groupby(_places(in_order).to_numpy()).shift()
    falls = in_order["flood_probability"] < before.to_numpy()
    checker.warn_where(falls.sort_index(kind="stable"), Message("projections.falls"))


RULES = Rules(
    ProjectionList, derive=_derive, regroup=_without_mere_starts, check=_check, complete_keys=with_both_ids
)
