"""The effect of measures on their ring and on the nation."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from dijkring.in_force.ring_set import RingSet
from dijkring.results.collecting import Tables
from dijkring.risk import ExponentialRing, measures
from dijkring.risk.breaches import BreachRing
from dijkring.risk.rings import Ring
from dijkring.schemas.kinds import inventory
from dijkring.schemas.kinds.inventory import FACTORS
from dijkring.schemas.kinds.measures import BUILT_IN_MEASURES
from dijkring.schemas.table import filled

_NO_CHANGE = dict.fromkeys(FACTORS, 1.0) | {"f_e": 0.0}


class Inapplicable(Exception):
    """The ring lacks what the measure changes. The message says what."""


def with_measure(ring: Ring, inputs: Mapping[str, Any], measure: Mapping[str, Any]) -> tuple[Ring, float]:
    """The ring after a measure, and the factor on its tolls (NaN if they were zero)."""
    on_probability, on_toll = measure.get("probability_factor", 1.0), measure.get("fatalities_factor", 1.0)
    if isinstance(ring, BreachRing) and measure.keys() & {"f_e", "f_e_change"}:
        # Each of its rows has an evacuation of its own, which the new one replaces.
        evacuated = ring.with_evacuation(
            measure.get("f_e", ring.breaches.f_e + measure.get("f_e_change", 0.0))
        )
        rest = {name: value for name, value in measure.items() if name not in ("f_e", "f_e_change")}
        after, factor = with_measure(evacuated, inputs, rest)
        return after, factor * evacuated.mean / (ring.mean or math.nan)
    changed = {name: measure[name] for name in FACTORS if name in measure}
    if "f_e_change" in measure:
        changed["f_e"] = min(max(inputs.get("f_e", 0.0) + measure["f_e_change"], 0.0), 1.0)
    if absent := [name for name in changed if name not in inputs]:
        raise Inapplicable(f"the ring's present {' and '.join(absent)} is not known")
    before = inventory.from_factors(_NO_CHANGE | {name: inputs[name] for name in changed})
    if before > 0:
        on_toll *= inventory.from_factors(_NO_CHANGE | changed) / before
        return ring.scaled(on_probability, on_toll), on_toll
    if isinstance(ring, ExponentialRing) and "mean_fatalities" not in inputs:
        refilled = ExponentialRing(ring.probability, inventory.from_factors({**inputs, **changed}))
        return refilled.scaled(on_probability, on_toll), math.nan
    raise Inapplicable(
        "the ring's present factors give no fatalities, so its tolls cannot be scaled from them"
    )


def measure_tables(rings: RingSet, delivered: pd.DataFrame) -> Tables:
    if not rings.models:
        return {}
    settings = rings.settings
    nation = measures.Nation(rings.models, settings.risk_aversion)
    inputs = [filled(record) for record in rings.inputs.to_dict("records")]

    def national_effect(old: list[Ring], new: list[Ring]) -> dict[str, float]:
        total = nation.total_risk(old, new)
        return {"national_total_risk": total, "national_total_risk_change": total - nation.total_risk()}

    packages: dict[str, list[dict[str, Any]]] = {
        name: [{"probability_factor": on_probability, "fatalities_factor": on_toll}]
        for name, (on_probability, on_toll) in BUILT_IN_MEASURES.items()
    }
    for record in delivered.to_dict("records"):
        packages.setdefault(record["measure"], []).append(filled(record))
    effects, totals = [], []
    for name, package in packages.items():
        by_ring = {measure.get("ring_id"): measure for measure in package}
        old, new = [], []
        for ring_id, ring, fields in zip(rings.ids, rings.models, inputs, strict=True):
            if (measure := by_ring.get(ring_id, by_ring.get(None))) is None:
                continue
            row = {
                "ring_id": ring_id,
                "measure": name,
                "probability_factor": measure.get("probability_factor", 1.0),
            }
            row["cost_meur"] = measure.get("cost_meur") if "ring_id" in measure else None
            try:
                after, row["fatalities_factor"] = with_measure(ring, fields, measure)
            except Inapplicable as reason:
                effects.append(row | {"note": str(reason)})
                continue
            row |= {"tangent_c": after.tangent(settings.n_min).c, "expected_fatalities": after.expected}
            effects.append(row | national_effect([ring], [after]))
            old.append(ring)
            new.append(after)
        cost = sum(measure.get("cost_meur", math.nan) for measure in package)
        totals.append(
            {"measure": name, "ring_count": len(new), "cost_meur": cost} | national_effect(old, new)
        )
    return {"measure_effects": effects, "measure_totals": totals, "strengthening_order": _order(rings)}


def _order(rings: RingSet) -> list[dict]:
    settings, ids, rows = rings.settings, rings.ids, []
    for beta in settings.betas:
        limits = rings.limit_total_risk(beta), rings.limit_c(beta)
        steps = measures.strengthening_order(rings.models, *limits, settings.risk_aversion, settings.n_min)
        rows += [
            {
                "beta": beta,
                "step": number,
                "ring_id": ids[ring],
                "flood_probability": probability,
                "total_risk": total,
            }
            for number, (ring, probability, total) in enumerate(steps, 1)
        ]
    return rows
