"""Runs in the environment of `aggregate`: finds its fastest grid within 1% down to 1e-12, and times it."""

import json
import statistics
import sys
import time
import warnings

import numpy as np
from aggregate import build

warnings.simplefilter("ignore")
case = json.loads(sys.argv[1])
n, truth = np.array(case["n"]), np.array(case["exceedance"])
program = "port nation " + " ".join(
    f"agg R{index} {probability!r} claims sev {mean!r} * expon bernoulli"
    for index, (probability, mean) in enumerate(case["rings"])
)


def attempt(log2: int, step: float) -> dict[str, float]:
    start = time.perf_counter()
    portfolio = build(program, update=False)
    built = time.perf_counter()
    # Without the allocation columns, which a curve does not need.
    portfolio.update(log2=log2, bs=step, padding=0, add_exa=False)
    masses = portfolio.density_df["p_total"].to_numpy()
    end = time.perf_counter()
    tails = np.cumsum(masses[::-1])[::-1]
    edges = np.maximum(step * (np.arange(len(masses)) - 0.5), 0)
    found = np.exp(np.interp(n, edges, np.log(np.maximum(tails, 1e-300))))
    error = float(np.abs(found / truth - 1).max())
    return {"log2": log2, "bs": step, "error": error, "seconds": end - start, "update_seconds": end - built}


for log2 in range(7, 17):
    tried = (attempt(log2, 2.0 ** (reach - log2)) for reach in (15, 16, 17))
    if best := next((result for result in tried if result["error"] <= 0.01), None):
        again = [attempt(log2, best["bs"]) for _ in range(5)]
        print(json.dumps({key: statistics.median(result[key] for result in again) for key in best}))
        break
else:
    sys.exit("no grid is within 1%")
