"""Each trajectory's part in the risk, and the rings and the nation once the law is met."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from dijkring.in_force.held import UNCOUNTED
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.results.collecting import Tables
from dijkring.results.law.flood_parts import flood_parts, location_table, summed_by
from dijkring.results.law.section_tables import section_tables
from dijkring.results.law.standing import standing_of
from dijkring.risk import national_curve, norms
from dijkring.risk.rings import Floats, Ring
from dijkring.risk.strengthening import Nation
from dijkring.schemas.notes import Note, note_columns
from dijkring.schemas.trajectory_results import SITUATIONS

_OUTRANKED = Note("outranked", "the scenarios of its ring outrank its breach rows")
_NO_BREACH_ROWS = Note("no_breach_rows", "no breach rows")
_OF_NO_RING = Note("of_no_ring", "part of no ring's flood probability")
_A_RING_ITSELF = Note("a_ring_itself", "a ring of its own, with a toll of its own")


def trajectory_tables(rings: RingSet, in_force: InForce) -> Tables:
    parts = flood_parts(rings)
    tables: Tables = {
        "trajectories": _trajectories(rings, in_force, parts),
        "location_risk": location_table(parts),
        "national_standing": [standing_of(rings)._asdict()],
        **section_tables(rings, in_force),
    }
    uncounted = [
        held.rows[["location", "scenario", "fatalities", "trajectory_id"]].assign(
            reason=held.rows["placement"], delivery_id=held.row_deliveries, file_row=held.rows.index
        )
        for subject, held in in_force.rows["breaches"].items()
        if subject.startswith(UNCOUNTED)
    ]
    if uncounted:
        tables["uncounted_breaches"] = pd.concat(uncounted)
    return tables


def _gains(rings: RingSet) -> Iterator[dict[str, Any]]:
    """Yields for each trajectory on a curve its share of the ring, and the gain if it alone met its norms."""
    nation = Nation(rings.models, rings.settings.risk_aversion)
    now = nation.total_risk()
    for ring in rings.of_breaches.values():
        model = ring.model
        limits = rings.trajectories.loc[ring.trajectory_ids]
        expected = np.bincount(model.breaches.trajectory, model.row_probabilities * model.row_tolls)
        for number, key in enumerate(ring.trajectory_ids):
            # A limit of NaN leaves the other trajectories as they are.
            alone = np.where(np.arange(len(limits)) == number, 1.0, np.nan)
            at_limit = model.at_most(alone * limits["lower_limit"].to_numpy())
            at_signal = model.at_most(alone * limits["signal_value"].to_numpy())
            yield {
                "trajectory_id": key,
                "ring_share": min(expected[number] / (model.expected or np.nan), 1),
                "expected_fatalities_gain": model.expected - at_limit.expected,
                "total_risk_gain": now - nation.total_risk([model], [at_limit]),
                "signal_value_gain": now - nation.total_risk([model], [at_signal]),
            }


def _trajectories(rings: RingSet, in_force: InForce, parts: pd.DataFrame) -> pd.DataFrame:
    gains = ["total_risk_gain", "expected_fatalities_gain", "signal_value_gain"]
    gained = pd.DataFrame(_gains(rings), columns=["trajectory_id", "ring_share", *gains])
    # A trajectory that was delivered as a ring has the figures of that ring.
    by_place = parts.assign(trajectory_id=parts["trajectory_id"].fillna(parts["ring_id"]))
    table = rings.trajectories.join(gained.set_index("trajectory_id").astype(float))
    table = table.join(summed_by(by_place, ["trajectory_id"])).astype({"expected_fatalities": float})
    _count_breaches(table, in_force)

    # A later note replaces an earlier one.
    table = table.assign(**note_columns([]))
    _set_note(table, table["expected_fatalities"].isna(), _OUTRANKED)
    _set_note(table, table["breach_count"] == 0, _NO_BREACH_ROWS)
    _set_note(table, ~table["counts"], _OF_NO_RING)
    _fill_in_those_that_are_rings(table, rings)
    _compare_with_norms(table)
    _add_local_risk(table, in_force)

    national = sum(ring.expected for ring in rings.models) or np.nan
    table["national_share"] = (table["expected_fatalities"] / national).clip(upper=1)
    gain = table["total_risk_gain"]
    table["rank"] = gain.where(gain > 0).rank(method="min", ascending=False)
    return table.drop(columns="counts").reset_index().sort_values("rank", kind="stable")


def _count_breaches(table: pd.DataFrame, in_force: InForce) -> None:
    breach_counts, location_counts = [], []
    for trajectory_id in table.index:
        held = in_force.rows["breaches"].get(trajectory_id)
        locations = held.rows["location"].to_numpy() if held else []
        breach_counts.append(len(locations))
        location_counts.append(len(set(locations)))
    table["breach_count"] = breach_counts
    table["location_count"] = location_counts


def _fill_in_those_that_are_rings(table: pd.DataFrame, rings: RingSet) -> None:
    """Gives a trajectory that was delivered as a ring, and has no breach rows, that ring's probability."""
    for key, ring in zip(rings.ids, rings.models, strict=True):
        if key in table.index and table.at[key, "breach_count"] == 0:
            table.loc[key, ["flood_probability", "probability_source"]] = ring.probability, "delivered"
            _set_note(table, table.index == key, _A_RING_ITSELF)


def _compare_with_norms(table: pd.DataFrame) -> None:
    """Adds the columns that compare each trajectory's probability with its legal norms.

    Only a delivered probability is judged, since the others are the norm itself. A lower bound can only fail.
    """
    assessed = table["flood_probability"].where(table["probability_source"] == "delivered")
    table["probability_to_limit"] = assessed / table["lower_limit"]
    for norm in ("lower_limit", "signal_value"):
        exceeds = norms.exceeds(assessed, table[norm]).astype("boolean")
        is_judged = assessed.notna() & table[norm].notna()
        table[f"exceeds_{norm}"] = exceeds.where(is_judged & (exceeds | ~table["probability_is_lower_bound"]))


def _add_local_risk(table: pd.DataFrame, in_force: InForce) -> None:
    """Adds the local individual risk. Where no evacuation is known for a trajectory or its ring, it is 0."""
    of_inventory = {key: held.fields.get("f_e") for key, held in in_force.cells["inventory"].items()}
    f_e = table["f_e"]
    for ids in (table.index.to_series(), table["ring_id"]):
        f_e = f_e.fillna(ids.map(of_inventory).astype(float))
    risk = norms.local_individual_risk(table["flood_probability"], table["local_mortality"], f_e.fillna(0))
    exceeds = norms.exceeds(risk, norms.BASIC_PROTECTION_LEVEL).astype("boolean")
    can_pass = (table["probability_source"] == "delivered") & ~table["probability_is_lower_bound"]
    table["local_individual_risk"] = risk
    table["exceeds_local_risk"] = exceeds.where(risk.notna() & (exceeds | can_pass))


def _set_note(table: pd.DataFrame, rows: pd.Series, note: Note) -> None:
    for name, cell in note_columns([note]).items():
        table.loc[rows, name] = cell


def situation_tables(rings: RingSet, present_c: float) -> Tables:
    """Returns the tables of the rings and the nation, now and once the law is met.

    `present_c` is the nation's tangent C with independent rings, which takes time to find.
    """
    settings = rings.settings
    by_ring, national, verdicts = [], [], []
    for situation in SITUATIONS:
        models = _in_situation(rings, situation)
        ring_c = np.array([ring.tangent(settings.n_min).c for ring in models])
        by_ring += _ring_rows(rings, situation, models, ring_c)

        curve = national_curve(models)
        is_as_now = all(
            then.probability == now.probability for then, now in zip(models, rings.models, strict=True)
        )
        c = present_c if is_as_now else curve.tangent(settings.n_min).c
        total = curve.total_risk(settings.risk_aversion)
        national.append(
            {
                "situation": situation,
                "expected_fatalities": curve.expected,
                "total_risk": total,
                "tangent_c": c,
            }
        )
        for beta in settings.betas:
            verdicts.append(
                {
                    "situation": situation,
                    "beta": beta,
                    "exceeds_fn": norms.exceeds(c, rings.limit_c(beta)),
                    "exceeds_total_risk": norms.exceeds(total, rings.limit_total_risk(beta)),
                    "rings_exceeding": norms.exceeds(ring_c, rings.equal_share(beta)).sum(),
                }
            )
    return {"ring_situations": by_ring, "national_situations": national, "situation_norms": verdicts}


def _in_situation(rings: RingSet, situation: str) -> list[Ring]:
    """Returns every ring, with no trajectory likelier to fail than the situation allows."""
    if situation == "present":
        return rings.models
    changed = {}
    for ring_id, ring in rings.of_breaches.items():
        if ring.trajectory_ids:
            limits = rings.trajectories[situation][ring.trajectory_ids].to_numpy()
            changed[ring_id] = ring.model.at_most(limits)
    return [changed.get(ring_id, model) for ring_id, model in zip(rings.ids, rings.models, strict=True)]


def _ring_rows(rings: RingSet, situation: str, models: list[Ring], ring_c: Floats) -> list[dict[str, Any]]:
    return [
        {
            "situation": situation,
            "ring_id": ring_id,
            "flood_probability": ring.probability,
            "expected_fatalities": ring.expected,
            "tangent_c": c,
        }
        for ring_id, ring, c in zip(rings.ids, models, ring_c, strict=True)
    ]
