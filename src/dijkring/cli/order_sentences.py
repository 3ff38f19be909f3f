"""Puts an order of work into words: what it achieves, what it costs, and what it leaves undone."""

from itertools import groupby

import pandas as pd

from dijkring.enquiries.work_order import Order
from dijkring.report.sections.programme import verdicts
from dijkring.report.words import Words

_DIGITS = 4
# Lengths are given in whole metres.
_HALF_A_METRE = 5e-4


def outcome_of(say: Words, order: Order, budget_meur: float, first: int, last: int) -> str:
    best = order.best
    chosen = order.time_line[order.time_line["is_chosen"]]
    figures = {
        "budget": say.exact(budget_meur),
        "first": first,
        "last": last,
        "deaths": say.number(best.deaths, _DIGITS),
        "count": len(chosen),
        "cost": say.money(chosen["cost_meur"].sum()),
        "km": say.number(best.km_within, _DIGITS),
    }
    if not order.has_tolls:
        key = "order.nothing_without_tolls" if chosen.empty else "order.without_tolls"
        without = say.number(order.km_without, _DIGITS)
        return " ".join([say(key, **figures, without=without), _gap_in_km(say, order), say("order.no_tolls")])
    if chosen.empty:
        return say("order.nothing_for_the_law" if order.goal == "law" else "order.nothing", **figures)
    is_proven = not order.gap and not best.is_chained
    if order.goal == "law":
        return " ".join([say("order.for_the_law", **figures), *_gaps_of_the_law(say, order)])
    has_projects = order.time_line["is_counted"].sum() > len(chosen)
    saved = say(
        "order.saved_on_top" if has_projects else "order.saved",
        saved=say.number(order.deaths_without - best.deaths),
        without=say.number(order.deaths_without, _DIGITS),
        better=say.number(round(best.deaths_by_best_ratio - best.deaths, 12)),
        by_ratio=say.number(best.deaths_by_best_ratio, _DIGITS),
    )
    gap = say("order.gap", gap=say.at_most_percent(order.gap)) if order.gap else say("order.no_gap")
    return " ".join(
        [say("order.best" if is_proven else "order.found", **figures), saved, gap, *_chain(say, order)]
    )


def _chain(say: Words, order: Order) -> list[str]:
    return [say("order.chained")] if order.best.is_chained else []


def _gap_in_km(say: Words, order: Order) -> str:
    more_km = order.best.most_km - order.best.km_within
    return say("order.km_gap", km=say.number(more_km)) if more_km > _HALF_A_METRE else say("order.no_km_gap")


def _gaps_of_the_law(say: Words, order: Order) -> list[str]:
    without = say(
        "order.law_without",
        km=say.number(order.km_without, _DIGITS),
        deaths=say.number(order.deaths_without, _DIGITS),
    )
    in_deaths = (
        say("order.law_gap", gap=say.at_most_percent(order.gap)) if order.gap else say("order.no_law_gap")
    )
    return [without, _gap_in_km(say, order), in_deaths, *_chain(say, order)]


def under_the_law(say: Words, order: Order, last: int) -> list[str]:
    """Returns sentences on the trajectories that are still over their limit, and on the other goal."""
    listed = order.trajectories
    if order.other is None:
        return [say("order.none_assessed")]
    over = listed[listed["exceeds_lower_limit"].fillna(False)]
    over = over.assign(times=over["flood_probability"] / over["lower_limit"]).sort_values(
        "times", ascending=False
    )
    names = [
        say(
            "order.times_at_least" if row.probability_is_lower_bound else "order.times",
            id=row.trajectory_id,
            times=say.number(row.times, 3 if row.times < 1.1 else 2),
        )
        for row in over.itertuples()
    ]
    km = say.number(order.best.km_within, _DIGITS)
    sentences = [
        say(
            "order.still_over",
            count=len(names),
            of=len(listed),
            last=last,
            km=say.number(over["length_km"].sum(), _DIGITS),
            within=km,
            names=say.series(names, len(names)),
        )
        if names
        else say("order.none_over", last=last, within=km)
    ]
    if undecided := list(listed["trajectory_id"][listed["exceeds_lower_limit"].isna()]):
        sentences.append(say("order.undecided", names=say.series(undecided, len(undecided))))
    return [*sentences, _the_other_goal(say, order)] if order.has_tolls else sentences


def _the_other_goal(say: Words, order: Order) -> str:
    best, other = order.best, order.other
    assert other is not None
    goal = "lives" if order.goal == "law" else "law"
    deaths, km = round(other.deaths - best.deaths, 9), round(other.km_within - best.km_within, 3)
    if not deaths and not km:
        return say("order.other_is_the_same", goal=goal)
    return say(
        "order.other_goal",
        goal=goal,
        deaths=say.number(other.deaths, _DIGITS),
        in_deaths=_difference(say, deaths),
        km=say.number(other.km_within, _DIGITS),
        in_km=_difference(say, km),
    )


def _difference(say: Words, change: float) -> str:
    return say.signed(change) if change else say("order.no_change")


def spending_by_stretch(say: Words, spending: pd.DataFrame) -> list[tuple[str, ...]]:
    """Returns a row for each stretch of years with the same amounts: the years, and those amounts as text."""
    rows = []
    for amounts, own in groupby(spending.itertuples(index=False), lambda row: tuple(map(say.money, row[1:]))):
        first, *later = (row.year for row in own)
        rows.append((f"{first}–{later[-1]}" if later else str(first), *amounts))
    return rows


def spending_in_words(say: Words, order: Order, last: int) -> list[str]:
    stretches = [
        say("order.spent_in", years=years, chosen=chosen, dated=dated, upkeep=upkeep)
        for years, chosen, dated, upkeep in spending_by_stretch(say, order.spending)
    ]
    return [say("order.spending", stretches="; ".join(stretches)), upkeep_in_words(say, order, last)]


def upkeep_in_words(say: Words, order: Order, last: int) -> str:
    in_all = order.spending["upkeep_meur"].sum()
    if in_all == 0:
        return say("order.no_upkeep", last=last)
    return say("order.upkeep", last=last, cost=say.money(in_all))


def remarks_on(say: Words, order: Order) -> list[str]:
    remarks = verdicts.left_out(
        say, pd.concat([order.left_out, order.time_line]), most=max(len(order.left_out), 20)
    )
    remarks += verdicts.evacuation_warnings(say, order.cut_evacuations)
    if order.multiplying:
        remarks.append(say("order.multiplying", names=say.series(list(order.multiplying))))
    if order.area is not None:
        return [*remarks, say("programme.of_the_area", area=order.area)]
    return [*remarks, say("programme.rings_with_data")]
