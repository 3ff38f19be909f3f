"""Declares the section that ranks the areas, which is shown if any has data."""

import pandas as pd

from dijkring.report.latest_run import LatestRun
from dijkring.report.page_table import Field, PageTable, loss_fields, page_table, with_loss_texts
from dijkring.report.section import Section
from dijkring.report.words import NOTHING, Words


def _areas(found: LatestRun, say: Words) -> PageTable | None:
    rows = found.view("area_risk").sort_values("rank", kind="stable")
    members = found.view("area_members")
    shared_rings = members[members["trajectory_id"].isna() & members["counts_whole"] & members["is_shared"]]
    has_other_land = rows["area"].isin(shared_rings["area"])
    is_lower_bound = ~rows["complete"].astype(bool) & ~has_other_land
    is_assessed = rows["trajectories_assessed"] > 0
    rows = with_loss_texts(say, rows, is_lower_bound).assign(
        deaths=list(map(say.at_least, map(say.two_digits, rows["expected_fatalities"]), is_lower_bound)),
        trajectories_over_limit=rows["trajectories_over_limit"].where(is_assessed),
        over_text=[_over_limit(say, row) for row in rows.itertuples()],
        km_over_limit=rows["km_over_limit"].where(is_assessed),
        coverage=[_coverage(say, row, has_other_land[row.Index]) for row in rows.itertuples()],
    )
    of_the_law = [
        Field("trajectories_over_limit", str, "offer", text="over_text"),
        Field("km_over_limit", say.amount, "minor"),
    ]
    return page_table(
        say,
        rows,
        Field("rank", say.whole),
        Field("area", str, "text"),
        Field("total_risk_share", say.percent),
        Field("expected_fatalities", str, heading="yearly_deaths", text="deaths"),
        *loss_fields(rows),
        *(of_the_law if is_assessed.any() else []),
        Field("coverage", str, "text"),
    )


def _over_limit(say: Words, row: pd.Series) -> str:
    if not row.trajectories_assessed:
        return NOTHING
    return say("area.so_many_of", over=row.trajectories_over_limit, of=row.trajectories_assessed)


def _coverage(say: Words, row: pd.Series, has_other_land: bool) -> str:
    remarks = [] if row.complete else [say("coverage.incomplete")]
    if row.rings_counted_whole:
        remarks.append(say("coverage.shared_rings" if has_other_land else "coverage.whole_rings"))
    return "; ".join(remarks) or say("coverage.complete")


def _has_content(found: LatestRun) -> bool:
    return len(found.view("area_risk")) > 0


AREAS = Section("areas", has_content=_has_content, tables={"areas": _areas})
