"""The recomputation and the inbox refresh: each stage of a run as a task."""

import logging
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from prefect import flow, task
from prefect.artifacts import create_markdown_artifact, create_table_artifact
from prefect.cache_policies import NO_CACHE
from prefect.states import State

from dijkring.errors import BusyError, InputError
from dijkring.flows.ensemble import compute_chunks
from dijkring.pipeline import admission
from dijkring.pipeline.run import Run, started
from dijkring.report.summary import Summary
from dijkring.workspace import Workspace

log = logging.getLogger("dijkring")
log.setLevel(log.level or logging.INFO)

RETRY_SECONDS = [1.0, 2.0, 4.0]


class RejectedFiles(InputError):
    """Some inbox files were turned away. The run itself was published, with this `outcome`."""

    outcome: Summary


def _is_transient(_task: Any, _run: Any, state: State) -> bool:
    return isinstance(state.data, BusyError)


def _stage(name: str, work: Callable[[], None], retry: bool = False) -> None:
    # Never cached: every stage is there for its effect.
    @task(
        name=name,
        task_run_name=name,
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(RETRY_SECONDS) if retry else 0,
        retry_delay_seconds=RETRY_SECONDS,
        retry_condition_fn=_is_transient,
    )
    def stage() -> None:
        work()

    log.debug("%s", name)
    stage()


def _as_text(text: str) -> str:
    """Users' text, with nothing left in it that Markdown or HTML would act on."""
    return "".join(f"&#{ord(letter)};" if letter in "<>&|[]*_`\\!" else letter for letter in text)


def _publish_artifacts(summary: Summary) -> None:
    create_markdown_artifact(
        "\n\n".join(map(_as_text, summary.verdict)), key="dijkring-verdict", description="National verdict"
    )
    if summary.ranking:
        rows = [{name: _as_text(value) for name, value in row.items()} for row in summary.ranking]
        create_table_artifact(rows, key="dijkring-ranking", description="Rings by tangent C")


def _compute_and_publish(run: Run) -> Summary:
    computation = run.prepare()
    _stage("Ring curves and norms", computation.rings)
    _stage("National curve and dependence", computation.nation)
    _stage("Measures", computation.measures)
    log.debug("Sampling the uncertainty")
    computation.uncertainty(partial(compute_chunks, options=run.settings.compute))
    _stage("Standards and investment plans", computation.standards)
    _stage("Store the results", partial(run.store, computation))
    _stage("Write the report", run.write_report)
    _stage("Publish the warehouse", run.publish_warehouse, retry=True)
    _stage("Publish the report", run.publish_report, retry=True)
    if run.inbox:
        _stage("Clear the inbox", run.inbox.clear)
    _publish_artifacts(run.summary)
    if run.inbox and run.inbox.rejected:
        error = RejectedFiles(
            "\n".join(
                [
                    *run.inbox.rejected,
                    f"See {run.workspace.inbox / 'rejected'}. Any other files were taken in.",
                ]
            )
        )
        error.outcome = run.summary
        raise error
    return run.summary


@flow(name="dijkring-recompute", persist_result=False)
def recompute(
    workspace: str | Path,
    files: Sequence[str | Path] = (),
    *,
    betas: Sequence[float] = (),
    kind: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    bundled: bool = False,
    withdraw: int | None = None,
    inbox: bool = True,
) -> Summary:
    """Take in files, recompute the national risk and publish it."""
    with started(Workspace.at(workspace), betas) as run:
        _stage("Open the warehouse", run.open_warehouse, retry=True)
        if withdraw is not None:
            _stage("Withdraw the delivery", partial(run.withdraw, withdraw))
        options = admission.reading_options(run.settings, kind, sheet, decimal)
        _stage(
            "Read and validate the files",
            partial(run.take_files, [Path(file) for file in files], options, bundled),
        )
        if inbox:
            _stage("Read and validate the inbox", run.take_inbox)
        return _compute_and_publish(run)


@flow(name="dijkring-inbox", persist_result=False)
def refresh_inbox(workspace: str | Path) -> Summary | None:
    """Take in what is in the inbox, and recompute if there was anything. Fails if a file is rejected."""
    with started(Workspace.at(workspace)) as run:
        _stage("Open the warehouse", run.open_warehouse, retry=True)
        _stage("Read and validate the inbox", run.take_inbox)
        return _compute_and_publish(run) if run.inbox and run.inbox.handled else None
