"""What a run says about trajectories, and about the law once it is met."""

from dijkring.schemas import keys
from dijkring.schemas.keys import c_value, risk_index, yearly_deaths
from dijkring.schemas.table import Flag, Table, Whole, amount, column, share, yearly_probability

SITUATIONS = ["present", "lower_limit", "signal_value"]


class Trajectories(Table):
    """Each trajectory of the register against its legal norms, and its part in the risk."""

    trajectory_id: str = column("Trajectory")
    ring_id: str = column("Its ring; empty for dams and barriers", optional=True)
    length_km: float = amount("Length", "km")
    lower_limit: float = yearly_probability("Legal lower limit, to be met by 2050", optional=True)
    signal_value: float = yearly_probability("Legal signal value", optional=True)
    flood_probability: float = yearly_probability("As delivered, else the lower limit", optional=True)
    probability_source: str = column(
        "delivered, or norm if it is no assessment", optional=True, isin=["delivered", "norm"]
    )
    exceeds_lower_limit: Flag = column(
        "Empty unless a probability was delivered, or for a lower bound within it", optional=True
    )
    exceeds_signal_value: Flag = column("Likewise", optional=True)
    probability_to_limit: float = amount(
        "Delivered probability over the lower limit", "factor", optional=True
    )
    f_e: float = share("Its own evacuation fraction, if delivered", optional=True)
    probability_growth: float = keys.growth("its flood probability", "the ring's")
    fatalities_growth: float = keys.growth("its tolls", "the ring's")
    breach_count: Whole = amount("Breach rows in force", "count")
    location_count: Whole = amount("Breach locations in force", "count")
    expected_fatalities: float = yearly_deaths("Its part of its ring's E(N)", optional=True)
    ring_share: float = share("That, as a share of its ring's E(N)", optional=True)
    national_share: float = share("That, as a share of the nation's E(N)", optional=True)
    total_risk_gain: float = column(
        "Fall in national total risk if it alone met its lower limit", "risk index", optional=True
    )
    expected_fatalities_gain: float = column("Likewise, in E(N)", "deaths per year", optional=True)
    signal_value_gain: float = column(
        "Fall in national total risk at its signal value", "risk index", optional=True
    )
    rank: Whole = column("1 is the highest total_risk_gain; empty without a gain", optional=True, ge=1)
    note: str = keys.note()
    note_codes: str = keys.codes_of("note")
    probability_is_lower_bound: Flag = column("Whether its sections may be incomplete", optional=True)
    total_risk_share: float = keys.index_share()
    expected_damage_meur: float = keys.yearly_damage("Its part of its ring's expected damage")
    expected_affected: float = keys.yearly_affected("Its part of its ring's people affected")
    damage_is_lower_bound: Flag = keys.lacks_rows("damage")
    affected_is_lower_bound: Flag = keys.lacks_rows("people affected")
    local_mortality: float = share("Mortality in its decisive neighbourhood, as delivered", optional=True)
    local_individual_risk: float = yearly_probability(
        "P · local_mortality · (1 − F_E); floods through other trajectories are not added", optional=True
    )
    exceeds_local_risk: Flag = column(
        "Whether that is over 1e-5; empty if it is not, but P is a norm or a lower bound", optional=True
    )


class LocationRisk(Table):
    """The breach locations that count, ranked by their share of the national total risk."""

    location: str = column("Breach location")
    trajectory_id: str = column("Its trajectory; empty if its rows are for a whole ring", optional=True)
    ring_id: str = keys.ring_id()
    rank: Whole = column("1 is the highest share", ge=1)
    total_risk_share: float = keys.index_share()
    expected_fatalities: float = yearly_deaths("Its part of its ring's E(N)")
    expected_damage_meur: float = keys.yearly_damage("Its part of its ring's expected damage")
    expected_affected: float = keys.yearly_affected("Its part of its ring's people affected")
    damage_is_lower_bound: Flag = keys.lacks_rows("damage")
    affected_is_lower_bound: Flag = keys.lacks_rows("people affected")
    highest_toll: float = amount("Its highest toll after evacuation, of the rows that have weight", "deaths")
    x: float = column("RD x of the breach", "m RD", optional=True)
    y: float = column("RD y of the breach", "m RD", optional=True)


class _OfSections(Table):
    trajectory_id: str = column("Trajectory; empty for the sections of a ring", optional=True)
    ring_id: str = keys.ring_id()


class SectionTotals(_OfSections):
    """Each trajectory or ring whose probability comes from its sections, between its two bounds."""

    flood_probability: float = yearly_probability("Assembled, or the total that came with the sections")
    probability_is_lower_bound: Flag = column("Whether its sections may be incomplete")
    worst_row_probability: float = yearly_probability("That if all sections and mechanisms failed together")
    independent_probability: float = yearly_probability("That if they were all independent")
    section_count: Whole = amount("Sections in force", "count")
    mechanism_count: Whole = amount("Mechanisms in force", "count")
    note: str = keys.note()
    note_codes: str = keys.codes_of("note")


class SectionRisk(_OfSections):
    """What each section and mechanism adds to the probability of its place, in the order delivered."""

    section: str = column("Dike section", optional=True)
    mechanism: str = column("Failure mechanism; a row with neither is the rest of a total", optional=True)
    failure_probability: float = yearly_probability("As delivered; empty if not known", optional=True)
    share: float = share("Its part of the place's probability; a place's parts add up to 1")
    rank: Whole = column("1 is the highest share of its place", ge=1)
    length_km: float = amount("Length of the section", "km", optional=True)
    length_effect: float = amount("N of its mechanism, if that has one", "factor", optional=True)
    correlated: Flag = column("Whether its mechanism counts as correlated")
    probability_is_lower_bound: Flag = column("Whether the sections of its place may be incomplete")


class NationalStanding(Table):
    """Whether the figures are those of the whole country, and how its trajectories stand under the law."""

    is_complete: Flag = column("If false, a national test that is not exceeded is undecided, and not met")
    trajectories_assessed: Whole = amount("Trajectories with a delivered probability and a norm", "count")
    trajectories_over_limit: Whole = amount("Those that are over their lower limit", "count")
    km_assessed: float = amount("Length of the assessed trajectories", "km")
    km_over_limit: float = amount("Length of those over their lower limit", "km")
    trajectories_undecided: Whole = amount(
        "Others, whose probability is a lower bound that is within the limit", "count", optional=True
    )


class RingScenarios(Table):
    """What each step curve rests on: a row for each scenario, FN point or breach row."""

    ring_id: str = keys.ring_id()
    trajectory_id: str = column("Trajectory of a breach row", optional=True)
    location: str = column("Its breach location", optional=True)
    scenario: str = column("Name of the scenario", optional=True)
    return_period: float = amount("Return period of its load", "years", optional=True)
    probability: float = yearly_probability("Probability of this scenario; a ring's add up to its P")
    fatalities: float = amount("Its toll, after evacuation", "deaths")
    delivery_id: Whole = column("Delivery that it came in")
    file_row: Whole = column("Row in that file")


class UncountedBreaches(Table):
    """Breach rows in force that could not be placed, or are of another flood type."""

    location: str = column("Breach location")
    scenario: str = column("Name of the scenario", optional=True)
    reason: str = column("Why it does not count")
    fatalities: float = amount("Its toll, as delivered", "deaths", optional=True)
    delivery_id: Whole = column("Delivery that it came in")
    file_row: Whole = column("Row in that file")
    trajectory_id: str = column("Its trajectory, if that is known", optional=True)


class _Situation(Table):
    situation: str = column(
        "present, or every trajectory at least at its lower_limit or signal_value", isin=SITUATIONS
    )


class RingSituations(_Situation):
    """Each ring now and once the law is met. A ring without breach rows by trajectory stays as it is."""

    ring_id: str = keys.ring_id()
    flood_probability: float = yearly_probability("Flood probability P")
    expected_fatalities: float = yearly_deaths("E(N)")
    tangent_c: float = c_value("Tangent C")


class NationalSituations(_Situation):
    """The nation in those situations, with independent rings."""

    expected_fatalities: float = yearly_deaths("E(N)")
    total_risk: float = risk_index("E(N) + kσ(N)")
    tangent_c: float = c_value("Tangent C")


class SituationNorms(_Situation):
    """Whether the law, once met, also meets the β-norms."""

    beta: float = keys.beta()
    exceeds_fn: Flag = column("Whether the national curve crosses its line")
    exceeds_total_risk: Flag = column("Whether total risk is over its limit")
    rings_exceeding: Whole = amount("Rings over their equal share", "count")
