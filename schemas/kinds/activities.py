"""Hazardous activities other than living in a dike ring."""

from dijkring.schemas import keys
from dijkring.schemas.kind import Kind, Replaces
from dijkring.schemas.table import Table, Whole, column, share, yearly_probability

TOLL_SHAPES = ["fixed", "exponential", "lognormal", "pareto", "moments"]
VAN_DANTZIG_FIGURES = ("money_unit", "damage", "cost_per_m", "level_scale_m", "net_discount_rate")


class Activities(Table):
    """Any hazardous activity, to be judged by the same three criteria."""

    activity: str = column("Name of the activity")
    activity_group: str = column("Activities of one group are also added up", optional=True)
    places: Whole = column("N_A, the number of independent places", "count", ge=1, le=1e10)
    probability: float = yearly_probability("Present failure probability of one place", optional=True)
    toll: str = column(
        "Shape of the toll; if empty, fixed, or moments with a deviation", optional=True, isin=TOLL_SHAPES
    )
    deaths: float = keys.deaths("Mean toll of a failure")
    deaths_sd: float = keys.deaths("Standard deviation of the toll, for lognormal and moments", optional=True)
    deaths_max: float = keys.deaths("Largest toll, for pareto", optional=True)
    beta: float = column("Policy factor β", "factor", gt=0, le=1000)
    death_probability: float = share("Chance that one exposed person dies in a failure", optional=True)
    population: float = column(
        "National population, outside the Netherlands", "people", optional=True, gt=0, le=1e10
    )
    money_unit: str = column("Unit of the amounts in this row", optional=True)
    damage: float = column("S, material damage of a failure", "money_unit", optional=True, ge=0, le=1e18)
    value_of_life: float = column(
        "Amount added to the damage per death", "money_unit", optional=True, ge=0, le=1e18
    )
    cost_per_m: float = column(
        "I′, cost of a metre of height", "money_unit per m", optional=True, gt=0, le=1e18
    )
    fixed_cost: float = column("I₀, fixed cost of heightening", "money_unit", optional=True, ge=0, le=1e18)
    level_location_m: float = column("A, the level exceeded once a year", "m", optional=True, ge=-1e4, le=1e4)
    level_scale_m: float = column(
        "B, the rise in level that is e times rarer", "m", optional=True, gt=0, le=1e3
    )
    height_m: float = column("h₀, the present height", "m", optional=True, ge=-1e4, le=1e4)
    net_discount_rate: float = column("r′ − g, interest less growth", "fraction", optional=True, gt=0, le=0.5)


KIND = Kind(
    name="activities",
    titles={"en": "activities", "nl": "activiteiten"},
    table=Activities,
    key=("activity",),
    replaces=Replaces.COLUMNS,
)
