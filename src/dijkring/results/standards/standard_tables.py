"""The cost-benefit standards, and the advice that follows from them and the other two criteria."""

from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.results.collecting import Tables
from dijkring.results.standards import activity_tables, advice_tables, plan_tables, work_tables
from dijkring.schemas import RESULTS
from dijkring.schemas.table import typed


def standard_tables(rings: RingSet, in_force: InForce) -> Tables:
    costs = plan_tables.costs_with_lives(rings, in_force.table("costs"))
    tables = plan_tables.plan_tables(rings, costs)
    tables |= work_tables.work_tables(in_force.table("works"), costs, rings.settings.economics.discount_rates)
    economics = typed(RESULTS["ring_economics"], tables["ring_economics"])
    work_middles = typed(RESULTS["work_middle_probabilities"], tables.get("work_middle_probabilities", []))
    tables |= advice_tables.ring_advice(rings, economics, work_middles, costs)
    return tables | activity_tables.activity_tables(in_force.table("activities"), rings.settings)
