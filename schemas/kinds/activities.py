"""Hazardous activities other than living in a dike ring."""

import pandas as pd

from dijkring.schemas import keys
from dijkring.schemas.checks import all_or_none, tenfold_in_any_column
from dijkring.schemas.common_headers import RETURN_PERIODS
from dijkring.schemas.kind import AllRows, GivenColumns, Kind, Refusals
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


def _check(remarks: Refusals, table: pd.DataFrame) -> None:
    all_or_none(remarks, table, VAN_DANTZIG_FIGURES)
    toll, deviation = table["toll"], table["deaths_sd"]
    remarks.refuse_where(
        toll.isin(["lognormal", "moments"]) & deviation.isna(), "deaths_sd", "needed for this toll"
    )
    remarks.refuse_where(
        toll.isin(["fixed", "exponential", "pareto"]) & deviation.notna(),
        "deaths_sd",
        "follows from this toll; leave it empty",
    )
    pareto = toll == "pareto"
    remarks.refuse_where(
        pareto & ~(table["deaths_max"] > table["deaths"]),
        "deaths_max",
        "a pareto toll needs a maximum above its mean",
    )
    remarks.refuse_where(
        ~pareto & table["deaths_max"].notna(), "deaths_max", "only a pareto toll has a maximum"
    )


KIND = Kind(
    name="activities",
    titles={"en": "activities", "nl": "activiteiten"},
    table=Activities,
    marked_by=lambda meanings: "activity" in meanings,
    precedence=10,
    key=("activity",),
    replaces=GivenColumns(warnings=tenfold_in_any_column("activities"), check=_check),
    replaced_in_format_1=AllRows(),
    headers={
        "activity": ["activiteit"],
        "places": ["plaatsen", "locaties", "aantal locaties", "n_a"],
        "beta": ["β", "beleidsfactor", "policy factor"],
    },
    filled_by={"probability": {"flood_probability", *RETURN_PERIODS}, "deaths": {"fatalities"}},
    probabilities=["probability", "return_period"],
    stands_alone=lambda columns: columns >= {"places", "deaths", "beta"},
)
