"""Decides whether a reading may go in as it is, and what the workspace is to remember of it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from dijkring.findings import Answer, Choice, Finding, Severity, note, warning
from dijkring.intake.columns.choices import meaning_as_answered
from dijkring.intake.columns.meanings import Meanings
from dijkring.intake.columns.proposal import Proposal
from dijkring.intake.delivery import Options
from dijkring.intake.layouts import MOST_TEXTS_KEPT, Layout, Recalled, case_of, on_columns
from dijkring.intake.locating.table import Table
from dijkring.intake.texts.left_over import LeftOver
from dijkring.intake.words import units
from dijkring.intake.words.cases import is_spelled_out_by
from dijkring.intake.words.headers import Header, is_past_year, plain_text, words_of
from dijkring.messages import Message
from dijkring.settings.answers import answers_of


def needs_no_confirming(meanings: Meanings, unseen: Sequence[LeftOver]) -> bool:
    """Whether the table is in the product's own names, with nothing left over but the names of its rows."""
    is_in_own_names = all(header.text in (header.meaning, slot) for slot, header in meanings.columns.items())
    return is_in_own_names and all(own.are_endings for own in unseen)


def is_an_order_of_work(meanings: Meanings, unseen: Sequence[LeftOver]) -> bool:
    """Returns whether the table is an order of work, as the product writes one.

    Each of its rows has its years, so names that look alike are no alternatives.
    """
    is_dated = any(meanings.kind.spec_of(slot).unit == "year" for slot in meanings.columns)
    return meanings.kind.is_about_plans and is_dated and needs_no_confirming(meanings, unseen)


def as_warnings_if_known(notes: list[Finding], recalled: Recalled) -> list[Finding]:
    """Returns the notes, with each guess turned into a warning if the layout is known.

    A guess about rows is never remembered, so it is made again for each file.
    """
    if recalled.delivery_id is None:
        return notes
    return [
        replace(own, severity=Severity.WARNING) if own.severity is Severity.GUESS else own for own in notes
    ]


def about_earlier_answers(meanings: Meanings, options: Options, recalled: Recalled) -> list[Finding]:
    """Returns notes and warnings on what was settled before this file came, and may not suit it."""
    found = []
    remembered = [
        own
        for own in recalled.answers.then(recalled.guesses).options()
        if own not in options.answers.options()
    ]
    if remembered:
        answers = " ".join(str(Answer(*own)) for own in remembered)
        found.append(note(Message("reading.as_before", delivery_id=recalled.delivery_id, answers=answers)))
    if recalled.other_case and not case_of(options.answers).given():
        delivery_id, case = recalled.other_case
        again = [Answer(*own) for own in case.options()]
        cause = Message("portions.other_case", delivery_id=delivery_id, answers=" ".join(map(str, again)))
        found.append(warning(cause, Choice(Message("portions.as_that_one"), *again)))
    for slot, header in meanings.columns.items():
        rivals = [
            own.name for own in meanings.unused_headers if meanings.kind.slot_for(own.meaning, ()) == slot
        ]
        if header.is_standing and rivals and not header.is_label:
            others = ", ".join(f"'{name}'" for name in rivals)
            found.append(
                warning(Message("reading.rival_columns", header=header.name, others=others, column=slot))
            )
        is_dated = header.is_settled or header.year or meanings.kind.is_about_plans
        if options.base_year and not is_dated:
            years = [word for word in words_of(plain_text(header.text)) if is_past_year(word, 2200)]
            if not header.return_period and any(int(year) > options.base_year for year in years):
                found.append(
                    warning(
                        Message(
                            "reading.after_the_base_year", header=header.name, base_year=options.base_year
                        )
                    )
                )
    return found


def layout_of(
    signature: str,
    table: Table,
    proposal: Proposal,
    options: Options,
    recalled: Recalled,
    seen: Sequence[LeftOver],
) -> Layout:
    """Returns the layout that the workspace is to remember of this table.

    Of the answers it keeps only the kind, and the columns' meanings and units. `seen` is the unused text that
    a person has been shown.
    """
    meanings = proposal.meanings
    counts = [header.text.casefold() for header in table.headers]

    def answer(name: str, header: Header, value: str = "") -> tuple[str, str]:
        """Returns an answer on a column as typed, naming it by its text if no other has that text.

        The next file may have its columns in another order, so a position is the last resort.
        """
        has_its_own = header.text and counts.count(header.text.casefold()) == 1
        return Answer(name, value, header.text if has_its_own else f"#{header.position + 1}").as_typed

    answers = [
        answer(name, header, value) for name in ("column", "unit") for header, value in table.answered(name)
    ]
    answers += [answer(*own) for own in _on_years_and_variants(table)]
    if table.answers.axis and (table.answers.variant_of or table.answers.variant_by):
        answers.append(("axis", table.answers.axis))
    for name, named in (("ignore", table.answers.ignore), ("fill-down", table.answers.fill_down)):
        answers += [
            answer(name, table.headers[position]) for position in sorted(table.positions_named(named))
        ]
    answers += [answer("ignore", meanings.headers[position]) for position in proposal.doubts]
    guesses = []
    for header in meanings.used_headers:
        if header.position in meanings.guessed or header.is_accepted:
            guesses.append(answer("column", header, meaning_as_answered(header)))
            if header.unit.power != meanings.headers[header.position].unit.power:
                answers.append(answer("unit", header, units.spelled(header.unit)))
        if header.is_one_minus:
            answers.append(answer("one-minus", header))
    if table.answers.kind or proposal.kind_is_guessed or guesses:
        answers.append(("kind", meanings.kind.name))
    # Names that were made alternatives are not harmless in the next file.
    are_variants = table.answers.variants == "exclusive"
    texts = [
        text for own in seen if not (own.are_endings and are_variants) for text in own.texts[:MOST_TEXTS_KEPT]
    ]
    return Layout(
        signature=signature,
        sheet=table.sheet.name,
        given=on_columns(recalled.given.then(options.answers)),
        answers=answers_of(answers),
        guesses=answers_of(guesses),
        seen=list(dict.fromkeys(texts)),
        case=case_of(options.answers),
    )


def _on_years_and_variants(table: Table) -> Iterator[tuple[str, Header, str]]:
    """Yields the answers that give columns a year or a variant, if their headers name it too.

    The column that names the variant of each row is among them, since each file has its own labels there.
    """
    for name in ("year_of", "variant_of"):
        given = list(table.answered(name))
        if all(is_spelled_out_by(value, header.text) for header, value in given):
            yield from ((name.replace("_", "-"), header, value) for header, value in given)
    if table.answers.variant_by:
        yield "variant-by", table.headers_named(table.answers.variant_by)[0], ""
