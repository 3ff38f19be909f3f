"""How each kind of table is recognised, and its rules: a module named for it, if it needs one.

Such a module has `RULES = Rules(...)`; `steps.py` explains the fields.
"""

import importlib
import pkgutil
from functools import cache

from dijkring.intake.kinds.steps import Rules
from dijkring.intake.recognition import Recognition
from dijkring.schemas.kinds import KINDS

_MODULES = {found.name for found in pkgutil.iter_modules(__path__)}


@cache
def rules_of(kind_name: str) -> Rules:
    if kind_name not in _MODULES:
        return Rules()
    rules: Rules = importlib.import_module(f"{__name__}.{kind_name}").RULES
    return rules


@cache
def recognition_of(kind_name: str) -> Recognition:
    return rules_of(kind_name).recognition(KINDS[kind_name])
