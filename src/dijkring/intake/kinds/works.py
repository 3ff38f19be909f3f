"""Recognises works, gives them names, and checks the two ways to state their effect."""

from collections.abc import Mapping

import pandas as pd

from dijkring.intake.checker import Checker
from dijkring.intake.kinds import doubts
from dijkring.intake.kinds.checks import all_or_none, warn_of_odd_probabilities
from dijkring.intake.kinds.steps import Rules
from dijkring.intake.locating.table import Table
from dijkring.intake.profiles.context import replaced
from dijkring.intake.profiles.profile import Profile
from dijkring.intake.recognition import Doubt, Recognition
from dijkring.intake.vocabulary import (
    words_in,
)
from dijkring.intake.words import units
from dijkring.intake.words.headers import Header, words_of
from dijkring.messages import Message
from dijkring.registers.spelling import bare


class Works(Recognition):
    precedence = 20
    rarity = 3
    filled_by = {"cost_meur": {"cost"}}
    stand_ins = {
        "work": ["number", "measure", "project", "name"],
        "description": ["measure"],
        "ring_id": ["trajectory"],
    }
    probabilities = ("probability_reduction", "probability_before", "probability_after")
    derived = ("work",)
    needs = (("probability_reduction", "probability_after"),)
    totalled = ("cost_meur", "probability_reduction")
    is_about_plans = True

    def is_marked_by(self, meanings: set[str]) -> bool:
        return bool(meanings & {"work", *self.probabilities})

    def read_headers(self, table: Table, headers: list[Header], profiles: list[Profile]) -> list[Header]:
        """Returns the headers, read without the words for a work: "faalkans vak na" is "faalkans na"."""
        spellings = {
            bare(own): meaning for meaning, known in words_in(self.name)["headers"].items() for own in known
        }
        for header in headers:
            words = words_of(units.without_unit(units.lowered(header.text)))
            rest = "".join(word for word in words if word not in self.own_words)
            if table.is_open(header) and set(header.unknown) & set(self.own_words) and rest in spellings:
                headers = replaced(headers, header, spellings[rest])
        return headers

    def doubt_about(self, header: Header, profile: Profile, columns: Mapping[str, Header]) -> Doubt | None:
        return doubts.may_be_a_price(header, profile)


def _derive(_: Checker, values: pd.DataFrame) -> pd.DataFrame:
    """Returns the values with a name for each work: its own, or else its section, or else its row."""
    if "work" in values:
        return values
    by_row = pd.Series("row " + values.index.astype(str), values.index)
    if "section" not in values or values.duplicated(["ring_id", "section"]).any():
        return values.assign(work=by_row)
    return values.assign(work=values["section"].fillna(by_row))


def _check(checker: Checker, table: pd.DataFrame) -> None:
    all_or_none(checker, table, ("probability_before", "probability_after"))
    warn_of_odd_probabilities(checker, table[["probability_before", "probability_reduction"]].max(axis=1))
    by_section = table["probability_before"].notna()
    cause = Message("kinds.either_reduction")
    checker.refuse_where(by_section == table["probability_reduction"].notna(), "probability_reduction", cause)
    mixed = by_section != by_section.groupby(table["ring_id"]).transform("first")
    checker.refuse_where(mixed, "probability_reduction", Message("kinds.in_one_way", cause=cause))
    checker.refuse_where(by_section & table["section"].isna(), "section", Message("kinds.section_needed"))
    checker.refuse_where(
        table["probability_after"] > table["probability_before"], "probability_after", Message("kinds.higher")
    )


RULES = Rules(Works, derive=_derive, check=_check)
