"""Numbers that an unquoted comma has split over two cells, as 0,0002 or 1,500 in a comma file."""

import re
from collections.abc import Iterator

from dijkring.errors import Choice, Problem, excerpt
from dijkring.intake import numbers, units, wording
from dijkring.intake.remarks import FileRemarks
from dijkring.intake.sheet import Cell, text_of

_WHOLE = re.compile(r"0|[1-9]\d*(?:\.\d{3})*")
_TAIL = {"comma": re.compile(r"\d+(?:[eE][+-]?\d+|%)?"), "point": re.compile(r"\d{3}(?:\.\d+)?")}
_ONLY_A_TAIL = re.compile(r"0\d+%?")


class _Splits:
    def __init__(self, remarks: FileRemarks) -> None:
        self.width = len(remarks.layout.headers)
        self.specs = {
            h.position: (remarks.kind.spec_of(name), h)
            for name, h in remarks.columns.items()
            if h in remarks.figure_headers
        }
        self.prose = [
            h.position for h in remarks.layout.headers if wording.FREE_TEXT.search(units.lowered(h.text))
        ]

    def could_be_split(self, row: list[Cell]) -> bool:
        return any(
            at + 1 < len(row)
            and _WHOLE.fullmatch(str(row[at]))
            and any(tail.fullmatch(str(row[at + 1])) for tail in _TAIL.values())
            for at in self.specs
        )

    def is_odd(self, row: list[Cell]) -> bool:
        """Whether the row, as it is split, has cells that nobody would write there."""
        texts = [str(cell) for cell in row] + [""] * self.width
        return (
            any(texts[self.width :])
            or any(_ONLY_A_TAIL.fullmatch(texts[at]) for at in self.specs)
            or any(texts[at] == "0" and _ONLY_A_TAIL.fullmatch(texts[at + 1]) for at in self.specs)
            or any(
                numbers.is_figure(texts[at]) and not re.fullmatch(r"(?:19|20)\d\d", texts[at])
                for at in self.prose
                if at > max(self.specs)
            )
        )

    def joinings(self, row: list[Cell], mark: str, at: int = 0) -> Iterator[list[Cell]]:
        """Every way to join cells from `at` on, that leaves each figure within its range."""
        if at >= min(len(row), self.width):
            yield from [row] * (not self.is_odd(row))
            return
        if at not in self.specs or self._fits(row[at], at, mark):
            yield from self.joinings(row, mark, at + 1)
        head = str(row[at]).replace(",", "") if mark == "point" else str(row[at])
        if (
            at in self.specs
            and at + 1 < len(row)
            and _WHOLE.fullmatch(head)
            and _TAIL[mark].fullmatch(str(row[at + 1]))
        ):
            yield from self.joinings([*row[:at], f"{row[at]},{row[at + 1]}", *row[at + 2 :]], mark, at)

    def _fits(self, cell: Cell, at: int, mark: str) -> bool:
        (spec, header), reading = self.specs[at], numbers.read(cell)
        if reading.form == "invalid" or (reading.proof or mark) != mark:
            return False
        is_fraction = (
            spec.limits.get("le") == 1 and not header.unit.power and header.meaning != "return_period"
        )
        return not (is_fraction and reading.value("comma" if mark == "comma" else "point", 0) > 1)


def mend(remarks: FileRemarks) -> None:
    """Joins the cells where an answer leaves one way to do so, and otherwise asks."""
    layout, rows = remarks.layout, remarks.layout.sheet.rows
    if not layout.sheet.delimiter:
        return
    splits, mark = _Splits(remarks), remarks.answers.decimal
    body = range(layout.first_data_row, len(rows))
    is_comma = layout.sheet.delimiter == "," and bool(splits.specs)
    last = max(splits.specs, default=0)
    shortest = (
        min(
            (len(rows[i]) for i in body if len(rows[i]) > last and numbers.is_figure(rows[i][last])),
            default=0,
        )
        if is_comma and len({len(rows[i]) for i in body}) > 1
        else splits.width
    )
    dismissed = remarks.kept_rows | {int(text) for text in remarks.answers.ignore_row if text.isdecimal()}
    for index in body:
        row, number = rows[index], index + 1
        surplus = len(row) > splits.width and any(map(text_of, row[splits.width :]))
        if number in dismissed or not (surplus or is_comma):
            continue
        if (
            is_comma
            and splits.could_be_split(row)
            and (splits.is_odd(row) or (len(row) > shortest and numbers.is_figure(row[shortest])))
        ):
            ways = [way for way in splits.joinings(row, mark) if way != row] if mark else []
            if len(ways) == 1:
                rows[index] = ways[0]
                continue
            remarks.ask_of_row(
                number,
                f"{'has more cells than the header; ' * surplus}a comma may have split a number in two: "
                f"{excerpt(','.join(map(str, row)))}"
                + "; it cannot be joined in just one way, so quote it"
                * bool(mark),
                *[
                    Choice("if it has decimal commas", "--decimal comma"),
                    Choice("if it has commas in thousands", "--decimal point"),
                ]
                * (not mark),
                *[Choice("if the cells are right as they are", f"--keep-row {number}")] * (not surplus),
            )
        elif surplus and any(numbers.is_figure(cell) for cell in row):
            cause = "has more cells than the header; is a delimiter in a number or name not quoted?"
            choice = Choice("if the extra cells do not matter", f"--keep-row {number}")
            remarks.problems[number, None] = Problem(
                remarks.file, cause, number, str(len(row)), text_of(row[-1]), (choice,)
            )
