"""Serves the two deployments, and starts the inbox one whenever a file is ready."""

import asyncio
import contextlib
import hashlib
import logging
import os
import re
import signal
import time
from datetime import UTC, datetime
from uuid import UUID
from zoneinfo import ZoneInfo

import httpx
import psutil
from cronsim import CronSim
from prefect.client.orchestration import PrefectClient, get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.exceptions import PrefectException
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.settings import get_current_settings
from prefect.types.entrypoint import EntrypointType

from dijkring import __version__, inbox
from dijkring.flows.recomputation import recompute, refresh_inbox
from dijkring.flows.server import Server
from dijkring.settings import load_settings
from dijkring.workspace import Workspace

log = logging.getLogger("dijkring")

TIMEZONE = "Europe/Amsterdam"
_POLL_SECONDS = 2
_FIRST_RETRY_SECONDS, _LONGEST_RETRY_SECONDS = 15, 900


def serve(workspace: Workspace, cron: str, server: Server | None) -> None:
    """Runs until Ctrl-C or SIGTERM."""
    # For the runs' own processes: what a delivery skipped or warned of then shows in the Prefect UI.
    os.environ.setdefault("PREFECT_LOGGING_EXTRA_LOGGERS", "dijkring")
    before = set(psutil.Process().children(recursive=True))
    try:
        asyncio.run(_serve(workspace, cron, server))
    finally:
        leftovers = set(psutil.Process().children(recursive=True)) - before
        for process in leftovers:
            with contextlib.suppress(psutil.Error):
                process.kill()
        psutil.wait_procs(leftovers, timeout=10)


async def _serve(workspace: Workspace, cron: str, server: Server | None) -> None:
    # The name is the same at each start, and differs between workspaces that share a server.
    name = (
        re.sub(r"\W+", "-", workspace.root.name) + "-" + hashlib.sha256(bytes(workspace.root)).hexdigest()[:6]
    )
    runner = Runner(name=f"dijkring-{name}", query_seconds=_POLL_SECONDS, prefetch_seconds=0, limit=2)
    place = {"workspace": str(workspace.root)}
    scheduled, on_demand = [
        await runner.aadd_flow(
            flow,
            name,
            parameters=parameters,
            schedule=schedule,
            version=__version__,
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        for flow, parameters, schedule in (
            (recompute, place | {"inbox": False}, Cron(cron, timezone=TIMEZONE)),
            (refresh_inbox, place, None),
        )
    ]
    async with get_client() as client:
        await _drop_missed_runs(client, [scheduled, on_demand])
        next_run = next(CronSim(cron, datetime.now(ZoneInfo(TIMEZONE))))
        print(f"Prefect UI: {server.address if server else get_current_settings().ui_url}")
        print(f"Next run: {next_run:%Y-%m-%d %H:%M} {TIMEZONE} ({cron})")
        print(f"Inbox: {workspace.inbox}", flush=True)
        serving = asyncio.create_task(runner.start())
        watching = asyncio.create_task(_watch_inbox(client, workspace, on_demand, server))
        signal.signal(signal.SIGINT, runner.handle_sigterm)
        await asyncio.wait([serving, watching], return_when=asyncio.FIRST_COMPLETED)
        if watching.done():
            serving.cancel()
            watching.result()
        watching.cancel()
        serving.result()


async def _drop_missed_runs(client: PrefectClient, deployments: list[UUID]) -> None:
    """Runs that came due while the service was down would all fire at once, and all give the same."""
    overdue = FlowRunFilter.model_validate(
        {
            "deployment_id": {"any_": deployments},
            "state": {"type": {"any_": ["SCHEDULED"]}},
            "expected_start_time": {"before_": datetime.now(UTC)},
        }
    )
    while runs := await client.read_flow_runs(flow_run_filter=overdue):
        for run in runs:
            await client.delete_flow_run(run.id)


async def _watch_inbox(
    client: PrefectClient, workspace: Workspace, deployment: UUID, server: Server | None
) -> None:
    """One run at a time, and none for an empty inbox. Files that a run left are retried ever less often."""
    tried: set[inbox.Arrival] = set()
    pause, retry_at = _FIRST_RETRY_SECONDS, 0.0
    settle_seconds = load_settings(workspace.settings).service.settle_seconds
    while True:
        await asyncio.sleep(1)
        if server:
            server.check_alive()
        try:
            ready = set(await asyncio.to_thread(inbox.ready, workspace, settle_seconds))
            if not ready or (ready <= tried and time.monotonic() < retry_at):
                continue
            pause = min(2 * pause, _LONGEST_RETRY_SECONDS) if ready <= tried else _FIRST_RETRY_SECONDS
            run = await client.create_flow_run_from_deployment(deployment)
            while not (run.state and run.state.is_final()):
                await asyncio.sleep(1)
                run = await client.read_flow_run(run.id)
            log.info(
                "Inbox, %s: %s",
                ", ".join(sorted(arrival.path.name for arrival in ready)),
                run.state.message or "taken in",
            )
            tried, retry_at = ready, time.monotonic() + pause
        except (httpx.HTTPError, PrefectException, OSError) as error:
            log.warning("The inbox has to wait: %r", error)
            await asyncio.sleep(_FIRST_RETRY_SECONDS)
