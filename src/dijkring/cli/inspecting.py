"""The commands that look into a workspace. They change nothing, and do not import Prefect."""

from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Annotated

import typer

from dijkring.cli import stored_tables, terminal
from dijkring.cli.common import (
    DEFAULT_WORKSPACE,
    Format,
    FormatOption,
    VariantOption,
    WorkspaceOption,
    caught_up,
    say_if_invented,
    say_what_it_rests_on,
)
from dijkring.errors import InputError
from dijkring.messages import Message, worded
from dijkring.processes.waiting import result_of
from dijkring.report.texts import load_texts

if TYPE_CHECKING:
    from dijkring.warehouse.reading import Connection

_VIEWS = """SELECT view_name AS view, comment FROM duckdb_views()
            WHERE NOT internal AND NOT ends_with(view_name, '_history') ORDER BY 1"""
_DELIVERIES = """
    SELECT delivery_id AS delivery, received_at, status, kind, row_count AS "rows", file_name AS file,
           left(file_hash, 12) AS hash, run_id AS run, source, variant
    -- A warehouse that no run has migrated yet has no sources or variants.
    FROM (FROM deliveries UNION ALL BY NAME SELECT '' AS source, '' AS variant WHERE false) ORDER BY 1"""
_RUNS = """
    SELECT run_id AS run, started_at, status, tangent_c AS national_c, total_risk,
           expected_fatalities, left(split_part(message, chr(10), 1), 100) AS message
    FROM runs LEFT JOIN (FROM national_risk_history WHERE correlation = 0) USING (run_id)
    ORDER BY 1"""


def sql(
    query: Annotated[
        str | None, typer.Argument(help="Without one, the views are listed.", show_default=False)
    ] = None,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    form: FormatOption = Format.table,
) -> None:
    """Query the warehouse, read-only."""
    import duckdb

    from dijkring.warehouse.reading import damaged, open_for_reading

    opened = caught_up(workspace)
    path = opened.warehouse
    with open_for_reading(path) as connection:
        say_if_invented(connection, opened.language)
        try:
            columns, rows = _until_ctrl_c(connection, query or _VIEWS)
        except duckdb.Error as error:
            if "Corrupt database" in str(error):
                raise damaged(path, error) from None
            raise InputError(str(error)) from None
    terminal.show(columns, rows, form)
    if not query:
        terminal.tell(Message("command.views"), opened.language)


def _until_ctrl_c(connection: "Connection", query: str) -> tuple[list[str], list[tuple]]:
    """Runs a query that Ctrl-C can end, and returns its column names and rows.

    It runs on a thread of its own, since DuckDB would turn Ctrl-C into another error, or go on with the
    query.
    """
    with ThreadPoolExecutor(1) as thread:
        try:
            return result_of(thread.submit(_columns_and_rows, connection, query))
        except KeyboardInterrupt:
            connection.interrupt()
            raise


def _columns_and_rows(connection: "Connection", query: str) -> tuple[list[str], list[tuple]]:
    result = connection.execute(query)
    if not result:  # The query holds no statement.
        return [], []
    return [column[0] for column in result.description], result.fetchall()


def whatif(
    ring: Annotated[
        str, typer.Argument(help="A ring such as 17 or IJsselmonde, or a trajectory such as 16-2.")
    ],
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    probability_factor: Annotated[
        str | None, typer.Option(metavar="X", help="Factor on the flood probability.")
    ] = None,
    flood_probability: Annotated[
        str | None, typer.Option(metavar="P", help="New flood probability, such as 1/10000.")
    ] = None,
    fatalities_factor: Annotated[str | None, typer.Option(metavar="X", help="Factor on every toll.")] = None,
    f_exp: Annotated[
        str | None, typer.Option(metavar="X", help="New share of inhabitants in the flooded area.")
    ] = None,
    f_e: Annotated[str | None, typer.Option(metavar="X", help="New share who evacuate or shelter.")] = None,
    f_d: Annotated[str | None, typer.Option(metavar="X", help="New mortality.")] = None,
    form: FormatOption = Format.table,
    section: Annotated[
        str | None, typer.Option(metavar="NAMES", help="Change only these dike sections, such as V1,V2.")
    ] = None,
    mechanism: Annotated[
        str | None, typer.Option(metavar="NAME", help="Change only this failure mechanism.")
    ] = None,
    variant: VariantOption = None,
) -> None:
    """Show one ring and the nation before and after a measure. Stores nothing."""
    from dijkring.pipeline import advice
    from dijkring.report.words import Words
    from dijkring.settings.model import load_settings

    opened = caught_up(workspace)
    given = {
        "probability_factor": probability_factor,
        "flood_probability": flood_probability,
        "fatalities_factor": fatalities_factor,
        "f_exp": f_exp,
        "f_e": f_e,
        "f_d": f_d,
        "section": section,
        "mechanism": mechanism,
    }
    options = {name: text for name, text in given.items() if text is not None}
    subject, figures, remarks = advice.what_if(opened, ring, options, form != Format.table, variant)
    say_what_it_rests_on(opened, variant)
    terminal.message(subject)
    say = Words(load_settings(opened.settings).language)
    headings = ["figure", "before", "after"]
    if form == Format.table and say.language != "en":  # CSV and JSON are for programs, and stay as they are.
        headings = [say.whatif(text) for text in headings]
        figures = [tuple(map(say.whatif, row)) for row in figures]
    terminal.show(headings, figures, form)
    for key, blanks in remarks:
        terminal.message(say(key, **{name: say.number(value, 6) for name, value in blanks.items()}))
    terminal.message(say("term.total_short"))


def history(workspace: WorkspaceOption = DEFAULT_WORKSPACE) -> None:
    """List the deliveries and the runs. Times are UTC."""
    from dijkring.warehouse.reading import open_for_reading

    opened = caught_up(workspace)
    language = opened.language
    with open_for_reading(opened.warehouse) as connection:
        print(worded(Message("diff.deliveries"), language))
        columns, rows = _columns_and_rows(connection, _DELIVERIES)
        if not any(variant for *_, variant in rows):
            columns, rows = columns[:-1], [row[:-1] for row in rows]
        stored_tables.show(columns, rows, language)
        print("\n" + worded(Message("diff.runs"), language))
        stored_tables.show(*_columns_and_rows(connection, _RUNS), language)
    explain_total_risk(language)


def explain_total_risk(language: str) -> None:
    terminal.message(load_texts(language)["term"]["total_short"])
