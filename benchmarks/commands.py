"""a whole default run beside an empty Prefect flow, and `dijkring sql` beside importing DuckDB."""

import itertools
import os
import sys
import tempfile
from pathlib import Path

import dijkring.flows  # noqa: F401  Turns Prefect's telemetry off, for the empty flow too.
from benchmarks.measuring import COMMAND, call, judge, medians

EMPTY_FLOW = """
from prefect import flow, task
nothing = task(lambda: None, name="nothing")
flow(lambda: [nothing() for _ in range(5)], name="empty")()
"""


def main() -> None:
    os.environ.pop("PREFECT_API_URL", None)
    # On a slow machine the first migration of the empty flow outlasts the default.
    os.environ["PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS"] = "120"
    with tempfile.TemporaryDirectory() as folder:
        os.environ["PREFECT_HOME"] = folder
        fresh = (Path(folder, f"workspace{number}") for number in itertools.count())
        run, empty = medians(
            lambda: call(COMMAND, "run", "--workspace", next(fresh)),
            lambda: call(sys.executable, "-c", EMPTY_FLOW),
            rounds=5,
        )
        del os.environ["PREFECT_HOME"]
        print(f"  run {run:.1f} s, empty flow {empty:.1f} s")
        judge("run over empty flow", run / empty, at_most=1.4)
        query = [COMMAND, "sql", "FROM ring_risk", "--workspace", Path(folder, "workspace0")]
        sql, bare = medians(
            lambda: call(*query), lambda: call(sys.executable, "-c", "import duckdb"), rounds=15
        )
        print(f"  sql {sql:.2f} s, import {bare:.2f} s")
        judge("sql over import", sql / bare, at_most=3)
