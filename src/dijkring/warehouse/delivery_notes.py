"""Turns what was found in a delivery into its stored form, and back.

Every format has `deliveries.notes`: English lines, with a mark before each warning. From format 4 on,
`deliveries.findings` has the same as data, in each language.
"""

import json
from collections.abc import Sequence
from typing import NamedTuple

from dijkring.findings import Finding, Severity
from dijkring.messages import LANGUAGES, Joined, Message, Text, worded

_WARNING_MARK = "warning: "


class Line(NamedTuple):
    is_warning: bool
    text: str
    language: str


def as_json(findings: Sequence[Finding]) -> str | None:
    """Returns the findings as JSON for the column `findings`, or None if there are none."""
    records = [
        {
            "severity": finding.severity.value,
            "code": _code_of(finding.cause),
            "row": _first_row(finding),
            "text": {language: worded(finding.on_one_line, language) for language in LANGUAGES},
        }
        for finding in findings
    ]
    return json.dumps(records, ensure_ascii=False) if records else None


def _code_of(text: Text) -> str | None:
    """Returns the code of the message that says what is the matter, or None for plain text.

    Of texts that are joined that is the last message, since those before it say where.
    """
    if isinstance(text, Joined):
        return next(filter(None, map(_code_of, reversed(text.parts))), None)
    return text.code if isinstance(text, Message) else None


def _first_row(finding: Finding) -> int | None:
    row = finding.rows[0] if finding.rows else finding.row
    return None if row is None else int(row)


def lines_of(notes: str, findings: str | None, language: str) -> list[Line]:
    """Returns the lines of a delivery's notes in this language.

    A delivery of an older format has only its notes, and so only English.
    """
    if findings:
        return [
            Line(record["severity"] == Severity.WARNING, record["text"][language], language)
            for record in json.loads(findings)
        ]
    lines = filter(None, notes.split("\n"))
    return [Line(line.startswith(_WARNING_MARK), line.removeprefix(_WARNING_MARK), "en") for line in lines]
