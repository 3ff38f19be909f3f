"""Rearranges tables with two rows of headers, a column for each ring, or curves side by side.

Each becomes a sheet with one row of headers and its rings in a column, which the later stages expect.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from dijkring.findings import Finding
from dijkring.intake.cells import numbers
from dijkring.intake.cells.sheet import Cell, CellPosition, Marks, Sheet, cell_at, filled_count, text_of
from dijkring.intake.locating.header_row import find_header, meaning_and_weight, score_of
from dijkring.intake.locating.table import Table
from dijkring.intake.vocabulary import PLACES
from dijkring.intake.words.known_headers import Vocabulary
from dijkring.messages import Message, Text
from dijkring.registers import ring_ids
from dijkring.registers.trajectory_register import trajectory_ids
from dijkring.settings.answers import Answers, pairs

# People lay out tables in these shapes. A longer one is an export, and is left as it is.
_MOST_ROWS = 5000
# The header of the figures that stand under nothing but a ring.
_UNNAMED = "value"
Mark = TypeVar("Mark")


def in_plain_shape(sheet: Sheet, vocabulary: Vocabulary, answers: Answers) -> Sheet:
    """Returns the sheet with one row of headers and its rings in a column.

    That is the sheet itself if it has that shape already.
    """
    score, row = find_header(sheet.rows, vocabulary, Answers())
    if not sheet.rows:
        return sheet
    # Options that name a header which would go are about the table as it stands.
    named = {
        name.casefold()
        for name in (*answers.ignore, *(name for name, _ in pairs(answers.column + answers.unit)))
    }
    for top in (row, row - 1):
        joined = _with_two_rows_joined(sheet, top, row, vocabulary)
        if joined and not named & (_texts_in(sheet.rows[row]) - _texts_in(joined.rows[top])):
            sheet, row = joined, top
            break
    takes_one_ring = answers.ring or any(map(_ring_in, named & _texts_in(sheet.rows[row])))
    if takes_one_ring or len(sheet.rows) > _MOST_ROWS:
        return sheet
    return _turned(sheet, score, vocabulary) or _stacked(sheet, row, vocabulary) or sheet


def _texts_in(row: list[Cell]) -> set[str]:
    return {text_of(cell).casefold() for cell in row}


def _with_two_rows_joined(sheet: Sheet, top: int, header_row: int, vocabulary: Vocabulary) -> Sheet | None:
    """Returns the sheet with two rows of headers joined, as "Slachtoffers" over "T=100" and "T=1000".

    It is None if row `top` and the row under it are no such headers.
    """
    if not 0 <= top < len(sheet.rows) - 2:
        return None
    width = max(map(len, sheet.rows[top : top + 2]))
    upper, lower = ([text_of(cell_at(row, at)) for at in range(width)] for row in sheet.rows[top : top + 2])
    groups = list(upper)
    for at in range(1, width):
        if not upper[at] and lower[at] and lower[at - 1]:
            groups[at] = groups[at - 1]
    joined = [f"{group} {own}".strip() for group, own in zip(groups, lower, strict=True)]
    if groups == upper or sum(map(bool, upper)) < 2:
        return None
    first = next(at for at, text in enumerate(joined) if text)
    starts_above = not lower[first] and text_of(cell_at(sheet.rows[top + 2], first))
    tells_namesakes_apart = top < header_row and len(set(joined) - {""}) > len(set(lower) - {""})

    def known(texts: list[str]) -> int:
        return sum(bool(meaning_and_weight(text, vocabulary)[0]) for text in texts)

    if not (starts_above or tells_namesakes_apart) or known(joined) < known(
        upper if top == header_row else lower
    ):
        return None
    rows: list[list[Cell]] = [*sheet.rows[:top], list(joined), [], *sheet.rows[top + 2 :]]
    done = Message("locating.two_rows", first=top + 1, second=top + 2)
    return replace(sheet, rows=rows, rearranged=done)


def _ring_in(header: str) -> tuple[str, str] | None:
    """Returns the ring or trajectory that a header names, and its other words. None unless it names one."""
    place = ring_ids.ring_id(header)
    if place in ring_ids.registered() | trajectory_ids():
        # A bare 10 or 50 is more likely a return period.
        return None if re.fullmatch(r"\d?0|25", header) else (place, "")
    mentioned = ring_ids.mentioned(header) or set(
        filter(None, [ring_ids.named_within(header), ring_ids.trajectory_within(header)])
    )
    return (
        (min(mentioned), ring_ids.without_its_words(header, min(mentioned))) if len(mentioned) == 1 else None
    )


def _turned(sheet: Sheet, score_of_the_row: float, vocabulary: Vocabulary) -> Sheet | None:
    """Returns the sheet with rows and columns swapped if its headers are in its first column, else None."""
    block = [index for index, row in enumerate(sheet.rows) if filled_count(row) > 1]
    if not block or score_of_the_row >= 2:
        return None
    width = max(len(sheet.rows[index]) for index in block)
    columns = [at for at in range(width) if any(cell_at(sheet.rows[index], at) != "" for index in block)]
    labels = [text_of(cell_at(sheet.rows[index], columns[0])) for index in block]
    if score_of([meaning_and_weight(label, vocabulary) for label in labels]) <= max(score_of_the_row, 1):
        return None
    grid = [[(index, at) for index in block] for at in columns]
    texts: dict[CellPosition, Cell] = {}
    rings = [_ring_in(text_of(cell_at(sheet.rows[block[0]], at))) for at in columns[1:]]
    if any(rings) and vocabulary.plain_header(labels[0]).meaning not in PLACES:
        texts[0, 0] = _header_of([ring for ring, _ in filter(None, rings)])
    for row, line in enumerate(grid[1:], 1):
        cells = [text_of(cell_at(sheet.rows[index], at)) for index, at in line]
        # A column of remarks after the rings becomes a footnote.
        if any(rings[: row - 1]) and not rings[row - 1] and not any(map(numbers.is_figure, cells)):
            texts |= {(row, at): "" for at in range(len(line))}
            texts[row, 0] = " ".join(filter(None, dict.fromkeys(cells)))
    done = Message("locating.turned")
    return _rearranged(sheet, block[0], grid, texts, done)


def _stacked(sheet: Sheet, top: int, vocabulary: Vocabulary) -> Sheet | None:
    """Returns the sheet with the columns of each ring under each other, and the shared ones beside them.

    It is None unless several rings each have the same columns.
    """
    headers = [text_of(cell) for cell in sheet.rows[top]]
    by_ring: dict[str, dict[str, int]] = {}
    shared = []
    for at, header in enumerate(headers):
        if (named := _ring_in(header)) is None:
            shared.append(at)
        elif by_ring.setdefault(named[0], {}).setdefault(named[1] or _UNNAMED, at) != at:
            return None
    has_a_place = any(vocabulary.plain_header(headers[at]).meaning in PLACES for at in shared)
    names = list(next(iter(by_ring.values()), {}))
    if len(by_ring) < 2 or has_a_place or any(list(own) != names for own in by_ring.values()):
        return None
    shared += range(len(headers), max(map(len, sheet.rows)))
    first = next(iter(by_ring.values()))
    grid = [[(top, at) for at in (first[names[0]], *first.values(), *shared)]]
    texts: dict[CellPosition, Cell] = {
        (0, at): text for at, text in enumerate([_header_of(list(by_ring)), *names])
    }
    for ring, own in by_ring.items():
        for index, row in enumerate(sheet.rows[top + 1 :], top + 1):
            if filled_count(row) > 1 and any(
                text_of(cell_at(row, at)) not in ("", "-") for at in own.values()
            ):
                texts[len(grid), 0] = ring
                grid.append([(index, at) for at in (own[names[0]], *own.values(), *shared)])
    if not any(numbers.is_figure(cell_at(sheet.rows[row], at)) for line in grid[1:] for row, at in line[:2]):
        return None
    done = Message("locating.stacked", rings=", ".join(by_ring), names=", ".join(names))
    return _rearranged(sheet, top, grid, texts, done)


def _header_of(places: list[str]) -> str:
    return "trajectory" if all("-" in place for place in places) else "ring_id"


def _rearranged(
    sheet: Sheet, top: int, grid: list[list[CellPosition]], texts: Mapping[CellPosition, Cell], done: Text
) -> Sheet:
    """Returns the sheet with its table rebuilt from `grid`, which says where each cell comes from.

    `texts` overrule some of those cells. The titles stay above the table, and all rows that it leaves over
    follow it.
    """
    sources = {(top + row, at): source for row, line in enumerate(grid) for at, source in enumerate(line)}
    table = [
        [texts.get((row, at), cell_at(sheet.rows[index], column)) for at, (index, column) in enumerate(line)]
        for row, line in enumerate(grid)
    ]
    moved = {index for index, _ in sources.values()}
    left_over = [
        index
        for index in range(top, len(sheet.rows))
        if index not in moved and filled_count(sheet.rows[index])
    ]
    rest: list[list[Cell]] = [
        [" ".join(filter(None, map(text_of, sheet.rows[index])))] for index in left_over
    ]
    origins = {
        new: (index + 1, text_of(cell_at(sheet.rows[top], at))) for new, (index, at) in sources.items()
    }
    origins |= {(row, 0): (index + 1, "") for row, index in enumerate(left_over, top + len(table))}
    return replace(
        sheet,
        rows=[*sheet.rows[:top], *table, *rest],
        # Its rows were split already, and no cell of it can have been.
        delimiter="",
        merged=(),
        read_marks=lambda: _marks_moved(sheet.marks, sources),
        origins=origins,
        rearranged=done,
    )


def _marks_moved(marks: Marks, sources: Mapping[CellPosition, CellPosition]) -> Marks:
    def moved(by_cell: Mapping[CellPosition, Mark]) -> dict[CellPosition, Mark]:
        return {new: by_cell[old] for new, old in sources.items() if old in by_cell}

    unseen = [
        new for new, (row, at) in sources.items() if row in marks.hidden_rows or at in marks.hidden_columns
    ]
    return replace(
        marks,
        formats=moved(marks.formats),
        errors=moved(marks.errors),
        struck={new for new, old in sources.items() if old in marks.struck},
        hidden_rows={row for row, _ in unseen},
        hidden_columns=set(),
    )


def row_in_the_file(sheet: Sheet, row: int) -> int:
    return sheet.origins.get((row - 1, 0), (row, ""))[0]


def as_in_the_file(table: Table, finding: Finding) -> Finding:
    """Returns the finding with the row and the column that its cells had before they were rearranged."""
    origins = table.sheet.origins
    rows = finding.rows or ((finding.row,) if finding.row else ())
    position = next((header.position for header in table.headers if header.text == finding.column), 0)
    cells = [origins[row - 1, position] for row in rows if (row - 1, position) in origins]
    if not cells:
        return finding
    numbers_in_the_file = tuple(sorted({number for number, _ in cells}))
    columns = ", ".join(dict.fromkeys(header for _, header in cells))
    return replace(finding, row=numbers_in_the_file[0], rows=numbers_in_the_file, column=columns or None)
