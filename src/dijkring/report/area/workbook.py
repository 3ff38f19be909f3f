"""An area's workbook: a few sheets in plain words, without the names and codes of the warehouse."""

import textwrap
from typing import Any

import pandas as pd

from dijkring.report.area.figures import AreaFigures
from dijkring.report.area.tables import standing_texts
from dijkring.report.sections.variants.comparison import Comparison, shown_name
from dijkring.report.words import Words
from dijkring.report.xlsx import BY_SIZE, SCIENTIFIC, Cells, SheetColumn, TableSheet, TextSheet, xlsx_of
from dijkring.schemas.kinds import KINDS

_TEXT, _WHOLE, _YEAR, _PERCENT = "@", "#,##0", "0", "0.0%"
_LINE = 130


def workbook_of(area: AreaFigures, say: Words, paragraphs: list[str]) -> bytes:
    """Returns the workbook. It opens with these paragraphs, and leaves out a sheet that has no rows."""
    tables = [
        make(area, say) for make in (_trajectories, _whole_rings, _locations, _years, _projects, _variants)
    ]
    return xlsx_of([_summary(area, say, paragraphs), *(own for own in tables if own.columns)])


def _sheet(say: Words, name: str, *columns: tuple[str, Any, str]) -> TableSheet:
    """Returns a sheet of these columns, each a heading, values and a format. Empty ones are left out."""
    filled = []
    for heading, values, number_format in columns:
        cells = [None if pd.isna(value) or value == "" else value for value in pd.Series(values).tolist()]
        if any(cell is not None for cell in cells):
            longest = max(len(cell) if isinstance(cell, str) else 0 for cell in cells)
            # Excel shows the soft hyphens that the page has in its headings.
            title = heading.replace("\u00ad", "")
            filled.append(SheetColumn(title, min(max(longest + 2, 17), 70), number_format, cells))
    return TableSheet(say(f"sheet.{name}"), filled)


def _figures(say: Words, rows: pd.DataFrame) -> list[tuple[str, Any, str]]:
    return [
        (say("column.yearly_deaths"), rows["expected_fatalities"], BY_SIZE),
        (say("column.expected_damage_meur"), rows["expected_damage_meur"], BY_SIZE),
        (say("column.expected_affected"), rows["expected_affected"], BY_SIZE),
    ]


def _remarks(say: Words, rows: pd.DataFrame, **flags: pd.Series) -> tuple[str, Any, str]:
    """Returns a column that says in words which of these flags each row has, and which losses it lacks."""
    flags |= {name: rows[name] for name in ("damage_is_lower_bound", "affected_is_lower_bound")}
    table = pd.DataFrame(flags).astype("boolean").fillna(False)
    texts = ["; ".join(say(f"remark.{name}") for name in table if row[name]) for _, row in table.iterrows()]
    return say("column.note"), texts, _TEXT


def _as_ratios(say: Words, probabilities: pd.Series) -> list[str | None]:
    return [None if pd.isna(value) else say.probability(value) for value in probabilities]


def _summary(area: AreaFigures, say: Words, paragraphs: list[str]) -> TextSheet:
    lines: Cells = [line for paragraph in paragraphs for line in textwrap.wrap(paragraph, _LINE) or [""]]
    used = area.uses.drop_duplicates("delivery_id").sort_values("delivery_id")
    deliveries = area.found.deliveries[area.found.deliveries["delivery_id"].isin(used["delivery_id"])]
    sources = [
        (say("column.file_name"), list(deliveries["file_name"])),
        (say("column.kind"), [KINDS[kind].titles[say.language] for kind in deliveries["kind"]]),
        (say("column.received_at"), [f"{time:%Y-%m-%d}" for time in deliveries["received_at"]]),
        (say("column.source"), list(map(say.source, deliveries["source"]))),
    ]
    return TextSheet(say("sheet.summary"), lines, sources if len(deliveries) else [])


def _trajectories(area: AreaFigures, say: Words) -> TableSheet:
    rows = standing_texts(area, say)
    assessed = rows["flood_probability"].where(rows["probability_source"] == "delivered")
    year = area.law_year
    return _sheet(
        say,
        "trajectories",
        (say("column.trajectory_id"), rows["trajectory_id"], _TEXT),
        (say("column.ring_id"), rows["ring_id"].map(area.found.label, na_action="ignore"), _TEXT),
        (say("column.length_km"), rows["length_km"], BY_SIZE),
        (say("column.lower_limit"), _as_ratios(say, rows["lower_limit"]), _TEXT),
        (say("column.flood_probability"), assessed, SCIENTIFIC),
        (say("column.as_one_in", column=say("column.flood_probability")), _as_ratios(say, assessed), _TEXT),
        (say("column.probability_to_limit"), rows["probability_to_limit"], BY_SIZE),
        (say("column.present"), rows["status_text"], _TEXT),
        (say("area.probability_without", year=year), rows["probability_without_projects"], SCIENTIFIC),
        (say("area.probability_then", year=year), rows["probability_then"], SCIENTIFIC),
        (say("area.in_year", year=year), rows["then_text"].where(rows["then"] != "unknown"), _TEXT),
        *_figures(say, rows),
        (say("column.local_individual_risk"), rows["local_individual_risk"], SCIENTIFIC),
        _remarks(
            say,
            rows,
            incomplete=rows["probability_is_lower_bound"],
            at_its_norm=assessed.isna()
            & rows[["expected_fatalities", "local_individual_risk"]].notna().any(axis=1),
            lacks_tolls=rows["lacks_tolls"],
            in_a_whole_ring=rows["counts_whole"],
            shared_trajectory=rows["is_shared"],
            over_local_risk=rows["exceeds_local_risk"],
        ),
    )


def _whole_rings(area: AreaFigures, say: Words) -> TableSheet:
    rows = area.whole_rings
    return _sheet(
        say,
        "rings",
        (say("column.ring_id"), rows["ring_id"].map(area.found.label), _TEXT),
        (say("column.flood_probability"), rows["flood_probability"], SCIENTIFIC),
        (say("column.mean_fatalities"), rows["mean_fatalities"], BY_SIZE),
        *_figures(say, rows),
        _remarks(say, rows, shared_ring=rows["is_shared"], incomplete=~rows["complete"].astype(bool)),
    )


def _locations(area: AreaFigures, say: Words) -> TableSheet:
    rows = area.locations
    return _sheet(
        say,
        "locations",
        (say("column.breach_location"), rows["location"], _TEXT),
        (say("column.rank"), rows["position"], _WHOLE),
        (say("column.trajectory_id"), rows["trajectory_id"], _TEXT),
        (say("column.share_of_the_area"), rows["share"], _PERCENT),
        (say("column.deaths_in_its_worst_flood"), rows["highest_toll"], _WHOLE),
        *_figures(say, rows),
        ("x (RD)", rows["x"], _YEAR),
        ("y (RD)", rows["y"], _YEAR),
        _remarks(say, rows),
    )


def _years(area: AreaFigures, say: Words) -> TableSheet:
    is_with = area.years["with_projects"].astype(bool)
    built, unbuilt = area.years[is_with], area.years[~is_with]
    columns = [(say("column.calendar_year"), unbuilt["year"], _YEAR)]
    for key, rows in {"without": unbuilt, "with": built if area.has_projects else built[:0]}.items():
        own = [
            *_figures(say, rows),
            (say("column.trajectories_within_limit"), rows["trajectories_within_limit"], _WHOLE),
        ]
        columns += [(say(f"area.heading_{key}", heading=title), cells, look) for title, cells, look in own]
    if area.has_projects:
        columns.append((say("column.spending_meur"), built["spending_meur"], BY_SIZE))
    if area.has_tolls:
        flags = pd.DataFrame([area.risk._asdict()] * len(unbuilt), columns=area.risk._fields)
        columns.append(_remarks(say, flags, part_is_missing=~flags["complete"].astype(bool)))
    return _sheet(say, "years", *columns)


def _projects(area: AreaFigures, say: Words) -> TableSheet:
    rows = area.projects
    return _sheet(
        say,
        "projects",
        (say("column.project"), rows["measure"], _TEXT),
        (say("column.where"), rows["locations"], _TEXT),
        (say("column.start_year"), rows["start_year"], _YEAR),
        (say("column.ready_year"), rows["ready_year"], _YEAR),
        (say("column.cost_meur"), rows["cost_meur"], BY_SIZE),
        (say("column.note"), list(map(say.notes, rows["note"], rows["note_codes"])), _TEXT),
    )


def _variants(area: AreaFigures, say: Words) -> TableSheet:
    comparison = Comparison(area.found, area.name)
    has_totals = len(comparison.totals) > 0
    rows = comparison.totals if has_totals else comparison.today
    flags = {
        "part_is_missing": rows["lacks_some"],
        "invented_variant": rows["own_delivery_ids"].map(comparison.is_invented),
    }
    if has_totals:
        year, last = comparison.law_year, comparison.end_year
        flags["cost_is_lower_bound"] = rows["cost_is_lower_bound"]
        rows = rows.assign(affected_is_lower_bound=False)
        figures = [
            (say("variant.deaths_to", year=year), rows["deaths_to_year"], BY_SIZE),
            (say("variant.deaths_to", year=last), rows["deaths_to_end"] if last != year else [], BY_SIZE),
            (say("variant.damage"), rows["damage_meur"], BY_SIZE),
            (say("variant.cost"), rows["cost_meur"], BY_SIZE),
            (
                say("variant.km_within", year=year),
                rows["km_within_limit"].where(rows["km_assessed"] > 0),
                BY_SIZE,
            ),
        ]
    else:
        over = rows["km_over_limit"].where(rows["km_assessed"] > 0)
        figures = [*_figures(say, rows), (say("column.km_over_limit"), over, BY_SIZE)]
    return _sheet(
        say,
        "variants",
        (say("column.plan"), [shown_name(say, name) for name in rows["policy"]], _TEXT),
        (say("column.climate"), [shown_name(say, name) for name in rows["climate"]], _TEXT),
        *figures,
        (say("variant.km_assessed"), rows["km_assessed"], BY_SIZE),
        _remarks(say, rows, **flags),
    )
