"""Sentences and tables on why the national figures moved."""

import pandas as pd

from dijkring.messages import Message, worded
from dijkring.report.latest_run import LatestRun
from dijkring.report.page_table import Field, PageTable, page_table
from dijkring.report.sections.history.amounts import adding_up
from dijkring.report.words import Words
from dijkring.warehouse.change_parts import Why, has_moved
from dijkring.warehouse.differences import TwoRuns

_IN_A_SENTENCE, _IN_A_TABLE = 2, 10
# The briefing has room for the parts of so many figures. The tables have those of all.
_FIGURES_SPLIT = 2
_HEADINGS = {"expected_fatalities": "yearly_deaths"}


def why_it_moved(found: LatestRun) -> Why | None:
    """Returns what this run stored about the one before, or None for a first run."""
    change = found.changes
    return Why.as_stored(TwoRuns(found.connection, change.before, change.after)) if change else None


def figures_moved(say: Words, why: Why, with_files: bool) -> list[str]:
    """Returns a line with its parts for each of the first figures that moved, and one for the others.

    A delivery or a place from which all of it comes is named once, at the end.
    """
    splits = {"delivery": why.by_delivery, "place": why.by_place}
    names = {"delivery": "name" if with_files else "short_name", "place": "short_name"}
    moved = [figure for figure in why.figures if has_moved(why.ends, [figure])]
    lines = []
    for figure in moved[:_FIGURES_SPLIT]:
        sentences = [_from_to(say, why, figure)]
        for split, parts in splits.items():
            if len(parts) > 1:
                largest = why.largest(parts, [figure], _IN_A_SENTENCE)
                listed = _listed(say, largest[names[split]], largest[figure])
                sentences.append(say(f"moved.by_{split}", parts=listed))
        lines.append(" ".join(sentences))
    closing = [_from_to(say, why, figure) for figure in moved[_FIGURES_SPLIT:]]
    sole = [
        worded(parts[names[split]].iloc[0], say.language)
        for split, parts in splits.items()
        if len(parts) == 1
    ]
    if moved and sole:
        closing.append(say("moved.all_from", first=sole[0], last=sole[-1], count=len(set(sole))))
    return [*lines, " ".join(closing)]


def cautions(say: Words, why: Why) -> list[str]:
    """Returns sentences on figures that fell, or can have fallen, for a lack of data."""
    sentences = []
    gone = why.by_place["short_name"][why.by_place["cause"] == "gone"]
    if places := [worded(name, say.language) for name in gone]:
        sentences.append(say("moved.gone", names=say.series(places, _IN_A_SENTENCE)))
    if why.damage_is_partial:
        sentences.append(say("moved.partial_damage"))
    return sentences


def _from_to(say: Words, why: Why, figure: str) -> str:
    before, after = say.beside(*why.ends[figure])
    change, _ = adding_up(say, [why.change[figure]])
    return say(f"moved.{figure}", before=before, after=after, change=change)


def _listed(say: Words, names: pd.Series, amounts: pd.Series) -> str:
    _, texts = adding_up(say, list(amounts))
    told = zip(names, texts, strict=True)
    return ", ".join(f"{worded(name, say.language)} ({text})" for name, text in told if text != "0")


def parts_table(found: LatestRun, say: Words, split: str) -> PageTable | None:
    """Returns the whole change and its largest parts, for the split `by_delivery` or `by_place`."""
    why = why_it_moved(found)
    if why is None or getattr(why, split).empty or not has_moved(why.ends, why.figures):
        return None
    parts = why.largest(getattr(why, split), why.figures, _IN_A_TABLE)
    rows = pd.DataFrame(
        {"cause": [worded(name, say.language) for name in (Message("diff.in_all"), *parts["name"])]}
    )
    for figure in why.figures:
        total, texts = adding_up(say, list(parts[figure]))
        rows[figure] = [total, *texts]
    fields = [Field(figure, str, "", _HEADINGS.get(figure, figure)) for figure in why.figures]
    return page_table(say, rows, Field("cause", str, "text", "part_of_the_change"), *fields)
