"""A table that has been found among the cells."""

import fnmatch
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from dijkring.findings import Answer
from dijkring.intake.cells.sheet import Cell, Sheet, Unreadable, filled_count, text_of
from dijkring.intake.findings import Findings
from dijkring.intake.words.headers import Header
from dijkring.messages import Message, Text
from dijkring.registers import ring_ids
from dijkring.settings.answers import Answers, pairs

_HEADING_WITHIN = 5


class SideText(NamedTuple):
    """Text beside the table, which may say how to read it."""

    text: str
    # Where it stands, in words, such as "the title".
    where: Text
    # The answer that declares it harmless.
    dismissal: Answer
    row: int | None = None
    # Whether it speaks of the whole table, as a title does and a heading halfway does not.
    of_all_rows: bool = False
    of_some_rows: bool = False
    # Prose that is held against the table only where it states a scale outright.
    loose: bool = False
    # Text that is not held against the table at all, such as that of another table.
    only_quoted: bool = False
    is_dismissed: bool = False


@dataclass(frozen=True)
class Table:
    """A sheet's rows, with the headers that were found among them and the user's answers.

    Rows count from 0 here, and from 1 in messages and answers.
    """

    file: Text
    sheet: Sheet
    # Those of the sheet, once later stages have mended them.
    rows: list[list[Cell]]
    header_row: int
    first_data_row: int
    answers: Answers
    # A later year makes a figure a forecast.
    last_year: int = 0
    headers: tuple[Header, ...] = ()
    side_texts: tuple[SideText, ...] = ()
    sheet_names: tuple[str, ...] = ()
    # The texts beside this layout that a person has seen before.
    seen: frozenset[str] = frozenset()
    # If the table fills several deliveries: the columns of the others, and the numbers of this one's rows.
    elsewhere: frozenset[int] = frozenset()
    own_rows: frozenset[int] | None = None
    # Whether its later years go in as a projection, so that a title may well speak of them.
    has_later_years: bool = False

    def findings(self) -> Findings:
        return Findings(self.file, self.header_row + 1)

    @cached_property
    def titles(self) -> list[str]:
        """The sheet's name, and the rows over the header that are not left out."""
        dismissed = self.rows_named(self.answers.ignore_row)
        above = [row for number, row in enumerate(self.rows[: self.header_row], 1) if number not in dismissed]
        return [self.sheet.name, *(" ".join(map(text_of, row)) for row in above)]

    @cached_property
    def names_a_ring(self) -> bool:
        """Whether an answer, a title or an early heading may give the ring of its rows."""
        first_rows = self.rows[self.first_data_row : self.first_data_row + _HEADING_WITHIN]
        headings = [" ".join(map(text_of, row)) for row in first_rows if filled_count(row) == 1]
        return bool(self.answers.ring) or any(map(ring_ids.mentioned, [*self.titles, *headings]))

    def headers_named(self, name: str) -> list[Header]:
        """Returns the headers that an answer means: by text, by "#3", or by a pattern with a star."""
        wanted = text_of(name).casefold()
        exact = [
            header for header in self.headers if wanted in (header.text.casefold(), f"#{header.position + 1}")
        ]
        if exact or "*" not in wanted:
            return exact
        pattern = wanted.replace("[", "[[]")  # A bracket stands for itself, as in "kans [1/jr]".
        return [header for header in self.headers if fnmatch.fnmatchcase(header.text.casefold(), pattern)]

    def answered(self, name: str) -> Iterator[tuple[Header, str]]:
        """Yields each header that an answer under the option `name` is about, with that answer's value."""
        for text, value in pairs(getattr(self.answers, name)):
            yield from ((header, value) for header in self.headers_answered(name, text))

    def headers_answered(self, name: str, text: str) -> list[Header]:
        """Returns the headers that the option `name` means by this text, or raises if there are none."""
        if not (found := self.headers_named(text)):
            listed = ", ".join(f"'{header.text}'" for header in self.headers if header.text)
            name = name.replace("_", "-")
            raise Unreadable(Message("locating.no_such_column", name=name, text=text, listed=listed))
        return found

    @cached_property
    def ignored(self) -> set[int]:
        return self.positions_named(self.answers.ignore) | self.elsewhere

    def is_open(self, header: Header) -> bool:
        """Whether no answer has said what this column is."""
        return not header.is_settled and header.position not in self.ignored

    def positions_named(self, names: list[str]) -> set[int]:
        return {header.position for name in names for header in self.headers_named(name)}

    @cached_property
    def kept_rows(self) -> set[int]:
        """The numbers of the rows that the user has vouched for."""
        return self.rows_named(self.answers.keep_row)

    def rows_named(self, answers: list[str]) -> set[int]:
        """The numbers of the rows that answers mean: by number, or by the text of one of their cells."""
        numbers = {int(answer) for answer in answers if answer.isdecimal()}
        if texts := {text_of(answer).casefold() for answer in answers if not answer.isdecimal()}:
            for number, row in enumerate(self.rows, 1):
                if any(text_of(cell).casefold() in texts for cell in row):
                    numbers.add(number)
        return numbers
