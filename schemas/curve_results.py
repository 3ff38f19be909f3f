"""What a run reads off the curves, and the grids that the report draws from."""

from dijkring.schemas import keys
from dijkring.schemas.keys import c_value, risk_index, yearly_deaths
from dijkring.schemas.table import Flag, Table, amount, column, yearly_probability


class _OfRingOrNation(Table):
    ring_id: str = column("Dike ring; empty for the nation, with independent rings", optional=True)


class ReturnPeriodTolls(_OfRingOrNation):
    """The highest toll that is reached at least once in 100 to 1,000,000 years."""

    return_period_years: float = amount("Return period T", "years")
    fatalities: float = amount("Highest n with P(N ≥ n) ≥ 1/T; 0 if floods are rarer than that", "deaths")
    is_lower_bound: Flag = column(
        "True beyond or between FN points, beyond a breach list's heaviest load, and if trajectories are "
        "lacking; for the nation, if that holds for any ring",
        optional=True,
    )


class NormLineRanges(_OfRingOrNation):
    """Where each curve is above the settings' own lines C/n^α: a row for each stretch, or one if nowhere."""

    line: str = column("Name of the line")
    c: float = amount("Its C", "per year")
    alpha: float = amount("Its α", "factor")
    exceeds: Flag = column("Empty if the curve is under the line, but is only a lower bound", optional=True)
    n_from: float = amount("Toll at which the stretch begins", "deaths", optional=True)
    n_to: float = amount("Toll at which it ends", "deaths", optional=True)


class WhatifGrid(Table):
    """One ring's probability and toll changed, for the report's sliders. Leading rings, to 50,000 rows."""

    ring_id: str = keys.ring_id()
    beta: float = keys.beta()
    probability_factor: float = amount("Factor on the flood probability", "factor")
    fatalities_factor: float = amount("Factor on every toll", "factor")
    flood_probability: float = yearly_probability("The ring's P afterwards")
    mean_fatalities: float = amount("Its mean toll afterwards", "deaths")
    tangent_c: float = c_value("Its C afterwards")
    verdict: str = column("exceeds, meets or open, on its equal share", isin=["exceeds", "meets", "open"])
    national_expected_fatalities: float = yearly_deaths("National E(N) afterwards")
    national_total_risk: float = risk_index("National E + kσ afterwards, at ρ = 0")
    exceeds_total_risk: Flag = column("Whether that is over its limit")
    tangent_n: float = amount("Toll at which its curve then touches C/n²", "deaths", optional=True)


class WhatifFn(Table):
    """The curve of each ring of breach rows in that grid, at its corners. Other curves keep their shape."""

    ring_id: str = keys.ring_id()
    probability_factor: float = amount("Factor on the probability of each trajectory", "factor")
    n: float = keys.toll()
    exceedance: float = yearly_probability("P(N ≥ n)")


class EqualCLines(Table):
    """Probabilities and mean tolls at which an exponential ring has the same C."""

    beta: float = column("For the line of a ring's equal share; else empty", "factor", optional=True, gt=0)
    tangent_c: float = c_value("C along the line")
    mean_fatalities: float = amount("Mean toll of a flood", "deaths")
    flood_probability: float = yearly_probability("Flood probability")
