"""Flood scenarios, as VNK gives them."""

from dijkring.schemas.keys import OfRing, deaths, meur
from dijkring.schemas.kind import Kind
from dijkring.schemas.table import column, yearly_probability


class Scenarios(OfRing):
    """Flood scenarios. Those of one ring exclude each other."""

    scenario: str = column("Name of the scenario")
    probability: float = yearly_probability("Probability of this scenario")
    fatalities: float = deaths("Toll of this scenario")
    damage_meur: float = meur("Damage of this scenario")


KIND = Kind(
    name="scenarios",
    titles={"en": "scenarios", "nl": "scenario's"},
    table=Scenarios,
    key=("ring_id", "scenario"),
)
