"""Says which plan does best, whether the climate changes that, and what the variants are."""

import json
import math
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from dijkring.report.sections.variants.comparison import Comparison
from dijkring.report.words import Words
from dijkring.settings.variant_names import BASE

# A smaller relative difference is rounding.
_ROUNDING = 1e-9
_LEFT_OUT_NAMED = 6


class Yardstick(NamedTuple):
    """What the plans are compared on. `key` names its words, and `column` is one of `rows`."""

    key: str
    rows: pd.DataFrame
    column: str
    is_more_better: bool = False

    def best_by_climate(self) -> dict[str, tuple[str, ...]]:
        """Returns the plans that come first in each climate that has more than one with this figure."""
        best = {}
        for climate, own in self.rows.dropna(subset=self.column).groupby("climate", sort=False):
            figures = own.set_index("policy")[self.column]
            first = figures.max() if self.is_more_better else figures.min()
            if len(figures) > 1:
                best[climate] = tuple(
                    plan for plan, figure in figures.items() if math.isclose(figure, first, rel_tol=_ROUNDING)
                )
        return best

    def figure_of(self, plan: str, climate: str) -> float:
        own = self.rows[(self.rows["policy"] == plan) & (self.rows["climate"] == climate)]
        return float(own[self.column].iloc[0]) if len(own) else math.nan


def _yardsticks(comparison: Comparison) -> list[Yardstick]:
    """Returns those for which there are figures. The first decides which plan does best."""
    totals, today = comparison.totals, comparison.today
    if len(totals):
        found = [
            Yardstick("deaths", totals, "deaths_to_year"),
            Yardstick("deaths_to_end", totals, "deaths_to_end"),
            Yardstick("km", totals[totals["km_assessed"] > 0], "km_within_limit", is_more_better=True),
        ]
    else:
        found = [
            Yardstick("deaths_today", today, "expected_fatalities"),
            Yardstick("km_today", today[today["km_assessed"] > 0], "km_over_limit"),
        ]
    return [own for own in found if own.rows[own.column].notna().any()]


def _in_words(comparison: Comparison, say: Words, key: str) -> str:
    year = comparison.law_year if len(comparison.totals) else None
    return say(key, first=comparison.base_year, year=year, last=comparison.end_year)


def _plans(say: Words, names: Iterable[str]) -> str:
    return say.series([say("variant.the_base") if name == BASE else f"‘{name}’" for name in names], 4)


def _climates(say: Words, names: Iterable[str]) -> str:
    return say.series([say("variant.base_climate") if name == BASE else f"‘{name}’" for name in names], 4)


def _winners(say: Words, best: dict[str, tuple[str, ...]]) -> str:
    """Returns the first plans, and if those differ by climate, the climates in which each is first."""
    by_plans: dict[tuple[str, ...], list[str]] = {}
    for climate, plans in best.items():
        by_plans.setdefault(plans, []).append(climate)
    if len(by_plans) == 1:
        return _plans(say, *by_plans)
    parts = [
        say("variant.under", plans=_plans(say, plans), climates=_climates(say, climates))
        for plans, climates in by_plans.items()
    ]
    return "; ".join(parts)


def best_plan(comparison: Comparison, say: Words) -> str:
    """Returns the one sentence on which plan does best, and whether the climate changes that."""
    yardsticks = _yardsticks(comparison)
    if not yardsticks:
        return say("variant.nothing_to_compare")
    yardstick = yardsticks[0]
    what = _in_words(comparison, say, f"yardstick.{yardstick.key}")
    best = yardstick.best_by_climate()
    if not best:
        figures = yardstick.rows[yardstick.column]
        low, high = say.beside(figures.min(), figures.max())
        return say("variant.one_plan" if low != high else "variant.one_figure", what=what, low=low, high=high)
    counts = yardstick.rows.dropna(subset=yardstick.column)["climate"].value_counts()
    if all(len(plans) == counts[climate] for climate, plans in best.items()):
        return say("variant.no_difference", what=what)
    aim = _in_words(comparison, say, f"aim.{yardstick.key}")
    if len(set(best.values())) > 1:
        return say("variant.depends", aim=aim, winners=_winners(say, best))
    climate, plans = next(iter(best.items()))
    figure, of_the_base = say.beside(
        yardstick.figure_of(plans[0], climate), yardstick.figure_of(BASE, climate)
    )
    if len(comparison.climates) == 1:
        ending = say("variant.no_climates")
    else:
        figure = say("variant.under", plans=figure, climates=_climates(say, [climate]))
        ending = say("variant.in_every_climate" if comparison.left_out.empty else "variant.where_worked_out")
    figures = figure if BASE in plans else say("variant.against", figure=figure, base=of_the_base)
    return say(
        "variant.best", plans=_plans(say, plans), count=len(plans), aim=aim, figures=figures, ending=ending
    )


def other_views(comparison: Comparison, say: Words) -> list[str]:
    """Returns what that sentence leaves out: the cost, and each aim that another plan serves better."""
    yardsticks = _yardsticks(comparison)
    best = yardsticks[0].best_by_climate() if yardsticks else {}
    if not best:
        return []
    sentences = []
    for other in yardsticks[1:]:
        own = other.best_by_climate()
        if any(not set(best.get(climate, plans)) <= set(plans) for climate, plans in own.items()):
            aim = _in_words(comparison, say, f"aim.{other.key}")
            sentences.append(say("variant.other_aim", aim=aim, winners=_winners(say, own)))
    if len(comparison.totals):
        sentences.append(say("variant.cost_not_weighed"))
        if len(comparison.climates) > 1 and comparison.totals["has_design_years"].any():
            sentences.append(say("variant.same_cost"))
    return sentences


def caveats(comparison: Comparison, say: Words) -> list[str]:
    """Returns what is left out, and why the figures may not be comparable."""
    sentences = []
    for reason, rows in list(comparison.left_out.groupby("left_out", sort=False))[:_LEFT_OUT_NAMED]:
        names = say.series([f"‘{name}’" for name in rows["variant"]], 4)
        sentences.append(
            say("variant.left_out", names=names, count=len(rows), reason=str(reason).rstrip("."))
        )
    if comparison.left_out["left_out"].nunique() > _LEFT_OUT_NAMED:
        sentences.append(say("variant.more_left_out"))
    covered = comparison.variants.merge(comparison.found.view("variant_risk"), on="variant")
    if len(covered):
        extent = covered[["places_with_tolls"]].assign(
            assessed=covered["trajectories_assessed"] + covered["trajectories_undecided"]
        )
        differs = covered["variant"][(extent != extent.iloc[0]).any(axis=1)]
        if len(differs):
            sentences.append(say("variant.other_extent", names=_plans(say, differs), count=len(differs)))
    if comparison.base_year is None:
        sentences.append(say("variant.no_outlook"))
    return sentences + _falling_projections(comparison, say)


def _falling_projections(comparison: Comparison, say: Words) -> list[str]:
    falling = comparison.falling_projections
    if falling.empty:
        return []
    # The combinations are in order, so a variant is named before those that it is a part of.
    firsts = falling.groupby(["trajectory_id", "climate"], sort=False)["variant"].first().unique()
    names = say.series(list(falling["trajectory_id"].unique()), 4)
    return [say("variant.falls", variants=_plans(say, firsts), names=names), say("outlook.why_it_falls")]


def banner(comparison: Comparison, say: Words) -> list[str]:
    """Returns the warning on invented variants, unless the whole page has one."""
    if comparison.found.is_invented or not comparison.invented:
        return []
    return [say("variant.invented", names=_plans(say, comparison.invented), count=len(comparison.invented))]


def definitions(comparison: Comparison, say: Words) -> list[str]:
    """Returns a line for each variant, with the files and the settings in which it differs from the base."""
    lines = []
    for row in comparison.single_variants.itertuples():
        files = list(comparison.own_files(row.own_delivery_ids)["file_name"].unique())
        settings = [f"{key} = {json.dumps(value)}" for key, value in json.loads(row.own_settings).items()]
        own = say.series([*files, *settings]) or say("variant.nothing_of_its_own")
        lines.append(
            say("variant.a_climate" if row.policy == BASE else "variant.a_plan", name=row.variant, own=own)
        )
    return lines


def about_the_figures(comparison: Comparison, say: Words) -> list[str]:
    if comparison.totals.empty:
        return []
    figures = {
        "first": comparison.base_year,
        "last": comparison.end_year,
        "rate": say.percent(comparison.found.discount_rate, 4),
    }
    sentences = [say("variant.about_totals", **figures)]
    if comparison.area is None:
        sentences.append(say("variant.about_the_norm"))
    if comparison.totals["cost_is_lower_bound"].any():
        sentences.append(say("outlook.some_costs"))
    return [*sentences, say("variant.assumed")]
