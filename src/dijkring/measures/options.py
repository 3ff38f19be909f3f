"""A measure worked out on the rings in force: its price, effects and exclusions, or why it is left out."""

import math
from typing import NamedTuple

from dijkring.measures.effects import Effect, Inapplicable, effect_of, ids_set_by
from dijkring.measures.exclusions import Exclusion, alternative_exclusion, exclusions_at
from dijkring.measures.measure import BOTH, CONSEQUENCES, PROBABILITY, Measure
from dijkring.measures.places import Place, Places
from dijkring.measures.price import has_a_price, price_of
from dijkring.risk.breaches import BreachRing
from dijkring.risk.rings import Ring


class Option(NamedTuple):
    """A measure as a programme or an order of work can take it: whole, or not at all."""

    measure: Measure
    price_meur: float
    effects: list[Effect]
    # The places that it reaches, but where it cannot be applied. They do not stop the others.
    skipped: dict[Place, Inapplicable]
    # It is None if the measure lowers nothing.
    reduces: str | None
    # It has this exclusion in common with its alternatives.
    alternative: Exclusion | None
    # Those at sections that have no effect on the risk, since their trajectory has no breach rows.
    idle_exclusions: frozenset[Exclusion] = frozenset()

    @property
    def name(self) -> str:
        return self.measure.name

    @property
    def exclusions(self) -> set[Exclusion]:
        exclusions = {
            exclusion for effect in self.effects for exclusion in effect.exclusions
        } | self.idle_exclusions
        return exclusions | {self.alternative} if self.alternative else exclusions

    @property
    def raises_a_toll_from_zero(self) -> bool:
        return any(effect.raises_a_toll_from_zero for effect in self.effects)

    @property
    def left_out(self) -> str | None:
        """The code of the reason why it cannot be bought, or None if it can."""
        parts = self.measure.parts_to_come
        if not parts:
            return "built"
        if math.isnan(self.price_meur):
            return "partly_priced" if any(map(has_a_price, parts)) else "no_price"
        if self.raises_a_toll_from_zero:
            return "toll_from_zero"
        return "lowers_nothing" if self.reduces is None else None


def option_of(places: Places, measure: Measure, discount_rate: float) -> Option:
    effects = []
    skipped = {}
    for place, part in places.reached_by(measure):
        try:
            effects.append(effect_of(places, place, part))
        except Inapplicable as reason:
            skipped[place] = reason
    price = price_of(measure, discount_rate)
    idle = [
        part for part in measure.parts_to_come if part.is_on_sections and part.place_id not in places.by_id
    ]
    at_idle_parts = frozenset().union(*(exclusions_at(part, ids_set_by(places, part)) for part in idle))
    reduces = _reduces(places, effects)
    return Option(measure, price, effects, skipped, reduces, alternative_exclusion(measure), at_idle_parts)


def _reduces(places: Places, effects: list[Effect]) -> str | None:
    lowers_a_probability = any(effect.factor_range[0] < 1 for effect in effects)
    lowers_a_toll = any(_lowers_a_toll(places.rings[effect.place.ring], effect) for effect in effects)
    if lowers_a_probability:
        return BOTH if lowers_a_toll else PROBABILITY
    return CONSEQUENCES if lowers_a_toll else None


def _lowers_a_toll(ring: Ring, effect: Effect) -> bool:
    if effect.f_e is not None and isinstance(ring, BreachRing) and (effect.f_e > ring.breaches.f_e).any():
        return True
    return effect.fatalities_factor < 1
