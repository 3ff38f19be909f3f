"""The three criteria together, and the advice for each ring that follows from them."""

import math
from typing import Any

import pandas as pd

from dijkring.economics import criteria
from dijkring.in_force.ring_set import RingSet
from dijkring.results.collecting import Tables
from dijkring.risk import mean_fatalities, norms, requirements
from dijkring.risk.breaches import BreachRing
from dijkring.risk.requirements import Requirement
from dijkring.risk.rings import Ring
from dijkring.schemas.notes import Note, note_columns


def strictest_of_three(
    beta: float, death_probability: float, societal: float, economic: float
) -> dict[str, Any]:
    """Returns the yearly probability that each criterion allows, and which one governs.

    A criterion that is NaN does not count.
    """
    individual = math.nan
    if not math.isnan(death_probability):
        individual = criteria.individual_probability(beta, death_probability)
    advised, governing = criteria.strictest(individual=individual, societal=societal, economic=economic)
    return {
        "individual_probability": individual,
        "societal_probability": societal,
        "economic_probability": economic,
        "beta": beta,
        "advised_probability": advised,
        "governing": governing,
        "criteria_count": sum(not math.isnan(value) for value in (individual, societal, economic)),
    }


def ring_advice(
    rings: RingSet, economics: pd.DataFrame, work_middles: pd.DataFrame, costs: pd.DataFrame
) -> Tables:
    """Returns the table `ring_advice`: what each criterion allows each ring at each β, and which governs.

    `costs` are by ring, with the value of lives in their damage.
    """
    settings = rings.settings
    middles = _middle_probabilities(economics, work_middles, settings.economics.discount_rates[0])
    rows = []
    for inputs, ring in zip(rings.inputs.itertuples(), rings.models, strict=True):
        # Of one inhabitant who lives in the flooded area.
        death_probability = mean_fatalities(1.0, 1.0, inputs.f_e, inputs.f_d)
        legal = rings.legal_probability(inputs.ring_id)
        middle = middles.get(inputs.ring_id, math.nan)
        damage = costs["damage_meur"].get(inputs.ring_id)
        economic = _economic(ring, middle, damage, settings.economics.value_of_life_meur)
        for beta in settings.betas:
            societal = _societal(rings, ring, beta)
            advice = strictest_of_three(beta, death_probability, societal.probability, economic.probability)
            advised = advice["advised_probability"]
            rows.append(
                {
                    "ring_id": inputs.ring_id,
                    **advice,
                    **_factors(ring, advice, societal, economic),
                    "flood_probability": ring.probability,
                    "present_to_advised": ring.probability / advised,
                    "legal_probability": legal,
                    "legal_to_advised": legal / advised,
                    **note_columns(_basis(advice)),
                }
            )
    return {"ring_advice": rows}


def _middle_probabilities(
    economics: pd.DataFrame, work_middles: pd.DataFrame, rate: float
) -> dict[str, float]:
    """Returns each ring's middle probability per year, at this discount rate.

    A whole-ring standard goes before one from section works.
    """
    after_works = work_middles[work_middles["method"] == "factor_e_after_profitable"]
    middles = {}
    for table in (after_works, economics):
        for row in table.dropna(subset="middle_probability").itertuples():
            if row.discount_rate == rate:
                middles[row.ring_id] = min(row.middle_probability, 1.0)
    return middles


def _factors(
    ring: Ring, advice: dict[str, Any], societal: Requirement, economic: Requirement
) -> dict[str, float]:
    """The factor on the ring's probabilities that each criterion asks for, and that of the governing one."""
    individual = requirements.for_probability(ring, advice["individual_probability"])
    factors = {
        "individual_factor": individual.factor,
        "societal_factor": societal.factor,
        "economic_factor": economic.factor,
    }
    factors["advised_factor"] = factors[f"{advice['governing']}_factor"]
    return factors


def _societal(rings: RingSet, ring: Ring, beta: float) -> Requirement:
    """Returns the factor and flood probability that the societal criterion allows the ring.

    They keep the nation's total risk within its limit, if every place were like this ring.
    """
    k = rings.settings.risk_aversion
    population = rings.settings.national_population
    if isinstance(ring, BreachRing) and ring.probability > 0:

        def if_all_were_alike(changed: Ring) -> float:
            return norms.total_risk(
                rings.place_count * changed.expected, rings.place_count * changed.sigma**2, k
            )

        return requirements.for_figure(ring, if_all_were_alike, rings.limit_total_risk(beta))
    deviation = math.sqrt(ring.toll_variance)
    probability = criteria.societal_probability(
        beta, rings.place_count, ring.mean, deviation, k=k, population=population
    )
    return requirements.for_probability(ring, probability)


def _economic(ring: Ring, middle: float, damage: float, value_of_life: float) -> Requirement:
    """Returns the factor and flood probability that the economic criterion allows the ring.

    The middle probability allows a yearly damage. With lives in it, that follows the ring's mean toll.
    """
    lives_count = value_of_life and ring.probability > 0 and middle < 1
    # Only a ring of breach rows has a mean toll that moves with its probability.
    if not (isinstance(ring, BreachRing) and lives_count):
        return requirements.for_probability(ring, middle)
    without_lives = max(damage - value_of_life * ring.mean, 0.0)

    def yearly_damage(changed: Ring) -> float:
        return changed.probability * without_lives + value_of_life * changed.expected

    return requirements.for_figure(ring, yearly_damage, middle * damage)


def _basis(advice: dict[str, Any]) -> list[Note]:
    count = advice["criteria_count"]
    in_words = {1: "one criterion", 2: "two criteria", 3: "three criteria"}[count]
    notes = [Note("criteria_count", f"rests on {in_words}", {"criteria": str(count)})]
    if math.isnan(advice["individual_probability"]):
        notes.append(Note("no_individual_criterion", "f_e and f_d are not known"))
    if math.isnan(advice["economic_probability"]):
        notes.append(Note("no_economic_criterion", "no cost data with an optimum"))
    else:
        notes.append(Note("other_base_year", "the economic one belongs to the cost data's own base year"))
    return notes
