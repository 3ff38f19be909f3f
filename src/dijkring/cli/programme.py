"""The command that says which measures to buy."""

from enum import StrEnum
from typing import Annotated, Any

import typer

from dijkring.cli import terminal
from dijkring.cli.common import (
    DEFAULT_WORKSPACE,
    Format,
    FormatOption,
    VariantOption,
    WorkspaceOption,
    caught_up,
    decimal_number,
    say_what_it_rests_on,
)
from dijkring.errors import InputError
from dijkring.files.workspace import Workspace
from dijkring.messages import Message


class Goal(StrEnum):
    lives = "lives"
    law = "law"


def programme(
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    budget: Annotated[
        str | None, typer.Option(metavar="M", help="Millions of euros to spend as well as possible.")
    ] = None,
    beta: Annotated[
        list[float] | None,
        typer.Option(
            parser=decimal_number, metavar="X", help="Policy factor; by default those of the settings."
        ),
    ] = None,
    form: FormatOption = Format.table,
    budget_per_year: Annotated[
        str | None, typer.Option(metavar="M", help="Millions of euros a year: choose the order of work.")
    ] = None,
    until: Annotated[
        int | None, typer.Option(metavar="YEAR", help="The last year of that order. By default 2050.")
    ] = None,
    goal: Annotated[
        Goal | None,
        typer.Option(
            help="What that order aims at: the fewest deaths (the default), or first the legal limits."
        ),
    ] = None,
    area: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Choose among this area's measures, for this area's figures."),
    ] = None,
    variant: VariantOption = None,
) -> None:
    """Show the cheapest measures that meet the norm, the best for a budget, or an order. Stores nothing."""
    if budget_per_year is not None and budget is not None:
        raise InputError(Message("command.two_budgets"))
    if area is not None and (beta or (budget is None and budget_per_year is None)):
        raise InputError(Message("areas.has_no_norm"))
    if budget_per_year is not None:
        from dijkring.cli.work_order import show_work_order

        show_work_order(
            caught_up(workspace), beta or [], budget_per_year, until, form, goal or Goal.lives, area, variant
        )
    elif goal is not None:
        raise InputError(Message("command.goal_needs_budget"))
    elif until is not None:
        raise InputError(Message("command.until_needs_budget"))
    elif area is not None and budget is not None:
        _show_for_an_area(caught_up(workspace), area, budget, form, variant)
    else:
        _show_programmes(caught_up(workspace), beta, budget, form, variant)


def _show_for_an_area(opened: Workspace, area: str, budget: str, form: Format, variant: str | None) -> None:
    from dijkring.pipeline import advice
    from dijkring.report.sections.programme import verdicts
    from dijkring.report.words import Words
    from dijkring.results import progress

    budget_meur = advice.budget_meur(budget)
    with terminal.progress(stages=False), progress.reporting(Message("diff.programmes"), opened.language):
        best = advice.area_programme(opened, area, budget_meur, variant)
    say = Words(opened.language)
    say_what_it_rests_on(opened, variant)
    (figures,), (standing,) = best.figures.itertuples(), best.standing.itertuples()
    outcome = verdicts.verdict_for_an_area(say, figures, best.bought, budget_meur)
    remarks = verdicts.evacuation_warnings(say, best.cut_evacuations) + verdicts.left_out(
        say, best.considered
    )
    remarks += [*verdicts.beside_the_law(say, standing), say("programme.of_the_area", area=best.area)]
    if form != Format.table:
        bought = best.bought.rename(columns={"cost_meur": "measure_cost_meur"}).assign(area=best.area)
        terminal.show_frame(best.figures.merge(bought, on="area", how="left"), form)
        for remark in remarks:
            terminal.message(remark)
        return
    terminal.paragraphs([outcome])
    if len(best.bought):
        _show_measures(say, best.bought)
    terminal.paragraphs(remarks)


def _show_programmes(
    opened: Workspace, beta: list[float] | None, budget: str | None, form: Format, variant: str | None
) -> None:
    from dijkring.pipeline import advice
    from dijkring.report.sections.programme import verdicts
    from dijkring.report.words import Words
    from dijkring.results import progress
    from dijkring.settings.model import load_settings

    budget_meur = None if budget is None else advice.budget_meur(budget)
    # A budget buys the same at every β, so the first of the settings is enough.
    most_betas = 1 if budget is not None and not beta else None
    with terminal.progress(stages=False), progress.reporting(Message("diff.programmes"), opened.language):
        tables = advice.programmes(opened, beta or [], budget_meur, most_betas, variant)
    (standing,) = tables["national_standing"].itertuples()
    say = Words(load_settings(opened.settings).language, standing.is_complete)
    programmes = tables["programmes"]
    say_what_it_rests_on(opened, variant)
    lacking = []
    if not programmes["meets"].all():
        lacking = verdicts.lacking_costs(say, tables["rings_without_costs"])
    remarks = verdicts.evacuation_warnings(say, tables["cut_evacuations"])
    remarks += verdicts.left_out(say, tables["measure_appraisals"])
    remarks += verdicts.beside_the_law(say, standing)
    if form != Format.table:
        if programmes["meets"].any() and not standing.is_complete:
            remarks.append(say("limit.cannot_pass"))
        bought = tables["programme_measures"].rename(columns={"cost_meur": "measure_cost_meur"})
        terminal.show_frame(programmes.merge(bought, on="beta", how="left"), form)
        for remark in lacking + remarks:
            terminal.message(remark)
        return
    # A set that fails comes after what is missing, unless it is the best for a budget.
    is_advice = programmes["meets"] | (budget_meur is not None)
    for row in programmes[is_advice].itertuples():
        _show(say, row, tables, budget_meur)
    terminal.paragraphs(lacking)
    for row in programmes[~is_advice].itertuples():
        _show(say, row, tables, budget_meur)
    terminal.paragraphs([*remarks, say("programme.rings_with_data")])


def _show(say: Any, programme: Any, tables: dict[str, Any], budget_meur: float | None) -> None:
    from dijkring.report.sections.programme import verdicts

    bought = _at_beta(tables["programme_measures"], programme.beta)
    risks = _at_beta(tables["programme_risk"], programme.beta)
    sentences = [verdicts.verdict(say, programme, bought, budget_meur)]
    is_heightening = bought["heightening_cm"].notna()
    if programme.meets or budget_meur is not None:
        sentences += verdicts.caveats(say, programme, bought, risks)
    elif is_heightening.any():
        sentences.append(say("programme.heightens_in_vain", count=int(is_heightening.sum())))
        bought = bought[~is_heightening]
    terminal.paragraphs([" ".join(sentences)])
    if len(bought):
        _show_measures(say, bought)
    _show_risks(say, risks)


def _show_measures(say: Any, bought: Any) -> None:
    from dijkring.report.sections.programme.verdicts import name_in_a_table, place_of

    rows = [
        (
            name_in_a_table(say, row),
            place_of(say, row),
            say(f"reduces.{row.reduces}"),
            say.money(row.cost_meur),
        )
        for row in bought.itertuples()
    ]
    terminal.show([say(f"column.{name}") for name in ("measure", "where", "reduces", "cost_meur")], rows)
    print()


def _show_risks(say: Any, risks: Any) -> None:
    names = ("correlation", "total_risk", "exceeds_total_risk", "tangent_c", "exceeds_fn")
    rows = [
        (
            say.exact(row.correlation),
            say.number(row.total_risk),
            say.national_verdict(row.exceeds_total_risk),
            say.number(row.tangent_c),
            say.national_verdict(row.exceeds_fn),
        )
        for row in risks.itertuples()
    ]
    terminal.show([say(f"column.{name}") for name in names], rows)
    print()


def _at_beta(table: Any, beta: float) -> Any:
    return table[table["beta"] == beta]
