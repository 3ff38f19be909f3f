"""Where the uncertainty ensemble and the variants are computed: here, on threads or on Dask."""

import logging
from collections.abc import Callable
from typing import Any

from prefect import Task, task
from prefect.cache_policies import NO_CACHE
from prefect.task_runners import ThreadPoolTaskRunner

from dijkring.errors import InputError
from dijkring.flows.server import LOOPBACK
from dijkring.messages import Message
from dijkring.results import progress
from dijkring.results.nation.ensemble import Chunk
from dijkring.risk.rings import Floats
from dijkring.settings.model import Compute

log = logging.getLogger("dijkring")


@task(name="National curves of a chunk of samples", cache_policy=NO_CACHE, persist_result=False)
def compute_chunk(chunk: Chunk) -> Floats:
    return chunk.compute()


def _task_runner(options: Compute) -> Any:
    if options.dask is None:
        return ThreadPoolTaskRunner(max_workers=options.workers)
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise InputError(Message("run.needs_dask")) from None
    if options.dask != "local":
        return DaskTaskRunner(address=options.dask)
    cluster = {
        "n_workers": options.workers,
        "threads_per_worker": 1,
        "host": LOOPBACK,
        "dashboard_address": f"{LOOPBACK}:0",
        "worker_dashboard_address": f"{LOOPBACK}:0",
    }
    return DaskTaskRunner(cluster_kwargs=cluster)


def mapped(work: Task, name: str, arguments: list[Any], options: Compute) -> list[Any]:
    """Returns the task's result for each value of its parameter `name`. By default they go in turn."""
    if options.dask is None and options.workers is None:
        options = options.model_copy(update={"workers": 1})
    with _task_runner(options) as runner:
        return [future.result() for future in runner.map(work, {name: arguments})]


def compute_chunks(chunks: list[Chunk], options: Compute) -> list[Floats]:
    """Returns each chunk's curves. By default they go in turn, as threads mostly wait for each other."""
    if options.dask is None and options.workers in (None, 1):
        return _with_progress([chunk.compute for chunk in chunks])
    with _task_runner(options) as runner:
        return _with_progress([runner.submit(compute_chunk, {"chunk": chunk}).result for chunk in chunks])


def _with_progress(pending: list[Callable[[], Floats]]) -> list[Floats]:
    results = []
    for done, result in enumerate(pending):
        percent = 100 * done // len(pending)
        log.debug(Message("stages.uncertainty_at", percent=percent))
        progress.now_at(Message("run.at_percent", percent=percent))
        results.append(result())
    return results
