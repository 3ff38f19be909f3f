"""Puts the reading of a table into words: each used column with its first cell, and all that is unused."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from dijkring.findings import Choice, Finding, Severity, option, warning
from dijkring.intake.cells.sheet import cell_at, text_of
from dijkring.intake.columns import choices
from dijkring.intake.columns.choices import LIKELY
from dijkring.intake.columns.meanings import Meanings
from dijkring.intake.columns.proposal import Proposal
from dijkring.intake.findings import leave_out
from dijkring.intake.locating.table import Table
from dijkring.intake.texts.left_over import LeftOver
from dijkring.intake.vocabulary import AT_RETURN_PERIOD
from dijkring.intake.words.headers import Header, is_known_harmless
from dijkring.messages import Joined, Message, Text, excerpt, first_few, templates
from dijkring.registers import ring_ids
from dijkring.settings.variant_names import CLIMATE

# How many texts are quoted, shared among the lines on unused text, so that a reading fits one screen.
_TEXTS_QUOTED = 120
_FEWEST_ON_A_LINE = 3
_LONGEST_QUOTE = 300
# Under this, a probability reads best as 1/N.
_LIKELIEST_AS_A_RATIO = 0.1


def used_lines(
    table: Table, proposal: Proposal, meanings: Meanings, first_cells: Mapping[str, tuple[int, Any]]
) -> list[Finding]:
    """Returns the lines of a reading on what is used: the kind, then the columns in the file's order."""
    kind = meanings.kind
    as_proposed = (
        [choices.as_kind(kind), *proposal.other_kinds()[:LIKELY]] if proposal.kind_is_guessed else []
    )
    is_a_table = Message("reading.kind", kind=kind.schema.titles)
    lines = [_line(is_a_table, proposal.kind_is_guessed, as_proposed, proposal.every_other_kind())]
    for slot, header in sorted(
        [*meanings.columns.items(), *meanings.twins.items()], key=lambda own: own[1].position
    ):
        if header.position >= len(meanings.headers):
            continue  # A ring from the title has a note of its own.
        text = _meaning_of(meanings, slot, header)
        if slot in first_cells and meanings.columns[slot] is header:
            row, value = first_cells[slot]
            cell = excerpt(text_of(cell_at(table.rows[row - 1], header.position)))
            text = _with_first_cell(text, cell, _in_words(meanings, slot, value))
        is_a_guess = header.position in meanings.guessed
        others = _changes_of(proposal, meanings, slot, header)
        likely = [
            proposal.choice_of(header),
            *proposal.meanings_for(header, only_likely=True)[:LIKELY],
            leave_out(header),
        ]
        lines.append(_line(text, is_a_guess, likely if is_a_guess else [], others))
    return lines


def with_its_variant(line: Finding, variant: str | None, axis: str | None) -> Finding:
    """Returns the line on a table's kind with the variant that it counts in, or with the choice of one."""
    if variant is None:
        choice = Choice(Message("portions.whole_file", name="A"), option("variant", "A"), example="A")
        return replace(line, other_choices=(choice, *line.other_choices))
    text = Message("portions.of_variant", text=line.cause, name=variant)
    called = Message("variants.axis_climate") if axis == CLIMATE else axis
    return replace(line, cause=Message("portions.on_axis", text=text, axis=called) if axis else text)


def _line(text: Text, is_a_guess: bool, likely: Sequence[Choice], others: Sequence[Choice]) -> Finding:
    if is_a_guess:
        text = Message("reading.a_guess", text=text)
    return Finding(
        "",
        text,
        choices=tuple(dict.fromkeys(likely)),
        other_choices=tuple(dict.fromkeys(others)),
        severity=Severity.GUESS if is_a_guess else Severity.NOTE,
    )


def _meaning_of(meanings: Meanings, slot: str, header: Header) -> Text:
    kind = meanings.kind
    if header.meaning == AT_RETURN_PERIOD:
        figure = choices.in_words(kind, slot.partition("@")[0])
        return Message(
            "reading.at_period", header=header.name, figure=figure, return_period=header.return_period
        )
    if header.year:
        figure = choices.as_read(kind, header, str(header.meaning))
        return Message("portions.in_year", header=header.name, figure=figure, year=str(header.year))
    is_a_form_of_it = (
        header.meaning in ("return_period", "ring_by_name", "trajectory") and slot != "return_period"
    )
    name = str(header.meaning) if is_a_form_of_it else slot.partition("@")[0]
    if header.evacuation and slot == "fatalities":
        name = f"fatalities_{header.evacuation}_evacuation"
    return Message("reading.column_is", header=header.name, meaning=choices.as_read(kind, header, name))


def _with_first_cell(text: Text, cell: str, in_words: Text | None) -> Text:
    if in_words is None:
        return Message("reading.such_as", text=text, cell=cell)
    return Message("reading.cell_means", text=text, cell=cell, meaning=in_words)


def _in_words(meanings: Meanings, slot: str, value: Any) -> Text | None:
    """Returns what a cell says once it is read, as "92% of the people get away". None for a plain name."""
    spec = meanings.kind.spec_of(slot)
    if spec.is_text:
        name = ring_ids.name_of(value) if slot == "ring_id" else None
        return Message("reading.ring", ring=value, name=name) if name else None
    value = float(f"{value:.6g}")
    name = slot.partition("@")[0]
    if spec.unit == "per year" and 0 < value <= _LIKELIEST_AS_A_RATIO:
        return Message("reading.once_in", years=1 / value)
    if name in templates("cell", "en"):
        return Message(f"cell.{name}", value=value, percent=100 * value)
    if spec.unit.startswith("fraction"):
        return Message("reading.percent", percent=100 * value)
    if spec.unit == "year":
        return f"{value:.0f}"
    return Message("reading.figure", value=value, unit=spec.unit_in_words)


def _changes_of(proposal: Proposal, meanings: Meanings, slot: str, header: Header) -> list[Choice]:
    """Returns the choices with which a person can change how a used column is read, likeliest first."""
    spec = meanings.kind.spec_of(slot)
    as_it_is = proposal.choice_of(header)
    others = [choice for choice in proposal.meanings_for(header) if choice != as_it_is]
    changes = proposal.other_meanings_of(header)[:LIKELY] if header.quantity else []
    if spec.unit in ("fraction", "factor"):
        changes.insert(0, proposal.choice_of(header._replace(is_one_minus=not header.is_one_minus)))
    none_of_these = leave_out(header, Message("reading.none_of_these"))
    units = [] if spec.is_text else choices.unit_choices(header, spec)
    return [*changes, *others[:LIKELY], none_of_these, *units, *others[LIKELY:]]


def unused_lines(proposal: Proposal, left_over: Sequence[LeftOver]) -> list[Finding]:
    lines = []
    for own in left_over:
        text = _quoted(own, own.texts, len(left_over))
        text = Message("reading.not_used", text=text)
        doubt = proposal.doubts.get(own.header.position) if own.header else None
        uses: list[Choice] = []
        likely: list[Choice] = []
        if own.header and own.header.position < len(proposal.meanings.headers):
            uses = proposal.meanings_for(own.header, named=True)
            likely = _likely_uses(proposal, own)
        is_a_guess = doubt is not None and not doubt.is_a_question
        if doubt and is_a_guess and own.header:
            text = Joined([text, doubt.cause], "; ")
            likely = [
                leave_out(own.header),
                *doubt.choices,
                *proposal.meanings_for(own.header, only_likely=True)[:LIKELY],
                *proposal.other_kinds(own.header)[:2],
            ]
        lines.append(
            _line(
                text,
                is_a_guess,
                [] if doubt and not is_a_guess else likely,
                [*own.cases, *own.choices, *uses],
            )
        )
    return lines


def _likely_uses(proposal: Proposal, own: LeftOver) -> list[Choice]:
    """Returns the likeliest choices for an unused column that could fill an empty slot."""
    header = own.header
    if header is None or own.is_dismissed or header.position >= len(proposal.meanings.headers):
        return []
    if header.meaning or header.is_remembered or is_known_harmless(header):
        return proposal.guess_not_taken(header)
    return proposal.meanings_for(header, only_likely=True, named=True)[:LIKELY]


def _quoted(own: LeftOver, texts: list[str], line_count: int) -> Text:
    """Returns where some unused texts stand, with as many of them quoted as fit on one of the lines.

    If they do not all fit, those of the rarest form go first: a remark among ids, or among dates.
    """
    most = max(_FEWEST_ON_A_LINE, _TEXTS_QUOTED // line_count)
    if own.header:
        texts = [text for text in texts if text != own.header.name] or list(own.figures)
    if len(texts) > most:
        forms = [re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", text)) for text in texts]
        counts = Counter(forms)
        texts = [text for _, text in sorted(zip(forms, texts, strict=True), key=lambda pair: counts[pair[0]])]
    quotes = first_few([f"'{excerpt(text, _LONGEST_QUOTE)}'" for text in texts], most)
    return Joined([own.where, quotes], ": ")


def unseen_in(left_over: Sequence[LeftOver], seen: frozenset[str]) -> list[LeftOver]:
    """Returns what is left over, with only the texts that nobody has seen or has said to be harmless."""
    with_news = [own._replace(texts=[text for text in own.texts if text not in seen]) for own in left_over]
    return [own for own in with_news if own.texts and not own.is_dismissed]


def warning_about(proposal: Proposal, unseen: Sequence[LeftOver], offers: Sequence[Choice]) -> Finding:
    """Returns one warning that quotes all the unused text that nobody has seen."""
    quotes = Joined([_quoted(own, own.texts, len(unseen)) for own in unseen], "; ")
    uses = [choice for own in unseen for choice in _likely_uses(proposal, own)]
    cases = [choice for own in unseen for choice in own.cases]
    meaning = Message("reading.to_confirm")
    if also := [own.name for own in proposal.meanings.unused_headers if proposal.guess_not_taken(own)]:
        meaning = Message("reading.to_confirm_with_more", headers=", ".join(f"'{name}'" for name in also))
    accept = Choice(meaning, option("accept"))
    cause = Message("reading.unseen", quotes=quotes)
    return warning(cause, *uses[: 2 * LIKELY], *offers, *cases, accept)
