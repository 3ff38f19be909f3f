"""What a workspace is called on a Prefect server, which it may share with others."""

import hashlib
import re
import socket

from dijkring.files.workspace import Workspace
from dijkring.settings.model import Service

# Set by a service for its runs, if its server is its own.
ALONE_ON_SERVER = "DIJKRING_ALONE_ON_SERVER"


def workspace_name(workspace: Workspace, options: Service) -> str:
    """The same at each start, different on another host, and fit for an artifact's key."""
    folder = "-".join(re.findall("[a-z0-9]+", workspace.root.name.lower())) or "workspace"
    place = socket.gethostname().lower().encode() + b":" + bytes(workspace.root)
    return options.name or f"{folder[:40]}-{hashlib.sha256(place).hexdigest()[:8]}"


def name_by_path(workspace: Workspace) -> str:
    """Returns a name without the host. Deployments that have it keep it, for their automations."""
    return (
        re.sub(r"\W+", "-", workspace.root.name) + "-" + hashlib.sha256(bytes(workspace.root)).hexdigest()[:6]
    )
