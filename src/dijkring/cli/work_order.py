"""Prints the order of work, for `programme --budget-per-year`."""

from typing import Any

import pandas as pd

from dijkring.cli import terminal
from dijkring.cli.common import Format, say_what_it_rests_on
from dijkring.cli.order_sentences import (
    outcome_of,
    remarks_on,
    spending_by_stretch,
    spending_in_words,
    under_the_law,
    upkeep_in_words,
)
from dijkring.files.workspace import Workspace
from dijkring.messages import Message, excerpt, worded
from dijkring.pipeline import advice
from dijkring.report.sections.outlook.sentences import growth_in_words, limit_used, years_met
from dijkring.report.words import Words
from dijkring.results import progress
from dijkring.schemas.outlook_results import YEAR_OF_THE_LAW
from dijkring.settings.model import load_settings

_WIDEST_LINE = 50


def show_work_order(
    opened: Workspace,
    betas: list[float],
    budget: str,
    until: int | None,
    form: Format,
    goal: str,
    area: str | None,
    variant: str | None,
) -> None:
    budget_meur = advice.budget_meur(budget, "--budget-per-year")
    last = YEAR_OF_THE_LAW if until is None else until
    with (
        terminal.progress(stages=False),
        progress.reporting(Message("command.order_of_work"), opened.language),
    ):
        order = advice.work_order(opened, betas, budget_meur, last, goal, area, variant)
    settings = load_settings(opened.settings)
    say = Words(settings.language, order.standing.is_complete)
    first = settings.outlook.base_year
    assert first is not None
    say_what_it_rests_on(opened, variant)
    against_the_norms = []
    for met, share in zip(order.norms, order.limits_used, strict=True):
        against_the_norms.append(years_met(say, met, first, max(last, settings.outlook.end_year)))
        against_the_norms += limit_used(say, last, share)
    outcome = [
        outcome_of(say, order, budget_meur, first, last),
        " ".join(under_the_law(say, order, last)),
        " ".join(against_the_norms),
        growth_in_words(say, order.growth, first) if len(order.growth) else "",
    ]
    outcome = list(filter(None, outcome))
    remarks = remarks_on(say, order)
    if form != Format.table:
        terminal.show_frame(order.measures, form)
        for text in [*outcome, *spending_in_words(say, order, last), *remarks]:
            terminal.message(text)
        return
    terminal.paragraphs(outcome)
    counted = order.time_line[order.time_line["is_counted"]]
    if len(counted):
        _show_time_line(say, counted, first, last)
        _show_spending(say, order.spending)
    if len(order.measures):
        remarks.append(say("order.deliver"))
        remarks += [worded(Message("variants.deliver_in"), say.language)] if variant else []
    terminal.paragraphs([upkeep_in_words(say, order, last), *remarks])


def _show_spending(say: Words, spending: pd.DataFrame) -> None:
    names = ("years", "chosen_meur", "dated_meur", "upkeep_meur")
    terminal.show([say(f"column.{name}") for name in names], spending_by_stretch(say, spending))
    print()


def _show_time_line(say: Words, projects: pd.DataFrame, first: int, last: int) -> None:
    years_per_mark = (last - first) // _WIDEST_LINE + 1

    def line(project: Any) -> str:
        marks = []
        for year in range(first, last, years_per_mark):
            is_under_way = year < max(project.ready_year, project.start_year + 1)
            if is_under_way and project.start_year < year + years_per_mark:
                marks.append("█" if project.is_chosen else "░")
            else:
                marks.append("·")
        return "".join(marks)

    rows = [
        (
            project.measure,
            excerpt(project.locations, 28) if pd.notna(project.locations) else say("programme.everywhere"),
            say.money(project.cost_meur),
            project.start_year,
            project.ready_year,
            line(project),
        )
        for project in projects.itertuples()
    ]
    names = ("measure", "where", "cost_meur", "start_year", "ready_year", "time_line")
    terminal.show([say(f"column.{name}") for name in names], rows)
    terminal.paragraphs([say("order.legend", first=first, last=last)])
