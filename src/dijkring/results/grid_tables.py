"""Figures over grids of probability and toll, so that the report can show them without computing."""

import numpy as np
import pandas as pd

from dijkring.in_force.ring_set import RingSet
from dijkring.results.collecting import Tables
from dijkring.risk import ExponentialRing, norms
from dijkring.risk.measures import Nation
from dijkring.risk.rings import Floats, Ring, yearly_variance

PROBABILITY_FACTORS = np.array([1 / 100, 1 / 30, 1 / 10, 1 / 5, 1 / 3, 1 / 2, 1, 3, 10])
FATALITIES_FACTORS = np.array([0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 1, 1.5, 2])
_MOST_ROWS = 50_000
_LINES_BELOW_THE_TOP, _POINTS_ON_A_LINE = 5, 25


def grid_tables(rings: RingSet) -> Tables:
    if not rings.models:
        return {}
    c = np.array([ring.tangent(rings.settings.n_min).c for ring in rings.models])
    return {"whatif_grid": _whatif_grid(rings, c), "equal_c_lines": _equal_c_lines(rings, float(c.max()))}


def _whatif_grid(rings: RingSet, present_c: Floats) -> pd.DataFrame:
    settings, nation = rings.settings, Nation(rings.models, rings.settings.risk_aversion)
    on_probability, on_toll = (
        a.ravel() for a in np.meshgrid(PROBABILITY_FACTORS, FATALITIES_FACTORS, indexing="ij")
    )
    leading = np.argsort(-present_c, kind="stable")[: _MOST_ROWS // (len(on_toll) * len(settings.betas))]

    def possible(ring: Ring) -> Floats:
        return np.minimum(on_probability, 1 / (ring.probability or 1e-9))

    def tangent_c(ring: Ring | None) -> Floats:
        return possible(ring) * ring.c_with_tolls_times(on_toll, settings.n_min) if ring else on_toll * np.nan

    parts, limits = [], rings.ring_limits()
    for number in leading:
        ring, highest, *_ = rings.data[number]
        probability, mean = np.minimum(ring.probability * possible(ring), 1), ring.mean * on_toll
        variance = yearly_variance(probability, mean, ring.toll_variance * on_toll**2)
        expected, total = nation.with_ring_replaced(ring, probability * mean, variance)
        c, upper = tangent_c(ring), tangent_c(highest)
        figures = {
            "ring_id": np.full(len(c), rings.ids[number], object),
            "probability_factor": on_probability,
            "fatalities_factor": on_toll,
            "flood_probability": probability,
            "mean_fatalities": mean,
            "tangent_c": c,
            "national_expected_fatalities": expected,
            "national_total_risk": total,
        }
        for beta in settings.betas:
            limit = limits[beta, "equal"][number]
            verdicts = {
                "verdict": [
                    norms.verdict(*bounds, limit) for bounds in zip(c.tolist(), upper.tolist(), strict=True)
                ],
                "exceeds_total_risk": norms.exceeds(total, rings.limit_total_risk(beta)),
            }
            parts.append({"beta": np.full(len(c), beta), **figures, **verdicts})
    return pd.DataFrame({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})


def _equal_c_lines(rings: RingSet, highest_c: float) -> list[dict]:
    means = [ring.mean for ring in rings.models if ring.expected > 0]
    if not means or highest_c == 0:
        return []
    n_min, top = rings.settings.n_min, np.floor(np.log10(highest_c)) + 1
    tolls = np.geomspace(max(min(means) / 12, n_min / 10), max(12 * max(means), n_min), _POINTS_ON_A_LINE)
    per_probability = ExponentialRing(1, 1).c_with_tolls_times(tolls, n_min)
    levels = [(None, 10.0 ** (top - step)) for step in range(_LINES_BELOW_THE_TOP)]
    shares = [(beta, rings.ring_limits()[beta, "equal"][0]) for beta in rings.settings.betas]
    return [
        {"tangent_c": c, "beta": beta, "mean_fatalities": toll, "flood_probability": c / unit}
        for beta, c in levels + shares
        for toll, unit in zip(tolls, per_probability, strict=True)
        if c <= unit
    ]
