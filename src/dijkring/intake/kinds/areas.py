"""Recognises a table of areas, and reads the columns that name areas, also beside trajectories."""

import re

import pandas as pd

from dijkring.findings import Choice, option, rows_in_words
from dijkring.intake.checker import Checker
from dijkring.intake.findings import about
from dijkring.intake.kinds.steps import Rules
from dijkring.intake.locating.table import Table
from dijkring.intake.profiles.profile import Profile
from dijkring.intake.recognition import TEXT, Aid, Recognition
from dijkring.intake.vocabulary import PLACES, pattern
from dijkring.intake.words.headers import Header, is_a_label, plain_text
from dijkring.messages import Message
from dijkring.registers import ring_ids
from dijkring.registers.trajectory_register import trajectory_ids
from dijkring.registers.water_boards import board_called, spelling_of

# A table can have a column of water boards and one of provinces. Each after the first has this meaning.
FURTHER_AREA = "further_area"
AREA_AIDS = {FURTHER_AREA: Aid(TEXT)}
_LIKE_A_TRAJECTORY = r"\d+[a-z]?-\d+"


def with_further_areas(table: Table, headers: list[Header]) -> list[Header]:
    """Returns the headers with each column of areas after the first as a further one."""
    of_areas = [
        own
        for own in headers
        if own.meaning == "area" and not own.unknown and own.position not in table.ignored
    ]
    return [own._replace(meaning=FURTHER_AREA) if own in of_areas[1:] else own for own in headers]


class AreaList(Recognition):
    precedence = 95
    rarity = 12
    filled_by = {"trajectory_id": {"trajectory"}}
    aids = AREA_AIDS
    in_several_columns = (FURTHER_AREA,)
    needs = (("trajectory_id", "ring_id"),)
    most_rows = 50_000

    def is_marked_by(self, meanings: set[str]) -> bool:
        only_names = all(is_a_label(meaning) for meaning in meanings - {FURTHER_AREA, "length_km"})
        return (
            only_names and "area" in meanings and bool(meanings & PLACES) and "hazard_group" not in meanings
        )

    def read_headers(self, table: Table, headers: list[Header], profiles: list[Profile]) -> list[Header]:
        return with_further_areas(
            table,
            [
                own._replace(meaning="area", unknown=())
                if table.is_open(own) and self.pattern("plain_area").fullmatch(plain_text(own.text))
                else own
                for own in headers
            ],
        )

    def places_in(self, text: str, meaning: str | None) -> list[str] | None:
        return ring_ids.places_in(text) or None


def areas_by_row(checker: Checker, values: pd.DataFrame) -> pd.Series:
    """Returns the names of each row's areas as a list. All spellings of one area get the same name.

    A cell that names no area gives an empty text.
    """
    names: dict[str, str] = {}
    by_row = pd.Series([[] for _ in values.index], values.index, dtype=object)
    for slot in [name for name in values if name.partition("@")[0] in ("area", FURTHER_AREA)]:
        header = checker.columns[slot].text
        meant = {}
        for cell in values[slot].dropna().unique():
            meant[cell] = [names.setdefault(spelling_of(name), name) for name in _names_in(cell, header)]
            if meant[cell] not in ([], [cell]):
                checker.note(Message("areas.read_as", given=cell, area="', '".join(meant[cell])))
        by_row += values[slot].astype(object).map(lambda cell, meant=meant: meant.get(cell) or [""])
    return by_row.map(lambda own: list(dict.fromkeys(own)))


def _names_in(cell: str, header: str) -> list[str]:
    """Returns the areas that a cell names. Only a list of water boards is taken apart."""
    if pattern("no_area", "areas").fullmatch(cell):
        return []
    boards = [board for name in re.split("[;/]", cell) if (board := board_called(name))]
    if len(boards) != len(re.split("[;/]", cell)):
        return [cell]
    if pattern("no_board", "areas").search(header):
        return [f"{header} {cell}"]
    return boards


def with_places_split(rows: pd.DataFrame) -> pd.DataFrame:
    """Returns the rows with a trajectory or else a ring, each in its own column."""
    given = rows.reindex(columns=["trajectory_id", "ring_id"]).astype("str")
    place = given["trajectory_id"].where(
        given["trajectory_id"].notna().to_numpy(), given["ring_id"].to_numpy()
    )
    is_a_trajectory = (place.isin(trajectory_ids()) | place.str.fullmatch(_LIKE_A_TRAJECTORY)).to_numpy(bool)
    return rows.assign(trajectory_id=place.where(is_a_trajectory), ring_id=place.mask(is_a_trajectory))


def _derive(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    """Returns a row for each area and place. Rows keep their number in the file, so several can share one."""
    places = values.reindex(columns=["trajectory_id", "ring_id"]).astype("str")
    place = places["trajectory_id"].fillna(places["ring_id"])
    column = "trajectory_id" if "trajectory_id" in checker.columns else "ring_id"
    checker.refuse_where(place.isna(), column, Message("areas.needs_a_place"))
    areas = areas_by_row(checker, values).map(lambda names: list(filter(None, names)))
    if without_area := list(areas.index[areas.map(len) == 0]):
        fill_down = Choice(Message("values.fill_down"), about("fill-down", checker.columns["area"]))
        skip = Choice(Message("rows.leave_them_out"), *(option("ignore-row", row) for row in without_area))
        checker.ask("area", Message("areas.rows_without", rows=rows_in_words(without_area)), fill_down, skip)
    checker.found.stop_if_any()
    rows = pd.DataFrame({"area": areas, "ring_id": place.str.split("\t")})
    rows = with_places_split(rows.explode("area").explode("ring_id"))
    return rows[~rows.duplicated()]


RULES = Rules(AreaList, derive=_derive, complete_keys=lambda _, values: with_places_split(values))
