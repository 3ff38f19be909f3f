"""Each area's curve and figures, its share of the national risk, and its standing under the law."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import pandas as pd

from dijkring.in_force.areas import Area, areas_in_force
from dijkring.in_force.held import UNCOUNTED
from dijkring.in_force.losses import AFFECTED, DAMAGE, summed
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.registers.trajectory_register import by_ring, register
from dijkring.registers.water_boards import water_boards
from dijkring.results.collecting import Tables
from dijkring.results.law.flood_parts import flood_parts
from dijkring.results.law.standing import under_the_law
from dijkring.results.outlook.trajectories import assessed_trajectories
from dijkring.risk import NationalCurve
from dijkring.schemas.kinds.breaches import LACKS_A_FIGURE
from dijkring.schemas.notes import Note, note_columns

_INCOMPLETE = Note("area_incomplete", "a lower bound, since part of it has no tolls or may be incomplete")


def area_tables(rings: RingSet, in_force: InForce) -> Tables:
    assessed = assessed_trajectories(rings)
    parts = flood_parts(rings)
    shares = (
        parts["total_risk_share"].groupby(parts["trajectory_id"].fillna(parts["ring_id"])).sum(min_count=1)
    )
    short_of_rows = _with_uncounted_rows(in_force)
    members, risk, curves = [], [], []
    for area in areas_in_force(in_force, rings):
        own_members = [*_trajectory_rows(area, rings), *_ring_rows(area, rings)]
        members += own_members
        own_assessed = area.own_trajectories(assessed)
        if not (area.by_ring or own_assessed):
            continue
        row = {"area": area.name, "trajectory_count": len(area.trajectory_ids), **under_the_law(own_assessed)}
        row |= _coverage(area, rings, own_members, short_of_rows)
        if area.by_ring:
            curve = NationalCurve(area.models(rings), 0.0, None)
            row |= _figures(area, rings, curve)
            row["total_risk_share"] = shares[shares.index.isin(area.place_ids)].sum(min_count=1)
            n, exceedance = curve.points([row.pop("tangent_n")])
            curves.append(pd.DataFrame({"area": area.name, "n": n, "exceedance": exceedance}))
        risk.append(row)
    return {
        "area_members": members,
        "area_risk": _ranked(risk),
        "area_fn": pd.concat(curves) if curves else [],
    }


def _with_uncounted_rows(in_force: InForce) -> set[str]:
    """Returns the trajectories with a breach row that lacks its toll or its return period."""
    ids: set[str] = set()
    for subject, held in in_force.rows["breaches"].items():
        if subject.startswith(UNCOUNTED):
            ids.update(held.rows["trajectory_id"][held.rows["placement"].isin(LACKS_A_FIGURE)].dropna())
    return ids


def _figures(area: Area, rings: RingSet, curve: NationalCurve) -> dict[str, Any]:
    tangent = curve.tangent(rings.settings.n_min)
    return {
        "expected_fatalities": curve.expected,
        "total_risk": curve.total_risk(rings.settings.risk_aversion),
        "tangent_c": tangent.c,
        "tangent_n": tangent.n,
        **summed(DAMAGE, list(area.losses(rings, DAMAGE).values())),
        **summed(AFFECTED, list(area.losses(rings, AFFECTED).values())),
    }


def _ranked(rows: list[dict[str, Any]]) -> pd.DataFrame:
    table = pd.DataFrame(rows)
    if "total_risk_share" not in table:
        return table
    rank = table["total_risk_share"].astype(float).rank(method="min", ascending=False)
    return table.assign(rank=rank).sort_values("rank", kind="stable")


def _whole_rings(area: Area, rings: RingSet) -> dict[str, int]:
    """Returns the number of each ring that counts whole in the area, by its id."""
    return {
        rings.ids[ring]: ring
        for ring in area.by_ring
        if not rings.trajectory_ids(ring) and rings.ids[ring] not in area.trajectory_ids
    }


def _trajectory_rows(area: Area, rings: RingSet) -> Iterator[dict[str, Any]]:
    whole = _whole_rings(area, rings)
    board_count = Counter(key for ids in water_boards().values() for key in ids)
    for row in register().loc[area.trajectory_ids].itertuples():
        has_tolls = row.Index in rings.places.by_id or row.ring_id in whole
        yield {
            "area": area.name,
            "trajectory_id": row.Index,
            "ring_id": row.ring_id,
            "counts_whole": row.ring_id in whole,
            "is_shared": area.name in water_boards() and board_count[row.Index] > 1,
            "lacks_tolls": row.counts and not has_tolls,
        }


def _ring_rows(area: Area, rings: RingSet) -> Iterator[dict[str, Any]]:
    whole = _whole_rings(area, rings)
    # A ring that has trajectories is accounted for by their rows.
    named = [ring_id for ring_id in area.named_ring_ids if ring_id not in by_ring()]
    for ring_id in dict.fromkeys([*whole, *named]):
        yield {
            "area": area.name,
            "ring_id": ring_id,
            "counts_whole": ring_id in whole,
            "is_shared": not area.place_ids.issuperset(by_ring().get(ring_id, [])),
            "lacks_tolls": ring_id not in whole,
        }


def _coverage(
    area: Area, rings: RingSet, members: list[dict[str, Any]], short_of_rows: set[str]
) -> dict[str, Any]:
    """Returns the cells that say whether an area's figures lack part of it, or count more than it."""
    unsplit = [rings.data[ring] for ring in area.by_ring if not rings.trajectory_ids(ring)]
    is_complete = not (
        any(row["lacks_tolls"] for row in members)
        or not short_of_rows.isdisjoint(area.trajectory_ids)
        or any(ring.highest is not ring.model for ring in unsplit)
        or rings.trajectories.loc[area.trajectory_ids, "probability_is_lower_bound"].any()
    )
    notes = [] if is_complete else [_INCOMPLETE]
    whole = list(_whole_rings(area, rings))
    if whole:
        ids = ", ".join(whole)
        notes.append(
            Note("rings_count_whole", f"these rings cannot be split, and count whole: {ids}", {"rings": ids})
        )
    return {"complete": is_complete, "rings_counted_whole": len(whole), **note_columns(notes)}
