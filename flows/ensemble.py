"""The uncertainty ensemble as Prefect tasks, on threads or on Dask."""

import logging
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.task_runners import ThreadPoolTaskRunner

from dijkring.analysis.ensemble import Chunk
from dijkring.errors import InputError
from dijkring.flows.server import LOOPBACK
from dijkring.risk.rings import Floats
from dijkring.settings import Compute

log = logging.getLogger("dijkring")


@task(name="National curves of a chunk of samples", cache_policy=NO_CACHE, persist_result=False)
def compute_chunk(chunk: Chunk) -> Floats:
    return chunk.compute()


def _task_runner(options: Compute) -> Any:
    if options.dask is None:
        # A chunk is many small NumPy calls, so more threads mostly wait for each other.
        return ThreadPoolTaskRunner(max_workers=options.workers or 1)
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise InputError(
            "settings.toml asks for Dask, which is an extra: install it with pip install '.[dask]'."
        ) from None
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


def compute_chunks(chunks: list[Chunk], options: Compute) -> list[Floats]:
    # A closure, since a flow's parameters would be sent to the server.
    @flow(name="uncertainty-ensemble", task_runner=_task_runner(options), persist_result=False)
    def ensemble() -> list[Floats]:
        results = []
        for done, future in enumerate([compute_chunk.submit(chunk) for chunk in chunks]):
            log.debug("Sampling the uncertainty (%d%%)", 100 * done // len(chunks))
            results.append(future.result())
        return results

    return ensemble()
