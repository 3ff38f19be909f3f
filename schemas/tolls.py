"""Tolls that come in another form: before evacuation, or per year."""

import numpy as np
import pandas as pd

from dijkring.errors import Choice
from dijkring.risk import mean_fatalities
from dijkring.schemas.kind import Aid, Remarks
from dijkring.schemas.table import aid_column

TOLLS = {"fatalities", "fatalities_before_evacuation"}
_MOST_DEATHS_PLAUSIBLE = 100_000


def toll_aids(toll: str, yearly_too: bool = True) -> dict[str, Aid]:
    aids = {"fatalities_before_evacuation": Aid(aid_column("deaths", 1e8), gives=(toll,))}
    if yearly_too:
        aids["expected_fatalities"] = Aid(aid_column("deaths per year", 1e8), gives=(toll,))
    return aids


EVACUATION_AID = {"f_e": Aid(aid_column("fraction", 1), beside={"fatalities_before_evacuation"})}


def derive_toll(remarks: Remarks, values: pd.DataFrame, toll: str, probability: str) -> pd.DataFrame:
    if "fatalities_before_evacuation" in values:
        values = _after_evacuation(remarks, values, toll)
    if "expected_fatalities" in values:
        values = _per_flood(remarks, values, toll, probability)
    return values


def _after_evacuation(remarks: Remarks, values: pd.DataFrame, toll: str) -> pd.DataFrame:
    name = "fatalities_before_evacuation"
    if toll in values:
        remarks.ask(
            name,
            "there are two tolls, with and without evacuation",
            Choice("to use the other one", remarks.ignoring(name)),
            Choice("to use this one", remarks.ignoring(toll)),
        )
    elif "f_e" not in values:
        choice = Choice("to take them as they are", remarks.means(name, "fatalities"))
        remarks.ask(
            name, "these tolls leave out evacuation, and no column gives the share who evacuate", choice
        )
    else:
        remarks.refuse_where(
            values[name].notna() & values["f_e"].isna(), "f_e", "needed for a toll without evacuation"
        )
        remarks.note("each toll is multiplied by 1 − f_e, since it leaves out evacuation")
        return values.assign(**{toll: mean_fatalities(values[name], 1.0, values["f_e"], 1.0)})
    return values


def _per_flood(remarks: Remarks, values: pd.DataFrame, toll: str, probability: str) -> pd.DataFrame:
    name = "expected_fatalities"
    header, leave_out = remarks.header_of(name), Choice("to leave it out", remarks.ignoring(name))
    per_flood = Choice("if it is the toll of one flood", remarks.means(name, "fatalities"))
    assert header
    if probability not in values:
        remarks.ask(name, "deaths per year give a toll only beside a probability", per_flood, leave_out)
    elif toll in values:
        product = values[toll] * values[probability]
        if np.allclose(values[name].fillna(product).fillna(0), product.fillna(0), rtol=0.05, atol=0.005):
            remarks.note(f"column '{header.text}' is the probability times the toll, and adds nothing")
        else:
            remarks.ask(name, "these deaths per year are not the probability times the toll", leave_out)
    elif header.meaning_answered:
        remarks.note(f"each toll is '{header.text}' divided by the probability")
        remarks.refuse_where(
            (values[probability] == 0) & (values[name] > 0), name, "needs a probability above 0"
        )
        return values.assign(**{toll: (values[name] / values[probability]).mask(values[name] == 0, 0.0)})
    else:
        per_year = Choice("to divide it by the probability", remarks.means(name, name))
        remarks.ask(
            name, "deaths per year are a risk, not the toll of a flood", per_year, per_flood, leave_out
        )
    return values


def warn_of_huge_tolls(remarks: Remarks, tolls: pd.Series) -> None:
    remarks.warn_where(
        tolls > _MOST_DEATHS_PLAUSIBLE, "over 100,000 deaths in one flood is implausible for a Dutch ring"
    )
