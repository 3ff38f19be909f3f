"""Declares the history section, which is shown once the workspace has more than one run to list."""

from functools import partial

import pandas as pd

from dijkring.report.latest_run import LatestRun
from dijkring.report.page_table import Field, PageTable, as_text, page_table
from dijkring.report.section import Section
from dijkring.report.sections.history.charts import national_history, ring_history
from dijkring.report.sections.history.figures import parts_table
from dijkring.report.sections.history.sentences import causes
from dijkring.report.words import NOTHING, Words


def _runs(found: LatestRun, say: Words) -> PageTable | None:
    return page_table(
        say,
        found.changed_runs.assign(cause=causes(found, say))[::-1],
        Field("run_id", str),
        Field("finished_at", lambda time: f"{time:%Y-%m-%d}", "minor"),
        Field("delivery_numbers", as_text, "minor"),
        Field("cause", str, "text"),
        Field("expected_fatalities", say.rounded, "", "yearly_deaths"),
        Field("total_risk", say.number),
        Field("tangent_c", say.number, "minor"),
        Field("leader", lambda ring: NOTHING if pd.isna(ring) else found.label(ring), "text minor"),
    )


HISTORY = Section(
    "history",
    has_content=lambda found: len(found.changed_runs) > 1,
    tables={
        "history": _runs,
        "moved_by_delivery": partial(parts_table, split="by_delivery"),
        "moved_by_place": partial(parts_table, split="by_place"),
    },
    charts={
        "expected-history": partial(national_history, column="expected_fatalities", heading="yearly_deaths"),
        "index-history": partial(national_history, column="total_risk", heading="total_risk"),
        "ring-history": ring_history,
    },
)
