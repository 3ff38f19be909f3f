"""What a programme can buy: the delivered measures that have a price, and heightening where it has costs."""

import math
from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dijkring.economics import Dike
from dijkring.in_force.measure_rows import Measure, price_of
from dijkring.in_force.projects import is_dated, spans_of
from dijkring.in_force.ring_set import RingSet
from dijkring.risk.breaches import BreachRing
from dijkring.risk.effects import Effect
from dijkring.schemas.kinds.costs import HEIGHTENING_FIGURES
from dijkring.schemas.kinds.measures import has_a_price
from dijkring.schemas.notes import Note
from dijkring.schemas.programme_results import BOTH, CONSEQUENCES, PROBABILITY
from dijkring.selection.problem import Option

# Heightenings beyond either are not offered. Higher limits give more options, and a slower choice.
_HIGHEST_CM = 1000
_DEAREST_MEUR = 1e7


class Candidate(NamedTuple):
    name: str
    option: Option
    reduces: str | None
    # What is bought, each with the columns of `programme_measures` that it has.
    parts: list[dict[str, Any]]
    notes: tuple[Note, ...] = ()
    left_out: Note | None = None
    # A higher dike makes a flood deeper.
    damage_factor: float = 1.0

    @property
    def heightening_cm(self) -> int | None:
        return self.parts[0].get("heightening_cm") if self.parts else None


def candidates(rings: RingSet, measures: list[Measure], costs: pd.DataFrame) -> list[Candidate]:
    """In an order that does not depend on the files', since it breaks ties."""
    by_name = sorted(measures, key=lambda measure: measure.name)
    found = [delivered_candidate(rings, measure) for measure in by_name]
    dikes = {ring_id: Dike(**figures) for ring_id, figures in with_heightening_costs(costs).iterrows()}
    for ring, ring_id in enumerate(rings.ids):
        if ring_id in dikes:
            found.extend(_heightenings(rings, ring, dikes[ring_id]))
    return found


def with_heightening_costs(costs: pd.DataFrame) -> pd.DataFrame:
    return costs.dropna(subset=list(HEIGHTENING_FIGURES)).set_index("ring_id")


def delivered_candidate(rings: RingSet, measure: Measure) -> Candidate:
    applied = measure.applied(rings)
    reduces = _reduces(rings, applied.effects)
    option = Option(measure.price(rings), applied.effects, measure.alternative)
    parts = [
        {"cost_meur": price_of(rings, row), **_place(rings, row.get("ring_id"))}
        for row in sorted(measure.rows, key=lambda row: row.get("ring_id", ""))
    ]
    notes = (*measure.without_effect(rings), *applied.no_effect_notes(), *_about_its_years(rings, measure))
    return Candidate(measure.name, option, reduces, parts, notes, _why_left_out(measure, option, reduces))


def _about_its_years(rings: RingSet, measure: Measure) -> Iterator[Note]:
    if measure.rows and measure.built:
        places = ", ".join(row.get("ring_id", "*") for row in measure.built)
        text = f"its part for {places} was ready by the base year, and is left out"
        yield Note("partly_built", text, {"places": places})
    if rings.settings.outlook.base_year is None and is_dated(measure):
        ready = min(span.ready for span in spans_of(measure) if span)
        if ready < date.today().year:
            text = f"it was ready in {ready}, but counts as still to be built; a base_year would leave it out"
            yield Note("year_has_passed", text, {"year": str(ready)})


def _why_left_out(measure: Measure, option: Option, reduces: str | None) -> Note | None:
    if not measure.rows:
        return Note("built", "ready by the base year, so it may be in the figures already")
    if math.isnan(option.cost_meur):
        if any(map(has_a_price, measure.rows)):
            return Note("partly_priced", "some of its rows have no price")
        return Note("no_price", "no price")
    if any(math.isnan(effect.fatalities_factor) for effect in option.effects):
        return Note("toll_from_zero", "it raises a toll from zero")
    if reduces is None:
        return Note("lowers_nothing", "it lowers no probability or toll")
    return None


def _place(rings: RingSet, subject: str | None) -> dict[str, Any]:
    if subject is None or subject in rings.ids:
        return {"ring_id": subject}
    return {"ring_id": rings.trajectories["ring_id"].get(subject), "trajectory_id": subject}


def _reduces(rings: RingSet, effects: list[Effect]) -> str | None:
    def lowers_toll(effect: Effect) -> bool:
        ring = rings.models[effect.ring]
        is_evacuated = (
            isinstance(ring, BreachRing) and effect.f_e is not None and (effect.f_e > ring.breaches.f_e).any()
        )
        return bool(is_evacuated or effect.fatalities_factor < 1)

    on_probability = any(effect.probability_factor < 1 for effect in effects)
    on_toll = any(map(lowers_toll, effects))
    if on_probability and on_toll:
        return BOTH
    if on_probability:
        return PROBABILITY
    return CONSEQUENCES if on_toll else None


def _heightenings(rings: RingSet, ring: int, dike: Dike) -> Iterator[Candidate]:
    """Each whole centimetre, until the ring is at the lowest probability that the settings allow."""
    model = rings.models[ring]
    ring_id = rings.ids[ring]
    if model.expected == 0:
        return
    needed_cm = math.log(model.probability / rings.settings.programme.lowest_probability) / dike.alpha_per_cm
    highest_cm = math.ceil(min(max(needed_cm, 0), _HIGHEST_CM))
    heights = np.arange(1, highest_cm + 1)
    costs = dike.step_cost(0, heights)
    probability_factors, damage_factors = dike.factors(heights)
    steps = zip(
        heights.tolist(), costs.tolist(), probability_factors.tolist(), damage_factors.tolist(), strict=True
    )
    for height, cost, factor, on_damage in steps:
        if cost <= _DEAREST_MEUR:
            yield Candidate(
                f"Heighten ring {ring_id} by {height} cm",
                Option(cost, [Effect(ring, probability_factor=factor)], ("heightening", ring)),
                PROBABILITY,
                [{"ring_id": ring_id, "cost_meur": cost, "heightening_cm": height}],
                damage_factor=on_damage,
            )
