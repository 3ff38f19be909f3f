"""The verdict and the ranking in short, for the terminal and for Prefect's artifacts."""

from dataclasses import dataclass

from dijkring.report import answers
from dijkring.report.latest_run import LatestRun
from dijkring.report.words import Words
from dijkring.warehouse.reading import Connection


@dataclass(frozen=True)
class Summary:
    run_id: int
    verdict: list[str]
    ranking: list[dict[str, str]]


def summarise(connection: Connection) -> Summary:
    found, say = LatestRun(connection), Words("en")
    if found.ranking.empty:
        return Summary(int(found.run.run_id), [say("answer.no_rings")], [])
    verdict = [" ".join(answers.nation(found, say, beta)) for beta in found.betas]
    verdicts = {beta: list(found.ranked(beta)["verdict"]) for beta in found.betas}
    ranking = [
        {
            "rank": str(ring.rank),
            "ring": ring.label,
            "P": say.probability(ring.flood_probability),
            "mean toll": say.number(ring.mean_fatalities),
            "C": say.number(ring.tangent_c),
            **{f"β = {beta:g}": say.verdict(exceeds[index]) for beta, exceeds in verdicts.items()},
        }
        for index, ring in enumerate(found.ranked().itertuples())
    ]
    return Summary(int(found.run.run_id), [*verdict, " ".join(answers.limits(found, say))], ranking)
