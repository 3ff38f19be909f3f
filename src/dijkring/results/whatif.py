"""One ring changed: the figures before and after."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dijkring.errors import InputError
from dijkring.in_force.ring_set import RingSet
from dijkring.results.measure_tables import Inapplicable, with_measure
from dijkring.results.ring_tables import ranks
from dijkring.risk import national_curve, norms
from dijkring.risk.rings import Ring
from dijkring.schemas.table import filled


def what_if(rings: RingSet, ring_id: str, measure: Mapping[str, float]) -> list[tuple[str, Any, Any]]:
    if ring_id not in rings.ids:
        raise InputError(f"There is no ring {ring_id}; the rings are {', '.join(rings.ids) or 'none'}.")
    index = rings.ids.index(ring_id)
    ring, changed = rings.models[index], list(rings.models)
    if ring.probability * measure.get("probability_factor", 1) > 1:
        raise InputError(f"That factor takes the flood probability of ring {ring_id} above 1.")
    inputs = filled(rings.inputs.iloc[index].to_dict())
    try:
        changed[index] = with_measure(ring, inputs, measure)[0]
    except Inapplicable as reason:
        raise InputError(f"Ring {ring_id}: {reason}; use --fatalities-factor.") from None
    before = _figures(rings, rings.models, index, rings.upper_c[index])
    highest = with_measure(rings.highest[index], inputs, measure)[0]
    after = _figures(rings, changed, index, highest.tangent(rings.settings.n_min).c)
    return [(name, before[name], after[name]) for name in before]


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
    return figures
