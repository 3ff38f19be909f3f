"""What a measure costs. All amounts are in M€."""

import math

import numpy as np

from dijkring.measures.measure import Measure, Part


def has_a_price(part: Part) -> bool:
    return part.cost_meur is not None or part.yearly_cost_meur is not None


def cost_of_part(part: Part) -> float:
    """Returns what it takes to build a part once. Prices, spending and budgets all start from this."""
    return part.cost_meur or 0.0


def price_of_part(part: Part, discount_rate: float) -> float:
    """Returns the present value of all payments for a part, or NaN if it states none.

    Its cost is paid again after each lifetime L, and its yearly cost is paid for ever:
    cost / (1 − (1 + δ)^−L) + yearly cost / δ.
    """
    if not has_a_price(part):
        return math.nan
    discount_per_lifetime = (1 + discount_rate) ** -(part.lifetime_years or math.inf)
    renewed = cost_of_part(part) / (1 - discount_per_lifetime)
    return renewed + (part.yearly_cost_meur or 0.0) / discount_rate


def price_of(measure: Measure, discount_rate: float) -> float:
    """Returns the summed price of the parts that are to come. It is NaN if one has none, or all are built."""
    prices = [price_of_part(part, discount_rate) for part in measure.parts_to_come]
    return math.fsum(prices) if prices else math.nan


def yearly_equivalent(price: float, discount_rate: float) -> float:
    """Returns the payment each year, for ever, that has this price as its present value."""
    return discount_rate * price


def building_cost(measure: Measure) -> float:
    """Returns what is spent while the measure is under way, so without upkeep and renewals."""
    return math.fsum(cost_of_part(part) for part in measure.parts_to_come)


def spending_under_way(measure: Measure) -> tuple[float, int]:
    """Returns what a measure with a duration spends in each year of its work, and the number of years."""
    assert measure.duration_years is not None
    return building_cost(measure) / measure.duration_years, measure.duration_years


def upkeep_by_year(measure: Measure, last_year: int) -> dict[int, float]:
    """Returns what a project costs in each year once it is ready: its yearly costs, and its renewals."""
    upkeep: dict[int, float] = {}
    for part in measure.parts_to_come:
        if part.span is None:
            continue
        payments = [(year, part.yearly_cost_meur or 0.0) for year in range(part.span.ready, last_year + 1)]
        if part.lifetime_years:
            renewals = np.arange(part.span.ready + part.lifetime_years, last_year + 1, part.lifetime_years)
            payments += [(int(year), cost_of_part(part)) for year in renewals]
        for year, amount in payments:
            upkeep[year] = upkeep.get(year, 0.0) + amount
    return upkeep


def spending_by_year(measure: Measure) -> dict[int, float]:
    """Returns what a project spends in each year. A part's cost is spread evenly over its years of work."""
    spending: dict[int, float] = {}
    for part in measure.parts_to_come:
        years = part.span.years_of_spending if part.span else range(0)
        for year in years:
            spending[year] = spending.get(year, 0.0) + cost_of_part(part) / len(years)
    return spending


def present_value(yearly_amounts: np.ndarray, discount_rate: float) -> float:
    """Returns what amounts in consecutive years are worth in the first of those years."""
    return math.fsum(yearly_amounts / (1 + discount_rate) ** np.arange(len(yearly_amounts)))
