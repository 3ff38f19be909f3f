"""Finds where a table comes from, by what the user says or by what its rows show."""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from dijkring import data
from dijkring.data import INVENTED, UNKNOWN, Source

SAYS_INVENTED = re.compile(r"invented|verzonnen", re.IGNORECASE)


def source_of(
    kind: str,
    content: bytes,
    table: pd.DataFrame,
    label: str | None,
    read_bundled: Callable[[Path], pd.DataFrame],
) -> Source:
    """Returns the source of a table: its label, and its caveat if it has one.

    The user's label goes first, but does not lift the caveat of bundled rows.
    """
    copied = (source for path, source in data.sources(kind).items() if path.read_bytes() == content)
    known = next(copied, None) or _recognised(kind, table, read_bundled)
    if not label:
        return known
    if not known.caveat and SAYS_INVENTED.search(label):
        return Source(label, INVENTED)
    return Source(label, known.caveat or None)


def is_bundled(kind: str, content: bytes) -> bool:
    """Whether the file is one of the product's own tables, examples or templates."""
    return any(path.read_bytes() == content for path in data.sources(kind))


def _recognised(kind: str, table: pd.DataFrame, read_bundled: Callable[[Path], pd.DataFrame]) -> Source:
    """Returns the source of the bundled table that this table's rows come from, or else UNKNOWN.

    It goes by the figures, so that a renamed, resaved or edited copy is known too.
    """
    if table.empty:
        return UNKNOWN
    for path, source in data.sources(kind).items():
        shared = _count_among(table, _distinct_figures(path, read_bundled))
        if shared == len(table):
            return source
        # One invented row spoils a table, but a few published rows do not make it that publication.
        too_few = 0 if source.caveat == INVENTED else len(table) / 2
        if shared > too_few:
            return source._replace(label=f"In part: {source.label}")
    return UNKNOWN


@cache
def _distinct_figures(path: Path, read_bundled: Callable[[Path], pd.DataFrame]) -> pd.DataFrame:
    """Returns the distinct rows of a bundled table: what each is about, and then its figures."""
    bundled = read_bundled(path).dropna(axis=1, how="all")
    return bundled[[bundled.columns[0], *bundled.select_dtypes("number")]].drop_duplicates()


def _count_among(table: pd.DataFrame, known_rows: pd.DataFrame) -> int:
    """Returns how many rows of the table are among the known rows.

    Most tables share none, which one column shows quickly.
    """
    for name in known_rows.columns[1:]:
        own = table[name].to_numpy(float, na_value=np.nan)
        known = known_rows[name].to_numpy(float, na_value=np.nan)
        share_an_empty_cell = np.isnan(own).any() and np.isnan(known).any()
        if not (share_an_empty_cell or np.isin(own, known).any()):
            return 0
    return len(table[list(known_rows)].merge(known_rows))
