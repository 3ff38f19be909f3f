"""Flood probabilities for given years, as a climate scenario states them."""

from dijkring.schemas import keys
from dijkring.schemas.kind import Kind
from dijkring.schemas.table import Table, Whole, column


class Projections(Table):
    """Flood probabilities for given years, without projects. They take the place of a growth rate."""

    ring_id: str = column("Dike ring; for a trajectory it is filled in on delivery")
    trajectory_id: str = column("Trajectory; empty for a whole ring", optional=True)
    year: Whole = keys.year("Year that the probability is for")
    flood_probability: float = column("Flood probability in that year", "per year", gt=0, le=1)


KIND = Kind(
    name="projections",
    titles={"en": "projections", "nl": "kansprognoses"},
    table=Projections,
    key=("ring_id", "trajectory_id", "year"),
)
