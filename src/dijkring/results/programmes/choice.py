"""The cheapest programme for each β or the best for a budget, and what each measure does by itself."""

import math
from functools import cached_property
from typing import Any

import pandas as pd

from dijkring.economics import Dike
from dijkring.in_force.areas import Area
from dijkring.in_force.evacuation_limits import cut_evacuations, evacuation_warnings
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.measures.heightening import heightenings
from dijkring.measures.measure import Measure, Part
from dijkring.measures.options import Option
from dijkring.measures.price import price_of_part
from dijkring.messages import Message, Text
from dijkring.results import progress
from dijkring.results.collecting import Tables
from dijkring.results.programmes.appraisals import Appraiser
from dijkring.risk import national_curve, norms
from dijkring.schemas.kinds.costs import HEIGHTENING_FIGURES
from dijkring.selection.effort import Effort
from dijkring.selection.outcome import Norm, Outcome, Selection
from dijkring.selection.planner import Planner, planner_for
from dijkring.selection.problem import Problem

# Keeps a heightening that is free from dividing by zero.
_NEXT_TO_NOTHING_MEUR = 1e-6


class ProgrammeChoice:
    """The options that can be bought on these rings, and the tables that say which are."""

    def __init__(
        self,
        rings: RingSet,
        in_force: InForce,
        effort: Effort | None = None,
        national_risk: pd.DataFrame | None = None,
        area: Area | None = None,
    ) -> None:
        """Lists the options. `national_risk` serves for a set that buys nothing, which saves seconds.

        With an `area`, only its own measures are options, and only its own floods count.
        """
        self._rings = rings
        self._area = area
        self._national_risk = national_risk
        self._costs = in_force.table("costs")
        self._cost_data = self._costs.dropna(subset=list(HEIGHTENING_FIGURES)).set_index("ring_id")
        self._effort = effort or Effort()
        self._measures = self._own(rings.measures_in(in_force.table("measures")))
        self._considered = self._all_options()
        warnings = evacuation_warnings(rings, self._measures)
        self._warnings = {name: str(warning) for name, warning in warnings.items()}
        self.options = [option for option in self._considered if not option.left_out]

    def _own(self, measures: list[Measure]) -> list[Measure]:
        return [measure for measure in measures if not self._area or self._area.can_choose(measure)]

    def _all_options(self) -> list[Option]:
        """Returns the delivered measures and the heightenings. The order breaks ties, so no file sets it."""
        rings = self._rings
        measures = sorted(self._measures, key=lambda measure: measure.name)
        dikes = {ring_id: Dike(**figures) for ring_id, figures in self._cost_data.iterrows()}
        lowest_probability = rings.settings.programme.lowest_probability
        for ring_id, ring in zip(rings.ids, rings.models, strict=True):
            if ring_id in dikes:
                measures += self._own(heightenings(ring_id, ring, dikes[ring_id], lowest_probability))
        return [rings.option_of(measure) for measure in measures]

    def problem_of(self, options: list[Option]) -> Problem:
        k = self._rings.settings.risk_aversion
        models = self._rings.models
        if self._area:
            models = [self._area.part_of(ring, model) for ring, model in enumerate(models)]
        return Problem(models, options, k, self._effort)

    @cached_property
    def planner(self) -> Planner:
        return planner_for(self.problem_of(self.options))

    def norm(self, beta: float) -> Norm:
        return Norm(self._rings.limit_total_risk(beta), self._rings.limit_c(beta), self._rings.settings.n_min)

    def choosing(self, beta: float) -> Text:
        return Message("advice.choosing", count=len(self.options), beta=beta)

    def answer(self, beta: float, budget_meur: float | None = None) -> Selection:
        progress.now_at(self.choosing(beta))
        if budget_meur is None:
            return self.planner.cheapest(self.norm(beta))
        return self.planner.safest(budget_meur)

    def _risks_with_dependence(self, outcome: Outcome) -> list[dict[str, float]]:
        """Returns the nation's figures with these options bought, at each correlation."""
        if not outcome.options and self._national_risk is not None:
            present = self._national_risk[["correlation", "total_risk", "tangent_c"]]
            return [row._asdict() for row in present.itertuples(index=False)]
        settings, rows = self._rings.settings, []
        for correlation in settings.correlations:
            curve = national_curve(outcome.rings, correlation, self._rings.groups)
            total = curve.total_risk(settings.risk_aversion)
            c = curve.tangent(settings.n_min).c
            rows.append({"correlation": correlation, "total_risk": total, "tangent_c": c})
        return rows

    def tables(self, answers: dict[float, Selection]) -> Tables:
        """Returns the tables of the programmes, for the answer at each β."""
        progress.now_at(Message("advice.working_out"))
        programmes, bought, risks = [], [], []
        taken: set[str] = set()
        # By set of options, since several β can have the same answer.
        outcomes = {answer.outcome.options: answer.outcome for answer in answers.values()}
        figures = {options: self._risks_with_dependence(outcome) for options, outcome in outcomes.items()}
        for beta, (outcome, gap, is_certain) in answers.items():
            norm = self.norm(beta)
            chosen = [self.options[number] for number in outcome.options]
            programmes.append(
                {
                    "beta": beta,
                    "cost_meur": math.fsum(option.price_meur for option in chosen),
                    "total_risk": outcome.total_risk,
                    "meets": outcome.meets(norm),
                    "limit_total_risk": norm.total_risk,
                    "expected_fatalities": outcome.expected,
                    "gap": gap,
                    "verdict_proven": is_certain,
                }
            )
            bought += self.bought(beta, chosen)
            risks += self._verdicts(beta, figures[outcome.options])
            taken.update(option.name for option in chosen)
        return {
            "programmes": programmes,
            "programme_measures": bought,
            "programme_risk": risks,
            "measure_appraisals": self.appraisals(taken),
            "rings_without_costs": self._without_costs(),
        }

    def bought(self, beta: float, chosen: list[Option]) -> list[dict[str, Any]]:
        """Returns the rows of `programme_measures`: one for each part of each measure."""
        rows = []
        for option in chosen:
            measure = {
                "measure": option.name,
                "reduces": option.reduces,
                "beta": beta,
                "heightening_cm": option.measure.heightening_cm,
                "other_base_year": option.measure.heightening_cm is not None,
                "warning": self._warnings.get(option.name),
            }
            for part in sorted(option.measure.parts_to_come, key=lambda part: part.where):
                price = price_of_part(part, self._rings.discount_rate)
                within = {"section": part.section, "mechanism": part.mechanism}
                rows.append(measure | self._where(part) | within | {"cost_meur": price})
        return rows

    def _where(self, part: Part) -> dict[str, str | None]:
        """Returns the cells that name a part's ring, and its trajectory if it has one."""
        if part.place_id is None or part.place_id in self._rings.ids:
            return {"ring_id": part.place_id}
        ring_id = self._rings.trajectories["ring_id"].get(part.place_id)
        return {"ring_id": ring_id, "trajectory_id": part.place_id}

    def _verdicts(self, beta: float, risks: list[dict[str, float]]) -> list[dict[str, Any]]:
        """Returns the rows of `programme_risk`: one for each correlation."""
        norm = self.norm(beta)
        return [
            {
                "beta": beta,
                **risk,
                "exceeds_fn": norms.exceeds(risk["tangent_c"], norm.c),
                "exceeds_total_risk": norms.exceeds(risk["total_risk"], norm.total_risk),
            }
            for risk in risks
        ]

    def _best_heightenings(self, appraiser: Appraiser) -> set[str]:
        """Returns the name of each ring's whole decimetre that lowers the risk most for its money."""
        by_ring: dict[int, list[Option]] = {}
        for option in self.options:
            if option.measure.heightening_cm:
                by_ring.setdefault(option.effects[0].place.ring, []).append(option)

        def fall_per_meur(step: Option) -> float:
            return appraiser.risk_fall(step) / (step.price_meur + _NEXT_TO_NOTHING_MEUR)

        names = set()
        for centimetres in by_ring.values():
            decimetres = centimetres[9::10]  # The list starts at 1 cm.
            names.add(max(decimetres or centimetres, key=fall_per_meur).name)
        return names

    def appraisals(self, taken: set[str]) -> list[dict[str, Any]]:
        """Returns a row for each delivered measure, and for each ring's best or bought heightening."""
        appraiser = Appraiser(self._rings, self._costs)
        shown = taken | self._best_heightenings(appraiser)
        return [
            appraiser.row(option) | {"warning": self._warnings.get(option.name)}
            for option in self._considered
            if not option.measure.heightening_cm or option.name in shown
        ]

    def cut_evacuations(self) -> list[dict[str, Any]]:
        return [cut for measure in self._measures for cut in cut_evacuations(self._rings, measure)]

    def _without_costs(self) -> list[dict[str, Any]]:
        """Returns the rings that have a risk and no costs of heightening, the riskiest first."""
        rings = self._rings
        parts = [part for option in self.options for part in option.measure.parts_to_come]
        priced = {self._where(part)["ring_id"] for part in parts}
        rows = [
            {
                "ring_id": ring_id,
                "name": name,
                "has_priced_measure": ring_id in priced,
                "total_risk": norms.total_risk(ring.expected, ring.sigma**2, rings.settings.risk_aversion),
            }
            for ring_id, name, ring in zip(rings.ids, rings.inputs["name"], rings.models, strict=True)
            if ring.expected > 0 and ring_id not in self._cost_data.index
        ]
        return sorted(rows, key=lambda row: -row["total_risk"])
