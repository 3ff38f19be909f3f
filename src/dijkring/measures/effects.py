"""What a measure does to a ring or trajectory, and what the ring is like afterwards."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dijkring.measures.exclusions import Exclusion, exclusions_at
from dijkring.measures.measure import Part
from dijkring.measures.places import Place, Places
from dijkring.risk import requirements
from dijkring.risk.breaches import BreachRing
from dijkring.risk.rings import ExponentialRing, Floats, Ring, mean_fatalities

# These figures leave a toll at 1. With one share replaced, the toll is the factor that this share gives.
_NEUTRAL = {"inhabitants": 1.0, "f_exp": 1.0, "f_e": 0.0, "f_d": 1.0}


class Effect(NamedTuple):
    """What one part of a measure does at one place."""

    place: Place
    probability_factor: float = 1.0
    # It is NaN if the part raises a toll from zero.
    fatalities_factor: float = 1.0
    # In a ring of breach rows this is the new evacuation of each row, and NaN where that stays.
    f_e: Floats | None = None
    exclusions: frozenset[Exclusion] = frozenset()
    # Without one, it counts in every year.
    ready_year: int | None = None

    @property
    def raises_a_toll_from_zero(self) -> bool:
        return math.isnan(self.fatalities_factor)


class Inapplicable(Exception):
    """A part cannot be applied, as its ring lacks these shares or, if none are named, a toll to scale."""

    def __init__(self, unknown_shares: tuple[str, ...] = ()) -> None:
        super().__init__(unknown_shares)
        self.unknown_shares = unknown_shares


def effect_of(places: Places, place: Place, part: Part) -> Effect:
    """Returns what a part does at a place, against the figures in force. Raises Inapplicable."""
    ring = places.rings[place.ring]
    inventory = places.inventory[place.ring]
    new_shares = _new_shares(part, inventory)
    f_e_by_row = None
    if isinstance(ring, BreachRing) and "f_e" in part.figures_set:
        # Each of its rows has an evacuation of its own, which the new one replaces.
        del new_shares["f_e"]
        new = ring.breaches.f_e + (part.f_e_change or 0.0) if part.f_e is None else part.f_e
        is_reached = (ring.breaches.trajectory == place.trajectory) | (place.trajectory is None)
        f_e_by_row = np.clip(np.where(is_reached, new, np.nan), 0, 1)
    return Effect(
        place,
        probability_factor(places, place, part),
        _toll_factor(ring, inventory, new_shares, _or_one(part.fatalities_factor)),
        f_e_by_row,
        exclusions_at(part, places.ids_within(place)),
        part.span.ready if part.span else None,
    )


def _or_one(factor: float | None) -> float:
    return 1.0 if factor is None else factor


def probability_factor(places: Places, place: Place, part: Part) -> float:
    """Returns a part's factor on the flood probability of a place."""
    present = places.probability_of(place)
    if place.trajectory is None and part.flood_probability is not None and part.flood_probability < present:
        # A ring's new probability is one factor on each of its trajectories.
        return requirements.for_probability(places.rings[place.ring], part.flood_probability).factor
    return factor_on_a_known_probability(present, part)


def factor_on_a_known_probability(probability: float, part: Part) -> float:
    """Returns a part's factor on one probability. A new probability never raises it."""
    if part.flood_probability is None:
        return _or_one(part.probability_factor)
    return part.flood_probability / probability if part.flood_probability < probability else 1.0


def _new_shares(part: Part, inventory: Mapping[str, float]) -> dict[str, float]:
    """Returns the shares that a part gives a ring. An evacuation is cut at no one and at everyone."""
    stated = {"f_exp": part.f_exp, "f_e": part.f_e, "f_d": part.f_d}
    shares = {name: share for name, share in stated.items() if share is not None}
    if part.f_e_change is not None:
        shares["f_e"] = min(max(inventory.get("f_e", 0.0) + part.f_e_change, 0.0), 1.0)
    return shares


def _toll_factor(
    ring: Ring, inventory: Mapping[str, float], new_shares: dict[str, float], stated_factor: float
) -> float:
    """Returns the toll with the new shares over that with the present ones, times the stated factor."""
    if unknown := tuple(name for name in new_shares if name not in inventory):
        raise Inapplicable(unknown)
    before = mean_fatalities(**_NEUTRAL | {name: inventory[name] for name in new_shares})
    after = stated_factor * mean_fatalities(**_NEUTRAL | new_shares)
    if before:
        return after / before
    can_be_worked_out_anew = isinstance(ring, ExponentialRing) and "mean_fatalities" not in inventory
    if not can_be_worked_out_anew:
        raise Inapplicable
    return math.nan if after else 0.0


def with_effects(ring: Ring, effects: Sequence[Effect]) -> Ring:
    """Returns the ring as a delivery of these changes would leave it. Factors on one place multiply."""
    if not isinstance(ring, BreachRing):
        on_probability = math.prod(effect.probability_factor for effect in effects)
        return ring.scaled(on_probability, math.prod(effect.fatalities_factor for effect in effects))
    on_probabilities, on_tolls = np.ones((2, len(ring.trajectory_probabilities)))
    for effect in effects:
        reached = slice(None) if effect.place.trajectory is None else effect.place.trajectory
        on_probabilities[reached] *= effect.probability_factor
        on_tolls[reached] *= effect.fatalities_factor
    return ring.changed(on_probabilities, on_tolls, evacuation_after(ring, effects))


def ring_after(places: Places, parts: Mapping[Place, Part], effects: Sequence[Effect]) -> Ring:
    """Returns one ring after the `effects` that these `parts` have on it, even on a toll of zero."""
    first = effects[0]
    if not first.raises_a_toll_from_zero:
        return with_effects(places.rings[first.place.ring], effects)
    # No factor takes a toll of zero anywhere, so it is worked out from the new shares.
    part = parts[first.place]
    inventory = places.inventory[first.place.ring]
    figures = {name: inventory[name] for name in _NEUTRAL} | _new_shares(part, inventory)
    refilled = ExponentialRing(inventory["flood_probability"], mean_fatalities(**figures))
    return refilled.scaled(first.probability_factor, _or_one(part.fatalities_factor))


def evacuation_after(ring: BreachRing, effects: Sequence[Effect]) -> Floats:
    """Returns the evacuation fraction of each breach row after these effects."""
    f_e = ring.breaches.f_e
    for effect in effects:
        if effect.f_e is not None:
            f_e = np.where(np.isnan(effect.f_e), f_e, effect.f_e)
    return f_e


def by_ring(effects: Sequence[Effect]) -> dict[int, list[Effect]]:
    grouped: dict[int, list[Effect]] = {}
    for effect in effects:
        grouped.setdefault(effect.place.ring, []).append(effect)
    return grouped
