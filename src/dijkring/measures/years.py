"""When the parts of a measure are built, and from when they count."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

_TIMING = ("start_year", "ready_year", "duration_years")


class Span(NamedTuple):
    """The first year of the work, and the first year in which it counts."""

    start: int
    ready: int

    @property
    def years_of_spending(self) -> range:
        """The years from its start up to the year before it is ready, and at least the first."""
        return range(self.start, max(self.ready, self.start + 1))


def stated_for_all(rows: Sequence[Mapping[str, Any]], column: str) -> int | None:
    """Returns the year or duration of a whole measure, or None if its rows give none or several."""
    stated = {row[column] for row in rows if column in row}
    return stated.pop() if len(stated) == 1 else None


def spans_of(rows: Sequence[Mapping[str, Any]]) -> list[Span | None]:
    """Returns the span of each row of one measure. That needs a ready year, or a start and a duration."""
    for_all = {column: stated_for_all(rows, column) for column in _TIMING}
    spans: list[Span | None] = []
    for row in rows:
        start, ready, duration = (row.get(column, for_all[column]) for column in _TIMING)
        if ready is not None:
            spans.append(Span(ready - (duration or 1) if start is None else start, ready))
        elif start and duration:
            spans.append(Span(start, start + duration))
        else:
            spans.append(None)
    return spans
