"""What a run says about each variant, with independent rings. These tables are empty without variants."""

from dijkring.schemas import keys
from dijkring.schemas.area_results import AreaOutlook, AreaRisk
from dijkring.schemas.keys import c_value, risk_index, yearly_deaths
from dijkring.schemas.outlook_results import NationalOutlook, TrajectoryOutlook
from dijkring.schemas.table import Flag, Table, Whole, amount, column
from dijkring.schemas.trajectory_results import NationalStanding


class _OfVariant(Table):
    variant: str = column("base, a variant, or a combination such as delay + high")


class Variants(_OfVariant):
    """The base, and every combination of at most one variant from each axis."""

    position: Whole = column("1 is the base", ge=1)
    policy: str = column("Its variant on the axis policy, or base")
    climate: str = column("Its variants on all other axes, or base")
    own_delivery_ids: str = column("The deliveries that it has on top of the base, as a JSON list")
    own_settings: str = column("The settings that it has on top of the base, as JSON")
    left_out: str = column("Why it has no figures, in the workspace's language", optional=True)


class VariantRisk(NationalStanding, _OfVariant):
    """The nation today in each variant, and its standing under the law."""

    places_with_tolls: Whole = column("Trajectories with breach rows, and other rings with data", ge=0)
    expected_fatalities: float = yearly_deaths("E(N); empty if there are no tolls", optional=True)
    total_risk: float = risk_index("E(N) + kσ(N)", optional=True)
    tangent_c: float = c_value("Highest n² · P(N ≥ n) from n_min on", optional=True)
    expected_damage_meur: float = keys.yearly_damage()
    expected_affected: float = keys.yearly_affected()
    damage_is_lower_bound: Flag = keys.lacks_rows("damage")
    affected_is_lower_bound: Flag = keys.lacks_rows("people affected")


class VariantNorms(_OfVariant):
    """Both national verdicts of today in each variant, and when it passes both with its projects."""

    beta: float = keys.beta()
    exceeds_fn: Flag = column("Whether the curve crosses the line")
    exceeds_total_risk: Flag = column("Whether E + kσ is over its limit")
    first_year_met: Whole = keys.year("Empty if no year does, or without an outlook", optional=True)
    lapses_in: Whole = keys.year("The first year after that which fails; empty if none does", optional=True)


class VariantOutlook(NationalOutlook, _OfVariant):
    """The nation in each year of each variant, with its projects. It is no forecast."""


class VariantTotals(_OfVariant):
    """What the years of the outlook add up to in each variant, with its projects."""

    area: str = column("Name of the area; empty for the nation", optional=True)
    year: Whole = keys.year("2050, or the last year if the outlook does not reach it")
    deaths_to_year: float = amount("E(N), summed from the base year to that year", "deaths", optional=True)
    deaths_to_end: float = amount("E(N), summed over all years", "deaths", optional=True)
    damage_meur: float = amount("Present value of the expected damage of all years", "M€", optional=True)
    cost_meur: float = amount("Present value of the projects, with their upkeep and renewals", "M€")
    damage_is_lower_bound: Flag = keys.lacks_rows("damage")
    cost_is_lower_bound: Flag = column("Whether a row of a project has no price")
    km_within_limit: float = amount("Length that is sure to be within its lower limit in that year", "km")
    km_assessed: float = amount("Length of the trajectories with a delivered probability and a norm", "km")
    all_within_from: Whole = keys.year("The first year in which all of those are within it", optional=True)
    all_within_lapses_in: Whole = keys.year("The first year after that in which one is not", optional=True)
    has_design_years: Flag = column("Whether a project is built for a design year, whatever the climate")


class VariantTrajectories(TrajectoryOutlook, _OfVariant):
    """The rows of trajectory_outlook, for each variant."""


class VariantAreaRisk(AreaRisk, _OfVariant):
    """The rows of area_risk, for each variant."""


class VariantAreaOutlook(AreaOutlook, _OfVariant):
    """The rows of area_outlook with the projects, for each variant."""
