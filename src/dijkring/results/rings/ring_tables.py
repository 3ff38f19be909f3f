"""Each ring's curve, rank and norms."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from dijkring.in_force.contradictions import likelier_trajectories
from dijkring.in_force.losses import AFFECTED, DAMAGE, summed
from dijkring.in_force.ring_set import RingSet
from dijkring.results.collecting import Tables
from dijkring.risk import ExponentialRing, ScenarioRing, national, norms, requirements, strengthening
from dijkring.risk.rings import Floats, Ring
from dijkring.schemas import RESULTS
from dijkring.schemas.notes import Note, note_columns
from dijkring.schemas.table import columns_of

# A point at this factor past the corner of a step curve makes the step be drawn upright.
JUST_PAST = 1.001


def ranks(c: Floats) -> Floats:
    """Returns the ranks along the last axis, with 1 for the highest C. Equal values share a rank."""
    return rankdata(-c, method="min", axis=-1)


def ring_tables(rings: RingSet) -> Tables:
    tables: Tables = {"rings": rings.inputs, "ring_register": rings.register}
    if not rings.models:
        return tables
    curves = [
        curve_points(ring_id, ring, rings.settings.n_min)
        for ring_id, ring in zip(rings.ids, rings.models, strict=True)
    ]
    if stepped := [ring.scenarios for ring in rings.data if ring.scenarios is not None]:
        tables["ring_scenarios"] = pd.concat(stepped).filter(list(columns_of(RESULTS["ring_scenarios"])))
    return tables | {
        "ring_risk": _risk(rings),
        "ring_fn": pd.concat(curves, ignore_index=True),
        "ring_norms": _norms(rings),
    }


def _risk(rings: RingSet) -> pd.DataFrame:
    n_min = rings.settings.n_min
    rows = []
    likelier = likelier_trajectories(rings)
    for number, (ring_id, held, upper) in enumerate(zip(rings.ids, rings.data, rings.upper_c, strict=True)):
        ring = held.model
        losses = summed(DAMAGE, [rings.losses[DAMAGE][number]]) | summed(
            AFFECTED, [rings.losses[AFFECTED][number]]
        )
        known_damage = losses.pop("expected_damage_meur")
        damage = math.nan if losses["damage_is_lower_bound"] else known_damage
        notes = list(held.notes)
        if math.isnan(damage):
            notes.append(Note("no_damage", "no expected damage: it needs scenarios that all have a damage"))
        if trajectory := likelier.get(ring_id):
            text = f"its trajectory {trajectory} is given as failing more often than the ring floods"
            notes.append(Note("likelier_trajectory", text, {"trajectory": trajectory}))
        c, n = ring.tangent(n_min)
        rows.append(
            {
                "flood_probability": ring.probability,
                "mean_fatalities": ring.mean,
                "expected_fatalities": ring.expected,
                "sigma_fatalities": ring.sigma,
                "tangent_c": c,
                "tangent_c_upper": upper,
                "tangent_n": n,
                "tangent_c_grid": ring.grid_c(),
                "tangent_c_exponential": ExponentialRing(ring.probability, ring.mean).tangent(n_min).c,
                "expected_damage_meur": damage,
                "known_damage_meur": known_damage,
                **losses,
                "break_even_fatality_reduction": strengthening.break_even_reduction(
                    ring, strengthening.STRENGTHENING, n_min
                ),
                "complete": held.highest is not None,
                **note_columns(notes),
            }
        )
    table = rings.inputs[["ring_id", "name", "model"]].join(pd.DataFrame(rows))
    return table.assign(rank=ranks(table["tangent_c"].to_numpy())).sort_values("rank", kind="stable")


def curve_points(ring_id: str, ring: Ring, n_min: float) -> pd.DataFrame:
    """Returns a ring's FN curve on the common grid of tolls, and at its own corners or tangent point."""
    if isinstance(ring, ScenarioRing):
        own_tolls = ring.tolls
        end = ring.tolls.max(initial=0)
    else:
        own_tolls = np.array([ring.tangent(n_min).n])
        # Where an exponential curve comes down to the floor.
        end = ring.mean * math.log(max(ring.probability / national.FLOOR, 1))
    n = np.union1d(national.toll_grid(end), own_tolls[own_tolls > 0])
    return pd.DataFrame({"ring_id": ring_id, "n": n, "exceedance": ring.exceedance(n)})


def _norms(rings: RingSet) -> list[dict]:
    n_min = rings.settings.n_min
    rows = []
    for (beta, allocation), limits in rings.ring_limits().items():
        for ring_id, ring, upper, limit in zip(rings.ids, rings.models, rings.upper_c, limits, strict=True):
            row = {"ring_id": ring_id, "beta": beta, "allocation": allocation, "limit_c": limit}
            rows.append(row | _against_its_limit(ring, upper, limit, n_min))
    return rows


def _against_its_limit(ring: Ring, upper_c: float, limit: float, n_min: float) -> dict[str, Any]:
    if math.isnan(limit):
        return note_columns([Note("inhabitants_unknown", "the ring's inhabitants are not known")])
    verdict = norms.verdict(ring.tangent(n_min).c, upper_c, limit)
    required = requirements.for_tangent_c(ring, limit, n_min)
    row: dict[str, Any] = {
        "verdict": verdict,
        "exceeds": verdict == "exceeds",
        "required_probability": required.probability,
        "required_factor": required.factor,
        "required_fatality_reduction": norms.required_fatality_reduction(ring, limit, n_min),
    }
    if verdict != "open":
        return row
    if math.isnan(upper_c):
        note = Note("c_is_lower_bound", "its C is a lower bound, so it cannot be said to meet the limit")
        return row | {"exceeds": None} | note_columns([note])
    note = Note("limit_between_bounds", "the limit lies between tangent_c and tangent_c_upper")
    return row | note_columns([note])
