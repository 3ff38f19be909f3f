"""Titles, footnotes and remarks: a unit in them is applied or asked about, and never passed over."""

import re
from dataclasses import replace

import pandas as pd

from dijkring.findings import Choice
from dijkring.intake.cells import numbers
from dijkring.intake.findings import Findings, has_unit
from dijkring.intake.locating.table import SideText, Table
from dijkring.intake.meanings.assignment import Meanings
from dijkring.intake.meanings.changed_meanings import CUMULATED, ClauseRules
from dijkring.intake.meanings.choices import meaning_choices, scale_choices
from dijkring.intake.meanings.clauses import (
    FEW_WORDS,
    Clause,
    clauses_of,
    quantities_in,
    read_clause,
    unknown_words,
)
from dijkring.intake.words import units, wording
from dijkring.intake.words.headers import Header
from dijkring.intake.words.units import Unit
from dijkring.messages import excerpt
from dijkring.schemas.common_headers import AT_RETURN_PERIOD

# Of those that are not known. Fewer make a heading.
_WORDS_IN_A_SENTENCE = 3
# Any trace of a unit or scale. Loose prose without one, which can be in every row, is not read further.
_MAY_MATTER = re.compile(
    r"[%‰€$£ƒ×*^]|x ?1|1e|10-|\d{3}|mln|mld|mrd|mio|mil|bill|\bbn|duiz|dzd|thous|cent|pct|eur|guld|doll"
    r"|per |tallen|hundr|log"
)


def as_the_texts_say(
    table: Table, meanings: Meanings, cells: pd.DataFrame, sides: list[SideText]
) -> tuple[Meanings, Findings]:
    """The meanings, with the units and the evacuation that the texts beside the table state."""
    reader = _Reader(table, meanings, cells, sides)
    for side in sides:
        reader.read(side)
    reader.settle_wide_headers()
    return replace(meanings, columns=reader.columns), reader.found


def _starts_with(text: str, mark: str) -> bool:
    return bool(re.match(rf"[(\[]?{re.escape(units.lowered(mark))}(?![*\d])", units.lowered(text)))


class _Reader:
    """Goes through the texts in order. Each sees the units that the earlier ones have stated."""

    def __init__(self, table: Table, meanings: Meanings, cells: pd.DataFrame, sides: list[SideText]) -> None:
        self._table = table
        self._kind = meanings.kind
        self._cells = cells
        self._sides = sides
        self.columns = dict(meanings.columns)
        self.found = table.findings()

    @property
    def _figures(self) -> dict[str, Header]:
        return {name: header for name, header in self.columns.items() if not self._kind.spec_of(name).is_text}

    def read(self, side: SideText) -> None:
        text = wording.ROUNDING.sub(" ", units.lowered(side.text)).replace("let op", "")
        is_breach_list = "f_e" in self._kind.columns and self._kind.keys_repeat
        if is_breach_list and not side.of_some_rows:
            self._apply_evacuation(side, text)
        if side.loose and not _MAY_MATTER.search(text):
            return
        said_before = self._findings_so_far()
        marked = self._marked_for(side)
        clauses = clauses_of(text)
        for clause in clauses:
            others = [other for other in clauses if other is not clause]
            self._weigh(side, self._clause(clause), others, marked)
        has_evacuation = wording.BEFORE_EVACUATION.search(text) or wording.AFTER_EVACUATION.search(text)
        is_dealt_with = has_evacuation or self._findings_so_far() > said_before
        if not is_dealt_with and self._may_explain_the_figures(side, text):
            self.found.warn(
                f"row {side.row} may say how to read the figures, and is not understood: "
                f"'{excerpt(side.text, 150)}'; if they stand as they are: {side.dismissal}"
            )

    def _findings_so_far(self) -> int:
        return len(self.found.problems) + len(self.found.notes)

    def _clause(self, text: str) -> Clause:
        return read_clause(text, self._kind, self._figures)

    def _marked_for(self, side: SideText) -> list[str]:
        """The columns whose header has the footnote mark that this text starts with."""
        return [
            name
            for name, header in self._figures.items()
            if header.footnote_mark and _starts_with(side.text, header.footnote_mark)
        ]

    def _may_explain_the_figures(self, side: SideText, text: str) -> bool:
        """Any sentence under the table, and any other that speaks of a figure. A source is neither."""
        if side.loose or not side.row or wording.SOURCE_OR_DATE.match(text):
            return False
        if len(unknown_words(text)) < _WORDS_IN_A_SENTENCE:
            return False
        if side.row > self._cells.index[-1]:
            return True
        return bool(wording.VERB.search(text) and self._clause(text).named)

    def _apply_evacuation(self, side: SideText, text: str) -> None:
        """In a breach list, unless the toll's own header or an answer has said it."""
        is_before = bool(wording.BEFORE_EVACUATION.search(text))
        is_after = bool(wording.AFTER_EVACUATION.search(text))
        if is_before == is_after:
            return
        evacuation = "before" if is_before else "after"
        for name, header in self._figures.items():
            is_open = header.meaning in ("fatalities", AT_RETURN_PERIOD) and not header.evacuation
            if is_open and not header.meaning_answered:
                self.columns[name] = header._replace(evacuation=evacuation)
                self.found.note(f"the tolls are {evacuation} evacuation, as {side.place} says")

    def _weigh(self, side: SideText, clause: Clause, others: list[str], marked: list[str]) -> None:
        """Applies the clause's unit, or asks about it. `others` are the other clauses of its text."""
        if marked:
            clause = clause._replace(named=marked)
        named = clause.named
        rest = clause.rest
        if clause.names_a_quantity and not named:
            return  # It is about a quantity that this table does not use.
        if side.loose and not named and len(unknown_words(rest)) > FEW_WORDS:
            return
        has_a_strange_unit = units.STRANGE_UNIT.search(rest) or "percentages" in rest
        has_arithmetic = not side.loose and wording.ARITHMETIC.search(rest)
        is_a_footnote_to_a_header = marked and not side.loose and not wording.SOURCE_OR_DATE.match(side.text)
        if has_a_strange_unit or has_arithmetic:
            self._ask_unit(side, named or list(self._figures), None)
        elif clause.unit.scales:
            self._weigh_unit(side, clause.unit._replace(per_year=False), named, self._is_plain(rest, others))
        elif is_a_footnote_to_a_header and unknown_words(rest):
            self._ask_meaning(side, marked)
        if not side.loose:
            rules = ClauseRules(clause, self._kind, self._figures, self.found)
            self._ask_meaning(side, rules.columns_in_doubt())

    def _is_plain(self, rest: str, others: list[str]) -> bool:
        """Not so for "inwoners en slachtoffers x 1000", where the scale may reach back to the first."""
        for other in others:
            if self._clause(other).named and units.unit_in(other) == Unit():
                return False
        return not unknown_words(rest)

    def _weigh_unit(self, side: SideText, unit: Unit, named: list[str], is_plain: bool) -> None:
        """Applies the unit where nothing can be meant otherwise, and else asks."""
        figures = self._figures
        meant = named or list(figures)
        suited = [name for name in meant if unit.suits(self._kind.spec_of(name))]
        if named and not suited and not unit.euros:
            self._ask_unit(side, named, None)
        if any(figures[name].unit_answered for name in suited):
            return
        changed = [name for name in suited if self._would_change(figures[name], unit)]
        if not changed:
            return
        has_own_unit = any(figures[name].unit.scales or "meur" in figures[name].text for name in changed)
        is_default = unit.euros and unit.power == units.MILLIONS
        is_clear = side.of_all_rows and is_plain and (named or unit.euros)
        if has_own_unit or not (is_default or is_clear):
            self._ask_unit(side, changed, unit)
            return
        for name in changed:
            header = figures[name]
            self.columns[name] = header._replace(
                unit=header.unit._replace(power=unit.power, euros=unit.euros)
            )
            self.found.note(f"column '{header.text}' is read in {units.spelled(unit)}, as {side.place} says")

    def _would_change(self, header: Header, unit: Unit) -> bool:
        # Prose about "euro's" does not contradict a header that says "mln euro".
        if header.unit.scales and not unit.power:
            return False
        if "meur" in header.text:
            return unit.power != units.MILLIONS
        if header.unit.scales:
            return unit.power != header.unit.power
        return unit.power != units.PERCENT or self._has_bare_numbers(header)

    def _has_bare_numbers(self, header: Header) -> bool:
        """Whether a cell has neither a sign such as % nor a number format to give its scale."""
        formats = self._table.sheet.marks.formats
        return any(
            numbers.read(cell).form == "plain" and (row - 1, header.position) not in formats
            for row, cell in self._cells[header.position].drop_duplicates().items()
        )

    def _ask_unit(self, side: SideText, names: list[str], unit: Unit | None) -> None:
        """`unit` is None if the text's unit is not understood."""
        if any(self.columns[name].unit_answered for name in names):
            return
        choices = self._any_scale(names) if unit is None else self._this_unit(names, unit)
        cause = f"{side.place} may state a unit or scale: '{excerpt(side.text, 100)}'"
        if side.of_some_rows:
            cause = f"{cause}; for some rows only, so convert those"
            choices = []
        self.found.ask_of_row(
            side.row, cause, *choices, Choice("if it does not bear on the figures", side.dismissal)
        )

    def _any_scale(self, names: list[str]) -> list[Choice]:
        choices = []
        for name in names:
            header = self.columns[name]
            for meaning, options, _ in scale_choices(header, self._kind.spec_of(name)):
                choices.append(Choice(f"{meaning} in '{header.text}'", options))
        return choices

    def _this_unit(self, names: list[str], unit: Unit) -> list[Choice]:
        choices = []
        for name in names:
            header = self.columns[name]
            choices.append(
                Choice(f"if that holds for '{header.text}'", has_unit(header, units.spelled(unit)))
            )
        if len(choices) > 1:
            together = " ".join(choice.options for choice in choices)
            choices.append(Choice("if it holds for all of those", together))
        return choices

    def _ask_meaning(self, side: SideText, names: list[str]) -> None:
        headers = [self.columns[name] for name in names]
        if not headers or any(header.meaning_answered or header.unit_answered for header in headers):
            return
        first = headers[0]
        as_it_is = f'={first.meaning}"'
        choices = [
            choice for choice in meaning_choices(self._kind, first) if not choice.options.endswith(as_it_is)
        ]
        if self._kind.name == "scenarios" and CUMULATED.search(units.lowered(side.text)):
            choices.append(Choice("if it is that of the toll or more", f"--kind fn_points {side.dismissal}"))
        choices.append(Choice("if the figures stand as they are", side.dismissal))
        cause = f"{side.place} may change what column '{first.text}' means: '{excerpt(side.text, 100)}'"
        self.found.ask_of_row(side.row, cause, *choices)

    def settle_wide_headers(self) -> None:
        """Under headers such as "T=100" or "100", a title has to say that these are tolls by load."""
        wide = [header for header in self.columns.values() if header.meaning == AT_RETURN_PERIOD]
        unsaid = {word for header in wide for word in header.unknown}
        titles = " ".join(units.lowered(side.text) for side in self._sides if side.of_all_rows)
        if quantities_in(titles) - {"probability"} == {"toll"}:
            unsaid.discard("toll")
        if re.search(r"terugkeer|herhalings|return period", titles):
            unsaid.discard("return period")
        if unsaid and not self._table.answers.kind:
            choice = Choice("if they hold the toll at each return period", f"--kind {self._kind.name}")
            self.found.ask_of_header(wide[0], "nothing says what the columns from here on hold", choice)
