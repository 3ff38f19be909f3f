"""The rules for projections, which replace all years of each place that they name."""

from collections.abc import Container, Iterator

from dijkring.in_force.held import Gap, Held
from dijkring.in_force.rules.sections import places_in
from dijkring.in_force.rules.steps import Rules
from dijkring.messages import Message
from dijkring.registers import ring_ids
from dijkring.registers.trajectory_register import trajectory_ids


def _gaps(held: Held, _: Container[int]) -> Iterator[Gap]:
    """Yields a gap for each place that is in no register, and that no delivery describes."""
    known = {*trajectory_ids(), *ring_ids.registered(), *held.cells["inventory"], *held.rows["scenarios"]}
    for place_id, entry in held.rows["projections"].items():
        if place_id not in known:
            cause = Message("projections.no_such_place", place_id=place_id)
            yield Gap(entry.row_deliveries[0], entry.rows.index[0], "ring_id", cause)


RULES = Rules(subjects=places_in, gaps=_gaps)
