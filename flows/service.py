"""Serves the two deployments through outages, and starts the inbox one whenever a file is ready."""

import asyncio
import contextlib
import io
import logging
import os
import signal
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from uuid import UUID

import httpx
import psutil
from prefect.client.orchestration import PrefectClient, get_client
from prefect.exceptions import PrefectException
from prefect.settings import get_current_settings

from dijkring.errors import DijkringError
from dijkring.files import inbox
from dijkring.files.workspace import Workspace
from dijkring.flows import client, deployments, naming
from dijkring.flows.server import LOOPBACK, Server
from dijkring.messages import Joined, Message, Text, worded
from dijkring.settings.model import Service
from dijkring.warehouse.pending import publish_if_free

log = logging.getLogger("dijkring")

_CHECK_SECONDS, _STOP_SECONDS = 3, 40
_DETAIL_SHOWN = 200
_FIRST_RETRY_SECONDS, _LONGEST_RETRY_SECONDS = 15, 900
_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]


def needs_own_server(home: Path, port: int) -> bool:
    """Returns whether no server is configured, or a profile points at this workspace's own one."""
    if not (url := client.configured_url()):
        return True
    is_ours = url.rstrip("/") in (f"http://{host}:{port}/api" for host in (LOOPBACK, "localhost"))
    return (
        is_ours
        and (home / "prefect.db").exists()
        and "PREFECT_API_URL" not in os.environ
        and bool(client.trouble())
    )


def serve(workspace: Workspace, options: Service, own: Server | None, verbose: bool) -> None:
    """Runs until Ctrl-C or SIGTERM."""
    # For the runs' own processes: what a delivery skipped or warned of then shows in the Prefect UI.
    os.environ.setdefault("PREFECT_LOGGING_EXTRA_LOGGERS", "dijkring")
    if own:
        os.environ |= own.environment | {naming.ALONE_ON_SERVER: "1"}
    before, service = set(psutil.Process().children(recursive=True)), _Service(workspace, options, own)
    try:
        # Prefect's runner prints a traceback for each poll that fails.
        with contextlib.redirect_stdout(sys.stdout if verbose else io.StringIO()):
            asyncio.run(service.run())
    finally:
        leftovers = set(psutil.Process().children(recursive=True)) - before
        for process in leftovers:
            with contextlib.suppress(psutil.Error):
                process.kill()
        psutil.wait_procs(leftovers, timeout=10)


def _causes(error: BaseException) -> Iterator[BaseException]:
    """Prefect wraps the server's answer in errors of its own."""
    cause: BaseException | None = error
    while cause is not None:
        yield cause
        cause = cause.__cause__ or cause.__context__


def _server_answer(error: BaseException) -> httpx.Response | None:
    return next(
        (cause.response for cause in _causes(error) if isinstance(cause, httpx.HTTPStatusError)), None
    )


def _is_server_busy(error: BaseException) -> bool:
    """Returns whether the server said that its database is locked, as it can be just after its start."""
    answer = _server_answer(error)
    return answer is not None and answer.status_code == httpx.codes.SERVICE_UNAVAILABLE


def _not_started(error: Exception) -> DijkringError:
    if isinstance(error, DijkringError):
        return error
    if (answer := _server_answer(error)) is not None:
        reason: Text = Message(
            "server.answered", status_code=answer.status_code, reason_phrase=answer.reason_phrase
        )
        if detail := " ".join(answer.text.split())[:_DETAIL_SHOWN]:
            reason = Joined([reason, f"({detail})"], " ")
    else:
        reason = f"{type(error).__name__}: {error}"
    return DijkringError(
        Message("server.deployments_refused", url=client.shown(client.configured_url()), reason=reason)
    )


class _Service:
    def __init__(self, workspace: Workspace, options: Service, own: Server | None) -> None:
        self._workspace, self._options, self._own = workspace, options, own
        self._output, self._has_started, self._is_stopping = sys.stdout, False, False
        self._trouble: Text | None = None

    def _log(self, text: Text, level: int = logging.WARNING) -> None:
        log.log(level, "%s", worded(text, self._workspace.language))

    def _catch_signals(self) -> None:
        for number in _STOP_SIGNALS:
            signal.signal(number, lambda *_: setattr(self, "_is_stopping", True))

    async def run(self) -> None:
        self._catch_signals()
        async with get_client() as api:
            tasks = [asyncio.create_task(work) for work in (self._keep_serving(api), self._keep_checking())]
            while not (self._is_stopping or any(task.done() for task in tasks)):
                await asyncio.sleep(0.2)
            self._is_stopping = True
            # Stopping pauses the schedule, which takes a server that answers.
            await asyncio.wait(tasks[:1], timeout=0 if self._trouble or tasks[1].done() else _STOP_SECONDS)
            finished = [task for task in tasks if task.done()]
            while running := [task for task in tasks if task.cancel()]:
                await asyncio.wait(running, timeout=0.5)
            await asyncio.gather(*tasks, return_exceptions=True)
            for task in finished:
                task.result()

    async def _keep_checking(self) -> None:
        """Says when the server goes and comes back, and publishes a run that had to wait."""
        waited = None
        while True:
            await asyncio.sleep(_CHECK_SECONDS)
            if self._own:
                self._own.check_alive()
            elif (trouble := await asyncio.to_thread(client.trouble)) != self._trouble:
                if not (trouble and self._trouble):
                    self._log(
                        Message("server.waiting", trouble=trouble) if trouble else Message("server.back")
                    )
                self._trouble = trouble
            if (waits := await asyncio.to_thread(publish_if_free, self._workspace)) != waited:
                self._log(waits or Message("server.waiting_run_published"))
                waited = waits

    async def _keep_serving(self, api: PrefectClient) -> None:
        while not self._is_stopping:
            try:
                await self._serve(api)
            except Exception as error:
                if not (self._has_started or _is_server_busy(error)):
                    raise _not_started(error) from error
                if not (self._trouble or self._is_stopping):
                    self._log(Message("server.runner_restarted", cause=type(error).__name__))
            while not self._is_stopping:
                await asyncio.sleep(_CHECK_SECONDS)
                if not self._trouble:
                    break

    async def _serve(self, api: PrefectClient) -> None:
        name, runner, scheduled, on_demand = await deployments.deploy(
            api, self._workspace, self._options, is_alone=bool(self._own)
        )
        # After an outage, one run makes up for those that it cost.
        await deployments.drop_missed_runs(api, scheduled, keep=int(self._has_started))
        await deployments.drop_missed_runs(api, on_demand)
        serving = asyncio.create_task(runner.start())
        watching = asyncio.create_task(self._watch_inbox(api, on_demand))
        try:
            await asyncio.sleep(0)
            self._catch_signals()  # The runner has just taken SIGTERM for itself.
            await self._announce(name)
            while not (serving.done() or watching.done() or (self._is_stopping and runner.started)):
                await asyncio.sleep(0.2)
            if runner.started and not serving.done():
                await runner.astop()
            await serving
            if watching.done():
                watching.result()
        finally:
            while running := [task for task in (serving, watching) if task.cancel()]:
                with contextlib.suppress(asyncio.CancelledError):
                    await asyncio.wait(running, timeout=0.5)
            await asyncio.gather(serving, watching, return_exceptions=True)

    async def _announce(self, name: str) -> None:
        if self._has_started:
            return
        self._has_started = True
        if self._own and not client.server_password():
            self._log(Message("server.no_password"))
        address = self._own.address if self._own else client.shown(get_current_settings().ui_url)
        due = await asyncio.to_thread(deployments.next_run, self._options.cron)
        lines = Message("server.serving", address=address, name=name, inbox=self._workspace.inbox, due=due)
        print(worded(lines, self._workspace.language), file=self._output, flush=True)

    async def _watch_inbox(self, api: PrefectClient, deployment: UUID) -> None:
        """One run at a time, and none for an empty inbox. Files left behind are retried ever less often."""
        tried, in_use = set[inbox.Arrival](), set[str]()
        pause, retry_at = _FIRST_RETRY_SECONDS, 0.0
        while True:
            await asyncio.sleep(1)
            try:
                found = await asyncio.to_thread(inbox.survey, self._workspace, self._options.settle_seconds)
                for name in set(found.in_use) - in_use:
                    self._log(Message("inbox.waits", file=name))
                ready, in_use = set(found.ready), set(found.in_use)
                if self._trouble or not ready or (ready <= tried and time.monotonic() < retry_at):
                    continue
                pause = min(2 * pause, _LONGEST_RETRY_SECONDS) if ready <= tried else _FIRST_RETRY_SECONDS
                run = await api.create_flow_run_from_deployment(deployment)
                while not (run.state and run.state.is_final()):
                    await asyncio.sleep(1)
                    run = await api.read_flow_run(run.id)
                names = ", ".join(sorted(arrival.path.name for arrival in ready))
                outcome = run.state.message or Message("inbox.taken_in")
                self._log(Message("inbox.outcome", names=names, outcome=outcome), logging.INFO)
                tried, retry_at = ready, time.monotonic() + pause
            except (httpx.HTTPError, PrefectException, OSError) as error:
                self._log(Message("inbox.has_to_wait", error=repr(error)))
                await asyncio.sleep(_FIRST_RETRY_SECONDS)
