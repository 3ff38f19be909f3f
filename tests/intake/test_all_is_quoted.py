"""Whatever unknown text stands beside a clean table of any kind, it is quoted or the file stops."""

import io

import openpyxl
import pandas as pd
from driving import read, said
from hypothesis import given, settings
from hypothesis import strategies as st
from intake import spellings
from intake.test_without_vocabulary import TABLES
from openpyxl.comments import Comment

from dijkring.errors import InputError
from dijkring.findings import Severity

IN_ANY_FILE = [
    "title",
    "footnote",
    "heading",
    "column",
    "in one row",
    "no header",
    "under the header",
    "in a total",
]
IN_A_WORKBOOK = ["sheet name", "comment", "other sheet", "hidden sheet"]
words = st.text("bcfgqvwxz", min_size=4, max_size=7)
texts = st.lists(words, min_size=1, max_size=4).map(" ".join)


def with_text(rows, text, where, row, column):
    """`row` is one of the rows of data, and `column` one of the columns."""
    beside = [""] * column + [text]
    if where == "title":
        return [beside, *rows]
    if where == "footnote":
        return [*rows, [], beside]
    if where == "heading":
        return [*rows[:row], [text], *rows[row:]]
    if where == "under the header":
        return [rows[0], beside, *rows[1:]]
    if where == "in a total":
        return [*rows, ["Totaal", *[""] * (len(rows[0]) - 1), text]]
    if where not in IN_ANY_FILE:
        return rows
    cells = ["" if where == "no header" else "Qq"]
    cells += [text if where == "column" or index == row else "" for index in range(1, len(rows))]
    at = len(rows[0]) if where == "no header" else column
    return [[*line[:at], cell, *line[at:]] for line, cell in zip(rows, cells, strict=True)]


def as_a_workbook(rows, text, where, row, column):
    book = openpyxl.Workbook()
    for line in rows:
        book.active.append([cell or None for cell in line])
    if where == "sheet name":
        book.active.title = text
    elif where == "comment":
        book.active.cell(row + 1, column + 1).comment = Comment(text, "")
    elif where in IN_A_WORKBOOK:
        other = book.create_sheet("Blad2")
        other.cell(row, column + 1, text)
        other.sheet_state = "hidden" if where == "hidden sheet" else "visible"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


@settings(max_examples=400)
@given(st.sampled_from(TABLES), texts, st.sampled_from(IN_ANY_FILE + IN_A_WORKBOOK), st.booleans(), st.data())
def test_it_is_quoted_or_the_file_stops(table, text, where, is_a_workbook, data):
    _, clean = table
    rows = [line.split(",") for line in clean.split("\n")]
    row = data.draw(st.integers(1, len(rows) - 1))
    column = data.draw(st.integers(0, len(rows[0]) - 1))
    rows = with_text(rows, text, where, row, column)
    if is_a_workbook or where in IN_A_WORKBOOK:
        content = as_a_workbook(rows, text, where, row, column)
    else:
        content = spellings.delimited(rows, ";")
    try:
        delivery = read(content)
    except InputError as stop:
        assert stop.problems or stop.only_waits
        return
    warnings = [note for note in delivery.notes if note.severity is Severity.WARNING]
    assert text in said(warnings)
    assert not delivery.confirmed
    assert any(text in str(line.statement) for line in delivery.reading.unused)
    pd.testing.assert_frame_equal(
        delivery.table.reset_index(drop=True), read(clean).table.reset_index(drop=True)
    )


def test_one_remark_among_many_ids_is_quoted():
    rows = [f"17,s{number},1e-7,{number},A-{number}" for number in range(1, 900)]
    rows[700] = rows[700].replace("A-701", "oude som")
    notes = said(read("\n".join(["ring_id,scenario,probability,fatalities,Qq", *rows])).notes)
    assert "'oude som'" in notes
    assert len(notes) < 2000


def test_a_clean_table_has_nothing_to_quote():
    for _, clean in TABLES:
        delivery = read(clean)
        assert (delivery.confirmed, delivery.reading.unused) == (True, ())
