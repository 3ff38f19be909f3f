"""The rules for FN points, which replace the whole curve that a ring had, scenarios too."""

from dijkring.in_force.rules.jumps import curve_jumps
from dijkring.in_force.rules.steps import Rules

RULES = Rules(row_warnings=curve_jumps)
