"""A delivery read back in its effects, so that its sender can see whether it was understood."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from dijkring.in_force.measure_rows import (
    Measure,
    Row,
    delivered_measures,
    effects_of,
    price_of,
    probability_of,
    ring_after,
)
from dijkring.in_force.projects import Span, spans_of, stated_for_all
from dijkring.in_force.ring_set import RingSet
from dijkring.risk.breaches import BreachRing
from dijkring.risk.rings import Ring
from dijkring.schemas.kinds.measures import EFFECTS

# Between these, a probability reads best as 1/N.
_RAREST_AS_A_FRACTION = 1e-15
_LIKELIEST_AS_A_FRACTION = 0.1


def effects_of_delivery(rings: RingSet, kind: str, table: pd.DataFrame) -> pd.DataFrame | None:
    """`rings` are those with the delivery in force. None for a kind whose rows speak for themselves."""
    if kind == "measures":
        rows: list[dict[str, Any]] = []
        for measure in delivered_measures(table):
            rows.extend(_measure_rows(rings, measure))
        return pd.DataFrame(rows)
    if kind == "breaches":
        return _locations(rings, table)
    return None


def _once_in(probability: float) -> str:
    if _RAREST_AS_A_FRACTION < probability <= _LIKELIEST_AS_A_FRACTION:
        return f"1/{1 / probability:,.0f}"
    return f"{probability:.3g}"


def _mean_toll(ring: Ring, trajectory: int | None) -> float:
    if trajectory is None or not isinstance(ring, BreachRing):
        return ring.mean
    rows = ring.breaches.trajectory == trajectory
    probabilities = ring.row_probabilities[rows]
    return float(probabilities @ ring.row_tolls[rows] / (probabilities.sum() or math.nan))


def _measure_rows(rings: RingSet, measure: Measure) -> Iterator[dict[str, Any]]:
    duration = stated_for_all(measure, "duration_years")
    for row, span in zip(measure.rows, spans_of(measure), strict=True):
        place = rings.places_of.get(row.get("ring_id", ""))
        if place:
            what = _on_one_place(rings, *place, row)
        elif "ring_id" in row:
            what = {"where": f"{row['ring_id']}, which has no breach rows"}
        else:
            stated = [f"{name} {row[name]:.4g}" for name in EFFECTS if name in row]
            what = {"where": f"every ring: {', '.join(stated)}"}
        yield {
            "measure": measure.name,
            "where": what["where"],
            "P": what.get("P"),
            "mean toll": what.get("mean toll"),
            "price (M€)": price_of(rings, row),
            **_years(span, duration, rings.settings.outlook.base_year),
        }


def _years(span: Span | None, duration: int | None, base_year: int | None) -> dict[str, str]:
    if span and base_year is not None and span.ready <= base_year:
        return {"when": f"ready in {span.ready}, so left out"}
    if span:
        return {"when": f"starts {span.start}, counts from {span.ready}"}
    return {"when": f"undated, takes {duration} years"} if duration else {}


def _on_one_place(rings: RingSet, ring: int, trajectory: int | None, row: Row) -> dict[str, Any]:
    """Where the row applies, and the probability and mean toll there before and after it, in words."""
    before = rings.models[ring]
    name = rings.inputs["name"][ring]
    where = rings.subject(ring, trajectory)
    if name != where:
        where += f" {name}"
    applied = effects_of(rings, ring, {trajectory: row})
    effects = applied.effects
    if not effects:
        reasons = "; ".join(reason.text for reason in applied.reasons())
        return {"where": f"{where}: {reasons}"}
    after = ring_after(rings, ring, {trajectory: row}, effects)
    present = probability_of(rings, ring, trajectory)
    then = after.probability if trajectory is None else min(present * effects[0].probability_factor, 1)
    return {
        "where": where,
        "P": f"{_once_in(present)} to {_once_in(then)}",
        "mean toll": f"{_mean_toll(before, trajectory):.4g} to {_mean_toll(after, trajectory):.4g}",
    }


def _locations(rings: RingSet, table: pd.DataFrame) -> pd.DataFrame:
    found = []
    for ring_id in table["ring_id"].dropna().unique():
        if ring := rings.of_breaches.get(ring_id):
            rows = ring.rows.assign(used=ring.model.breaches.f_e, toll=ring.model.row_tolls)
            delivered = rows[rows["location"].isin(table["location"])]
            for (subject, location), own in delivered.groupby(["subject", "location"]):
                found.append(
                    {
                        "where": subject,
                        "location": location,
                        "load: deaths after evacuation": _tolls_by_load(own),
                        "evacuation fraction": _evacuations(own),
                    }
                )
    return pd.DataFrame(found)


def _tolls_by_load(rows: pd.DataFrame) -> str:
    loads = []
    for years, tolls in rows.groupby("return_period")["toll"]:
        in_words = " or ".join(f"{toll:.4g}" for toll in tolls)
        loads.append(f"{years:g}: {in_words}")
    return "; ".join(loads)


def _evacuations(rows: pd.DataFrame) -> str:
    texts = []
    for whose, used in zip(rows["whose_evacuation"], rows["used"], strict=True):
        texts.append(whose if whose in ("already in the toll", "none is known") else f"{whose}, {used:.4g}")
    return "; ".join(dict.fromkeys(texts))
