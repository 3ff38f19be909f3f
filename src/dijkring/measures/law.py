"""What measures do for a trajectory's legal limit. That needs its probability, and no breach rows."""

import contextlib
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from dijkring.measures.design_year import in_the_base_year
from dijkring.measures.effects import Inapplicable, probability_factor, section_change
from dijkring.measures.measure import Measure, Part
from dijkring.measures.places import Places
from dijkring.measures.sections import DikeChange, SectionChange, joint_factor
from dijkring.risk import norms
from dijkring.risk.assembly import assembly_of
from dijkring.risk.outlook import Trend, Years, grown_probability
from dijkring.risk.rings import Floats


class Assessed(NamedTuple):
    """A trajectory that has a delivered probability and a legal lower limit."""

    trajectory_id: str
    ring_id: str
    length_km: float
    lower_limit: float
    flood_probability: float
    probability_is_lower_bound: bool
    trend: Trend

    def probability(self, changes: Iterable[DikeChange], elapsed: Years) -> Floats:
        """Returns its probability with these changes, so many years after the base year."""
        changed = min(self.flood_probability * joint_factor(changes), 1)
        return grown_probability(changed, self.trend, elapsed)

    def is_within(self, changes: Sequence[DikeChange], elapsed: Years) -> np.ndarray:
        """Returns for each year whether it is sure to be within its limit.

        After an incomplete assessment, only a new probability for the whole trajectory can make that sure.
        """
        if not self.probability_is_lower_bound:
            return ~norms.exceeds(self.probability(changes, elapsed), self.lower_limit)
        caps = [change.cap for change in changes if isinstance(change, SectionChange)]
        on_the_whole = joint_factor(change for change in changes if not isinstance(change, SectionChange))
        highest = grown_probability(min(min([1, *caps]) * on_the_whole, 1), self.trend, elapsed)
        return ~norms.exceeds(highest, self.lower_limit)


class DatedChange(NamedTuple):
    change: DikeChange
    # A measure without years has none.
    ready_year: int | None
    is_for_every_ring: bool


def changes_by(
    places: Places, assessed: Sequence[Assessed], measure: Measure
) -> dict[int, list[DatedChange]]:
    """Returns what a measure does to the probability of each trajectory, by its index in `assessed`."""
    named = {part.place_id for part in measure.parts}
    changes: dict[int, list[DatedChange]] = {}
    for part in measure.parts_to_come:
        if part.flood_probability is None and part.probability_factor in (None, 1):
            continue
        for index, trajectory in enumerate(assessed):
            ids = trajectory.trajectory_id, trajectory.ring_id
            if part.place_id in ids or (part.place_id is None and named.isdisjoint(ids)):
                with contextlib.suppress(Inapplicable):
                    change = _change(places, trajectory, part)
                    dated = DatedChange(change, part.span and part.span.ready, part.place_id is None)
                    changes.setdefault(index, []).append(dated)
    return changes


def _change(places: Places, trajectory: Assessed, part: Part) -> DikeChange:
    is_for_its_ring = (
        part.place_id != trajectory.trajectory_id and trajectory.ring_id != trajectory.trajectory_id
    )
    if is_for_its_ring and part.is_on_sections:
        raise Inapplicable(lacks_sections=True)
    if is_for_its_ring and trajectory.ring_id in places.by_id:
        for_the_ring = in_the_base_year(places, trajectory.ring_id, part)
        return probability_factor(places, places.by_id[trajectory.ring_id], for_the_ring)
    part = in_the_base_year(places, trajectory.trajectory_id, part)
    if on_sections := section_change(places, trajectory.trajectory_id, part):
        return on_sections
    if part.flood_probability is None:
        return 1.0 if part.probability_factor is None else part.probability_factor
    # As a cap, so that two new probabilities give the lower one, and not the product of their factors.
    return SectionChange(assembly_of([trajectory.flood_probability]), np.ones(1), part.flood_probability)
