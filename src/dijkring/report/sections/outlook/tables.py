"""Tables of the nation by decade, the causes of its change, the projects, and trajectories over the limit."""

import pandas as pd

from dijkring.report.latest_run import LatestRun
from dijkring.report.page_table import (
    Field,
    PageTable,
    as_text,
    loss_fields,
    page_table,
    probability_field,
    with_loss_texts,
    with_probability_text,
)
from dijkring.report.sections.outlook.sentences import counted_projects, nation_in
from dijkring.report.words import Words
from dijkring.schemas.outlook_results import CAUSES


def decades(found: LatestRun, say: Words) -> PageTable | None:
    rows = found.view("national_outlook", with_projects=True).sort_values("year")
    without = found.view("national_outlook", with_projects=False).set_index("year")["total_risk"]
    is_shown = (rows["year"] % 10 == 0) | rows["year"].isin([rows["year"].min(), rows["year"].max()])
    fields = [
        Field("year", str, heading="calendar_year"),
        Field("expected_fatalities", say.number, "minor", "yearly_deaths"),
        Field("tangent_c", say.number, "minor"),
        Field("total_risk", say.number),
    ]
    if len(counted_projects(found)):
        fields.append(Field("index_without", say.number))
    nation = found.headline(found.betas[0])
    flags = {name: nation[name] for name in ("damage_is_lower_bound", "affected_is_lower_bound")}
    rows = with_loss_texts(say, rows.assign(**flags))
    fields += loss_fields(rows)
    if rows["trajectories_within_limit"].notna().any():
        fields.append(Field("trajectories_within_limit", say.whole))
    return page_table(say, rows[is_shown].assign(index_without=rows["year"].map(without)), *fields)


def causes(found: LatestRun, say: Words) -> PageTable | None:
    """Returns the table that leads from the base year's risk index, cause by cause, to later years'."""
    base_year = found.settings["outlook"]["base_year"]
    changes = found.view("outlook_causes").pivot(index="cause", columns="year", values="total_risk_change")
    names = [say(f"outlook.{cause}") for cause in CAUSES]
    rows = pd.DataFrame({"step": [say("outlook.start", year=base_year), *names, say("outlook.end")]})
    fields = [Field("step", str, "text", "total_risk")]
    for year in changes:
        start, end = nation_in(found, base_year).total_risk, nation_in(found, year).total_risk
        steps = list(changes[year][CAUSES])
        rows[f"in_{year}"] = [start, *steps, end]
        rows[f"text_{year}"] = [say.number(start), *map(say.signed, steps), say.number(end)]
        fields.append(Field(f"in_{year}", str, title=str(year), text=f"text_{year}"))
    return page_table(say, rows, *fields)


def missing_the_law(found: LatestRun, say: Words) -> PageTable | None:
    rows = found.view("trajectory_outlook")
    rows = rows[rows["exceeds_lower_limit"].eq(True).fillna(False)]
    rows = rows.assign(probability_to_limit=rows["flood_probability"] / rows["lower_limit"])
    return page_table(
        say,
        with_probability_text(say, rows).sort_values("probability_to_limit", ascending=False, kind="stable"),
        Field("trajectory_id", str, "text"),
        probability_field(),
        Field("lower_limit", say.probability),
        Field("probability_to_limit", say.number),
        Field("probability_without_projects", say.probability, "minor"),
        Field("probability_growth", lambda rate: say.percent(rate, 3), "minor"),
    )


def projects(found: LatestRun, say: Words) -> PageTable | None:
    rows = found.view("outlook_projects").sort_values(["ready_year", "start_year", "measure"])
    notes = [say.notes(row.note, row.note_codes) for row in rows.itertuples()]
    fields = [
        Field("measure", as_text, "text"),
        Field("locations", str, "text minor", "where"),
        Field("start_year", str),
        Field("ready_year", str),
        Field("cost_meur", say.money),
    ]
    if any(notes):
        fields.append(Field("note", str, "text"))
    rows = rows.assign(
        note=notes, locations=rows["locations"].astype(object).fillna(say("programme.everywhere"))
    )
    return page_table(say, rows, *fields)
