"""The command that says which measures to buy."""

from typing import Annotated, Any

import typer

from dijkring.cli import terminal
from dijkring.cli.common import (
    DEFAULT_WORKSPACE,
    Format,
    FormatOption,
    WorkspaceOption,
    caught_up,
    decimal_number,
    say_what_it_rests_on,
)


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
) -> None:
    """Show the cheapest measures that meet the norm, or the best for a budget. Stores nothing."""
    from dijkring.pipeline import preview
    from dijkring.report import programme_answers
    from dijkring.report.words import Words
    from dijkring.settings import load_settings

    place, budget_meur = caught_up(workspace), None if budget is None else preview.budget_meur(budget)
    tables = preview.programmes(place, beta or [], budget_meur, most=None if beta or budget is None else 1)
    say, programmes = Words(load_settings(place.settings).language), tables["programmes"]
    say_what_it_rests_on(place)
    remarks = programme_answers.left_out(say, tables["measure_appraisals"])
    if not programmes["meets"].all():
        remarks += programme_answers.lacking_costs(say, tables["rings_without_costs"])
    if form == Format.table:
        for row in programmes.itertuples():
            _show(say, row, tables, budget_meur)
        terminal.paragraphs([*remarks, say("programme.rings_with_data")])
    else:
        bought = tables["programme_measures"].rename(columns={"cost_meur": "measure_cost_meur"})
        terminal.show_frame(programmes.merge(bought, on="beta", how="left"), form)
        for remark in remarks:
            terminal.message(remark)


def _show(say: Any, programme: Any, tables: dict[str, Any], budget_meur: float | None) -> None:
    from dijkring.report import programme_answers

    bought, risks = (
        tables[name][tables[name]["beta"] == programme.beta]
        for name in ("programme_measures", "programme_risk")
    )
    caveats = programme_answers.caveats(say, programme, bought, risks, budget_meur is not None)
    terminal.paragraphs(
        [" ".join([programme_answers.verdict(say, programme, bought, budget_meur), *caveats])]
    )
    if len(bought):
        terminal.show(
            [say(f"column.{name}") for name in ("measure", "where", "reduces", "cost_meur")],
            [
                (
                    programme_answers.measure_name(say, row),
                    programme_answers.place_of(say, row),
                    say(f"reduces.{row.reduces}"),
                    say.money(row.cost_meur),
                )
                for row in bought.itertuples()
            ],
        )
        print()
    terminal.show(
        [
            say(f"column.{name}")
            for name in ("correlation", "total_risk", "exceeds_total_risk", "tangent_c", "exceeds_fn")
        ],
        [
            (
                say.exact(row.correlation),
                say.number(row.total_risk),
                say.verdict(row.exceeds_total_risk),
                say.number(row.tangent_c),
                say.verdict(row.exceeds_fn),
            )
            for row in risks.itertuples()
        ],
    )
    print()
