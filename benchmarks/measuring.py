"""Timing, and how a figure is printed beside its target."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

COMMAND = str(Path(sys.executable).with_name("dijkring"))
ROOT = Path(__file__).parent.parent
# A child's peak counts its parent's, so a small process stands between the benchmark and the command.
_PEAK_MEMORY = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def medians(*works: Callable[[], object], rounds: int) -> list[float]:
    """The median time of each, taken in turn after a warm-up, so that a busy spell hits all alike."""
    times = [[seconds(work) for work in works] for _ in range(rounds + 1)][1:]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def call(*command: object) -> str:
    return subprocess.run(list(map(str, command)), check=True, capture_output=True, encoding="utf-8").stdout


def time_and_memory(*command: object) -> tuple[float, float]:
    """Seconds, and the peak resident megabytes of the largest process (Linux)."""
    start = time.perf_counter()
    kilobytes = int(call(sys.executable, "-c", _PEAK_MEMORY, *command))
    return time.perf_counter() - start, kilobytes / 1024


def judge(what: str, value: float, *, at_most: float | None = None, at_least: float | None = None) -> None:
    met = (at_most is None or value <= at_most) and (at_least is None or value >= at_least)
    target = f"≤ {at_most:g}" if at_least is None else f"≥ {at_least:g}"
    print(f"  {what}: {value:.4g} (target {target}: {'met' if met else 'MISSED'})", flush=True)
