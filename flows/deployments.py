"""A workspace's two deployments on a Prefect server."""

from datetime import UTC, datetime
from typing import NamedTuple
from uuid import UUID

from prefect.client.orchestration import PrefectClient
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.sorting import FlowRunSort
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.schedules import Cron

from dijkring import __version__
from dijkring.errors import InputError
from dijkring.files.workspace import Workspace
from dijkring.flows import naming, prefect_internals
from dijkring.flows.recomputation import recompute, refresh_inbox
from dijkring.messages import Message, Text
from dijkring.settings.model import Service

TIMEZONE = "Europe/Amsterdam"
_POLL_SECONDS = 2
_OWNER = "dijkring-workspace:"


class Deployed(NamedTuple):
    name: str
    runner: Runner
    scheduled: UUID
    on_demand: UUID


def next_run(cron: str) -> Text:
    """Refuses a schedule that Prefect cannot run."""
    try:
        Cron(cron, timezone=TIMEZONE)
        due = prefect_internals.next_run(cron, TIMEZONE)
    except ValueError:
        raise InputError(Message("server.wrong_cron", cron=cron)) from None
    return f"{due:%Y-%m-%d %H:%M} {TIMEZONE} ({cron})" if due else Message("server.see_the_ui", cron=cron)


async def deploy(client: PrefectClient, workspace: Workspace, options: Service, is_alone: bool) -> Deployed:
    name = naming.workspace_name(workspace, options)
    owner, by_path = _OWNER + name, naming.name_by_path(workspace)
    if not options.name and (is_alone or await _may_take_over(client, by_path, owner)):
        name = by_path
    runner = Runner(name=f"dijkring-{name}", query_seconds=_POLL_SECONDS, prefetch_seconds=0, limit=2)
    place = {"workspace": str(workspace.root)}
    scheduled, on_demand = [
        await runner.aadd_flow(
            flow,
            name,
            parameters=parameters,
            schedule=schedule,
            version=__version__,
            tags=[owner],
            **prefect_internals.by_module_name(),
        )
        for flow, parameters, schedule in (
            (recompute, place | {"inbox": False}, Cron(options.cron, timezone=TIMEZONE)),
            (refresh_inbox, place, None),
        )
    ]
    return Deployed(name, runner, scheduled, on_demand)


async def _may_take_over(client: PrefectClient, name: str, owner: str) -> bool:
    try:
        tags = (await client.read_deployment_by_name(f"{recompute.name}/{name}")).tags
    except ObjectNotFound:
        return False
    return all(tag == owner for tag in tags if tag.startswith(_OWNER))


async def drop_missed_runs(client: PrefectClient, deployment: UUID, keep: int = 0) -> None:
    """Runs that came due while nothing was served would all fire at once, and all give the same."""
    overdue = FlowRunFilter.model_validate(
        {
            "deployment_id": {"any_": [deployment]},
            "state": {"type": {"any_": ["SCHEDULED"]}},
            "expected_start_time": {"before_": datetime.now(UTC)},
        }
    )
    latest_first = FlowRunSort.EXPECTED_START_TIME_DESC
    while runs := await client.read_flow_runs(flow_run_filter=overdue, sort=latest_first, offset=keep):
        for run in runs:
            await client.delete_flow_run(run.id)
