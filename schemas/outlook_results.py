"""The years ahead. These tables are empty unless the settings have a base year."""

from typing import Any

from dijkring.schemas import keys
from dijkring.schemas.keys import c_value, risk_index, yearly_deaths
from dijkring.schemas.table import Flag, Table, Whole, amount, column, yearly_probability

# By then every trajectory has to meet its lower limit.
YEAR_OF_THE_LAW = 2050
CAUSES = ["climate", "population", "works"]


def _given_until() -> Any:
    return keys.year("The last year of its projection; empty if it has a growth rate", optional=True)


def _projection_falls() -> Any:
    return column("Whether its projection makes it safer than today without any project", optional=True)


class NationalOutlook(Table):
    """The nation in each year, with independent rings. It rests on outlook_growth, and is no forecast."""

    year: Whole = keys.year("Calendar year")
    with_projects: Flag = column("Whether the dated measures count")
    expected_fatalities: float = yearly_deaths("E(N)")
    total_risk: float = risk_index("E(N) + kσ(N)")
    tangent_c: float = c_value(
        "C; sure to be there in the base year, the last, and each tenth", optional=True
    )
    trajectories_within_limit: Whole = amount(
        "Of those with a delivered probability; empty if none has one", "count", optional=True
    )
    spending_meur: float = amount("The projects' cost_meur that falls in this year", "M€")
    expected_damage_meur: float = keys.yearly_damage("Expected damage, which grows by economics.growth")
    expected_affected: float = keys.yearly_affected(
        "Expected people in flooded areas, who grow as the tolls do"
    )


class OutlookValue(Table):
    """Present values in the base year, of the years up to the last, at the first discount rate."""

    with_projects: Flag = column("Whether the dated measures count")
    damage_meur: float = amount("Of the expected damage; empty if not known", "M€", optional=True)
    cost_meur: float = amount("Of the projects, with their upkeep and renewals", "M€")
    damage_is_lower_bound: Flag = keys.lacks_rows("damage")
    cost_is_lower_bound: Flag = column("Whether a row of a project has no price")


class RingOutlook(Table):
    """Each ring with the projects: in the base year, the last, and each tenth. It rests on outlook_growth."""

    year: Whole = keys.year("Calendar year")
    ring_id: str = keys.ring_id()
    flood_probability: float = yearly_probability("P")
    expected_fatalities: float = yearly_deaths("E(N)")
    tangent_c: float = c_value("C")


class OutlookNorms(Table):
    """When the nation passes both tests, with the projects. It rests on outlook_growth."""

    beta: float = keys.beta()
    first_year_met: Whole = keys.year("Empty if no year of the outlook does", optional=True)
    lapses_in: Whole = keys.year("The first year after that which fails; empty if none does", optional=True)


class OutlookFn(Table):
    """The national FN curve in the base year and in 2050, or the last year. It rests on outlook_growth."""

    year: Whole = keys.year("Calendar year")
    with_projects: Flag = column("Whether the dated measures count")
    n: float = keys.toll()
    exceedance: float = yearly_probability("P(N ≥ n)")


class OutlookCauses(Table):
    """The change since the base year by its cause, averaged over the orders in which they can be taken."""

    year: Whole = keys.year("2050, or the last year")
    cause: str = column("climate grows probabilities, population tolls; works are the projects", isin=CAUSES)
    expected_fatalities_change: float = column("Its part of the change in E(N)", "deaths per year")
    total_risk_change: float = column("Its part of the change in total risk", "risk index")


class OutlookProjects(Table):
    """The dated measures. One whose rows have different years has a row for each."""

    measure: str = column("Name of the measure")
    locations: str = column("Its rings and trajectories; empty for every ring", optional=True)
    start_year: Whole = column(
        "First year of spending; if not given, from its duration or else one year", "year"
    )
    ready_year: Whole = column("First year in which it counts", "year")
    cost_meur: float = amount("Its cost; empty if a row has none", "M€", optional=True)
    is_counted: Flag = column("False if it was ready by the base year, and may be in the figures already")
    note: str = keys.note()
    note_codes: str = keys.codes_of("note")


class TrajectoryOutlook(Table):
    """Each trajectory with a delivered probability in 2050, or the last year. It rests on outlook_growth."""

    trajectory_id: str = column("Trajectory")
    year: Whole = keys.year("Calendar year")
    lower_limit: float = yearly_probability("Legal lower limit, to be met by 2050")
    flood_probability: float = yearly_probability("With the projects")
    probability_without_projects: float = yearly_probability("Without them")
    exceeds_lower_limit: Flag = column("With the projects; empty for a lower bound within it", optional=True)
    probability_growth: float = column(
        "Its assumed growth, or the mean up to given_until", "fraction per year"
    )
    probability_is_lower_bound: Flag = column("Whether its sections may be incomplete", optional=True)
    last_ready_year: Whole = column(
        "When its own projects are all ready; one for every ring is not its own", "year", optional=True
    )
    is_within_when_ready: Flag = column("Whether it is sure to be within its limit then", optional=True)
    given_until: Whole = _given_until()
    projection_falls: Flag = _projection_falls()


class OutlookGrowth(Table):
    """The growth that the user assumes for each ring, or for each of its trajectories with breach rows."""

    trajectory_id: str = column("Empty for a ring as a whole", optional=True)
    ring_id: str = keys.ring_id()
    probability_growth: float = column(
        "Of the probability, or its mean up to given_until", "fraction per year"
    )
    fatalities_growth: float = column("Of every toll", "fraction per year")
    given_until: Whole = _given_until()
    projection_falls: Flag = _projection_falls()
