"""Rounds the parts of a change so that a reader can add them up."""

import math
from collections.abc import Sequence

import numpy as np

from dijkring.report.words import Words

_DIGITS = 3
# Parts that all but cancel get no more digits than this.
_MOST_DIGITS = 5


def adding_up(say: Words, amounts: Sequence[float]) -> tuple[str, list[str]]:
    """Returns the sum of these amounts and the amounts, as signed texts with the same last digit.

    Those nearest to half a digit are rounded the other way, if that is needed for them to add up.
    """
    exact = np.array(amounts, dtype=float)
    scale = max(abs(exact.sum()), np.abs(exact).max(initial=0) / 10 ** (_MOST_DIGITS - _DIGITS))
    decimals = max(_DIGITS - 1 - math.floor(math.log10(scale or 1) + 1e-9), 0)
    in_last_digits = exact * 10.0**decimals
    rounded = np.floor(in_last_digits)
    lacking = round(in_last_digits.sum() - rounded.sum())
    rounded[np.argsort(rounded - in_last_digits, kind="stable")[:lacking]] += 1
    marks = say.texts["marks"]
    local = str.maketrans({",": marks["thousands"], ".": marks["decimal"], "-": "−"})
    total, *parts = (
        f"{count / 10.0**decimals:+,.{decimals}f}".translate(local) if count else "0"
        for count in (rounded.sum(), *rounded)
    )
    return total, parts
