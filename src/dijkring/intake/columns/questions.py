"""Asks about the ties and contradictions among the columns, which no guess settles."""

import re
from collections.abc import Iterator

from dijkring.findings import Answer, Choice, option
from dijkring.intake.columns.choices import LIKELY, unit_choices
from dijkring.intake.columns.meanings import Meanings
from dijkring.intake.columns.proposal import Proposal
from dijkring.intake.findings import Findings, about, leave_out, without_effect
from dijkring.intake.locating.table import Table
from dijkring.intake.recognition import YEARLY_PROBABILITY
from dijkring.intake.vocabulary import pattern, patterns
from dijkring.intake.words.headers import Header, is_past_year, plain_text, words_of
from dijkring.messages import Message, Text
from dijkring.schemas.table import Column

_FOR_SOME_FILES = (
    "on",
    "place",
    "repeats",
    "variants",
    "flood-probability",
    "workbook",
    "remove",
    "keep",
    "overwrite",
)


def ask_about_columns(proposal: Proposal, meanings: Meanings, found: Findings) -> None:
    """Adds to `found` the questions about the table's kind and its columns.

    `meanings` are those of the proposal, with the ring added if a title gives it.
    """
    if tied := proposal.tied_kinds():
        cause = Message("columns.tied_kinds")
        found.ask_of_row(
            None,
            cause,
            *tied,
            *(own for own in proposal.other_kinds() if own.meaning not in {kind.meaning for kind in tied}),
        )
        return
    for slot, rivals in meanings.rivals.items():
        _ask_of_rivals(proposal, slot, rivals, found)
    for names in meanings.lacking:
        _ask_for(proposal, meanings, names, found)
    for slot, header in [*meanings.columns.items(), *meanings.twins.items()]:
        if header.position < len(meanings.headers):
            _ask_of_a_used_column(proposal, meanings.kind.spec_of(slot), header, found)
    for position, doubt in proposal.doubts.items():
        if doubt.is_a_question:
            header = meanings.headers[position]
            uses = proposal.meanings_for(header, only_likely=True)[:1]
            found.ask_of_header(
                header, doubt.cause, *doubt.choices, *uses, leave_out(header, doubt.otherwise)
            )
    _about_the_answers(proposal.table, meanings, found)


def _ask_of_rivals(proposal: Proposal, slot: str, rivals: list[Header], found: Findings) -> None:
    choices = []
    # Of several years, the latest is the likeliest.
    for header in sorted(rivals, key=lambda own: re.findall(r"20\d\d", own.text), reverse=True):
        others = [about("ignore", other) for other in rivals if other is not header]
        answers = others if header.meaning_answered else proposal.choice_of(header).answers
        choices.append(Choice(Message("columns.use", header=header.name), *answers))
    names = [f"'{header.name}'" for header in sorted(rivals, key=lambda own: own.position)]
    cause = Message("columns.rivals", names=", ".join(names), column=slot)
    if len(names) == 2:
        cause = Message("columns.two_rivals", first=names[0], second=names[1], column=slot)
    found.ask_of_header(rivals[0], cause, *choices)


def _ask_for(proposal: Proposal, meanings: Meanings, names: tuple[str, ...], found: Findings) -> None:
    choices = [*proposal.columns_for(names)[: 2 * LIKELY], *proposal.other_kinds()[:LIKELY]]
    if names == ("ring_id",):
        one_ring = Message("columns.one_ring")
        choices.append(Choice(one_ring, option("ring", 16), example="16"))
    what: Text = names[0]
    if len(names) > 1:
        what = Message("columns.some_figure", example=names[0])
    cause: Text = Message("columns.lacks", kind=meanings.kind.schema.called, row=found.header_row, what=what)
    if unused := ", ".join(f"'{header.text}'" for header in meanings.unused_headers if header.text):
        cause = Message("columns.and_unused", cause=cause, unused=unused)
    found.ask_of_row(None, cause, *choices)


def _ask_of_a_used_column(proposal: Proposal, spec: Column, header: Header, found: Findings) -> None:
    is_a_guess = header.position in proposal.meanings.guessed
    if header.position in proposal.table.sheet.marks.hidden_columns and not header.is_settled:
        counts = Choice(Message("rows.it_counts"), *proposal.choice_of(header).answers)
        found.ask_of_header(header, Message("columns.hidden"), counts, leave_out(header))
    elif spec.is_text:
        return
    elif header.open_meanings:
        cause = Message("columns.open")
        found.ask_of_header(header, cause, *proposal.meanings_for(header)[:LIKELY], leave_out(header))
    elif not _is_unit_understood(header, spec):
        cause = Message("columns.unit", unit=spec.unit_in_words)
        others = proposal.meanings_for(header)[:2] if header.unit.per_km or header.unit.per_year else []
        found.ask_of_header(header, cause, *others, *unit_choices(header, spec), leave_out(header))
    elif is_a_guess and (words := _alarming_words(proposal, header)):
        cause = Message("columns.alarming", words=words)
        others = proposal.meanings_for(header)[:2]
        found.ask_of_header(header, cause, proposal.choice_of(header), *others, leave_out(header))


def _alarming_words(proposal: Proposal, read_as: Header) -> str:
    """Returns the header's words that say that the figures are of another year, case or sort than guessed."""
    header = proposal.meanings.headers[read_as.position]
    text = " ".join(header.unknown) if header.meaning else plain_text(header.text)
    if stems := patterns("stems").get(str(read_as.meaning)):
        text = stems.sub(" ", text)
    words = [word for word in words_of(text) if not is_past_year(word, proposal.table.last_year)]
    # A plan speaks of before and after, and of years to come, as a matter of course.
    alarms = ["norm"] if proposal.meanings.kind.is_about_plans else ["qualifying", "norm", "change"]
    return " ".join(word for word in words if any(pattern(alarm).search(word) for alarm in alarms))


def _is_unit_understood(header: Header, spec: Column) -> bool:
    if pattern("strange_unit").search(" ".join(header.unknown)):
        return False
    if header.unit_answered:
        return True
    if spec.name == "return_period" and header.meaning == "exceedance_probability":
        return header.unit.suits(YEARLY_PROBABILITY)
    if spec.unit == "years":
        return not header.unit.euros
    if header.meaning == "return_period":
        return header.unit.power >= 0 and not header.unit.euros
    return header.unit.suits(spec)


def _about_the_answers(table: Table, meanings: Meanings, found: Findings) -> None:
    """Reports each answer that was not applied, so that none is passed over in silence."""
    kind = meanings.kind.schema.called
    used = {header.position for header in meanings.used_headers}
    figures = {header.position for header in (*meanings.figure_columns.values(), *meanings.twins.values())}
    tied = {header.position for rivals in meanings.rivals.values() for header in rivals}
    for header, meaning in table.answered("column"):
        is_overruled = meanings.kind.slot_for(header.meaning, ()) in meanings.columns
        if header.position not in used | tied | table.elsewhere and not is_overruled:
            found.ask_of_header(header, Message("columns.idle_meaning", kind=kind, meaning=meaning))
    for header in table.headers:
        if (
            header.unit_answered or header.is_one_minus
        ) and header.position not in figures | tied | table.ignored:
            found.ask_of_header(header, Message("columns.idle_unit", kind=kind))
    # These can be meant for another file of the same command, or for another month's.
    if idle := list(_without_effect(table, meanings)):
        found.warn(without_effect(*idle))


def _without_effect(table: Table, meanings: Meanings) -> Iterator[Answer]:
    answers = table.answers
    besides_columns = {"comments", *(name.casefold() for name in table.sheet_names)}
    for name, value in answers.options():
        if name == "ignore":
            is_idle = not (
                table.headers_named(value) or value.casefold() in besides_columns or value.startswith("#")
            )
        elif name in ("fill-down", "ratios", "one-minus"):
            is_idle = not table.headers_named(value)
        elif name in ("ignore-row", "keep-row"):
            is_idle = not any(0 < number <= len(table.rows) for number in table.rows_named([value]))
        elif name == "base":
            is_idle = not (answers.variant_by or answers.variant_of)
        elif name == "sheet":
            is_idle = not table.sheet.name
        else:
            is_idle = name in _FOR_SOME_FILES and name not in meanings.kind.own_answers
        if is_idle:
            yield option(name, value)
