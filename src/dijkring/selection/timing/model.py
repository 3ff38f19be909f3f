"""A linear programme over variables from 0 to 1, which HiGHS solves."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from dijkring.risk.rings import Floats

# Each term is a variable's number and its coefficient.
Terms = list[tuple[int, float]]

# Nodes of the search times variables. More gives a smaller gap on hard cases, and takes longer.
_WORK = 2_000_000


class Solved(NamedTuple):
    # It is None if no solution was found.
    values: Floats | None
    # No solution has a lower objective.
    bound: float


class Model:
    def __init__(self) -> None:
        self._is_binary: list[bool] = []
        self._rows: list[tuple[Terms, float]] = []

    def variable(self, is_binary: bool = False) -> int:
        """Adds a variable, and returns its number."""
        self._is_binary.append(is_binary)
        return len(self._is_binary) - 1

    def at_most(self, terms: Terms, most: float) -> None:
        self._rows.append((terms, most))

    def minimise(self, objective: Terms, constant: float, close_enough: float | None) -> Solved:
        """Returns the lowest objective, to within this share. With None the binaries can be fractions."""
        # One more variable is held at 1, so that the share is one of the whole objective.
        count = len(self._is_binary) + 1
        weights = _matrix([[*objective, (count - 1, constant)]], count).toarray()[0]
        matrix = _matrix([terms for terms, _ in self._rows], count)
        mosts = [most for _, most in self._rows]
        lowest = np.append(np.zeros(count - 1), 1.0)
        if close_enough is None or not any(self._is_binary):
            bounds = np.column_stack([lowest, np.ones(count)])
            result = optimize.linprog(weights, matrix, mosts, bounds=bounds, method="highs-ipm")
            return Solved(result.x, result.fun if result.success else -np.inf)
        result = optimize.milp(
            weights,
            integrality=[*self._is_binary, False],
            bounds=optimize.Bounds(lowest, 1.0),
            constraints=optimize.LinearConstraint(matrix, -np.inf, mosts),
            options={"mip_rel_gap": close_enough, "node_limit": max(_WORK // count, 1)},
        )
        return Solved(result.x, -np.inf if result.mip_dual_bound is None else result.mip_dual_bound)


def _matrix(rows: list[Terms], count: int) -> sparse.csr_array:
    """Returns a row of coefficients for each list of terms. Those of one variable add up."""
    entries = np.array([(row, *term) for row, terms in enumerate(rows) for term in terms]).reshape(-1, 3)
    return sparse.csr_array((entries[:, 2], entries[:, :2].T.astype(int)), shape=(len(rows), count))
