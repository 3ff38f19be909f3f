"""Converts scenario probabilities that come in another form: as shares of the ring's, or as P(N > n)."""

import numpy as np
import pandas as pd

from dijkring.findings import Choice, option
from dijkring.intake.cells import numbers
from dijkring.intake.cells.sheet import Unreadable
from dijkring.intake.checker import Checker
from dijkring.intake.findings import without_effect
from dijkring.messages import Message
from dijkring.registers import ring_ids

_ROUNDING = 0.05
_RINGS_NAMED = 5
# As in "T100", "1/4000", "TP" and "1000 jaar".
_NAMES_A_LOAD = r"(?i)\b(?:t|rp) ?=? ?\d{2}|\b1 ?[/:] ?\d{2}|\btp\b|\d{2} ?(?:jaar|year)"


def derive(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    if checker.answers.flood_probability and "conditional_probability" not in values:
        checker.warn(
            without_effect(*(option("flood-probability", own) for own in checker.answers.flood_probability))
        )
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


def _answered_probabilities(checker: Checker, rings: pd.Series) -> pd.Series:
    """Returns for each row its ring's probability per year from --flood-probability, or else NaN.

    That option takes "P" or "RING=P".
    """
    given = {}
    for answer in checker.answers.flood_probability:
        ring, _, text = answer.rpartition("=")
        reading = numbers.read(text)
        # In a probability, the mark in 1.200 sets off decimals.
        value = reading.value(numbers.other(reading.grouping_mark), 0)
        if not 0 <= value <= 1:
            raise Unreadable(Message("kinds.no_probability", text=text))
        given[ring_ids.ring_id(ring.strip())] = value
    for_any_ring = given.get("", float("nan"))
    return rings.map(given).astype(float).fillna(for_any_ring)


def _from_shares(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    name = "conditional_probability"
    rings = values["ring_id"]
    ring_probability = _answered_probabilities(checker, rings)
    if "flood_probability" in values:
        # Often written once, on a ring's first row.
        has_just_one = _by_ring(values, "flood_probability", "nunique") == 1
        once = _by_ring(values, "flood_probability", "first").where(has_just_one)
        ring_probability = ring_probability.fillna(values["flood_probability"]).fillna(once)
    if lacking := list(rings[ring_probability.isna()].dropna().unique())[:_RINGS_NAMED]:
        answers = [option("flood-probability", f"{ring}=1/2000") for ring in lacking]
        cause = Message("kinds.needs_its_probability", lacking=", ".join(lacking))
        checker.ask(name, cause, Choice(Message("kinds.for_example"), *answers, example="1/2000"))
    # Shares of one probability add up to 1. A ring can have several, such as one for each breach.
    totals = values[name].groupby([rings, ring_probability]).transform("sum")
    checker.refuse_where(totals > 1 + _ROUNDING, name, Message("kinds.shares_above_one"))
    checker.warn_where(
        totals < 1 - _ROUNDING,
        Message("kinds.shares_under_one"),
    )
    checker.refuse_where(values[name].isna(), name, Message("kinds.expected_share"))
    checker.note(Message("kinds.share_times"))
    return values.assign(probability=values[name] * ring_probability)


def _beside_shares(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    header = checker.header_of("probability")
    shares = values["conditional_probability"]
    whole = values.get("flood_probability", _by_ring(values, "probability", "sum"))
    assert header
    is_own = header.meaning == "scenario_probability" or "flood_probability" in values
    is_own = is_own or (_by_ring(values, "probability", "nunique") > 1).any()
    if is_own and _agree(values["probability"], shares * whole):
        checker.note(Message("kinds.shares_agree"))
    else:
        checker.ask(
            "probability",
            Message("kinds.whose_probability"),
            Choice(
                Message("kinds.the_rings"),
                checker.means("probability", "flood_probability"),
            ),
            Choice(Message("kinds.each_its_own"), checker.ignoring("conditional_probability")),
        )
    return values


def _beside_ring_probability(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    totals = _by_ring(values, "probability", "sum")
    header = checker.header_of("probability")
    assert header
    is_said_to_be_own = header.says_per_year or header.meaning_answered
    if _agree(totals, values["flood_probability"]):
        checker.note(Message("kinds.add_up"))
    elif not is_said_to_be_own and _agree(totals, pd.Series(1.0, totals.index)):
        return _from_shares(checker, values.rename(columns={"probability": "conditional_probability"}))
    else:
        checker.ask(
            "probability",
            Message("kinds.do_not_add_up"),
            Choice(Message("kinds.shares_of_it"), checker.means("probability", "conditional_probability")),
            Choice(Message("kinds.per_year"), checker.ignoring("flood_probability")),
        )
    return values


def _doubt_own_probabilities(checker: Checker, values: pd.DataFrame) -> None:
    """Asks or warns where the probabilities may not be those of the scenarios themselves.

    They may be exceedance frequencies, the whole ring's probability, or shares of it.
    """
    header = checker.header_of("probability")
    assert header
    is_one_of_several = _by_ring(values, "probability", "count") > 1
    if checker.has_return_periods("probability"):
        if not checker.answers.kind:
            _doubt_return_periods(checker, values["scenario"], is_one_of_several)
        return
    own = Choice(Message("kinds.own_per_year"), checker.means("probability", "scenario_probability"))
    may_be_the_rings = header.meaning == "flood_probability" and is_one_of_several.any()
    if may_be_the_rings and (_by_ring(values, "probability", "nunique") == 1).all():
        cause = Message("kinds.same_probability")
        checker.ask("probability", cause, own)
    elif (
        not header.says_per_year and _by_ring(values, "probability", "sum").between(0.5, 1 + _ROUNDING).any()
    ):
        shares = Choice(
            Message("kinds.shares_given"), checker.means("probability", "conditional_probability")
        )
        checker.ask("probability", Message("kinds.above_a_half"), shares, own)


def _doubt_return_periods(checker: Checker, names: pd.Series, is_one_of_several: pd.Series) -> None:
    names_a_load = names.str.contains(_NAMES_A_LOAD, na=False)
    if (is_one_of_several & names_a_load).any():
        checker.ask(
            "probability",
            Message("kinds.named_for_periods"),
            Choice(Message("kinds.reached_once"), option("kind", "fn_points")),
            Choice(Message("kinds.probabilities_add_up"), option("kind", "scenarios")),
        )
    else:
        checker.warn(
            Message("kinds.periods_added"),
            Choice(Message("kinds.if_exceedances"), option("kind", "fn_points")),
        )


def _from_strict_exceedance(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    """Returns the rows of a curve of P(N > n) as scenarios, each with its own probability per year.

    P(N > n) drops at each toll by the probability of that very toll.
    """
    name = "strict_exceedance"
    header = checker.header_of("strict_exceedance")
    assert header
    if "probability" in values or "fatalities" not in values:
        checker.ask(
            name,
            Message("kinds.goes_with_a_toll"),
            Choice(Message("columns.leave_out"), checker.ignoring(name)),
        )
        return values
    checker.refuse_where(values[name].isna(), name, Message("kinds.expected_probability"))
    checker.refuse_where(
        values.duplicated(["ring_id", "fatalities"]), "fatalities", Message("kinds.each_toll_once")
    )
    values = values.sort_values("fatalities", kind="stable")
    is_last = ~values["ring_id"].duplicated(keep="last")
    drops = -values.groupby("ring_id")[name].diff().fillna(0)
    checker.refuse_where(drops < 0, name, Message("kinds.rises"))
    if (values[name][is_last] > 0).any() and not header.meaning_answered:
        checker.ask(
            name,
            Message("kinds.no_end_at_zero"),
            Choice(Message("kinds.if_points"), checker.means(name, "exceedance_probability")),
            Choice(Message("kinds.no_other_tolls"), checker.means(name, name)),
        )
    checker.note(Message("kinds.strict_as_scenarios"))
    checker.warn_where(is_last & (values[name] > 0), Message("kinds.beyond_the_last"))
    probability = drops + values[name].where(is_last, 0) + 0.0  # Makes 0 of -0.
    if not probability.any():
        return values.assign(probability=0.0)
    return values.assign(probability=probability)[probability > 0].sort_index()
