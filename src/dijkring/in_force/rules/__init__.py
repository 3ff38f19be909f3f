"""How the deliveries of one kind take effect: a module named for it, if it needs one.

Such a module has `RULES = Rules(...)`; `steps.py` explains the fields.
"""

from functools import cache

from dijkring.in_force.rules.steps import Rules
from dijkring.schemas.kinds import module_for


@cache
def rules_of(kind_name: str) -> Rules:
    module = module_for(kind_name, __name__)
    return module.RULES if module else Rules()
