"""Works on the sections of a ring's dike."""

from dijkring.schemas.keys import OfRing
from dijkring.schemas.kind import Kind
from dijkring.schemas.table import column, yearly_probability


class Works(OfRing):
    """Works on dike sections, with either the reduction or the section's probability before and after."""

    work: str = column("Name or number of the work")
    section: str = column("Dike section", optional=True)
    description: str = column("What is done", optional=True)
    cost_meur: float = column("Cost of the work", "M€", gt=0, le=1e7)
    probability_reduction: float = yearly_probability(
        "ΔP, fall of the ring's flood probability", optional=True
    )
    probability_before: float = column(
        "The section's probability before", "per year", optional=True, ge=0, lt=1
    )
    probability_after: float = column(
        "The section's probability after", "per year", optional=True, ge=0, lt=1
    )


KIND = Kind(
    name="works",
    titles={"en": "works", "nl": "dijkvakmaatregelen"},
    table=Works,
    key=("ring_id", "work"),
)
