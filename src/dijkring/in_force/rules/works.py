"""The rules for works, which need their ring's costs row."""

from collections.abc import Container, Iterator

from dijkring.in_force.held import Gap, Held
from dijkring.in_force.rules.steps import Rules, never
from dijkring.messages import Message

# So that works may remove exactly the whole probability.
_ROUNDING = 1e-9


def _gaps(held: Held, _: Container[int]) -> Iterator[Gap]:
    for ring_id, works in held.rows["works"].items():
        rows = works.rows
        costs = held.rows["costs"].get(ring_id)
        if costs is None:
            cause = Message("in_force.works_need_costs", ring_id=ring_id)
            yield Gap(works.delivery_id, rows.index[0], "ring_id", cause)
        elif rows["probability_reduction"].sum() > costs.rows["base_probability"].iloc[0] * (1 + _ROUNDING):
            cause = Message("in_force.reductions_too_large", ring_id=ring_id)
            yield Gap(works.delivery_id, rows.index[-1], "probability_reduction", cause)


RULES = Rules(gaps=_gaps, stands_alone=never)
