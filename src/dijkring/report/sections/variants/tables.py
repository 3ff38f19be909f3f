"""The one table of the variants: their totals over the years, or without an outlook their figures today."""

from typing import Any

import pandas as pd

from dijkring.report.page_table import Field, PageTable, page_table
from dijkring.report.sections.variants.comparison import Comparison, shown_name
from dijkring.report.words import NOTHING, Words


def side_by_side(comparison: Comparison, say: Words) -> PageTable | None:
    rows, fields = _totals(comparison, say) if len(comparison.totals) else _today(comparison, say)
    known = [field for field in fields if (rows[field.text or field.name] != NOTHING).any()]
    names = [Field("policy", lambda name: shown_name(say, name), "text name", "plan")]
    if len(comparison.climates) > 1:
        names.append(Field("climate", lambda name: shown_name(say, name), "text name"))
    return page_table(say, rows, *names, *known)


def _texts(say: Words, figures: pd.Series, is_lower_bound: pd.Series, show: Any) -> list[str]:
    return list(map(say.at_least, map(show, figures), is_lower_bound))


def _flags(column: pd.Series) -> pd.Series:
    return column.astype("boolean").fillna(False)


def _km(say: Words, some: pd.Series, in_all: pd.Series) -> list[str]:
    return [
        say("area.so_many_of", over=say.amount(part), of=say.amount(whole)) if whole else NOTHING
        for part, whole in zip(some, in_all, strict=True)
    ]


def years_in_words(say: Words, first: Any, lapse: Any, last_year: int | None) -> str:
    """Returns the first stretch of years in which something holds."""
    if pd.isna(first):
        return say("variant.not_by", year=last_year)
    if pd.isna(lapse):
        return say("variant.from_year", year=int(first))
    return say("variant.stretch", first=int(first), last=int(lapse) - 1)


def _totals(comparison: Comparison, say: Words) -> tuple[pd.DataFrame, list[Field]]:
    rows, year, last = comparison.totals, comparison.law_year, comparison.end_year
    lacks_some = _flags(rows["lacks_some"])
    rows = rows.assign(
        to_year=_texts(say, rows["deaths_to_year"], lacks_some, say.number),
        to_end=_texts(say, rows["deaths_to_end"], lacks_some, say.number),
        damage=_texts(
            say, rows["damage_meur"], lacks_some | _flags(rows["damage_is_lower_bound"]), say.money
        ),
        cost=_texts(say, rows["cost_meur"], rows["cost_is_lower_bound"], say.money),
        km=_km(say, rows["km_within_limit"], rows["km_assessed"]),
    )
    km_title = say("variant.km_within", year=year)
    if rows["km_assessed"].nunique() == 1 and (assessed := rows["km_assessed"].iloc[0]):
        # Said once, it leaves room on a phone.
        km_title = say("variant.km_within_of", year=year, of=say.amount(assessed))
        rows["km"] = rows["km_within_limit"].map(say.amount)
    fields = [Field("deaths_to_year", str, title=say("variant.deaths_to", year=year), text="to_year")]
    if last != year:
        fields.append(
            Field("deaths_to_end", str, "minor", title=say("variant.deaths_to", year=last), text="to_end")
        )
    fields += [
        Field("damage_meur", str, title=say("variant.damage"), text="damage"),
        Field("cost_meur", str, title=say("variant.cost"), text="cost"),
        Field("km_within_limit", str, "offer", title=km_title, text="km"),
    ]
    if comparison.area is not None:
        all_within = [
            years_in_words(say, row.all_within_from, row.all_within_lapses_in, last)
            if row.km_assessed
            else NOTHING
            for row in rows.itertuples()
        ]
        field = Field("all_within_from", str, "offer", title=say("variant.all_within"), text="all_within")
        return rows.assign(all_within=all_within), [*fields, field]
    rows = _with_norms(comparison, rows)
    met = [_when_met(say, row, last) for row in rows.itertuples()]
    field = Field("first_year_met", str, "offer", title=say("variant.norm_met"), text="met")
    return rows.assign(met=met), [*fields, field]


def _with_norms(comparison: Comparison, rows: pd.DataFrame) -> pd.DataFrame:
    """Returns a row for each β, with `is_complete`. One without tolls has no verdicts."""
    found = comparison.found
    rows = rows.merge(pd.DataFrame({"beta": found.betas}), how="cross")
    if "is_complete" not in rows:
        rows = rows.merge(found.view("variant_risk")[["variant", "is_complete"]], on="variant")
    return rows.merge(found.view("variant_norms"), on=["variant", "beta"], how="left")


def _when_met(say: Words, row: Any, last_year: int | None) -> str:
    """Returns when the nation meets the norm. Part of the country can fail it, but never pass it."""
    if pd.isna(row.exceeds_fn):
        return NOTHING
    years = years_in_words(say, row.first_year_met, row.lapses_in, last_year)
    return years if row.is_complete or pd.isna(row.first_year_met) else say("variant.undecided", years=years)


def _today(comparison: Comparison, say: Words) -> tuple[pd.DataFrame, list[Field]]:
    rows = comparison.today
    lacks_some = _flags(rows["lacks_some"])
    lacks_damage = lacks_some | _flags(rows["damage_is_lower_bound"])
    rows = rows.assign(
        deaths=_texts(say, rows["expected_fatalities"], lacks_some, say.number),
        damage=_texts(say, rows["expected_damage_meur"], lacks_damage, say.number),
        km=_km(say, rows["km_over_limit"], rows["km_assessed"]),
    )
    fields = [
        Field("expected_fatalities", str, heading="yearly_deaths", text="deaths"),
        Field("expected_damage_meur", str, text="damage"),
        Field("km_over_limit", str, "offer", text="km"),
    ]
    if comparison.area is not None:
        return rows, fields
    rows = _with_norms(comparison, rows)
    rows = rows.assign(
        index=rows["total_risk"].map(say.number), norm=[_verdict(say, row) for row in rows.itertuples()]
    )
    of_the_norm = [
        Field("total_risk", str, text="index"),
        Field("exceeds_fn", str, "verdict", title=say("variant.norm"), text="norm"),
    ]
    return rows, fields + of_the_norm


def _verdict(say: Words, row: Any) -> str:
    if pd.isna(row.exceeds_fn):
        return NOTHING
    if row.exceeds_fn or row.exceeds_total_risk:
        return say.verdict("exceeds")
    return say.verdict("meets" if row.is_complete else "open")
