"""The cheapest programme for each β or the best for a budget, and what each measure does by itself."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import Any

import pandas as pd

from dijkring.in_force.evacuation_limits import cut_evacuations, evacuation_warnings
from dijkring.in_force.projects import measures_to_come
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.messages import Message, Text
from dijkring.results import progress
from dijkring.results.appraisals import Appraiser
from dijkring.results.collecting import Tables
from dijkring.results.priced_options import Candidate, candidates, with_heightening_costs
from dijkring.risk import national_curve, norms
from dijkring.selection.effort import Effort
from dijkring.selection.planner import Answer, Norm, Outcome, Planner
from dijkring.selection.problem import Problem

# Keeps a heightening that is free from dividing by zero.
_NEXT_TO_NOTHING_MEUR = 1e-6


class Programmes:
    def __init__(
        self,
        rings: RingSet,
        in_force: InForce,
        effort: Effort | None = None,
        national_risk: pd.DataFrame | None = None,
    ) -> None:
        """The table `national_risk` spares working those curves out again for a set that buys nothing."""
        self._rings = rings
        self._national_risk = national_risk
        self._costs = in_force.table("costs")
        self._effort = effort or Effort()
        self._measures = measures_to_come(rings, in_force.table("measures"))
        self._candidates = candidates(rings, self._measures, self._costs)
        warnings = evacuation_warnings(rings, self._measures)
        self._warnings = {name: str(warning) for name, warning in warnings.items()}
        self.options = [candidate for candidate in self._candidates if not candidate.left_out]

    def problem_of(self, options: list[Candidate]) -> Problem:
        k = self._rings.settings.risk_aversion
        return Problem(self._rings.models, [candidate.option for candidate in options], k, self._effort)

    @cached_property
    def _planner(self) -> Planner:
        return Planner(self.problem_of(self.options))

    def norm(self, beta: float) -> Norm:
        return Norm(self._rings.limit_total_risk(beta), self._rings.limit_c(beta), self._rings.settings.n_min)

    def choosing(self, beta: float) -> Text:
        return Message("advice.choosing", count=len(self.options), beta=beta)

    def answer(self, beta: float, budget_meur: float | None = None) -> Answer:
        progress.now_at(self.choosing(beta))
        if budget_meur is None:
            return self._planner.cheapest(self.norm(beta))
        return self._planner.safest(budget_meur)

    def _risks_with_dependence(self, outcome: Outcome) -> list[dict[str, float]]:
        """The nation's figures with these options bought, at each correlation."""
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

    def tables(self, answers: dict[float, Answer], sets_at_once: int = 1) -> Tables:
        """For the answer at each β."""
        progress.now_at(Message("advice.working_out"))
        programmes, bought, risks = [], [], []
        taken: set[str] = set()
        # By set of options, since several β can have the same answer.
        outcomes = {answer.outcome.options: answer.outcome for answer in answers.values()}
        with ThreadPoolExecutor(sets_at_once) as threads:
            figures = {
                options: threads.submit(self._risks_with_dependence, outcome)
                for options, outcome in outcomes.items()
            }
        for beta, (outcome, gap, is_certain) in answers.items():
            norm = self.norm(beta)
            chosen = [self.options[number] for number in outcome.options]
            programmes.append(
                {
                    "beta": beta,
                    "cost_meur": math.fsum(candidate.option.cost_meur for candidate in chosen),
                    "total_risk": outcome.total_risk,
                    "meets": outcome.meets(norm),
                    "limit_total_risk": norm.total_risk,
                    "expected_fatalities": outcome.expected,
                    "gap": gap,
                    "verdict_proven": is_certain,
                }
            )
            bought += self._bought(beta, chosen)
            risks += self._verdicts(beta, figures[outcome.options].result())
            taken.update(candidate.name for candidate in chosen)
        return {
            "programmes": programmes,
            "programme_measures": bought,
            "programme_risk": risks,
            "measure_appraisals": self._appraisals(taken),
            "rings_without_costs": self._without_costs(),
        }

    def _bought(self, beta: float, chosen: list[Candidate]) -> list[dict[str, Any]]:
        """The rows of `programme_measures`: one for each part of each measure."""
        rows = []
        for candidate in chosen:
            measure = {
                "measure": candidate.name,
                "reduces": candidate.reduces,
                "beta": beta,
                "warning": self._warnings.get(candidate.name),
            }
            for part in candidate.parts:
                rows.append(measure | part | {"other_base_year": "heightening_cm" in part})
        return rows

    def _verdicts(self, beta: float, risks: list[dict[str, float]]) -> list[dict[str, Any]]:
        """The rows of `programme_risk`: one for each correlation."""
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
        """For each ring, the name of the whole decimetre that lowers the risk most for its money."""
        by_ring: dict[int, list[Candidate]] = {}
        for candidate in self.options:
            if candidate.heightening_cm:
                by_ring.setdefault(candidate.option.effects[0].ring, []).append(candidate)

        def fall_per_meur(step: Candidate) -> float:
            return appraiser.risk_fall(step) / (step.option.cost_meur + _NEXT_TO_NOTHING_MEUR)

        names = set()
        for centimetres in by_ring.values():
            decimetres = centimetres[9::10]  # The list starts at 1 cm.
            names.add(max(decimetres or centimetres, key=fall_per_meur).name)
        return names

    def _appraisals(self, taken: set[str]) -> list[dict[str, Any]]:
        """Every delivered measure; and of a ring's heightenings, those bought and the best one."""
        appraiser = Appraiser(self._rings, self._costs)
        shown = taken | self._best_heightenings(appraiser)
        return [
            appraiser.row(candidate) | {"warning": self._warnings.get(candidate.name)}
            for candidate in self._candidates
            if not candidate.heightening_cm or candidate.name in shown
        ]

    def cut_evacuations(self) -> list[dict[str, Any]]:
        return [cut for measure in self._measures for cut in cut_evacuations(self._rings, measure)]

    def _without_costs(self) -> list[dict[str, Any]]:
        """The rings that have a risk and no costs of heightening, the riskiest first."""
        rings = self._rings
        studied = with_heightening_costs(self._costs).index
        priced = {part["ring_id"] for candidate in self.options for part in candidate.parts}
        rows = [
            {
                "ring_id": ring_id,
                "name": name,
                "has_priced_measure": ring_id in priced,
                "total_risk": norms.total_risk(ring.expected, ring.sigma**2, rings.settings.risk_aversion),
            }
            for ring_id, name, ring in zip(rings.ids, rings.inputs["name"], rings.models, strict=True)
            if ring.expected > 0 and ring_id not in studied
        ]
        return sorted(rows, key=lambda row: -row["total_risk"])
