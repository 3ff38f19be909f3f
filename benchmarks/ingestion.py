"""whole default runs on 100,000 and 1,000,000 invented scenarios over 500 rings, as Dutch CSV."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import COMMAND, judge, time_and_memory

RINGS = 500


def write_scenarios(path: Path, count: int) -> None:
    rng = np.random.default_rng(count)
    scenarios = {
        "dijkring": np.arange(count) % RINGS + 1,
        "scenario": [f"bres {number}" for number in range(count)],
        "scenariokans": 10 ** rng.uniform(-5, -2.5, count) * RINGS / count,
        "slachtoffers": np.round(rng.lognormal(3.5, 1.3, count), 2),
        "schade (mln euro)": np.round(rng.lognormal(6, 1, count), 1),
    }
    pd.DataFrame(scenarios).to_csv(path, sep=";", decimal=",", index=False)


def main() -> None:
    measured = []
    for count in (100_000, 1_000_000):
        with tempfile.TemporaryDirectory() as folder:
            write_scenarios(Path(folder, "scenarios.csv"), count)
            measured.append(
                time_and_memory(COMMAND, "run", Path(folder, "scenarios.csv"), "--workspace", folder)
            )
        print(f"  {count:,} rows: {measured[-1][0]:.0f} s, {measured[-1][1]:.0f} MB", flush=True)
    time_ratio, memory_ratio = np.divide(measured[1], measured[0])
    judge("growth in time", time_ratio, at_most=12)
    judge("growth in memory", memory_ratio, at_most=12)
    judge("MB for the larger", measured[1][1], at_most=2000)
