"""Sentences and tables on what to buy: each β's programme, and each measure by itself."""

import pandas as pd

from dijkring.report.latest_run import LatestRun
from dijkring.report.page_table import Field, PageTable, page_table
from dijkring.report.sections.programme import verdicts
from dijkring.report.sections.programme.frontiers import at_budget, frontiers_of, has_options, reaching
from dijkring.report.words import NOTHING, Words

# A cheaper set is named if it gives this share of the fall in risk, for less than this share of the price.
_MOST_OF_THE_FALL, _MUCH_CHEAPER = 0.9, 0.7


def what_to_buy(found: LatestRun, say: Words, beta: float) -> list[str]:
    """Returns the sentences on what to buy for this β.

    What matters most comes first: the cheapest set, or else what is missing.
    """
    (programme,) = found.view("programmes", beta=beta).itertuples()
    bought = found.view("programme_measures", beta=beta)
    risks = found.view("programme_risk", beta=beta)
    verdict = verdicts.verdict(say, programme, bought)
    the_law = verdicts.beside_the_law(say, found.standing)
    if programme.meets:
        return [verdict, *verdicts.caveats(say, programme, bought, risks), *the_law]
    parts = [*verdicts.lacking_costs(say, found.view("rings_without_costs"), most=10), verdict]
    if has_options(found):
        most = reaching(frontiers_of(found)["all"], _MOST_OF_THE_FALL)
        if most.cost_meur < _MUCH_CHEAPER * programme.cost_meur:
            parts.append(say("programme.most_for", cost=say.money(most.cost_meur)))
    return parts + the_law


def in_short(found: LatestRun, say: Words, beta: float) -> str:
    (programme,) = found.view("programmes", beta=beta).itertuples()
    bought, parts = found.view("programme_measures", beta=beta), []
    if not programme.meets:
        parts += verdicts.lacking_costs(say, found.view("rings_without_costs"), most=3)
    parts.append(verdicts.verdict(say, programme, bought))
    if programme.meets and found.standing.trajectories_over_limit:
        parts.append(say("programme.not_for_the_law"))
    parts += verdicts.evacuation_warnings(say, found.view("cut_evacuations"), bought["measure"], 1)
    return " ".join(parts)


def advised(found: LatestRun, _: Words) -> pd.DataFrame:
    """Returns the programmes that meet their β by buying something.

    What the others would buy is no advice.
    """
    programmes = found.view("programmes", meets=True)
    return programmes[programmes["beta"].isin(found.view("programme_measures")["beta"])]


def for_the_same_money(found: LatestRun, say: Words, beta: float) -> str:
    """Returns a paragraph on what the programme's money would buy if it went to one kind of measure."""
    (programme,) = found.view("programmes", beta=beta).itertuples()
    frontiers = frontiers_of(found)
    if lacking := [kind for kind, frontier in frontiers.items() if len(frontier) == 1]:
        parts = [say(f"frontier.no_{kind}") for kind in lacking] + [say("frontier.deliver_prices")]
    else:
        budget = programme.cost_meur
        if not (programme.meets and budget):
            budget = reaching(frontiers["all"], 0.5).cost_meur
        risks = {
            kind: say.number(at_budget(rows, budget * (1 + 1e-9)).total_risk, 4)
            for kind, rows in frontiers.items()
        }
        parts = [say("frontier.compared", budget=say.money(budget), **risks)]
    gap = max(frontier["gap"].max() for frontier in frontiers.values())
    if gap > verdicts.NO_BOUND:
        parts.append(say("programme.no_bound"))
    elif gap:
        parts.append(say("frontier.gap", gap=say.at_most_percent(gap)))
    return " ".join(parts)


def warnings(found: LatestRun, say: Words) -> list[str]:
    return verdicts.evacuation_warnings(say, found.view("cut_evacuations"))


def left_out(found: LatestRun, say: Words) -> list[str]:
    return verdicts.left_out(say, found.view("measure_appraisals"))


def _with_names_as_shown(say: Words, rows: pd.DataFrame) -> pd.DataFrame:
    """Returns the rows with each measure's name as a table shows it.

    A star marks a price of another base year.
    """
    names = [
        verdicts.name_in_a_table(say, row) + ("\u00a0*" if row.other_base_year else "")
        for row in rows.itertuples()
    ]
    return rows.assign(measure=names)


def _reduces_field(say: Words) -> Field:
    return Field("reduces", lambda kind: NOTHING if pd.isna(kind) else say(f"reduces.{kind}"), "text minor")


def _of_the_advised(found: LatestRun, say: Words, view: str) -> pd.DataFrame:
    rows = found.view(view)
    return rows[rows["beta"].isin(advised(found, say)["beta"])]


def measures_bought(found: LatestRun, say: Words) -> PageTable | None:
    rows = _with_names_as_shown(say, _of_the_advised(found, say, "programme_measures"))
    rows = rows.assign(where=[verdicts.place_of(say, row) for row in rows.itertuples()])
    packages = rows.groupby(["beta", "measure", "reduces"], as_index=False).agg(
        where=("where", ", ".join), cost_meur=("cost_meur", "sum")
    )
    return page_table(
        say,
        packages.sort_values("cost_meur", ascending=False, kind="stable"),
        Field("measure", str, "text"),
        Field("where", str, "text"),
        _reduces_field(say),
        Field("cost_meur", say.money),
    )


def risk_afterwards(found: LatestRun, say: Words) -> PageTable | None:
    return page_table(
        say,
        _of_the_advised(found, say, "programme_risk"),
        Field("correlation", say.exact),
        Field("tangent_c", say.number),
        Field("exceeds_fn", say.national_verdict, "verdict"),
        Field("total_risk", lambda risk: say.number(risk, 4)),
        Field("exceeds_total_risk", say.national_verdict, "verdict"),
    )


def appraisals(found: LatestRun, say: Words) -> PageTable | None:
    rows = _with_names_as_shown(say, found.view("measure_appraisals"))
    rows = rows.sort_values("total_risk_fall_per_meur", ascending=False, kind="stable")
    return page_table(
        say,
        rows.assign(per_hundred=100 * rows["total_risk_fall_per_meur"]),
        Field("measure", str, "text"),
        _reduces_field(say),
        Field("cost_meur", say.money),
        Field("lives_saved", say.two_digits, "minor"),
        Field("cost_per_life_meur", say.number),
        Field("total_risk_fall", say.two_digits, "minor"),
        Field("per_hundred", say.two_digits),
        Field("benefit_cost_ratio", say.two_digits, "minor"),
    )
