"""Converts measures as analysts state them: cuts, prices per km, several places in a cell, variants."""

import math
import re
from collections.abc import Iterator

import pandas as pd

from dijkring.findings import Choice, option, rows_in_words
from dijkring.intake.checker import Checker
from dijkring.intake.findings import without_effect
from dijkring.intake.kinds import measure_places, measure_years
from dijkring.intake.vocabulary import pattern
from dijkring.intake.words import units
from dijkring.intake.words.endings import stems_and_endings
from dijkring.intake.words.headers import Header
from dijkring.messages import Message, first_few
from dijkring.registers.trajectory_register import register

PRICES = ("cost_meur", "yearly_cost_meur")
_WORD_FOR_A_VARIANT = pattern("variant", "measures").pattern
# A whole cell, as "B", "variant B", "optie 2" and "alt. II".
_LETTERED_CELL = re.compile(
    rf"\A(?:(?:{_WORD_FOR_A_VARIANT})?([a-h])|{_WORD_FOR_A_VARIANT}(\d|i{{1,3}}))\Z", re.IGNORECASE
)
# Within a name, as in "Berm variant B", "Berm (B)" and "B: berm".
_LETTERED_NAME = re.compile(
    rf"(?i:\b{_WORD_FOR_A_VARIANT}([a-h]|\d|i{{1,3}})\b)|(?<=[\s(\d])([A-H])\)?$|^([A-H])[:.)] "
)
# As the ending of "Kruinverhoging 0,5 m".
_HEIGHT = re.compile(r"\W*(?:\d(?:[.,]\d+)? ?m|\d{2,3} ?cm)\W*")
# Rounded figures that state one effect twice agree to about this.
_ROUNDING = 0.1
# Other ways to state an effect, each with the factor that it gives.
_FACTOR_OF = {
    "probability_cut": "probability_factor",
    "times_safer": "probability_factor",
    "fatalities_cut": "fatalities_factor",
}
_ROWS_LISTED = 10


def with_each_rows_unit(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    """Returns the values with each price in M€, by the unit that stands beside it in its row.

    That unit also makes it a price, a price per km or a yearly cost.
    """
    if "cost_unit" not in values:
        return values
    header = checker.columns["cost_meur"]
    already_applied = header.unit.power - units.MILLIONS if header.unit.scales else 0
    prices = {
        name: values.get(name, pd.Series(math.nan, values.index)).copy()
        for name in ("cost_per_km_meur", "yearly_cost_meur")
    }
    prices["cost_meur"] = pd.Series(math.nan, values.index)
    for row, text, amount in values[["cost_unit", "cost_meur"]].dropna(subset="cost_meur").itertuples():
        unit = units.unit_in(units.lowered(text)) if isinstance(text, str) else units.Unit()
        if not unit.scales or (unit.per_km and unit.per_year):
            checker.refuse(row, "cost_unit", Message("kinds.expected_unit"))
        if header.unit.power and unit.power not in (0, header.unit.power):
            checker.refuse(row, "cost_unit", Message("kinds.another_scale", header=header.text))
        if unit.per_km:
            name = "cost_per_km_meur"
        elif unit.per_year:
            name = "yearly_cost_meur"
        else:
            name = "cost_meur"
        # A bare "EUR" beside a header in millions names only the currency.
        power = unit.power or header.unit.power
        prices[name][row] = amount * 10.0 ** (power - units.MILLIONS - already_applied)
    return values.assign(**prices)


def derive(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    values = measure_places.with_sections_as_names(checker, _with_trajectories(checker, values))
    values = _with_factors(checker, values)
    if "cost_per_km_meur" in values:
        values = _with_prices_by_length(checker, values)
    return measure_years.with_spending_added_up(checker, measure_years.with_planning_split(checker, values))


def _with_trajectories(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    """Returns the values with the trajectories that a row names as its place, instead of its ring.

    It refuses a trajectory that is unknown, or that belongs to another ring.
    """
    if "trajectory" not in values:
        return values
    owners = register()["ring_id"]
    for row, rings, named in values[["ring_id", "trajectory"]].dropna(subset="trajectory").itertuples():
        own_rings = rings.split("\t") if isinstance(rings, str) else []
        for key in named.split("\t"):
            if key in own_rings:
                continue
            if key not in owners.index:
                cause = Message("kinds.expected_trajectory")
                checker.refuse(row, "trajectory", cause)
            elif own_rings and isinstance(owners[key], str) and owners[key] not in own_rings:
                checker.refuse(row, "trajectory", Message("kinds.another_ring"))
    return values.assign(ring_id=values["trajectory"].fillna(values["ring_id"]))


def _as_factors(way: str, figures: pd.Series) -> pd.Series:
    """Returns the factors for effects that are stated as a cut or as times safer.

    A cut of 90% and of −90% are both a factor 0.1, as is ten times safer.
    """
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
            choice = Choice(Message("kinds.each_a_cut"), checker.means(way, way))
            checker.ask(way, Message("kinds.mixed_signs"), choice)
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
        Message("kinds.effect_twice", second=second),
        Choice(Message("kinds.use_this"), checker.ignoring(second)),
        Choice(Message("kinds.use_the_other"), checker.ignoring(first)),
    )


def _with_prices_by_length(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    per_km = values["cost_per_km_meur"]
    empty = pd.Series(float("nan"), values.index)
    own = values.get("cost_meur", empty)
    lengths = values.get("length_km", empty)
    for row in values.index[per_km.notna() & own.isna() & lengths.isna()]:
        checker.refuse(row, "length_km", Message("kinds.needs_a_length"))
    by_length = (per_km * lengths).round(9)
    if ((own - by_length).abs() > _ROUNDING * own).any():
        checker.ask(
            "cost_meur",
            Message("kinds.not_by_length"),
            Choice(Message("kinds.use_this"), checker.ignoring("cost_per_km_meur")),
            Choice(Message("kinds.use_per_km"), checker.ignoring("cost_meur")),
        )
    if by_length.notna().any():
        checker.note(Message("kinds.by_length"))
    return values.assign(cost_meur=own.fillna(by_length))


def regroup(checker: Checker, table: pd.DataFrame) -> pd.DataFrame:
    """Returns the measures with their variants settled, and with a row for each place.

    Where a row is split over several places, the first has the price and the others have 0.
    """
    table = _with_variants_settled(checker, table)
    if not table["ring_id"].str.contains("\t", na=False).any():
        return table
    places = table["ring_id"].str.split("\t")
    rows = table.assign(ring_id=places).explode("ring_id").astype({"ring_id": "str"})
    is_a_further_place = rows.index.duplicated()
    for name in PRICES:
        rows.loc[is_a_further_place & rows[name].notna().to_numpy(), name] = 0.0
    return rows


def _letters(texts: pd.Series, lettered: re.Pattern[str]) -> pd.Series:
    def letter(text: object) -> str | None:
        found = lettered.search(text) if isinstance(text, str) else None
        return next(filter(None, found.groups())).upper() if found else None

    return texts.map(letter).astype(object)


def is_called_variant(header: Header) -> bool:
    return not header.is_settled and bool(pattern("variant", "measures").fullmatch(header.text))


def _letterings(checker: Checker, table: pd.DataFrame) -> Iterator[pd.Series]:
    """Yields each column that may letter the variants, as a letter for each row."""
    yield _letters(table["alternative"], _LETTERED_CELL)
    without_one = table["alternative"].isna()
    yield _letters(table["measure"], _LETTERED_NAME).where(without_one)
    if "measure" in checker.columns and is_called_variant(checker.columns["measure"]):
        yield table["measure"].where(without_one)
    for other in checker.other_columns(table.index):
        texts = other.texts.where(without_one & (other.texts != ""))
        if pattern("names_variants", "measures").search(other.header.text):
            yield texts  # Under a header that says so, any text tells variants apart.
        else:
            yield _letters(texts, _LETTERED_CELL)


def _variants(letters: pd.Series, places: pd.Series) -> pd.Series:
    """Returns for each row whether it is one of several on its place that each have their own letter."""
    by_place = pd.DataFrame({"letter": letters, "place": places}).dropna().groupby("place")["letter"]
    rows_on_place = by_place.transform("size")
    is_lettered = (rows_on_place > 1) & (by_place.transform("nunique") == rows_on_place)
    return is_lettered.reindex(letters.index, fill_value=False).astype(bool)


def _with_variants_settled(checker: Checker, table: pd.DataFrame) -> pd.DataFrame:
    """Returns the measures, with their variants made alternatives if the user says that they are.

    Without an answer it asks: A, B and C on one place look like a choice, but as they stand a programme could
    buy them all.
    """
    # Measures on different sections are no variants of each other.
    places = table["ring_id"].fillna("every ring") + (" " + table["section"]).fillna("")
    is_exclusive = checker.answers.variants == "exclusive"
    for letters in _letterings(checker, table):
        if letters.notna().any() and (is_variant := _variants(letters, places)).any():
            _ask_of_variants(checker, table, is_variant, places)
            if is_exclusive:
                table = _with_alternatives(table, is_variant, "variants for " + places)
            # Variants that share a name are no package.
            has_a_namesake = is_variant & table.duplicated(["measure", "ring_id"], keep=False)
            lettered_names = table["measure"] + " " + letters.fillna("").astype("str")
            return table.assign(measure=table["measure"].mask(has_a_namesake, lettered_names))
    # Names that differ only in their ending can be variants too. Heights are sure to look so.
    names = list(zip(places, table["measure"].fillna(""), strict=True))
    split = stems_and_endings(list(dict.fromkeys(names)))
    parts = pd.DataFrame([split.get(name, (None, "")) for name in names], table.index, ["stem", "ending"])
    is_variant = parts["stem"].notna() & table["alternative"].isna()
    is_a_height = is_variant & parts["ending"].str.fullmatch(_HEIGHT.pattern)
    if is_a_height.sum() > 1 and not checker.is_in_own_names:
        _ask_of_variants(checker, table, is_a_height, places)
    if is_exclusive and is_variant.any():
        return _with_alternatives(table, is_variant, parts["stem"].astype("str") + " for " + places)
    if checker.answers.variants and not is_variant.any():
        checker.warn(without_effect(option("variants", checker.answers.variants)))
    return table


def _with_alternatives(table: pd.DataFrame, is_variant: pd.Series, groups: pd.Series) -> pd.DataFrame:
    return table.assign(alternative=table["alternative"].mask(is_variant, groups.str.replace("\t", ", ")))


def _ask_of_variants(checker: Checker, table: pd.DataFrame, is_variant: pd.Series, places: pd.Series) -> None:
    if checker.answers.variants or measure_places.is_an_order_of_work(checker, table):
        return
    rows = table.index[is_variant & (places == places[is_variant].iloc[0])].tolist()
    names = first_few([f"'{name}'" for name in table["measure"][rows]], _ROWS_LISTED)
    cause = Message("kinds.look_like_variants", rows=rows_in_words(rows), names=names)
    if others := is_variant.sum() - len(rows):
        cause = Message("kinds.more_variants", cause=cause, others=others)
    checker.ask_of_row(
        rows[0],
        cause,
        Choice(Message("kinds.at_most_one"), option("variants", "exclusive")),
        Choice(Message("kinds.combined"), option("variants", "independent")),
    )
