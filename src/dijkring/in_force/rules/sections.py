"""The rules for sections, which replace those of their place, or update them if they are only some."""

from collections.abc import Iterator

import pandas as pd

from dijkring.in_force.held import Gap, Held, HeldRows
from dijkring.in_force.rules.steps import Rules
from dijkring.measures.sections import plain_name
from dijkring.messages import Message, Text, first_few
from dijkring.registers.trajectory_register import trajectory_ids
from dijkring.schemas.kinds.sections import TOTAL

_NAMED = 5
# An update that leaves these empty keeps those in force.
_KEPT_BY_AN_UPDATE = ["length_km", "length_effect", "correlated"]


def places_in(table: pd.DataFrame) -> pd.Series:
    return table["trajectory_id"].fillna(table["ring_id"])


def _keys(rows: pd.DataFrame) -> list[tuple[str, str]]:
    sections, mechanisms = (rows[name].fillna("").tolist() for name in ("section", "mechanism"))
    return list(zip(map(plain_name, sections), map(plain_name, mechanisms), strict=True))


def _is_an_update(old: list[tuple[str, str]], new: list[tuple[str, str]]) -> bool:
    """Returns whether the new rows are of sections in force, told in the same way, and leave some rows out.

    In a table without sections, the mechanisms stand for them.
    """
    names_in_force = {section or mechanism for section, mechanism in old} | {TOTAL}
    if not {section or mechanism for section, mechanism in new} <= names_in_force:
        return False
    has_mechanisms = [any(mechanism for _, mechanism in keys) for keys in (old, new)]
    return has_mechanisms[0] == has_mechanisms[1] and bool(set(old) - set(new) - {(TOTAL, "")})


def _merged(old: HeldRows, new: HeldRows) -> HeldRows:
    old_keys, new_keys = _keys(old.rows), _keys(new.rows)
    if not _is_an_update(old_keys, new_keys):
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
        elif key != (TOTAL, ""):  # The old total no longer holds.
            kept.append(position)
    kept += [len(old_keys) + position for position in given.values()]
    sources = (*old.sources, *new.sources)
    return new._replace(rows=stacked.iloc[kept], row_sources=tuple(sources[position] for position in kept))


def _warnings(held: Held, place_id: str, rows: pd.DataFrame) -> list[Text]:
    """Returns a warning if the new rows drop a whole mechanism, since that lowers the probability."""
    old = held.rows["sections"].get(place_id)
    staying = set(map(plain_name, rows["mechanism"].dropna()))
    if old is None or not staying:
        return []
    dropped = [name for name in old.rows["mechanism"].dropna().unique() if plain_name(name) not in staying]
    if not dropped:
        return []
    return [Message("in_force.mechanisms_dropped", mechanisms=first_few(dropped, _NAMED))]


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


def _gaps(held: Held, _: float) -> Iterator[Gap]:
    known = trajectory_ids() | held.cells["inventory"].keys()
    for place_id, entry in held.rows["sections"].items():
        if place_id not in known:
            cause = Message("in_force.no_place_for_sections", place_id=place_id)
            yield Gap(entry.row_deliveries[0], entry.rows.index[0], "ring_id", cause)


RULES = Rules(subjects=places_in, merge_rows=_merged, displace=_displace, row_warnings=_warnings, gaps=_gaps)
