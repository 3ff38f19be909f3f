"""The first screen: plain sentences made from the data."""

import pandas as pd

from dijkring.data import ESTIMATES_2008
from dijkring.report.latest_run import LatestRun
from dijkring.report.words import Words
from dijkring.schemas.kinds.measures import PROBABILITY_CUT


def _named(found: LatestRun, ring_id: str) -> str:
    name = found.label(ring_id).removeprefix(ring_id).strip()
    return f"{name} ({ring_id})" if name else ring_id


def nation(found: LatestRun, say: Words, beta: float) -> tuple[str, str]:
    """The verdict, and the figures behind it."""
    row = found.headline(beta)
    failed = int(row.exceeds_fn) + int(row.exceeds_total_risk)
    verdict = say(
        ("answer.nation_meets", "answer.nation_fails_one", "answer.nation_fails_both")[failed],
        beta=say.exact(beta),
    )
    if not failed and not found.is_whole_country:
        verdict = say("answer.known_rings_meet", beta=say.exact(beta))
    curve = say(
        "answer.curve_over" if row.exceeds_fn else "answer.curve_under",
        c=say.number(row.tangent_c),
        limit=say.number(row.limit_c),
    )
    if row.fn_within_error:
        curve += " " + say("answer.within_error")
    total = say(
        "answer.total_over" if row.exceeds_total_risk else "answer.total_under",
        total=say.number(row.total_risk),
        limit=say.number(row.limit_total_risk),
    )
    return verdict, f"{curve} {total}"


def rings(found: LatestRun, say: Words, beta: float) -> str:
    ranked = found.ranked(beta)
    over, undecided = (
        [_named(found, ring) for ring in ranked["ring_id"][ranked["verdict"] == word]]
        for word in ("exceeds", "open")
    )
    parts = []
    if over:
        parts.append(say("answer.rings_exceed", count=len(over), of=len(ranked), names=say.series(over, 7)))
    if undecided:
        parts.append(say("answer.rings_open", names=say.series(undecided, 4)))
    return " ".join(parts) or say("answer.no_ring_exceeds")


def best_help(found: LatestRun, say: Words, beta: float) -> str:
    effects = found.view("measure_effects", measure=PROBABILITY_CUT).sort_values(
        "national_total_risk", kind="stable"
    )
    best = effects.iloc[0]
    if best.national_total_risk_change == 0:
        return say("answer.nothing_to_gain")
    before = say.number(found.headline(beta).total_risk)
    text = say(
        "answer.best_help",
        ring=_named(found, best.ring_id),
        before=before,
        after=say.number(best.national_total_risk),
    )
    order = list(found.view("strengthening_order", beta=beta).sort_values("step")["ring_id"])
    if order:
        names = say.series([_named(found, ring_id) for ring_id in dict.fromkeys(order)], 4)
        text += " " + say("answer.order", count=len(order), names=names)
    return text


def sureness(found: LatestRun, say: Words, beta: float) -> str:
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
        parts.append(say(f"answer.measure_{top.input}", ring=_named(found, top.ring_id)))
    return " ".join(parts)


def what_changed(found: LatestRun, say: Words) -> str:
    change = found.changes
    if change is None:
        return say("answer.first_run")
    if not change.any:
        return say("answer.nothing_changed", run=change.before)
    parts = []
    for kind, files in change.deliveries.groupby("change")["file_name"]:
        parts.append(say(f"answer.deliveries_{kind}", names=say.series(list(files), 3)))
    if len(change.settings):
        parts.append(say("answer.settings_changed", names=say.series(list(change.settings["field"]), 3)))
    moved = change.rings.assign(
        size=(change.rings["c_after"].fillna(0) - change.rings["c_before"].fillna(0)).abs()
    )
    for ring in moved[moved["size"] > 0].nlargest(2, "size").itertuples():
        key = (
            "answer.ring_new"
            if pd.isna(ring.c_before)
            else "answer.ring_gone"
            if pd.isna(ring.c_after)
            else "answer.ring_moved"
        )
        parts.append(
            say(
                key,
                ring=_named(found, ring.ring_id),
                before=say.number(ring.c_before),
                after=say.number(ring.c_after),
            )
        )
    for total in change.national[change.national["field"] == "total_risk"].dropna().itertuples():
        parts.append(
            say("answer.total_moved", before=say.number(total.before), after=say.number(total.after))
        )
    parts.append(
        say("answer.verdicts_changed", count=len(change.verdicts))
        if len(change.verdicts)
        else say("answer.no_verdict_changed")
    )
    return " ".join(parts)


def limits(found: LatestRun, say: Words) -> list[str]:
    inputs, uses = found.view("rings"), found.uses
    shaping = uses[uses["shapes_curve"].astype(bool)]
    from_2008 = shaping["caveat"] == ESTIMATES_2008
    count = shaping["subject"][from_2008].nunique()
    covered, registered = found.coverage
    result = []
    if count:
        whole = from_2008.all() and count == len(inputs) == 19
        result.append(say("limit.bundled" if whole else "limit.partly_bundled", count=count))
    if found.is_invented:
        result.append(say("limit.invented"))
    if bounded := int(
        (found.view("ring_risk")["tangent_c_upper"] > found.view("ring_risk")["tangent_c"]).sum()
    ):
        result.append(say("limit.fn_points", count=bounded))
    risk = found.view("ring_risk")
    if (risk["model"] == "breaches").any():
        result.append(say("limit.breaches"))
    if unevacuated := int(risk["note"].astype("str").str.contains("no evacuation fraction", na=False).sum()):
        result.append(say("limit.no_evacuation", count=unevacuated))
    if partial := int((~risk["complete"].astype(bool)).sum()):
        result.append(say("limit.incomplete", count=partial))
    by_norm = found.view("trajectories", probability_source="norm")["total_risk_gain"].notna().sum()
    if by_norm:
        result.append(say("limit.norms", count=int(by_norm)))
    if uncounted := len(found.view("uncounted_breaches")):
        result.append(say("limit.uncounted", count=uncounted))
    if warned := sum(any(is_warning for is_warning, _ in lines) for _, lines in found.remarks):
        result.append(say("limit.warnings", count=warned))
    if len(inputs) and covered < registered:
        result.append(say("limit.coverage", count=covered, of=registered))
    result.append(say("limit.proposals"))
    return [*result, say("limit.independent")] if len(inputs) > 1 else result
