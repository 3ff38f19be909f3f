"""Sentences that name the verdicts that turned."""

from typing import Any, NamedTuple

import pandas as pd

from dijkring.messages import Message, worded
from dijkring.report.words import Words
from dijkring.warehouse.changes import Changes

# The tests in the order in which they are told. `correlated` ends the name of a national one at ρ > 0.
_HEADLINE_TESTS = ["nation", "national_curve", "national_total_risk", "years_met"]
_OTHER_TESTS = [
    "lower_limit",
    "lower_limit_in",
    "equal_share",
    "local_risk",
    "national_curve_correlated",
    "national_total_risk_correlated",
    "share_by_inhabitants",
]
_WORST_FIRST = ["exceeds", "open", "not_assessed", "meets"]


class _Turn(NamedTuple):
    """What the verdicts of one sentence have in common."""

    test: str
    beta: float | None
    year: int | None
    before: Any
    after: Any


def verdicts_turned(say: Words, change: Changes, most_sentences: int, most_names: int) -> list[str]:
    """Returns a sentence for each way in which verdicts turned, and one that counts those left untold."""
    turns = _grouped(say, change.sections["verdicts"])
    if not turns:
        return [say("turned.none_in_the_base" if change.is_about_variants else "turned.none")]
    ordered = sorted(turns, key=_importance)
    sentences = [_sentence(say, turn, turns[turn], most_names) for turn in ordered[:most_sentences]]
    if untold := [turn.after for turn in ordered[most_sentences:] for _ in turns[turn]]:
        sentences.append(say("turned.more", count=len(untold), exceeded=untold.count("exceeds")))
    return sentences


def _grouped(say: Words, verdicts: pd.DataFrame) -> dict[_Turn, list[str]]:
    """Returns for each turn the rings, trajectories or correlations that made it."""
    turns: dict[_Turn, list[str]] = {}
    for test, before, after in verdicts.itertuples(index=False):
        name, facts = test.code.removeprefix("diff."), test.facts
        subject = facts.get("ring") or facts.get("trajectory") or ""
        if facts.get("correlation"):
            name, subject = f"{name}_correlated", say.exact(facts["correlation"])
        turns.setdefault(_Turn(name, facts.get("beta"), facts.get("year"), before, after), []).append(subject)
    # The nation's verdict follows from its two tests, so it is only told if another β has turned it.
    if any(turn.test in ("national_curve", "national_total_risk") for turn in turns):
        return {turn: subjects for turn, subjects in turns.items() if turn.test != "nation"}
    return turns


def _importance(turn: _Turn) -> tuple[int, ...]:
    """Returns a sort key: a legal limit that is now exceeded, the nation, and then bad news before good."""
    if turn.test in _HEADLINE_TESTS:
        return 1, _HEADLINE_TESTS.index(turn.test)
    tier = 0 if (turn.test, turn.after) == ("lower_limit", "exceeds") else 2
    return tier, _WORST_FIRST.index(turn.after), turn.before == "not_assessed", _OTHER_TESTS.index(turn.test)


def _sentence(say: Words, turn: _Turn, subjects: list[str], most_names: int) -> str:
    names = say.series(subjects, most_names)
    test = say(
        f"turned.{turn.test}", names=names, count=len(subjects), beta=say.exact(turn.beta), year=turn.year
    )
    before, after = (
        worded(state, say.language) if isinstance(state, Message) else say(f"turned.{state}")
        for state in (turn.before, turn.after)
    )
    return say("turned.sentence", test=test, before=before, after=after)
