"""Chooses between the exact search and, for a problem that is too large for it, the linear programme."""

from dijkring.selection.exact.elimination import order_if_it_fits
from dijkring.selection.exact.planner import ExactPlanner
from dijkring.selection.large.planner import LargePlanner
from dijkring.selection.problem import Problem

# Both give the `cheapest` set for a norm, the `safest` for a budget, and the `frontier`.
Planner = ExactPlanner | LargePlanner


def planner_for(problem: Problem) -> Planner:
    order = order_if_it_fits(problem)
    return LargePlanner(problem) if order is None else ExactPlanner(order)
