"""Areas for which the figures are wanted, such as water boards and provinces."""

from dijkring.schemas.kind import Kind
from dijkring.schemas.table import Table, column

# This stands between the names where one cell has several areas. No cell of a file keeps one.
BETWEEN_AREAS = "\t"


class Areas(Table):
    """The trajectories and rings of an area. A delivery replaces each area that it names."""

    area: str = column("Name of the area; that of a water board replaces the bundled one")
    trajectory_id: str = column("A trajectory in it", optional=True)
    ring_id: str = column("Or else a whole ring in it", optional=True)


KIND = Kind(
    name="areas",
    titles={"en": "areas", "nl": "gebieden"},
    table=Areas,
    key=("area", "trajectory_id", "ring_id"),
)
