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

    from dijkring.warehouse.change_parts import Why
    from dijkring.warehouse.changes import Changes
    from dijkring.warehouse.differences import TwoRuns

# The most parts that a table names, and the most sentences on verdicts and names in each.
_PARTS, _SENTENCES, _NAMES = 10, 15, 10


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
        why = comparing.why_figures_moved(both)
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
    _show_changes(change, why, language)
    if growths or row_counts:
        print()
    terminal.paragraphs(growths)
    if row_counts:
        tables = ", ".join(f"{name} ({count})" for name, count in row_counts.items())
        terminal.paragraphs([worded(Message("diff.changed_tables", tables=tables), language)])
    _remark_on(change, why, language)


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


def _show_changes(change: "Changes", why: "Why", language: str) -> None:
    renamed = {} if change.is_complete else _FOR_A_PART
    for name, table in change.sections.items():
        if name == "left_out":
            table = _with_notes_worded(table, language)
        elif name in ("programmes", "outlook"):
            table = table.replace({"field": renamed})
        if len(table):
            print("\n" + worded(Message(f"diff.{name}"), language))
            stored_tables.show_frame(table, language, of_settings=name == "settings")
        if name == "national" and change.any:
            _show_why(change, why, language)


def _show_why(change: "Changes", why: "Why", language: str) -> None:
    """Prints the two splits of the national change, and then what it does to verdicts and variants."""
    from dijkring.report.sections.history.figures import cautions
    from dijkring.report.sections.history.sentences import variants_moved
    from dijkring.report.sections.history.verdicts import verdicts_turned
    from dijkring.report.words import Words
    from dijkring.warehouse.change_parts import has_moved

    if has_moved(why.ends, why.figures):
        for heading, parts in (("diff.by_delivery", why.by_delivery), ("diff.by_place", why.by_place)):
            rows = terminal.cells_of(why.largest(parts, why.figures, _PARTS).drop(columns="short_name"))
            print("\n" + worded(Message(heading), language))
            columns = [Message("diff.part"), *(Message(f"diff.of_{name}") for name in why.figures)]
            terminal.show(
                columns, [*rows, [Message("diff.in_all"), *why.change[why.figures]]], language=language
            )
    say = Words(language, change.is_complete)
    print()
    turned = verdicts_turned(say, change, _SENTENCES, _NAMES)
    for sentence in [*cautions(say, why), *turned, *variants_moved(say, change)]:
        print(textwrap.fill(terminal.plain(sentence), terminal.LINE_WIDTH, break_on_hyphens=False))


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


def _remark_on(change: "Changes", why: "Why", language: str) -> None:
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
        if why.damage_is_a_minimum:
            terminal.tell(Message("diff.damage_is_a_minimum"), language)
        explain_total_risk(language)
