"""The rules for projections, which replace all years of each place that they name."""

from dijkring.in_force.rules.sections import places_in
from dijkring.in_force.rules.steps import Rules

RULES = Rules(subjects=places_in)
