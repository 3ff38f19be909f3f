"""The tables on an area's page."""

import pandas as pd

from dijkring.report.area.figures import AreaFigures
from dijkring.report.area.sentences import lacks_some
from dijkring.report.page_table import (
    Field,
    PageTable,
    as_text,
    loss_fields,
    page_table,
    probability_field,
    with_loss_texts,
)
from dijkring.report.words import NOTHING, Words

LEADERS = 5


def carriers(area: AreaFigures, say: Words) -> PageTable | None:
    rows = area.carriers.head(LEADERS)
    is_lower_bound = rows["probability_is_lower_bound"].astype(bool)
    names = [
        say("area.ring", name=area.found.named(key)) if is_a_ring else say("map.trajectory", id=key)
        for key, is_a_ring in zip(rows["place_id"], rows["is_a_ring"], strict=True)
    ]
    deaths = list(map(say.at_least, map(say.two_digits, rows["expected_fatalities"]), is_lower_bound))
    return page_table(
        say,
        with_loss_texts(say, rows, is_lower_bound).assign(name=names, deaths=deaths),
        Field("name", str, "text", "where"),
        Field("share", say.percent, heading="share_of_the_area"),
        Field("deaths", str, heading="yearly_deaths"),
        *loss_fields(rows),
    )


def locations(area: AreaFigures, say: Words) -> PageTable | None:
    return page_table(
        say,
        area.locations.head(LEADERS),
        Field("position", str, heading="rank"),
        Field("location", str, "text", "breach_location"),
        Field("trajectory_id", as_text, "text"),
        Field("share", say.percent, heading="share_of_the_area"),
        Field("highest_toll", say.whole, heading="deaths_in_its_worst_flood"),
    )


def losses(area: AreaFigures, say: Words) -> PageTable | None:
    """Returns the table of deaths, damage and people affected: now, and in the year of the law."""
    if not area.has_tolls:
        return None
    moments = {say("column.present"): area.risk}
    if len(area.years) and (year := area.law_year):
        moments[say("outlook.year_without", year=year)] = area.in_year(year, with_projects=False)
        if area.has_projects:
            moments[say("outlook.year_with", year=year)] = area.in_year(year, with_projects=True)
    figures = [
        ("expected_fatalities", "yearly_deaths", say.two_digits, area.is_lower_bound),
        ("expected_damage_meur", "expected_damage_meur", say.number, lacks_some(area, "damage")),
        ("expected_affected", "expected_affected", say.number, lacks_some(area, "affected")),
    ]
    rows = []
    for name, heading, show, is_lower_bound in figures:
        cells = {
            title: say.at_least(show(getattr(own, name)), is_lower_bound) for title, own in moments.items()
        }
        if NOTHING not in cells.values():
            rows.append({"figure": say(f"column.{heading}"), **cells})
    fields = [Field(title, str, title=title) for title in moments]
    return page_table(say, pd.DataFrame(rows), Field("figure", str, "text", "long_run_average"), *fields)


def standing_texts(area: AreaFigures, say: Words) -> pd.DataFrame:
    """Returns the area's trajectories with their standing in words, as `status_text` and `then_text`."""
    rows = area.trajectories
    return rows.assign(
        status_text=[say(f"standing.{status}") for status in rows["status"]],
        then_text=[NOTHING if then == "unknown" else say(f"standing_then.{then}") for then in rows["then"]],
    )


def trajectories(area: AreaFigures, say: Words) -> PageTable | None:
    rows = standing_texts(area, say)
    is_lower_bound = rows["probability_is_lower_bound"].astype(bool)
    is_at_its_norm = rows["probability_source"] != "delivered"

    def beside_the_limit(probabilities: pd.Series) -> list[str]:
        texts = map(say.probability_beside, probabilities, rows["lower_limit"])
        return list(map(say.at_least, texts, is_lower_bound))

    rows = rows.assign(
        probability_text=beside_the_limit(rows["flood_probability"].mask(is_at_its_norm)),
        text_then=beside_the_limit(rows["probability_then"]),
        deaths=list(map(say.at_least, map(say.two_digits, rows["expected_fatalities"]), is_lower_bound)),
    )
    fields = [
        Field("trajectory_id", str, "text"),
        Field("length_km", say.number, "minor", "km"),
        Field("lower_limit", say.probability),
        probability_field(),
        Field("status_text", str, "text verdict", "present"),
    ]
    if rows["probability_then"].notna().any():
        fields += [
            Field("text_then", str, "minor", title=say("area.probability_then", year=area.law_year)),
            Field("then_text", str, "text verdict", title=say("area.in_year", year=area.law_year)),
        ]
    if rows["expected_fatalities"].notna().any():
        fields += [Field("deaths", str, "minor", "yearly_deaths"), *loss_fields(rows)[:1]]
    if rows["local_individual_risk"].notna().any():
        fields.append(Field("local_risk", str, "minor", "local_individual_risk"))
        rows["local_risk"] = list(
            map(say.probability_at_least, rows["local_individual_risk"], is_lower_bound)
        )
    return page_table(say, with_loss_texts(say, rows, is_lower_bound), *fields)


def projects(area: AreaFigures, say: Words) -> PageTable | None:
    rows = area.projects
    notes = list(map(say.notes, rows["note"], rows["note_codes"]))
    return page_table(
        say,
        rows.assign(note=notes),
        Field("measure", str, "text", "project"),
        Field("locations", as_text, "text", "where"),
        Field("start_year", str),
        Field("ready_year", str),
        Field("cost_meur", say.money),
        *([Field("note", str, "text")] if any(notes) else []),
    )
