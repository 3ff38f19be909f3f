"""Recognises an inventory, converts other forms of its toll, and warns of figures that are implausible."""

from collections.abc import Collection, Mapping

import pandas as pd

from dijkring.findings import Choice
from dijkring.intake.cells import numbers
from dijkring.intake.checker import Checker
from dijkring.intake.columns.choices import euro_choices
from dijkring.intake.findings import means
from dijkring.intake.kinds import checks, doubts, tolls
from dijkring.intake.kinds.steps import Rules
from dijkring.intake.locating.table import Table
from dijkring.intake.profiles.profile import Profile, Sort
from dijkring.intake.recognition import Doubt, Recognition
from dijkring.intake.vocabulary import (
    QUANTITY_OF,
    RETURN_PERIODS,
    TOLLS,
    pattern,
)
from dijkring.intake.words.headers import Header
from dijkring.messages import Message
from dijkring.schemas.kinds.inventory import DUTCH_POPULATION, FACTORS

_OF_A_TOLL = ("toll", *FACTORS)
_HIGHEST_MORTALITY = 0.1
# Fewer inhabitants, with decimals, may have been written in thousands.
_FEW_INHABITANTS = 1000


_MOST_WORDS_IN_A_TAG = 2


class Inventory(Recognition):
    precedence = 100
    filled_by = {
        "flood_probability": {"probability", *RETURN_PERIODS},
        "mean_fatalities": {"fatalities"},
        "inhabitants": {"population"},
    }
    stand_ins = {"ring_id": ["trajectory", "number"]}
    aids = tolls.aids_for("mean_fatalities")
    probabilities = ("flood_probability", "return_period")
    derived = ("damage_meur",)
    totalled = ("inhabitants", "mean_fatalities")

    def is_marked_by(self, meanings: set[str]) -> bool:
        """Returns whether headers with these meanings can make an inventory.

        Whatever is no other kind is one, but for a bare probability with a toll: that could be any curve.
        """
        if meanings & {"f_exp", "f_e", "f_d", "flood_probability"}:
            return True
        could_be_any_curve = "probability" in meanings and meanings & TOLLS
        return not could_be_any_curve

    def read_headers(self, table: Table, headers: list[Header], profiles: list[Profile]) -> list[Header]:
        # Tables of results have the expected damage per year beside their figures, which is of no use here.
        headers = [
            own._replace(meaning=None)
            if own.quantity == "damage" and own.says_per_year and table.is_open(own)
            else own
            for own in headers
        ]
        return doubts.with_numbers_as_the_rings(headers, profiles)

    def slot_for(self, meaning: str | None, beside: Collection[str]) -> str | None:
        """Returns the column or aid that a header fills. A damage without any toll can be cost data too."""
        if meaning == "damage" and any(QUANTITY_OF.get(other) in _OF_A_TOLL for other in beside):
            return "damage_meur"
        return super().slot_for(meaning, beside)

    def usual_columns(self, profiles: list[Profile]) -> Collection[str]:
        """Returns `f_exp` and `f_e` if several columns hold shares, as the shares of a toll come together."""
        return ("f_exp", "f_e") if sum(Sort.SHARES in profile for profile in profiles) > 1 else ()

    def doubt_about(self, header: Header, profile: Profile, columns: Mapping[str, Header]) -> Doubt | None:
        return doubts.may_be_of_a_trajectory(header, profile, columns)

    def alarms_in_a_row(self, text: str, columns: Mapping[str, Header]) -> bool:
        """Returns whether this text in an unused column puts its row in doubt.

        In an inventory, a tag that calls the row's probability a norm does so too.
        """
        is_a_tag = len(text.split()) <= _MOST_WORDS_IN_A_TAG and "flood_probability" in columns
        calls_it_a_norm = (
            is_a_tag and pattern("norm").search(text) and not self.pattern("verdict").search(text)
        )
        return bool(calls_it_a_norm) or super().alarms_in_a_row(text, columns)


def _as_scenarios(checker: Checker, telling: Header) -> list[Choice]:
    if not {"probability", "toll"} <= {header.quantity for header in checker.columns.values()}:
        return []
    meaning = Message("kinds.names_the_scenarios", header=telling.name)
    return [Choice(meaning, means(telling, "scenario"))]


def _check(checker: Checker, table: pd.DataFrame) -> None:
    """Warns of implausible figures in an inventory, and refuses a mark such as -999 in a full one.

    Elsewhere -999 is an empty cell, but in a full inventory it would quietly keep an old value.
    """
    if {*FACTORS, "flood_probability"} <= set(checker.missing):
        for name in FACTORS:
            checker.refuse_missing(name, needed=table["mean_fatalities"].isna())
        checker.refuse_missing("flood_probability", needed=pd.Series(True, table.index))
    checker.warn_where(
        table["f_d"] > _HIGHEST_MORTALITY,
        Message("kinds.high_mortality"),
    )
    checker.warn_where(table["inhabitants"] > DUTCH_POPULATION, Message("kinds.many_inhabitants"))
    checker.warn_where(
        (table["inhabitants"] < _FEW_INHABITANTS) & (table["inhabitants"] % 1 > 0),
        Message("kinds.decimal_inhabitants"),
    )
    checker.warn_where(table["mean_fatalities"] > table["inhabitants"], Message("kinds.more_deaths"))
    checker.warn_where(
        table["flood_probability"] == 0,
        Message("kinds.no_risk"),
    )
    checks.warn_of_odd_probabilities(checker, table["flood_probability"])
    checks.warn_of_odd_growth(checker, table)
    checks.warn_of_odd_damage(checker, table["damage_meur"])
    tolls.warn_of_huge_tolls(checker, table["mean_fatalities"])


def _without_bare_damage(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    """Returns the values without the damages whose unit nothing states. An inventory can do without those."""
    header = checker.header_of("damage_meur")
    if header is None or header.states_scale or header.meaning_answered:
        return values
    is_bare = checker.texts_of("damage_meur").map(lambda text: numbers.read(text).form != "euros")
    if values["damage_meur"].where(is_bare).notna().any():
        choices = euro_choices(header, checker.kind.spec_of("damage_meur"))
        checker.warn(Message("kinds.damage_left_empty", header=header.text), *choices)
    return values.assign(damage_meur=values["damage_meur"].mask(is_bare))


def _derive(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    if {"mean_fatalities", "f_e"} <= set(values) and "f_d" not in values:
        checker.note(Message("kinds.tolls_include"))
    return tolls.derive_toll(
        checker, _without_bare_damage(checker, values), "mean_fatalities", "flood_probability"
    )


RULES = Rules(Inventory, derive=_derive, check=_check, if_keys_repeat=_as_scenarios)
