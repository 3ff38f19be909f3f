"""Recalls from the warehouse the layouts of the files that a workspace has taken in."""

import contextlib
import json
from collections.abc import Iterator

from dijkring.errors import InputError
from dijkring.intake.delivery import Options
from dijkring.intake.every_sheet import read_tables
from dijkring.intake.layouts import Layout, Memory
from dijkring.intake.read import opened, sheets_of
from dijkring.settings.answers import Answers
from dijkring.settings.model import Settings
from dijkring.warehouse.store import Store

# Stored for a delivery that has none, such as an edit. A delivery of an older format has nothing stored.
NO_LAYOUT = ""
# A withdrawn delivery may have been misread, so its layout is forgotten.
_IN_FORCE = """
    -- The commands that only read may meet a warehouse that no run has migrated yet.
    FROM (FROM store.deliveries UNION ALL BY NAME
          SELECT '' AS layout, '' AS answers, '' AS sheet, '' AS edits WHERE false)
    WHERE status <> 'rejected' AND origin <> 'bundled' AND edits IS NULL
      AND delivery_id NOT IN (SELECT delivery_id FROM store.withdrawals)"""
_STORED = f"SELECT max(delivery_id), layout {_IN_FORCE} AND layout <> '' GROUP BY layout"
_OF_OLDER_FORMATS = f"""
    SELECT list(delivery_id), file_hash, kind, sheet, answers {_IN_FORCE} AND layout IS NULL GROUP BY ALL"""


def memory_of(store: Store, settings: Settings) -> Memory:
    stored = store.connection.execute(_STORED).fetchall()
    stored += [(max(numbers), layout) for numbers, layout in _of_older_formats(store, settings) if layout]
    return Memory(
        [(number, Layout.model_validate_json(layout)) for number, layout in sorted(stored)],
        identity_of(store),
    )


def identity_of(store: Store) -> str:
    """Returns what tells this workspace from any other: the moment of its first delivery."""
    return str(store.one("SELECT min(received_at) FROM store.deliveries") or "")


def keep_older_layouts(store: Store, settings: Settings) -> None:
    """Stores the layouts of deliveries of older formats, so that their files are read again only once."""
    for numbers, layout in list(_of_older_formats(store, settings)):
        store.connection.execute(
            "UPDATE store.deliveries SET layout = ? WHERE delivery_id IN ?", [layout, numbers]
        )


def _of_older_formats(store: Store, settings: Settings) -> Iterator[tuple[list[int], str]]:
    """Yields the numbers of deliveries that an older format stored without a layout, with their layout.

    Their files are read again, for the layout alone. The stored rows stay as they were read.
    """
    for numbers, file_hash, kind, sheet, answers in store.connection.execute(_OF_OLDER_FORMATS).fetchall():
        content = store.one("SELECT content FROM store.delivery_files WHERE file_hash = ?", file_hash)
        given = Answers.model_validate(json.loads(answers or "{}"))
        # The first format did not store its answers, of which the kind was one.
        layouts = (
            _layout_of(content, kind, sheet, own, settings) for own in (given, given.then(Answers(kind=kind)))
        )
        yield numbers, next(filter(None, layouts), NO_LAYOUT)


def _layout_of(content: bytes, kind: str, sheet: str | None, answers: Answers, settings: Settings) -> str:
    options = Options(
        answers, settings.intake.decimal, settings.intake.aliases, base_year=settings.outlook.base_year
    )
    with contextlib.suppress(InputError):
        for delivery in read_tables(opened("", content, sheets_of("", content, options), options), options):
            if delivery.layout and (delivery.kind, delivery.sheet) == (kind, sheet):
                return delivery.layout.as_json()
    return NO_LAYOUT
