"""Section works of each ring: their ranking, the profitable set and the middle probability."""

import math

import numpy as np
import pandas as pd

from dijkring.economics.works import Ranking, rank_section_works, rank_works
from dijkring.results.collecting import Tables
from dijkring.schemas.economic_results import MIDDLE_METHODS


def work_tables(works: pd.DataFrame, costs: pd.DataFrame, discount_rates: list[float]) -> Tables:
    rankings, summaries, middles = [], [], []
    for ring_id, rows in works.groupby("ring_id"):
        ranking = _rank(rows, costs.at[ring_id, "base_probability"], costs.at[ring_id, "damage_meur"])
        curve, places = ranking.cost_curve(), np.arange(1, len(rows) + 1)
        for rate in discount_rates:
            key, count = {"ring_id": ring_id, "discount_rate": rate}, ranking.profitable(rate)
            rankings.append(
                rows.iloc[ranking.order][["work", "section", "description", "cost_meur"]].assign(
                    **key,
                    rank=places,
                    probability_reduction=ranking.reductions,
                    first_year_return=ranking.returns,
                    profitable=places <= count,
                    probability_after=ranking.probabilities[1:],
                    middle_probability_after=[
                        ranking.middle_probability(rate, done) for done in places.tolist()
                    ],
                )
            )
            summaries.append(
                key
                | {
                    "base_probability": ranking.probabilities[0],
                    "profitable_count": count,
                    "cost_meur": ranking.costs_meur[:count].sum(),
                    "probability_after": ranking.probabilities[count],
                    "curve_coefficient": curve and curve.coefficient,
                    "curve_exponent": curve and curve.exponent,
                }
            )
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


def _middle_probabilities(ranking: Ranking, rate: float) -> list[dict]:
    found, coefficients = {}, {}
    if ranking.damage_meur > 0:
        found["factor_e_from_start"] = ranking.middle_probability(rate, 0)
        found["factor_e_after_profitable"] = ranking.middle_probability(rate, ranking.profitable(rate))
        found["factor_10_from_start"] = ranking.middle_probability_by_decimation(rate, 0)
        if curve := ranking.cost_curve():
            coefficients = curve.optimal_risk_coefficients(rate)
            found |= {
                method: curve.fixed_point(value, ranking.damage_meur)
                for method, value in coefficients.items()
            }
    return [
        {
            "method": method,
            "middle_probability": found.get(method, math.nan),
            "risk_coefficient": coefficients.get(method),
        }
        for method in MIDDLE_METHODS
    ]
