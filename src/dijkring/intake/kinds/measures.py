"""Recognises measures, refuses packages that contradict themselves, and warns of doubtful effects."""

from collections.abc import Mapping

import pandas as pd

from dijkring.findings import Choice
from dijkring.intake.checker import Checker
from dijkring.intake.findings import about, means
from dijkring.intake.kinds import doubts, measure_forms, measure_headers, measure_places, measure_years
from dijkring.intake.kinds.steps import Rules
from dijkring.intake.locating.table import Table
from dijkring.intake.profiles.context import column_of_names, replaced, with_place_by_cells
from dijkring.intake.profiles.profile import Profile, Sort
from dijkring.intake.recognition import TEXT, Aid, Doubt, Recognition, figures_up_to
from dijkring.intake.vocabulary import (
    PLACES,
    patterns,
)
from dijkring.intake.words.headers import Header, is_known_harmless
from dijkring.measures.exclusions import alternative_of
from dijkring.measures.measure import Part
from dijkring.measures.price import has_a_price
from dijkring.messages import Message, Text
from dijkring.registers.trajectory_register import register
from dijkring.schemas.kinds.measures import (
    BUILT_IN_MEASURES,
    EFFECTS,
    MOST_ROWS,
)
from dijkring.schemas.table import filled_rows

_GROUPS_NOTED = 5

# The parts of one measure, each with the number of its row in the file.
Package = list[tuple[int, Part]]


# What names the measures in a file that has no column for them.
_NAMED_BY = ("project", "description", "name")


def _is_shaped_like_works(meanings: set[str]) -> bool:
    """Returns whether these are works: named so, or sections from one probability to another and no more."""
    probabilities = meanings & {"flood_probability", "probability_before", "probability_after"}
    if "work" in meanings:
        return bool(probabilities)
    has_more = "trajectory" in meanings and meanings & measure_headers.BEYOND_WORKS
    has_a_factor = meanings & {"probability_factor", "fatalities_factor", "times_safer", "probability_cut"}
    is_in_own_terms = {
        "measure",
        "ring_id",
        "flood_probability",
    } <= meanings and meanings & measure_headers.BEYOND_WORKS
    return {"section", "probability_before"} <= meanings and not (has_more or has_a_factor or is_in_own_terms)


class MeasureList(Recognition):
    precedence = 15
    filled_by = {"cost_meur": {"cost"}, "flood_probability": {"probability_after", "return_period"}}
    stand_ins = {"ring_id": ["trajectory"], "measure": _NAMED_BY}
    aids = {
        "trajectory": Aid(TEXT, beside={"ring_id", "ring_by_name"}),
        "probability_cut": Aid(figures_up_to(1, "fraction", least=-1), gives=("probability_factor",)),
        "times_safer": Aid(figures_up_to(1e9, "factor", least=1), gives=("probability_factor",)),
        "fatalities_cut": Aid(figures_up_to(1, "fraction", least=-1), gives=("fatalities_factor",)),
        "cost_per_km_meur": Aid(figures_up_to(1e5, "M€ per km"), gives=("cost_meur",), needs="length_km"),
        "cost_per_year_of_work_meur": Aid(figures_up_to(1e6, "M€ per year"), gives=("cost_meur",)),
        "length_km": Aid(figures_up_to(5000, "km"), beside={"cost_per_km_meur", "cost_unit"}),
        "cost_unit": Aid(TEXT, beside={"cost", "cost_meur"}),
        # As "2027-2031".
        "start_to_ready": Aid(TEXT, gives=("start_year", "ready_year")),
    }
    probabilities = ("flood_probability", "return_period")
    needs = (tuple(EFFECTS),)
    paid_once = measure_forms.PRICES
    is_about_plans = True
    own_answers = ("variants",)
    most_rows = MOST_ROWS

    def is_marked_by(self, meanings: set[str]) -> bool:
        """Returns whether headers with these meanings make a list of measures, and not one of works.

        Works lower a ring's probability by an amount, or a section's from one figure to another.
        """
        if meanings & {"probability_reduction"} or _is_shaped_like_works(meanings):
            return False
        if meanings & {"measure", "probability_factor", "fatalities_factor", "times_safer"}:
            return True
        is_priced = meanings & {
            "cost_meur",
            "cost_per_km_meur",
            "yearly_cost_meur",
            "cost_per_year_of_work_meur",
        }
        has_an_effect = meanings & {
            *EFFECTS,
            "probability_cut",
            "fatalities_cut",
            "probability_after",
            "return_period",
        }
        return bool(meanings & {"project", "description"} and is_priced and has_an_effect)

    def read_headers(self, table: Table, headers: list[Header], profiles: list[Profile]) -> list[Header]:
        headers = measure_headers.as_measures(self, table, headers, profiles)
        headers = with_place_by_cells(table, headers, profiles, Sort.TRAJECTORY_IDS)
        if not any(header.meaning in PLACES for header in headers):
            headers = with_place_by_cells(table, headers, profiles, Sort.RING_NAMES)
        for header in headers:
            # Unknown words in its header change nothing if each row has a name of its own.
            if header.meaning == "measure" and profiles[header.position].tells_rows_apart:
                headers = replaced(headers, header, "measure")
        headers = measure_headers.with_sections(table, headers, _NAMED_BY)
        meanings = {header.meaning for header in headers if header.meaning}
        is_named = meanings & {"measure", "work", "scenario", "location", "activity", *_NAMED_BY}
        if meanings & PLACES and not is_named and self.is_marked_by(meanings | {"project"}):
            names = column_of_names(table, headers, profiles, self.name, any_header=True)
            # Without other names, a column "Alternatief" names the measures, and does not group them.
            names = names or next(filter(measure_forms.is_called_variant, headers), None)
            return replaced(headers, names, "measure") if names else headers
        return headers

    def doubt_about(self, header: Header, profile: Profile, columns: Mapping[str, Header]) -> Doubt | None:
        return (
            doubts.may_be_the_place(header, profile, columns)
            or doubts.may_be_a_price(header, profile)
            or measure_places.narrows_the_place(profile, columns)
            or self._holds_units_of_a_price(header, profile, columns)
        )

    def advice_on(self, header: Header, columns: Mapping[str, Header]) -> Text | None:
        timings = [name for name in ("start_year", "ready_year", "duration_years") if name not in columns]
        is_named = any(patterns("stems")[name].search(header.text) for name in timings)
        return Message("kinds.dates_nothing") if is_named else None

    def _holds_units_of_a_price(
        self, header: Header, profile: Profile, columns: Mapping[str, Header]
    ) -> Doubt | None:
        texts = profile.texts
        if "cost_meur" not in columns or not all(map(self.pattern("unit_of_amount").fullmatch, texts)):
            return None
        # Such as M1 and M2, which number the measures, or an owner's initials.
        may_be_codes = not self.pattern("names_a_unit").search(header.text) and all(
            text.isalnum() for text in texts
        )
        is_a_series = len(set(texts)) > 1 and all(text[-1].isdigit() for text in texts)
        are_initials = (header.meaning or is_known_harmless(header)) and all(text.isupper() for text in texts)
        if may_be_codes and (is_a_series or are_initials):
            return None
        per_km = Choice(
            Message("kinds.prices_per_km"),
            means(columns["cost_meur"], "cost_per_km_meur"),
            about("ignore", header),
        )
        return Doubt(
            Message("kinds.holds_units"),
            Message("kinds.for_the_whole"),
            [per_km] if all(text.casefold().endswith("km") for text in texts) else [],
        )

    def has_its_unit_in_each_row(self, columns: Mapping[str, Header]) -> bool:
        return "cost_unit" in columns

    def key_of(self, columns: Mapping[str, Header]) -> tuple[str, ...]:
        narrowing = [name for name in ("section", "mechanism") if name in columns]
        return "measure", "ring_id", *narrowing

    def places_in(self, text: str, meaning: str | None) -> list[str] | None:
        return measure_places.places_in(text, meaning)


def _check_packages(checker: Checker, table: pd.DataFrame) -> None:
    packages: dict[str, Package] = {}
    for number, row in zip(table.index, filled_rows(table), strict=True):
        packages.setdefault(row["measure"], []).append((number, Part.of_row(row)))
    by_alternative: dict[str, list[str]] = {}
    for name, package in packages.items():
        parts = [part for _, part in package]
        if alternative := alternative_of(parts):
            by_alternative.setdefault(alternative, []).append(name)
        if len(parts) > 1:
            _refuse_contradictions(checker, package, alternative)
            _warn_of_prices(checker, name, parts)
    rivals = [names for names in by_alternative.values() if len(names) > 1]
    for names in rivals[:_GROUPS_NOTED]:
        checker.note(Message("kinds.exclude", names=", ".join(names)))


def _refuse_contradictions(checker: Checker, package: Package, alternative: str | None) -> None:
    """Refuses two alternatives, or one figure that is set both for a trajectory and for its ring."""
    set_by_place = {part.place_id: part.figures_set for _, part in package if not part.is_on_sections}
    ring_of_trajectory = register()["ring_id"]
    for number, part in package:
        if alternative_of([part]) not in (None, alternative):
            checker.refuse(number, "alternative", Message("kinds.one_alternative"))
        ring = ring_of_trajectory.get(part.place_id or "")
        if not isinstance(ring, str) or part.is_on_sections:
            continue
        if set_twice := part.figures_set & set_by_place.get(ring, set()):
            checker.refuse(number, "ring_id", Message("kinds.also_sets", set_twice=min(set_twice), ring=ring))


def _warn_of_prices(checker: Checker, name: str, parts: list[Part]) -> None:
    is_priced = [has_a_price(part) for part in parts]
    price = parts[0].cost_meur
    if any(is_priced) and not all(is_priced):
        checker.warn(Message("kinds.no_price", name=name))
    elif price and all(part.cost_meur == price for part in parts):
        checker.warn(Message("kinds.price_on_each", name=name, price=price, count=len(parts)))


def _check(checker: Checker, table: pd.DataFrame) -> None:
    measure_places.check(checker, table)
    choices = []
    if checker.header_of("probability_factor") and table["probability_factor"].min() >= 1:
        choices.append(
            Choice(Message("kinds.if_times_safer"), checker.means("probability_factor", "times_safer"))
        )
    raising = Message("kinds.raising")
    checker.warn_where(table[["probability_factor", "fatalities_factor"]].max(axis=1) > 1, raising, *choices)
    checker.refuse_where(
        table["f_e"].notna() & table["f_e_change"].notna(), "f_e_change", Message("kinds.this_or_f_e")
    )
    checker.refuse_where(
        table[EFFECTS].isna().all(axis=1), "measure", Message("kinds.no_effect", effects=", ".join(EFFECTS))
    )
    checker.refuse_where(table["measure"].isin(BUILT_IN_MEASURES), "measure", Message("kinds.built_in"))
    _check_packages(checker, table)
    measure_years.check(checker, table)


RULES = Rules(
    MeasureList,
    convert=measure_forms.with_each_rows_unit,
    derive=measure_forms.derive,
    regroup=measure_forms.regroup,
    check=_check,
)
