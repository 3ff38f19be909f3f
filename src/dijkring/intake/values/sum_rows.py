"""Rows that are the sum of others, and must not count twice."""

import numpy as np
import pandas as pd

from dijkring.intake.cells.sheet import text_of
from dijkring.intake.checker import Checker
from dijkring.intake.findings import keep_or_skip
from dijkring.intake.locating.table import cell_at
from dijkring.intake.rows.selection import Skipped, notes_on
from dijkring.intake.values.figures import NumberColumn
from dijkring.intake.words import wording
from dijkring.messages import excerpt
from dijkring.registers import ring_ids

# A row that says it is a total may be rounded; one that does not say so has to match closely.
_ROUNDED = 0.05
_CLOSE = 0.005
# How close a second figure of the row has to come, to confirm the first.
_CONFIRMING = 0.02
# A numbered ring can be the sum of fewer other rings than this by chance.
_BEYOND_CHANCE = 3


def check_totals(checker: Checker, totals: list[Skipped], columns: list[NumberColumn]) -> None:
    """A row that was left out as a total is harmless if it is one: of all rows, or of a block of them."""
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
            cause = f"this is called a total, but is not the sum of the other rows: {excerpt(entry.text)}"
            checker.ask_of_row(entry.number, cause, *keep_or_skip(entry.number))


def without_sum_rows(checker: Checker, table: pd.DataFrame) -> pd.DataFrame:
    """Leaves out a row that is a total by its label and its figures. With only one of the two, it asks."""
    kind = checker.kind
    columns = [name for name in kind.totalled if name in table and table[name].notna().any()]
    if not columns or kind.subject not in table:
        return table
    sums = _Sums(checker, table, columns)
    totals = sums.by_their_label()
    _ask_of_parts(checker, sums.labels)
    totals += sums.by_their_figures()
    skipped = [Skipped(row, "totals", list(checker.cells.loc[row])) for row in sorted(totals)]
    checker.found.notes += notes_on(skipped)
    return table.drop(index=totals)


def _ask_of_parts(checker: Checker, labels: pd.Series) -> None:
    is_part = labels.str.contains(wording.PART_OF_ANOTHER.pattern, case=False, na=False)
    for row in labels.index[is_part].difference(list(checker.kept_rows)):
        checker.ask_of_row(row, "this seems to be a part of another row", *keep_or_skip(row))


class _Sums:
    """Each row's amount beside the sum of the other rows of its ring, or of the table if a row is a ring."""

    def __init__(self, checker: Checker, table: pd.DataFrame, columns: list[str]) -> None:
        """The first of `columns` has the amounts, and the others can confirm a total."""
        kind = checker.kind
        self._checker = checker
        self._table = table
        self._columns = columns
        self._group = table[kind.subject] if len(kind.key) > 1 else pd.Series(0, table.index)
        self._amounts = table[columns[0]]
        self.labels = table.get(kind.key[-1], pd.Series("", table.index))

        is_open = ~table.index.isin(checker.kept_rows)
        self._is_called_total = (
            self.labels.str.fullmatch(wording.TOTAL_LABEL.pattern, case=False, na=False) & is_open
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
        """The rows that are called a total. One that does not add up is refused."""
        is_total = self._is_called_total & (self._count_of_others > 0)
        cause = "is called a total, but is not the sum of the ring's other rows"
        for row in self._table.index[is_total & ~self._adds_up & self._amounts.notna()]:
            self._checker.refuse(row, self._checker.kind.key[-1], cause, *keep_or_skip(row))
        return list(self._table.index[is_total])

    def by_their_figures(self) -> list[int]:
        """The other rows that add up, and have a word such as "samen". With less to go on, it asks."""
        amount, *confirming = self._columns
        totals = []
        for row in self._table.index[self._adds_up & ~self._is_called_total & (self._count_of_others > 1)]:
            group = self._table[(self._group == self._group[row]) & ~self._is_called_total]
            says_so = self._has_a_word_for_total(row)
            is_confirmed = any(_sums_up(group, row, name, amount) for name in confirming)
            if says_so and (
                is_confirmed or not confirming or wording.TOTAL_LABEL.search(str(self.labels[row]))
            ):
                totals.append(row)
            elif says_so or is_confirmed or self._closes_its_group(row, group):
                cause = f"its {amount} equals the sum of the other rows, so it may be their total"
                self._checker.ask_of_row(row, cause, *keep_or_skip(row))
        return totals

    def _has_a_word_for_total(self, row: int) -> bool:
        texts = [text_of(cell) for cell in self._checker.cells.loc[row] if isinstance(cell, str)]
        return any(wording.TOTAL.search(text) for text in texts)

    def _closes_its_group(self, row: int, group: pd.DataFrame) -> bool:
        """Whether it is the last row, and too close to the sum of the others to be so by chance."""
        is_close = self._gap[row] <= _CLOSE * self._sum_of_others[row]
        is_a_ring = len(self._checker.kind.key) == 1 and ring_ids.is_numbered(str(self.labels[row]))
        may_be_chance = is_a_ring and self._count_of_others[row] < _BEYOND_CHANCE
        return is_close and row == group.index[-1] and not may_be_chance


def _sums_up(group: pd.DataFrame, row: int, name: str, weight: str) -> bool:
    """Whether a second figure of the row is the others' sum or weighted mean too."""
    others = group.drop(index=row)
    mean = (others[name] * others[weight]).sum() / others[weight].sum()
    matches = np.isclose(group.at[row, name], [others[name].sum(), mean], rtol=_CONFIRMING)
    return others[name].nunique() > 1 and bool(matches.any())
