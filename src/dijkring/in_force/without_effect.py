"""What a delivery gives that no FN curve depends on, and why."""

from collections.abc import Iterator

import pandas as pd

from dijkring.findings import Finding, note, warning
from dijkring.in_force.breach_rings import RingOfBreaches
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.messages import first_few
from dijkring.schemas.kinds.inventory import FACTORS, GROWTHS
from dijkring.settings.model import Settings

_CURVES = ("scenarios", "fn_points")
_PLACES_NAMED = 10
_EXPLAINED_ONE_BY_ONE = 3


def notes_on(kind: str, table: pd.DataFrame, in_force: InForce, rings: RingSet) -> list[Finding]:
    """`rings` are those in force with the delivery, and with any others that came in with it."""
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
    return [
        note(
            f"no effect yet of {' and '.join(given)}: growth counts only in the outlook, which is on once "
            "settings.toml has a base_year under [outlook]"
        )
    ]


def _named(word: str, ids: list[str]) -> str:
    return f"{word} {first_few(ids, _PLACES_NAMED)}"


def _outranked_by_breaches(table: pd.DataFrame, rings: RingSet) -> Iterator[Finding]:
    by_cause: dict[str, list[str]] = {}
    for row in table[table["ring_id"].isin(list(rings.of_breaches))].to_dict("records"):
        given = [name for name in ("flood_probability", "mean_fatalities", *FACTORS) if pd.notna(row[name])]
        idle = set(given) - set(rings.of_breaches[row["ring_id"]].inventory_fields)
        causes = []
        if outranked := sorted(idle - {"inhabitants", "f_e"}):
            causes.append(f"its breach rows outrank {', '.join(outranked)} until they are withdrawn")
        if "inhabitants" in idle:
            causes.append(
                "inhabitants have no effect on its curve, since its breach rows give the tolls; they count "
                "only for its share of the norm by inhabitants"
            )
        if "f_e" in idle:
            causes.append(
                "f_e has no effect on its curve, since its trajectories or breach rows state their own"
            )
        for cause in causes:
            by_cause.setdefault(cause, []).append(row["ring_id"])
    for cause, ring_ids in by_cause.items():
        yield warning(f"{_named('ring', ring_ids)}: {cause}")


def _outranking_breaches(table: pd.DataFrame, in_force: InForce) -> Iterator[Finding]:
    with_breaches = in_force.breach_ring_ids()
    if ring_ids := [ring_id for ring_id in table["ring_id"].unique() if ring_id in with_breaches]:
        yield (
            warning(
                f"{_named('ring', ring_ids)}: this curve outranks the breach rows until it is "
                "withdrawn, so those have no effect, nor have probabilities and measures for single "
                "trajectories"
            )
        )


def _inventory_replaced(table: pd.DataFrame, rings: RingSet) -> Iterator[Finding]:
    reached = [ring_id for ring_id in table["ring_id"].dropna().unique() if ring_id in rings.of_breaches]
    replaced = []
    for ring_id in reached:
        fields = rings.fields[rings.places_of[ring_id][0]]
        if fields.keys() & {"inhabitants", "mean_fatalities", "f_exp", "f_d"}:
            replaced.append(ring_id)
    if replaced:
        yield (
            note(
                f"{_named('ring', replaced)}: the tolls now come from the breach rows, so the inventory's "
                "inhabitants, shares and mean toll have no effect on the curve; only its f_e can"
            )
        )


def _on_no_curve(table: pd.DataFrame, rings: RingSet) -> Iterator[Finding]:
    counted = rings.trajectories.index[rings.trajectories["counts"]]
    listed = table[table["trajectory_id"].isin(counted)]
    is_on_a_curve = listed["trajectory_id"].isin(list(rings.places_of))
    if ids := list(listed["trajectory_id"][~is_on_a_curve]):
        yield (
            note(
                f"{_named('trajectory', ids)}: no effect on any FN curve, for lack of breach rows, or since "
                "the ring's scenarios outrank those; a probability is still held against the law"
            )
        )
    overruled = []
    for trajectory_id in listed["trajectory_id"][is_on_a_curve & listed["f_e"].notna()]:
        ring, trajectory = rings.places_of[trajectory_id]
        if trajectory is not None:
            own = rings.of_breaches[rings.ids[ring]]
            whose = own.rows["whose_evacuation"][own.model.breaches.trajectory == trajectory]
            if not whose.eq("the trajectory's").any():
                overruled.append(trajectory_id)
    if overruled:
        cause = "f_e has no effect on the curve, since the breach rows have an evacuation of their own"
        yield warning(f"{_named('trajectory', overruled)}: {cause}")


def _without_weight(subjects: set[str], rings: RingSet) -> Iterator[Finding]:
    """Of these trajectories, and of the rings among them whose rows are for the ring as a whole."""
    found = []
    for ring_id, ring in rings.of_breaches.items():
        for number, subject in enumerate(ring.trajectory_ids or [ring_id]):
            is_its_row = ring.model.breaches.trajectory == number
            count = int((ring.model.row_probabilities[is_its_row] == 0).sum())
            if subject in subjects and count:
                found.append((subject, count, int(is_its_row.sum()), _why(ring, number)))
    for subject, count, of, why in found[:_EXPLAINED_ONE_BY_ONE]:
        yield note(
            f"{subject}: {count} of its {of} breach rows {'gets' if count == 1 else 'get'} no weight: {why}"
        )
    if rest := found[_EXPLAINED_ONE_BY_ONE:]:
        yield (
            note(
                f"{sum(count for _, count, _, _ in rest)} more breach rows get no weight, on "
                f"{first_few([subject for subject, *_ in rest], _PLACES_NAMED)}; the view ring_scenarios has "
                "them with a probability of 0"
            )
        )


def _why(ring: RingOfBreaches, trajectory: int) -> str:
    probability = ring.model.trajectory_probabilities[trajectory]
    rows = ring.rows.assign(weight=ring.model.row_probabilities)[ring.model.breaches.trajectory == trajectory]
    if probability == 0:
        return "its flood probability is 0"
    if rows["conditional_probability"].notna().any():
        return "a conditional probability of 0 gives none"
    if (
        ring.model.breaches.loads.upper[ring.model.breaches.trajectory == trajectory] * probability > 1
    ).all():
        return "another trajectory of its ring is sure to fail, with more deaths"
    is_a_norm = rows["trajectory_probability_source"].eq("norm").any()
    basis = "its lower limit" if is_a_norm else "its flood probability"
    heaviest_held = rows["return_period"][rows["weight"] == 0].max()
    return (
        f"at {basis} of 1/{1 / probability:,.0f} the dike is taken to hold the loads up to that of "
        f"{heaviest_held:,.0f} years; they count at a higher probability"
    )
