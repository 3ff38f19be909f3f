"""What a run says about which measures to buy."""

from typing import Any

from dijkring.measures.measure import BOTH, CONSEQUENCES, PROBABILITY
from dijkring.schemas import keys
from dijkring.schemas.keys import c_value, risk_index, yearly_deaths
from dijkring.schemas.kinds.measures import Measures
from dijkring.schemas.table import Flag, Table, Whole, amount, column, share


def _reduces(*, optional: bool = False) -> Any:
    return column(
        "probability, consequences or both", optional=optional, isin=[PROBABILITY, CONSEQUENCES, BOTH]
    )


def _heightening() -> Any:
    return amount("Height added, if this is heightening from the cost data", "cm", optional=True)


def _other_base_year() -> Any:
    return column("Whether the cost is in prices of the cost data's own base year")


class MeasureAppraisals(Table):
    """Each delivered measure by itself; of heightening, what is bought and the best whole decimetre."""

    measure: str = column("Name of the measure")
    ring_id: str = column("Its ring, if it changes just one", optional=True)
    heightening_cm: Whole = _heightening()
    alternative: str = column("Measures with the same alternative exclude each other", optional=True)
    reduces: str = _reduces(optional=True)
    cost_meur: float = amount("Cost, if all of its rows have one", "M€", optional=True)
    other_base_year: Flag = _other_base_year()
    lives_saved: float = column("Fall in E(N)", "deaths per year", optional=True)
    cost_per_life_meur: float = amount(
        "Cost per statistical life: δ · cost / lives_saved", "M€", optional=True
    )
    total_risk_fall: float = column("Fall in national E + kσ, at ρ = 0", "risk index", optional=True)
    total_risk_fall_per_meur: float = column("That fall over the cost", "risk index per M€", optional=True)
    benefit_cost_ratio: float = column(
        "Yearly damage avoided, and lives at their set value, over δ · cost; empty if a damage is not known",
        "factor",
        optional=True,
    )
    damage_from_cost_data: Flag = column(
        "Whether that ratio rests on a damage of another base year", optional=True
    )
    left_out: str = column("Why no programme can take it; empty if one can", optional=True)
    note: str = column("Where it has no effect, and why", optional=True)
    warning: str = keys.measure_warning()
    left_out_codes: str = keys.codes_of("left_out")
    note_codes: str = keys.codes_of("note")


class Programmes(Table):
    """For each β, the cheapest set found that meets it, or else the one with the lowest risk."""

    beta: float = keys.beta()
    cost_meur: float = amount("Cost of the set", "M€")
    total_risk: float = risk_index("National E + kσ afterwards, at ρ = 0")
    meets: Flag = column("Whether the rings with data then pass both national tests")
    limit_total_risk: float = risk_index("100β")
    expected_fatalities: float = yearly_deaths("National E(N) afterwards")
    gap: float = share("The most by which the best set is lower: in cost if this one meets β, else in risk")
    verdict_proven: Flag = column(
        "False if no set was found that meets β, but the search had to be cut short"
    )


class ProgrammeMeasures(Table):
    """What each programme buys. A package has a row for each of its own, so the costs add up."""

    beta: float = keys.beta()
    measure: str = column("Name of the measure")
    ring_id: str = column("Its ring; empty for every ring", optional=True)
    cost_meur: float = amount("Cost of this row", "M€")
    trajectory_id: str = column("Its trajectory, if it is for one", optional=True)
    heightening_cm: Whole = _heightening()
    reduces: str = _reduces()
    other_base_year: Flag = _other_base_year()
    warning: str = keys.measure_warning()
    section: str = column("Its dike sections, if it is for some", optional=True)
    mechanism: str = column("Its failure mechanism, if it is for one", optional=True)


class ProgrammeRisk(Table):
    """How each programme fares if rings flood together."""

    beta: float = keys.beta()
    correlation: float = keys.correlation()
    total_risk: float = risk_index("National E + kσ afterwards")
    tangent_c: float = c_value("National C afterwards")
    exceeds_fn: Flag = column("Whether the curve then crosses the line")
    exceeds_total_risk: Flag = column("Whether E + kσ is then over its limit")


class ProgrammeFrontier(Table):
    """The lowest total risk that each budget buys, doing nothing included. At most 1,000 points."""

    cost_meur: float = amount("Cost of the set", "M€")
    total_risk: float = risk_index("National E + kσ afterwards, at ρ = 0")
    expected_fatalities: float = yearly_deaths("National E(N) afterwards")
    gap: float = share("The most by which risk can be lower, at any budget short of the next point")


class ProgrammeFrontierByKind(ProgrammeFrontier):
    """That frontier with just the measures that reduce only probability, or only consequences."""

    reduces: str = column("probability or consequences", isin=[PROBABILITY, CONSEQUENCES])


class RingsWithoutCosts(Table):
    """Rings with a risk to life that no programme can heighten, for lack of cost data. Largest risk first."""

    ring_id: str = keys.ring_id()
    name: str = keys.ring_name()
    has_priced_measure: Flag = column("Whether a delivered measure with a price names it or its trajectories")
    total_risk: float = risk_index("E + kσ of this ring alone")


class MeasureInputs(Measures):
    """The rows in force for each measure."""
