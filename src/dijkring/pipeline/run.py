"""One run, from taking the workspace's lock to publication."""

import contextlib
import logging
from collections.abc import Iterator, Sequence
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from dijkring import durable, inbox
from dijkring.analysis.holdings import Holdings
from dijkring.errors import BusyError, DijkringError, InputError
from dijkring.intake.reader import Delivery, Options, name_of, read_bytes, read_delivery
from dijkring.pipeline import admission
from dijkring.pipeline.computation import Computation
from dijkring.report.summary import Summary, summarise
from dijkring.report.writer import write_report
from dijkring.settings import load_settings
from dijkring.warehouse.attempts import Attempt
from dijkring.warehouse.draft import Draft, now
from dijkring.workspace import Workspace

log = logging.getLogger("dijkring")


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
        self._to_file_away: list[tuple[inbox.Arrival, str | None]] = []
        self._warnings: list[str] = []
        attempt.save(settings=self.settings.model_dump_json())

    def open_warehouse(self) -> None:
        self._draft = self._stack.enter_context(Draft(self.workspace))
        self._ledger = self._draft.ledger
        self._attempt.record_failures(self._ledger)
        self.run_id = self._ledger.next_id("runs", "run_id")
        self._holdings = Holdings.of(self._ledger.in_force())

    def take_files(self, paths: Sequence[Path], options: Options, bundled: bool) -> None:
        never_filled = not self._ledger.one(
            "SELECT count(*) FROM store.deliveries WHERE status <> 'rejected'"
        )
        with _refusing():
            deliveries = admission.read_files(paths, options)
            if bundled or (never_filled and not paths and not inbox.waiting(self.workspace)):
                self._admit(admission.read_bundled(), "bundled")
            self._admit(deliveries, "command")

    def withdraw(self, delivery_id: int) -> None:
        status = self._ledger.one("SELECT status FROM deliveries WHERE delivery_id = ?", delivery_id)
        if status not in ("accepted", "unchanged"):
            state = f"is already {status}" if status else "does not exist"
            raise RefusedRequest(f"Delivery {delivery_id} {state}; `dijkring history` lists the deliveries.")
        twin = """SELECT list(delivery_id) FROM deliveries WHERE status IN ('accepted', 'unchanged')
                  AND file_hash = (SELECT file_hash FROM deliveries WHERE delivery_id = ?)"""
        self._ledger.add_row("withdrawals", delivery_id=delivery_id, run_id=self.run_id)
        self._holdings = Holdings.of(self._ledger.in_force())
        if gaps := list(self._holdings.gaps()):
            needing = "\n".join(
                f"  delivery {gap.delivery_id}, row {gap.row}: {gap.cause}" for gap in gaps[:20]
            )
            raise RefusedRequest(
                f"Other deliveries rest on delivery {delivery_id}; withdraw those first. "
                f"Without it:\n{needing}"
            )
        log.info("Delivery %d is withdrawn.", delivery_id)
        if twins := self._ledger.one(twin, delivery_id):
            self._warn(f"the same file is still in force as delivery {', '.join(map(str, twins))}")

    def take_inbox(self) -> None:
        for arrival in inbox.ready(self.workspace, self.settings.service.settle_seconds):
            query = "SELECT status, notes FROM store.deliveries WHERE inbox_token = ?"
            if taken := self._ledger.connection.execute(query, [arrival.token]).fetchall():
                status, notes = taken[0]
                problems = notes if status == "rejected" else None
            else:
                problems = self._take_arrival(arrival)
            self._to_file_away.append((arrival, problems))

    @property
    def has_arrivals(self) -> bool:
        return bool(self._to_file_away)

    @property
    def rejected(self) -> list[str]:
        """The problems of each inbox file that was turned away."""
        return [problems for _, problems in self._to_file_away if problems]

    def _take_arrival(self, arrival: inbox.Arrival) -> str | None:
        """Take one file in, or record it as rejected and return its problems."""
        name, content = name_of(arrival.path), None
        try:
            content = read_bytes(arrival.path)
            if arrival.is_unchanged:
                delivery = read_delivery(name, content, admission.reading_options(self.settings))
                self._admit([delivery], "inbox", arrival.token)
        except InputError as error:
            problems = str(error)
        except (ValueError, TypeError, LookupError, ArithmeticError) as error:
            problems = f"{name}: could not be read ({error!r})"  # No one file may hold up the others.
        else:
            return None
        if not arrival.is_unchanged:
            return None
        record = {"file_name": name, "status": "rejected", "notes": problems, "inbox_token": arrival.token}
        self._record(self._ledger.next_id("deliveries", "delivery_id"), content, None, "inbox", record)
        return problems

    def _admit(self, deliveries: list[Delivery], origin: str, token: str | None = None) -> None:
        first_id = self._ledger.next_id("deliveries", "delivery_id")
        self._holdings, admitted = admission.admit(self._holdings, deliveries, first_id)
        for delivery_id, delivery, status, notes in admitted:
            record = {
                "file_name": delivery.file_name,
                "kind": delivery.kind,
                "status": status,
                "inbox_token": token,
            }
            self._record(
                delivery_id, delivery.content, delivery, origin, record | {"notes": "\n".join(notes) or None}
            )
            verb = "changes nothing" if status == "unchanged" else status
            log.info(
                "Delivery %d, %s: %d rows of %s, %s.",
                delivery_id,
                delivery.file_name,
                len(delivery.table),
                delivery.kind,
                verb,
            )
            for note in notes:
                if note.startswith("warning: "):
                    self._warn(f"{delivery.file_name}, {note.removeprefix('warning: ')}")
                else:
                    log.info("  %s", note)

    def _record(
        self, delivery_id: int, content: bytes | None, delivery: Delivery | None, origin: str, record: dict
    ) -> None:
        table = delivery.table if delivery else None
        self._ledger.add_delivery(
            content,
            table,
            delivery_id=delivery_id,
            received_at=now(),
            origin=origin,
            run_id=self.run_id,
            **record,
        )

    def _warn(self, text: str) -> None:
        self._warnings.append(text)
        log.warning("  warning: %s", text)

    def prepare(self) -> Computation:
        return Computation(self._holdings, self.settings)

    def store(self, computation: Computation) -> None:
        self._ledger.add_row(
            "runs",
            run_id=self.run_id,
            status="succeeded",
            finished_at=now(),
            message="\n".join(self._warnings) or None,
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

    def clear_inbox(self) -> None:
        for arrival, problems in self._to_file_away:
            inbox.file_away(arrival, problems)


@contextlib.contextmanager
def started(workspace: Workspace, betas: Sequence[float] = ()) -> Iterator[Run]:
    """A run that has the workspace to itself. If it fails, it leaves a record and nothing else."""
    try:
        workspace.create()
        with _queued(workspace):
            attempt = Attempt(workspace)
            try:
                with contextlib.ExitStack() as stack:
                    yield Run(workspace, betas, attempt, stack)
            except RefusedRequest:
                attempt.forget(published=False)
                raise
            except Exception as error:
                _record_failure(workspace, attempt, error)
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
    if attempt.published:
        return
    # What stopped the run may stop this too. The note then stays, and the next run records it.
    with contextlib.suppress(OSError):
        attempt.save(
            finished_at=now(), message=str(error) if isinstance(error, DijkringError) else repr(error)
        )
    with contextlib.suppress(OSError, DijkringError, duckdb.Error), Draft(workspace) as draft:
        attempt.record_failures(draft.ledger, own_too=True)
        draft.publish()
        attempt.forget(published=True)
