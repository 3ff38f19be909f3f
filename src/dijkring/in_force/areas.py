"""The areas in force, and the part of each ring that lies in them."""

from dataclasses import dataclass

import numpy as np

from dijkring.in_force.held import Held
from dijkring.in_force.losses import ByTrajectory, Loss, with_only
from dijkring.in_force.ring_set import RingSet, natural_order
from dijkring.in_force.rules.areas import members_by_area
from dijkring.measures.law import Assessed
from dijkring.measures.measure import Measure, Part
from dijkring.registers import trajectory_register
from dijkring.registers.trajectory_register import register, trajectory_ids
from dijkring.registers.water_boards import name_among, spelling_of
from dijkring.risk.rings import ExponentialRing, Ring
from dijkring.schemas.notes import Note

NEVER_FLOODS = ExponentialRing(0.0, 0.0)
BEYOND_THE_AREA = Note("beyond_the_area", "it lies partly outside the area, or is for every ring")


@dataclass(frozen=True)
class Area:
    """A set of trajectories and rings. Its figures are those of a nation in which only these can fail."""

    name: str
    # These include the trajectories of the rings that it names.
    trajectory_ids: list[str]
    named_ring_ids: list[str]
    # Its trajectories, and every ring of which it has any part.
    place_ids: frozenset[str]
    # For each ring with data that it reaches, by its number: which trajectories can fail.
    by_ring: dict[int, ByTrajectory]

    def part_of(self, ring: int, model: Ring) -> Ring:
        """Returns a ring's model in which only this area can fail."""
        return with_only(model, self.by_ring[ring]) if ring in self.by_ring else NEVER_FLOODS

    def models(self, rings: RingSet) -> list[Ring]:
        """Returns its part of each ring that it reaches."""
        return [self.part_of(ring, rings.models[ring]) for ring in self.by_ring]

    def losses(self, rings: RingSet, name: str) -> dict[int, Loss]:
        """Returns its part of a loss, by the number of each ring that it reaches."""
        return {ring: rings.losses[name][ring].only(own) for ring, own in self.by_ring.items()}

    def own_trajectories(self, assessed: list[Assessed]) -> list[Assessed]:
        return [own for own in assessed if own.trajectory_id in self.place_ids]

    def has(self, part: Part) -> bool:
        """Returns whether a part of a measure lies in it. One for every ring lies in no area."""
        return part.place_id in self.place_ids

    def can_choose(self, measure: Measure) -> bool:
        """Returns whether a measure lies wholly in it. A measure is taken whole, or not at all."""
        return all(map(self.has, measure.parts_to_come)) and any(map(self.has, measure.parts))

    def shares_in(self, measure: Measure) -> bool:
        """Returns whether a measure that it cannot choose would still reach it."""
        reaches_it = any(part.place_id is None or self.has(part) for part in measure.parts_to_come)
        return reaches_it and not self.can_choose(measure)

    def own_works(self, measure: Measure) -> Measure:
        """Returns the parts of a measure that the area pays for.

        A part that costs 0 has its price in another part. That price cannot be split, so it counts whole.
        """
        own = [part for part in measure.parts if self.has(part)]
        has_one_price = any(part.cost_meur == 0 for part in measure.parts)
        return measure if own and has_one_price else measure._replace(parts=own)

    def pays_for_others(self, works: Measure) -> bool:
        """Returns whether any of these works lies outside it, or is for a ring that reaches beyond it."""
        return not all(
            self.has(part)
            and self.place_ids.issuperset(trajectory_register.by_ring().get(str(part.place_id), []))
            for part in works.parts
        )


def areas_in_force(held: Held, rings: RingSet) -> list[Area]:
    """Returns the water boards and the delivered areas, sorted by name."""
    members = members_by_area(held)
    return [area_of(name, members[name], rings) for name in sorted(members, key=spelling_of)]


def area_called(name: str, held: Held, rings: RingSet) -> Area:
    """Returns the area of this name, or raises an InputError that lists the known ones."""
    members = members_by_area(held)
    known = name_among(members, name)
    return area_of(known, members[known], rings)


def area_of(name: str, members: list[str], rings: RingSet) -> Area:
    """Returns the area that has the trajectories and rings with these ids."""
    ring_of = register()["ring_id"].dropna()
    named_rings = sorted(set(members) - trajectory_ids(), key=natural_order)
    own = (set(members) & trajectory_ids()).union(ring_of.index[ring_of.isin(named_rings)])
    place_ids = frozenset([*own, *named_rings, *ring_of[ring_of.index.isin(own)]])
    by_ring = {}
    for ring, ring_id in enumerate(rings.ids):
        # A ring without breach rows by trajectory cannot be split, so its own id stands for all of it.
        is_own = np.array([key in place_ids for key in rings.trajectory_ids(ring) or [ring_id]])
        if is_own.any():
            by_ring[ring] = is_own
    return Area(name, sorted(own, key=natural_order), named_rings, place_ids, by_ring)
