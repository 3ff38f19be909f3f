"""Scenario probabilities that come in another form: as shares of the ring's, or as P(N > n)."""

import numpy as np
import pandas as pd

from dijkring.findings import Choice, option
from dijkring.intake.checker import Checker

_ROUNDING = 0.05
_RINGS_NAMED = 5
# As in "T100", "1/4000", "TP" and "1000 jaar".
_NAMES_A_LOAD = r"(?i)\b(?:t|rp) ?=? ?\d{2}|\b1 ?[/:] ?\d{2}|\btp\b|\d{2} ?(?:jaar|year)"


def derive(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    if "strict_exceedance" in values:
        return _from_strict_exceedance(checker, values)
    header = checker.header_of("probability")
    if "conditional_probability" in values:
        if header and header.meaning == "return_period" and "flood_probability" not in values:
            values = values.rename(columns={"probability": "flood_probability"})
        return _beside_shares(checker, values) if "probability" in values else _from_shares(checker, values)
    if "flood_probability" in values:
        return _beside_ring_probability(checker, values)
    if header and not header.meaning_answered:
        _doubt_own_probabilities(checker, values)
    return values


def _by_ring(values: pd.DataFrame, name: str, how: str) -> pd.Series:
    return values.groupby("ring_id", dropna=False)[name].transform(how)


def _agree(first: pd.Series, second: pd.Series) -> bool:
    has_both = first.notna() & second.notna()
    return bool(np.isclose(first, second, rtol=_ROUNDING, atol=0)[has_both].all())


def _from_shares(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    name = "conditional_probability"
    rings = values["ring_id"]
    ring_probability = checker.answered_probabilities(rings)
    if "flood_probability" in values:
        # Often written once, on a ring's first row.
        has_just_one = _by_ring(values, "flood_probability", "nunique") == 1
        once = _by_ring(values, "flood_probability", "first").where(has_just_one)
        ring_probability = ring_probability.fillna(values["flood_probability"]).fillna(once)
    if lacking := list(rings[ring_probability.isna()].dropna().unique())[:_RINGS_NAMED]:
        options = " ".join(option("flood-probability", f"{ring}=1/2000") for ring in lacking)
        cause = f"these are shares given a flood, so ring {', '.join(lacking)} needs its flood probability"
        checker.ask(name, cause, Choice("if that is 1/2000, for example", options, example="1/2000"))
    # Shares of one probability add up to 1. A ring can have several, such as one for each breach.
    totals = values[name].groupby([rings, ring_probability]).transform("sum")
    checker.refuse_where(
        totals > 1 + _ROUNDING, name, "the shares of this flood probability add up to more than 1"
    )
    checker.warn_where(
        totals < 1 - _ROUNDING,
        "the shares add up to less than 1, so part of the flood probability is left out",
    )
    checker.refuse_where(values[name].isna(), name, "expected this scenario's share")
    checker.note("each scenario's probability is its share times the ring's flood probability")
    return values.assign(probability=values[name] * ring_probability)


def _beside_shares(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    header = checker.header_of("probability")
    shares = values["conditional_probability"]
    whole = values.get("flood_probability", _by_ring(values, "probability", "sum"))
    assert header
    is_own = header.meaning == "scenario_probability" or "flood_probability" in values
    is_own = is_own or (_by_ring(values, "probability", "nunique") > 1).any()
    if is_own and _agree(values["probability"], shares * whole):
        checker.note("the scenarios' shares agree with their probabilities, and add nothing")
    else:
        checker.ask(
            "probability",
            "beside the shares given a flood, is this the ring's probability or each scenario's own?",
            Choice(
                "the ring's, to be multiplied by the shares",
                checker.means("probability", "flood_probability"),
            ),
            Choice("each scenario's own", checker.ignoring("conditional_probability")),
        )
    return values


def _beside_ring_probability(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    totals = _by_ring(values, "probability", "sum")
    header = checker.header_of("probability")
    assert header
    is_said_to_be_own = header.says_per_year or header.meaning_answered
    if _agree(totals, values["flood_probability"]):
        checker.note("the scenarios add up to the flood probability beside them")
    elif not is_said_to_be_own and _agree(totals, pd.Series(1.0, totals.index)):
        return _from_shares(checker, values.rename(columns={"probability": "conditional_probability"}))
    else:
        checker.ask(
            "probability",
            "the scenarios do not add up to the flood probability beside them",
            Choice("if they are shares of it", checker.means("probability", "conditional_probability")),
            Choice("if they are per year", checker.ignoring("flood_probability")),
        )
    return values


def _doubt_own_probabilities(checker: Checker, values: pd.DataFrame) -> None:
    """They may be exceedance frequencies, the whole ring's probability, or shares of it."""
    header = checker.header_of("probability")
    assert header
    is_one_of_several = _by_ring(values, "probability", "count") > 1
    if checker.has_return_periods("probability"):
        if not checker.answers.kind:
            _doubt_return_periods(checker, values["scenario"], is_one_of_several)
        return
    own = Choice(
        "if each is the scenario's own, per year", checker.means("probability", "scenario_probability")
    )
    may_be_the_rings = header.meaning == "flood_probability" and is_one_of_several.any()
    if may_be_the_rings and (_by_ring(values, "probability", "nunique") == 1).all():
        cause = "each scenario has the same flood probability, which may be the whole ring's"
        checker.ask("probability", cause, own)
    elif (
        not header.says_per_year and _by_ring(values, "probability", "sum").between(0.5, 1 + _ROUNDING).any()
    ):
        shares = Choice(
            "if they are shares, given a flood", checker.means("probability", "conditional_probability")
        )
        checker.ask("probability", "a ring's probabilities add up to more than a half", shares, own)


def _doubt_return_periods(checker: Checker, names: pd.Series, is_one_of_several: pd.Series) -> None:
    names_a_load = names.str.contains(_NAMES_A_LOAD, na=False)
    if (is_one_of_several & names_a_load).any():
        checker.ask(
            "probability",
            "the scenarios are named for their return periods",
            Choice("if a toll is reached or exceeded once in that period", "--kind fn_points"),
            Choice("if their probabilities add up", "--kind scenarios"),
        )
    else:
        checker.warn(
            "each return period is read as that scenario's own, and they are added up; "
            "if they are exceedance frequencies, use --kind fn_points"
        )


def _from_strict_exceedance(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    """P(N > n) drops at each toll by the probability of that very toll."""
    name = "strict_exceedance"
    header = checker.header_of("strict_exceedance")
    assert header
    if "probability" in values or "fatalities" not in values:
        checker.ask(
            name,
            "this goes with a toll and no other probability",
            Choice("to leave it out", checker.ignoring(name)),
        )
        return values
    checker.refuse_where(values[name].isna(), name, "expected a probability")
    checker.refuse_where(
        values.duplicated(["ring_id", "fatalities"]), "fatalities", "expected each toll of a ring once"
    )
    values = values.sort_values("fatalities", kind="stable")
    is_last = ~values["ring_id"].duplicated(keep="last")
    drops = -values.groupby("ring_id")[name].diff().fillna(0)
    checker.refuse_where(drops < 0, name, "the FN curve rises: more fatalities cannot be more likely")
    if (values[name][is_last] > 0).any() and not header.meaning_answered:
        checker.ask(
            name,
            "this P(N > n) does not end at 0, so its rows may be the steps of a curve, or points on one",
            Choice(
                "if they are points, which bound the curve", checker.means(name, "exceedance_probability")
            ),
            Choice("if no other tolls occur", checker.means(name, name)),
        )
    checker.note(
        "P(N > n) is read as scenarios: each toll has the probability by which the curve drops there"
    )
    checker.warn_where(is_last & (values[name] > 0), "what lies beyond the last toll is put at that toll")
    probability = drops + values[name].where(is_last, 0) + 0.0  # Makes 0 of -0.
    if not probability.any():
        return values.assign(probability=0.0)
    return values.assign(probability=probability)[probability > 0].sort_index()
