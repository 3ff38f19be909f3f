"""what 365 runs on unchanged inputs do to the warehouse's size and to a run's time."""

import shutil
import tempfile
from pathlib import Path

from benchmarks.measuring import COMMAND, call, judge, medians
from dijkring.flows.server import own_server
from dijkring.pipeline.run import started
from dijkring.workspace import Workspace


def age(workspace: Workspace, days: int) -> None:
    """Each day opens, stores and publishes as a run does, with results that are computed once."""
    with started(workspace) as run:
        run.open_warehouse()
        computation = run.prepare()
        for stage in (computation.rings, computation.nation, computation.measures, computation.standards):
            stage()
        computation.uncertainty(lambda chunks: [chunk.compute() for chunk in chunks])
    for _ in range(days):
        with started(workspace) as run:
            run.open_warehouse()
            run.store(computation)
            run.publish_warehouse()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, own_server() as server:
        if server:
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
