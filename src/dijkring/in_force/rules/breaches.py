"""The rules for breach rows, which are replaced trajectory by trajectory."""

import hashlib
from collections.abc import Container, Iterator, Mapping

import pandas as pd

from dijkring.in_force.held import UNCOUNTED, WHOLE_RING, Gap, Held, HeldRows
from dijkring.in_force.rules.steps import Rules
from dijkring.messages import Message, Text
from dijkring.registers import trajectory_register
from dijkring.schemas.kinds.breaches import COUNTED, RING_ONLY


def _subjects(table: pd.DataFrame) -> pd.Series:
    """Returns each row's subject: its trajectory, or its ring if it has no trajectory.

    All rows that do not count share one subject.
    """
    counts = table["placement"].isin(COUNTED)
    other_locations = sorted(set(table["location"][~counts]))
    their_key = hashlib.sha256(ascii(other_locations).encode()).hexdigest()[:8]
    places = table["trajectory_id"].fillna(WHOLE_RING + table["ring_id"])
    return places.where(counts, UNCOUNTED + their_key)


def _outdated(held: Mapping[str, HeldRows], table: pd.DataFrame) -> Iterator[tuple[str, list[bool]]]:
    """Yields each subject that the table makes outdated, with a flag for every row that stays.

    Rows by ring and rows by trajectory replace each other. Uncounted rows go with their list.
    """
    new_subjects = set(_subjects(table))
    counted = {subject: entry for subject, entry in held.items() if not subject.startswith(UNCOUNTED)}
    of_the_other_form = _held_in_the_other_form(counted, table)
    for subject in of_the_other_form:
        if subject not in new_subjects:
            yield subject, [False] * len(counted[subject].rows)

    replaced = new_subjects.union(of_the_other_form)
    lists_before = {entry.delivery_id for entry in counted.values()}
    lists_left = {entry.delivery_id for subject, entry in counted.items() if subject not in replaced}
    for subject, entry in held.items():
        if subject in counted or subject in new_subjects:
            continue
        its_list_is_gone = entry.delivery_id in lists_before - lists_left
        goes = entry.rows["location"].isin(table["location"]) | its_list_is_gone
        if goes.any():
            yield subject, list(~goes)


def _held_in_the_other_form(counted: Mapping[str, HeldRows], table: pd.DataFrame) -> list[str]:
    """Returns the subjects whose rows the table replaces because it gives their ring in another form.

    Those are a whole ring if the table reaches that ring, and a trajectory if the table gives its whole ring.
    """
    new = table[table["placement"].isin(COUNTED)]
    reached = set(new["ring_id"])
    given_as_a_whole = set(new["ring_id"][new["trajectory_id"].isna()])
    subjects = []
    for subject, entry in counted.items():
        rings = reached if subject.startswith(WHOLE_RING) else given_as_a_whole
        if entry.rows["ring_id"].iloc[0] in rings:
            subjects.append(subject)
    return subjects


def _doubts(held: Held, table: pd.DataFrame) -> list[Text]:
    reached = set(table["ring_id"][table["placement"].isin(COUNTED)])
    doubts: list[Text] = []
    for ring_id, subjects in held.breaches_by_ring().items():
        if ring_id not in reached:
            continue
        lacking = [key for key in trajectory_register.by_ring().get(ring_id, ()) if key not in subjects]
        is_partial = lacking and WHOLE_RING + ring_id not in subjects
        has_an_inventory_row = not held.lacking_in_inventory(ring_id)
        if scenarios := held.rows["scenarios"].get(ring_id):
            doubts.append(
                Message("in_force.breaches_outranked", ring_id=ring_id, delivery_id=scenarios.delivery_id)
            )
        elif is_partial and has_an_inventory_row:
            doubts.append(
                Message("in_force.breaches_for_a_part", ring_id=ring_id, lacking=", ".join(lacking))
            )
    return doubts


def _gaps(held: Held, _: Container[int]) -> Iterator[Gap]:
    for ring_id, subjects in held.breaches_by_ring().items():
        entry = subjects.get(WHOLE_RING + ring_id)
        if entry and len(subjects) > 1:  # Only an edit can do this.
            newest = max(subjects.values(), key=lambda held: held.delivery_id)
            cause = Message("in_force.breaches_of_both_forms", ring_id=ring_id)
            yield Gap(newest.delivery_id, newest.rows.index[-1], "trajectory_id", cause)
        if entry is None or entry.rows["placement"].iloc[0] != RING_ONLY:
            continue
        if "flood_probability" not in held.inventory_of(ring_id):
            cause = Message("in_force.breaches_need_probability", ring_id=ring_id)
            yield Gap(entry.delivery_id, entry.rows.index[0], "ring_id", cause)


RULES = Rules(subjects=_subjects, outdated=_outdated, doubts=_doubts, gaps=_gaps)
