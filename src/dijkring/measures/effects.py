"""What a measure does to a ring or trajectory, and what the ring is like afterwards."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dijkring.measures.design_year import in_the_base_year
from dijkring.measures.exclusions import Exclusion, exclusions_at
from dijkring.measures.measure import Part
from dijkring.measures.places import Place, Places
from dijkring.measures.sections import DikeChange, SectionChange, joint_factor
from dijkring.risk import requirements
from dijkring.risk.breaches import BreachRing
from dijkring.risk.rings import ExponentialRing, Floats, Ring, mean_fatalities

# These figures leave a toll at 1. With one share replaced, the toll is the factor that this share gives.
_NEUTRAL = {"inhabitants": 1.0, "f_exp": 1.0, "f_e": 0.0, "f_d": 1.0}


class Effect(NamedTuple):
    """What one part of a measure does at one place."""

    place: Place
    # This is the factor if nothing else is done. That of a change of sections does not multiply with others.
    probability_factor: float = 1.0
    # It is NaN if the part raises a toll from zero.
    fatalities_factor: float = 1.0
    # In a ring of breach rows this is the new evacuation of each row, and NaN where that stays.
    f_e: Floats | None = None
    exclusions: frozenset[Exclusion] = frozenset()
    # Without one, it counts in every year.
    ready_year: int | None = None
    on_sections: SectionChange | None = None
    # This is the factor on the people in the flooded area.
    exposure_factor: float = 1.0

    def on_losses(self, of_people: bool) -> "Effect":
        """Returns its effect on the damage, or on the people affected. Evacuation changes neither."""
        return self._replace(fatalities_factor=self.exposure_factor if of_people else 1.0, f_e=None)

    @property
    def on_the_dike(self) -> DikeChange:
        return self.probability_factor if self.on_sections is None else self.on_sections

    @property
    def factor_range(self) -> tuple[float, float]:
        """The lowest and the highest factor on the probability of the place, or of any section."""
        if self.on_sections is None:
            return self.probability_factor, self.probability_factor
        factors = self.on_sections.row_factors
        return min(self.probability_factor, float(factors.min())), float(factors.max())

    @property
    def raises_a_toll_from_zero(self) -> bool:
        return math.isnan(self.fatalities_factor)


class Inapplicable(Exception):
    """A part cannot be applied. Its place lacks these shares, or sections that count, or a toll to scale."""

    def __init__(self, unknown_shares: tuple[str, ...] = (), lacks_sections: bool = False) -> None:
        super().__init__(unknown_shares, lacks_sections)
        self.lacks_sections = lacks_sections
        self.unknown_shares = unknown_shares


def effect_of(places: Places, place: Place, part: Part) -> Effect:
    """Returns what a part does at a place, against the figures in force. Raises Inapplicable."""
    part = in_the_base_year(places, places.id_of(place), part)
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
    on_sections = section_change(places, places.id_of(place), part)
    return Effect(
        place,
        probability_factor(places, place, part) if on_sections is None else joint_factor([on_sections]),
        _toll_factor(ring, inventory, new_shares, _or_one(part.fatalities_factor)),
        f_e_by_row,
        exclusions_at(part, ids_set_by(places, part) if part.is_on_sections else places.ids_within(place)),
        part.span.ready if part.span else None,
        on_sections,
        new_shares["f_exp"] / inventory["f_exp"] if "f_exp" in new_shares and inventory["f_exp"] else 1.0,
    )


def section_change(places: Places, place_id: str, part: Part) -> SectionChange | None:
    """Returns what a part does to a place's sections, or None for a plain factor. Raises Inapplicable."""
    sections = places.sections.get(place_id)
    if sections is None and part.is_on_sections:
        raise Inapplicable(lacks_sections=True)
    if sections is None or not (part.is_on_sections or part.flood_probability is not None):
        return None
    return sections.change_by(part)


def ids_set_by(places: Places, part: Part) -> list[str]:
    """Returns a name for each row that a part on sections reaches, or none if those do not count."""
    sections = places.sections.get(part.place_id or "")
    return sections.ids_set_by(part, str(part.place_id)) if sections else []


def _or_one(factor: float | None) -> float:
    return 1.0 if factor is None else factor


def probability_factor(places: Places, place: Place, part: Part) -> float:
    """Returns a part's factor on the probability of a whole place. A new probability never raises it."""
    if part.flood_probability is None:
        return _or_one(part.probability_factor)
    present = places.probability_of(place)
    if part.flood_probability >= present:
        return 1.0
    if place.trajectory is None:
        # A ring's new probability is one factor on each of its trajectories.
        return requirements.for_probability(places.rings[place.ring], part.flood_probability).factor
    return part.flood_probability / present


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
    """Returns the ring as a delivery of these changes would leave it."""
    if not isinstance(ring, BreachRing):
        on_probability = joint_factor(effect.on_the_dike for effect in effects)
        return ring.scaled(on_probability, math.prod(effect.fatalities_factor for effect in effects))
    on_probabilities, on_tolls = np.ones((2, len(ring.trajectory_probabilities)))
    on_sections: dict[int, list[SectionChange]] = {}
    for effect in effects:
        reached = slice(None) if effect.place.trajectory is None else effect.place.trajectory
        on_tolls[reached] *= effect.fatalities_factor
        if effect.on_sections is None:
            on_probabilities[reached] *= effect.probability_factor
        else:
            # A ring has sections of its own only if its breach rows make a single trajectory.
            on_sections.setdefault(effect.place.trajectory or 0, []).append(effect.on_sections)
    for trajectory, changes in on_sections.items():
        on_probabilities[trajectory] *= joint_factor(changes)
    return ring.changed(on_probabilities, on_tolls, evacuation_after(ring, effects))


def ring_after(places: Places, parts: Sequence[Part], effects: Sequence[Effect]) -> Ring:
    """Returns one ring after the `effects` that these `parts` have on it, even on a toll of zero."""
    first = effects[0]
    if not first.raises_a_toll_from_zero:
        return with_effects(places.rings[first.place.ring], effects)
    # No factor takes a toll of zero anywhere, so it is worked out from the new shares.
    part = parts[0]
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
