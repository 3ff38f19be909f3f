"""The rules for sections, which replace those of their place, or update them if they are only some."""

from collections.abc import Container, Iterator

import pandas as pd

from dijkring.in_force.held import Gap, Held, HeldRows
from dijkring.in_force.rules.steps import Rules
from dijkring.measures.sections import plain_name
from dijkring.messages import Message
from dijkring.registers.trajectory_register import trajectory_ids
from dijkring.schemas.kinds.sections import TOTAL

# The plain names of a section and a mechanism.
Key = tuple[str, str]

# An update that leaves these empty keeps those in force.
_KEPT_BY_AN_UPDATE = ["length_km", "length_effect", "correlated"]


def places_in(table: pd.DataFrame) -> pd.Series:
    return table["trajectory_id"].fillna(table["ring_id"])


def _keys(rows: pd.DataFrame) -> list[Key]:
    sections, mechanisms = (rows[name].fillna("").tolist() for name in ("section", "mechanism"))
    return list(zip(map(plain_name, sections), map(plain_name, mechanisms), strict=True))


def _staying(old: list[Key], new: list[Key]) -> set[Key]:
    """Returns the keys in force that the new rows leave as they are. There are none unless it is an update.

    An update names only sections in force. In a table without sections, the mechanisms stand for them.
    """
    named = {section or mechanism for section, mechanism in new}
    if not named <= {section or mechanism for section, mechanism in old} | {TOTAL}:
        return set()
    # A section that is now given as a whole, or now by mechanism, is given anew. An old total holds no more.
    told = {(section, bool(mechanism)) for section, mechanism in new if section}
    return {
        (section, mechanism)
        for section, mechanism in set(old) - set(new)
        if section != TOTAL and (section, not mechanism) not in told
    }


def _merged(old: HeldRows, new: HeldRows) -> HeldRows:
    old_keys, new_keys = _keys(old.rows), _keys(new.rows)
    staying = _staying(old_keys, new_keys)
    if not staying:
        return new
    given = {key: position for position, key in enumerate(new_keys)}
    # The old and the new rows are stacked. An updated row keeps its position along the dike.
    stacked = pd.concat([old.rows, new.rows])
    kept = []
    for position, key in enumerate(old_keys):
        if key in given:
            updated = len(old_keys) + given.pop(key)
            for column in map(stacked.columns.get_loc, _KEPT_BY_AN_UPDATE):
                if pd.isna(stacked.iat[updated, column]):
                    stacked.iat[updated, column] = stacked.iat[position, column]
            kept.append(updated)
        elif key in staying:
            kept.append(position)
    kept += [len(old_keys) + position for position in given.values()]
    sources = (*old.sources, *new.sources)
    return new._replace(rows=stacked.iloc[kept], row_sources=tuple(sources[position] for position in kept))


def _displace(held: Held, table: pd.DataFrame) -> bool:
    """Takes away the whole probability of each place in the table, and returns whether any had one."""
    has_displaced = False
    for place_id in places_in(table).unique():
        for kind in ("trajectories", "inventory"):
            old = held.cells[kind].get(place_id)
            if old and "flood_probability" in old.fields:
                staying = [name for name in old.fields if name != "flood_probability"]
                held.cells[kind][place_id] = old._replace(
                    fields={name: old.fields[name] for name in staying},
                    given_by={name: old.given_by[name] for name in staying},
                )
                has_displaced = True
    return has_displaced


def _gaps(held: Held, _: Container[int]) -> Iterator[Gap]:
    known = trajectory_ids() | held.cells["inventory"].keys()
    for place_id, entry in held.rows["sections"].items():
        if place_id not in known:
            cause = Message("in_force.no_place_for_sections", place_id=place_id)
            yield Gap(entry.row_deliveries[0], entry.rows.index[0], "ring_id", cause)


RULES = Rules(subjects=places_in, merge_rows=_merged, displace=_displace, gaps=_gaps)
