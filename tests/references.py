"""Published figures, and slow but plain calculations that share no code with the product."""

import csv
from itertools import pairwise
from pathlib import Path

import mpmath
import numpy as np
import pytest
from scipy import signal, stats

TESTS = Path(__file__).parent
ROOT = TESTS.parent
SAMPLES = TESTS / "samples"

# The 19 rings of Jonkman (2008), by 60-digit partial fractions: σ, E + 3σ, C, then P(N ≥ n).
NATIONAL_TOLLS = [100, 1000, 5000, 20000]
NATIONAL = {
    0: (49.55194, 150.6856, 426.6859, [3.83651613e-3, 4.07268789e-4, 1.02782064e-5, 3.68338171e-10]),
    0.5: (53.89397, 163.7117, 550.9180, [3.34070549e-3, 4.81169739e-4, 1.36380575e-5, 6.26712124e-10]),
    0.9: (86.99026, 263.0006, 2024.1264, [1.48525086e-3, 5.54455182e-4, 8.08991794e-5, 2.48373215e-8]),
    1: (109.69729, 331.1217, 3969.0149, [6.11028812e-4, 4.70783506e-4, 1.49108860e-4, 7.17508334e-8]),
}


def rows_of(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def expected(name):
    return rows_of(TESTS / "expected" / name)


def inventory_2008():
    """Ring id to (probability, mean fatalities)."""
    return {
        row["ring_id"]: (
            float(row["flood_probability"]),
            float(row["inhabitants"]) * float(row["f_exp"]) * (1 - float(row["f_e"])) * float(row["f_d"]),
        )
        for row in rows_of(ROOT / "data" / "inventory-2008.csv")
    }


def partial_fractions(rings):
    """The curve of a sum of (probability, mean) rings with distinct means, as (weight, mean) terms."""
    with mpmath.workdps(400):
        exact = [(mpmath.mpf(p), mpmath.mpf(m)) for p, m in rings]
        return [
            (p * mpmath.fprod(1 - q + q * m / (m - u) for j, (q, u) in enumerate(exact) if j != i), m)
            for i, (p, m) in enumerate(exact)
        ]


def exponential_sum(rings, tolls):
    terms = partial_fractions(rings)
    with mpmath.workdps(400):
        return np.array(
            [float(mpmath.fsum(w * mpmath.exp(-mpmath.mpf(n) / m) for w, m in terms)) for n in tolls]
        )


def enumerated_sum(scenario_rings, exponential_rings, tolls):
    """Every combination of (probabilities, tolls) scenarios, each with the exponentials' exact curve.

    Scenario tolls have at most three decimals, and are added as whole thousandths.
    """
    at, mass = np.zeros(1, dtype=np.int64), np.ones(1)
    for probabilities, fatalities in scenario_rings:
        steps = np.rint(np.append(0, fatalities) * 1000).astype(np.int64)
        at, same = np.unique(np.add.outer(at, steps).ravel(), return_inverse=True)
        mass = np.bincount(
            same, np.outer(mass, np.append(max(1 - np.sum(probabilities), 0), probabilities)).ravel()
        )
    terms = [(float(w), float(m)) for w, m in partial_fractions(exponential_rings)]
    result = []
    for n in tolls:
        short = at < n * 1000 - 1e-6
        gap = n - at[short] / 1000
        result.append(mass[~short].sum() + sum(w * (mass[short] @ np.exp(-gap / m)) for w, m in terms))
    return np.array(result)


def convolved_sum(scenario_rings, exponential_rings, correlation, unit, end):
    """P(N ≥ k·unit) for each k, by shift and add at every node of a fine quadrature.

    Scenario tolls are multiples of `unit`. An exponential ring is integrated exactly over a linear curve.
    """
    probabilities = np.array([np.sum(p) for p, _ in [*scenario_rings, *exponential_rings]])
    if correlation == 0:
        nodes = [(1, probabilities)]
    elif correlation == 1:
        nodes = [
            (high - low, 1.0 * (probabilities >= high))
            for low, high in pairwise(np.unique([0, 1, *probabilities]))
        ]
    else:
        step = min(0.4, np.sqrt((1 - correlation) / correlation / len(probabilities)))
        nodes = [
            (
                stats.norm.pdf(z) * step,
                stats.norm.cdf(
                    (correlation**0.5 * z + stats.norm.ppf(probabilities)) / (1 - correlation) ** 0.5
                ),
            )
            for z in np.arange(-5, 9, step)
        ]
    size = round(end / unit)
    total = np.zeros(size)
    for weight, chances in nodes:
        curve = np.zeros(size)
        for (_, mean), chance in zip(exponential_rings, chances[len(scenario_rings) :], strict=True):
            decay = np.exp(-unit / mean)
            earlier = (1 - decay * (1 + unit / mean)) * mean / unit
            flooded = signal.lfilter([1 - decay - earlier, earlier], [1, -decay], curve)
            curve = (1 - chance) * curve + chance * (flooded + (1 - flooded[0]) * decay ** np.arange(size))
        curve[0] = 1
        for (masses, tolls), chance in zip(scenario_rings, chances, strict=False):
            summed = (1 - chance) * curve
            for mass, shift in zip(
                chance * masses / masses.sum(),
                np.minimum(np.rint(tolls / unit), size).astype(int),
                strict=True,
            ):
                summed[:shift] += mass
                summed[shift:] += mass * curve[: size - shift]
            curve = summed
        total += weight * curve
    return total


def printed(text):
    """What a printed figure allows: half a unit in its last digit."""
    digits, _, power = text.lower().partition("e")
    unit = 10.0 ** (int(power or 0) - len(digits.partition(".")[2]))
    return pytest.approx(float(text), abs=unit / 2 * (1 + 1e-9), rel=0)
