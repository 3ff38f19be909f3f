"""Recognises a table of trajectories and its rows of no use, and warns of implausible probabilities."""

import re
from collections.abc import Iterator, Mapping

import pandas as pd

from dijkring.intake.cells import numbers
from dijkring.intake.cells.sheet import text_of
from dijkring.intake.checker import Checker
from dijkring.intake.kinds import checks
from dijkring.intake.kinds.areas import AREA_AIDS, FURTHER_AREA, areas_by_row, with_further_areas
from dijkring.intake.kinds.steps import Rules
from dijkring.intake.locating.table import Table
from dijkring.intake.profiles.profile import Profile
from dijkring.intake.recognition import Doubt, Recognition
from dijkring.intake.vocabulary import (
    QUANTITY_OF,
    RETURN_PERIODS,
    pattern,
)
from dijkring.intake.words.headers import Header, plain_text
from dijkring.messages import Message, Text
from dijkring.registers import ring_ids
from dijkring.schemas.kinds.areas import BETWEEN_AREAS
from dijkring.schemas.kinds.inventory import GROWTHS

_OF_A_RING = {"scenario", "hazard_group", "probability_error_factor", "fatalities_error_factor"}
# An id with something after it, as a list has for the dikes across the border.
_NEARLY_AN_ID = re.compile(r"\d+[a-z]?[-_]\d+_\w+")


class Trajectories(Recognition):
    precedence = 90
    filled_by = {"trajectory_id": {"trajectory"}, "flood_probability": {"probability", *RETURN_PERIODS}}
    stand_ins = {"trajectory_id": ["ring_id"]}
    probabilities = ("flood_probability", "return_period")
    aids = AREA_AIDS
    in_several_columns = (FURTHER_AREA,)

    def is_marked_by(self, meanings: set[str]) -> bool:
        quantities = {QUANTITY_OF[meaning] for meaning in meanings if meaning in QUANTITY_OF}
        has_figures = bool(quantities or meanings & {*GROWTHS, "local_mortality"})
        has_only_its_own = quantities <= {"probability", "f_e"} and not meanings & _OF_A_RING
        return "trajectory" in meanings and has_figures and has_only_its_own

    def read_headers(self, table: Table, headers: list[Header], profiles: list[Profile]) -> list[Header]:
        return with_further_areas(table, headers)

    def doubt_about(self, header: Header, profile: Profile, columns: Mapping[str, Header]) -> Doubt | None:
        return may_be_of_a_part(header) if "flood_probability" in columns else None

    def strays(self, cells: pd.DataFrame, columns: Mapping[str, Header]) -> Iterator[tuple[pd.Series, Text]]:
        yield foreign_rows(cells[columns[self.subject].position])
        period = columns.get("flood_probability")
        if period and period.meaning == "return_period" and len(columns) == 2:
            is_zero = cells[period.position].map(lambda cell: numbers.read(cell).value(None, 0) == 0)
            yield is_zero, Message("kinds.period_of_zero")


def may_be_of_a_part(header: Header) -> Doubt | None:
    """Returns a doubt if this unused column makes each row a section or a mechanism of its place."""
    if not pattern("part", "trajectories").fullmatch(plain_text(header.text)):
        return None
    return Doubt(Message("kinds.of_a_part"), Message("kinds.of_the_whole"))


def foreign_rows(ids: pd.Series) -> tuple[pd.Series, Text]:
    """Returns for each row whether its id is that of a dike across the border, and that reason in words."""
    is_foreign = ids.map(text_of).map(
        lambda text: bool(_NEARLY_AN_ID.fullmatch(text)) and not ring_ids.is_numbered(text)
    )
    return is_foreign, Message("kinds.no_dutch_trajectory")


def _derive(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    if "area" not in values:
        return values
    return values.assign(area=areas_by_row(checker, values).map(BETWEEN_AREAS.join).replace("", None))


def _check(checker: Checker, table: pd.DataFrame) -> None:
    checks.warn_of_odd_probabilities(checker, table["flood_probability"])
    checks.warn_of_odd_growth(checker, table)


RULES = Rules(Trajectories, derive=_derive, check=_check)
