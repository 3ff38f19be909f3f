"""Measures as analysts state them: cuts, prices per km, several places in a cell, lettered variants."""

import re
from collections.abc import Iterator

import pandas as pd

from dijkring.findings import Choice
from dijkring.intake.checker import Checker
from dijkring.intake.rules import measure_years
from dijkring.registers.trajectory_register import register
from dijkring.schemas.measure_headers import PRICES

_WORD_FOR_A_VARIANT = r"(?:variant|alternatief|alternative|optie|option|alt\.?|var\.?) ?"
# A whole cell, as "B", "variant B", "optie 2" and "alt. II".
_LETTERED_CELL = re.compile(
    rf"\A(?:(?:{_WORD_FOR_A_VARIANT})?([a-h])|{_WORD_FOR_A_VARIANT}(\d|i{{1,3}}))\Z", re.IGNORECASE
)
# Within a name, as in "Berm variant B", "Berm (B)" and "B: berm".
_LETTERED_NAME = re.compile(
    rf"(?i:\b{_WORD_FOR_A_VARIANT}([a-h]|\d|i{{1,3}})\b)|(?<=[\s(\d])([A-H])\)?$|^([A-H])[:.)] "
)
_NAMES_VARIANTS = re.compile(r"variant|alternati|opti[eo]", re.IGNORECASE)
# Rounded figures that state one effect twice agree to about this.
_ROUNDING = 0.1
# Other ways to state an effect, each with the factor that it gives.
_FACTOR_OF = {
    "probability_cut": "probability_factor",
    "times_safer": "probability_factor",
    "fatalities_cut": "fatalities_factor",
}
_ROWS_LISTED = 10


def derive(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    values = _with_factors(checker, _with_trajectories(checker, values))
    if "cost_per_km_meur" in values:
        values = _with_prices_by_length(checker, values)
    return measure_years.with_planning_split(checker, values)


def _with_trajectories(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    """A row that names trajectories beside its ring is for those."""
    if "trajectory" not in values:
        return values
    owners = register()["ring_id"]
    for row, rings, named in values[["ring_id", "trajectory"]].dropna(subset="trajectory").itertuples():
        own_rings = rings.split("\t") if isinstance(rings, str) else []
        for key in named.split("\t"):
            if key in own_rings:
                continue
            if key not in owners.index:
                cause = "expected a trajectory such as 16-1, or an empty cell for the whole ring"
                checker.refuse(row, "trajectory", cause)
            elif own_rings and isinstance(owners[key], str) and owners[key] not in own_rings:
                checker.refuse(row, "trajectory", "this trajectory belongs to another ring")
    return values.assign(ring_id=values["trajectory"].fillna(values["ring_id"]))


def _as_factors(way: str, figures: pd.Series) -> pd.Series:
    """A cut of 90% and of −90% are both a factor 0.1, as is ten times safer."""
    if way == "times_safer":
        return 1 / figures
    return (1 - figures.abs()).round(12)  # Else 1 − 0.9 would be 0.09999999999999998.


def _with_factors(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    # For each factor, the first column that gives it.
    given_by = {name: name for name in ("probability_factor", "fatalities_factor") if name in values}
    for way, name in _FACTOR_OF.items():
        if way not in values:
            continue
        factors = _as_factors(way, values[way])
        has_both_signs = (values[way] < 0).any() and (values[way] > 0).any()
        if has_both_signs and not _is_answered(checker, way):
            choice = Choice("if each is a cut, whatever its sign", checker.means(way, way))
            checker.ask(way, "some cuts have a minus sign and some have none; is one of them a rise?", choice)
        if name in given_by:
            if ((values[name] - factors).abs() > _ROUNDING * factors).any():
                _ask_which(checker, way, given_by[name])
            factors = values[name].fillna(factors)
        values = values.assign(**{name: factors})
        given_by.setdefault(name, way)
    if "flood_probability" in values and "probability_factor" in values:
        has_both = values["flood_probability"].notna() & values["probability_factor"].notna()
        if (has_both & (values["probability_factor"] != 1)).any():
            _ask_which(checker, "flood_probability", given_by["probability_factor"])
    return values


def _is_answered(checker: Checker, column: str) -> bool:
    header = checker.header_of(column)
    return bool(header and header.meaning_answered)


def _ask_which(checker: Checker, first: str, second: str) -> None:
    checker.ask(
        first,
        f"a row gives its effect twice, also as {second}",
        Choice("to use this one", checker.ignoring(second)),
        Choice("to use the other", checker.ignoring(first)),
    )


def _with_prices_by_length(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    per_km = values["cost_per_km_meur"]
    empty = pd.Series(float("nan"), values.index)
    own = values.get("cost_meur", empty)
    lengths = values.get("length_km", empty)
    for row in values.index[per_km.notna() & own.isna() & lengths.isna()]:
        checker.refuse(row, "length_km", "a price per km needs a length in km")
    by_length = (per_km * lengths).round(9)
    if ((own - by_length).abs() > _ROUNDING * own).any():
        checker.ask(
            "cost_meur",
            "this is not the price per km times the length",
            Choice("to use this one", checker.ignoring("cost_per_km_meur")),
            Choice("to use the price per km", checker.ignoring("cost_meur")),
        )
    if by_length.notna().any():
        checker.note("a price per km is multiplied by the length")
    return values.assign(cost_meur=own.fillna(by_length))


def regroup(checker: Checker, table: pd.DataFrame) -> pd.DataFrame:
    """A row for each place. The first has the price."""
    table = _with_variants_settled(checker, table)
    if not table["ring_id"].str.contains("\t", na=False).any():
        return table
    places = table["ring_id"].str.split("\t")
    rows = table.assign(ring_id=places).explode("ring_id").astype({"ring_id": "str"})
    is_a_further_place = rows.index.duplicated()
    for name in PRICES:
        rows.loc[is_a_further_place & rows[name].notna().to_numpy(), name] = 0.0
    return rows


def _letters(texts: pd.Series, pattern: re.Pattern[str]) -> pd.Series:
    def letter(text: object) -> str | None:
        found = pattern.search(text) if isinstance(text, str) else None
        return next(filter(None, found.groups())).upper() if found else None

    return texts.map(letter).astype(object)


def _letterings(checker: Checker, table: pd.DataFrame) -> Iterator[pd.Series]:
    """Each column that may letter the variants, as a letter for each row."""
    yield _letters(table["alternative"], _LETTERED_CELL)
    without_one = table["alternative"].isna()
    yield _letters(table["measure"], _LETTERED_NAME).where(without_one)
    for other in checker.other_columns(table.index):
        texts = other.texts.where(without_one & (other.texts != ""))
        if _NAMES_VARIANTS.search(other.header):
            yield texts  # Under a header that says so, any text tells variants apart.
        else:
            yield _letters(texts, _LETTERED_CELL)


def _variants(letters: pd.Series, places: pd.Series) -> pd.Series:
    """Whether each row is one of several on its place that each have a letter of their own."""
    by_place = pd.DataFrame({"letter": letters, "place": places}).dropna().groupby("place")["letter"]
    rows_on_place = by_place.transform("size")
    is_lettered = (rows_on_place > 1) & (by_place.transform("nunique") == rows_on_place)
    return is_lettered.reindex(letters.index, fill_value=False).astype(bool)


def _with_variants_settled(checker: Checker, table: pd.DataFrame) -> pd.DataFrame:
    """A, B and C on one place look like a choice, but as they stand a programme could buy them all."""
    places = table["ring_id"].fillna("every ring")
    answer = checker.answers.variants
    for letters in _letterings(checker, table):
        if letters.isna().all():
            continue
        is_variant = _variants(letters, places)
        if not is_variant.any():
            continue
        if answer is None:
            rows = list(table.index[is_variant & (places == places[is_variant].iloc[0])])
            cause = (
                f"rows {', '.join(map(str, rows[:_ROWS_LISTED]))} look like variants for one place, "
                "but a programme could take them all"
            )
            if others := is_variant.sum() - len(rows):
                cause += f"; so do {others} more rows"
            checker.ask_of_row(
                rows[0],
                cause,
                Choice("if at most one of them is taken", "--variants exclusive"),
                Choice("if they can be combined", "--variants independent"),
            )
        if answer == "exclusive":
            group_names = "variants for " + places.str.replace("\t", ", ")
            table = table.assign(alternative=table["alternative"].mask(is_variant, group_names))
        # Variants that share a name are no package.
        has_a_namesake = is_variant & table.duplicated(["measure", "ring_id"], keep=False)
        lettered_names = table["measure"] + " " + letters.fillna("").astype("str")
        return table.assign(measure=table["measure"].mask(has_a_namesake, lettered_names))
    if answer:
        checker.warn("without effect on this file: --variants")
    return table
