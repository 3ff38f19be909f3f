"""Finds unused columns that tell apart rows which would be added up or averaged, such as two years."""

import re

import pandas as pd

from dijkring.intake.cells import numbers
from dijkring.intake.cells.sheet import text_of
from dijkring.intake.columns.meanings import Meanings
from dijkring.intake.vocabulary import pattern
from dijkring.intake.words import units
from dijkring.intake.words.headers import Header
from dijkring.messages import Message, Text

_MOST_GROUPS = 1000
_MOST_MODELS = 6
# The largest group of alternatives has at most this many times the rows of the smallest.
_MUCH_THE_SAME_SIZE = 1.5
_DIGIT_OR_YEAR = re.compile(r"\d|(?:19|20|21)\d\d")


def splits_rows(
    meanings: Meanings, header: Header, cells: pd.DataFrame, codes: pd.Series, texts: list[str]
) -> Text | None:
    """Returns in words the first ring or location whose rows this unused column splits, or None.

    `codes` give the number of each row's text.
    """
    kind = meanings.kind
    name = units.lowered(header.text)
    if not (kind.adds_up_rows and 1 < len(texts) < _MOST_GROUPS):
        return None
    subjects = cells[meanings.columns[kind.subject].position].map(text_of)
    if kind.schema.keys_repeat and _repeats_loads(meanings, cells, subjects):
        return None  # Those have a question of their own, which offers this column.
    if kind.schema.keys_repeat and pattern("horizon").search(name):
        return Message("texts.this_list")
    is_an_id = len(texts) == len(cells) and not any(map(pattern("variant_value").fullmatch, texts))
    if kind.schema.keys_repeat and is_an_id:
        return None  # No load is repeated and no two rows share a value, so it only numbers them.
    is_sure = holds_alternatives(name, texts)
    if not is_sure and pattern("parts").search(name) and not pattern("descriptive").search(name):
        # The scenarios of a ring's parts add up, but each part has an FN curve of its own.
        if kind.schema.key[-1] != "fatalities":
            return None
        is_sure = True
    if not is_sure and _is_spared(meanings, header, cells, subjects, codes, texts):
        return None
    split = _first_split_subject(subjects, codes, is_sure)
    return None if split is None else f"'{split}'"


def holds_alternatives(name: str, texts: list[str]) -> bool:
    """Returns whether a column is sure to hold alternatives.

    Its header shows that, or values such as "oud" and "nieuw" under a header that does not explain them.
    """
    if pattern("variant").search(name):
        return True
    if pattern("descriptive").search(name) or pattern("free_text").search(name):
        return False
    such_values = [text for text in texts if pattern("variant_value").fullmatch(text)]
    return len(such_values) >= len(texts) / 2


def _first_split_subject(subjects: pd.Series, codes: pd.Series, is_sure: bool) -> str | None:
    """Returns the first subject whose rows have different texts in the column, or None.

    Unless the column is sure to hold alternatives, it has to split half of the subjects evenly.
    """
    sizes = codes.groupby([subjects, codes]).size()
    by_subject = sizes.groupby(level=0).agg(["count", "min", "max", "sum"]).query("sum > 1")
    is_split = by_subject["count"] > 1
    if not is_sure:
        # Alternatives repeat the rows, so they come in groups of much the same size.
        is_split &= (by_subject["min"] > 1) & (by_subject["max"] <= _MUCH_THE_SAME_SIZE * by_subject["min"])
    if is_split.any() and (is_sure or is_split.mean() >= 0.5):
        return is_split.idxmax()
    return None


def _repeats_loads(meanings: Meanings, cells: pd.DataFrame, locations: pd.Series) -> bool:
    loads = meanings.columns.get("return_period")
    if loads is None:
        return bool(locations.duplicated().any())
    periods = cells[loads.position].map(lambda cell: text_of(cell).partition("_")[0])
    return bool(pd.concat([locations, periods], axis=1).duplicated().any())


def _is_spared(
    meanings: Meanings,
    header: Header,
    cells: pd.DataFrame,
    subjects: pd.Series,
    codes: pd.Series,
    texts: list[str],
) -> bool:
    name = units.lowered(header.text)
    only_describes = pattern("about").search(name) or pattern("descriptive").search(name)
    if only_describes or header.meaning in ("number", "affected"):
        return not _repeats_probabilities(meanings, cells, subjects, codes)
    # Beside names that tell the rows apart, a measured figure that happens to repeat is just that.
    is_measured = any(numbers.is_figure(text) and not _DIGIT_OR_YEAR.fullmatch(text) for text in texts)
    return is_measured and "scenario" in meanings.columns


def _repeats_probabilities(
    meanings: Meanings, cells: pd.DataFrame, rings: pd.Series, codes: pd.Series
) -> bool:
    """Whether two groups of a ring have the same several probabilities, as two models of one flood have."""
    header = meanings.columns.get("probability") or meanings.columns.get("exceedance_probability")
    if header is None or codes.max() >= _MOST_MODELS:
        return False
    # For each ring and group, the set of its probabilities.
    sets = cells[header.position].groupby([rings, codes]).agg(frozenset)
    several = sets[sets.map(len) > 1].droplevel(1)
    rings_and_sets = several.rename_axis("ring").rename("set").reset_index()
    return bool(rings_and_sets.duplicated().any())
