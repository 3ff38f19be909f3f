"""Assessed flood probabilities and evacuation fractions, by trajectory."""

from dijkring.schemas.keys import growth
from dijkring.schemas.kind import Kind, Replaces
from dijkring.schemas.table import Table, column, share, yearly_probability


class Trajectories(Table):
    """Trajectories with their assessed flood probability. An empty cell changes nothing."""

    trajectory_id: str = column("Trajectory, such as 16-1")
    flood_probability: float = yearly_probability("Assessed probability; else the lower limit", optional=True)
    f_e: float = share("Share who evacuate; else the ring's", optional=True)
    probability_growth: float = growth("the flood probability", "the ring's")
    fatalities_growth: float = growth("every toll", "the ring's")
    local_mortality: float = share(
        "Mortality in its decisive neighbourhood, among those who stay", optional=True
    )
    area: str = column("The areas that it lies in, set apart by tabs", optional=True)


KIND = Kind(
    name="trajectories",
    titles={"en": "trajectories", "nl": "trajecten"},
    table=Trajectories,
    key=("trajectory_id",),
    replaces=Replaces.CELLS,
    passed_on=["area"],
)
