"""One ring or trajectory changed: the figures before and after."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from dijkring.errors import InputError
from dijkring.in_force.ring_set import RingSet
from dijkring.results.measure_tables import Inapplicable, with_measure
from dijkring.results.ring_tables import ranks
from dijkring.risk import national_curve, norms
from dijkring.risk.breaches import BreachRing
from dijkring.risk.rings import Ring
from dijkring.schemas.table import filled


def what_if(rings: RingSet, subject: str, measure: Mapping[str, float]) -> list[tuple[str, Any, Any]]:
    """`subject` is a ring, or a trajectory with breach rows."""
    owners = {key: ring_id for ring_id, ring in rings.of_breaches.items() for key in ring.trajectory_ids}
    ring_id = subject if subject in rings.ids else owners.get(subject)
    if ring_id is None and subject in rings.trajectories.index:
        raise InputError(f"Trajectory {subject} has no breach rows that count, so nothing depends on it.")
    if ring_id is None:
        raise InputError(f"There is no ring {subject}; the rings are {', '.join(rings.ids) or 'none'}.")
    index, own = rings.ids.index(ring_id), []
    (ring, highest, *_), changed = rings.data[index], list(rings.models)
    inputs, probability = filled(rings.inputs.iloc[index].to_dict()), ring.probability
    try:
        if ring_id == subject:
            changed[index] = with_measure(ring, inputs, measure)[0]
            highest = highest and with_measure(highest, inputs, measure)[0]
        else:
            number, model = (
                rings.of_breaches[ring_id].trajectory_ids.index(subject),
                rings.of_breaches[ring_id].model,
            )
            changed[index] = after_measure = _on_trajectory(model, number, inputs, measure)
            highest, probability = highest and after_measure, float(model.trajectory_probabilities[number])
            own = [
                (
                    "trajectory_flood_probability",
                    probability,
                    float(after_measure.trajectory_probabilities[number]),
                )
            ]
    except Inapplicable as reason:
        raise InputError(f"Ring {ring_id}: {reason}; use --fatalities-factor.") from None
    if probability * measure.get("probability_factor", 1) > 1:
        raise InputError(f"That factor takes the flood probability of {subject} above 1.")
    before = _figures(rings, rings.models, index, rings.upper_c[index])
    after = _figures(rings, changed, index, highest.tangent(rings.settings.n_min).c if highest else math.nan)
    return own + [(name, before[name], after[name]) for name in before]


def _on_trajectory(
    ring: BreachRing, number: int, inputs: Mapping[str, Any], measure: Mapping[str, float]
) -> BreachRing:
    rows = ring.breaches
    if "f_e" in measure:
        ring = ring.with_evacuation(np.where(rows.trajectory == number, measure["f_e"], rows.f_e))
    on_toll = with_measure(ring, inputs, {name: value for name, value in measure.items() if name != "f_e"})[1]
    return ring.with_trajectory_scaled(number, measure.get("probability_factor", 1.0), on_toll)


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
