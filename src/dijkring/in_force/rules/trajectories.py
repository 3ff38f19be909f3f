"""The rules for the trajectories' assessed probabilities, which are updated cell by cell."""

import re
from collections.abc import Container, Iterator

import pandas as pd

from dijkring.in_force.held import Fields, Gap, Held
from dijkring.in_force.rules.areas import areas_beside
from dijkring.in_force.rules.jumps import tenfold
from dijkring.in_force.rules.steps import Rules
from dijkring.messages import Message, Text, first_few
from dijkring.registers.trajectory_register import register
from dijkring.schemas.kinds.inventory import Inventory
from dijkring.schemas.table import columns_of

_LIKE_AN_ID = re.compile(r"\d+[a-z]?-\d+|2\d\d[a-z]?")
_IDS_SHOWN = 10


def _warnings(held: Held, trajectory_id: str, given: Fields) -> list[Text]:
    old = held.cells["trajectories"].get(trajectory_id)
    if old is None:
        return []
    return [text for name in given for text in tenfold(name, old.fields.get(name), given[name])]


def _doubts(held: Held, table: pd.DataFrame) -> list[Text]:
    ids = table["trajectory_id"][~table["trajectory_id"].isin(list(held.cells["inventory"]))]
    counts = ids.map(register()["counts"])
    doubts: list[Text] = []
    if unknown := list(ids[counts.isna()]):
        doubts.append(Message("in_force.not_in_register", trajectories=first_few(unknown, _IDS_SHOWN)))
    if uncounted := list(ids[counts.eq(False)]):
        doubts.append(Message("in_force.of_no_ring", trajectories=first_few(uncounted, _IDS_SHOWN)))
    return doubts


def _gaps(held: Held, _: Container[int]) -> Iterator[Gap]:
    for key, cells in held.cells["trajectories"].items():
        if key not in held.cells["inventory"] and not _LIKE_AN_ID.fullmatch(key):
            cause = Message("in_force.no_trajectory", key=key)
            yield Gap(cells.delivery_id, cells.row, "trajectory_id", cause)


def _passes_on(held: Held, table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    # A trajectory with a toll of its own is a ring of the inventory, which an update has to reach.
    rings = table[table["trajectory_id"].isin(list(held.cells["inventory"]))]
    yield "inventory", rings.rename(columns={"trajectory_id": "ring_id"}).filter(list(columns_of(Inventory)))
    if table["area"].notna().any():
        yield "areas", areas_beside(held, table)


RULES = Rules(cell_warnings=_warnings, passes_on=_passes_on, doubts=_doubts, gaps=_gaps)
