"""A programme in sentences, for the page and the terminal alike."""

from typing import Any

import pandas as pd

from dijkring.report.words import Words


def measure_name(say: Words, row: Any) -> str:
    if pd.isna(row.heightening_cm):
        return str(row.measure)
    return say("programme.heighten", ring=row.ring_id, height=say.whole(row.heightening_cm))


def verdict(say: Words, programme: Any, bought: pd.DataFrame, budget_meur: float | None = None) -> str:
    total, limit = say.beside(programme.total_risk, programme.limit_total_risk)
    figures = {"beta": say.exact(programme.beta), "total": total, "limit": limit}
    figures |= {"cost": say.money(programme.cost_meur), "count": bought["measure"].nunique()}
    if budget_meur is not None:
        outcome = say("programme.within_meets" if programme.meets else "programme.within_fails", **figures)
        key = "programme.within_nothing" if bought.empty else "programme.within"
        return f"{say(key, budget=say.exact(budget_meur), **figures)} {outcome}"
    if programme.meets:
        return say("programme.meets_already" if bought.empty else "programme.meets", **figures)
    opening = say("programme.none" if programme.verdict_proven else "programme.none_found", **figures)
    parts = [opening, say("programme.nothing_to_buy" if bought.empty else "programme.lowest", **figures)]
    return " ".join(
        parts + [say("programme.curve_fails")] * bool(programme.total_risk <= programme.limit_total_risk)
    )


def caveats(
    say: Words, programme: Any, bought: pd.DataFrame, risks: pd.DataFrame, by_budget: bool = False
) -> list[str]:
    parts = []
    if programme.meets and len(bought):
        failing = risks["correlation"][risks["exceeds_fn"] | risks["exceeds_total_risk"]]
        if len(failing):
            parts.append(say("programme.fails_together", correlation=say.exact(failing.min())))
        elif len(risks) > 1:
            parts.append(say("programme.holds_together", correlation=say.exact(risks["correlation"].max())))
    if bought["other_base_year"].any():
        parts.append(
            say("programme.base_year", cost=say.money(bought["cost_meur"][bought["other_base_year"]].sum()))
        )
        parts += [say("programme.highest")] * (not programme.meets and not by_budget)
    if programme.gap > 0.99:
        parts.append(say("programme.no_bound"))
    elif programme.gap:
        key = "programme.gap_cost" if programme.meets and not by_budget else "programme.gap_risk"
        parts.append(say(key, gap=say.at_most_percent(programme.gap)))
    return parts


def lacking_costs(say: Words, rings: pd.DataFrame, most: int = 20) -> list[str]:
    """From `rings_without_costs`."""
    parts = []
    for key, own in (
        ("no_costs", ~rings["has_priced_measure"]),
        ("no_heightening", rings["has_priced_measure"]),
    ):
        if names := [say.ring(row.ring_id, row.name) for row in rings[own].itertuples()]:
            parts.append(say(f"programme.{key}", names=say.series(names, most)))
    return parts


def left_out(say: Words, appraisals: pd.DataFrame, most: int = 20) -> list[str]:
    return [
        say("programme.left_out", why=say.note(why), names=say.series([f"‘{name}’" for name in names], most))
        for why, names in appraisals.groupby("left_out")["measure"]
    ] + [f"‘{row.measure}’: {row.note}." for row in appraisals.dropna(subset="note").head(most).itertuples()]


def place_of(say: Words, row: Any) -> str:
    """The trajectory or ring of a row of `programme_measures`."""
    return next(
        (str(key) for key in (row.trajectory_id, row.ring_id) if pd.notna(key)), say("programme.everywhere")
    )
