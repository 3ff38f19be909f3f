"""The individual, societal and economic criteria, and cost-benefit standards, as pure functions."""

from dijkring.economics.criteria import individual_probability, societal_probability, van_dantzig
from dijkring.economics.dike import Dike, NoOptimum
from dijkring.economics.periodic import periodic_solution, standard_class
from dijkring.economics.plans import heightening_plan
from dijkring.economics.works import rank_works

__all__ = [
    "Dike",
    "NoOptimum",
    "heightening_plan",
    "individual_probability",
    "periodic_solution",
    "rank_works",
    "societal_probability",
    "standard_class",
    "van_dantzig",
]
