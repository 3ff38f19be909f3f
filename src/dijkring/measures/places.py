"""Where a measure applies. A place is a ring, or a trajectory that has breach rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from dijkring.measures.measure import Measure, Part
from dijkring.measures.sections import Sections
from dijkring.risk.breaches import BreachRing
from dijkring.risk.outlook import Trend
from dijkring.risk.rings import Ring


class Place(NamedTuple):
    """A ring by its number in the list of rings, and a trajectory by its number in that ring."""

    ring: int
    # None stands for the whole ring.
    trajectory: int | None = None


@dataclass(frozen=True)
class Places:
    """What a measure needs to know of the rings in force. Each sequence has an entry for each ring."""

    ring_ids: Sequence[str]
    rings: Sequence[Ring]
    # The filled cells of the ring's row in the inventory.
    inventory: Sequence[Mapping[str, Any]]
    # Those that have breach rows, in the order of the ring's model.
    trajectory_ids: Sequence[Sequence[str]]
    # These go by id, and include those of trajectories without breach rows.
    sections: Mapping[str, Sections]
    trends: Mapping[str, Trend]
    base_year: int | None

    @cached_property
    def by_id(self) -> dict[str, Place]:
        trajectories = {
            trajectory_id: Place(ring, trajectory)
            for ring, trajectory_ids in enumerate(self.trajectory_ids)
            for trajectory, trajectory_id in enumerate(trajectory_ids)
        }
        return trajectories | {ring_id: Place(ring) for ring, ring_id in enumerate(self.ring_ids)}

    def id_of(self, place: Place) -> str:
        if place.trajectory is None:
            return self.ring_ids[place.ring]
        return self.trajectory_ids[place.ring][place.trajectory]

    def ids_within(self, place: Place) -> list[str]:
        """Returns the id of a place, and for a ring those of its trajectories too."""
        if place.trajectory is None:
            return [self.id_of(place), *self.trajectory_ids[place.ring]]
        return [self.id_of(place)]

    def probability_of(self, place: Place) -> float:
        """Returns the yearly flood probability in force at a place."""
        ring = self.rings[place.ring]
        if place.trajectory is not None and isinstance(ring, BreachRing):
            return float(ring.trajectory_probabilities[place.trajectory])
        return ring.probability

    def reached_by(self, measure: Measure) -> list[tuple[Place, Part]]:
        """Returns each place that a measure will change, ring by ring, with a part that applies there.

        A part without a place reaches each ring, and each trajectory, that no other part does. A place comes
        more than once if the measure has several parts on its sections.
        """
        reached = [(self.by_id[part.place_id], part) for part in measure.parts if part.place_id in self.by_id]
        for_every_ring = next((part for part in measure.parts if part.place_id is None), None)
        if for_every_ring is not None:
            named = {place for place, _ in reached}
            named_rings = {place.ring for place in named}
            for ring, trajectory_ids in enumerate(self.trajectory_ids):
                others = [Place(ring)]
                if ring in named_rings and Place(ring) not in named:
                    others = [Place(ring, trajectory) for trajectory in range(len(trajectory_ids))]
                reached += [(place, for_every_ring) for place in others if place not in named]
        reached.sort(key=lambda pair: (pair[0].ring, str(pair[0].trajectory)))
        return [(place, part) for place, part in reached if not part.is_built]

    def missed_by(self, measure: Measure) -> list[str]:
        """Returns the ids of the trajectories that a measure names, but that have no breach rows."""
        named = {part.place_id for part in measure.parts_to_come if part.place_id is not None}
        return sorted(named - self.by_id.keys())
