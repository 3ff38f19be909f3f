"""Tolls by breach location and load, as LIWO and the LDO list them."""

from dijkring.schemas.keys import deaths, meur
from dijkring.schemas.kind import Kind
from dijkring.schemas.table import Table, column, share

# How a row can be placed, and the reasons for which it may not count.
NAMED = "named"
NEAREST = "nearest"
RING_ONLY = "ring only"
OWN_AREA = "own area"
COUNTED = (NAMED, NEAREST, RING_ONLY, OWN_AREA)
# Of the reasons below, these leave out a breach of a primary defence: on a known trajectory, or on none.
LACKS_A_FIGURE = ("no toll", "no return period")
NOT_PLACED = ("too far", "unclear", "no position", "unknown trajectory")
NOT_COUNTED = (
    "unembanked",
    "other flood type",
    "no toll",
    "no return period",
    "too far",
    "unclear",
    "no position",
    "unknown trajectory",
    "no ring",
)


class Breaches(Table):
    """Tolls by breach location and load. A row is placed by its trajectory, else by its coordinates."""

    ring_id: str = column("Dike ring; that of the trajectory, once placed", optional=True)
    trajectory_id: str = column("Trajectory, as given or as placed", optional=True)
    location: str = column("Name of the breach location")
    scenario: str = column("Name or number of the scenario", optional=True)
    flood_type: str = column("B for a primary defence, as is assumed; A, C and D do not count", optional=True)
    x: float = column("RD x of the breach", "m RD", optional=True)
    y: float = column("RD y of the breach", "m RD", optional=True)
    return_period: float = column("Return period of the load", "years", optional=True, ge=1, le=1e12)
    conditional_probability: float = share("Share of the trajectory's probability, if known", optional=True)
    fatalities: float = deaths(
        "Toll; unless the file says otherwise, before evacuation if the row has no f_e above 0", optional=True
    )
    f_e: float = share(
        "Evacuation that the toll includes, unless that is said to be before it", optional=True
    )
    damage_meur: float = meur("Damage of this scenario")
    affected: float = column("People in the flooded area", "people", optional=True, ge=0, le=1e10)
    placement: str = column(
        "How the row was placed, or why it does not count; filled in on delivery",
        isin=[*COUNTED, *NOT_COUNTED],
    )
    evacuation: str = column(
        "before or after, if the file says which its tolls are; filled in on delivery",
        optional=True,
        isin=["before", "after"],
    )


KIND = Kind(
    name="breaches",
    titles={"en": "breaches", "nl": "doorbraken"},
    table=Breaches,
    key=("location",),
    known_by=("location", "scenario", "return_period"),
    never_given=["placement"],
)
