"""One run, from taking the workspace's lock to publication."""

import contextlib
import logging
from collections.abc import Iterator, Sequence
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout
from pandera.errors import SchemaError

from dijkring import durable, inbox
from dijkring.errors import BusyError, DijkringError, InputError
from dijkring.intake.reader import Options
from dijkring.pipeline import admission
from dijkring.pipeline.computation import Computation
from dijkring.pipeline.inbox_batch import InboxBatch
from dijkring.pipeline.reception import Reception
from dijkring.report.summary import Summary, summarise
from dijkring.report.writer import write_report
from dijkring.settings import load_settings
from dijkring.warehouse.attempts import Attempt
from dijkring.warehouse.draft import Draft, now
from dijkring.workspace import Workspace

log = logging.getLogger("dijkring")

# What a computation raises on figures that it cannot handle, unlike a full disk or a lost server.
_DATA_ERRORS = (ValueError, TypeError, LookupError, ArithmeticError, MemoryError, SchemaError)


class RefusedRequest(InputError):
    """The files or the withdrawal that were asked for are refused, and the warehouse stays as it was."""


@contextlib.contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise RefusedRequest(str(error)) from None


class Run:
    """Call the stages in the order in which they stand here, inside `started`."""

    run_id: int
    summary: Summary

    def __init__(
        self, workspace: Workspace, betas: Sequence[float], attempt: Attempt, stack: contextlib.ExitStack
    ) -> None:
        self.workspace, self._attempt, self._stack = workspace, attempt, stack
        self.settings = load_settings(workspace.settings, betas)
        self.inbox: InboxBatch | None = None
        attempt.save(settings=self.settings.model_dump_json())

    def open_warehouse(self) -> None:
        self._draft = self._stack.enter_context(Draft(self.workspace))
        self._ledger = self._draft.ledger
        self._attempt.record_failures(self._ledger)
        self.run_id = self._ledger.next_id("runs", "run_id")
        self._reception = Reception(self._ledger, self.settings, self.run_id)

    def withdraw(self, delivery_id: int) -> None:
        with _refusing():
            self._reception.withdraw(delivery_id)

    def take_files(self, paths: Sequence[Path], options: Options, bundled: bool) -> None:
        with _refusing():
            deliveries = admission.read_files(paths, options)
            if bundled or (self._reception.never_filled and not paths and not inbox.waiting(self.workspace)):
                self._reception.admit(admission.read_bundled(), "bundled")
            self._reception.admit(deliveries, "command")

    def take_inbox(self) -> None:
        self.inbox = InboxBatch(self.workspace, self._reception)
        self.inbox.take()

    def prepare(self) -> Computation:
        return Computation(self._reception.holdings, self.settings)

    def store(self, computation: Computation) -> None:
        self._ledger.add_row(
            "runs",
            run_id=self.run_id,
            status="succeeded",
            finished_at=now(),
            message="\n".join(self._reception.warnings) or None,
            result_id=self._ledger.add_results(computation.results),
            **self._ledger.identity(),
            **self._attempt.fields,
        )
        self.summary = summarise(self._ledger.connection)

    def write_report(self) -> None:
        write_report(self._ledger.connection, self.workspace.staging / "report")

    def publish_warehouse(self) -> None:
        self._draft.publish()
        self._attempt.forget(published=True)

    def publish_report(self) -> None:
        try:
            durable.replace_folder(self.workspace.staging / "report", self.workspace.report)
        except PermissionError:
            raise BusyError(
                f"The warehouse is up to date, but {self.workspace.report} cannot be replaced. "
                "Close any of its files that are open, and run again."
            ) from None


@contextlib.contextmanager
def started(workspace: Workspace, betas: Sequence[float] = ()) -> Iterator[Run]:
    """A run that has the workspace to itself. If it fails, it leaves a record and nothing else."""
    try:
        workspace.create()
        with _queued(workspace):
            attempt, run = Attempt(workspace), None
            try:
                with contextlib.ExitStack() as stack:
                    run = Run(workspace, betas, attempt, stack)
                    yield run
            except RefusedRequest:
                attempt.forget(published=False)
                raise
            except Exception as error:
                if not attempt.published:
                    _record_failure(workspace, attempt, error)
                    if run and run.inbox and isinstance(error, _DATA_ERRORS):
                        run.inbox.suspect(error)
                raise
            attempt.forget(published=False)
    except (OSError, duckdb.Error) as error:
        raise DijkringError(
            f"The run in {workspace.root} failed: {error}. The warehouse and the report are whole."
        ) from error


@contextlib.contextmanager
def _queued(workspace: Workspace) -> Iterator[None]:
    lock = FileLock(workspace.private / "lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        log.info("Another run is under way in this workspace; waiting for it.")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _record_failure(workspace: Workspace, attempt: Attempt, error: Exception) -> None:
    # What stopped the run may stop this too. The note then stays, and the next run records it.
    with contextlib.suppress(OSError):
        attempt.save(
            finished_at=now(), message=str(error) if isinstance(error, DijkringError) else repr(error)
        )
    with contextlib.suppress(OSError, DijkringError, duckdb.Error), Draft(workspace) as draft:
        attempt.record_failures(draft.ledger, own_too=True)
        draft.publish()
        attempt.forget(published=True)
