"""Tolls that come in another form: before evacuation, or per year."""

import numpy as np
import pandas as pd

from dijkring.findings import Choice
from dijkring.intake.checker import Checker

_MOST_DEATHS_PLAUSIBLE = 100_000
# Rounded deaths per year agree with the product to within this share, or this many deaths.
_ROUNDING_SHARE = 0.05
_ROUNDING_DEATHS = 0.005


def derive_toll(checker: Checker, values: pd.DataFrame, toll: str, probability: str) -> pd.DataFrame:
    if "fatalities_before_evacuation" in values:
        values = _after_evacuation(checker, values, toll)
    if "expected_fatalities" in values:
        values = _per_flood(checker, values, toll, probability)
    return values


def _after_evacuation(checker: Checker, values: pd.DataFrame, toll: str) -> pd.DataFrame:
    name = "fatalities_before_evacuation"
    if toll in values:
        checker.ask(
            name,
            "there are two tolls, with and without evacuation",
            Choice("to use the other one", checker.ignoring(name)),
            Choice("to use this one", checker.ignoring(toll)),
        )
    elif "f_e" not in values:
        choice = Choice("to take them as they are", checker.means(name, "fatalities"))
        checker.ask(
            name, "these tolls leave out evacuation, and no column gives the share who evacuate", choice
        )
    else:
        checker.refuse_where(
            values[name].notna() & values["f_e"].isna(), "f_e", "needed for a toll without evacuation"
        )
        checker.note("each toll is multiplied by 1 − f_e, since it leaves out evacuation")
        return values.assign(**{toll: values[name] * (1 - values["f_e"])})
    return values


def _per_flood(checker: Checker, values: pd.DataFrame, toll: str, probability: str) -> pd.DataFrame:
    name = "expected_fatalities"
    header = checker.header_of(name)
    leave_out = Choice("to leave it out", checker.ignoring(name))
    per_flood = Choice("if it is the toll of one flood", checker.means(name, "fatalities"))
    assert header
    if probability not in values:
        checker.ask(name, "deaths per year give a toll only beside a probability", per_flood, leave_out)
    elif toll in values:
        product = values[toll] * values[probability]
        stated = values[name].fillna(product).fillna(0)
        if np.allclose(stated, product.fillna(0), rtol=_ROUNDING_SHARE, atol=_ROUNDING_DEATHS):
            checker.note(f"column '{header.text}' is the probability times the toll, and adds nothing")
        else:
            checker.ask(name, "these deaths per year are not the probability times the toll", leave_out)
    elif header.meaning_answered:
        checker.note(f"each toll is '{header.text}' divided by the probability")
        checker.refuse_where(
            (values[probability] == 0) & (values[name] > 0), name, "needs a probability above 0"
        )
        tolls = (values[name] / values[probability]).mask(values[name] == 0, 0.0)
        return values.assign(**{toll: tolls})
    else:
        per_year = Choice("to divide it by the probability", checker.means(name, name))
        checker.ask(
            name, "deaths per year are a risk, not the toll of a flood", per_year, per_flood, leave_out
        )
    return values


def warn_of_huge_tolls(checker: Checker, tolls: pd.Series) -> None:
    checker.warn_where(
        tolls > _MOST_DEATHS_PLAUSIBLE, "over 100,000 deaths in one flood is implausible for a Dutch ring"
    )
