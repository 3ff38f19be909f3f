import itertools
import random

import numpy as np
import pytest
from driving import read
from references import exponential_sum
from selection.enumeration import COLUMNS, Case, allowed_sets, random_case

from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.in_force.vetting import vet
from dijkring.results.programmes.choice import ProgrammeChoice
from dijkring.selection.effort import Effort
from dijkring.selection.large.planner import LargePlanner
from dijkring.settings.model import Settings

# From so little that the linear programme has to answer, to where only the frontier is thinned.
LITTLE = [Effort(work) for work in (20, 300, 2000, 10_000)]


def programmes_of(case, effort=None, **settings):
    settings = Settings(**settings)
    in_force = vet(InForce(), [read(text, decimal="point") for text in case.files()], 1, settings)[0]
    return ProgrammeChoice(RingSet(in_force, settings), in_force, effort)


def lowest_within(sets, budget):
    return min(entry.total_risk for entry in sets if entry.cost <= budget + 1e-9)


def check(seed, effort=None, is_large=False):
    """Each answer is an allowed set, and is as good as it claims. Gives the largest gap claimed."""
    case, draw = random_case(seed), random.Random(seed)
    # No toll counts for the FN line here; that test has a case of its own.
    sets, choice, gaps = allowed_sets(case), programmes_of(case, effort, n_min=1e6), [0.0]
    if is_large:
        choice.planner = LargePlanner(choice.problem_of(choice.options))
    by_names = {entry.names: entry for entry in sets}

    def found(answer):
        entry = by_names[tuple(choice.options[number].name for number in answer.outcome.options)]
        assert (answer.outcome.euros / 1e6, answer.outcome.total_risk) == pytest.approx(entry[:2], rel=1e-9)
        gaps.append(answer.gap if answer.is_certain else 1)
        return entry

    for budget in (0, *(draw.choice(sets).cost for _ in range(3))):
        entry = found(answer := choice.answer(1, budget))
        assert entry.cost <= budget
        assert entry.total_risk * (1 - answer.gap) <= lowest_within(sets, budget) * (1 + 1e-9)
    for limit in (draw.choice(sets).total_risk * factor + 1e-3 for factor in (1.0001, 0.7, 0.3)):
        entry, passing = (
            found(answer := choice.answer(limit / 100)),
            [s for s in sets if s.total_risk <= limit],
        )
        if entry.total_risk <= limit:
            assert entry.cost * (1 - answer.gap) <= passing[0].cost * (1 + 1e-9)
            assert effort or is_large or entry.total_risk == pytest.approx(passing[0].total_risk)
        else:
            assert not (passing and answer.is_certain)
            assert entry.total_risk * (1 - answer.gap) <= lowest_within(sets, np.inf) * (1 + 1e-9)
    points = [point._asdict() for point in choice.planner.frontier()]
    for point, end in zip(
        points, [*(point["cost_meur"] - 1e-6 for point in points[1:]), np.inf], strict=True
    ):
        assert any(
            entry[:2] == pytest.approx((point["cost_meur"], point["total_risk"]))
            for entry in sets
            if abs(entry.cost - point["cost_meur"]) < 1e-7
        )
        assert point["total_risk"] * (1 - point["gap"]) <= lowest_within(sets, end) * (1 + 1e-8)
    return max(gaps + [point["gap"] for point in points])


@pytest.mark.parametrize("seed", range(16))
def test_the_answers_are_those_of_full_enumeration(seed):
    assert check(seed) == 0


@pytest.mark.parametrize("effort", LITTLE)
def test_a_search_that_is_cut_short_states_a_gap_that_holds(effort):
    assert max(check(seed, effort) for seed in range(20, 25)) > 0


@pytest.mark.parametrize("seed", range(100, 124))
def test_no_set_is_below_the_bound_of_the_linear_programme(seed):
    check(seed, is_large=True)


def test_the_linear_programme_comes_close_to_enumeration():
    """A bound of zero would hold too. Here floods are rare, and no measure is a large share of the cost."""
    draw = random.Random(7)
    rings = {str(901 + n): (1e-3, draw.randrange(150_000, 300_000), 0.5, 0.01) for n in range(3)}
    measures = {
        f"m{n}": [
            {"ring_id": ring, column: round(draw.uniform(0.7, 0.9), 3), "cost_meur": draw.randrange(20, 60)}
        ]
        for n, (ring, column) in enumerate(itertools.product([*rings] * 2, COLUMNS[2:4]))
    }
    measures["warning"] = [{"ring_id": None, "fatalities_factor": 0.9, "cost_meur": 60}]
    case = Case(rings, {}, measures)
    sets, choice = allowed_sets(case), programmes_of(case)
    choice.planner = LargePlanner(choice.problem_of(choice.options))
    for budget in (100, 200, 300, 400):
        outcome, gap, _ = choice.answer(1, budget)
        best = lowest_within(sets, budget)
        assert 0.95 * best <= outcome.total_risk * (1 - gap) <= best
        assert outcome.total_risk <= 1.03 * best


def tangent_c(rings):
    tolls = np.linspace(10, 400, 80)
    return (tolls**2 * exponential_sum([ring[:2] for ring in rings], tolls)).max()


def test_the_next_cheapest_is_taken_if_the_fn_line_is_crossed():
    # Floods as frequent as these can be within the limit on total risk, and over the line.
    rings = {str(901 + n): (0.9, 8000 - 300 * n, 0.5, 0.01) for n in range(7)}
    rows = [("901", 0.6, 10), ("902", 0.5, 14), ("903", 0.3, 17), ("901", 0.2, 45), ("902", 0.1, 38)]
    measures = {
        f"m{n}": [{"ring_id": ring, "probability_factor": factor, "cost_meur": cost}]
        for n, (ring, factor, cost) in enumerate(rows)
    }
    case, k, limit = Case(rings, {}, measures), 10, 1170
    within = [entry for entry in allowed_sets(case, k) if entry.total_risk <= limit]
    best = next(entry for entry in within if tangent_c(entry.rings) <= (limit / k) ** 2)
    assert best != within[0]
    choice = programmes_of(case, risk_aversion=k)
    answer = choice.answer(limit / 100)
    assert (tuple(choice.options[n].name for n in answer.outcome.options), answer.gap) == (best.names, 0)
