"""The ring inventory, which is updated cell by cell."""

from typing import Any

from dijkring.schemas.keys import OfRing, deaths, growth, meur
from dijkring.schemas.kind import Kind, Replaces
from dijkring.schemas.table import column, share, yearly_probability

FACTORS = ("inhabitants", "f_exp", "f_e", "f_d")
GROWTHS = ("probability_growth", "fatalities_growth")
DUTCH_POPULATION = 18.5e6


def _error_factor(subject: str) -> Any:
    return column(f"95th percentile over the median of {subject}", "factor", optional=True, ge=1, le=100)


class Inventory(OfRing):
    """Rings with their flood probability and the factors of their toll. An empty cell changes nothing."""

    name: str = column("Name of the ring", optional=True)
    inhabitants: float = column("Inhabitants of the ring", "people", optional=True, ge=0, le=1e10)
    f_exp: float = share("Share of the inhabitants in the flooded area", optional=True)
    f_e: float = share("Share of those who evacuate or shelter", optional=True)
    f_d: float = share("Mortality of those who remain", optional=True)
    mean_fatalities: float = deaths(
        "Mean toll of a flood, where it stands in for the four factors", optional=True
    )
    flood_probability: float = yearly_probability("Flood probability in the inventory", optional=True)
    hazard_group: str = column("Rings of one group can flood together", optional=True)
    probability_error_factor: float = _error_factor("the probability")
    fatalities_error_factor: float = _error_factor("the toll")
    probability_growth: float = growth("the flood probability", "the setting")
    fatalities_growth: float = growth("every toll", "the setting")
    damage_meur: float = meur("Damage of one flood")


KIND = Kind(
    name="inventory",
    titles={"en": "inventory", "nl": "inventaris"},
    table=Inventory,
    key=("ring_id",),
    replaces=Replaces.CELLS,
    stands_in_for={"mean_fatalities": FACTORS},
)
