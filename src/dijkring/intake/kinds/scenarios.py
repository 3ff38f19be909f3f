"""Recognises scenarios, converts other forms of their probability and toll, and refuses sums above 1."""

from collections.abc import Mapping

import pandas as pd

from dijkring.findings import Choice, option
from dijkring.intake.checker import Checker
from dijkring.intake.kinds import checks, doubts, scenario_probabilities, tolls
from dijkring.intake.kinds.steps import Rules
from dijkring.intake.profiles.profile import Profile
from dijkring.intake.recognition import YEARLY_PROBABILITY, Aid, Doubt, Recognition, figures_up_to
from dijkring.intake.vocabulary import (
    ANY_PROBABILITY,
    AT_RETURN_PERIOD,
    TOLLS,
)
from dijkring.intake.words.headers import Header
from dijkring.messages import Message

# What floating point can add to a sum of exactly 1.
_SLACK = 1e-10


class Scenarios(Recognition):
    precedence = 50
    filled_by = {"probability": ANY_PROBABILITY, "fatalities": {"mean_fatalities"}, "damage_meur": {"damage"}}
    # A number is not the ring: scenarios are often numbered themselves, and would each become one.
    stand_ins = {"scenario": ["number", "location", "name"], "ring_id": ["trajectory"]}
    aids = {
        "conditional_probability": Aid(figures_up_to(1, "fraction"), gives=("probability",)),
        "strict_exceedance": Aid(YEARLY_PROBABILITY, gives=("probability",)),
        "flood_probability": Aid(
            YEARLY_PROBABILITY, beside={"conditional_probability", "probability", "scenario_probability"}
        ),
        **tolls.aids_for("fatalities"),
        **tolls.EVACUATION_AID,
    }
    probabilities = ("scenario_probability", "conditional_probability", "flood_probability", "return_period")
    derived = ("scenario",)
    totalled = ("probability", "fatalities")
    adds_up_rows = True
    own_answers = ("flood-probability",)

    def is_marked_by(self, meanings: set[str]) -> bool:
        if meanings & {"scenario_probability", "conditional_probability", "strict_exceedance"}:
            return True
        exceedances = meanings & TOLLS and meanings & {"exceedance_probability", "exceedance_frequency"}
        is_named = "scenario" in meanings or meanings >= {"location", "probability"}
        return is_named and not exceedances and not meanings & {"f_exp", "f_d", AT_RETURN_PERIOD}

    def doubt_about(self, header: Header, profile: Profile, columns: Mapping[str, Header]) -> Doubt | None:
        return doubts.may_reduce_the_tolls(header, profile, columns)


def _as_scenarios_that_add_up(checker: Checker, _: Header) -> list[Choice]:
    meaning = Message("kinds.all_add_up")
    return [Choice(meaning, checker.ignoring("scenario"), option("kind", "scenarios"))]


def _derive(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    if "scenario" not in values:
        values = values.assign(scenario="row " + values.index.astype(str))
    values = scenario_probabilities.derive(checker, values)
    return tolls.derive_toll(checker, values, "fatalities", "probability")


def _check(checker: Checker, table: pd.DataFrame) -> None:
    running = table.groupby("ring_id")["probability"].cumsum()
    totals = table.groupby("ring_id")["probability"].sum()
    checks.warn_of_odd_probabilities(checker, table["ring_id"].drop_duplicates().map(totals))
    checks.warn_of_odd_damage(checker, table["damage_meur"])
    tolls.warn_of_huge_tolls(checker, table["fatalities"])
    checker.warn_where(
        (table["probability"] == 0) & (table["fatalities"] > 0),
        Message("kinds.rounded_to_zero"),
    )
    for row, ring in table["ring_id"][running > 1 + _SLACK].drop_duplicates().items():
        cause = Message("kinds.more_than_one", ring=ring, total=totals[ring])
        checker.refuse(row, "probability", cause)


RULES = Rules(Scenarios, derive=_derive, check=_check, if_keys_repeat=_as_scenarios_that_add_up)
