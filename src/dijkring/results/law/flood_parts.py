"""Splits the nation's risk and losses into parts that add up: by breach location, trajectory and ring."""

import math

import numpy as np
import pandas as pd

from dijkring.in_force.losses import AFFECTED, DAMAGE, RESULT_COLUMNS
from dijkring.in_force.ring_set import RingSet
from dijkring.risk import norms
from dijkring.risk.breaches import BreachRing
from dijkring.risk.rings import Floats, Ring

_OF_A_BREACH = ("trajectory_id", "location", "x", "y")
_COLUMNS = ["ring_id", *_OF_A_BREACH, "toll", "expected_fatalities", "part_of_the_index"]
_COLUMNS += [*RESULT_COLUMNS[DAMAGE], *RESULT_COLUMNS[AFFECTED]]


def flood_parts(rings: RingSet) -> pd.DataFrame:
    """Returns a row for each breach row, and one for each ring that has none, with its part of each figure.

    For each loss there is the part that is known, and whether any of it is lacking.
    """
    sigma = math.sqrt(math.fsum(model.sigma**2 for model in rings.models))
    by_ring = [_parts_of(rings, ring, sigma) for ring in range(len(rings.models))]
    table = pd.DataFrame(
        {name: np.concatenate([own[name] for own in by_ring] or [np.empty(0)]) for name in _COLUMNS}
    )
    table = table.astype(dict.fromkeys(["ring_id", "trajectory_id", "location"], "str"))
    index_parts = table.pop("part_of_the_index")
    return table.assign(total_risk_share=index_parts / (index_parts.sum() or np.nan))


def _parts_of(rings: RingSet, ring: int, national_sigma: float) -> dict[str, np.ndarray]:
    model = rings.models[ring]
    expected = _expected_by_row(model)
    parts = {"ring_id": np.full(len(expected), rings.ids[ring], object), "expected_fatalities": expected}
    if isinstance(model, BreachRing):
        rows = rings.of_breaches[rings.ids[ring]].rows
        parts |= {name: rows[name].to_numpy() for name in _OF_A_BREACH}
        parts["toll"] = np.where(model.row_probabilities > 0, model.row_tolls, 0.0)
        squares = expected * model.row_tolls
    else:
        parts |= {name: np.array([np.nan]) for name in (*_OF_A_BREACH, "toll")}
        squares = np.array([model.sigma**2 + model.expected**2])
    k = rings.settings.risk_aversion
    parts["part_of_the_index"] = norms.part_of_total_risk(
        expected, squares, model.expected, national_sigma, k
    )
    for name, (mean, lacks_some) in RESULT_COLUMNS.items():
        loss = rings.losses[name][ring]
        is_given, parts[lacks_some] = loss.is_given, loss.is_lacking
        if isinstance(model, BreachRing):
            is_given = rows[name].notna().to_numpy()
            parts[lacks_some] = ~is_given
        parts[mean] = np.where(is_given, _expected_by_row(loss.model), np.nan)
    return parts


def _expected_by_row(model: Ring) -> Floats:
    if isinstance(model, BreachRing):
        return model.row_probabilities * model.row_tolls
    return np.array([model.expected])


def summed_by(parts: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Returns the shares and losses of these parts, added up. A loss that no part has stays empty."""
    groups = parts.groupby(keys, dropna=False, sort=False)
    sums = groups[["total_risk_share", "expected_fatalities"]].sum(min_count=1)
    for mean, lacks_some in RESULT_COLUMNS.values():
        sums[mean] = groups[mean].sum(min_count=1)
        sums[lacks_some] = groups[lacks_some].any().astype("boolean").where(sums[mean].notna())
    return sums


def location_table(parts: pd.DataFrame) -> pd.DataFrame:
    keys = ["location", "trajectory_id", "ring_id"]
    rows = parts.dropna(subset="location")
    own = rows.groupby(keys, dropna=False, sort=False).agg(
        highest_toll=("toll", "max"), x=("x", "first"), y=("y", "first")
    )
    table = pd.concat([summed_by(rows, keys), own], axis=1).reset_index()
    rank = table["total_risk_share"].astype(float).fillna(0).rank(method="min", ascending=False)
    return table.assign(rank=rank).sort_values("rank", kind="stable")
