"""The stage that chooses measures: the programme for each β, and the frontiers of risk against budget."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from contextvars import copy_context

import pandas as pd

from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.messages import Message
from dijkring.processes.places import OtherProcess, ThisProcess
from dijkring.results import progress
from dijkring.results.collecting import Tables
from dijkring.results.programmes import Programmes
from dijkring.schemas.programme_results import CONSEQUENCES, PROBABILITY
from dijkring.selection.planner import Planner, frontiers_of
from dijkring.selection.problem import Problem

# A measure that reduces both is in neither of their frontiers.
_KINDS = (PROBABILITY, CONSEQUENCES)
# From this many priced measures on, the searches run in other processes. Each takes a second to start.
_MANY_MEASURES = 1000


def programme_tables(rings: RingSet, in_force: InForce, national_risk: pd.DataFrame | None = None) -> Tables:
    if not rings.models:
        return {}
    programmes = Programmes(rings, in_force, national_risk=national_risk)
    measure_count = sum(not candidate.heightening_cm for candidate in programmes.options)
    is_large = measure_count >= _MANY_MEASURES
    process = OtherProcess if is_large else ThisProcess
    with (
        closing(process("planner", Planner, programmes.problem_of(programmes.options))) as planner,
        closing(process("planner by kind", frontiers_of, _problems_by_kind(programmes))) as by_kind,
        ThreadPoolExecutor(1) as beside,
    ):
        answers = {}
        for beta in rings.settings.betas:
            progress.now_at(programmes.choosing(beta))
            answers[beta] = planner.call(Planner.cheapest, programmes.norm(beta))
        # The curves of a chosen set are mostly BLAS and LAPACK. That leaves Python free for one other job:
        # the frontiers, or a second set if those are drawn elsewhere.
        sets_at_once = 2 if is_large else 1
        chosen_sets = beside.submit(copy_context().run, programmes.tables, answers, sets_at_once)
        progress.now_at(Message("run.at_frontiers"))
        whole = planner.call(Planner.frontier, [answer.outcome for answer in answers.values()])
        of_kinds = by_kind.made()
    return chosen_sets.result() | {
        "programme_frontier": [point._asdict() for point in whole],
        "programme_frontier_by_kind": [
            {"reduces": kind, **point._asdict()} for kind in _KINDS for point in of_kinds.get(kind, whole)
        ],
    }


def _problems_by_kind(programmes: Programmes) -> dict[str, Problem]:
    """A kind that has all of the options is left out, since it has the frontier of all."""
    problems = {}
    for kind in _KINDS:
        own = [candidate for candidate in programmes.options if candidate.reduces == kind]
        if len(own) < len(programmes.options):
            problems[kind] = programmes.problem_of(own)
    return problems
