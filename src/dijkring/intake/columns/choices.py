"""Builds the choices that are offered for one column: their words and their answers."""

from dijkring.findings import Answer, Choice, option
from dijkring.intake.findings import has_unit
from dijkring.intake.recognition import Recognition
from dijkring.intake.vocabulary import AFTER_EVACUATION
from dijkring.intake.words.headers import Header
from dijkring.messages import Message, Text, templates
from dijkring.schemas.table import Column

# How many of the likeliest choices are offered at first.
LIKELY = 3

_VALUES_OFFERED = 6


def in_words(kind: Recognition, meaning: str) -> Text:
    """Returns a column's meaning in words for the user.

    A meaning without words of its own goes by its name in the data dictionary.
    """
    for key in (f"{kind.name}_{meaning}", meaning):
        if key in templates("meaning", "en"):
            return Message(f"meaning.{key}")
    return meaning


def meaning_as_answered(header: Header) -> str:
    return (
        AFTER_EVACUATION
        if header.meaning == "fatalities" and header.evacuation == "after"
        else str(header.meaning)
    )


def as_read(kind: Recognition, header: Header, meaning: str) -> Text:
    words = in_words(kind, meaning)
    return Message("columns.one_minus", meaning=words) if header.is_one_minus else words


def if_it_is(kind: Recognition, header: Header, is_percent: bool = False, named: bool = False) -> Text:
    meaning = as_read(kind, header, meaning_as_answered(header))
    if is_percent:
        meaning = Message("columns.in_percent", meaning=meaning)
    if named:
        return Message("columns.if_named_is", header=header.name, meaning=meaning)
    return Message("columns.if_it_is", meaning=meaning)


def as_kind(kind: Recognition) -> Choice:
    return Choice(Message("columns.if_of_kind", kind=kind.schema.titles), option("kind", kind.name))


def only_choices(header: Header, values: list[str]) -> list[Choice]:
    filled = [value for value in values if value]
    return [
        Choice(Message("columns.only", value=value), Answer("only", value, header.handle))
        for value in filled[:_VALUES_OFFERED]
    ]


def without(header: Header, value: str) -> Choice:
    """Returns the choice to leave out the rows with this value, in which a star stands for any text."""
    meaning = Message("columns.without", value=value.strip("*"))
    return Choice(meaning, Answer("without", value, header.handle))


def unit_choices(header: Header, spec: Column) -> list[Choice]:
    """Returns the choices of unit for a column: its own unit first, and a free factor last."""
    thousands = Message("columns.thousands")
    offered: dict[str, Text]
    if spec.unit.startswith("M€"):
        offered = {
            "mln euro": Message("columns.million_euros"),
            "euro": Message("columns.euros"),
            "x 1000 euro": Message("columns.thousand_euros"),
            "mld euro": Message("columns.billions"),
        }
    elif header.meaning == "return_period":
        offered = {"1": Message("unit.years"), "x 1000": thousands}
    elif spec.is_part:
        offered = {
            "1": Message("columns.fractions"),
            "%": Message("columns.hundredths"),
            "promille": Message("columns.thousandths"),
        }
    elif spec.unit == "years" and spec.sql_type == "BIGINT":
        offered = {"1": spec.unit_in_words, "months": Message("columns.months")}
    else:
        offered = {"1": spec.unit_in_words, "x 1000": thousands}
    choices = [
        Choice(Message("columns.if_cells_are", unit=words), has_unit(header, unit))
        for unit, words in offered.items()
    ]
    half = "x 0.5 mln euro" if spec.unit.startswith("M€") else "x 0.5"
    another = Message("columns.another_factor")
    return [*choices, Choice(another, has_unit(header, half), example="0.5")]


def euro_choices(header: Header, spec: Column) -> list[Choice]:
    """Returns the choices of unit for a column of money: millions, whole euros or thousands."""
    return unit_choices(header, spec)[:3]
