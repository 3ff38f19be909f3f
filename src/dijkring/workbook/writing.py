"""Writes the inputs in force as a workbook: a page of instructions, and a sheet for each kind."""

import io
from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.utility import xl_range_abs
from xlsxwriter.worksheet import Worksheet

from dijkring.data import INVENTED, Source
from dijkring.in_force.editing import Row, count_in_force, rows_in_force
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import natural_order, read_register
from dijkring.registers import trajectory_register
from dijkring.schemas.kind import Kind
from dijkring.schemas.kinds import KINDS
from dijkring.schemas.table import Column
from dijkring.workbook.origin import HIDDEN_SHEET, Origin, SheetOrigin, packed
from dijkring.workbook.wording import Wording

# More are not edited by hand, and would make the workbook slow to read.
MOST_ROWS = 10_000
# From what is edited most to what is edited least. A kind that is not listed comes last.
_ORDER = [
    "inventory",
    "measures",
    "trajectories",
    "sections",
    "projections",
    "areas",
    "scenarios",
    "fn_points",
    "breaches",
    "costs",
    "works",
]
_EXPLANATIONS, _HEADERS, _FIRST_ROW = 0, 1, 2
_LAST_ROW = 2**20 - 1
# In characters, on the page of instructions.
_LINE = 100
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "paragraph": {"text_wrap": True, "valign": "top"},
    "explanation": {"text_wrap": True, "valign": "bottom", "font_size": 9, "font_color": "#555555"},
    "header": {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#DCE9F2", "bottom": 1},
    # As text, or Excel would make a date of trajectory 16-1.
    "text": {"num_format": "@"},
    "information": {"num_format": "@", "font_color": "#777777", "indent": 1},
    "probability": {"num_format": "0.00##E+00"},
    "people": {"num_format": "#,##0"},
    "figure": {},
}


class Written(NamedTuple):
    content: bytes
    # What it has of each kind, or why it has not.
    lines: list[str]


def workbook_of(
    in_force: InForce,
    sources: Mapping[int, Source],
    language: str,
    workspace: str = "",
    variant: str | None = None,
) -> Written:
    """Returns the workbook of the inputs in force, with a line on what it has of each kind.

    `sources` has the file name or label of each delivery in force, and its caveat.
    """
    say = Wording(language)
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        writer = _Writer(book, say, sources, _id_lists(in_force))
        instructions = book.add_worksheet(say("instructions"))
        sheets = []
        lines = []
        for kind in sorted(KINDS.values(), key=_index_in_the_order):
            count = count_in_force(in_force, kind)
            figures = {"kind": say.title(kind), "count": say.words.whole(count)}
            if count > MOST_ROWS:
                lines.append(say("left_out", most=say.words.whole(MOST_ROWS), **figures))
            else:
                sheets.append(writer.sheet_of(kind, rows_in_force(in_force, kind)))
                lines.append(say("rows_one" if count == 1 else "rows", **figures))
        if variant:
            lines.insert(0, say("variant", variant=variant))
        writer.write_instructions(instructions, lines)
        writer.write_hidden_sheet(Origin(instructions.name, sheets, workspace, variant))
    return Written(content.getvalue(), lines)


def _index_in_the_order(kind: Kind) -> int:
    return _ORDER.index(kind.name) if kind.name in _ORDER else len(_ORDER)


def _id_lists(in_force: InForce) -> dict[str, list[str]]:
    rings = set(in_force.names(read_register()))
    trajectories = trajectory_register.trajectory_ids()
    lists = {"ring_id": rings, "trajectory_id": trajectories, "either": rings | trajectories}
    return {name: sorted(ids, key=natural_order) for name, ids in lists.items()}


def columns_in_order(kind: Kind) -> list[Column]:
    """Returns a kind's columns, with those that say what a row is about first, where they stay in view."""
    held = [column for column in kind.columns.values() if column.name not in kind.passed_on]
    return sorted(held, key=lambda column: not _says_what_a_row_is(kind, column))


def _says_what_a_row_is(kind: Kind, column: Column) -> bool:
    return column.is_text and column.name in (*kind.key, "ring_id", "trajectory_id", "name")


def _look_of(column: Column) -> str:
    if column.is_text:
        return "text"
    return {"per year": "probability", "people": "people"}.get(column.unit, "figure")


class _Writer:
    def __init__(
        self,
        book: xlsxwriter.Workbook,
        say: Wording,
        sources: Mapping[int, Source],
        ids: dict[str, list[str]],
    ) -> None:
        self._book = book
        self._say = say
        self._sources = sources
        self._ids = ids
        self._looks = {name: book.add_format(look) for name, look in _LOOKS.items()}
        self._has_invented_rows = False

    def sheet_of(self, kind: Kind, rows: list[Row]) -> SheetOrigin:
        say = self._say
        sheet = self._book.add_worksheet(say.title(kind))
        columns = columns_in_order(kind)
        headers = {column.name: say.header(column) for column in columns}
        explanations = [say.explanation(kind, column) for column in columns] + [say("delivery_explained")]
        for position, column in enumerate(columns):
            values = [row.cells.get(column.name) for row in rows]
            look = "information" if column.name in kind.never_given else _look_of(column)
            self._write_column(sheet, position, headers[column.name], explanations[position], values, look)
            if validation := self._validation(kind, column):
                sheet.data_validation(_FIRST_ROW, position, _LAST_ROW, position, validation)
        deliveries = [self._in_words(row.sources) for row in rows]
        self._write_column(sheet, len(columns), say("delivery"), explanations[-1], deliveries, "information")
        sheet.set_row(_EXPLANATIONS, 62)
        sheet.set_row(_HEADERS, 46)
        sheet.freeze_panes(_FIRST_ROW, min(2, sum(_says_what_a_row_is(kind, column) for column in columns)))
        sheet.autofilter(_HEADERS, 0, _HEADERS + len(rows), len(columns))
        sheet.ignore_errors({"number_stored_as_text": xl_range_abs(_FIRST_ROW, 0, _LAST_ROW, len(columns))})
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(_HEADERS)
        cells = [row.cells for row in rows]
        return SheetOrigin(kind.name, sheet.name, headers, explanations, say("delivery"), cells)

    def _write_column(
        self, sheet: Worksheet, position: int, header: str, explanation: str, values: list[Any], look: str
    ) -> None:
        longest_word = max(map(len, header.split()))
        longest_text = max((len(value) for value in values if isinstance(value, str)), default=0)
        # The button of the filter takes three characters.
        width = min(max(longest_word + 4, longest_text + 1, 17), 50)
        sheet.set_column(position, position, width, self._looks[look])
        sheet.write_string(_EXPLANATIONS, position, explanation, self._looks["explanation"])
        sheet.write_string(_HEADERS, position, header.replace(" [", "\n["), self._looks["header"])
        for row, value in enumerate(values, _FIRST_ROW):
            if isinstance(value, str):  # Plain `write` would take some texts for a formula or a link.
                sheet.write_string(row, position, value)
            elif value is not None:
                sheet.write_number(row, position, value)

    def _in_words(self, deliveries: tuple[int, ...]) -> str:
        sources = {number: self._sources[number] for number in deliveries}
        self._has_invented_rows |= any(source.caveat == INVENTED for source in sources.values())
        return "; ".join(f"{number}: {source.label}" for number, source in sources.items())

    def _validation(self, kind: Kind, column: Column) -> dict[str, Any] | None:
        say = self._say
        if column.name in self._ids:
            # A warning and no stop, since a ring outside the register is allowed.
            name = "either" if column.name == "ring_id" and kind.can_be_for_every_ring else column.name
            position = 1 + list(self._ids).index(name)
            cells = xl_range_abs(0, position, len(self._ids[name]) - 1, position)
            listed = {"validate": "list", "source": f"={HIDDEN_SHEET}!{cells}", "error_type": "warning"}
            return listed | {"error_title": say("unknown"), "error_message": say("unknown_id")}
        if not column.limits:
            return None
        refusal = {"error_title": say("refused"), "error_message": say.expectation(column)}
        if "isin" in column.limits:
            return refusal | {"validate": "list", "source": list(column.limits["isin"])}
        # A bound that is itself excluded is left to the intake.
        lowest = column.limits.get("ge", column.limits.get("gt"))
        highest = column.limits.get("le", column.limits.get("lt"))
        return refusal | {
            "validate": "integer" if column.sql_type == "BIGINT" else "decimal",
            "criteria": "between",
            "minimum": lowest,
            "maximum": highest,
        }

    def write_instructions(self, sheet: Worksheet, lines: list[str]) -> None:
        say = self._say
        made = say(
            "made" if self._sources else "template", date=date.today(), delivery=max([0, *self._sources])
        )
        paragraphs = [made]
        if self._has_invented_rows:
            paragraphs.append(say("invented"))
        paragraphs += ["", *say.texts["sheet"]["how"], "", *lines]
        sheet.set_column(0, 0, _LINE)
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 0)
        sheet.write_string(0, 0, say("heading"), self._looks["title"])
        for row, text in enumerate(paragraphs, 1):
            sheet.write_string(row, 0, text, self._looks["paragraph"])
            sheet.set_row(row, 16 * (len(text) // _LINE + 1))  # Not every program fits it to the text.

    def write_hidden_sheet(self, origin: Origin) -> None:
        """Writes the hidden sheet: the packed origin, and the lists that the cells' validation offers."""
        sheet = self._book.add_worksheet(HIDDEN_SHEET)
        for position, texts in enumerate([packed(origin), *self._ids.values()]):
            for row, text in enumerate(texts):
                sheet.write_string(row, position, text)
        sheet.protect()
        sheet.hide()
