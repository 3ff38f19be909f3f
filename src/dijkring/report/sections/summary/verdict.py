"""The verdict and the key figures: what every account of a run opens with."""

from typing import NamedTuple

from dijkring.report.latest_run import LatestRun
from dijkring.report.words import Words

# The plain chance is for the first of these tolls that is not out of all proportion.
_DISASTERS, _RAREST = (1000, 100, 10, 1), 1e-7


class KeyFigure(NamedTuple):
    name: str
    figure: str
    meaning: str
    verdict: str = ""


def _disaster(found: LatestRun, say: Words) -> dict[str, str] | None:
    curve = found.view("national_fn", correlation=0).set_index("n")["exceedance"]
    for toll in _DISASTERS:
        if (chance := curve.get(toll, 0)) >= _RAREST:
            years = say("figure.once_in", count=round(1 / chance), years=say.number(round(1 / chance), 2))
            return {"toll": say("figure.toll", count=toll, toll=say.whole(toll)), "how_often": years}
    return None


def in_plain_words(found: LatestRun, say: Words) -> str:
    expected = say("answer.expected", deaths=say.rounded(found.headline(found.betas[0]).expected_fatalities))
    if disaster := _disaster(found, say):
        return f"{expected} {say('answer.disaster', **disaster)}"
    return expected


def verdict(found: LatestRun, say: Words, beta: float) -> str:
    nation = found.headline(beta)
    if nation.exceeds_fn and nation.exceeds_total_risk:
        outcome = "nation_fails_both"
    elif nation.exceeds_fn or nation.exceeds_total_risk:
        outcome = "nation_fails_one"
    else:
        outcome = "nation_meets"
    used = max(nation.total_risk / nation.limit_total_risk, nation.tangent_c / nation.limit_c)
    return say(f"answer.{outcome}", beta=say.exact(beta), share=say.percent(used))


def two_tests(found: LatestRun, say: Words, beta: float) -> str:
    nation = found.headline(beta)
    c, limit = say.beside(nation.tangent_c, nation.limit_c)
    key = "answer.curve_over" if nation.exceeds_fn else "answer.curve_under"
    parts = [say(key, c=c, limit=limit, share=say.percent(nation.tangent_c / nation.limit_c))]
    if nation.fn_within_error:
        parts.append(say("answer.within_error"))
    total, limit = say.beside(nation.total_risk, nation.limit_total_risk)
    key = "answer.total_over" if nation.exceeds_total_risk else "answer.total_under"
    share = say.percent(nation.total_risk / nation.limit_total_risk)
    return " ".join([*parts, say(key, total=total, limit=limit, share=share)])


def key_figures(found: LatestRun, say: Words, beta: float) -> list[KeyFigure]:
    nation = found.headline(beta)
    deaths = say("figure.expected", deaths=say.rounded(nation.expected_fatalities))
    figures = [KeyFigure("expected", deaths, say("figure.expected_meaning"))]
    if disaster := _disaster(found, say):
        meaning = say("figure.disaster_meaning", toll=disaster["toll"])
        figures.append(KeyFigure("disaster", disaster["how_often"].capitalize(), meaning))
    index = _of_a_test(say, "index", nation.total_risk, nation.limit_total_risk, nation.exceeds_total_risk)
    curve = _of_a_test(
        say, "curve", nation.tangent_c, nation.limit_c, nation.exceeds_fn, nation.fn_within_error
    )
    return [*figures, index, curve]


def _of_a_test(
    say: Words, name: str, value: float, limit: float, exceeds: bool, is_within_error: bool = False
) -> KeyFigure:
    shown, bound = say.beside(value, limit)
    outcome = "open" if is_within_error else say.national_outcome(exceeds)
    symbol = say.verdict(outcome)[0]
    key = "figure.too_near" if is_within_error else f"figure.{outcome}"
    meaning = f"{say(key, limit=bound, share=say.percent(value / limit))} {say(f'figure.{name}_meaning')}"
    return KeyFigure(name, f"{symbol} {say(f'figure.{name}', value=shown)}", meaning, outcome)
