"""Puts a programme into sentences, for the page and the terminal alike."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from dijkring.report.sections.law.sentences import standing_in_words
from dijkring.report.words import Words

# A gap above this says nothing.
NO_BOUND = 0.99


def measure_name(say: Words, row: Any) -> str:
    if pd.isna(row.heightening_cm):
        return str(row.measure)
    return say("programme.heighten", ring=row.ring_id, height=say.whole(row.heightening_cm))


def name_in_a_table(say: Words, row: Any) -> str:
    """Returns a measure's name, marked with (!) if it has a warning, which stands beside the table."""
    return measure_name(say, row) + ("" if pd.isna(row.warning) else "\u00a0(!)")


def _found(key: str, programme: Any) -> str:
    """Returns the key of a text, or that of its `_found` form if the programme is not proven optimal.

    Only a proven optimum is called the cheapest, the best or the lowest.
    """
    return f"{key}_found" if programme.gap else key


def verdict(say: Words, programme: Any, bought: pd.DataFrame, budget_meur: float | None = None) -> str:
    total, limit = say.beside(programme.total_risk, programme.limit_total_risk)
    figures = {"beta": say.exact(programme.beta), "total": total, "limit": limit}
    figures |= {"cost": say.money(programme.cost_meur), "count": bought["measure"].nunique()}
    figures["share"] = say.percent(programme.total_risk / programme.limit_total_risk)
    if budget_meur is not None:
        key = _found("programme.within_nothing" if bought.empty else "programme.within", programme)
        parts = [
            say(key, budget=say.exact(budget_meur), **figures),
            say("programme.within_meets" if programme.meets else "programme.within_fails", **figures),
        ]
    elif programme.meets:
        key = "programme.meets_already" if bought.empty else _found("programme.meets", programme)
        parts = [say(key, **figures)]
        if len(bought) and not say.is_whole_country:
            parts.append(say("programme.within_meets", **figures))
    else:
        key = _found("programme.nothing_to_buy" if bought.empty else "programme.lowest", programme)
        parts = [
            say("programme.none" if programme.verdict_proven else "programme.none_found", **figures),
            say(key, **figures),
        ]
        if programme.total_risk <= programme.limit_total_risk:
            parts.append(say("programme.curve_fails"))
    return " ".join(parts + gap(say, programme, budget_meur is not None))


def verdict_for_an_area(say: Words, programme: Any, bought: pd.DataFrame, budget_meur: float) -> str:
    """Returns a paragraph on what a budget buys in one area. An area has no β-verdict."""
    before, after = say.beside(programme.total_risk_before, programme.total_risk)
    parts = [
        say(
            "programme.area_nothing" if bought.empty else "programme.area_buys",
            area=programme.area,
            budget=say.exact(budget_meur),
            count=bought["measure"].nunique(),
            cost=say.money(programme.cost_meur),
            before=before,
            after=after,
            deaths_before=say.number(programme.expected_fatalities_before),
            deaths=say.number(programme.expected_fatalities),
        )
    ]
    if not programme.gap and len(bought):
        parts.append(say("programme.area_is_best"))
    return " ".join([*parts, *gap(say, programme, by_budget=True), *_of_another_base_year(say, bought)])


def gap(say: Words, programme: Any, by_budget: bool = False) -> list[str]:
    if programme.gap > NO_BOUND:
        return [say("programme.no_bound")]
    if not programme.gap:
        return []
    key = "programme.gap_cost" if not by_budget and programme.meets else "programme.gap_risk"
    return [say(key, gap=say.at_most_percent(programme.gap))]


def caveats(say: Words, programme: Any, bought: pd.DataFrame, risks: pd.DataFrame) -> list[str]:
    """Returns the caveats on a set that is advised: one that meets the norm, or the best for a budget."""
    parts = []
    if programme.meets and len(bought):
        failing = risks["correlation"][risks["exceeds_fn"] | risks["exceeds_total_risk"]]
        if len(failing):
            parts.append(say("programme.fails_together", correlation=say.exact(failing.min())))
        elif len(risks) > 1:
            parts.append(say("programme.holds_together", correlation=say.exact(risks["correlation"].max())))
    return parts + _of_another_base_year(say, bought)


def _of_another_base_year(say: Words, bought: pd.DataFrame) -> list[str]:
    costs = bought["cost_meur"][bought["other_base_year"]]
    return [say("programme.base_year", cost=say.money(costs.sum()))] if len(costs) else []


def beside_the_law(say: Words, standing: Any) -> list[str]:
    """Returns a paragraph on the trajectories that are over their legal limit, if there are any.

    A programme aims at the β-norm or at lives, so it can leave them over that limit.
    """
    if not standing.trajectories_over_limit:
        return []
    return [" ".join([*standing_in_words(say, standing), say("programme.not_for_the_law")])]


def evacuation_warnings(
    say: Words, cuts: pd.DataFrame, measures: Iterable[str] | None = None, most: int = 20
) -> list[str]:
    """Returns a warning for each measure in `cut_evacuations`, or only for those among `measures`."""
    if measures is not None:
        cuts = cuts[cuts["measure"].isin(list(measures))]
    parts = []
    for (name, is_over), own in cuts.groupby([cuts["measure"], cuts["f_e_asked"] > 1]):
        places = [
            say(
                "programme.evacuation_in",
                place=place_of(say, row),
                before=say.percent(row.f_e, 4),
                after=say.percent(row.f_e_asked, 4),
            )
            for row in own.itertuples()
        ]
        key = "programme.evacuation_over" if is_over else "programme.evacuation_under"
        parts.append(say(key, name=name, places=say.series(places, 3)))
    if len(parts) > most:
        parts[most:] = [say("programme.evacuation_more", count=len(parts) - most)]
    return parts


def lacking_costs(say: Words, rings: pd.DataFrame, most: int = 20) -> list[str]:
    """Returns sentences that name the rings in `rings_without_costs`, which cannot be heightened."""
    parts = []
    has_a_measure = rings["has_priced_measure"]
    for key, own in {"no_costs": rings[~has_a_measure], "no_heightening": rings[has_a_measure]}.items():
        if names := [say.ring(row.ring_id, row.name) for row in own.itertuples()]:
            parts.append(say(f"programme.{key}", names=say.series(names, most)))
    return parts


def left_out(say: Words, appraisals: pd.DataFrame, most: int = 20) -> list[str]:
    sentences = []
    for (english, codes), names in appraisals.groupby(["left_out", "left_out_codes"])["measure"]:
        quoted = say.series([f"‘{name}’" for name in names], most)
        sentences.append(say("programme.left_out", why=say.notes(english, codes), names=quoted))
    for row in appraisals.dropna(subset="note").head(most).itertuples():
        sentences.append(f"‘{row.measure}’: {say.notes(row.note, row.note_codes)}.")
    return sentences


def place_of(say: Words, row: Any) -> str:
    """Returns a row's trajectory or ring, with any sections that it has, or else the word for everywhere."""
    known = [cell for cell in (row.trajectory_id, row.ring_id) if pd.notna(cell)][:1]
    known += [cell for name in ("section", "mechanism") if pd.notna(cell := getattr(row, name, None))]
    return " ".join(known) or say("programme.everywhere")
