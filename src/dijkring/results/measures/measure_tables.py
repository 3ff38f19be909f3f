"""The effect of measures on their ring and on the nation."""

import math
from typing import Any

import pandas as pd

from dijkring.in_force.evacuation_limits import cut_evacuations, warning_cell
from dijkring.in_force.measure_notes import no_effect_notes, reasons
from dijkring.in_force.ring_set import RingSet
from dijkring.measures.deadly_loads import deadly_loads_still_breach
from dijkring.measures.effects import Effect, by_ring, ring_after
from dijkring.measures.measure import Measure, Part
from dijkring.measures.options import Option
from dijkring.measures.places import Place
from dijkring.measures.price import price_of_part
from dijkring.messages import Message
from dijkring.results import progress
from dijkring.results.collecting import Tables
from dijkring.results.rings.ring_tables import curve_points
from dijkring.risk import national_curve
from dijkring.risk.rings import Ring
from dijkring.risk.strengthening import Nation, strengthening_order
from dijkring.schemas.kinds.measures import BUILT_IN_MEASURES
from dijkring.schemas.notes import note_columns


def measure_tables(rings: RingSet, delivered: pd.DataFrame) -> Tables:
    if not rings.models:
        return {}
    nation = Nation(rings.models, rings.settings.risk_aversion)
    built_in = [
        Measure(name, [Part(probability_factor=on_probability, fatalities_factor=on_toll)])
        for name, (on_probability, on_toll) in BUILT_IN_MEASURES.items()
    ]
    effects, totals, curves, all_cuts = [], [], [], []
    everything = built_in + [measure for measure in rings.measures_in(delivered) if measure.parts_to_come]
    for number, measure in enumerate(everything, 1):
        progress.now_at(Message("run.at_measure", number=number, count=len(everything)))
        cuts = cut_evacuations(rings, measure)
        option = rings.option_of(measure)
        rows, changed = _ring_by_ring(rings, nation, option, cuts)
        effects += rows
        total = {"measure": measure.name, "ring_count": len(changed), "cost_meur": option.price_meur}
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
    rings: RingSet, nation: Nation, option: Option, cuts: list[dict[str, Any]]
) -> tuple[list[dict[str, Any]], dict[int, Ring]]:
    """Returns the measure's rows of `measure_effects`, and the changed rings as they are afterwards."""
    parts_by_ring: dict[int, list[tuple[Place, Part]]] = {}
    for place, part in rings.places.reached_by(option.measure):
        parts_by_ring.setdefault(place.ring, []).append((place, part))
    effects_by_ring = by_ring(option.effects)
    rows = []
    changed = {}
    for ring, parts in parts_by_ring.items():
        own_cuts = [cut for cut in cuts if cut["ring_id"] == rings.ids[ring]]
        row = {"measure": option.name, "warning": warning_cell(own_cuts), **_as_stated(rings, ring, parts)}
        skipped = {place: option.skipped[place] for place, _ in parts if place in option.skipped}
        if effects := effects_by_ring.get(ring):
            after = changed[ring] = ring_after(rings.places, [part for _, part in parts], effects)
            row |= _figures_after(rings.models[ring], after, effects, rings.settings.n_min)
            row |= _national_effect(rings, nation, {ring: after})
            row |= note_columns(no_effect_notes(rings, skipped))
        else:
            row |= note_columns(reasons(rings, skipped))
        rows.append(row)
    return rows, changed


def _as_stated(rings: RingSet, ring: int, parts: list[tuple[Place, Part]]) -> dict[str, Any]:
    """Returns the cells of `measure_effects` that hold even if the measure cannot be applied to the ring."""
    # A part for every ring is paid once, so no ring has a price of its own for it.
    prices = [price_of_part(part, rings.discount_rate) if part.place_id else math.nan for _, part in parts]
    stated_factor = dict(parts).get(Place(ring), Part()).probability_factor
    return {
        "ring_id": rings.ids[ring],
        "probability_factor": 1.0 if stated_factor is None else stated_factor,
        "cost_meur": sum(prices),
    }


def _figures_after(before: Ring, after: Ring, effects: list[Effect], n_min: float) -> dict[str, Any]:
    return _factors(before, after, effects) | {
        "tangent_c": after.tangent(n_min).c,
        "expected_fatalities": after.expected,
        "flood_probability": after.probability,
        "deadly_loads_still_breach": deadly_loads_still_breach(before, effects, n_min, after),
    }


def _national_effect(rings: RingSet, nation: Nation, changed: dict[int, Ring]) -> dict[str, float]:
    total = nation.total_risk([rings.models[ring] for ring in changed], list(changed.values()))
    return {"national_total_risk": total, "national_total_risk_change": total - nation.total_risk()}


def _factors(before: Ring, after: Ring, effects: list[Effect]) -> dict[str, float]:
    """Returns the factors on the ring's probability and mean toll, also where its rows change unevenly."""
    on_mean = after.mean / (before.mean or math.nan)
    is_on_the_whole_ring = len(effects) == 1 and effects[0].place.trajectory is None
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
    """Returns the rows of `strengthening_order`."""
    settings = rings.settings
    rows = []
    for beta in settings.betas:
        limits = rings.limit_total_risk(beta), rings.limit_c(beta)
        steps = strengthening_order(rings.models, *limits, settings.risk_aversion, settings.n_min)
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
