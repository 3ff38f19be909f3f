"""Tolls that come in another form: before evacuation, or per year."""

import numpy as np
import pandas as pd

from dijkring.findings import Choice
from dijkring.intake.checker import Checker
from dijkring.intake.recognition import Aid, figures_up_to
from dijkring.messages import Message
from dijkring.risk.evacuation import share_remaining

_MOST_DEATHS_PLAUSIBLE = 100_000
# Rounded deaths per year agree with the product to within this share, or this many deaths.
_ROUNDING_SHARE = 0.05
_ROUNDING_DEATHS = 0.005


BEFORE_EVACUATION = "fatalities_before_evacuation"
# The share who evacuate, where it is no column of the table.
EVACUATION_AID = {"f_e": Aid(figures_up_to(1, "fraction"), beside={BEFORE_EVACUATION})}


def aids_for(toll: str, yearly_too: bool = True) -> dict[str, Aid]:
    aids = {BEFORE_EVACUATION: Aid(figures_up_to(1e8, "deaths"), gives=(toll,))}
    if yearly_too:
        aids["expected_fatalities"] = Aid(figures_up_to(1e8, "deaths per year"), gives=(toll,))
    return aids


def derive_toll(checker: Checker, values: pd.DataFrame, toll: str, probability: str) -> pd.DataFrame:
    if BEFORE_EVACUATION in values:
        values = _after_evacuation(checker, values, toll)
    if "expected_fatalities" in values:
        values = _per_flood(checker, values, toll, probability)
    return values


def _after_evacuation(checker: Checker, values: pd.DataFrame, toll: str) -> pd.DataFrame:
    name = BEFORE_EVACUATION
    if toll in values:
        checker.ask(
            name,
            Message("kinds.two_tolls"),
            Choice(Message("kinds.use_the_other"), checker.ignoring(name)),
            Choice(Message("kinds.use_this"), checker.ignoring(toll)),
        )
    elif "f_e" not in values:
        choice = Choice(Message("kinds.take_them"), checker.means(name, "fatalities"))
        checker.ask(name, Message("kinds.no_share"), choice)
    else:
        checker.refuse_where(
            values[name].notna() & values["f_e"].isna(), "f_e", Message("kinds.share_needed")
        )
        checker.note(Message("kinds.times_one_minus"))
        return values.assign(**{toll: values[name] * share_remaining(values["f_e"])})
    return values


def _per_flood(checker: Checker, values: pd.DataFrame, toll: str, probability: str) -> pd.DataFrame:
    name = "expected_fatalities"
    header = checker.header_of(name)
    leave_out = Choice(Message("columns.leave_out"), checker.ignoring(name))
    per_flood = Choice(Message("kinds.of_one_flood"), checker.means(name, "fatalities"))
    assert header
    if probability not in values:
        checker.ask(name, Message("kinds.needs_a_probability"), per_flood, leave_out)
    elif toll in values:
        product = values[toll] * values[probability]
        stated = values[name].fillna(product).fillna(0)
        if np.allclose(stated, product.fillna(0), rtol=_ROUNDING_SHARE, atol=_ROUNDING_DEATHS):
            checker.note(Message("kinds.is_the_product", header=header.text))
        else:
            checker.ask(name, Message("kinds.not_the_product"), leave_out)
    elif header.meaning_answered:
        checker.note(Message("kinds.divided", header=header.text))
        checker.refuse_where(
            (values[probability] == 0) & (values[name] > 0), name, Message("kinds.above_zero")
        )
        tolls = (values[name] / values[probability]).mask(values[name] == 0, 0.0)
        return values.assign(**{toll: tolls})
    else:
        per_year = Choice(Message("kinds.divide"), checker.means(name, name))
        checker.ask(name, Message("kinds.a_risk"), per_year, per_flood, leave_out)
    return values


def warn_of_huge_tolls(checker: Checker, tolls: pd.Series) -> None:
    checker.warn_where(tolls > _MOST_DEATHS_PLAUSIBLE, Message("kinds.huge_toll"))
