"""The command that compares two runs."""

import textwrap
from typing import TYPE_CHECKING, Annotated

import typer

from dijkring.cli import stored_tables, terminal
from dijkring.cli.common import (
    DEFAULT_WORKSPACE,
    WorkspaceOption,
    caught_up,
    say_if_invented,
)
from dijkring.cli.inspecting import explain_total_risk
from dijkring.errors import InputError
from dijkring.messages import Joined, Message, worded

if TYPE_CHECKING:
    import pandas as pd

    from dijkring.warehouse.changes import Changes
    from dijkring.warehouse.differences import TwoRuns


def diff(
    runs: Annotated[
        list[int] | None, typer.Argument(metavar="[RUN RUN]", help="By default the last two successful runs.")
    ] = None,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    table: Annotated[
        str | None, typer.Option(metavar="NAME", help="Show only this result table, cell by cell.")
    ] = None,
) -> None:
    """Tell what changed between two runs, and why."""
    from dijkring.pipeline import comparing
    from dijkring.report.words import Words
    from dijkring.warehouse import changes
    from dijkring.warehouse.changed_tables import changed_tables
    from dijkring.warehouse.reading import open_for_reading

    opened = caught_up(workspace)
    language = opened.language
    with open_for_reading(opened.warehouse) as connection:
        say_if_invented(connection, language)
        pair = runs or changes.successful_runs(connection)[-2:]
        if len(pair) != 2:
            raise InputError(Message("diff.give_two_runs") if runs else Message("diff.too_few_runs"))
        both = changes.two_runs(connection, *pair)
        if table is not None:
            _show_table(both, table, language)
            return
        row_counts = changed_tables(both)
        change = comparing.compare(connection, *pair)
        growths = (
            comparing.growth_assumed(connection, pair, language) if len(change.sections["outlook"]) else []
        )
    code = "diff.from_to" if change.any or row_counts else "diff.nothing_changed"
    print(worded(Message(code, before=change.before, after=change.after), language))
    if change.releases[0] != change.releases[1]:
        say, (old, new) = Words(language), change.releases
        sentences = [say("answer.release_changed", before=old, after=new)]
        if change.breach_rule_differs:
            sentences.append(say("answer.worst_breach"))
        print(textwrap.fill(" ".join(sentences), terminal.LINE_WIDTH))
    _show_changes(change, language)
    terminal.paragraphs(growths)
    if row_counts:
        tables = ", ".join(f"{name} ({count})" for name, count in row_counts.items())
        print()
        terminal.paragraphs([worded(Message("diff.changed_tables", tables=tables), language)])
    _remark_on(change, language)


def _show_table(runs: "TwoRuns", name: str, language: str) -> None:
    from dijkring.warehouse.changed_tables import changed_cells

    cells = changed_cells(runs, name)
    if cells.empty:
        print(
            worded(
                Message("diff.table_is_the_same", before=runs.before, after=runs.after, name=name), language
            )
        )
    else:
        print(worded(Message("diff.from_to", before=runs.before, after=runs.after), language))
        stored_tables.show_frame(cells, language)


# Part of the country never meets the norm.
_FOR_A_PART = {"meets": "part_is_within_limits", "first_year_met": "first_year_undecided"}


def _show_changes(change: "Changes", language: str) -> None:
    renamed = {} if change.is_complete else _FOR_A_PART
    for name, table in change.sections.items():
        if name == "left_out":
            table = _with_notes_worded(table, language)
        elif name in ("programmes", "outlook"):
            table = table.replace({"field": renamed})
        if len(table):
            print("\n" + worded(Message(f"diff.{name}"), language))
            stored_tables.show_frame(table, language, of_settings=name == "settings")
    if change.any and change.sections["verdicts"].empty:
        print("\n" + worded(Message("diff.no_verdict_changed"), language))


def _with_notes_worded(table: "pd.DataFrame", language: str) -> "pd.DataFrame":
    """Returns the table with its stored notes in this language.

    The notes of a run from before they had codes stay English.
    """
    from dijkring.report.words import Words
    from dijkring.warehouse.changes import StoredNote

    say = Words(language)

    def in_words(cell: object) -> object:
        return say.notes(cell.english, cell.codes) or cell.english if isinstance(cell, StoredNote) else cell

    return table.map(in_words)


def _remark_on(change: "Changes", language: str) -> None:
    if "other_part" in change.sections["rings"]:
        terminal.tell(Message("diff.other_part"), language)
    if len(change.sections["measures"]) or len(change.sections["programmes"]):
        for measure, warning in change.measure_warnings.items():
            terminal.tell(Message("general.warning", text=Joined([f"'{measure}'", warning], ": ")), language)
    if not change.is_complete and (len(change.sections["programmes"]) or len(change.sections["outlook"])):
        terminal.tell(Message("diff.part_of_the_country"), language)
    if len(change.sections["advice"]):
        terminal.tell(Message("diff.law_governs"), language)
    if len(change.sections["national"]):
        explain_total_risk(language)
