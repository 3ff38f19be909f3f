"""Sentences on what changed: since the last run, and from each run to the next."""

import json
from typing import Any

import pandas as pd
from markupsafe import Markup

from dijkring.messages import worded
from dijkring.report.latest_run import LatestRun
from dijkring.report.sections.history.figures import cautions, figures_moved, why_it_moved
from dijkring.report.sections.history.verdicts import verdicts_turned
from dijkring.report.words import Words
from dijkring.warehouse.change_parts import FILES_NAMED, deliveries_named, file_names
from dijkring.warehouse.changes import Changes, flat_settings

_NAMED = 3
# The briefing has to stay on two pages.
_VERDICT_SENTENCES = 5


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
        own = counted[is_in_these_runs]
        files = [
            say("history.to_variant", file=file, variant=variant) if pd.notna(variant) else file
            for file, variant in zip(own["file_name"], own["variant"], strict=True)
        ]
        if files := list(dict.fromkeys(files)):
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
    """Returns the briefing's lines on what came in, what that moved, and which verdicts turned."""
    change, why = found.changes, why_it_moved(found)
    if change is None or why is None:
        return say("answer.first_run")
    if not change.any:
        return say("answer.nothing_changed", run=change.before)
    opening = " ".join(_what_was_changed(found, say, change))
    has_unnamed_files = len(change.sections["deliveries"]) > FILES_NAMED
    moved = figures_moved(say, why, with_files=has_unnamed_files)
    remarks = [moved.pop(), *cautions(say, why), *_leading_section(say, change.sections["sections"])]
    if len(why.by_delivery) > 1 or len(why.by_place) > 1:
        remarks.append(Markup('<a href="#history">{}</a>').format(say("moved.see_history")))
    turned = [*verdicts_turned(say, change, _VERDICT_SENTENCES, _NAMED), *variants_moved(say, change)]
    # Joining with markup escapes each text.
    lines = [opening, *moved, Markup(" ").join(filter(None, remarks)), " ".join(turned)]
    return Markup("<br>\n").join(filter(None, lines))


def variants_moved(say: Words, change: Changes) -> list[str]:
    """Returns a sentence that names the variants whose figures differ, if any do."""
    names = say.series(change.variants, _NAMED)
    return [say("moved.variants", names=names, count=len(change.variants))] if change.variants else []


def _what_was_changed(found: LatestRun, say: Words, change: Changes) -> list[str]:
    files = file_names(found.connection)

    def named(deliveries: pd.DataFrame) -> str:
        return worded(deliveries_named(list(deliveries["delivery_id"]), files), say.language)

    parts = []
    for what, own in change.sections["deliveries"].groupby("change"):
        parts.append(say(f"answer.deliveries_{what}", names=named(own)))
    for what, own in change.sections["variant_deliveries"].groupby("change"):
        variants = list(own["variant"].unique())
        names = say.series(variants, _NAMED)
        parts.append(say(f"moved.{what}_in_variant", names=named(own), variants=names, count=len(variants)))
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
