"""Finds the rows that are the sum of others, and must not count twice."""

import numpy as np
import pandas as pd

from dijkring.findings import Choice, option, rows_in_words
from dijkring.intake.cells.sheet import cell_at, text_of
from dijkring.intake.checker import Checker
from dijkring.intake.findings import keep_or_skip
from dijkring.intake.rows.selection import Skipped, notes_on
from dijkring.intake.values.figures import NumberColumn
from dijkring.intake.vocabulary import pattern
from dijkring.messages import Message, excerpt
from dijkring.registers import ring_ids

# A row that says it is a total may be rounded; one that does not say so has to match closely.
_ROUNDED = 0.05
_CLOSE = 0.005
# How close a second figure of the row has to come, to confirm the first.
_CONFIRMING = 0.02
# A numbered ring can be the sum of fewer other rings than this by chance.
_BEYOND_CHANCE = 3
# People put subtotals in their tables. A longer one is an export.
_MOST_ROWS_WITH_SUBTOTALS = 5000
_LONGEST_BLOCK = 100
_NAMED = 10


def check_totals(checker: Checker, totals: list[Skipped], columns: list[NumberColumn]) -> None:
    """Asks about each row that was left out as a total, but whose figures are no sum or mean.

    Such a row is harmless if it is a total of all rows, or of a block of them.
    """
    edges = [0, *(entry.number for entry in totals), np.inf]
    for previous, entry, following in zip(edges, totals, edges[2:], strict=False):
        agreements = []
        for column in columns:
            stated = column.value_of(cell_at(entry.cells, column.header.position))
            if np.isnan(stated):
                continue
            above = column.values.loc[previous : entry.number]
            below = column.values.loc[entry.number : following]
            blocks = (column.values, above, below)
            possible = [block.sum() for block in blocks] + [block.mean() for block in blocks]
            agreements.append(np.isclose(stated, possible, rtol=_ROUNDED, atol=0).any())
        if agreements and not any(agreements):
            cause = Message("values.no_sum", text=excerpt(entry.text))
            checker.ask_of_row(entry.number, cause, *keep_or_skip(entry.number))


def without_sum_rows(checker: Checker, table: pd.DataFrame) -> pd.DataFrame:
    """Returns the table without the rows that are totals by both their label and their figures.

    With only one of the two, it asks.
    """
    kind = checker.kind
    columns = [name for name in kind.totalled if name in table and table[name].notna().any()]
    if not columns or kind.subject not in table:
        return table
    sums = _Sums(checker, table, columns)
    subtotals = sums.subtotals()
    if subtotals:
        sums = _Sums(checker, table.drop(index=subtotals), columns)
    totals = subtotals + sums.by_their_label()
    _ask_of_parts(checker, sums.labels)
    totals += sums.by_their_figures()
    skipped = [Skipped(row, "totals", list(checker.cells.loc[row])) for row in sorted(totals)]
    checker.found.notes += notes_on(skipped)
    return table.drop(index=totals)


def _ask_of_parts(checker: Checker, labels: pd.Series) -> None:
    is_part = labels.str.contains(pattern("part_of_another").pattern, case=False, na=False)
    for row in labels.index[is_part].difference(list(checker.kept_rows)):
        checker.ask_of_row(row, Message("values.part_of_a_row"), *keep_or_skip(row))


class _Sums:
    """Each row's amount beside the sum of the other rows of its ring, or of the table if a row is a ring."""

    def __init__(self, checker: Checker, table: pd.DataFrame, columns: list[str]) -> None:
        """Sums the amounts, which are in the first of `columns`. The other columns can confirm a total."""
        kind = checker.kind
        self._checker = checker
        self._table = table
        self._columns = columns
        self._group = table[kind.subject] if len(kind.schema.key) > 1 else pd.Series(0, table.index)
        self._amounts = table[columns[0]]
        self.labels = table.get(kind.schema.key[-1], pd.Series("", table.index))

        is_open = ~table.index.isin(checker.kept_rows)
        self._is_called_total = (
            self.labels.str.fullmatch(pattern("total_label").pattern, case=False, na=False) & is_open
        )
        # Rows that are called a total are in no sum and no count.
        by_group = self._amounts.mask(self._is_called_total).groupby(self._group)
        own_count = (~self._is_called_total).astype(int)
        own_amount = self._amounts.mask(self._is_called_total, 0)
        self._count_of_others = by_group.transform("count") - own_count
        self._sum_of_others = by_group.transform("sum") - own_amount
        self._gap = (self._amounts - self._sum_of_others).abs()
        self._adds_up = (self._gap <= _ROUNDED * self._sum_of_others) & (self._sum_of_others > 0) & is_open

    def by_their_label(self) -> list[int]:
        """Returns the numbers of the rows that are called a total. One that does not add up is refused."""
        is_total = self._is_called_total & (self._count_of_others > 0)
        cause = Message("values.no_sum_of_the_ring")
        for row in self._table.index[is_total & ~self._adds_up & self._amounts.notna()]:
            self._checker.refuse(row, self._checker.kind.schema.key[-1], cause, *keep_or_skip(row))
        return list(self._table.index[is_total])

    def by_their_figures(self) -> list[int]:
        """Returns the numbers of the rows that are not called a total, but add up and have a word for one.

        Such a word is "samen". With less to go on, it asks.
        """
        amount, *confirming = self._columns
        totals = []
        for row in self._table.index[self._adds_up & ~self._is_called_total & (self._count_of_others > 1)]:
            group = self._table[(self._group == self._group[row]) & ~self._is_called_total]
            says_so = self._has_a_word_for_total(row)
            is_confirmed = any(_sums_up(group, row, name, amount) for name in confirming)
            if says_so and (
                is_confirmed or not confirming or pattern("total_label").search(str(self.labels[row]))
            ):
                totals.append(row)
            elif says_so or is_confirmed or self._closes_its_group(row, group):
                cause = Message("values.may_be_a_total", amount=amount)
                self._checker.ask_of_row(row, cause, *keep_or_skip(row))
        return totals

    def subtotals(self) -> list[int]:
        """Returns the numbers of the rows that add up a few neighbours. Unless they say so, it asks."""
        if len(self._table) > _MOST_ROWS_WITH_SUBTOTALS:
            return []
        rows = []
        for _, group in self._table.groupby(self._group, sort=False):
            rows += self._sums_of_the_rows_before(group) or self._sums_of_the_rows_before(group[::-1])
        if unsaid := sorted(row for row in rows if not self._has_a_word_for_total(row)):
            names = ", ".join(f"'{self.labels[row]}'" for row in unsaid[:_NAMED])
            cause = Message(
                "values.subtotals", column=self._columns[0], rows=rows_in_words(unsaid), names=names
            )
            skip = Choice(Message("rows.leave_them_out"), *(option("ignore-row", row) for row in unsaid))
            count = Choice(Message("rows.they_count"), *(option("keep-row", row) for row in unsaid))
            self._checker.ask_of_row(unsaid[0], cause, skip, count)
        return rows

    def _sums_of_the_rows_before(self, group: pd.DataFrame) -> list[int]:
        """Returns the numbers of the rows in this group that are the sum of a block just before them.

        A sum can be chance, so words or a second figure have to confirm it, or all blocks have to end in one.
        """
        amount, *confirming = self._columns
        amounts = group[amount].to_numpy(float)
        if len(group) < 4:
            return []
        sure, possible = [], []
        start = 0
        for end, row in enumerate(group.index):
            sums = np.cumsum(amounts[max(start, end - _LONGEST_BLOCK) : end][::-1])
            counts = np.flatnonzero(np.abs(sums - amounts[end]) <= _CLOSE * amounts[end]) + 1
            is_a_ring = len(self._checker.kind.schema.key) == 1 and ring_ids.is_numbered(
                str(self.labels[row])
            )
            if not len(counts) or not amounts[end] or is_a_ring or row in self._checker.kept_rows:
                continue
            count = int(counts[-1])
            says_so = self._has_a_word_for_total(row)
            if count == len(group) - 1 or (count == 1 and not says_so):
                continue
            block = group.iloc[end - count : end + 1]
            if says_so or any(
                pd.isna(group.at[row, name]) or _sums_up(block, row, name, amount, _CLOSE)
                for name in confirming
            ):
                sure.append(row)
            elif count == end - start:
                possible.append(row)
            else:
                continue
            start = end + 1
        every_block_has_one = start == len(group) and len(sure + possible) > 1
        return sure + possible if every_block_has_one else sure

    def _has_a_word_for_total(self, row: int) -> bool:
        texts = [text_of(cell) for cell in self._checker.cells.loc[row] if isinstance(cell, str)]
        return any(pattern("total").search(text) for text in texts)

    def _closes_its_group(self, row: int, group: pd.DataFrame) -> bool:
        """Returns whether a row is its group's last, and too close to the sum of the others for chance."""
        is_close = self._gap[row] <= _CLOSE * self._sum_of_others[row]
        is_a_ring = len(self._checker.kind.schema.key) == 1 and ring_ids.is_numbered(str(self.labels[row]))
        # The second figure of a total lies between the lowest of the others and their sum.
        others = group.drop(index=row)
        is_unlike_a_total = any(
            group.at[row, name] < others[name].min()
            or group.at[row, name] > others[name].sum() * (1 + _ROUNDED)
            for name in self._columns[1:]
        )
        may_be_chance = (is_a_ring or is_unlike_a_total) and self._count_of_others[row] < _BEYOND_CHANCE
        return is_close and row == group.index[-1] and not may_be_chance


def _sums_up(group: pd.DataFrame, row: int, name: str, weight: str, within: float = _CONFIRMING) -> bool:
    """Whether a second figure of the row is the others' sum or weighted mean too."""
    others = group.drop(index=row)
    mean = (others[name] * others[weight]).sum() / others[weight].sum()
    matches = np.isclose(group.at[row, name], [others[name].sum(), mean], rtol=within)
    return others[name].nunique() > 1 and bool(matches.any())
