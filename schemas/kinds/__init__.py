"""The kinds of table that can be delivered. Each module here declares one, as its `KIND`."""

import importlib
import pkgutil

from dijkring.schemas.kind import Kind

_DECLARED = [importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)]

KINDS: dict[str, Kind] = {module.KIND.name: module.KIND for module in _DECLARED}
