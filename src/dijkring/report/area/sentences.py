"""Tells a board member how an area stands under the law, and what floods are expected to cost it."""

from typing import NamedTuple

import pandas as pd

from dijkring.report.area.figures import OVER_THEN, AreaFigures
from dijkring.report.sections.law.sentences import local_risk_in_words, undecided_in_words
from dijkring.report.sections.outlook.sentences import (
    growth_in_words,
    projections_in_words,
    rates_in_words,
    value_in_words,
)
from dijkring.report.words import NOTHING, Words
from dijkring.schemas.notes import stored_notes
from dijkring.schemas.outlook_results import YEAR_OF_THE_LAW

# The appendix has them all.
_NAMED = 20
_JUDGED = ("within", "over_signal", "over_limit")


class KeyFigure(NamedTuple):
    figure: str
    meaning: str
    is_bad: bool = False


def counted(say: Words, trajectories: pd.DataFrame, most: int = _NAMED) -> dict[str, object]:
    """Returns the blanks of a sentence on some trajectories: their number, their km and their ids."""
    return {
        "count": len(trajectories),
        "km": say.number(trajectories["length_km"].sum()),
        "names": say.series(list(trajectories["trajectory_id"]), most),
    }


def _worst_first(trajectories: pd.DataFrame, probability: str) -> pd.DataFrame:
    times_the_limit = trajectories[probability] / trajectories["lower_limit"]
    return trajectories.loc[times_the_limit.sort_values(ascending=False, kind="stable").index]


def lead(area: AreaFigures, say: Words) -> str:
    """Returns the opening: how many trajectories fail the law now, and of how many that is not known."""
    judged, over = area.with_status(*_JUDGED), area.with_status("over_limit")
    figures = {"of": len(judged), "of_km": say.number(judged["length_km"].sum())}
    if judged.empty:
        parts = [say("area.none_assessed")]
    elif len(judged) == 1:
        parts = [say("area.only_one_over" if len(over) else "area.only_one_within", **counted(say, judged))]
    else:
        parts = [say("area.over_now" if len(over) else "area.none_over_now", **counted(say, over), **figures)]
    parts += undecided_in_words(say, len(area.with_status("undecided")))
    unassessed = area.with_status("norm_only").dropna(subset="lower_limit")
    if len(unassessed) and len(judged):
        parts.append(say("area.unassessed", **counted(say, unassessed)))
    return " ".join(parts)


def over_now(area: AreaFigures, say: Words) -> list[str]:
    over = _worst_first(area.with_status("over_limit"), "flood_probability")
    if over.empty:
        return []
    worst = over.iloc[0]
    sentence = say(
        "area.which_are_over",
        **counted(say, over),
        worst=worst.trajectory_id,
        probability=say.at_least(
            say.probability_beside(worst.flood_probability, worst.lower_limit),
            worst.probability_is_lower_bound,
        ),
        limit=say.probability(worst.lower_limit),
    )
    return [sentence]


def in_the_year_of_the_law(area: AreaFigures, say: Words) -> list[str]:
    """Returns sentences on the trajectories that are over their limit then, and that no project mends."""
    if area.base_year is None:
        return [say("area.no_outlook")]
    known = area.with_status("within", "undecided", *OVER_THEN, column="then")
    if known.empty:
        return [say("area.nothing_to_judge_then")]
    over, year = area.with_status(*OVER_THEN, column="then"), area.law_year
    parts = [say("area.ends_early", year=year)] if year != YEAR_OF_THE_LAW else []
    if len(over):
        parts.append(say("area.over_then", **counted(say, over), year=year))
    elif (known["then"] == "within").all():
        parts.append(say("area.all_within_then", year=year))
    if not area.has_projects:
        parts.append(say("area.no_projects"))
    for why in OVER_THEN:
        if len(own := _worst_first(over[over["then"] == why], "probability_then")):
            parts.append(say(f"area.{why}", **counted(say, own), year=year))
    mended = known[(known["then"] == "within") & (known["status"] == "over_limit")]
    if len(mended) and (known["then"] != "within").any():
        parts.append(say("area.mended", **counted(say, mended), year=year))
    if len(undecided := known[known["then"] == "undecided"]):
        parts.append(say("area.undecided_then", **counted(say, undecided)))
    return parts


def key_figures(area: AreaFigures, say: Words) -> list[KeyFigure]:
    now = _count_over(say, area.with_status("over_limit"), area.with_status(*_JUDGED), say("area.now"))
    over_then = area.with_status(*OVER_THEN, column="then")
    when = say("area.then", year=area.law_year) if area.law_year else say("area.then_unknown")
    then = _count_over(say, over_then, area.with_status("within", *OVER_THEN, column="then"), when)
    deaths = damage = NOTHING
    if area.has_tolls:
        risk = area.risk
        deaths = say.at_least(say.rounded(risk.expected_fatalities), area.is_lower_bound)
        damage = say.at_least(say.number(risk.expected_damage_meur), lacks_some(area, "damage"))
    caveats = {
        "other_dikes": area.includes_other_land,
        "missing": area.has_tolls and not area.risk.complete,
        "at_norm": area.is_at_its_norm.any(),
    }
    scope = "".join(" " + say(f"area.scope_{name}") for name, applies in caveats.items() if applies)
    return [now, then, _yearly(say, "deaths", deaths, scope), _yearly(say, "damage", damage, scope)]


def lacks_some(area: AreaFigures, loss: str) -> bool:
    """Returns whether the area's "damage" or "affected" is a lower bound."""
    lacks_rows = getattr(area.risk, f"{loss}_is_lower_bound")
    return area.is_lower_bound or bool(pd.notna(lacks_rows) and lacks_rows)


def _count_over(say: Words, over: pd.DataFrame, judged: pd.DataFrame, when: str) -> KeyFigure:
    if judged.empty:
        return KeyFigure(say("area.not_known"), say("area.key_over_unknown", when=when))
    figure = say("area.so_many_of", over=len(over), of=len(judged))
    return KeyFigure(figure, say("area.key_over", when=when, **counted(say, over)), len(over) > 0)


def _yearly(say: Words, name: str, figure: str, scope: str) -> KeyFigure:
    if figure == NOTHING:
        return KeyFigure(say("area.not_known"), say(f"area.key_{name}_unknown"))
    return KeyFigure(say(f"area.key_{name}", figure=figure), say("area.key_average") + scope)


def worth_of_the_projects(area: AreaFigures, say: Words) -> list[str]:
    if area.years.empty or not area.has_projects:
        return []
    parts = value_in_words(area.found, say, area.found.view("area_value", area=area.name), area.risk.complete)
    if any(
        note["code"] == "price_shared" for cell in area.projects["note_codes"] for note in stored_notes(cell)
    ):
        parts.append(say("area.price_shared"))
    if names := [f"‘{name}’" for name in area.nationwide_projects]:
        parts.append(say("area.nationwide", names=say.series(names, 2), count=len(names)))
    return parts


def growth(area: AreaFigures, say: Words) -> list[str]:
    """Returns sentences on the growth that the figures of later years assume."""
    if area.base_year is None:
        return []
    rates = area.found.view("outlook_growth")
    of_trajectories = area.trajectories.dropna(subset="assumed_growth")
    is_own = rates["trajectory_id"].fillna(rates["ring_id"]).isin(area.carriers["place_id"])
    probabilities = of_trajectories[["trajectory_id", "given_until", "projection_falls"]].assign(
        probability_growth=of_trajectories["assumed_growth"]
    )
    if is_own.any():
        return [growth_in_words(say, pd.concat([rates[is_own], probabilities]), area.base_year)]
    if probabilities.empty:
        return []
    rate = rates_in_words(say, probabilities["probability_growth"])
    assumed = say("area.growth_of_probabilities", year=area.base_year, rate=rate)
    return [" ".join([assumed, *projections_in_words(say, probabilities), say("outlook.no_forecast")])]


def local_risk(area: AreaFigures, say: Words) -> list[str]:
    return local_risk_in_words(say, area.trajectories)
