"""Figures over grids of probability and toll, so that the report can show them without computing."""

from typing import Any

import numpy as np
import pandas as pd

from dijkring.in_force.ring_set import RingData, RingSet
from dijkring.results.collecting import Tables
from dijkring.risk import ExponentialRing, norms
from dijkring.risk.breaches import BreachRing
from dijkring.risk.curve_readings import corners_to_draw
from dijkring.risk.rings import Floats, Ring
from dijkring.risk.strengthening import Nation

Columns = dict[str, Any]

PROBABILITY_FACTORS = np.array([1 / 100, 1 / 30, 1 / 10, 1 / 5, 1 / 3, 1 / 2, 1, 3, 10])
FATALITIES_FACTORS = np.array([0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 1, 1.5, 2])
# More rows give more rings a grid, and make the report's page larger.
_MOST_ROWS = 50_000
_LINES_BELOW_THE_TOP = 5
_POINTS_ON_A_LINE = 25
# The lines run this factor past the rings' lowest and highest mean toll, so that they cross the whole chart.
_TOLL_MARGIN = 12


def grid_tables(rings: RingSet) -> Tables:
    if not rings.models:
        return {}
    c = np.array([ring.tangent(rings.settings.n_min).c for ring in rings.models])
    rows_of_a_ring = len(PROBABILITY_FACTORS) * len(FATALITIES_FACTORS) * len(rings.settings.betas)
    leading = np.argsort(-c, kind="stable")[: _MOST_ROWS // rows_of_a_ring]
    nation = Nation(rings.models, rings.settings.risk_aversion)
    figures, curves = [], []
    for number in leading:
        versions = [rings.models[number].scaled(factor) for factor in PROBABILITY_FACTORS]
        deciding = _deciding_tolls(versions, rings.settings.n_min)
        figures += _figures(rings, nation, number, versions, deciding)
        curves += _reshaped_curves(rings.ids[number], versions, deciding)
    return {
        "whatif_grid": _joined(figures),
        "whatif_fn": _joined(curves),
        "equal_c_lines": _equal_c_lines(rings, float(c.max())),
    }


def _joined(parts: list[Columns]) -> pd.DataFrame:
    if not parts:
        return pd.DataFrame({})
    return pd.DataFrame({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})


def _c_over_the_grid(versions: list[Ring], n_min: float) -> Floats:
    """C for each version of a ring, and within that for each factor on its tolls."""
    return np.concatenate([version.c_with_tolls_times(FATALITIES_FACTORS, n_min) for version in versions])


def _deciding_tolls(versions: list[Ring], n_min: float) -> Floats:
    """Returns the toll that decides C for each version of a ring, and within that for each toll factor.

    Each toll is as it is before that factor.
    """
    return np.array(
        [version.tangent(n_min / factor).n for version in versions for factor in FATALITIES_FACTORS]
    )


def _upper_c_over_the_grid(ring: RingData, c: Floats, n_min: float) -> Floats:
    """Returns C over the grid for the highest curve that the ring's data allows, or NaN if it has none.

    `c` has the figures for the ring's own curve.
    """
    if ring.highest is None:
        return np.full_like(c, np.nan)
    if ring.highest is ring.model:
        return c
    return _c_over_the_grid([ring.highest.scaled(factor) for factor in PROBABILITY_FACTORS], n_min)


def _figures(
    rings: RingSet, nation: Nation, number: int, versions: list[Ring], deciding: Floats
) -> list[Columns]:
    """Returns one ring's rows of `whatif_grid`, a part for each β.

    `versions` has it at each probability factor.
    """
    ring = rings.models[number]
    on_probability = np.repeat(PROBABILITY_FACTORS, len(FATALITIES_FACTORS))
    on_toll = np.tile(FATALITIES_FACTORS, len(PROBABILITY_FACTORS))
    c = _c_over_the_grid(versions, rings.settings.n_min)
    upper = _upper_c_over_the_grid(rings.data[number], c, rings.settings.n_min)
    by_version = [(version.probability, version.mean, version.sigma**2) for version in versions]
    probability, mean, variance = np.repeat(by_version, len(FATALITIES_FACTORS), axis=0).T
    expected, total = nation.with_ring_replaced(ring, probability * mean * on_toll, variance * on_toll**2)
    figures = {
        "ring_id": np.full(len(c), rings.ids[number], object),
        "probability_factor": on_probability,
        "fatalities_factor": on_toll,
        "flood_probability": probability,
        "mean_fatalities": mean * on_toll,
        "tangent_c": c,
        "tangent_n": deciding * on_toll,
        "national_expected_fatalities": expected,
        "national_total_risk": total,
    }
    parts = []
    for beta in rings.settings.betas:
        limit = rings.equal_share(beta)
        verdicts = {
            "verdict": [
                norms.verdict(*bounds, limit) for bounds in zip(c.tolist(), upper.tolist(), strict=True)
            ],
            "exceeds_total_risk": norms.exceeds(total, rings.limit_total_risk(beta)),
        }
        parts.append({"beta": np.full(len(c), beta), **figures, **verdicts})
    return parts


def _reshaped_curves(ring_id: str, versions: list[Ring], deciding: Floats) -> list[Columns]:
    """Returns a ring's rows of `whatif_fn`: its curve at each probability factor.

    Only a ring of breach rows gets any, since no other changes shape with its probability.
    """
    if not isinstance(versions[0], BreachRing):
        return []
    n = corners_to_draw(versions[0].row_tolls, deciding)
    return [
        {
            "ring_id": np.full(len(n), ring_id, object),
            "probability_factor": np.full(len(n), factor),
            "n": n,
            "exceedance": version.exceedance(n),
        }
        for factor, version in zip(PROBABILITY_FACTORS, versions, strict=True)
    ]


def _equal_c_lines(rings: RingSet, highest_c: float) -> list[dict]:
    """Lines of probability against mean toll along which an exponential ring has the same C.

    There is one for each power of ten around the highest C, and one for the equal share at each β.
    """
    means = [ring.mean for ring in rings.models if ring.expected > 0]
    if not means or highest_c == 0:
        return []
    n_min = rings.settings.n_min
    lowest_toll = max(min(means) / _TOLL_MARGIN, n_min / 10)
    highest_toll = max(_TOLL_MARGIN * max(means), n_min)
    tolls = np.geomspace(lowest_toll, highest_toll, _POINTS_ON_A_LINE)
    c_of_certain_floods = ExponentialRing(1, 1).c_with_tolls_times(tolls, n_min)

    top_power = np.floor(np.log10(highest_c)) + 1
    powers_of_ten = [(None, 10.0 ** (top_power - step)) for step in range(_LINES_BELOW_THE_TOP)]
    shares = [(beta, rings.equal_share(beta)) for beta in rings.settings.betas]
    rows = []
    for beta, c in powers_of_ten + shares:
        for toll, c_if_certain in zip(tolls, c_of_certain_floods, strict=True):
            if c <= c_if_certain:
                probability = c / c_if_certain
                rows.append(
                    {"tangent_c": c, "beta": beta, "mean_fatalities": toll, "flood_probability": probability}
                )
    return rows
