"""How each kind of table is recognised, and its rules: a module named for it, if it needs one.

Such a module has `RULES = Rules(...)`; `steps.py` explains the fields.
"""

from functools import cache

from dijkring.intake.kinds.steps import Rules
from dijkring.intake.recognition import Recognition
from dijkring.schemas.kinds import KINDS, module_for


@cache
def rules_of(kind_name: str) -> Rules:
    module = module_for(kind_name, __name__)
    return module.RULES if module else Rules()


@cache
def recognition_of(kind_name: str) -> Recognition:
    return rules_of(kind_name).recognition(KINDS[kind_name])
