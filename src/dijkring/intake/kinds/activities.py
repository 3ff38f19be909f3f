"""How a table of hazardous activities is recognised."""

from dijkring.intake.kinds.steps import Rules
from dijkring.intake.recognition import Recognition
from dijkring.intake.vocabulary import RETURN_PERIODS


class Activities(Recognition):
    precedence = 10
    rarity = 12
    filled_by = {"probability": {"flood_probability", *RETURN_PERIODS}, "deaths": {"fatalities"}}
    probabilities = ("probability", "return_period")


RULES = Rules(Activities)
