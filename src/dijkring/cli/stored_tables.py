"""Prints tables from the warehouse for a person. In English their names and words stay as SQL has them."""

from collections.abc import Iterable, Sequence
from typing import Any

from dijkring.cli import terminal
from dijkring.messages import Message, Text, templates
from dijkring.report.texts import load_texts

# Their cells are words of the product's own. Any other text is the user's, and stays as it is.
_COLUMNS_OF_WORDS = {"status", "kind", "change"}
_FIELDS_OF_WORDS = {"model", "probability_source", "governing", "verdict"}


def show(
    columns: Sequence[str], rows: Iterable[Sequence[Any]], language: str, of_settings: bool = False
) -> None:
    """Prints stored rows as a table, with the product's own names and words in this language.

    A row with a `test` is about a verdict, and one with a `field` about that column or setting.
    A setting keeps the name that it has in settings.toml.
    """
    if not of_settings:
        rows = [_row(dict(zip(columns, row, strict=True)), language) for row in rows]
    terminal.show([_name(column, language) for column in columns], rows, language=language)


def show_frame(frame: Any, language: str, of_settings: bool = False) -> None:
    show(list(frame), terminal.cells_of(frame), language, of_settings)


def _name(column: str, language: str) -> Text:
    if column in templates("heading", language):
        return Message(f"heading.{column}")
    return column if language == "en" else load_texts(f"{language}-headers")["columns"].get(column, column)


def _row(cells: dict[str, Any], language: str) -> list[Any]:
    with_words = set(_COLUMNS_OF_WORDS)
    if "test" in cells or cells.get("field") in _FIELDS_OF_WORDS:
        with_words |= {"before", "after"}
    for column in with_words & cells.keys():
        if cells[column] in templates("word", language):
            cells[column] = Message(f"word.{cells[column]}")
    if cells.get("field"):
        cells["field"] = _name(cells["field"], language)
    return list(cells.values())
