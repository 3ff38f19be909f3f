"""tables of measures of ten times the usual size, and at the limit, under a cap of 4 GB."""

import shutil
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import COMMAND, call, judge, medians, peak_bytes, seconds, time_and_memory
from benchmarks.programme import best_ratio_first, in_force_of
from dijkring import data
from dijkring.registers import trajectory_register
from dijkring.results.programmes.programme_tables import programme_tables
from dijkring.schemas.kinds.measures import MOST_ROWS

_CAP_BYTES = 4 << 30
_ROUNDS = 3
_MOST_GAP = {"50 on each ring": 5, "20 on each trajectory": 2, "the limit": 5}
_COUNTRY = [data.FOLDER / f"example-{kind}-invented.csv" for kind in ("breaches", "trajectories")]


def invented_rings() -> pd.DataFrame:
    draw = np.random.default_rng(1)
    return pd.DataFrame(
        {
            "ring_id": np.arange(1001, 1101),
            "flood_probability": 10 ** draw.uniform(-4.3, -3, 100),
            "mean_fatalities": 10 ** draw.uniform(1.5, 3.2, 100),
        }
    )


def invented_measures(places: list, each: int, packages: int = 0) -> pd.DataFrame:
    """Returns `each` measures for each place. One package in ten is nationwide; the others have six."""
    draw = np.random.default_rng(each)

    def factors() -> tuple[float, float]:
        return (draw.uniform(0.1, 0.9), 1) if draw.random() < 0.5 else (1, draw.uniform(0.5, 0.95))

    rows = [
        (f"m{n} {place}", place, *factors(), draw.uniform(20, 600)) for place in places for n in range(each)
    ]
    for package in range(packages):
        if package % 10 == 9:
            rows.append((f"nationwide {package}", None, 1, draw.uniform(0.8, 0.97), draw.uniform(300, 900)))
        else:
            members = draw.choice(len(places), 6, replace=False)
            rows += [(f"package {package}", places[n], *factors(), draw.uniform(10, 120)) for n in members]
    columns = ["measure", "ring_id", "probability_factor", "fatalities_factor", "cost_meur"]
    return (
        pd.DataFrame(rows, columns=columns, dtype=object).astype(dict.fromkeys(columns[2:], float)).round(4)
    )


def growth(rings: pd.DataFrame, *tables: pd.DataFrame) -> None:
    """Prints how the time and the memory of the stage that chooses grow."""
    stages = [partial(programme_tables, *in_force_of(rings, table)) for table in tables]
    usual, tenfold = medians(*stages, rounds=1)
    judge(f"time for ten times the usual table, over that ({usual:.1f} s)", tenfold / usual, at_most=12)
    usual, tenfold = (peak_bytes(stage) / 1e6 for stage in stages)
    judge(f"memory, likewise ({usual:.0f} MB)", tenfold / usual, at_most=12)


def main() -> None:
    rings = invented_rings()
    ring_ids, register = rings["ring_id"].tolist(), trajectory_register.register()
    trajectories = list(register.index[register["counts"]])
    tables = {
        "rings": rings,
        "usual": invented_measures(ring_ids, 5, 10),
        "50 on each ring": invented_measures(ring_ids, 50, 100),
        "20 on each trajectory": invented_measures(trajectories, 20),
        "the limit": invented_measures(ring_ids, (MOST_ROWS - 600) // 100, 100),
        "past the limit": invented_measures(ring_ids, 1000),
    }
    growth(rings, tables["usual"], tables["50 on each ring"])
    with tempfile.TemporaryDirectory() as folder:
        files = {name: Path(folder, f"{name}.csv") for name in tables}
        for name, table in tables.items():
            table.to_csv(files[name], index=False)

        cases = {
            "default": [],
            "50 on each ring": [files["rings"], files["50 on each ring"]],
            "20 on each trajectory": [*_COUNTRY, files["20 on each trajectory"]],
            "the limit": [files["rings"], files["the limit"]],
        }
        measured: dict[str, list[tuple[float, float]]] = {name: [] for name in cases}
        compared = ["50 on each ring", "20 on each trajectory"]
        call(COMMAND, "run", "--workspace", Path(folder, "warm-up"))
        # In turn, so that a busy spell hits all alike.
        for name in [*["default", *compared] * _ROUNDS, "the limit"]:
            workspace = Path(folder, name)
            shutil.rmtree(workspace, ignore_errors=True)
            command = [COMMAND, "run", *cases[name], "--workspace", workspace]
            measured[name].append(time_and_memory(*command, cap_bytes=_CAP_BYTES))

        default, _ = np.median(measured["default"], axis=0)
        for name in [*compared, "the limit"]:
            time, megabytes = np.median(measured[name], axis=0)
            print(f"  {name}, {len(tables[name]):,} rows: {time:.0f} s, {megabytes:.0f} MB")
            query = "SELECT beta, cost_meur, 100 * gap FROM programmes"
            answers = call(COMMAND, "sql", query, "--format", "csv", "--workspace", Path(folder, name))
            for line in answers.splitlines()[1:]:
                beta, cost, gap = map(float, line.split(","))
                judge(f"gap in percent at β = {beta:g}, for {cost:.0f} M€", gap, at_most=_MOST_GAP[name])
            if name in compared:
                judge(f"over a default run ({default:.0f} s)", time / default, at_most=5)
        greedy = best_ratio_first(rings, tables["50 on each ring"].assign(alternative=None), 100)
        print(f"  best ratio first, 50 on each ring, β = 1: {greedy:.0f} M€")

        refusing = seconds(
            lambda: call(COMMAND, "run", files["past the limit"], "--workspace", folder, status=2)
        )
        print(f"  {len(tables['past the limit']):,} rows are refused in {refusing:.1f} s")
