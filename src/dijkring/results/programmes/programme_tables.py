"""The stage that chooses measures: the programme for each β, and the frontiers of risk against budget."""

import pandas as pd

from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.measures.measure import CONSEQUENCES, PROBABILITY
from dijkring.messages import Message
from dijkring.results import progress
from dijkring.results.collecting import Tables
from dijkring.results.programmes.choice import ProgrammeChoice
from dijkring.selection.planner import planner_for


def programme_tables(rings: RingSet, in_force: InForce, national_risk: pd.DataFrame | None = None) -> Tables:
    if not rings.models:
        return {}
    choice = ProgrammeChoice(rings, in_force, national_risk=national_risk)
    answers = {beta: choice.answer(beta) for beta in rings.settings.betas}
    tables = choice.tables(answers)
    progress.now_at(Message("run.at_frontiers"))
    of_all = choice.planner.frontier([answer.outcome for answer in answers.values()])
    by_kind = []
    # A measure that reduces both is in neither of their frontiers.
    for kind in (PROBABILITY, CONSEQUENCES):
        own = [option for option in choice.options if option.reduces == kind]
        points = of_all if len(own) == len(choice.options) else planner_for(choice.problem_of(own)).frontier()
        by_kind += [{"reduces": kind, **point._asdict()} for point in points]
    return tables | {
        "programme_frontier": [point._asdict() for point in of_all],
        "programme_frontier_by_kind": by_kind,
    }
