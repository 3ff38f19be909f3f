"""Tables of the national tests, tolls by return period, and the user's own norm lines."""

import math

import pandas as pd

from dijkring.report.latest_run import LatestRun
from dijkring.report.page_table import Field, PageTable, page_table
from dijkring.report.words import Words

_STRETCHES_LISTED = 3


def national(found: LatestRun, say: Words) -> PageTable | None:
    rows = found.national
    return page_table(
        say,
        rows.assign(exceeds_fn=rows["exceeds_fn"].astype(object).mask(rows["fn_within_error"], "open")),
        Field("correlation", say.exact),
        Field("tangent_c", say.number),
        Field("exceeds_fn", say.national_verdict, "verdict"),
        Field("total_risk", say.number),
        Field("exceeds_total_risk", say.national_verdict, "verdict"),
        Field("smallest_beta_fn", say.number, "minor"),
        Field("smallest_beta_total_risk", say.number, "minor"),
    )


def _ring_or_nation(found: LatestRun, say: Words) -> Field:
    """Returns the column that names a row's ring, or the nation if the row's id is empty."""
    return Field("ring_id", lambda ring_id: found.label(ring_id) if ring_id else say("page.nation"), "text")


def _nation_first(found: LatestRun, rows: pd.DataFrame) -> pd.DataFrame:
    positions = found.ranked().set_index("ring_id")["position"]
    return rows.sort_values("ring_id", key=lambda ids: ids.map(positions).fillna(0), kind="stable")


def _toll_text(say: Words, toll: float, is_lower_bound: bool) -> str:
    if is_lower_bound:
        return f"≥\u00a0{say.number(math.floor(toll) if toll < 1 else round(toll))}"
    return "<1" if 0 < toll < 1 else say.number(round(toll))


def tolls(found: LatestRun, say: Words) -> PageTable | None:
    """Returns the table of tolls, with a row for each curve and a column for each return period."""
    readings = found.view("return_period_tolls").fillna({"ring_id": ""})
    readings["text"] = [_toll_text(say, row.fatalities, row.is_lower_bound) for row in readings.itertuples()]
    rows = pd.DataFrame(index=readings["ring_id"].unique()).rename_axis("ring_id")
    fields = []
    for years, own in readings.set_index("ring_id").groupby("return_period_years"):
        name = f"t{years:.0f}"
        rows[name] = own["fatalities"]
        rows[f"{name}_text"] = own["text"]
        style = "minor" if years == 100 else ""
        fields.append(Field(name, str, style, title=say.probability(1 / years), text=f"{name}_text"))
    return page_table(say, _nation_first(found, rows.reset_index()), _ring_or_nation(found, say), *fields)


def _range_text(say: Words, rows: pd.DataFrame) -> str:
    """Returns, as text, the ranges of tolls over which one curve is above one norm line."""
    if rows["n_from"].isna().all():
        is_of_the_nation = (rows["ring_id"] == "").all()
        is_lower_bound = rows["exceeds"].isna().any() or (is_of_the_nation and not say.is_whole_country)
        return say("page.not_known_exceeded" if is_lower_bound else "page.not_exceeded")
    stretches = [" – ".join(say.beside(row.n_from, row.n_to)) for row in rows.itertuples()]
    if len(stretches) > _STRETCHES_LISTED:
        return say(
            "page.stretches",
            count=len(stretches),
            start=say.number(rows["n_from"].min()),
            end=say.number(rows["n_to"].max()),
        )
    return "; ".join(stretches)


def norm_lines(found: LatestRun, say: Words) -> PageTable | None:
    ranges = found.view("norm_line_ranges").fillna({"ring_id": ""}).groupby(["ring_id", "line"], sort=False)
    texts = [(ring_id, line, _range_text(say, own)) for (ring_id, line), own in ranges]
    return page_table(
        say,
        _nation_first(found, pd.DataFrame(texts, columns=["ring_id", "line", "stretches"])),
        _ring_or_nation(found, say),
        Field("line", str, "text"),
        Field("stretches", str, "text"),
    )
