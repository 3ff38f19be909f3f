"""The kinds of table that can be delivered."""

from typing import Any

from dijkring.schemas.table import Table, Whole, column, share, yearly_probability

TOLL_SHAPES = ["fixed", "exponential", "lognormal", "pareto", "moments"]
FACTORS = ("inhabitants", "f_exp", "f_e", "f_d")
HEIGHTENING_FIGURES = (
    "fixed_cost_meur",
    "cost_per_cm_meur",
    "cost_growth_per_cm",
    "alpha_per_cm",
    "water_rise_cm_per_year",
    "damage_growth_per_cm",
)
VAN_DANTZIG_FIGURES = ("money_unit", "damage", "cost_per_m", "level_scale_m", "net_discount_rate")
PROBABILITY_CUT, FATALITIES_CUT = "probability / 10", "fatalities / 2"
# Their factors on the probability and on the toll.
BUILT_IN_MEASURES = {PROBABILITY_CUT: (0.1, 1.0), FATALITIES_CUT: (1.0, 0.5)}


def _deaths(meaning: str, *, optional: bool = False) -> Any:
    return column(meaning, "deaths", optional=optional, ge=0, le=1e8)


def _meur(meaning: str) -> Any:
    return column(meaning, "M€", optional=True, ge=0, le=1e7)


def _error_factor(subject: str) -> Any:
    return column(f"95th percentile over the median of {subject}", "factor", optional=True, ge=1, le=100)


class _OfRing(Table):
    ring_id: str = column("Dike ring, such as 17, 13a or 16-1")


class Inventory(_OfRing):
    """Rings with their flood probability and the factors of their toll. An empty cell changes nothing."""

    name: str = column("Name of the ring", optional=True)
    inhabitants: float = column("Inhabitants of the ring", "people", optional=True, ge=0, le=1e10)
    f_exp: float = share("Share of the inhabitants in the flooded area", optional=True)
    f_e: float = share("Share of those who evacuate or shelter", optional=True)
    f_d: float = share("Mortality of those who remain", optional=True)
    mean_fatalities: float = _deaths(
        "Mean toll of a flood, where it stands in for the four factors", optional=True
    )
    flood_probability: float = yearly_probability("Flood probability in the inventory", optional=True)
    hazard_group: str = column("Rings of one group can flood together", optional=True)
    probability_error_factor: float = _error_factor("the probability")
    fatalities_error_factor: float = _error_factor("the toll")


class Scenarios(_OfRing):
    """Flood scenarios. Those of one ring exclude each other."""

    scenario: str = column("Name of the scenario")
    probability: float = yearly_probability("Probability of this scenario")
    fatalities: float = _deaths("Toll of this scenario")
    damage_meur: float = _meur("Damage of this scenario")


class FnPoints(_OfRing):
    """Points of a ring's FN curve."""

    fatalities: float = _deaths("Toll n")
    exceedance_probability: float = yearly_probability("P(N ≥ n)")


class Measures(Table):
    """Measures to weigh. Rows with one name form a package."""

    measure: str = column("Name of the measure")
    ring_id: str = column("Ring that it applies to; empty for every ring", optional=True)
    probability_factor: float = column(
        "Factor on the flood probability", "factor", optional=True, ge=0, le=1000
    )
    fatalities_factor: float = column("Factor on every toll", "factor", optional=True, ge=0, le=1000)
    f_exp: float = share("New share of the inhabitants in the flooded area", optional=True)
    f_e: float = share("New share who evacuate or shelter", optional=True)
    f_d: float = share("New mortality", optional=True)
    cost_meur: float = _meur("Cost of this row")


class Costs(_OfRing):
    """Heightening costs and damage of a ring, in the base year of their own study."""

    fixed_cost_meur: float = _meur("c, the fixed cost of a step")
    cost_per_cm_meur: float = column("b, the cost of each cm", "M€ per cm", optional=True, ge=0, le=1e5)
    cost_growth_per_cm: float = column(
        "λ, growth of costs with height", "per cm", optional=True, ge=0, le=0.5
    )
    alpha_per_cm: float = column(
        "α, fall of the probability with height", "per cm", optional=True, gt=0, le=1
    )
    water_rise_cm_per_year: float = column(
        "η, rise of the water level", "cm per year", optional=True, ge=0, le=20
    )
    damage_growth_per_cm: float = column(
        "ζ, growth of damage with height", "per cm", optional=True, ge=0, le=0.5
    )
    damage_meur: float = column("V₀, damage of a flood", "M€", ge=0, le=1e7)
    base_probability: float = yearly_probability("P₀, flood probability in the base year")


class Works(_OfRing):
    """Works on dike sections, with either the reduction or the section's probability before and after."""

    work: str = column("Name or number of the work")
    section: str = column("Dike section", optional=True)
    description: str = column("What is done", optional=True)
    cost_meur: float = column("Cost of the work", "M€", gt=0, le=1e7)
    probability_reduction: float = yearly_probability(
        "ΔP, fall of the ring's flood probability", optional=True
    )
    probability_before: float = column(
        "The section's probability before", "per year", optional=True, ge=0, lt=1
    )
    probability_after: float = column(
        "The section's probability after", "per year", optional=True, ge=0, lt=1
    )


class Activities(Table):
    """Any hazardous activity, to be judged by the same three criteria."""

    activity: str = column("Name of the activity")
    activity_group: str = column("Activities of one group are also added up", optional=True)
    places: Whole = column("N_A, the number of independent places", "count", ge=1, le=1e10)
    probability: float = yearly_probability("Present failure probability of one place", optional=True)
    toll: str = column(
        "Shape of the toll; if empty, fixed, or moments with a deviation", optional=True, isin=TOLL_SHAPES
    )
    deaths: float = _deaths("Mean toll of a failure")
    deaths_sd: float = _deaths("Standard deviation of the toll, for lognormal and moments", optional=True)
    deaths_max: float = _deaths("Largest toll, for pareto", optional=True)
    beta: float = column("Policy factor β", "factor", gt=0, le=1000)
    death_probability: float = share("Chance that one exposed person dies in a failure", optional=True)
    population: float = column(
        "National population, outside the Netherlands", "people", optional=True, gt=0, le=1e10
    )
    money_unit: str = column("Unit of the amounts in this row", optional=True)
    damage: float = column("S, material damage of a failure", "money_unit", optional=True, ge=0)
    value_of_life: float = column("Amount added to the damage per death", "money_unit", optional=True, ge=0)
    cost_per_m: float = column("I′, cost of a metre of height", "money_unit per m", optional=True, gt=0)
    fixed_cost: float = column("I₀, fixed cost of heightening", "money_unit", optional=True, ge=0)
    level_location_m: float = column("A, the level exceeded once a year", "m", optional=True)
    level_scale_m: float = column("B, the rise in level that is e times rarer", "m", optional=True, gt=0)
    height_m: float = column("h₀, the present height", "m", optional=True)
    net_discount_rate: float = column("r′ − g, interest less growth", "fraction", optional=True, gt=0, le=0.5)
