"""Puts a sheet's rows through the steps of the intake that every table goes through."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from dijkring.findings import Choice, Finding, option
from dijkring.in_force.held import Fields
from dijkring.intake.cells.sheet import Cell, Sheet, text_of
from dijkring.intake.checker import Checker
from dijkring.intake.columns.meanings import Meanings
from dijkring.intake.delivery import Options
from dijkring.intake.findings import Findings, is_without_effect
from dijkring.intake.kinds import recognition_of, rules_of
from dijkring.intake.locating.table import Table
from dijkring.intake.rows.selection import Data
from dijkring.intake.values import clock_times, parsing
from dijkring.intake.values.validation import typed_table
from dijkring.intake.vocabulary import pattern
from dijkring.intake.words import units
from dijkring.intake.words.headers import Header
from dijkring.messages import Message, Text
from dijkring.schemas.kind import Kind
from dijkring.schemas.table import filled
from dijkring.settings.answers import Answers
from dijkring.workbook.cells import differing, key_of

# The answers that leave every other row as it is. For the rest, the sheet is there to be edited.
_USABLE_ANSWERS = ("decimal", "keep-row", "ratios")
_USABLE_AS = (option("variants", "independent"), option("repeats", "mean"))


class IntakeRules:
    """The intake's checks, set up for one sheet of the workbook of inputs.

    Its headers need no interpreting: the workbook knows what each means.
    """

    def __init__(self, kind: Kind, headers: Mapping[str, str], label: Text, options: Options) -> None:
        self._kind = kind
        self._label = label
        self._options = options
        columns: dict[str, Header] = {}
        for name, spec in kind.columns.items():
            if name not in kind.never_given:
                unit = units.Unit(units.MILLIONS, euros=True) if spec.unit.startswith("M€") else units.Unit()
                text = headers.get(name, name)
                columns[name] = Header(
                    len(columns), text, name, unit, handle=text, meaning_answered=True, unit_answered=True
                )
        self._meanings = Meanings(recognition_of(kind.name), tuple(columns.values()), columns)

    def _table(self, kept_rows: Collection[int] = ()) -> Table:
        given = self._options.answers
        answers = Answers(
            decimal=given.decimal,
            keep_row=[*given.keep_row, *map(str, kept_rows)],
            ratios=given.ratios,
            variants="independent" if given.variants == "independent" else None,
            repeats="mean" if given.repeats == "mean" else None,
        )
        return Table(self._label, Sheet("", []), [], 1, 2, answers, headers=self._meanings.headers)

    def _cells(self, rows: Mapping[int, Fields]) -> pd.DataFrame:
        lines = [[_as_a_cell(row.get(name)) for name in self._meanings.columns] for row in rows.values()]
        return pd.DataFrame(lines, index=list(rows), dtype=object)

    def values(self, rows: Mapping[int, Fields], originals: Sequence[Fields]) -> dict[int, Fields]:
        """The filled cells of each row, with texts such as 1/4000 and 80% read as numbers.

        `originals` are the rows that the sheet was made with.
        """
        if not rows:
            return {}
        table = self._table()
        checker = Checker(table, self._meanings, self._cells(rows), table.findings())
        values, _ = parsing.parse(checker, self._options.decimal)
        self._restore_ratios(checker, values, rows, originals)
        for name in values.columns.intersection(["ring_id", "trajectory_id"]):
            has_several = values[name].str.contains("\t", na=False)
            checker.refuse_where(has_several, name, Message("workbook.one_place"))
        for name, header in checker.columns.items():
            typed_in = checker.cells[header.position].map(text_of)
            says_everywhere = typed_in.str.fullmatch(pattern("everywhere").pattern, case=False) & (
                name == "ring_id"
            )
            cause = Message("workbook.no_value")
            checker.refuse_where(values[name].isna() & (typed_in != "") & ~says_everywhere, name, cause)
        _for_a_sheet(checker.found).stop_if_any()
        values = rules_of(self._kind.name).complete_keys(checker, values)
        return {number: filled(row) for number, row in values.to_dict("index").items()}

    def _restore_ratios(
        self, checker: Checker, values: pd.DataFrame, rows: Mapping[int, Fields], originals: Sequence[Fields]
    ) -> None:
        """Puts back in `values` the ratios such as 1:1000 that the spreadsheet took for a time, or asks.

        It looks only at the numbers that were typed since the sheet was made.
        """
        by_key = {key_of(row, self._kind.identifying): row for row in originals}
        typed_in: dict[str, list[int]] = {}
        for number, row in rows.items():
            original = by_key.get(key_of(row, self._kind.identifying), {})
            for name in differing(row, original, self._meanings.figure_columns):
                if isinstance(row.get(name), float):
                    typed_in.setdefault(name, []).append(number)
        for name, numbers in typed_in.items():
            figures = values.loc[numbers, name]
            years = clock_times.ratios_among(checker, name, checker.columns[name], figures, are_edits=True)
            values.loc[years.index, name] = years if name == "return_period" else 1 / years

    def checked(
        self, rows: Mapping[int, Fields], kept_rows: Collection[int]
    ) -> tuple[dict[int, Fields], Findings]:
        """Returns the rows as a delivery would hold them, and what the intake has to say of them."""
        table = self._table(kept_rows)
        found = table.findings()
        completed: dict[int, Fields] = {}
        # Whole numbers have not been checked yet, so they are not forced into their type.
        texts_and_figures = pd.DataFrame(list(rows.values()), list(rows), list(self._kind.columns))
        is_apart = rules_of(self._kind.name).read_apart(texts_and_figures)
        for numbers in (is_apart.index[is_apart], is_apart.index[~is_apart]):
            if len(numbers):
                data = Data(self._cells({number: rows[number] for number in numbers}), [], [])
                result, _ = typed_table(table, self._meanings, data, "point", found)
                completed |= {number: filled(row) for number, row in result.to_dict("index").items()}
        return completed, _for_a_sheet(found)


def _as_a_cell(value: object) -> Cell:
    if value is None:
        return ""
    return float(value) if isinstance(value, int | float) else str(value)


def _for_a_sheet(found: Findings) -> Findings:
    problems = {key: _with_usable_choices(problem) for key, problem in found.problems.items()}
    notes = [note for note in found.notes if not is_without_effect(note)]
    return replace(found, problems=problems, notes=notes)


def _with_usable_choices(problem: Finding) -> Finding:
    usable: list[Choice] = [
        choice
        for choice in problem.choices
        if all(own.option in _USABLE_ANSWERS or own in _USABLE_AS for own in choice.answers)
    ]
    if usable and len(usable) < len(problem.choices):
        return replace(
            problem,
            cause=Message("workbook.mend", cause=problem.cause),
            choices=tuple(usable),
            other_choices=(),
        )
    return replace(problem, choices=tuple(usable), other_choices=())
