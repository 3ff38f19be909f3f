"""What is in the report's workbook: a sheet for each result table, then their columns and their sources."""

import pandas as pd

from dijkring.report.latest_run import LatestRun
from dijkring.report.sheet_remarks import remarks_on
from dijkring.report.words import Words
from dijkring.report.xlsx import BY_SIZE, SCIENTIFIC, Cells, SheetColumn, TableSheet, TextSheet
from dijkring.schemas import RESULTS
from dijkring.schemas.table import Column, columns_of

_MOST_WORKBOOK_ROWS = 100_000
# These are per year too, but no probabilities.
_RATES = ("discount_rate", "first_year_return", "c")
_OF_A_DELIVERY = [
    "delivery_id",
    "received_at",
    "status",
    "file_name",
    "file_hash",
    "kind",
    "row_count",
    "source",
]


def sheets_for(
    found: LatestRun, say: Words, tables: dict[str, pd.DataFrame], limits: list[str]
) -> list[TableSheet | TextSheet]:
    too_long = [name for name, frame in tables.items() if len(frame) > _MOST_WORKBOOK_ROWS]
    names = [name for name in tables if name not in too_long]
    of_tables = [_table_sheet(found, say, name, tables[name]) for name in names]
    return [*of_tables, _meanings(say, names), _sources(found, say, limits, too_long)]


def _table_sheet(found: LatestRun, say: Words, name: str, frame: pd.DataFrame) -> TableSheet:
    columns = []
    for column in columns_of(RESULTS[name]).values():
        values = frame[column.name]
        title, unit = say.header(column.name), say.header(column.unit, "units")
        heading = f"{title}\n[{unit}]" if unit else title
        cells = _cells(values)
        width = _width(title, unit, column, cells)
        columns.append(SheetColumn(heading, width, _number_format(column, values), cells))
    # At the end, so that a link from another workbook keeps pointing at the same column.
    for column in _probabilities(name):
        title = _as_one_in(say, column)
        cells = [None if pd.isna(value) else say.probability(value) for value in frame[column.name]]
        columns.append(SheetColumn(title, _width(title, "", column, cells), "@", cells))
    if any(remarks := remarks_on(found, say, name, frame)):
        columns.append(SheetColumn(say("column.beware"), 60, "@", remarks))
    return TableSheet(name, columns)


def _probabilities(name: str) -> list[Column]:
    columns = columns_of(RESULTS[name]).values()
    return [column for column in columns if column.unit == "per year" and column.name not in _RATES]


def _as_one_in(say: Words, column: Column) -> str:
    return say("column.as_one_in", column=say.header(column.name))


def _cells(values: pd.Series) -> Cells:
    return values.to_numpy(dtype=object, na_value=None).tolist()


def _number_format(column: Column, values: pd.Series) -> str:
    if column.is_text:
        return "@"
    if column.sql_type == "BIGINT":
        return "0"
    if column.sql_type != "DOUBLE" or column.name in ("beta", "correlation", "discount_rate"):
        return "General"
    if column.unit in ("people", "years"):
        return "#,##0"
    if column.unit == "per year" and values.min() < 1e-3:
        return SCIENTIFIC
    return BY_SIZE


def _width(title: str, unit: str, column: Column, cells: Cells) -> float:
    """Returns the width of a column, in characters. A long heading wraps."""
    longest_text = 0
    if column.is_text:
        longest_text = max((len(str(cell)) for cell in cells if cell is not None), default=0)
    for_the_heading = max(min(len(title), 26) + 3, len(unit) / 2 + 4)
    return min(max(for_the_heading, longest_text + 1, 11), 60)


def _meanings(say: Words, names: list[str]) -> TextSheet:
    rows = []
    for name in names:
        for column in columns_of(RESULTS[name]).values():
            unit = say.header(column.unit, "units")
            rows.append((name, say.header(column.name), unit, column.meaning, column.name))
        for column in _probabilities(name):
            rows.append((name, _as_one_in(say, column), "", "The same probability as text, rounded", ""))
    meanings = pd.DataFrame(rows, columns=["sheet", "column", "unit", "meaning", "sql_name"])
    return TextSheet("columns", [], _headed_columns(say, meanings))


def _sources(found: LatestRun, say: Words, limits: list[str], too_long: list[str]) -> TextSheet:
    remarks = [
        found.run_line(say),
        say("term.total_short"),
        *limits,
        *say.texts["source"].values(),
        *(say("page.only_csv", name=name) for name in too_long),
        found.run.settings,
    ]
    deliveries = found.deliveries[_OF_A_DELIVERY]
    deliveries = deliveries.assign(received_at=deliveries["received_at"].dt.strftime("%Y-%m-%d %H:%M UTC"))
    return TextSheet("sources", remarks, _headed_columns(say, deliveries))


def _headed_columns(say: Words, frame: pd.DataFrame) -> list[tuple[str, Cells]]:
    return [(say.header(name), _cells(frame[name])) for name in frame]
