"""The figures of a cost-benefit study."""

from dijkring.schemas.keys import OfRing, meur
from dijkring.schemas.kind import Kind, Replaces
from dijkring.schemas.table import column, yearly_probability

HEIGHTENING_FIGURES = (
    "fixed_cost_meur",
    "cost_per_cm_meur",
    "cost_growth_per_cm",
    "alpha_per_cm",
    "water_rise_cm_per_year",
    "damage_growth_per_cm",
)


class Costs(OfRing):
    """Heightening costs and damage of a ring, in the base year of their own study."""

    fixed_cost_meur: float = meur("c, the fixed cost of a step")
    cost_per_cm_meur: float = column("b, the cost of each cm", "M€ per cm", optional=True, ge=0, le=1e5)
    cost_growth_per_cm: float = column(
        "λ, growth of costs with height", "per cm", optional=True, ge=0, le=0.5
    )
    alpha_per_cm: float = column(
        "α, fall of the probability with height", "per cm", optional=True, gt=0, le=1
    )
    water_rise_cm_per_year: float = column(
        "η, rise of the water level", "cm per year", optional=True, ge=0, le=20
    )
    damage_growth_per_cm: float = column(
        "ζ, growth of damage with height", "per cm", optional=True, ge=0, le=0.5
    )
    damage_meur: float = column("V₀, damage of a flood", "M€", ge=0, le=1e7)
    base_probability: float = yearly_probability("P₀, flood probability in the base year")


KIND = Kind(
    name="costs",
    titles={"en": "costs", "nl": "kosten"},
    table=Costs,
    key=("ring_id",),
    replaces=Replaces.COLUMNS,
)
