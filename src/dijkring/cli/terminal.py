"""Prints to the terminal. Users' text is printed as text: no markup and no control characters."""

import contextlib
import csv
import json
import logging
import math
import re
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from dijkring.files.spreadsheet_text import guard
from dijkring.messages import Joined, Message, Text, worded

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_FIGURE = re.compile(r"[\d.,/e+-]*")
LINE_WIDTH = 100
# Between these, a figure is written out in full instead of with an exponent.
_LOWEST_IN_FULL = 1e6
_HIGHEST_IN_FULL = 1e15


def plain(text: str) -> str:
    """Returns the text with each control character spelled out, as Python would write it."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def message(text: str) -> None:
    print(plain(text), file=sys.stderr, flush=True)


def tell(text: Text, language: str) -> None:
    """Words a text in this language, and prints it on standard error."""
    message(worded(text, language))


def paragraphs(texts: Iterable[str]) -> None:
    for text in texts:
        print(textwrap.fill(plain(text), LINE_WIDTH, break_on_hyphens=False) + "\n")


def _short(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if _LOWEST_IN_FULL <= abs(value) < _HIGHEST_IN_FULL else f"{value:.6g}"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}"
    if isinstance(value, bytes):
        return f"{len(value)} bytes"
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value)


def _for_json(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, dict):
        return {str(key): _for_json(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_for_json(inner) for inner in value]
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, bytes):
        return value.hex()
    return value


def _for_csv(value: Any) -> Any:
    if isinstance(value, str):
        return guard(plain(value))
    if isinstance(value, bool):
        return _short(value)
    if isinstance(value, bytes):
        return value.hex()
    return value


def _for_a_table(value: Any, language: str) -> str:
    if isinstance(value, bool):
        value = Message("word.true") if value else Message("word.false")
    if isinstance(value, Message | Joined):
        value = worded(value, language)
    text = _short(value)
    if isinstance(value, float) and language == "nl":
        text = text.replace(".", ",")
    return plain(text).replace("\n", " | ")


def _in_english(value: Any) -> Any:
    return str(value) if isinstance(value, Message | Joined) else value


def show(
    columns: Sequence[Text], rows: Iterable[Sequence[Any]], form: str = "table", language: str = "en"
) -> None:
    """Prints rows as a table, as CSV or as JSON.

    A table has its messages and figures in `language`. CSV and JSON are for programs, and are English.
    """
    if form == "table":
        _show_aligned(columns, rows, language)
    else:
        write = _show_json if form == "json" else _show_csv
        write([str(name) for name in columns], ([_in_english(cell) for cell in row] for row in rows))


def _show_json(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Prints rows as a JSON list of objects.

    A name that repeats gets its column's number, since an object has each key once.
    """
    keys = []
    for index, name in enumerate(columns):
        keys.append(f"{name}_{index + 1}" if name in columns[:index] else name)
    records = [_for_json(dict(zip(keys, row, strict=True))) for row in rows]
    print(json.dumps(records, default=str))


def _show_csv(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    for row in (columns, *rows):
        writer.writerow([_for_csv(value) for value in row])


def _show_aligned(columns: Sequence[Text], rows: Iterable[Sequence[Any]], language: str) -> None:
    """Prints rows in aligned columns.

    They are never cut short to fit the terminal, since a cut figure is a wrong one.
    """
    cells = []
    for row in (columns, *rows):
        cells.append([_for_a_table(value, language) for value in row])
    by_column = list(zip(*cells, strict=True))
    widths = [max(map(len, column)) for column in by_column]
    pads = [str.rjust if _are_figures(column[1:]) else str.ljust for column in by_column]
    cells.insert(1, ["─" * width for width in widths])
    lines = []
    for row in cells:
        padded = [pad(cell, width) for pad, cell, width in zip(pads, row, widths, strict=True)]
        lines.append("  ".join(padded).rstrip())
    print("\n".join(lines))


def _are_figures(cells: Iterable[str]) -> bool:
    return all(map(_FIGURE.fullmatch, cells))


def show_frame(frame: Any, form: str = "table", language: str = "en") -> None:
    show(list(frame), cells_of(frame), form, language)


def cells_of(frame: Any) -> list[list[Any]]:
    """Returns a frame's cells as a list for each row, with None for an empty cell."""
    return frame.astype(object).where(frame.notna(), None).to_numpy().tolist()


@contextlib.contextmanager
def progress(language: str = "en", stages: bool = True) -> Iterator[None]:
    """Shows the product's log on stderr. Its debug lines name the stage, for the spinner."""
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
    spinner = Progress(*columns, console=console, transient=True, redirect_stdout=False)
    stage = spinner.add_task(worded(Message("stages.starting"), language))

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            line = worded(record.msg, language) if isinstance(record.msg, Message) else record.getMessage()
            if record.levelno > logging.DEBUG:
                message(line)
            elif console.is_terminal:
                spinner.update(stage, description=plain(line))
            elif "%)" not in line:  # A log file gets no line for each percentage.
                message(f"{line}…")

    log = logging.getLogger("dijkring")
    handler = Handler()
    log.setLevel(logging.DEBUG if stages else logging.INFO)
    log.propagate = False
    log.addHandler(handler)
    try:
        with spinner if stages and console.is_terminal else contextlib.nullcontext():
            yield
    finally:
        log.removeHandler(handler)
