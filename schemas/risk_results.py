"""What a run says about group risk."""

from dijkring.schemas import keys
from dijkring.schemas.keys import c_value, risk_index, yearly_deaths
from dijkring.schemas.kinds.inventory import Inventory
from dijkring.schemas.table import Flag, Table, Whole, amount, column, share, yearly_probability

MODELS = ["exponential", "scenarios", "breaches"]


class Rings(Inventory):
    """The inputs of each ring, with the delivery that they came from."""

    model: str = column("scenarios, else breaches, else exponential", isin=MODELS)
    scenario_count: Whole = amount("Scenarios, FN points or breach rows in force", "count", optional=True)
    delivery_id: Whole = column("Delivery that the ring is judged on")
    inventory_delivery_id: Whole = column("Delivery that last changed its inventory row", optional=True)
    scenarios_delivery_id: Whole = column(
        "Delivery that last changed its scenarios or breaches", optional=True
    )


class DeliveryUses(Table):
    """The deliveries that the figures rest on. One that later ones have replaced in full has no row."""

    delivery_id: Whole = column("Number of the delivery")
    kind: str = column("Kind of table")
    subject: str = column("The ring, trajectory, measure or activity for which it still gives something")
    shapes_curve: Flag = column("Whether that ring's FN curve depends on it")


class RingRegister(Table):
    """The Dutch dike rings and their legal norms, as they stood in 2015."""

    ring_id: str = keys.ring_id()
    name: str = keys.ring_name()
    legal_return_period_years: float = amount(
        "Legal norm for exceeding the design water level", "years", optional=True
    )
    longitude: float = column("Approximate position", "degrees east")
    latitude: float = column("Approximate position", "degrees north")


class RingRisk(Table):
    """The group risk of each ring, ranked by tangent C."""

    rank: Whole = column("1 is the highest C; equal values share a rank", ge=1)
    ring_id: str = keys.ring_id()
    name: str = keys.ring_name()
    model: str = column("exponential, scenarios or breaches", isin=MODELS)
    flood_probability: float = yearly_probability("Flood probability P")
    mean_fatalities: float = amount("Mean toll μ of a flood", "deaths")
    expected_fatalities: float = yearly_deaths("E(N)")
    sigma_fatalities: float = yearly_deaths("σ(N)")
    tangent_c: float = c_value("Highest n² · P(N ≥ n) from n_min on")
    tangent_n: float = amount(
        "Toll at which the curve touches C/n²; empty if C is 0", "deaths", optional=True
    )
    tangent_c_grid: float = c_value("C over the seven tolls of Jonkman (2008), table 3")
    tangent_c_exponential: float = c_value("C of an exponential curve with the same P and μ")
    expected_damage_meur: float = amount(
        "Expected damage, if every scenario has one; of breaches, the largest of the year counts",
        "M€ per year",
        optional=True,
    )
    break_even_fatality_reduction: float = share(
        "Cut in tolls that lowers C as much as P / 10", optional=True
    )
    note: str = keys.note()
    tangent_c_upper: float = c_value(
        "For FN points, C with each probability at the next point's toll; empty if incomplete; else C",
        optional=True,
    )
    complete: Flag = column(
        "False if some of its trajectories have no breach rows: a lower bound", optional=True
    )
    note_codes: str = keys.codes_of("note")
    known_damage_meur: float = keys.yearly_damage("Expected damage of the scenarios that have one")
    expected_affected: float = keys.yearly_affected()
    damage_is_lower_bound: Flag = keys.lacks_rows("damage")
    affected_is_lower_bound: Flag = keys.lacks_rows("people affected")


class RingFn(Table):
    """Each ring's FN curve. A scenario ring has a row at every corner."""

    ring_id: str = keys.ring_id()
    n: float = keys.toll()
    exceedance: float = yearly_probability("P(N ≥ n)")


class RingNorms(Table):
    """Each ring against its share of the national norm, and what it needs to meet it."""

    ring_id: str = keys.ring_id()
    beta: float = keys.beta()
    allocation: str = keys.allocation()
    limit_c: float = c_value("The ring's share of the norm", optional=True)
    exceeds: Flag = column(
        "Whether tangent C is over the limit; empty if an incomplete ring is not", optional=True
    )
    required_probability: float = yearly_probability(
        "Highest flood probability that meets the limit", optional=True
    )
    required_fatality_reduction: float = share("Cut in every toll that meets the limit", optional=True)
    note: str = keys.note()
    verdict: str = column(
        "exceeds, meets, or open if the limit lies between the bounds on C",
        optional=True,
        isin=["exceeds", "meets", "open"],
    )
    required_factor: float = keys.dike_factor("required_probability")
    note_codes: str = keys.codes_of("note")


class _NationalEffect(Table):
    measure: str = column("Name of the measure")
    cost_meur: float = amount("Cost, where it is given", "M€", optional=True)
    national_total_risk: float = risk_index("National E + kσ afterwards, at ρ = 0", optional=True)
    national_total_risk_change: float = column("Its change; negative is safer", "risk index", optional=True)


class MeasureEffects(_NationalEffect):
    """One measure on one ring: probability / 10, fatalities / 2, and those delivered."""

    ring_id: str = keys.ring_id()
    probability_factor: float = amount(
        "Factor on the flood probability; with breach rows, on each trajectory's if it is one for all",
        "factor",
    )
    fatalities_factor: float = amount("Factor on every toll", "factor", optional=True)
    tangent_c: float = c_value("The ring's C afterwards", optional=True)
    expected_fatalities: float = yearly_deaths("The ring's E(N) afterwards", optional=True)
    note: str = keys.note()
    flood_probability: float = yearly_probability("The ring's P afterwards", optional=True)
    deadly_loads_still_breach: Flag = column(
        "Whether its safer dike lowers C by under 5%, since it holds only the milder loads", optional=True
    )
    warning: str = keys.measure_warning()
    note_codes: str = keys.codes_of("note")


class MeasureTotals(_NationalEffect):
    """Each measure on all of its rings at once."""

    ring_count: Whole = amount("Rings to which it could be applied", "count")
    national_expected_fatalities: float = yearly_deaths(
        "National E(N) afterwards, for the two built-in measures", optional=True
    )
    national_tangent_c: float = c_value("National C afterwards, at ρ = 0, for those two", optional=True)
    warning: str = keys.measure_warning()


class MeasureFn(RingFn):
    """The FN curve of the ring with the highest C, after each of the two built-in measures."""

    measure: str = column("probability / 10 or fatalities / 2")


class CutEvacuations(Table):
    """Where a measure's f_e_change would take the evacuation out of range. It is cut to 1, or to 0."""

    measure: str = column("Name of the measure")
    ring_id: str = keys.ring_id()
    trajectory_id: str = column("Its trajectory, in a ring with breach rows", optional=True)
    f_e: float = share("Share who evacuate now")
    f_e_asked: float = column("That with the change added", "fraction")


class StrengtheningOrder(Table):
    """Rings to make ten times safer, in turn, until the nation passes both tests at ρ = 0."""

    beta: float = keys.beta()
    step: Whole = column("Place in the order; a ring can return", ge=1)
    ring_id: str = keys.ring_id()
    flood_probability: float = yearly_probability("The ring's probability after this step")
    total_risk: float = risk_index("National E + kσ after this step")
    probability_factor: float = keys.dike_factor("The ring's steps so far")


class NationalRisk(Table):
    """The summed toll of all rings."""

    correlation: float = keys.correlation()
    expected_fatalities: float = yearly_deaths("E(N)")
    sigma_fatalities: float = yearly_deaths("σ(N)")
    total_risk: float = risk_index("E(N) + k·σ(N)")
    tangent_c: float = c_value("Highest n² · P(N ≥ n) from n_min on")
    tangent_n: float = amount("Toll at which the curve touches C/n²", "deaths", optional=True)
    smallest_beta_fn: float = amount("Smallest β at which the curve passes", "factor")
    smallest_beta_total_risk: float = amount("Smallest β at which total risk passes", "factor")
    expected_damage_meur: float = keys.yearly_damage()
    expected_affected: float = keys.yearly_affected()
    damage_is_lower_bound: Flag = keys.lacks_rows("damage")
    affected_is_lower_bound: Flag = keys.lacks_rows("people affected")


class NationalFn(Table):
    """The national FN curve, until it is below 1e-15."""

    correlation: float = keys.correlation()
    n: float = keys.toll()
    exceedance: float = yearly_probability("P(N ≥ n)")
    relative_error: float = amount(
        "How far the computation can be off here; empty below 1e-12", "fraction", optional=True
    )


class NationalNorms(Table):
    """Both national verdicts."""

    correlation: float = keys.correlation()
    beta: float = keys.beta()
    limit_c: float = c_value("(100β / k)²")
    limit_total_risk: float = risk_index("100β")
    exceeds_fn: Flag = column("Whether the curve crosses the line")
    exceeds_total_risk: Flag = column("Whether E + kσ is over its limit")
    fn_within_error: Flag = column(
        "Whether C is so near its limit that numerical error could turn exceeds_fn", optional=True
    )


class VerdictFlips(Table):
    """The correlation at which each national verdict changes."""

    beta: float = keys.beta()
    test: str = column("fn or total_risk", isin=["fn", "total_risk"])
    flip_correlation: float = share(
        "Lowest ρ with another verdict than ρ = 0; empty if there is none", optional=True
    )


class RingShares(Table):
    """Each ring's share of the national risk. The shares of one correlation add up to 1."""

    correlation: float = keys.correlation()
    ring_id: str = keys.ring_id()
    expected_share: float = column("Share of E(N)", "fraction", optional=True)
    variance_share: float = column("Share of σ²(N), covariances included", "fraction", optional=True)
    total_risk_share: float = column("Share of E + kσ", "fraction", optional=True)


class _SpreadOfC(Table):
    tangent_c_p05: float = c_value("5th percentile of C")
    tangent_c_p50: float = c_value("Median of C")
    tangent_c_p95: float = c_value("95th percentile of C")


class RingUncertainty(_SpreadOfC):
    """How far each ring's C and rank can be off, given its error factors."""

    ring_id: str = keys.ring_id()
    rank_p05: Whole = column("5th percentile of the rank", ge=1)
    rank_p50: Whole = column("Median of the rank", ge=1)
    rank_p95: Whole = column("95th percentile of the rank", ge=1)
    probability_error_factor: float = amount("Error factor used for the probability", "factor")
    fatalities_error_factor: float = amount("Error factor used for the toll", "factor")
    assumed: Flag = column("Whether either factor is the assumed default")


class RingChances(Table):
    """The chance that a ring exceeds its share of the norm, given the error factors."""

    ring_id: str = keys.ring_id()
    beta: float = keys.beta()
    allocation: str = keys.allocation()
    chance_exceeds: float = share("Share of the samples over the limit", optional=True)


class NationalUncertainty(_SpreadOfC):
    """The spread of the national figures and the chance of each verdict, at ρ = 0."""

    beta: float = keys.beta()
    total_risk_p05: float = risk_index("5th percentile of E + kσ")
    total_risk_p50: float = risk_index("Median of E + kσ")
    total_risk_p95: float = risk_index("95th percentile of E + kσ")
    chance_exceeds_fn: float = share("Share of the samples whose curve crosses the line")
    chance_exceeds_total_risk: float = share("Share of the samples with E + kσ over its limit")


class NationalFnBand(Table):
    """Percentiles of the national curve at each toll, at ρ = 0."""

    n: float = keys.toll()
    exceedance_p05: float = yearly_probability("5th percentile of P(N ≥ n)")
    exceedance_p50: float = yearly_probability("Median of P(N ≥ n)")
    exceedance_p95: float = yearly_probability("95th percentile of P(N ≥ n)")


class SobolIndices(Table):
    """Which input explains the spread of the national total risk, and is most worth measuring."""

    ring_id: str = keys.ring_id()
    input: str = column("probability or fatalities", isin=["probability", "fatalities"])
    first_order: float = share("Share of the variance that knowing it would remove")
    total_order: float = share("Its share with all its interactions")
