"""Finds what sort of values each column holds. No header is read here."""

import math
import re
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

from dijkring.intake.cells import numbers
from dijkring.intake.cells.numbers import Reading
from dijkring.intake.cells.sheet import Cell, Garbled, Shown, cell_at, filled_count, text_of
from dijkring.intake.locating.table import Table
from dijkring.intake.vocabulary import pattern
from dijkring.intake.words import units
from dijkring.registers import ring_ids
from dijkring.registers.trajectory_register import trajectory_ids

_ROWS_SAMPLED = 5000
_VALUES_READ = 300
# The share of a column's values that gives it a sort. The rest can be a total, a footnote or a slip.
_MOST = 2 / 3
# No yearly probability of a Dutch dike is written as a decimal above this.
_SMALL = 0.02
# Ratios that are all 1/10 or more are shares, and so are percentages that are all 0.1% or more.
_LEAST_SHARE_AS_RATIO = 0.1
_LEAST_SHARE_IN_PERCENT = 1e-3
_YEARS = range(1990, 2201)
# Programs write "2030.0" in a column with empty cells.
_YEAR = re.compile(r"(\d{4})(?:[.,]0+)?")
# As in "2025-2030" and "2025 t/m 2030".
SPAN_OF_YEARS = re.compile(r"((?:19|2[01])\d\d) ?(?:-|–|—|/|t/m|tot|to) ?(2[01]\d\d)")
_DATE = re.compile(r"\d\d?[-/.]\d\d?[-/.]\d{2,4}|\d{4}[-/]\d\d[-/]\d\d.*")
_MOMENT = re.compile(
    r"(?:\d\d?[-/. ])?(?:\d\d?[-/.]|(?:q[1-4]|[a-z]{3,9}\.?)[- ])?"
    r"(\d{4})(?:[-/]\d\d[-/]\d\d[ t\d:.]*|[- ]q[1-4])?",
    re.IGNORECASE,
)
# In words.
_LONGEST_LABEL = 4
# As in "T1000" and "T = 125".
_RETURN_PERIOD = re.compile(r"t ?=? ?[1-9][\d.]*(?:0|25)", re.IGNORECASE)


class Sort(Enum):
    RING_IDS = auto()
    RING_NAMES = auto()
    TRAJECTORY_IDS = auto()
    PROBABILITIES = auto()
    SHARES = auto()
    YEARS = auto()
    # Years, of which some are written as 2027-2031.
    SPANS_OF_YEARS = auto()
    MONEY = auto()
    COUNTS = auto()
    # Whole numbers that go up by one from row to row.
    ROW_NUMBERS = auto()
    FIGURES = auto()
    DATES = auto()
    # Dates, quarters and the like, each of which lies in one year.
    MOMENTS = auto()
    # Of prices, as "mln euro per km".
    UNITS = auto()
    # Written as T1000.
    RETURN_PERIODS = auto()
    # Words that tell primary defences from others.
    DEFENCE_TYPES = auto()
    LABELS = auto()
    PROSE = auto()


SORTS_OF_PLACES = {Sort.RING_IDS, Sort.RING_NAMES, Sort.TRAJECTORY_IDS}


@dataclass(frozen=True)
class Profile:
    """What the cells of one column hold. It can be of several sorts: 17 is a ring id and a count."""

    sorts: frozenset[Sort]
    # Its filled cells, in a sample from all over the table.
    texts: Sequence[str]
    # Those distinct ones that are figures.
    figures: Sequence[Reading]
    is_filled: bool
    is_percent: bool
    latest_year: int
    _extremes: dict[int, list[tuple[float, float]]] = field(default_factory=dict, init=False)

    def __contains__(self, sort: Sort) -> bool:
        return sort in self.sorts

    @cached_property
    def tells_rows_apart(self) -> bool:
        return len(set(self.texts)) == len(self.texts)

    @property
    def may_hold_a_year(self) -> bool:
        """Whether any of the column's figures can be a year.

        2.030 counts too, although without a header it could as well be a count or a distance.
        """
        return any(_YEARS.start <= reading.value_with_thousands() < _YEARS.stop for reading in self.figures)

    def extremes(self, power: int) -> list[tuple[float, float]]:
        """Returns the lowest and the highest figure, times 10^power, under each decimal mark."""
        if power not in self._extremes:
            values = [[reading.value(mark, power) for reading in self.figures] for mark in numbers.MARKS]
            self._extremes[power] = [(min(own), max(own)) for own in values]
        return self._extremes[power]

    @cached_property
    def has_ratios(self) -> bool:
        return any(reading.form == "ratio" for reading in self.figures)


def profiles_of(table: Table) -> list[Profile]:
    """Returns the profile of each column that has a header, in the order of the columns."""
    body = table.rows[table.first_data_row :]
    step = len(body) // _ROWS_SAMPLED + 1
    # A row with one cell is a heading or a footnote.
    sampled = [row for row in body[::step] if filled_count(row) > 1]
    # A sum of years or of shares is neither.
    sampled = [row for row in sampled if not _is_a_total(row)] or sampled
    formats: dict[int, set[Shown]] = {}
    for (row, position), shown in table.sheet.marks.formats.items():
        if row >= table.first_data_row:
            formats.setdefault(position, set()).add(shown)
    return [
        _profile([cell_at(row, position) for row in sampled], formats.get(position, set()))
        for position in range(len(table.headers))
    ]


def _is_a_total(row: Sequence[Cell]) -> bool:
    label = next(filter(None, map(text_of, row)), "")
    return bool(pattern("total_label").fullmatch(label))


def _most(values: Sequence, holds: Callable[..., object]) -> bool:
    return len(values) > 0 and sum(bool(holds(value)) for value in values) >= _MOST * len(values)


def _profile(cells: list[Cell], formats: set[Shown]) -> Profile:
    filled = [cell for cell in cells if text_of(cell)]
    distinct = list(dict.fromkeys(filled))
    distinct = distinct[:: len(distinct) // _VALUES_READ + 1]
    readings = {cell: numbers.read(cell) for cell in distinct}
    present = [cell for cell in distinct if readings[cell].form != "missing"]
    figures = [readings[cell] for cell in present if readings[cell].form in numbers.FIGURES]
    texts = [text_of(cell) for cell in filled]
    words = [text_of(cell) for cell in present]
    has_percent_format = any(shown.power == units.PERCENT for shown in formats)
    is_percent = has_percent_format or _most(figures, lambda reading: reading.form == "percent")

    sorts = _sorts_of_places(words)
    years = [_last_year(word) for word in words]
    if _most(years, bool):
        sorts.add(Sort.YEARS)
        if any(map(SPAN_OF_YEARS.fullmatch, words)):
            sorts.add(Sort.SPANS_OF_YEARS)
    if Sort.YEARS not in sorts and _most(words, year_in):
        sorts.add(Sort.MOMENTS)
    if figures and 2 * len(figures) >= len(present):
        sorts |= _sorts_of_figures(figures, texts, is_percent)
        if any(units.unit_in(units.lowered(shown.text)).euros for shown in formats):
            sorts.add(Sort.MONEY)
    elif _most(present, lambda cell: isinstance(cell, Garbled) or _DATE.fullmatch(text_of(cell))):
        sorts.add(Sort.DATES)
    elif words:
        sorts |= _sorts_of_words(words)
    return Profile(frozenset(sorts), texts, figures, bool(present), is_percent, max(years, default=0))


def _sorts_of_places(words: list[str]) -> set[Sort]:
    def mostly_among(known: Container[str]) -> bool:
        return _most(words, lambda word: _names_only(word, known))

    trajectories = trajectory_ids()
    sorts = set()
    if mostly_among(trajectories):
        sorts.add(Sort.TRAJECTORY_IDS)
    elif mostly_among(ring_ids.registered() | trajectories):
        is_named = any(re.search(r"[^\W\d]{3}", word) and not ring_ids.is_numbered(word) for word in words)
        sorts.add(Sort.RING_NAMES if is_named else Sort.RING_IDS)
    return sorts


def _names_only(word: str, known: Container[str]) -> bool:
    """Returns whether a cell names one place or several, and each of them is among the `known`."""
    places = ring_ids.places_in(word)
    if not places:
        return False
    return all(place in known for place in places)


def _sorts_of_words(words: list[str]) -> set[Sort]:
    is_short = _most(words, lambda word: len(word.split()) <= _LONGEST_LABEL)
    sorts = {Sort.LABELS if is_short else Sort.PROSE}
    if all(map(_is_a_unit, words)):
        sorts.add(Sort.UNITS)
    if all(map(_RETURN_PERIOD.fullmatch, words)):
        sorts.add(Sort.RETURN_PERIODS)
    is_primary = [bool(pattern("primary").fullmatch(word)) for word in words]
    if any(map(pattern("not_primary").fullmatch, words)) or (any(is_primary) and not all(is_primary)):
        sorts.add(Sort.DEFENCE_TYPES)
    return sorts


def year_in(text: str) -> int | None:
    """Returns the year of a text such as "2031-12-31", "1-3-2028", "Q3 2031" or "medio 2030", or None."""
    moment = _MOMENT.fullmatch(text)
    return int(moment[1]) if moment and int(moment[1]) in _YEARS else None


def _last_year(word: str) -> int:
    """Returns the year that a cell holds, or the last of its span of years. It is 0 for any other cell."""
    if span := SPAN_OF_YEARS.fullmatch(word):
        return int(span[2])
    year = _YEAR.fullmatch(word)
    return int(year[1]) if year and int(year[1]) in _YEARS else 0


def _is_a_unit(word: str) -> bool:
    """Returns whether a cell holds just the unit of a price.

    No price is in tenths or in percent, so trajectory 10-1 is no such unit.
    """
    unit, rest = units.extract(units.lowered(word))
    is_of_money = unit.scales and unit.power >= 0
    return is_of_money and not re.search(r"\w", rest.replace("totaal", "").replace("total", ""))


def _sorts_of_figures(figures: list[Reading], texts: list[str], is_percent: bool) -> set[Sort]:
    sorts = {Sort.FIGURES}
    values = [reading.value_with_thousands() for reading in figures]
    if _most(figures, lambda reading: reading.form == "euros"):
        sorts.add(Sort.MONEY)
    elif sort := _probabilities_or_shares(figures, values, is_percent):
        sorts.add(sort)
    if min(values) >= 0 and all(math.isfinite(value) and value % 1 == 0 for value in values):
        sorts.add(Sort.COUNTS)
        if _count_the_rows(texts):
            sorts.add(Sort.ROW_NUMBERS)
    return sorts


def _probabilities_or_shares(figures: list[Reading], values: list[float], is_percent: bool) -> Sort | None:
    lowest, highest = min(values), max(values)
    if highest <= 1 and _most(figures, lambda reading: reading.form == "ratio"):
        return Sort.PROBABILITIES if lowest < _LEAST_SHARE_AS_RATIO else Sort.SHARES
    are_fractions = lowest >= 0 and highest <= 1
    above_zero = [value for value in values if value]
    if are_fractions and _most(above_zero, lambda value: value <= _SMALL):
        return Sort.SHARES if is_percent and lowest >= _LEAST_SHARE_IN_PERCENT else Sort.PROBABILITIES
    return Sort.SHARES if is_percent or are_fractions else None


def _count_the_rows(texts: list[str]) -> bool:
    """Returns whether the whole numbers among these texts go up by one, from 0 or from 1."""
    counted = [text for text in texts if text.isdecimal()]
    if len(counted) < 2 or counted[0] not in ("0", "1"):
        return False
    return all(text == str(number) for number, text in enumerate(counted, int(counted[0])))
