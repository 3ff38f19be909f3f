"""Two runs side by side, with the change of the nation and of each ring's C split by its cause."""

import json
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from dijkring.enquiries.attribution import Causes, split_change
from dijkring.enquiries.by_delivery import split_by_delivery
from dijkring.enquiries.by_place import split_by_place
from dijkring.enquiries.stored_settings import settings_for_curves
from dijkring.in_force.evacuation_limits import warning_about
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.messages import Message, Text, worded
from dijkring.report.sections.outlook.sentences import growth_in_words
from dijkring.report.words import Words
from dijkring.settings.model import Settings
from dijkring.warehouse import changes
from dijkring.warehouse.change_parts import Why, store_parts
from dijkring.warehouse.differences import TwoRuns
from dijkring.warehouse.reading import Connection, has_view
from dijkring.warehouse.store import Store


def why_figures_moved(runs: TwoRuns) -> Why:
    return Why.of(runs, split_by_delivery(runs), split_by_place(runs))


def store_why_figures_moved(store: Store) -> None:
    """Stores what moved the national figures in the last successful run, for its report to tell."""
    last_two = changes.successful_runs(store.connection)[-2:]
    if len(last_two) == 2:
        runs = TwoRuns(store.connection, *last_two)
        store_parts(store.connection, "changes_by_delivery", runs.after, split_by_delivery(runs))
        store_parts(store.connection, "changes_by_place", runs.after, split_by_place(runs))


def compare(connection: Connection, before: int, after: int) -> changes.Changes:
    found = changes.compare(connection, before, after)
    found = replace(found, measure_warnings=found.measure_warnings | _evacuation_warnings(connection, after))
    rings = found.sections["rings"]
    if rings.empty:
        return found
    store = Store(connection)
    n_min = _settings_of_run(store, after).n_min
    old, new = _rings_of_run(store, before, n_min), _rings_of_run(store, after, n_min)
    rows = []
    for ring in rings.itertuples():
        is_in_one_run_only = math.isnan(ring.c_before) or math.isnan(ring.c_after)
        if is_in_one_run_only:
            rows.append(Causes(math.nan, math.nan, math.nan))
        else:
            rows.append(split_change(old, new, ring.ring_id, ring.c_before, ring.c_after))
    parts = pd.DataFrame(rows).add_suffix("_part")
    if not parts["other_part"].any():
        parts = parts.drop(columns="other_part")
    figures = rings.loc[:, :"c_after"]
    ranks = rings.loc[:, "rank_before":]
    return replace(found, sections=found.sections | {"rings": pd.concat([figures, parts, ranks], axis=1)})


def _settings_of_run(store: Store, run: int) -> Settings:
    return settings_for_curves(store.one("SELECT settings FROM store.runs WHERE run_id = ?", run))


def _rings_of_run(store: Store, run: int, n_min: float) -> RingSet:
    settings = _settings_of_run(store, run).model_copy(update={"n_min": n_min})
    return RingSet(InForce.of(store.in_force_at(run)), settings)


def _evacuation_warnings(connection: Connection, run: int) -> dict[str, Text]:
    """Returns a run's warnings by measure, made anew from their figures, as those stored are English."""
    if not has_view(connection, "cut_evacuations_history"):
        return {}
    cuts = connection.execute("FROM cut_evacuations_history WHERE run_id = ?", [run])
    names = [column[0] for column in cuts.description]
    by_measure: dict[str, list[dict[str, Any]]] = {}
    for row in cuts.fetchall():
        cut = dict(zip(names, row, strict=True))
        by_measure.setdefault(cut["measure"], []).append(cut)
    return {name: warning for name, own in by_measure.items() if (warning := warning_about(own))}


def growth_assumed(connection: Connection, runs: Sequence[int], language: str) -> list[str]:
    """Returns a sentence on the growth that was assumed, for each of these runs that has an outlook."""
    sentences = []
    for run in runs:
        growth = connection.execute("FROM outlook_growth_history WHERE run_id = ?", [run]).df()
        if len(growth):
            settings = json.loads(Store(connection).one("SELECT settings FROM runs WHERE run_id = ?", run))
            in_words = growth_in_words(Words(language), growth, settings["outlook"]["base_year"])
            sentences.append(worded(Message("diff.growth_of_run", run=run, growth=in_words), language))
    return sentences
