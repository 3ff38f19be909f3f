"""Checks that the edits leave each ring one curve.

A file of scenarios is meant to replace a ring's curve, but one added row seldom is.
"""

from collections import Counter
from collections.abc import Iterator

from dijkring.findings import Finding, warning
from dijkring.in_force.replay import InForce
from dijkring.intake.delivery import Delivery
from dijkring.messages import Message
from dijkring.schemas.edits import ADDED, REMOVED, Edit
from dijkring.schemas.kinds import KINDS

_RIVAL_OF = {"scenarios": "fn_points", "fn_points": "scenarios"}


def _rows_for_a_ring(delivery: Delivery) -> list[Edit]:
    """The edits that give a ring a further scenario or FN point."""
    edits = delivery.edits if delivery.kind in _RIVAL_OF else None
    return [edit for edit in edits or [] if "ring_id" in edit.cells]


def of_two_kinds(deliveries: list[Delivery], in_force: InForce) -> Iterator[Finding]:
    for delivery in deliveries:
        if not (edits := _rows_for_a_ring(delivery)):
            continue
        rival = KINDS[_RIVAL_OF[delivery.kind]]
        left = _rows_left(rival.name, deliveries, in_force)
        for edit in edits:
            if left[edit.cells["ring_id"]]:
                cause = Message(
                    "workbook.two_curves",
                    ring_id=edit.cells["ring_id"],
                    has=rival.titles,
                    other=KINDS[delivery.kind].titles,
                )
                yield Finding(delivery.label, cause, edit.row)


def _rows_left(kind: str, deliveries: list[Delivery], in_force: InForce) -> Counter[str]:
    """Returns how many rows of this kind each ring has once these deliveries are in."""
    held = in_force.rows["scenarios"]
    counts = Counter({ring_id: len(entry.rows) for ring_id, entry in held.items() if entry.kind.name == kind})
    for delivery in deliveries:
        for edit in (delivery.edits or []) if delivery.kind == kind else []:
            if edit.action != ADDED:
                counts[edit.before["ring_id"]] -= 1
            if edit.action != REMOVED:
                counts[edit.after["ring_id"]] += 1
    return counts


def replaced_whole(delivery: Delivery, in_force: InForce) -> list[Finding]:
    """Returns a warning for each ring that gets its first rows here, and had a curve of another sort."""
    ring_ids = dict.fromkeys(edit.cells["ring_id"] for edit in _rows_for_a_ring(delivery))
    with_another = in_force.ring_ids() - in_force.rows["scenarios"].keys() if ring_ids else set()
    return [
        warning(Message("workbook.whole_curve", ring_id=ring_id))
        for ring_id in ring_ids
        if ring_id in with_another
    ]
