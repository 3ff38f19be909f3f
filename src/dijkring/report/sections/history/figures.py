"""Sentences on why the national figures moved."""

import math
from itertools import accumulate, pairwise

import pandas as pd

from dijkring.messages import Text, worded
from dijkring.report.words import Words
from dijkring.warehouse.change_parts import Why, has_moved

_NAMED = 3
_DIGITS = 3
# Parts that all but cancel get no more digits than this.
_MOST_DIGITS = 5


def figures_moved(say: Words, why: Why) -> list[str]:
    """Returns a line for each national figure that moved, with its parts.

    A delivery or a place from which all of it comes is named once, at the end.
    """
    splits = {"delivery": why.by_delivery, "place": why.by_place}
    named_in_full: set[Text] = set()
    lines = []
    for figure in why.figures:
        if has_moved(why.ends, [figure]):
            sentences = [_from_to(say, why, figure)]
            for split, parts in splits.items():
                if len(parts) > 1:
                    largest = why.largest(parts, [figure], _NAMED)
                    names = largest["short_name"].where(largest["name"].isin(named_in_full), largest["name"])
                    named_in_full.update(largest["name"])
                    sentences.append(say(f"moved.by_{split}", parts=_listed(say, names, largest[figure])))
            lines.append(" ".join(sentences))
    sole = dict.fromkeys(parts["name"].iloc[0] for parts in splits.values() if len(parts) == 1)
    if lines and sole:
        first, last = (worded(list(sole)[end], say.language) for end in (0, -1))
        lines.append(say("moved.all_from", first=first, last=last, count=len(sole)))
    return lines


def cautions(say: Words, why: Why) -> list[str]:
    """Returns sentences on figures that fell, or can have fallen, for a lack of data."""
    sentences = []
    gone = why.by_place["name"][why.by_place["cause"] == "gone"]
    if places := [worded(name.facts["name"], say.language) for name in gone]:
        sentences.append(say("moved.gone", names=say.series(places, _NAMED)))
    if why.damage_is_partial:
        sentences.append(say("moved.partial_damage"))
    return sentences


def _from_to(say: Words, why: Why, figure: str) -> str:
    before, after = say.beside(*why.ends[figure])
    change = why.ends[figure].fillna(0).diff().iloc[-1]
    return say(f"moved.{figure}", before=before, after=after, change=say.signed(change))


def _listed(say: Words, names: pd.Series, amounts: pd.Series) -> str:
    """Returns the parts with their amounts, which are rounded so that they add up to the change as shown."""
    scale = max(abs(amounts.sum()), amounts.abs().max() / 10 ** (_MOST_DIGITS - _DIGITS))
    decimals = _DIGITS - 1 - math.floor(math.log10(scale))
    sums = [round(total, decimals) for total in accumulate(amounts, initial=0.0)]
    marks = say.texts["marks"]
    local = str.maketrans({",": marks["thousands"], ".": marks["decimal"], "-": "−"})
    told = [
        f"{worded(name, say.language)} " + f"{later - earlier:+,.{max(decimals, 0)}f}".translate(local)
        for name, (earlier, later) in zip(names, pairwise(sums), strict=True)
        if later != earlier
    ]
    return "; ".join(told)
