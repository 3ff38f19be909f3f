"""What a run says about each area. Its figures are those of a nation in which only that area can flood."""

from dijkring.schemas import keys
from dijkring.schemas.keys import c_value, risk_index, yearly_deaths
from dijkring.schemas.outlook_results import NationalOutlook, OutlookProjects, OutlookValue
from dijkring.schemas.table import Flag, Table, Whole, amount, column, yearly_probability


class _OfArea(Table):
    area: str = column("Name of the area")


class AreaRisk(_OfArea):
    """Each area with data, with independent rings. Areas can overlap, so do not add them up."""

    expected_fatalities: float = yearly_deaths("E(N); empty if it has no tolls", optional=True)
    total_risk: float = risk_index("E(N) + kσ(N)", optional=True)
    tangent_c: float = c_value("Highest n² · P(N ≥ n) from n_min on", optional=True)
    total_risk_share: float = keys.index_share()
    expected_damage_meur: float = keys.yearly_damage()
    expected_affected: float = keys.yearly_affected()
    trajectories_assessed: Whole = amount("Trajectories with a delivered probability and a norm", "count")
    trajectories_over_limit: Whole = amount("Those that are over their lower limit", "count")
    km_over_limit: float = amount("Length of those over their lower limit", "km")
    km_assessed: float = amount("Length of the assessed trajectories", "km")
    trajectories_undecided: Whole = amount("Others, whose probability is a lower bound within it", "count")
    trajectory_count: Whole = amount("All of its trajectories", "count")
    rank: Whole = column("1 is the highest total_risk_share", optional=True, ge=1)
    complete: Flag = column("False if part of it has no tolls or an incomplete assessment: a lower bound")
    damage_is_lower_bound: Flag = keys.lacks_rows("damage")
    affected_is_lower_bound: Flag = keys.lacks_rows("people affected")
    rings_counted_whole: Whole = amount("Rings that cannot be split, and so count whole", "count")
    note: str = keys.note()
    note_codes: str = keys.codes_of("note")


class AreaMembers(_OfArea):
    """The trajectories of every area, and the rings that count whole in it or that it names."""

    trajectory_id: str = column("Empty on the row of a ring", optional=True)
    ring_id: str = column("The ring, or that of the trajectory", optional=True)
    counts_whole: Flag = column("Whether it is a ring that cannot be split, or a trajectory of one")
    is_shared: Flag = column(
        "Whether that ring reaches beyond the area, or the trajectory into another board"
    )
    lacks_tolls: Flag = column("Whether its floods are missing from the area's figures")


class AreaFn(_OfArea):
    """Each area's FN curve, until it is below 1e-15."""

    n: float = keys.toll()
    exceedance: float = yearly_probability("P(N ≥ n)")


class AreaOutlook(NationalOutlook, _OfArea):
    """Each area with tolls, in each year. It rests on outlook_growth, and is no forecast."""

    tangent_c: float = c_value("C in the base year, and in 2050 or else the last year", optional=True)
    spending_meur: float = amount("The cost_meur of its own works that falls in this year", "M€")


class AreaValue(OutlookValue, _OfArea):
    """The present values of outlook_value, for each area with tolls. The costs are those of its own works."""


class AreaProjects(OutlookProjects, _OfArea):
    """The works of the dated measures that lie in each area. Those for every ring are in none."""
