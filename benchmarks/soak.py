"""100 runs killed with SIGKILL at random moments, each with a new file in the inbox."""

import random
import subprocess
import tempfile
import time
from collections import Counter
from pathlib import Path

import duckdb

from benchmarks.measuring import COMMAND, call, judge, seconds
from dijkring.flows.server import own_server

KILLS = 100
SETTINGS = (
    "correlations = [0]\n[uncertainty]\nsamples = 64\ncurve_samples = 16\n[service]\nsettle_seconds = 0\n"
)


def check_whole(root: Path, dropped: int) -> list[str]:
    """Fails unless the warehouse and the report are each whole, and every file is in one place."""
    with duckdb.connect(str(root / "warehouse.duckdb"), read_only=True) as connection:
        taken = [name for (name,) in connection.execute("SELECT file_name FROM deliveries").fetchall()]
        assert connection.execute("SELECT count(*) FROM ring_risk").fetchall() == [(len(taken),)]
    assert len(set(taken)) == len(taken), "a file was taken twice"
    assert sorted(int(path.stem) for path in root.glob("inbox/**/*.csv")) == list(range(1, dropped + 1))
    assert {path.name for path in root.glob("inbox/accepted/*")} <= set(taken)
    page = (root / "report" / "index.html").read_text(encoding="utf-8")
    in_table = len((root / "report" / "tables" / "ring_risk.csv").read_bytes().splitlines()) - 1
    assert page.endswith("</html>") and page.count("data-has-curve hidden") == in_table
    return taken


def main() -> None:
    rng, stages, dropped = random.Random(1), Counter[str](), 0
    with tempfile.TemporaryDirectory() as folder, own_server() as server:
        if server:
            server.wait_until_ready()
        root, command = Path(folder), [COMMAND, "run", "--workspace", folder]
        (root / "inbox").mkdir()
        (root / "settings.toml").write_text(SETTINGS)

        def drop() -> None:
            nonlocal dropped
            dropped += 1
            row = f"ring_id,flood_probability,mean_fatalities\n{dropped},1e-4,{100 + dropped}\n"
            (root / "inbox" / f"{dropped}.csv").write_text(row)

        drop()
        duration = seconds(lambda: call(*command))
        while stages.total() < KILLS:
            drop()
            with subprocess.Popen(
                command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, encoding="utf-8"
            ) as run:
                assert run.stderr
                # Publication lasts a fraction of a second, so every other kill is aimed at it.
                aimed = dropped % 2 == 0
                awaited = "Publish" if aimed else "Open the warehouse"
                said = next(line for line in run.stderr if line.startswith(awaited))
                time.sleep(rng.uniform(0, 0.2 if aimed else 0.7 * duration))
                run.kill()
                lines = [line for line in (said + run.stderr.read()).splitlines() if line.endswith("…")]
            if run.returncode:
                stages[lines[-1].rstrip("…")] += 1
            check_whole(root, dropped)
        call(*command)
        taken = check_whole(root, dropped)
        print("  killed during: " + ", ".join(f"{stage} {count}" for stage, count in stages.most_common()))
        judge(
            f"files of {dropped} not taken and moved",
            dropped - min(len(taken), len(list(root.glob("inbox/accepted/*")))),
            at_most=0,
        )
