"""what the outlook adds to a run of the invented country, and the time and gap of the order of work."""

import itertools
import math
import re
import tempfile
import time
from functools import partial
from pathlib import Path

from benchmarks.invent_country import invent_projects
from benchmarks.measuring import COMMAND, call, judge, medians
from dijkring import data

COUNTRY = [data.FOLDER / f"example-{kind}-invented.csv" for kind in ("breaches", "trajectories")]
SETTINGS = "[outlook]\nbase_year = 2025\nprobability_growth = 0.01\nfatalities_growth = 0.002\n"
# For 200 projects. Over 25 years that buys about half of them.
BUDGET_MEUR = 200


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, numbers = Path(name), itertools.count()

        def run(settings: str, *files: Path) -> Path:
            (workspace := folder / str(next(numbers))).mkdir()
            (workspace / "settings.toml").write_text(settings)
            call(COMMAND, "run", *files, "--workspace", workspace)
            return workspace

        def projects(count: int, dated: bool) -> Path:
            path = folder / f"{count}-{dated}.csv"
            invent_projects(count, dated).to_csv(path, index=False)
            return path

        files = *COUNTRY, projects(200, dated=True)
        default, off, on = medians(
            partial(run, ""), partial(run, "", *files), partial(run, SETTINGS, *files), rounds=5
        )
        print(f"  default run {default:.1f} s; 200 projects {off:.1f} s, with the outlook {on:.1f} s")
        judge("added by the outlook", on / off - 1, at_most=0.2)

        for count in (200, 2000):
            workspace = run(SETTINGS, *COUNTRY, projects(count, dated=False))
            budget = BUDGET_MEUR * count // 200
            command = [COMMAND, "programme", "--budget-per-year", str(budget), "--workspace", str(workspace)]
            took, text = timed(command)
            print(f"  {count} undated projects, {took:.1f} s: {text.partition(' At β')[0][:400]}")
            if count == 200:
                judge("their order, over a default run", took / default, at_most=2)
                gap = re.search(r"The gap is ([\d.]+)", text)
                judge("its gap in percent", float(gap[1]) if gap else math.inf, at_most=1)


def timed(command: list[str]) -> tuple[float, str]:
    """Returns the seconds that a command takes, and its answer on one line."""
    start = time.perf_counter()
    answer = call(*command)
    return time.perf_counter() - start, " ".join(answer.split())
