import numpy as np
import pytest

from dijkring.selection.pareto import by_group, cheapest_first


@pytest.mark.parametrize("distinct", [1, 7, 400, 100_000])
def test_the_order_is_that_of_a_plain_sort_however_many_tie(distinct):
    draw = np.random.default_rng(distinct)
    group = draw.integers(0, distinct, 500)
    cost = np.where(draw.random(500) < 0.1, np.inf, draw.integers(0, distinct, 500))
    risk = draw.integers(0, 3, 500).astype(float)
    plain = sorted(range(500), key=lambda index: (group[index], cost[index], risk[index]))
    assert by_group(group, cheapest_first(cost, risk)).tolist() == plain
