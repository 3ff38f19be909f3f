"""Sentences on when the norm is met, what moves the risk, and the growth that all of it rests on."""

import math
from typing import Any

import pandas as pd

from dijkring.report.latest_run import LatestRun
from dijkring.report.sections.law.sentences import undecided_in_words
from dijkring.report.words import Words


def is_on(found: LatestRun) -> bool:
    return len(found.view("national_outlook")) > 0


def counted_projects(found: LatestRun) -> pd.DataFrame:
    return found.view("outlook_projects", is_counted=True)


def law_year(found: LatestRun, *_: Words) -> int:
    """Returns the year by which the law is to be met: 2050, or the outlook's last year if that is earlier."""
    return int(found.view("outlook_fn")["year"].max())


def nation_in(found: LatestRun, year: int, with_projects: bool = True) -> Any:
    return found.view("national_outlook", year=year, with_projects=with_projects).iloc[0]


def growth_in_words(say: Words, growth: pd.DataFrame, base_year: int) -> str:
    """Returns a sentence on the assumed growth, from the rows of `outlook_growth`.

    Where rings or trajectories differ, it gives the range.
    """
    rates = {name: rates_in_words(say, growth[f"{name}_growth"]) for name in ("probability", "fatalities")}
    assumed = say("outlook.growth", year=base_year, **rates)
    return " ".join([assumed, *projections_in_words(say, growth), say("outlook.no_forecast")])


def projections_in_words(say: Words, growth: pd.DataFrame) -> list[str]:
    """Returns sentences on the rows of `outlook_growth` that follow given years, if there are any."""
    # A run of an earlier release lacks the last two.
    columns = ["trajectory_id", "ring_id", "given_until", "projection_falls"]
    given = growth.reindex(columns=columns).dropna(subset="given_until")
    if given.empty:
        return []
    ids = given["trajectory_id"].astype(object).fillna(given["ring_id"])
    years = say.series([str(int(year)) for year in sorted(given["given_until"].unique())], 3)
    sentences = [say("outlook.projected", names=say.series(list(ids.unique()), 3), years=years)]
    if falling := list(ids[given["projection_falls"].astype(bool)].unique()):
        sentences += [say("outlook.falls", names=say.series(falling, 4)), say("outlook.why_it_falls")]
    return sentences


def rates_in_words(say: Words, rates: pd.Series) -> str:
    lowest, highest = say.percent(rates.min(), 3), say.percent(rates.max(), 3)
    return say("outlook.range", low=lowest, high=highest) if rates.max() > rates.min() else lowest


def growth(found: LatestRun, say: Words) -> str:
    return growth_in_words(say, found.view("outlook_growth"), found.settings["outlook"]["base_year"])


def years_met(say: Words, met: Any, base_year: int, last_year: int) -> str:
    """Returns a text on the years in which the nation meets the norm, from a row of `outlook_norms`."""
    figures = {"beta": say.exact(met.beta), "first": met.first_year_met, "last": last_year}
    if pd.isna(met.first_year_met):
        return say("outlook.never", **figures)
    start = say("outlook.already" if met.first_year_met == base_year else "outlook.from", **figures)
    if pd.isna(met.lapses_in):
        return f"{start} {say('outlook.stays', **figures)}"
    return f"{start} {say('outlook.lapses', year=met.lapses_in)}"


def limit_used(say: Words, year: int, share: float) -> list[str]:
    """Returns a sentence on the share of the limit that part of the country uses in this year.

    There is none for the whole country, nor for a part that is over the limit by itself.
    """
    if say.is_whole_country or share > 1:
        return []
    return [say("outlook.limit_used", year=year, share=say.percent(share))]


def when_met(found: LatestRun, say: Words, beta: float) -> str:
    """Returns a paragraph on when the nation meets the norm.

    It ends with the assumed growth, so that it cannot be quoted without that.
    """
    settings = found.settings["outlook"]
    whole_years = {"first_year_met": "Int64", "lapses_in": "Int64"}
    (met,) = found.view("outlook_norms", beta=beta).astype(whole_years).itertuples()
    parts = [years_met(say, met, settings["base_year"], settings["end_year"])]
    year = law_year(found)
    count = counted_projects(found)["measure"].nunique()
    then, allowed = nation_in(found, year).total_risk, found.headline(beta).limit_total_risk
    index, limit = say.beside(then, allowed)
    without = say.number(nation_in(found, year, with_projects=False).total_risk)
    key = "outlook.index_then" if count else "outlook.no_projects"
    parts.append(say(key, year=year, index=index, limit=limit, without=without, count=count))
    parts += limit_used(say, year, then / allowed)
    return " ".join([*parts, *left_out(found, say), growth(found, say)])


def left_out(found: LatestRun, say: Words) -> list[str]:
    built = found.view("outlook_projects", is_counted=False)["measure"].drop_duplicates()
    has_more_to_come = built.isin(counted_projects(found)["measure"])
    by_text = {"left_out": built[~has_more_to_come], "partly_left_out": built[has_more_to_come]}
    sentences = []
    for key, measures in by_text.items():
        if len(measures):
            sentences.append(say(f"outlook.{key}", names=say.series([f"‘{name}’" for name in measures], 3)))
    return sentences


def deaths_until(found: LatestRun, say: Words) -> str:
    year = law_year(found)
    years = found.view("national_outlook")
    so_far = years[years["year"] <= year].groupby("with_projects")
    deaths = so_far["expected_fatalities"].sum()
    return say(
        "outlook.deaths" if len(counted_projects(found)) else "outlook.deaths_unbuilt",
        first=found.settings["outlook"]["base_year"],
        year=year,
        deaths=say.number(deaths[True]),
        without=say.number(deaths[False]),
        cost=say.money(so_far["spending_meur"].sum()[True]),
    )


def the_law(found: LatestRun, say: Words) -> str:
    judged = found.view("trajectory_outlook")
    if judged.empty:
        return say("outlook.none_assessed")
    missing = int(judged["exceeds_lower_limit"].sum())
    over = say("outlook.the_law", count=missing, of=len(judged), year=law_year(found))
    return " ".join([over, *undecided_in_words(say, judged["exceeds_lower_limit"].isna().sum())])


def value_in_words(found: LatestRun, say: Words, values: pd.DataFrame, is_complete: bool) -> list[str]:
    """Returns sentences on what the projects cost and avoid, from the two rows of `outlook_value`."""
    unbuilt, built = values.sort_values("with_projects").itertuples()
    years = found.settings["outlook"]
    figures = {
        "first": years["base_year"],
        "last": years["end_year"],
        "rate": say.percent(found.discount_rate, 4),
        "cost": say.at_least(say.money(built.cost_meur), built.cost_is_lower_bound),
    }
    lacks_some = pd.isna(built.damage_meur) or built.damage_is_lower_bound or not is_complete
    if pd.isna(built.damage_meur) or math.isclose(built.damage_meur, unbuilt.damage_meur):
        outcome = "outlook.avoided_unknown" if lacks_some else "outlook.avoided_none"
        parts = [say("outlook.cost_only", **figures), say(outcome)]
    else:
        damage = {
            "avoided": say.money(abs(unbuilt.damage_meur - built.damage_meur)),
            "without": say.at_least(say.money(unbuilt.damage_meur), lacks_some),
            "damage": say.at_least(say.money(built.damage_meur), lacks_some),
            "growth": say.percent(found.settings["economics"]["growth"], 3),
        }
        key = "outlook.value" if built.damage_meur < unbuilt.damage_meur else "outlook.value_lost"
        parts = [say(key, **figures, **damage), say("outlook.about_value", **figures, **damage)]
        if lacks_some:
            parts.append(say("outlook.some_damage"))
    return [*parts, say("outlook.some_costs")] if built.cost_is_lower_bound else parts


def worth(found: LatestRun, say: Words) -> str:
    values = found.view("outlook_value")
    if values.empty or counted_projects(found).empty:
        return ""
    return " ".join(value_in_words(found, say, values, bool(found.standing.is_complete)))
