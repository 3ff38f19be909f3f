"""Guards against one ring coming in under two ids, which would count it twice."""

import re
from collections.abc import Iterator, Mapping

import pandas as pd

from dijkring.messages import Message, Text, first_few
from dijkring.registers.spelling import bare
from dijkring.registers.trajectory_register import register

# Such as "dijkring 17 IJsselmonde" or "017 west", but not the trajectory "17-1".
_NUMBER_THEN_TEXT = re.compile(r"(?:(?:dijk)?ring ?)?0*(\d+[a-z]?)(?![\da-z]|-\d+$)(.+)", re.IGNORECASE)
_IDS_SHOWN = 10


def _ids_by_name(names: Mapping[str, str]) -> dict[str, str]:
    return {bare(name): ring_id for ring_id, name in names.items()}


def lookalikes(table: pd.DataFrame, names: Mapping[str, str]) -> Iterator[tuple[int, Text]]:
    """Yields the row and the cause for each new id that looks like a known ring.

    Such an id is that ring's name, or its number with something after it.
    """
    by_name = _ids_by_name(names)
    for row, ring_id in table["ring_id"].dropna().drop_duplicates().items():
        if ring_id in names:
            continue
        numbered = _NUMBER_THEN_TEXT.fullmatch(ring_id)
        meant = numbered[1].lower() if numbered else by_name.get(bare(ring_id))
        if meant in names:
            cause = Message("in_force.id_like_a_ring", ring_id=ring_id, meant=meant)
            yield row, cause


def doubts(table: pd.DataFrame, names: Mapping[str, str], in_force: set[str]) -> list[Text]:
    """Returns warnings about the ids and names of a delivery.

    `names` has the rings that were known before it.
    """
    ids = list(table["ring_id"].dropna().unique())
    warnings: list[Text] = []
    new = [ring_id for ring_id in ids if ring_id not in names and ring_id not in register().index]
    if new:
        warnings.append(Message("in_force.new_rings", rings=first_few(new, _IDS_SHOWN)))
    warnings.extend(_parts_beside_their_ring(set(ids), in_force))
    if "name" in table:
        warnings.extend(_names_of_other_rings(table, names))
    return warnings


def _parts_beside_their_ring(delivered: set[str], in_force: set[str]) -> Iterator[Text]:
    """Yields a warning for a part in force beside its ring, as 16-1 beside 16, if either was delivered."""
    for part in sorted(in_force):
        match = re.fullmatch(r"(\d+[a-z]?)-\d+", part)
        if match is None:
            continue
        whole = match[1]
        if whole in in_force and (part in delivered or whole in delivered):
            yield Message("in_force.ring_and_its_part", whole=whole, part=part)


def _names_of_other_rings(table: pd.DataFrame, names: Mapping[str, str]) -> Iterator[Text]:
    by_name = _ids_by_name(names)
    for row, ring_id, name in table[["ring_id", "name"]].dropna().itertuples():
        owner = by_name.get(bare(name), ring_id)
        if owner != ring_id and bare(name) != bare(names.get(ring_id, "")):
            yield Message("in_force.name_of_another_ring", row=row, ring_id=ring_id, name=name, owner=owner)
