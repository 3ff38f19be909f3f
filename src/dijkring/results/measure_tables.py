"""The effect of measures on their ring and on the nation."""

import math
from typing import Any

import pandas as pd

from dijkring.in_force.evacuation_limits import cut_evacuations, warning_cell
from dijkring.in_force.measure_rows import (
    Measure,
    RingRows,
    effects_of,
    price_of,
    ring_after,
)
from dijkring.in_force.projects import measures_to_come
from dijkring.in_force.ring_set import RingSet
from dijkring.messages import Message
from dijkring.results import progress
from dijkring.results.collecting import Tables
from dijkring.results.ring_tables import curve_points
from dijkring.risk import measures, national_curve
from dijkring.risk.effects import Effect
from dijkring.risk.rings import Ring
from dijkring.schemas.kinds.measures import BUILT_IN_MEASURES
from dijkring.schemas.notes import note_columns


def measure_tables(rings: RingSet, delivered: pd.DataFrame) -> Tables:
    if not rings.models:
        return {}
    nation = measures.Nation(rings.models, rings.settings.risk_aversion)
    built_in = [
        Measure(name, [{"probability_factor": on_probability, "fatalities_factor": on_toll}])
        for name, (on_probability, on_toll) in BUILT_IN_MEASURES.items()
    ]
    effects, totals, curves, all_cuts = [], [], [], []
    everything = built_in + [measure for measure in measures_to_come(rings, delivered) if measure.rows]
    for number, measure in enumerate(everything, 1):
        progress.now_at(Message("run.at_measure", number=number, count=len(everything)))
        cuts = cut_evacuations(rings, measure)
        rows, changed = _ring_by_ring(rings, nation, measure, cuts)
        effects += rows
        total = {"measure": measure.name, "ring_count": len(changed), "cost_meur": measure.price(rings)}
        total |= _national_effect(rings, nation, changed) | {"warning": warning_cell(cuts)}
        if measure.name in BUILT_IN_MEASURES:
            everywhere = national_curve(list(changed.values()))
            total["national_expected_fatalities"] = everywhere.expected
            total["national_tangent_c"] = everywhere.tangent(rings.settings.n_min).c
            curves.append(_curve_of_the_leader(rings, changed).assign(measure=measure.name))
        totals.append(total)
        all_cuts += cuts
    return {
        "measure_effects": effects,
        "measure_totals": totals,
        "measure_fn": pd.concat(curves),
        "cut_evacuations": all_cuts,
        "strengthening_order": _order(rings),
    }


def _ring_by_ring(
    rings: RingSet, nation: measures.Nation, measure: Measure, cuts: list[dict[str, Any]]
) -> tuple[list[dict[str, Any]], dict[int, Ring]]:
    """The measure's rows of `measure_effects`, and the rings that it changes as they are afterwards."""
    effects = []
    changed = {}
    for ring, rows in measure.by_ring(rings).items():
        row, after = _on_one_ring(rings, ring, rows)
        if after is not None:
            changed[ring] = after
            row |= _national_effect(rings, nation, {ring: after})
        own_cuts = [cut for cut in cuts if cut["ring_id"] == rings.ids[ring]]
        effects.append(row | {"measure": measure.name, "warning": warning_cell(own_cuts)})
    return effects, changed


def _on_one_ring(rings: RingSet, ring: int, rows: RingRows) -> tuple[dict[str, Any], Ring | None]:
    """A row of `measure_effects`, and the ring afterwards if the measure can be applied to it."""
    n_min = rings.settings.n_min
    before = rings.models[ring]
    # A row for every ring is paid once, so no ring has a price of its own for it.
    prices = [price_of(rings, row) if "ring_id" in row else math.nan for row in rows.values()]
    row: dict[str, Any] = {
        "ring_id": rings.ids[ring],
        "probability_factor": rows.get(None, {}).get("probability_factor", 1.0),
        "cost_meur": sum(prices),
    }
    applied = effects_of(rings, ring, rows)
    effects = applied.effects
    if not effects:
        return row | note_columns(applied.reasons()), None
    after = ring_after(rings, ring, rows, effects)
    row |= _factors(before, after, effects)
    row |= {
        "tangent_c": after.tangent(n_min).c,
        "expected_fatalities": after.expected,
        "flood_probability": after.probability,
        "deadly_loads_still_breach": measures.deadly_loads_still_breach(before, effects, n_min, after),
    }
    return row | note_columns(applied.no_effect_notes()), after


def _national_effect(rings: RingSet, nation: measures.Nation, changed: dict[int, Ring]) -> dict[str, float]:
    total = nation.total_risk([rings.models[ring] for ring in changed], list(changed.values()))
    return {"national_total_risk": total, "national_total_risk_change": total - nation.total_risk()}


def _factors(before: Ring, after: Ring, effects: list[Effect]) -> dict[str, float]:
    """Where a measure changes breach rows unevenly, the factors on the ring's probability and mean toll."""
    on_mean = after.mean / (before.mean or math.nan)
    is_on_the_whole_ring = len(effects) == 1 and effects[0].trajectory is None
    if not is_on_the_whole_ring:
        return {
            "probability_factor": after.probability / (before.probability or 1),
            "fatalities_factor": on_mean,
        }
    (effect,) = effects
    on_toll = effect.fatalities_factor if effect.f_e is None else on_mean
    return {"probability_factor": effect.probability_factor, "fatalities_factor": on_toll}


def _curve_of_the_leader(rings: RingSet, changed: dict[int, Ring]) -> pd.DataFrame:
    n_min = rings.settings.n_min
    leader = max(changed, key=lambda ring: rings.models[ring].tangent(n_min).c)
    return curve_points(rings.ids[leader], changed[leader], n_min)


def _order(rings: RingSet) -> list[dict]:
    """The rows of `strengthening_order`."""
    settings = rings.settings
    rows = []
    for beta in settings.betas:
        limits = rings.limit_total_risk(beta), rings.limit_c(beta)
        steps = measures.strengthening_order(rings.models, *limits, settings.risk_aversion, settings.n_min)
        rows += [
            {
                "beta": beta,
                "step": number,
                "ring_id": rings.ids[step.ring],
                "flood_probability": step.probability,
                "total_risk": step.total_risk,
                "probability_factor": step.factor,
            }
            for number, step in enumerate(steps, 1)
        ]
    return rows
