"""The Prefect flows. Importing this package turns Prefect's telemetry off before Prefect loads."""

import os
from typing import TYPE_CHECKING, Any

for _name, _value in {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}.items():
    os.environ.setdefault(_name, _value)

if TYPE_CHECKING:
    from dijkring.flows.recomputation import recompute, refresh_inbox

__all__ = ["recompute", "refresh_inbox"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the server can be starting while Prefect is imported.
    if name not in __all__:
        raise AttributeError(name)
    from dijkring.flows import recomputation

    return getattr(recomputation, name)
