"""Finds what a delivery gives that no FN curve depends on, and says why."""

from collections.abc import Iterator

import pandas as pd

from dijkring.findings import Finding, note, warning
from dijkring.in_force.breach_rings import RingOfBreaches
from dijkring.in_force.naming import about, with_and
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.messages import Message, Text, first_few
from dijkring.schemas.kinds.inventory import FACTORS, GROWTHS
from dijkring.settings.model import Settings

_CURVES = ("scenarios", "fn_points")
_PLACES_NAMED = 10
_EXPLAINED_ONE_BY_ONE = 3


def notes_on(kind: str, table: pd.DataFrame, in_force: InForce, rings: RingSet) -> list[Finding]:
    """Returns notes and warnings on what a delivery gives that no FN curve depends on.

    `rings` are those in force with the delivery, and with any others that came in with it.
    """
    notes: list[Finding] = []
    if kind == "inventory":
        notes += _outranked_by_breaches(table, rings)
    if kind in _CURVES:
        notes += _outranking_breaches(table, in_force)
    if kind == "trajectories":
        notes += _on_no_curve(table, rings)
        notes += _without_weight(set(table["trajectory_id"][table["flood_probability"].notna()]), rings)
    if kind == "breaches":
        notes += _inventory_replaced(table, rings)
        notes += _without_weight(set(table["trajectory_id"].fillna(table["ring_id"]).dropna()), rings)
    return notes


def can_have_notes(kind: str, in_force: InForce) -> bool:
    """Whether it is worth building the rings for `notes_on`."""
    has_dikes = bool(in_force.rows["breaches"] or in_force.cells["trajectories"])
    return has_dikes and kind in ("trajectories", "breaches", "inventory", *_CURVES)


def growth_without_an_outlook(table: pd.DataFrame, settings: Settings) -> list[Finding]:
    given = [name for name in GROWTHS if name in table and table[name].notna().any()]
    if not given or settings.outlook.base_year is not None:
        return []
    return [note(Message("in_force.growth_without_outlook", columns=with_and(given)))]


def _on_rings(ids: list[str], text: Text) -> Text:
    return about(Message("subject.ring", ring=first_few(ids, _PLACES_NAMED)), text)


def _on_trajectories(ids: list[str], text: Text) -> Text:
    return about(Message("subject.trajectory", trajectory=first_few(ids, _PLACES_NAMED)), text)


def _outranked_by_breaches(table: pd.DataFrame, rings: RingSet) -> Iterator[Finding]:
    by_cause: dict[Text, list[str]] = {}
    for row in table[table["ring_id"].isin(list(rings.of_breaches))].to_dict("records"):
        figures = ("flood_probability", "mean_fatalities", "damage_meur", *FACTORS)
        given = [name for name in figures if pd.notna(row[name])]
        idle = set(given) - set(rings.of_breaches[row["ring_id"]].inventory_fields)
        causes: list[Text] = []
        if outranked := sorted(idle - {"inhabitants", "f_e"}):
            causes.append(Message("in_force.outranked_by_breaches", outranked=", ".join(outranked)))
        if "inhabitants" in idle:
            causes.append(Message("in_force.inhabitants_idle"))
        if "f_e" in idle:
            causes.append(Message("in_force.ring_evacuation_idle"))
        for cause in causes:
            by_cause.setdefault(cause, []).append(row["ring_id"])
    for cause, ring_ids in by_cause.items():
        yield warning(_on_rings(ring_ids, cause))


def _outranking_breaches(table: pd.DataFrame, in_force: InForce) -> Iterator[Finding]:
    with_breaches = in_force.breach_ring_ids()
    if ring_ids := [ring_id for ring_id in table["ring_id"].unique() if ring_id in with_breaches]:
        yield (warning(_on_rings(ring_ids, Message("in_force.curve_outranks_breaches"))))


def _inventory_replaced(table: pd.DataFrame, rings: RingSet) -> Iterator[Finding]:
    reached = [ring_id for ring_id in table["ring_id"].dropna().unique() if ring_id in rings.of_breaches]
    replaced = []
    for ring_id in reached:
        fields = rings.fields[rings.places.by_id[ring_id].ring]
        if fields.keys() & {"inhabitants", "mean_fatalities", "f_exp", "f_d"}:
            replaced.append(ring_id)
    if replaced:
        yield (note(_on_rings(replaced, Message("in_force.tolls_from_breaches"))))


def _on_no_curve(table: pd.DataFrame, rings: RingSet) -> Iterator[Finding]:
    counted = rings.trajectories.index[rings.trajectories["counts"]]
    listed = table[table["trajectory_id"].isin(counted)]
    is_on_a_curve = listed["trajectory_id"].isin(list(rings.places.by_id))
    if ids := list(listed["trajectory_id"][~is_on_a_curve]):
        yield (note(_on_trajectories(ids, Message("in_force.on_no_curve"))))
    overruled = []
    for trajectory_id in listed["trajectory_id"][is_on_a_curve & listed["f_e"].notna()]:
        ring, trajectory = rings.places.by_id[trajectory_id]
        if trajectory is not None:
            own = rings.of_breaches[rings.ids[ring]]
            whose = own.rows["whose_evacuation"][own.model.breaches.trajectory == trajectory]
            if not whose.eq("trajectory").any():
                overruled.append(trajectory_id)
    if overruled:
        cause = Message("in_force.trajectory_evacuation_idle")
        yield warning(_on_trajectories(overruled, cause))


def _without_weight(subjects: set[str], rings: RingSet) -> Iterator[Finding]:
    """Yields notes on the breach rows of these `subjects` that get no weight, with the reason.

    A subject is a trajectory, or a ring whose rows are for the ring as a whole.
    """
    found = []
    for ring_id, ring in rings.of_breaches.items():
        for number, subject in enumerate(ring.trajectory_ids or [ring_id]):
            is_its_row = ring.model.breaches.trajectory == number
            count = int((ring.model.row_probabilities[is_its_row] == 0).sum())
            if subject in subjects and count:
                found.append((subject, count, int(is_its_row.sum()), _why(ring, number)))
    for subject, count, of, why in found[:_EXPLAINED_ONE_BY_ONE]:
        yield note(Message("in_force.no_weight", subject=subject, count=count, of=of, why=why))
    if rest := found[_EXPLAINED_ONE_BY_ONE:]:
        yield (
            note(
                Message(
                    "in_force.more_without_weight",
                    count=sum((count for _, count, _, _ in rest)),
                    places=first_few([subject for subject, *_ in rest], _PLACES_NAMED),
                )
            )
        )


def _why(ring: RingOfBreaches, trajectory: int) -> Text:
    probability = ring.model.trajectory_probabilities[trajectory]
    rows = ring.rows.assign(weight=ring.model.row_probabilities)[ring.model.breaches.trajectory == trajectory]
    if probability == 0:
        return Message("in_force.probability_is_zero")
    if rows["conditional_probability"].notna().any():
        return Message("in_force.share_is_zero")
    if (
        ring.model.breaches.loads.upper[ring.model.breaches.trajectory == trajectory] * probability > 1
    ).all():
        return Message("in_force.other_sure_to_fail")
    is_a_norm = rows["trajectory_probability_source"].eq("norm").any()
    basis = Message("in_force.its_lower_limit") if is_a_norm else Message("in_force.its_probability")
    heaviest_held = rows["return_period"][rows["weight"] == 0].max()
    return Message("in_force.loads_are_held", basis=basis, years=1 / probability, heaviest_held=heaviest_held)
