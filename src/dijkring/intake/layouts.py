"""What a workspace remembers of the files that it has taken in, so that each layout is confirmed once."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from pydantic import BaseModel

from dijkring.intake.words.cases import is_spelled_out_by
from dijkring.settings.answers import EVERY_SHEET, Answers, answers_of, pairs
from dijkring.settings.variant_names import is_the_base, key_of

# Answers on rings, rows and a file's variant are not among these: they would quietly be wrong for the next.
_ON_COLUMNS = (
    "kind",
    "column",
    "unit",
    "one-minus",
    "ignore",
    "fill-down",
    "year-of",
    "variant-of",
    "variant-by",
)
# These say where a whole file counts, and so which of its columns and titles were meant.
_ON_THE_CASE = ("variant", "year", "base")
MOST_TEXTS_KEPT = 5000


class Layout(BaseModel):
    """How one delivery was read. It is stored with that delivery, as JSON."""

    # Stands for the names of the file's sheets, and the headers on each.
    signature: str
    sheet: str
    # The sheets that were left out, if all others went in together.
    every_sheet_but: list[str] | None = None
    # The answers on columns that its command and the settings gave.
    given: Answers
    # All that held for its columns: those, those of earlier deliveries, and the units that were guessed.
    answers: Answers
    # The meanings that were guessed.
    guesses: Answers
    # The unused texts that a person has seen, or has said to be harmless.
    seen: list[str]
    # The file's variant, year or base label. It is never applied: the layout holds where it is given again.
    case: Answers = Answers()

    def as_json(self) -> str:
        return self.model_dump_json(exclude_defaults=True)


class Recalled(NamedTuple):
    """What earlier deliveries say of a table. All is empty for a new layout."""

    delivery_id: int | None = None
    answers: Answers = Answers()
    guesses: Answers = Answers()
    seen: frozenset[str] = frozenset()
    given: Answers = Answers()
    # The column that named the variants in the latest file that had one, whatever else is recalled.
    variant_by: str | None = None
    # The latest delivery and its case, if all files with this layout had another case than this one.
    other_case: tuple[int, Answers] | None = None


class Memory(NamedTuple):
    # Of the deliveries in force, oldest first, each with its number.
    layouts: Sequence[tuple[int, Layout]] = ()
    # What tells this workspace from others. It is empty before the first delivery.
    workspace: str = ""

    def choice_of_sheets(self, signature: str, given: Answers) -> Answers:
        """Returns the answers that choose the sheets, if all earlier deliveries with this layout agree.

        One of them has to be for the same variant and year, since a sheet may hold just that case. Otherwise
        the answers are empty.
        """
        layouts = [layout for _, layout in self.layouts if layout.signature == signature]
        choices = [
            Answers(sheet=layout.sheet or None)
            if layout.every_sheet_but is None
            else Answers(sheet=EVERY_SHEET, ignore=layout.every_sheet_but)
            for layout in layouts
        ]
        is_known = any(_is_same_case(layout.case, case_of(given)) for layout in layouts)
        return choices[0] if is_known and all(choice == choices[0] for choice in choices) else Answers()

    def recall(self, signature: str, sheet: str, given: Answers) -> Recalled:
        """Returns what the earlier deliveries with this layout and sheet say of the table.

        Options that say something new about the columns start afresh, so that they mean what they say.
        """
        own = [
            (number, layout)
            for number, layout in self.layouts
            if (layout.signature, layout.sheet.casefold()) == (signature, sheet.casefold())
        ]
        variant_by = next(filter(None, (layout.answers.variant_by for _, layout in reversed(own))), None)
        usable = [(number, layout) for number, layout in own if _holds_for(layout, case_of(given))]
        if not usable:
            return Recalled(variant_by=variant_by, other_case=(own[-1][0], own[-1][1].case) if own else None)
        seen = frozenset(text for _, layout in usable for text in layout.seen)
        number, latest = usable[-1]
        if not set(on_columns(given).options()) <= set(latest.given.options()):
            return Recalled(number, seen=seen, variant_by=variant_by)
        return Recalled(number, latest.answers, latest.guesses, seen, latest.given, variant_by)


def _holds_for(layout: Layout, case: Answers) -> bool:
    """Returns whether a layout may be recalled for a file with this variant, year or base label.

    One of the base holds for a variant too, unless it chose among columns that may each be of another one.
    """
    if _is_same_case(layout.case, case):
        return True
    chose = layout.answers.given().keys() & {"column", "ignore", "variant_of", "variant_by"}
    return not layout.case.given() and case.given().keys() == {"variant"} and not chose


def _is_same_case(first: Answers, second: Answers) -> bool:
    own, others = ({(name, key_of(value)) for name, value in case.options()} for case in (first, second))
    return own == others


def case_of(answers: Answers) -> Answers:
    """Returns the answers that say for which variant or year a file is, where its headers do not say so."""
    found = [(name, value) for name, value in answers.options() if name in _ON_THE_CASE]
    for name, texts in (("year-of", answers.year_of), ("variant-of", answers.variant_of)):
        found += [
            (name, f"{header}={value}")
            for header, value in pairs(texts)
            if not is_spelled_out_by(value, header)
        ]
    return answers_of(own for own in found if own != ("variant", answers.variant) or not is_the_base(own[1]))


def on_columns(answers: Answers) -> Answers:
    return answers_of((name, value) for name, value in answers.options() if name in _ON_COLUMNS)


def signature_of(headers_by_sheet: Iterable[tuple[str, list[str]]]) -> str:
    """Returns a hash that stands for a file's layout: the names of its sheets, and the headers on each.

    The order of sheets and columns does not count, except for a column that has no header of its own.
    """
    sheets = []
    for name, headers in headers_by_sheet:
        counts = Counter(header.casefold() for header in headers)
        keys = [
            header.casefold() if header and counts[header.casefold()] == 1 else f"#{position} {header}"
            for position, header in enumerate(headers, 1)
        ]
        sheets.append((name.casefold(), sorted(keys)))
    return hashlib.sha256(json.dumps(sorted(sheets)).encode()).hexdigest()
