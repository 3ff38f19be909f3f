"""Sentences on what changed: since the last run, and from each run to the next."""

import json
from typing import Any

import pandas as pd

from dijkring.report.latest_run import LatestRun
from dijkring.report.words import Words
from dijkring.warehouse.changes import Changes, flat_settings

_NAMED, _RINGS_TOLD = 3, 2


def causes(found: LatestRun, say: Words) -> list[str]:
    """Returns for each run that is shown a text on what happened since the one before."""
    texts, before = [], None
    for run in found.changed_runs.itertuples():
        first_id = before.run_id + 1 if before else run.run_id
        parts = _deliveries_in_runs(found, say, first_id, run.run_id)
        if before:
            parts += _release_or_settings(say, before, run)
        texts.append(" ".join(parts) or say("history.unchanged"))
        before = run
    return texts


def _deliveries_in_runs(found: LatestRun, say: Words, first_id: int, last_id: int) -> list[str]:
    counted = found.deliveries[found.deliveries["status"].isin(["accepted", "withdrawn"])]
    parts = []
    for what, column in {"added": "run_id", "withdrawn": "withdrawn_in_run_id"}.items():
        is_in_these_runs = counted[column].between(first_id, last_id).fillna(False)
        if files := list(counted["file_name"][is_in_these_runs].unique()):
            parts.append(say(f"answer.deliveries_{what}", names=say.series(files, _NAMED)))
    return parts


def _release_or_settings(say: Words, before: Any, after: Any) -> list[str]:
    if before.product_version != after.product_version:
        return [say("history.upgraded", version=after.product_version)]
    old = flat_settings(json.loads(before.settings))
    new = flat_settings(json.loads(after.settings))
    names = sorted(name for name in {*old, *new} if old.get(name) != new.get(name))
    return [say("answer.settings_changed", names=say.series(names, _NAMED))] if names else []


def what_changed(found: LatestRun, say: Words) -> str:
    change = found.changes
    if change is None:
        return say("answer.first_run")
    if not change.any:
        return say("answer.nothing_changed", run=change.before)
    return " ".join(_what_was_changed(found, say, change) + _what_moved(found, say, change))


def _what_was_changed(found: LatestRun, say: Words, change: Changes) -> list[str]:
    parts = []
    for kind, files in change.sections["deliveries"].groupby("change")["file_name"]:
        parts.append(say(f"answer.deliveries_{kind}", names=say.series(list(files.unique()), _NAMED)))
    if settings := [name for name in change.sections["settings"]["field"] if name != "product_version"]:
        parts.append(say("answer.settings_changed", names=say.series(settings, _NAMED)))
    old_release, new_release = change.releases
    if old_release != new_release:
        parts.append(say("answer.release_changed", before=old_release, after=new_release))
    if change.breach_rule_differs and (found.view("ring_risk")["model"] == "breaches").any():
        parts.append(say("answer.worst_breach"))
    return parts


def _leading_section(say: Words, sections: pd.DataFrame) -> list[str]:
    """Returns a sentence on the section that moved the probability of its place most, if any did."""
    sizes = sections.dropna()["probability_moved"].astype(float).abs()
    if not sizes.any():
        return []
    row = sections.loc[sizes.idxmax()]
    name = " ".join(filter(None, [row["subject"], row["section"], row["mechanism"]]))
    before, after = say.probability(row["before"]), say.probability(row["after"])
    return [say("answer.section_moved", name=name, before=before, after=after)]


def _what_moved(found: LatestRun, say: Words, change: Changes) -> list[str]:
    parts = []
    rings = change.sections["rings"]
    rings = rings.assign(move=(rings["c_after"].fillna(0) - rings["c_before"].fillna(0)).abs())
    for ring in rings[rings["move"] > 0].nlargest(_RINGS_TOLD, "move").itertuples():
        key = "answer.ring_moved"
        if pd.isna(ring.c_before):
            key = "answer.ring_new"
        elif pd.isna(ring.c_after):
            key = "answer.ring_gone"
        before, after = say.number(ring.c_before), say.number(ring.c_after)
        parts.append(say(key, ring=found.named(ring.ring_id), before=before, after=after))
    parts += _leading_section(say, change.sections["sections"])
    for total in (
        change.sections["national"][change.sections["national"]["field"] == "total_risk"]
        .dropna()
        .itertuples()
    ):
        parts.append(
            say("answer.total_moved", before=say.number(total.before), after=say.number(total.after))
        )
    if len(change.sections["verdicts"]):
        return [*parts, say("answer.verdicts_changed", count=len(change.sections["verdicts"]))]
    return [*parts, say("answer.no_verdict_changed")]
