"""What surrounds the stages of a run: the workspace's lock, the draft, and the record of a failure."""

import contextlib
import logging
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import duckdb
from filelock import FileLock, Timeout

from dijkring.errors import BusyError, DijkringError, InputError
from dijkring.files.workspace import Workspace
from dijkring.messages import Message, worded
from dijkring.settings.model import Settings, load_settings
from dijkring.warehouse.attempts import Attempt
from dijkring.warehouse.draft import Draft, now
from dijkring.warehouse.store import Store

log = logging.getLogger("dijkring")

# Pauses between tries at a warehouse that another program holds. More of them delay the error.
RETRY_SECONDS = [1.0, 2.0, 4.0]


class RefusedRequest(InputError):
    """The error that the files or the withdrawal asked for are refused. The warehouse stays as it was."""


@dataclass(frozen=True)
class Run:
    run_id: int
    workspace: Workspace
    settings: Settings
    draft: Draft
    attempt: Attempt

    @property
    def store(self) -> Store:
        return self.draft.store


@contextlib.contextmanager
def drafting(workspace: Workspace, betas: Sequence[float] = ()) -> Iterator[Run]:
    """Yields a run that has the workspace to itself. If it fails, it leaves a record and nothing else."""
    try:
        workspace.create()
        with _queued(workspace):
            attempt = Attempt(workspace)
            try:
                settings = load_settings(workspace.settings, betas)
                attempt.save(settings=settings.model_dump_json())
                with contextlib.closing(_patient_draft(workspace)) as draft:
                    attempt.record_failures(draft.store)
                    yield Run(draft.store.next_id("runs", "run_id"), workspace, settings, draft, attempt)
            except RefusedRequest:
                attempt.forget(published=False)
                raise
            except Exception as error:
                if not attempt.published:
                    _record_failure(workspace, attempt, error)
                raise
            attempt.forget(published=False)
    except (OSError, duckdb.Error) as error:
        raise DijkringError(Message("run.failed", root=workspace.root, cause=str(error))) from error


def _patient_draft(workspace: Workspace) -> Draft:
    log.debug(Message("stages.open_warehouse"))
    for pause in RETRY_SECONDS:
        with contextlib.suppress(BusyError):
            return Draft(workspace)
        time.sleep(pause)
    return Draft(workspace)


@contextlib.contextmanager
def _queued(workspace: Workspace) -> Iterator[None]:
    lock = FileLock(workspace.lock)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        log.info("%s", worded(Message("run.queued"), workspace.language))
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _record_failure(workspace: Workspace, attempt: Attempt, error: Exception) -> None:
    # What stopped the run may stop this too. The note then stays, and the next run records it.
    message = worded(error.message, workspace.language) if isinstance(error, DijkringError) else repr(error)
    with contextlib.suppress(OSError):
        attempt.save(finished_at=now(), message=message)
    with (
        contextlib.suppress(OSError, DijkringError, duckdb.Error),
        contextlib.closing(Draft(workspace)) as draft,
    ):
        attempt.record_failures(draft.store, own_too=True)
        draft.publish()
        attempt.forget(published=True)
