"""what 365 runs on unchanged inputs do to the warehouse's size and to a run's time."""

import os
import shutil
import tempfile
from pathlib import Path
from unittest import mock

from benchmarks.measuring import COMMAND, call, judge, medians
from dijkring.files.workspace import Workspace
from dijkring.flows.server import own_server
from dijkring.pipeline import publishing
from dijkring.pipeline.run import drafting
from dijkring.schemas import RESULTS
from dijkring.schemas.table import typed


def age(workspace: Workspace, days: int) -> None:
    """Ages a workspace. Each day opens, stores and publishes as a run does, with the results of the first."""
    with drafting(workspace) as run:
        query = "SELECT * EXCLUDE result_id FROM store.{} WHERE result_id = 1"
        results = {
            name: typed(table, run.store.connection.execute(query.format(name)).df())
            for name, table in RESULTS.items()
        }
    for _ in range(days):
        with drafting(workspace) as run:
            publishing.record_success(run, results, [])
            publishing.swap_in_warehouse(run)


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        own_server() as server,
        mock.patch.dict(os.environ, server.environment),
    ):
        server.wait_until_ready()
        young, old = Workspace.at(Path(folder, "young")), Workspace.at(Path(folder, "old"))
        call(COMMAND, "run", "--workspace", young.root)
        shutil.copytree(young.root, old.root)
        age(old, 364)
        sizes = [workspace.warehouse.stat().st_size / 2**20 for workspace in (young, old)]
        counts = call(
            COMMAND,
            "sql",
            "SELECT count(*), max(result_id) FROM runs",
            "--format",
            "csv",
            "--workspace",
            old.root,
        )
        print(
            f"  {sizes[0]:.1f} MB after one run, {sizes[1]:.1f} MB after a year "
            f"(runs, results: {counts.split()[-1]})"
        )
        # On a running server, so that its start does not dilute the ratio.
        first, last = medians(
            lambda: call(COMMAND, "run", "--workspace", young.root),
            lambda: call(COMMAND, "run", "--workspace", old.root),
            rounds=3,
        )
        print(f"  a run takes {first:.1f} s at first, {last:.1f} s after a year")
        judge("time after a year over time at first", last / first, at_most=1.5)
