"""What there is to declare about a section of the page. The declarations are in `sections/`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from dijkring.report.charts.figure import Figure, Spec
from dijkring.report.latest_run import LatestRun
from dijkring.report.page_table import PageTable
from dijkring.report.words import Words


def _always(_: LatestRun) -> bool:
    return True


def _no_panels(*_: object) -> dict[str, Spec]:
    return {}


def _all_of_them(_: LatestRun, specs: dict[str, Spec]) -> dict[str, Spec]:
    return specs


@dataclass(frozen=True)
class Section:
    """One section of the page, with its tables, charts and sentences.

    Its folder has its name, and holds its `section.html` and its texts in `en.toml` and `nl.toml`.
    """

    name: str
    # Whether this run gives it anything to show. If not, nothing else of it is called.
    has_content: Callable[[LatestRun], bool] = _always
    # By their name in the template. Each gives None if it has no data.
    tables: Mapping[str, Callable[[LatestRun, Words], PageTable | None]] = field(default_factory=dict)
    charts: Mapping[str, Callable[[Figure], Spec | None]] = field(default_factory=dict)
    # Charts whose number depends on the run, by their name.
    panels: Callable[[LatestRun, Words], dict[str, Spec]] = _no_panels
    # What the template calls, as `own.name(...)`. Each gets the run and the words as its first arguments.
    sentences: Sequence[Callable[..., Any]] = ()
    # From its charts to those that are also written as files.
    exported: Callable[[LatestRun, dict[str, Spec]], dict[str, Spec]] = _all_of_them
