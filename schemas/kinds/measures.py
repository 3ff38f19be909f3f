"""Measures that change a ring's probability or toll."""

from dijkring.schemas.keys import meur, year
from dijkring.schemas.kind import Kind
from dijkring.schemas.table import Table, Whole, column, share, yearly_probability

PROBABILITY_CUT = "probability / 10"
FATALITIES_CUT = "fatalities / 2"
# Their factors on the probability and on the toll.
BUILT_IN_MEASURES = {PROBABILITY_CUT: (0.1, 1.0), FATALITIES_CUT: (1.0, 0.5)}
# Every run weighs all measures in force, so their number is limited.
MOST_ROWS = 30_000


class Measures(Table):
    """Measures to weigh. Rows with one name form a package."""

    measure: str = column("Name of the measure")
    ring_id: str = column("Ring or trajectory that it applies to; empty for every ring", optional=True)
    probability_factor: float = column(
        "Factor on the flood probability", "factor", optional=True, ge=0, le=1000
    )
    fatalities_factor: float = column("Factor on every toll", "factor", optional=True, ge=0, le=1000)
    f_exp: float = share("New share of the inhabitants in the flooded area", optional=True)
    f_e: float = share("New share who evacuate or shelter", optional=True)
    f_d: float = share("New mortality", optional=True)
    cost_meur: float = meur("Cost of this row")
    f_e_change: float = column("Added to the ring's present f_e", "fraction", optional=True, ge=-1, le=1)
    alternative: str = column("Measures with the same alternative exclude each other", optional=True)
    flood_probability: float = yearly_probability("Flood probability after the measure", optional=True)
    probability_before: float = yearly_probability("That before it; only checked", optional=True)
    yearly_cost_meur: float = column("Cost of this row each year", "M€ per year", optional=True, ge=0, le=1e6)
    lifetime_years: float = column(
        "Years after which cost_meur is paid again", "years", optional=True, ge=1, le=1e4
    )
    start_year: Whole = year("First year of the work", optional=True)
    ready_year: Whole = year("First year in which it counts; this makes it a project", optional=True)
    duration_years: Whole = column("Years that the work takes", "years", optional=True, ge=1, le=100)
    section: str = column("Dike sections that it strengthens, with commas between them", optional=True)
    mechanism: str = column("The one failure mechanism that it acts on", optional=True)
    design_year: Whole = year("Year in which its new probability holds; else the base year", optional=True)


EFFECTS = [
    "probability_factor",
    "fatalities_factor",
    "flood_probability",
    "f_exp",
    "f_e",
    "f_d",
    "f_e_change",
]


KIND = Kind(
    name="measures",
    titles={"en": "measures", "nl": "maatregelen"},
    table=Measures,
    key=("measure", "ring_id", "section", "mechanism"),
)
