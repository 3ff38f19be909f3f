"""Failure probabilities by dike section and mechanism, as VNK and the legal assessments give them."""

from dijkring.schemas.kind import Kind
from dijkring.schemas.table import Table, column, yearly_probability

# A row with this as its section has the probability of the whole place.
TOTAL = "total"


class Sections(Table):
    """Failure probabilities by section and mechanism, which make up that of their trajectory or ring."""

    ring_id: str = column("Dike ring; for a trajectory it is filled in on delivery")
    trajectory_id: str = column("Trajectory; empty for the sections of a ring", optional=True)
    section: str = column("Dike section; empty for a whole mechanism", optional=True)
    mechanism: str = column("Failure mechanism; empty for a whole section", optional=True)
    failure_probability: float = yearly_probability("Failure probability; empty if not known", optional=True)
    length_km: float = column("Length of the section", "km", optional=True, ge=0, le=1000)
    length_effect: float = column(
        "N: the mechanism then has its worst section's probability times N",
        "factor",
        optional=True,
        ge=1,
        le=1e4,
    )
    correlated: str = column(
        "yes or no; of the correlated mechanisms only the highest counts", optional=True, isin=["yes", "no"]
    )


KIND = Kind(
    name="sections",
    titles={"en": "sections", "nl": "dijkvakken"},
    table=Sections,
    key=("ring_id", "trajectory_id", "section", "mechanism"),
)
