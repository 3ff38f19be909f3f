"""Applies the unit or the evacuation that a text beside the table states, or else asks about it."""

import re
from dataclasses import replace

import pandas as pd

from dijkring.findings import Choice, option
from dijkring.intake.cells import numbers
from dijkring.intake.columns.choices import unit_choices
from dijkring.intake.columns.meanings import Meanings
from dijkring.intake.columns.proposal import Proposal
from dijkring.intake.findings import Findings, has_unit
from dijkring.intake.locating.table import SideText, Table
from dijkring.intake.texts.alarms import columns_in_doubt
from dijkring.intake.texts.cases import for_the_case_in
from dijkring.intake.texts.clauses import FEW_WORDS, Clause, clauses_of, read_clause, unknown_words
from dijkring.intake.vocabulary import AT_RETURN_PERIOD, pattern, quantities_in
from dijkring.intake.words import units
from dijkring.intake.words.cases import without_ln
from dijkring.intake.words.headers import Header
from dijkring.intake.words.units import Unit
from dijkring.messages import Message, excerpt

# Any trace of a unit or scale. Loose prose without one, which can be in every row, is not read further.
_MAY_MATTER = re.compile(
    r"[%‰€$£ƒ×*^]|x ?1|1e|10-|\d{3}|mln|mld|mrd|mio|mil|bill|\bbn|duiz|dzd|thous|cent|pct|eur|guld|doll"
    r"|per |tallen|hundr|log"
)
_QUOTED = 100


def as_the_texts_say(
    table: Table,
    proposal: Proposal,
    meanings: Meanings,
    cells: pd.DataFrame,
    sides: list[SideText],
    found: Findings,
) -> Meanings:
    """The meanings, with the units and the evacuation that the texts state."""
    weighed = [side for side in sides if side.text and not (side.only_quoted or side.is_dismissed)]
    reader = _Reader(table, proposal, meanings, cells, found)
    for side in weighed if meanings.figure_columns else ():
        reader.read(side)
    reader.settle_wide_headers(" ".join(units.lowered(side.text) for side in weighed if side.of_all_rows))
    return replace(meanings, columns=meanings.columns | reader.figures)


def _starts_with(text: str, mark: str) -> bool:
    return bool(re.match(rf"[(\[]?{re.escape(units.lowered(mark))}(?![*\d])", units.lowered(text)))


class _Reader:
    """A reader of the texts beside a table, in order. Each sees the units that earlier ones have stated."""

    def __init__(
        self, table: Table, proposal: Proposal, meanings: Meanings, cells: pd.DataFrame, found: Findings
    ) -> None:
        self._table = table
        self._proposal = proposal
        self._meanings = meanings
        self._kind = meanings.kind
        self._cells = cells
        self._found = found
        self.figures = meanings.figure_columns

    def read(self, side: SideText) -> None:
        text = pattern("rounding").sub(" ", units.lowered(without_ln(side.text))).replace("let op", "")
        if "evacuation" in self._kind.columns:
            self._weigh_evacuation(side, text)
        if side.loose and not _MAY_MATTER.search(text):
            return
        # The columns whose header has the footnote mark that this text starts with.
        marked = [
            name
            for name, own in self.figures.items()
            if own.footnote_mark and _starts_with(side.text, own.footnote_mark)
        ]
        clauses = clauses_of(text)
        for clause in clauses:
            others = [other for other in clauses if other is not clause]
            self._weigh(side, self._clause(clause), others, marked)

    def _clause(self, text: str) -> Clause:
        return read_clause(text, self._kind, self.figures)

    def _unknown_words(self, text: str) -> int:
        return len(unknown_words(text, self._table.last_year))

    def _is_answered(self, side: SideText, names: list[str], meaning_too: bool = False) -> bool:
        """Returns whether an answer settles the unit, or with `meaning_too` the meaning, of a named column.

        An answer of an earlier delivery does not speak of a text that has come since.
        """
        is_seen = side.text in self._table.seen
        for header in (self.figures[name] for name in names):
            is_answered = header.unit_answered or (meaning_too and header.meaning_answered)
            if is_answered and (is_seen or not header.is_remembered):
                return True
        return False

    def _weigh_evacuation(self, side: SideText, text: str) -> None:
        """Marks the tolls as before or after evacuation if this text says so.

        A toll's own header or an answer goes first. A text for only some rows is never applied, but can raise
        a question.
        """
        is_before = bool(pattern("before_evacuation").search(text))
        if is_before == bool(pattern("after_evacuation").search(text)):
            return
        for name, header in self.figures.items():
            is_a_toll = header.meaning in ("fatalities", AT_RETURN_PERIOD) and not header.figure_at_period
            if not is_a_toll or header.evacuation or header.meaning_answered:
                continue
            if not side.of_some_rows:
                self.figures[name] = header._replace(evacuation="before" if is_before else "after")
                before = Message("texts.before_evacuation", where=side.where)
                after = Message("texts.after_evacuation", where=side.where)
                self._found.note(before if is_before else after)
            elif not is_before and "f_e" not in self.figures and header.meaning != AT_RETURN_PERIOD:
                self._ask_meaning(side, [name])

    def _weigh(self, side: SideText, clause: Clause, others: list[str], marked: list[str]) -> None:
        """Applies the clause's unit, or asks about it. `others` are the other clauses of its text."""
        if marked:
            clause = clause._replace(named=marked)
        named, rest = clause.named, clause.rest
        if clause.names_a_quantity and not named:
            return  # It is about a quantity that this table does not use.
        has_a_strange_unit = pattern("strange_unit").search(rest) or "percentages" in rest
        is_a_footnote_to_a_header = (
            marked and not side.loose and not pattern("source_or_date").match(side.text)
        )
        if side.loose and not named and self._unknown_words(rest) > FEW_WORDS:
            pass  # It speaks of other things than a unit.
        elif has_a_strange_unit or (not side.loose and pattern("arithmetic").search(rest)):
            self._ask_unit(side, named or list(self.figures), None)
        elif clause.unit.scales:
            self._weigh_unit(side, clause.unit._replace(per_year=False), named, self._is_plain(rest, others))
        elif is_a_footnote_to_a_header and self._unknown_words(rest):
            self._ask_meaning(side, marked)
        self._ask_meaning(side, columns_in_doubt(side, clause, self._kind, self.figures, self._table))

    def _is_plain(self, rest: str, others: list[str]) -> bool:
        """Returns whether a clause states its unit plainly enough to be applied without a question.

        That is not so with unknown words, nor in "inwoners en slachtoffers x 1000", where the scale may reach
        back to the first.
        """
        for other in others:
            if self._clause(other).named and units.unit_in(other) == Unit():
                return False
        return not self._unknown_words(rest)

    def _weigh_unit(self, side: SideText, unit: Unit, named: list[str], is_plain: bool) -> None:
        """Applies the unit where nothing can be meant otherwise, and else asks."""
        figures = self.figures
        suited = [name for name in named or figures if unit.suits(self._kind.spec_of(name))]
        if named and not suited and not unit.euros:
            self._ask_unit(side, named, None)
        changed = [name for name in suited if self._would_change(figures[name], unit)]
        if not changed or self._is_answered(side, suited):
            return
        has_own_unit = any(figures[name].states_scale for name in changed)
        is_default = unit.euros and unit.power == units.MILLIONS
        is_clear = side.of_all_rows and side.row and is_plain and (named or unit.euros)
        if has_own_unit or not (is_default or is_clear):
            self._ask_unit(side, changed, unit)
            return
        for name in changed:
            header = figures[name]
            figures[name] = header._replace(unit=header.unit._replace(power=unit.power, euros=unit.euros))
            self._found.note(
                Message("texts.read_in", header=header.text, unit=units.spelled(unit), where=side.where)
            )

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
        """Asks whether a text states the unit of these columns, unless that is settled or the text was seen.

        `unit` is None if the text's unit is not understood.
        """
        if self._is_answered(side, names) or side.text in self._table.seen:
            return
        cause = Message("texts.may_state_a_unit", where=side.where, text=excerpt(side.text, _QUOTED))
        headers = [self.figures[name] for name in names]
        choices = []
        if side.of_some_rows:
            cause = Message("texts.for_some_rows", cause=cause)
        elif unit is None:
            for name, header in zip(names, headers, strict=True):
                for own in unit_choices(header, self._kind.spec_of(name))[1:]:
                    meaning = Message("texts.in_column", meaning=own.meaning, header=header.text)
                    choices.append(Choice(meaning, *own.answers, example=own.example))
        else:
            answers = [has_unit(header, units.spelled(unit)) for header in headers]
            for header, answer in zip(headers, answers, strict=True):
                choices.append(Choice(Message("texts.holds_for", header=header.text), answer))
            if len(answers) > 1:
                choices.append(Choice(Message("texts.holds_for_all"), *answers))
        harmless = Choice(Message("texts.no_bearing"), side.dismissal)
        self._found.ask_of_row(side.row, cause, *choices, harmless)

    def _ask_meaning(self, side: SideText, names: list[str]) -> None:
        if not names or self._is_answered(side, names, meaning_too=True) or side.text in self._table.seen:
            return
        first = self.figures[names[0]]
        choices = self._proposal.other_meanings_of(first)
        for other in self._proposal.kinds_named_in(units.lowered(side.text)):
            choices.append(Choice(other.meaning, *other.answers, side.dismissal))
        choices += for_the_case_in(side, self._table, self._meanings)
        choices.append(Choice(Message("texts.figures_stand"), side.dismissal))
        cause = Message(
            "texts.may_change", where=side.where, header=first.text, text=excerpt(side.text, _QUOTED)
        )
        self._found.ask_of_row(side.row, cause, *choices)

    def settle_wide_headers(self, titles: str) -> None:
        """Reports it as a guess that "T=100" or "100" heads tolls, unless a title or an answer says so."""
        wide = [header for header in self.figures.values() if header.meaning == AT_RETURN_PERIOD]
        unsaid = {word for header in wide for word in header.unknown}
        if quantities_in(titles) - {"probability"} == {"toll"}:
            unsaid.discard("toll")
        if re.search(r"terugkeer|herhalings|return period", titles):
            unsaid.discard("return period")
        if unsaid and not self._table.answers.kind:
            choice = Choice(Message("texts.tolls_by_period"), option("kind", self._kind.name))
            self._found.guess(Message("texts.wide_unsaid", header=wide[0].text), choice)
