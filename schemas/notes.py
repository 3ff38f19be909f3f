"""What a result table says in words. It is stored twice: as English, and as codes with their figures."""

import json
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from dijkring.messages import Text


class Note(NamedTuple):
    """A remark in a result table, with a code, an English text and figures.

    Its Dutch wording is under its code, in the section `note` of the report's texts.
    """

    code: str
    english: str
    figures: Mapping[str, str] = {}
    because: "Note | None" = None

    @property
    def text(self) -> str:
        return f"{self.english}: {self.because.text}" if self.because else self.english

    def as_data(self) -> dict[str, Any]:
        data: dict[str, Any] = {"code": self.code, **self.figures}
        if self.because:
            data["because"] = self.because.as_data()
        return data


def note_columns(notes: Iterable[Note], column: str = "note") -> dict[str, str | None]:
    """Returns the cells for a column of notes and for its codes. Both are empty without a note."""
    notes = list(notes)
    if not notes:
        return {column: None, f"{column}_codes": None}
    return {
        column: "; ".join(note.text for note in notes),
        f"{column}_codes": json.dumps([note.as_data() for note in notes], ensure_ascii=False),
    }


def stored_notes(codes: object) -> list[dict[str, Any]]:
    """Returns the notes in a stored cell of codes, each with its `code` and figures.

    The cell may be empty.
    """
    return json.loads(codes) if isinstance(codes, str) else []


class Phrase(str):
    """English text that keeps the terms that it was joined from, so that each can be translated."""

    terms: tuple[Text, ...]

    def __new__(cls, *terms: Text) -> "Phrase":
        phrase = super().__new__(cls, ", ".join(map(str, terms)))
        phrase.terms = terms
        return phrase
