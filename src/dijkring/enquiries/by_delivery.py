"""Splits a change of the national figures by the deliveries and settings that caused it.

A part is what the figures did when that delivery came or went. docs/method/changes.md has the method.
"""

import json
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dijkring import __version__
from dijkring.enquiries.stored_settings import settings_for_curves
from dijkring.in_force.losses import DAMAGE
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.risk import national_curve
from dijkring.risk.rings import Floats
from dijkring.schemas.kinds import KINDS
from dijkring.settings.model import Settings
from dijkring.warehouse import change_parts
from dijkring.warehouse.change_parts import BY_DELIVERY, FIGURES
from dijkring.warehouse.differences import TwoRuns
from dijkring.warehouse.store import Store, Stored

# How often the figures are worked out between files that came in together. Each takes about half a second
# for a whole country.
MOST_STOPS = 12
# Today's national figures rest on none of these.
_KINDS_WITHOUT_A_PART = {"activities", "areas", "costs", "measures", "projections", "works"}
_RUNS = """SELECT run_id, delivery_ids, settings, product_version FROM runs
           WHERE status = 'succeeded' AND run_id BETWEEN ? AND ? ORDER BY run_id"""


class _Run(NamedTuple):
    run_id: int
    delivery_ids: set[int]
    settings: Settings
    release: str
    figures: Floats


class _Part(NamedTuple):
    cause: str
    delivery_ids: list[int]
    change: Floats


def split_by_delivery(runs: TwoRuns) -> pd.DataFrame:
    """Returns the parts of the change between two runs, which are those of each run in between."""
    first, last = sorted([runs.before, runs.after])
    records = runs.connection.execute(_RUNS, [first, last]).fetchall()
    figures = change_parts.national_figures(runs.connection, [record[0] for record in records])
    amounts = change_parts.amounts_in(figures)
    stored = change_parts.stored_parts(runs.connection, "changes_by_delivery", first + 1, last)
    rows = stored.reindex(columns=BY_DELIVERY).to_numpy().tolist()

    is_open = amounts.diff().fillna(0).any(axis=1) & ~amounts.index.isin(stored["run_id"])
    pairs = [pair for pair in pairwise(records) if is_open[pair[1][0]]]
    for pair in pairs:
        before, after = (_run_of(record, amounts) for record in pair)
        parts = _parts_of_a_run(Store(runs.connection), before, after, MOST_STOPS // len(pairs))
        rows += [[part.cause, json.dumps(part.delivery_ids), *part.change] for part in parts]

    table = _netted(pd.DataFrame(rows, columns=BY_DELIVERY))
    if runs.before > runs.after:
        table["cause"] = table["cause"].replace({"added": "withdrawn", "withdrawn": "added"})
        table[FIGURES] *= -1
    return change_parts.without_rounding(table, figures.loc[[first, last]])


def _run_of(record: tuple[Any, ...], amounts: pd.DataFrame) -> _Run:
    run_id, delivery_ids, settings, release = record
    ids = set(json.loads(delivery_ids))
    return _Run(run_id, ids, settings_for_curves(settings), release, amounts.loc[run_id].to_numpy())


def _netted(parts: pd.DataFrame) -> pd.DataFrame:
    """Returns one part for each cause. What came and went again is one part too."""
    came, went = (parts["delivery_ids"][parts["cause"] == cause] for cause in ("added", "withdrawn"))
    causes = parts["cause"].mask(parts["delivery_ids"].isin(set(came) & set(went)), "came_and_went")
    netted = parts.assign(cause=causes).groupby(["cause", "delivery_ids"], sort=False, as_index=False).sum()
    return netted.astype(dict.fromkeys(FIGURES, float))


def _parts_of_a_run(store: Store, before: _Run, after: _Run, most_stops: int) -> list[_Part]:
    """Returns the parts in the order of a run: the release, the settings, a withdrawal and the new files."""
    withdrawn = _with_a_part(store, before.delivery_ids - after.delivery_ids, "accepted", "unchanged")
    added = _with_a_part(store, after.delivery_ids - before.delivery_ids, "accepted")
    has_other_settings = before.settings != after.settings
    change = after.figures - before.figures
    causes = [_Part("settings", [], change)] if has_other_settings else []
    causes += [_Part(name, ids, change) for name, ids in (("withdrawn", withdrawn), ("added", added)) if ids]
    if not causes:
        return [_Part("other", [], change)]
    if len(causes) == 1 and before.release == after.release and (len(added) < 2 or not most_stops):
        return causes

    old, new = (_that_shape_curves(store.in_force_at(run.run_id)) for run in (before, after))
    kept = InForce.of(own for own in old if own.delivery_id in after.delivery_ids)
    arrivals = [own for own in new if own.delivery_id not in before.delivery_ids]
    # What this release stored need not be worked out again.
    is_new_release = before.release != __version__
    at_first = InForce.of(old) if withdrawn and (has_other_settings or is_new_release) else kept
    start = _figures_of(at_first, before.settings) if is_new_release else before.figures
    end = after.figures
    if after.release != __version__:
        end = _figures_of(_with(kept, arrivals), after.settings)
    with_settings = _figures_of(at_first, after.settings) if has_other_settings else start
    with_withdrawal = _figures_of(kept, after.settings) if withdrawn else with_settings

    parts = [
        _Part("settings", [], with_settings - start),
        _Part("withdrawn", withdrawn, with_withdrawal - with_settings),
    ]
    if added:
        stops = _stops(kept, arrivals, added, after.settings, (with_withdrawal, end), most_stops)
        parts += [_Part("added", added[a:b], stops[b] - stops[a]) for a, b in pairwise(sorted(stops))]
    return [*parts, _Part("other", [], change - sum(part.change for part in parts))]


def _with_a_part(store: Store, ids: set[int], *statuses: str) -> list[int]:
    """Returns, in order, those of these deliveries that can have moved a figure."""
    # No delivery has number 0, which keeps the list from being empty.
    query = "SELECT delivery_id, kind, status FROM store.deliveries WHERE delivery_id IN ? ORDER BY 1"
    rows = store.connection.execute(query, [[0, *ids]]).fetchall()
    return [own for own, kind, status in rows if kind not in _KINDS_WITHOUT_A_PART and status in statuses]


def _that_shape_curves(deliveries: list[Stored]) -> list[Stored]:
    return [own for own in deliveries if own.kind not in _KINDS_WITHOUT_A_PART]


def _stops(
    kept: InForce,
    arrivals: list[Stored],
    added: list[int],
    settings: Settings,
    ends: tuple[Floats, Floats],
    most: int,
) -> dict[int, Floats]:
    """Returns the figures after so many of the deliveries `added`, for none, for all, and for `most` between.

    The stretch that moved a figure most is halved each time, so a large mover among many files is found.
    There is no stop after a file that needs a later one.
    """
    stops = {0: ends[0], len(added): ends[1]}
    level = np.maximum(*ends)
    level[level == 0] = 1.0
    untried = set(range(1, len(added)))
    for _ in range(most):
        stretches = [
            (np.max(np.abs(stops[b] - stops[a]) / level), a, b)
            for a, b in pairwise(sorted(stops))
            if untried.intersection(range(a, b))
        ]
        size, a, b = max(stretches, default=(0, 0, 0))
        if not size:
            break
        count = min(untried.intersection(range(a, b)), key=lambda own: abs(2 * own - a - b))
        untried.remove(count)
        in_force = _with(kept, [own for own in arrivals if own.delivery_id < added[count]])
        if not any(in_force.gaps()):
            stops[count] = _figures_of(in_force, settings)
    return stops


def _with(in_force: InForce, deliveries: Sequence[Stored]) -> InForce:
    """Returns what is in force once these deliveries have come on top."""
    in_force = in_force.copy()
    for own in deliveries:
        if own.edits is None:
            in_force.apply(own.delivery_id, KINDS[own.kind], own.table, own.columns)
        else:
            in_force.edit(own.delivery_id, KINDS[own.kind], own.table, own.edits)
    return in_force


def _figures_of(in_force: InForce, settings: Settings) -> Floats:
    """Returns the national figures with independent rings, in the order of `FIGURES`."""
    rings = RingSet(in_force, settings)
    if not rings.models:
        return np.zeros(len(FIGURES))
    curve = national_curve(rings.models, 0.0, rings.groups)
    damage = math.fsum(loss.model.expected for loss in rings.losses[DAMAGE])
    return np.array(
        [curve.expected, curve.total_risk(settings.risk_aversion), curve.tangent(settings.n_min).c, damage]
    )
