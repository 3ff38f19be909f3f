"""The end of a run: its record, and the swap that makes it visible."""

import logging
from collections.abc import Sequence
from pathlib import Path

from dijkring.errors import InputError
from dijkring.messages import Joined, Message, worded
from dijkring.pipeline.comparing import store_why_figures_moved
from dijkring.pipeline.inbox_claims import Handled
from dijkring.pipeline.run import Run
from dijkring.report.summary import Summary
from dijkring.results.collecting import Results
from dijkring.warehouse.draft import now
from dijkring.warehouse.pending import Pending

log = logging.getLogger("dijkring")


class RejectedFiles(InputError):
    """The error that some inbox files were turned away. The run itself was published, with this `outcome`."""

    outcome: Summary


def record_success(run: Run, results: Results, warnings: Sequence[str]) -> None:
    run.store.add_row(
        "runs",
        run_id=run.run_id,
        status="succeeded",
        finished_at=now(),
        message="\n".join(warnings) or None,
        result_id=run.store.add_results(results),
        **run.store.identity(),
        **run.attempt.fields,
    )
    store_why_figures_moved(run.store)


def swap_in_warehouse(run: Run) -> None:
    """Publishes the run's warehouse. A second call does nothing, so that publication can be tried again."""
    if not run.attempt.published:
        run.draft.publish()
        run.attempt.forget(published=True)


def swap_in_report(run: Run, folder: Path) -> None:
    pending = Pending(run.workspace)
    pending.publish_report(folder)
    if obstacle := pending.obstacle():
        log.warning("%s", worded(obstacle, run.settings.language))


def fail_if_any_rejected(run: Run, handled: Sequence[Handled], outcome: Summary) -> None:
    if rejected := [problems for _, problems in handled if problems]:
        pointer = Message("inbox.see_rejected", folder=run.workspace.inbox / "rejected")
        error = RejectedFiles(Joined([*rejected, pointer], "\n"))
        error.outcome = outcome
        raise error
