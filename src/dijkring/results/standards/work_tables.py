"""Section works of each ring: their ranking, the profitable set and the middle probability."""

import math
from typing import Any

import numpy as np
import pandas as pd

from dijkring.economics.works import Ranking, rank_section_works, rank_works
from dijkring.results.collecting import Tables
from dijkring.schemas.economic_results import MIDDLE_METHODS


def work_tables(works: pd.DataFrame, costs: pd.DataFrame, discount_rates: list[float]) -> Tables:
    rankings, summaries, middles = [], [], []
    for ring_id, rows in works.groupby("ring_id"):
        ranking = _rank(rows, costs.at[ring_id, "base_probability"], costs.at[ring_id, "damage_meur"])
        for rate in discount_rates:
            key = {"ring_id": ring_id, "discount_rate": rate}
            rankings.append(_ranked_works(rows, ranking, rate).assign(**key))
            summaries.append(key | _summary(ranking, rate))
            middles += [key | row for row in _middle_probabilities(ranking, rate)]
    if not rankings:
        return {}
    return {
        "work_ranking": pd.concat(rankings),
        "work_summary": summaries,
        "work_middle_probabilities": middles,
    }


def _rank(rows: pd.DataFrame, probability: float, damage_meur: float) -> Ranking:
    if rows["probability_reduction"].notna().all():
        return rank_works(rows["cost_meur"], rows["probability_reduction"], probability, damage_meur)
    costs, before, after = rows[["cost_meur", "probability_before", "probability_after"]].to_numpy().T
    return rank_section_works(list(rows["section"]), costs, before, after, probability, damage_meur)


def _ranked_works(rows: pd.DataFrame, ranking: Ranking, rate: float) -> pd.DataFrame:
    """The works from the best return down, each with the state of the ring once it is done."""
    ranks = np.arange(1, len(rows) + 1)
    ordered = rows.iloc[ranking.order]
    return ordered[["work", "section", "description", "cost_meur"]].assign(
        rank=ranks,
        probability_reduction=ranking.reductions,
        first_year_return=ranking.returns,
        profitable=ranks <= ranking.profitable(rate),
        probability_after=ranking.probabilities[1:],
        middle_probability_after=[ranking.middle_probability(rate, done) for done in ranks.tolist()],
    )


def _summary(ranking: Ranking, rate: float) -> dict[str, Any]:
    count = ranking.profitable(rate)
    curve = ranking.cost_curve()
    return {
        "base_probability": ranking.probabilities[0],
        "profitable_count": count,
        "cost_meur": ranking.costs_meur[:count].sum(),
        "probability_after": ranking.probabilities[count],
        "curve_coefficient": curve.coefficient if curve else None,
        "curve_exponent": curve.exponent if curve else None,
    }


def _middle_probabilities(ranking: Ranking, rate: float) -> list[dict]:
    """Returns a row with the middle probability by every method, with NaN where a method gives none."""
    found, coefficients = {}, {}
    if ranking.damage_meur > 0:
        found["factor_e_from_start"] = ranking.middle_probability(rate, 0)
        found["factor_e_after_profitable"] = ranking.middle_probability(rate, ranking.profitable(rate))
        found["factor_10_from_start"] = ranking.middle_probability_by_decimation(rate, 0)
        if curve := ranking.cost_curve():
            coefficients = curve.optimal_risk_coefficients(rate)
            for method, coefficient in coefficients.items():
                found[method] = curve.fixed_point(coefficient, ranking.damage_meur)
    return [
        {
            "method": method,
            "middle_probability": found.get(method, math.nan),
            "risk_coefficient": coefficients.get(method),
        }
        for method in MIDDLE_METHODS
    ]
