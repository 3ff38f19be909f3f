"""Sentences on each trajectory's standing under the law, and on whether the law meets the β-norm."""

from typing import Any

import pandas as pd

from dijkring.report.latest_run import LatestRun
from dijkring.report.words import Words


def status_of(trajectories: pd.DataFrame) -> pd.Series:
    status = pd.Series("within", trajectories.index)
    status[trajectories["exceeds_signal_value"].eq(True).fillna(False)] = "over_signal"
    status[trajectories["exceeds_lower_limit"].eq(True).fillna(False)] = "over_limit"
    is_judged = trajectories["exceeds_lower_limit"].notna()
    status[~is_judged] = "norm_only"
    status[~is_judged & trajectories["probability_to_limit"].notna()] = "undecided"
    return status


def standing_in_words(say: Words, standing: Any) -> list[str]:
    """Returns sentences on how many trajectories are over their limit, from `national_standing`'s row.

    There is no sentence if no probability was delivered.
    """
    undecided = undecided_in_words(say, standing.trajectories_undecided)
    if not standing.trajectories_assessed:
        return undecided
    figures = {
        "count": standing.trajectories_over_limit,
        "of": standing.trajectories_assessed,
        "km": say.amount(standing.km_over_limit),
        "of_km": say.amount(standing.km_assessed),
    }
    return [
        say("law.over_limit" if standing.trajectories_over_limit else "law.none_over_limit", **figures),
        *undecided,
    ]


def undecided_in_words(say: Words, count: Any) -> list[str]:
    return [say("law.undecided", count=int(count))] if pd.notna(count) and count else []


def over_their_limit(found: LatestRun, say: Words) -> list[str]:
    return standing_in_words(say, found.standing)


def asks_for_work(found: LatestRun, say: Words) -> list[str]:
    """Returns a sentence on the work that the law asks for whatever the β-norm does, if it asks any.

    The sentence names the trajectories that are furthest over their limit.
    """
    listed = found.view("trajectories")
    over = listed[status_of(listed) == "over_limit"]
    if over.empty:
        return []
    names = list(over.nlargest(3, "probability_to_limit")["trajectory_id"])
    return [say("law.asks_for_work", count=len(over), names=say.series(names))]


def _outcome(found: LatestRun, say: Words, situation: pd.Series, beta: float) -> str:
    outcome = say.national_outcome(situation.exceeds_fn or situation.exceeds_total_risk)
    limits = found.headline(beta)
    used = max(situation.total_risk / limits.limit_total_risk, situation.tangent_c / limits.limit_c)
    return say(f"law.{outcome}", share=say.percent(used))


def in_short(found: LatestRun, say: Words, beta: float) -> str:
    """Returns a paragraph on whether the law, once met, also meets the β-norm."""
    norms = found.view("situation_norms", beta=beta)
    situations = found.view("national_situations").merge(norms).set_index("situation")
    parts = []
    for name in ("lower_limit", "signal_value"):
        situation = situations.loc[name]
        outcome = _outcome(found, say, situation, beta)
        c, total = say.number(situation.tangent_c), say.number(situation.total_risk)
        parts.append(say(f"law.{name}", c=c, total=total, outcome=outcome))
    first = found.view("trajectories").dropna(subset="rank").nsmallest(3, "rank")
    if len(first):
        parts.append(say("law.first", names=say.series(list(first["trajectory_id"]))))
    return " ".join(parts)


def local_risk_in_words(say: Words, trajectories: pd.DataFrame) -> list[str]:
    """Returns sentences on the local individual risk of these trajectories, if any has its mortality."""
    known = trajectories.dropna(subset="local_individual_risk").sort_values(
        "local_individual_risk", ascending=False
    )
    if known.empty:
        return []
    exceeds = known["exceeds_local_risk"].astype("boolean")
    by_text = {
        "local_over": exceeds.fillna(False),
        "local_undecided": exceeds.isna(),
        "local_within": ~exceeds.fillna(True),
    }
    sentences = [
        say(f"law.{key}", names=say.series(list(known["trajectory_id"][own])))
        for key, own in by_text.items()
        if own.any()
    ]
    if len(known) < len(trajectories):
        sentences.append(say("law.local_unknown"))
    return [say("law.local_level"), *sentences, say("law.local_not_added")]


def local_risk(found: LatestRun, say: Words) -> str:
    return " ".join(local_risk_in_words(say, found.view("trajectories")))
