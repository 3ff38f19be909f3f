"""The rules for measures, which need a ring or a trajectory to apply to."""

from collections.abc import Container, Iterator

import pandas as pd

from dijkring.in_force.held import Gap, Held
from dijkring.in_force.rules.steps import Rules, never
from dijkring.messages import Joined, Message, Text
from dijkring.registers.trajectory_register import trajectory_ids


def _doubts(held: Held, table: pd.DataFrame) -> list[Text]:
    named = set(table["ring_id"].dropna()) - held.ring_ids() - set(held.rows["breaches"])
    idle = sorted(named & trajectory_ids())
    return [Message("in_force.measures_without_breaches", idle=", ".join(idle))] if idle else []


def _places_dropped(held: Held, name: str, rows: pd.DataFrame) -> list[Text]:
    """Returns a warning that names the places to which a measure no longer applies with its new rows.

    A delivery replaces all rows of a measure, also where it was meant to change one.
    """
    old = held.rows["measures"].get(name)
    if old is None or rows["ring_id"].hasnans:
        return []
    dropped: list[Text] = sorted(set(old.rows["ring_id"].dropna()) - set(rows["ring_id"]))
    if old.rows["ring_id"].hasnans:
        dropped.append(Message("subject.every_ring"))
    return [Message("in_force.places_dropped", dropped=Joined(dropped))] if dropped else []


def _gaps(held: Held, _: Container[int]) -> Iterator[Gap]:
    known = held.ring_ids() | trajectory_ids()
    for measure in held.rows["measures"].values():
        for row, ring_id in measure.rows["ring_id"].items():
            if pd.notna(ring_id) and ring_id not in known:
                cause = Message("in_force.no_place_for_measure", ring_id=ring_id)
                yield Gap(measure.delivery_id, row, "ring_id", cause)


RULES = Rules(row_warnings=_places_dropped, doubts=_doubts, gaps=_gaps, stands_alone=never)
