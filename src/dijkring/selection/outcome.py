"""What a search gives: a set of options worked out on the rings, and how far it can be from the best."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dijkring.risk import national_curve, norms
from dijkring.risk.rings import Ring
from dijkring.selection.problem import Problem

# A smaller difference between a value and its bound, as a share, is rounding.
_GAP_TOLERANCE = 1e-9
# The same holds for the risks of two points of a frontier.
FRONT_TOLERANCE = 1e-12
# This is a budget in euros without a limit. It is finite, because a bound multiplies it.
UNLIMITED_BUDGET = 1e30


class Norm(NamedTuple):
    """The limit on total risk, and the FN line C/n² that holds from `n_min` deaths on."""

    total_risk: float
    c: float
    n_min: float


@dataclass(frozen=True)
class Outcome:
    """A set of options, worked out on the rings themselves."""

    options: tuple[int, ...]
    euros: float
    rings: Sequence[Ring]
    expected: float
    variance: float
    total_risk: float

    def meets(self, norm: Norm) -> bool:
        """Returns whether it passes both national tests, with independent rings."""
        if norms.exceeds(self.total_risk, norm.total_risk):
            return False
        if norms.is_surely_under(self.expected, self.variance, norm.c):
            return True
        tangent = national_curve(self.rings).tangent(norm.n_min)
        return not norms.exceeds(tangent.c, norm.c)


def outcome_of(problem: Problem, chosen: Iterable[int]) -> Outcome:
    options = tuple(chosen)
    rings = problem.rings_after(options)
    euros = float(problem.euros[list(options)].sum())
    expected = math.fsum(ring.expected for ring in rings)
    variance = math.fsum(ring.sigma**2 for ring in rings)
    return Outcome(options, euros, rings, expected, variance, norms.total_risk(expected, variance, problem.k))


class Selection(NamedTuple):
    """The best set that was found for a norm or a budget."""

    outcome: Outcome
    # The share by which the best set could be lower: in cost if a norm is met, and else in risk.
    gap: float
    # If no set was found that meets the norm, this says whether it is proven that there is none.
    is_certain: bool = True


class Point(NamedTuple):
    """A set on the frontier of risk against cost."""

    cost_meur: float
    total_risk: float
    expected_fatalities: float
    # The share by which risk could be lower, at any budget short of the next point.
    gap: float


def gap_between(value: float, lower_bound: float) -> float:
    """Returns the share of a value by which it can be above the best, from 0 to 1."""
    if value > lower_bound * (1 + _GAP_TOLERANCE):
        return min(1 - lower_bound / value, 1.0)
    return 0.0
