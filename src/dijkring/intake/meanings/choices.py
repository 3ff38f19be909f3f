"""The words and options of the choices that a question offers for one column."""

from dijkring.findings import Choice, option
from dijkring.intake.findings import has_unit, means
from dijkring.intake.words.headers import Header
from dijkring.schemas.kind import Kind
from dijkring.schemas.table import Column

_VALUES_OFFERED = 6
_IN_WORDS = {
    "ring_id": "the ring",
    "ring_by_name": "the ring, by its name",
    "trajectory": "the trajectory",
    "measure": "the name of the measure",
    "scenario": "the name of the scenario",
    "location": "the breach location",
    "f_e": "the share who evacuate",
    "f_e_change": "to be added to the share who evacuate",
    "f_exp": "the share of the inhabitants in the flooded area",
    "f_d": "the mortality",
    "flood_probability": "the flood probability per year",
    "scenario_probability": "each scenario's own probability per year",
    "conditional_probability": "each scenario's share, given a flood",
    "exceedance_probability": "the yearly probability of that toll or more",
    "strict_exceedance": "the yearly probability of more than that toll",
    "return_period": "a return period in years",
    "fatalities": "the deaths in one flood",
    "mean_fatalities": "the mean deaths in one flood",
    "expected_fatalities": "the expected deaths per year",
    "fatalities_before_evacuation": "the deaths in one flood if nobody evacuates",
    "probability_factor": "a factor on the probability, with 0.1 for ten times safer",
    "fatalities_factor": "a factor on the deaths, with 0.5 for half",
    "probability_cut": "the share of the probability that goes, with 90% for ten times safer",
    "fatalities_cut": "the share of the deaths that goes",
    "times_safer": "so many times safer",
    "probability_before": "the probability before",
    "probability_after": "the section's probability after the work",
    "probability_reduction": "the fall of the ring's yearly probability",
    "damage_meur": "the damage of one flood",
    "cost_meur": "the price",
    "yearly_cost_meur": "a cost that comes back each year",
    "cost_per_km_meur": "a price per km",
    "length_km": "the length in km",
    "lifetime_years": "the lifetime in years",
    "start_year": "the year in which the work starts",
    "ready_year": "the year in which it is ready",
    "start_to_ready": "the years in which it starts and is ready",
    "duration_years": "the years that the work takes",
    "probability_growth": "the yearly growth of the flood probability",
    "fatalities_growth": "the yearly growth of the deaths in a flood",
}


def in_words(kind: Kind, meaning: str) -> str:
    if kind.name == "breaches" and meaning == "exceedance_probability":
        return "the yearly probability of the load"
    if kind.name == "measures" and meaning in ("flood_probability", "return_period"):
        return f"{_IN_WORDS[meaning]}, after the measure"
    if meaning not in _IN_WORDS and meaning in kind.columns:
        return f"{meaning} ({kind.columns[meaning].meaning})"
    return _IN_WORDS.get(meaning, meaning)


def only_choices(header: Header, values: list[str]) -> list[Choice]:
    filled = [value for value in values if value]
    return [
        Choice(f"to read only '{value}'", option("only", f"{header.handle}={value}"))
        for value in filled[:_VALUES_OFFERED]
    ]


def unit_choices(header: Header, spec: Column) -> list[Choice]:
    if spec.unit.startswith("M€"):
        offered = {
            "mln euro": "millions of euros",
            "euro": "euros",
            "x 1000 euro": "thousands of euros",
            "mld euro": "billions",
        }
    elif header.meaning == "return_period":
        offered = {"1": "years", "x 1000": "thousands"}
    elif spec.is_part:
        offered = {"1": "plain fractions", "%": "hundredths", "promille": "thousandths"}
    else:
        offered = {"1": spec.unit, "x 1000": "thousands"}
    choices = [Choice(f"if the cells are {words}", has_unit(header, unit)) for unit, words in offered.items()]
    half = "x 0.5 mln euro" if spec.unit.startswith("M€") else "x 0.5"
    return [*choices, Choice("for another factor, such as 0.5", has_unit(header, half), example="0.5")]


def scale_choices(header: Header, spec: Column) -> list[Choice]:
    """Those of `unit_choices` that would change the figures."""
    return unit_choices(header, spec)[1:]


def euro_choices(header: Header, spec: Column) -> list[Choice]:
    """For a column of money: millions, whole euros or thousands."""
    return unit_choices(header, spec)[:3]


def meaning_choices(kind: Kind, header: Header, quantity: str | None = None) -> list[Choice]:
    """What a column can be in this kind of table, going by the quantity that its header names."""
    quantity = quantity or header.quantity
    meanings = list(header.open_meanings)
    if header.meaning and kind.column_for(header.meaning, set()):
        meanings.append(header.meaning)
    # A bare "probability" settles nothing where there are several.
    meanings = [name for name in meanings if name != "probability" or name in kind.probabilities]
    meanings += kind.meanings_of(quantity)
    meanings += [name for name in kind.columns if name == f"{quantity}_change"]
    return [
        Choice(f"if it is {in_words(kind, name)}", means(header, name)) for name in dict.fromkeys(meanings)
    ]
