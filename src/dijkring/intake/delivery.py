"""What goes into the reading of a file, and what comes out of it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from dijkring.data import UNKNOWN, Source
from dijkring.findings import Finding, Reading
from dijkring.intake.cells.numbers import Mark
from dijkring.intake.layouts import Layout, Memory
from dijkring.intake.words.known_headers import Vocabulary
from dijkring.messages import Joined, Message, Text
from dijkring.schemas.edits import Edit
from dijkring.schemas.kinds import KINDS
from dijkring.settings.answers import Answers

# Releases of this year took any year up to it for the present, and the files that they read still go in.
_LAST_YEAR_OF_EARLIER_RELEASES = 2026


@dataclass(frozen=True)
class Options:
    """The answers for one file, and what the settings and the workspace say of every file."""

    answers: Answers = field(default_factory=Answers)
    decimal: Mark | None = None
    aliases: Mapping[str, str] = field(default_factory=dict)
    # Those of the answers that stand in the settings.
    standing: Answers = field(default_factory=Answers)
    memory: Memory = field(default_factory=Memory)
    base_year: int | None = None

    def vocabulary(self) -> Vocabulary:
        """Returns the known headers, with the user's aliases and the last year that is no forecast.

        Today's date counts only where the settings do not say which year the inputs describe.
        """
        if self.base_year is None:
            return Vocabulary(self.aliases, date.today().year)
        return Vocabulary(self.aliases, max(self.base_year, _LAST_YEAR_OF_EARLIER_RELEASES))


@dataclass
class Delivery:
    """A file as it was understood. The table's index is the row number in the file."""

    file_name: str
    content: bytes = field(repr=False)
    kind: str
    table: pd.DataFrame = field(repr=False)
    # The columns that the file gives, each with its header there.
    headers: dict[str, str]
    notes: list[Finding]
    answers: Answers
    source: Source = UNKNOWN
    # Where a workbook goes in whole, each sheet is a delivery.
    sheet: str | None = None
    # From the workbook of inputs. The table then has only the rows that these edit or add.
    edits: list[Edit] | None = None
    # The workbook of inputs has neither of these, since it needs no interpreting.
    reading: Reading | None = field(default=None, repr=False)
    layout: Layout | None = field(default=None, repr=False)
    # False if it has unused text that nobody has seen.
    confirmed: bool = True
    # The one variant in which it counts, and the axis that this delivery gives that variant.
    variant: str | None = None
    axis: str | None = None

    @property
    def label(self) -> Text:
        return sheet_label(self.file_name, self.sheet)

    @property
    def description(self) -> Text:
        if self.variant is None:
            return self._content
        return Message("portions.of_variant", text=self._content, name=self.variant)

    @property
    def _content(self) -> Text:
        if self.edits is None:
            return Message("reading.rows_of", count=len(self.table), kind=KINDS[self.kind].called)
        counts = Counter(edit.action for edit in self.edits)
        done = [Message(f"edits.{action}", count=count) for action, count in counts.items()]
        return Joined(done) if done else Message("reading.no_edits")


def sheet_label(file_name: str, sheet: str | None) -> Text:
    return Message("reading.file_and_sheet", file=file_name, sheet=sheet) if sheet else file_name
