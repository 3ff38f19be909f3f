"""One ring or trajectory changed: the figures before and after."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from dijkring import ring_ids
from dijkring.errors import InputError
from dijkring.in_force.ring_set import RingSet
from dijkring.results.measure_rows import Inapplicable, with_rows
from dijkring.results.ring_tables import ranks
from dijkring.risk import national_curve, norms
from dijkring.risk.rings import Ring
from dijkring.spelling import bare


def subject_named(rings: RingSet, text: str) -> str:
    """The ring or trajectory for an id, a name, or words that are in just one name."""
    key = ring_ids.ring_id(text.strip())
    if key in rings.places_of or ring_ids.is_numbered(key) or key in rings.trajectories.index:
        return key
    names = dict(zip(rings.ids, rings.inputs["name"], strict=True))

    def words(name: str) -> set[str]:
        return {bare(word) for word in re.findall(r"\w+", name)}

    found = [ring for ring, name in names.items() if bare(name) == bare(key) != ""]
    found = found or [ring for ring in [ring_ids.by_name(key)] if ring]
    found = found or [ring for ring, name in names.items() if set() < words(key) <= words(name)]
    if len(found) > 1:
        listed = ", ".join(f"{ring} {names[ring]}" for ring in found)
        raise InputError(f"'{key}' can be more than one ring: {listed}. Give its number.")
    return found[0] if found else key


def what_if(rings: RingSet, subject: str, measure: Mapping[str, float]) -> list[tuple[str, Any, Any]]:
    """`subject` is a ring, or a trajectory with breach rows."""
    if subject not in rings.places_of:
        raise InputError(
            f"Trajectory {subject} has no breach rows that count, so nothing depends on it."
            if subject in rings.trajectories.index
            else f"There is no ring {subject}; the rings are {', '.join(rings.ids) or 'none'}."
        )
    (index, trajectory), changed, own = rings.places_of[subject], list(rings.models), []
    (ring, highest, *_), rows = rings.data[index], {trajectory: measure}
    try:
        changed[index] = with_rows(rings, index, rows)
        highest = highest and with_rows(rings, index, rows, highest)
    except Inapplicable as reason:
        raise InputError(f"Ring {rings.ids[index]}: {reason}; use --fatalities-factor.") from None
    probability, factor = ring.probability, measure.get("probability_factor", 1)
    if trajectory is not None:
        probability = float(rings.trajectories.at[subject, "flood_probability"])
        own = [("trajectory_flood_probability", probability, probability * factor)]
    if probability * factor > 1:
        raise InputError(f"That factor takes the flood probability of {subject} above 1.")
    before = _figures(rings, rings.models, index, rings.upper_c[index])
    after = _figures(rings, changed, index, highest.tangent(rings.settings.n_min).c if highest else math.nan)
    return own + [(name, before[name], after[name]) for name in before]


def _figures(rings: RingSet, models: list[Ring], index: int, upper_c: float) -> dict[str, Any]:
    settings, ring, nation = rings.settings, models[index], national_curve(models)
    c = np.array([model.tangent(settings.n_min).c for model in models])
    national_c, total = nation.tangent(settings.n_min).c, nation.total_risk(settings.risk_aversion)
    figures: dict[str, Any] = {
        "flood_probability": ring.probability,
        "mean_fatalities": ring.mean,
        "expected_fatalities": ring.expected,
        "tangent_c": float(c[index]),
        "rank": int(ranks(c)[index]),
        "national_tangent_c": national_c,
        "national_total_risk": total,
        "national_expected_fatalities": nation.expected,
    }
    for beta in settings.betas:
        figures[f"ring, β = {beta:g}"] = norms.verdict(
            c[index], upper_c, rings.ring_limits()[beta, "equal"][index]
        )
        tests = {
            "national curve": (national_c, rings.limit_c(beta)),
            "national total risk": (total, rings.limit_total_risk(beta)),
        }
        figures |= {
            f"{name}, β = {beta:g}": "exceeds" if norms.exceeds(*pair) else "meets"
            for name, pair in tests.items()
        }
        if norms.is_within_error(national_c, rings.limit_c(beta), nation.relative_error):
            figures[f"national curve, β = {beta:g}"] += ", within numerical error"
    return figures
