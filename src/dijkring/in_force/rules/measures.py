"""Measures need a ring or a trajectory to apply to."""

from collections.abc import Iterator

import pandas as pd

from dijkring.in_force.held import Gap, Held
from dijkring.in_force.rules.steps import Rules, never
from dijkring.registers.trajectory_register import trajectory_ids


def _doubts(held: Held, table: pd.DataFrame) -> list[str]:
    named = set(table["ring_id"].dropna()) - held.ring_ids() - set(held.rows["breaches"])
    idle = sorted(named & trajectory_ids())
    return [f"without effect for lack of breach rows: trajectory {', '.join(idle)}"] if idle else []


def _places_dropped(held: Held, name: str, rows: pd.DataFrame) -> list[str]:
    """A delivery replaces all rows of a measure, also where it was meant to change one."""
    old = held.rows["measures"].get(name)
    if old is None or rows["ring_id"].hasnans:
        return []
    dropped = sorted(set(old.rows["ring_id"].fillna("every ring")) - set(rows["ring_id"]))
    return [f"it no longer has a row for {', '.join(dropped)}"] if dropped else []


def _gaps(held: Held, _: float) -> Iterator[Gap]:
    known = held.ring_ids() | trajectory_ids()
    for measure in held.rows["measures"].values():
        for row, ring_id in measure.rows["ring_id"].items():
            if pd.notna(ring_id) and ring_id not in known:
                cause = f"there is no ring {ring_id} or trajectory of that id to apply this measure to"
                yield Gap(measure.delivery_id, row, "ring_id", cause)


RULES = Rules(row_warnings=_places_dropped, doubts=_doubts, gaps=_gaps, stands_alone=never)
