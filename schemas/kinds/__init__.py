"""The kinds of table that can be delivered. Each module here declares one, as its `KIND`."""

import importlib
import importlib.util
import pkgutil
from types import ModuleType

from dijkring.schemas.kind import Kind

_DECLARED = [importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)]

KINDS: dict[str, Kind] = {module.KIND.name: module.KIND for module in _DECLARED}


def module_for(kind_name: str, package: str) -> ModuleType | None:
    """The module in that package which is named for this kind, if there is one."""
    name = f"{package}.{kind_name}"
    return importlib.import_module(name) if importlib.util.find_spec(name) else None
