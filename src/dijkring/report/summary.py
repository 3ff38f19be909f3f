"""The verdict and the ranking in short, for the terminal and for Prefect's artifacts."""

from dataclasses import dataclass

from dijkring.report.latest_run import LatestRun
from dijkring.report.sections.law import sentences as law
from dijkring.report.sections.outlook import sentences as outlook
from dijkring.report.sections.programme.verdicts import evacuation_warnings
from dijkring.report.sections.summary.limits import all_limits
from dijkring.report.sections.summary.verdict import in_plain_words, two_tests, verdict
from dijkring.report.sections.variants import sentences as variants
from dijkring.report.sections.variants.comparison import Comparison, has_variants
from dijkring.report.words import Words
from dijkring.warehouse.reading import Connection


@dataclass(frozen=True)
class Summary:
    run_id: int
    verdict: list[str]
    ranking: list[dict[str, str]]


def summarise(connection: Connection) -> Summary:
    found = LatestRun(connection)
    say = found.words()
    if not found.has_rings:
        paragraphs = [say("answer.no_rings"), *law.over_their_limit(found, say), *_variants(found, say)]
        return Summary(int(found.run.run_id), paragraphs, [])
    return Summary(int(found.run.run_id), _paragraphs(found, say), _ranking(found, say))


def _paragraphs(found: LatestRun, say: Words) -> list[str]:
    years_ahead = [outlook.when_met(found, say, found.betas[0])] if outlook.is_on(found) else []
    return [
        in_plain_words(found, say),
        *law.over_their_limit(found, say),
        *(f"{verdict(found, say, beta)} {two_tests(found, say, beta)}" for beta in found.betas),
        *years_ahead,
        *_variants(found, say),
        say("term.total_short"),
        *evacuation_warnings(say, found.view("cut_evacuations"), most=3),
        " ".join(all_limits(found, say)),
    ]


def _variants(found: LatestRun, say: Words) -> list[str]:
    if not has_variants(found):
        return []
    comparison = Comparison(found)
    best = [variants.best_plan(comparison, say), *variants.other_views(comparison, say)]
    return [" ".join([*variants.banner(comparison, say), *best, *variants.caveats(comparison, say)])]


def _ranking(found: LatestRun, say: Words) -> list[dict[str, str]]:
    rows = [
        {
            say("terminal.rank"): str(ring.rank),
            say("terminal.ring"): ring.label,
            "P": say.probability_at_least(ring.flood_probability, not ring.complete),
            say("terminal.mean_toll"): say.number(ring.mean_fatalities),
            "C": say.number(ring.tangent_c),
        }
        for ring in found.ranked().itertuples()
    ]
    for beta in found.betas:
        for row, outcome in zip(rows, found.ranked(beta)["verdict"], strict=True):
            row[f"β = {say.exact(beta)}"] = say.verdict(outcome)
    return rows
