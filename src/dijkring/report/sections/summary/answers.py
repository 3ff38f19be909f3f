"""Answers the briefing's questions in plain sentences, from the data."""

from typing import Any

import pandas as pd

from dijkring.messages import excerpt
from dijkring.report.latest_run import LatestRun
from dijkring.report.sections.law import sentences as law
from dijkring.report.sections.outlook import sentences as outlook
from dijkring.report.sections.programme import comparison, prices
from dijkring.report.sections.programme.verdicts import evacuation_warnings, gap, measure_name
from dijkring.report.words import Words
from dijkring.schemas.kinds.measures import PROBABILITY_CUT

_LEADERS = 3
_LONGEST_NAME = 60
# A ring with less than this part of the first one's share is no leader.
_LEAST_SHARE = 0.02


def where(found: LatestRun, say: Words, beta: float) -> str:
    shares = found.view("ring_shares", correlation=0).nlargest(_LEADERS, "total_risk_share")
    shares = shares[shares["total_risk_share"] > _LEAST_SHARE * shares["total_risk_share"].max()]
    if shares.empty:
        return say("answer.nothing_to_gain")
    names = say.series([found.named(ring_id) for ring_id in shares["ring_id"]])
    share = say.percent(min(shares["total_risk_share"].sum(), 1))
    verdicts = found.ranked(beta)["verdict"]
    over = say("answer.rings_over", count=int((verdicts == "exceeds").sum()), of=len(verdicts))
    if undecided := int((verdicts == "open").sum()):
        over += " " + say("answer.rings_undecided", count=undecided)
    return " ".join(
        [say("answer.where", names=names, share=share, count=len(shares)), *_leading_breach(found, say), over]
    )


def _leading_breach(found: LatestRun, say: Words) -> list[str]:
    first = found.view("location_risk").dropna(subset="total_risk_share").nlargest(1, "total_risk_share")
    return [
        say(
            "answer.leading_breach",
            name=excerpt(row.location, _LONGEST_NAME),
            share=say.percent(row.total_risk_share),
        )
        for row in first.itertuples()
    ]


def losses(found: LatestRun, say: Words) -> list[str]:
    """Returns a sentence on the expected damage and one on the people affected, as far as they are known."""
    nation = found.headline(found.betas[0])
    sentences = []
    for key, figure in {"damage": nation.expected_damage_meur, "affected": nation.expected_affected}.items():
        if pd.notna(figure):
            lacks_some = "some_" if nation[f"{key}_is_lower_bound"] else ""
            sentences.append(say(f"answer.{lacks_some}{key}", figure=say.two_digits(figure)))
    return sentences


def what_first(found: LatestRun, say: Words, beta: float) -> str:
    return " ".join([*law.asks_for_work(found, say), _first_for_the_norm(found, say, beta)])


def _first_for_the_norm(found: LatestRun, say: Words, beta: float) -> str:
    (programme,) = found.view("programmes", beta=beta).itertuples()
    bought = found.view("programme_measures", beta=beta)["measure"]
    if programme.meets and len(bought):
        return _what_to_buy_first(found, say, programme, bought)
    if found.headline(beta).total_risk == 0:
        return say("answer.nothing_to_gain")
    parts = [say("answer.nothing_needed")] if programme.meets else []
    return " ".join(parts + _what_to_strengthen_first(found, say, beta))


def _what_to_buy_first(found: LatestRun, say: Words, programme: Any, bought: pd.Series) -> str:
    each = found.view("measure_appraisals")
    (first,) = each[each["measure"].isin(bought)].nlargest(1, "total_risk_fall").itertuples()
    advice = say(
        "answer.buy_first_found" if programme.gap else "answer.buy_first",
        count=bought.nunique(),
        name=measure_name(say, first),
        price=say.money(first.cost_meur),
        cost=say.money(programme.cost_meur),
    )
    warnings = evacuation_warnings(say, found.view("cut_evacuations"), bought, most=1)
    return " ".join([advice, *gap(say, programme), *warnings])


def _what_to_strengthen_first(found: LatestRun, say: Words, beta: float) -> list[str]:
    effects = found.view("measure_effects", measure=PROBABILITY_CUT)
    best = effects.sort_values("national_total_risk", kind="stable").iloc[0]
    now = found.headline(beta).total_risk
    if best.national_total_risk < now * (1 - 1e-9):
        before, after = say.beside(now, best.national_total_risk)
        parts = [say("answer.best_help", ring=found.named(best.ring_id), before=before, after=after)]
    else:
        parts = [say("answer.no_single_step")]
    steps = found.view("strengthening_order", beta=beta).sort_values("step")
    if len(steps):
        names = [found.named(ring_id) for ring_id in steps["ring_id"].unique()]
        parts.append(say("answer.order", count=len(steps), names=say.series(names, 2)))
    return parts


def further_answers(found: LatestRun, say: Words, beta: float) -> dict[str, str]:
    """Returns the briefing's further answers, by question. One about a section comes from that section."""
    answers = {say("question.rings"): _rings(found, say, beta)}
    if sentences := losses(found, say):
        answers[say("question.losses")] = " ".join(sentences)
    if found.has_breach_trajectories:
        answers[say("question.law")] = law.in_short(found, say, beta)
    if outlook.is_on(found):
        answers[say("question.when")] = outlook.when_met(found, say, beta)
    answers[say("question.dikes")] = comparison.dikes_or_consequences(found, say)
    answers[say("question.cost")] = prices.in_short(found, say, beta)
    answers[say("question.sure")] = _sureness(found, say, beta)
    return answers


def _rings(found: LatestRun, say: Words, beta: float) -> str:
    ranked = found.ranked(beta)
    over = [found.named(ring) for ring in ranked["ring_id"][ranked["verdict"] == "exceeds"]]
    undecided = [found.named(ring) for ring in ranked["ring_id"][ranked["verdict"] == "open"]]
    parts = []
    if over:
        parts.append(say("answer.rings_exceed", count=len(over), of=len(ranked), names=say.series(over, 7)))
    if undecided:
        parts.append(say("answer.rings_open", names=say.series(undecided, 4)))
    return " ".join(parts) or say("answer.no_ring_exceeds")


def _sureness(found: LatestRun, say: Words, beta: float) -> str:
    chances = found.view("national_uncertainty", beta=beta).iloc[0]
    assumed = found.view("ring_uncertainty")["assumed"].any()
    parts = [
        say(
            "answer.chances",
            errors=say("answer.errors_assumed" if assumed else "answer.errors_given"),
            curve=say.chance(chances.chance_exceeds_fn),
            total=say.chance(chances.chance_exceeds_total_risk),
        )
    ]
    flips = found.view("verdict_flips", beta=beta).dropna()
    parts += [
        say(f"answer.flips_{flip.test}", correlation=say.number(flip.flip_correlation, 2))
        for flip in flips.itertuples()
    ]
    if flips.empty and len(found.ranked()) > 1:
        parts.append(say("answer.no_flip"))
    top = found.view("sobol_indices").sort_values("total_order").iloc[-1]
    if top.total_order > 0:
        parts.append(say(f"answer.measure_{top.input}", ring=found.named(top.ring_id)))
    return " ".join(parts)
