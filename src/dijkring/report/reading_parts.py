"""The report's tables of what a ring needs, of tolls by return period, and of the user's own lines."""

from typing import Any

import pandas as pd

from dijkring.report.latest_run import LatestRun
from dijkring.report.page_tables import Field, PageTable, page_table
from dijkring.report.words import Words


def needs(found: LatestRun) -> pd.DataFrame:
    """For each ring and β, the three flood probabilities that answer three questions."""
    steps = (
        found.view("strengthening_order")
        .groupby(["beta", "ring_id"], as_index=False)["flood_probability"]
        .min()
    )
    return found.ranking.merge(found.view("ring_advice")[["ring_id", "beta", "societal_probability"]]).merge(
        steps.rename(columns={"flood_probability": "order_probability"}).astype(
            {"beta": float, "ring_id": "str"}
        ),
        how="left",
    )


def need_fields(say: Words) -> list[Field]:
    return [
        Field("required_probability", say.probability, heading="needs_share"),
        Field("societal_probability", say.probability, heading="needs_all_alike"),
        Field(
            "order_probability",
            lambda p: say("page.no_step") if pd.isna(p) else say.probability(p),
            heading="needs_in_turn",
        ),
    ]


def toll_text(say: Words, toll: float) -> str:
    return "<1" if 0 < toll < 1 else say.number(round(toll))


def range_text(say: Words, rows: pd.DataFrame) -> str:
    """Of one curve and one line."""
    if rows["n_from"].isna().all():
        return say("page.not_exceeded" if rows["exceeds"].notna().all() else "page.not_known_exceeded")
    stretches = [" – ".join(say.beside(row.n_from, row.n_to)) for row in rows.itertuples()]
    if len(stretches) > 3:
        return say(
            "page.stretches",
            count=len(stretches),
            start=say.number(rows["n_from"].min()),
            end=say.number(rows["n_to"].max()),
        )
    return "; ".join(stretches)


def reading_tables(found: LatestRun, say: Words) -> dict[str, PageTable | None]:
    def label(ring_id: Any) -> str:
        return found.label(ring_id) if ring_id else say("page.nation")

    def nation_first(rows: pd.DataFrame) -> pd.DataFrame:
        places = found.ranked().set_index("ring_id")["place"]
        return rows.sort_values("ring_id", key=lambda ids: ids.map(places).fillna(0), kind="stable")

    tolls = found.view("return_period_tolls").fillna({"ring_id": ""})
    tolls = tolls.pivot(index="ring_id", columns="return_period_years", values="fatalities")
    by_period = [
        Field(
            f"t{years:.0f}",
            lambda toll: toll_text(say, toll),
            "minor" if years == 100 else "",
            title=say.probability(1 / years),
        )
        for years in tolls
    ]
    ranges = found.view("norm_line_ranges").fillna({"ring_id": ""}).groupby(["ring_id", "line"], sort=False)
    stretches = pd.DataFrame(
        [(*key, range_text(say, rows)) for key, rows in ranges], columns=["ring_id", "line", "stretches"]
    )
    ring = Field("ring_id", label, "text")
    return {
        "needs": page_table(
            say,
            needs(found),
            ring,
            Field("flood_probability", say.probability, "minor", "present"),
            *need_fields(say),
        ),
        "tolls": page_table(
            say,
            nation_first(tolls.set_axis([f.name for f in by_period], axis=1).reset_index()),
            ring,
            *by_period,
        ),
        "norm_lines": page_table(
            say, nation_first(stretches), ring, Field("line", str, "text"), Field("stretches", str, "text")
        ),
    }
