"""Declares the section on the sources, which is always shown."""

import pandas as pd

from dijkring.intake.delivery import sheet_label
from dijkring.messages import worded
from dijkring.report.latest_run import LatestRun
from dijkring.report.page_table import Field, PageTable, as_text, page_table
from dijkring.report.section import Section
from dijkring.report.words import NOTHING, Words
from dijkring.schemas.kinds import KINDS
from dijkring.warehouse.changes import flat_settings

_NO_BEARING_ON_FIGURES = ("service.", "compute.", "intake.")


def _deliveries(found: LatestRun, say: Words) -> PageTable | None:
    of_variants = [Field("variant", as_text, "text")] if found.deliveries["variant"].notna().any() else []
    return page_table(
        say,
        found.deliveries[found.deliveries["status"] != "unchanged"][::-1],
        Field("delivery_id", str),
        Field("file_name", as_text, "text"),
        Field("source", say.source, "text"),
        Field(
            "kind", lambda kind: NOTHING if pd.isna(kind) else KINDS[kind].titles[say.language], "text minor"
        ),
        Field("row_count", say.whole, "minor"),
        Field("received_at", lambda time: f"{time:%Y-%m-%d}", "minor"),
        Field("status", lambda status: say(f"status.{status}"), "text"),
        *of_variants,
    )


def _settings(found: LatestRun, say: Words) -> PageTable | None:
    rows = pd.DataFrame(flat_settings(found.settings).items(), columns=["setting", "value"])
    rows = rows[~rows["setting"].str.startswith(_NO_BEARING_ON_FIGURES)]
    return page_table(say, rows, Field("setting", str, "text"), Field("value", str))


def run_warnings(found: LatestRun, say: Words) -> list[str]:
    """Returns the run's warnings, without those that are already shown with a delivery."""
    if pd.isna(found.run.message):
        return []
    shown = set()
    for delivery, lines in found.remarks:
        label = (
            sheet_label(delivery.file_name, delivery.sheet)
            if pd.notna(delivery.sheet)
            else delivery.file_name
        )
        shown |= {f"{worded(label, say.language)}, {line.text}" for line in lines}
    return [line for line in found.run.message.split("\n") if line not in shown]


SOURCES = Section(
    "sources", tables={"deliveries": _deliveries, "settings": _settings}, sentences=[run_warnings]
)
