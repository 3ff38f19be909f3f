"""The rules for scenarios, which replace the whole curve that a ring had, FN points too."""

from dijkring.in_force.rules.jumps import curve_jumps
from dijkring.in_force.rules.steps import Rules

RULES = Rules(row_warnings=curve_jumps)
