"""A table on the page, as text ready to be shown."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from dijkring.report.latest_run import LatestRun
from dijkring.report.words import NOTHING, Words

_MOST_ROWS = 500
_LOSSES = {"expected_damage_meur": "damage_is_lower_bound", "expected_affected": "affected_is_lower_bound"}


class Field(NamedTuple):
    """A column of a table on the page.

    `style` is "text" for words, and "minor" for figures that a phone leaves out.
    """

    name: str
    show: Callable[[Any], str]
    style: str = ""
    # The key of its heading, if that is not its name; or else the heading itself.
    heading: str = ""
    title: str = ""
    # The column that is shown, if that is not the one that it sorts by.
    text: str = ""


class PageTable(NamedTuple):
    headings: list[tuple[str, str]]
    rows: list[dict[str, Any]]
    left_out: int


def page_table(say: Words, frame: pd.DataFrame, *fields: Field, by_beta: bool = True) -> PageTable | None:
    """Returns the frame as a table for the page, or None if it is empty.

    If `by_beta`, a row with a β shows only while that β is chosen.
    """
    if frame.empty:
        return None
    kept = frame.groupby("beta").head(_MOST_ROWS) if by_beta and "beta" in frame else frame.head(_MOST_ROWS)
    rows = [
        {
            "ring": record.get("ring_id"),
            "trajectory": record.get("trajectory_id"),
            "beta": record.get("beta") if by_beta else None,
            "cells": [_cell(record, field) for field in fields],
        }
        for record in kept.to_dict("records")
    ]
    headings = [
        (field.title or say(f"column.{field.heading or field.name}"), field.style) for field in fields
    ]
    return PageTable(headings, rows, left_out=len(frame) - len(kept))


def _cell(record: dict[str, Any], field: Field) -> tuple[str, str, Any, str]:
    text = field.show(record[field.text or field.name])
    sorts_by = "" if pd.isna(record[field.name]) else record[field.name]
    return field.name, text, sorts_by, field.style


def ring_field(found: LatestRun) -> Field:
    return Field("ring_id", found.label, "text")


def with_probability_text(say: Words, rows: pd.DataFrame) -> pd.DataFrame:
    """Returns the rows with the text for `probability_field`, in which a lower bound shows as one."""
    texts = map(say.probability_at_least, rows["flood_probability"], rows["probability_is_lower_bound"])
    return rows.assign(probability_text=list(texts))


def probability_field(style: str = "") -> Field:
    return Field("flood_probability", str, style, text="probability_text")


def as_text(value: Any) -> str:
    return NOTHING if pd.isna(value) else str(value)


def with_loss_texts(say: Words, rows: pd.DataFrame, is_lower_bound: Any = False) -> pd.DataFrame:
    """Returns the rows with the texts for `loss_fields`. A sum that lacks some floods gets a ≥."""
    texts = {}
    for name, lacks_some in _LOSSES.items():
        is_too_low = rows[lacks_some].astype("boolean").fillna(False) | is_lower_bound
        texts[f"{name}_text"] = list(map(say.at_least, map(say.number, rows[name]), is_too_low))
    return rows.assign(**texts)


def loss_fields(rows: pd.DataFrame) -> list[Field]:
    """Returns the columns of expected damage and people affected, as far as any row has them."""
    return [Field(name, str, "minor", text=f"{name}_text") for name in _LOSSES if rows[name].notna().any()]
