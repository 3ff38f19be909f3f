"""What an unused column's cells may show that matters: a place, a probability, a price, a future year."""

import re
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from dijkring.findings import Choice
from dijkring.intake.cells import numbers
from dijkring.intake.findings import means
from dijkring.intake.meanings.assignment import Meanings
from dijkring.intake.meanings.choices import meaning_choices, only_choices
from dijkring.intake.meanings.offers import Offers
from dijkring.intake.meanings.own_words import timing_named_by
from dijkring.intake.profiles.profile import PLACES, Profile, Sort
from dijkring.intake.words import units, wording
from dijkring.intake.words.headers import Header
from dijkring.registers import ring_ids
from dijkring.schemas.common_headers import RETURN_PERIODS

_YES_OR_NO = re.compile(r"ja|nee|yes|no|geen|none|met|zonder|with|without", re.IGNORECASE)
# As in "per km", "/m" and "stuks".
_UNIT_OF_AMOUNT = re.compile(r"(?:per |/)?(?:km|m|m[123]|meter|metre|ha|stuks?|st|jaar|year)", re.IGNORECASE)
_NAMES_A_UNIT = re.compile(r"eenh|\behd\b|\bunits?\b|\bper\b")
# A part can come out this factor above a whole that was rounded.
_ROUNDED = 1.05
# A figure that is still to get its power of ten is not smaller than this.
_LEAST_MANTISSA = 0.01
# As in "-4", "e-4" and "10^-4".
_EXPONENT = re.compile(r"(?:e|10 ?\^?)?[-−–]\d\d?", re.IGNORECASE)
_IN_YEARS = re.compile(r"[(\[](?:jaar|jaren|jr|years?|yr)[)\]]")
_QUANTITY_IN_WORDS = {
    "probability": "a probability",
    "toll": "a toll",
    "f_d": "a mortality",
    "f_e": "evacuation",
    "f_exp": "the exposed share",
    "damage": "a damage",
    "inhabitants": "inhabitants",
}


class Doubt(NamedTuple):
    cause: str
    choices: list[Choice]
    # What leaving the column out means.
    otherwise: str = "to leave it out"


class UnusedColumn:
    def __init__(
        self, header: Header, profile: Profile, meanings: Meanings, offers: Offers, cells: pd.DataFrame
    ) -> None:
        self._cells = cells
        self.header = header
        self.profile = profile
        self.meanings = meanings
        self.offers = offers
        self.name = units.lowered(header.text)
        self.kind = meanings.kind

    @property
    def is_known_harmless(self) -> bool:
        if self.kind.timing_words and Sort.YEARS in self.profile and wording.PLANNING.search(self.name):
            return False  # It may date the measures.
        known = (wording.ABOUT, wording.DESCRIPTIVE, wording.NORM, wording.PLANNING, wording.NO_PRICE)
        is_a_counter = not self.name and Sort.ROW_NUMBERS in self.profile
        return bool(self.header.meaning) or is_a_counter or any(words.search(self.name) for words in known)

    @property
    def may_date_the_measures(self) -> bool:
        """Such as 31-12-2031 or "Q3 2031" under "gereed"."""
        is_open = bool(self.kind.timing_words) and "ready_year" not in self.meanings.given
        has_years = any(re.search(r"\b2[01]\d\d\b", text) for text in self.profile.texts)
        return is_open and has_years and bool(wording.PLANNING.search(self.name))

    @property
    def is_headed_as_timing(self) -> bool:
        """Its cells were then not what the header says."""
        return bool(self.profile.figures) and timing_named_by(self.kind, self.header) is not None

    @cached_property
    def is_part_of_the_probability(self) -> bool:
        """As a failure mechanism's is of its trajectory's: in no row above the one that is used."""
        whole = self.meanings.columns.get("flood_probability") or self.meanings.columns.get("probability")
        if whole is None or whole.unknown or self.kind.is_about_plans:
            return False
        if Sort.PROBABILITIES not in self.profile or self.header.meaning or self.is_known_harmless:
            return False
        return not (self._figures_under(self.header) > self._figures_under(whole) * _ROUNDED).any()

    def _figures_under(self, header: Header) -> pd.Series:
        """By row, with a return period as its probability. NaN where a cell has none."""
        cells = self._cells[header.position]
        figures = {}
        for cell in cells.unique():
            reading = numbers.read(cell)
            if header.meaning in RETURN_PERIODS and reading.value_with_thousands() > 1:
                figures[cell] = 1 / reading.value_with_thousands()
            else:
                figures[cell] = reading.value(numbers.other(reading.grouping_mark), header.unit.power)
        return cells.map(figures).astype(float)

    def doubt(self) -> Doubt | None:
        return (
            self._holds_places()
            or self._names_a_quantity()
            or self._holds_probabilities()
            or self._holds_exponents()
            or self._holds_money()
            or self._holds_future_years()
            or self._tells_defences_apart()
            or self._narrows_the_place()
            or self._holds_units_of_a_price()
            or self._holds_periods()
        )

    def possible_uses(self) -> list[Choice]:
        """In an empty slot. Money or a count may also be meant in the place of the column that is used."""
        choices = self.offers.for_column(self.header)
        is_money = Sort.MONEY in self.profile or self.header.unit.euros
        if is_money or (choices and Sort.COUNTS in self.profile):
            return self.offers.for_column(self.header, in_place_of_another=True)
        return choices

    def _is_settled(self, slots: list[str]) -> bool:
        """The user has said which column gives this, so a rival needs no second question."""
        return any(
            self.meanings.columns[name].meaning_answered for name in slots if name in self.meanings.columns
        )

    def _holds_places(self) -> Doubt | None:
        """Where a kind needs a place, its lack is a question already."""
        has_a_place = self.meanings.given & {"ring_id", "trajectory_id", "trajectory", "x"}
        if not self.kind.place_is_optional or has_a_place:
            return None
        is_sure = bool(self.profile.sorts & (PLACES - {Sort.RING_IDS}))
        may_be_ids = Sort.RING_IDS in self.profile and Sort.ROW_NUMBERS not in self.profile
        cells_allow_it = may_be_ids or Sort.LABELS in self.profile
        names_something = self.header.meaning in ("location", "name", "section", "number")
        header_allows_it = names_something or not self.is_known_harmless
        if is_sure or (cells_allow_it and header_allows_it):
            cause = "no column gives the ring or trajectory, and this one may"
            return Doubt(cause, self.offers.for_column(self.header), "if it is no place")
        return None

    def _names_a_quantity(self) -> Doubt | None:
        header = self.header
        texts = set(self.profile.texts)
        has_figures = bool(self.profile.figures) or any(numbers.read(text).form == "bound" for text in texts)
        if not (has_figures or any(map(_YES_OR_NO.fullmatch, texts))):
            return None
        if header.meaning == "affected" and self.kind.adds_up_rows:
            return None
        named = (quantity for quantity, words in wording.QUANTITIES.items() if words.search(self.name))
        quantity = header.quantity or next(named, None)
        if quantity == "probability" and self._is_a_norm_beside_a_probability():
            return None
        if quantity and (header.meaning or not wording.ABOUT.search(self.name)):
            cause = f"this column seems to hold {_QUANTITY_IN_WORDS[quantity]}, and would not be used"
            # A kind with phrases has many uses for one quantity, which only the cells can order.
            has_many_uses = bool(self.kind.phrases)
            choices = self._as_evacuation(quantity)
            if not choices and not has_many_uses:
                choices = meaning_choices(self.kind, header, quantity)
            return Doubt(cause, choices + self.offers.for_column(header, in_place_of_another=has_many_uses))
        if has_figures and wording.MODIFIER.search(self.name):
            cause = "this column may change other figures, and would not be used"
            return Doubt(cause, self.offers.for_column(header, in_place_of_another=True))
        return None

    def _as_evacuation(self, quantity: str) -> list[Choice]:
        used = self.meanings.used_headers
        tolls = [header for header in used if header.meaning in ("fatalities", "mean_fatalities")]
        can_reduce_tolls = tolls and "fatalities_before_evacuation" in self.kind.aids
        if quantity == "f_e" and self.profile.figures and can_reduce_tolls:
            options = f"{means(tolls[0], 'fatalities_before_evacuation')} {means(self.header, 'f_e')}"
            return [Choice("if the tolls are still to be reduced by it", options)]
        return []

    def _is_a_norm_beside_a_probability(self) -> bool:
        has_one = any(header.quantity == "probability" for header in self.meanings.used_headers)
        return bool(wording.NORM.search(self.name)) and (has_one or self.kind.is_about_plans)

    def _holds_probabilities(self) -> Doubt | None:
        is_a_norm = bool(self.profile.figures and wording.NORM.search(self.name))
        if not (Sort.PROBABILITIES in self.profile or is_a_norm) or self._is_a_norm_beside_a_probability():
            return None
        if self.is_known_harmless and not (is_a_norm or self.profile.has_ratios):
            return None
        if self.is_part_of_the_probability:
            return None
        if self._is_settled([name for name, spec in self.kind.columns.items() if spec.unit == "per year"]):
            return None
        cause = "this may be a probability, or a norm, which is none"
        if not is_a_norm:
            cause = "this column may hold a probability, and would not be used"
        choices = self.offers.for_column(self.header, in_place_of_another=True)
        return Doubt(cause, choices or meaning_choices(self.kind, self.header, "probability"))

    def _holds_exponents(self) -> Doubt | None:
        """Such as -4, straight after a probability of 0.25."""
        by_position = {header.position: header for header in self.meanings.used_headers}
        before = by_position.get(self.header.position - 1)
        has_a_unit_of_its_own = "(" in self.name and self.is_known_harmless
        if before is None or before.quantity != "probability" or has_a_unit_of_its_own:
            return None
        if not all(map(_EXPONENT.fullmatch, self.profile.texts)):
            return None
        if self._figures_under(before).max() < _LEAST_MANTISSA:
            return None
        cause = f"this column may hold powers of ten for '{before.text}'; write each figure whole, as 2.5e-5"
        return Doubt(cause, [], "if the probabilities stand as they are")

    def _holds_money(self) -> Doubt | None:
        prices = [name for name, spec in self.kind.columns.items() if spec.is_money and "cost" in name]
        is_money = Sort.MONEY in self.profile or (self.header.unit.euros and Sort.FIGURES in self.profile)
        may_be_a_price = is_money or self.header.meaning == "cost"
        if not prices or not may_be_a_price or wording.NO_PRICE.search(self.name):
            return None
        cause = "this column holds money, and would not count in the price"
        return Doubt(cause, self.offers.for_column(self.header, in_place_of_another=True))

    def _holds_future_years(self) -> Doubt | None:
        is_a_plan = self.kind.is_about_plans or wording.PLANNING.search(self.name)
        if is_a_plan or not self.profile.has_future_years:
            return None
        if self.header.meaning:  # Such as ids that happen to look like years.
            return None
        years = sorted(set(self.profile.texts))
        choices = only_choices(self.header, years) if len(years) > 1 else []
        cause = "this column holds future years, but the figures would count as today's"
        return Doubt(cause, choices + self.offers.for_column(self.header), "if they are all to count")

    def _tells_defences_apart(self) -> Doubt | None:
        """Passed over, a breach in a regional dike would count as one in the ring."""
        is_open = "flood_type" in self.kind.columns and "flood_type" not in self.meanings.columns
        if not (is_open and Sort.DEFENCE_TYPES in self.profile):
            return None
        choices = [Choice("if only the primary defences count", means(self.header, "flood_type"))]
        cause = "this column tells primary defences from others, but all rows would count as primary"
        return Doubt(cause, choices, "if they are all to count")

    def _narrows_the_place(self) -> Doubt | None:
        """Such as "alleen 43-5" beside ring 43. Passed over, the measure would count for the whole ring."""
        is_of_rings = "ring_id" in self.meanings.columns and "trajectory" not in self.meanings.columns
        if not (self.kind.can_be_for_every_ring and is_of_rings):
            return None
        if self.meanings.columns["ring_id"].meaning == "trajectory":
            return None
        if not any(map(ring_ids.trajectory_within, self.profile.texts)):
            return None
        cause = "this column names trajectories; a measure for one of them needs just its id as the place"
        return Doubt(cause, self.offers.for_column(self.header), "if the places stand as they are")

    def _holds_units_of_a_price(self) -> Doubt | None:
        price = self.meanings.columns.get("cost_meur")
        texts = [text for text in self.profile.texts if text]
        if price is None or not texts or not all(map(_UNIT_OF_AMOUNT.fullmatch, texts)):
            return None
        if self._holds_codes(texts):
            return None
        choices = []
        if "cost_per_km_meur" in self.kind.aids and all(text.casefold().endswith("km") for text in texts):
            choices.append(Choice("if the prices are per km", means(price, "cost_per_km_meur")))
        cause = "this column holds units, so a price may be for one unit only"
        return Doubt(cause, choices, "if each price is for the whole")

    def _holds_codes(self, texts: list[str]) -> bool:
        """Such as M1 and M2, which number the measures, or an owner's initials."""
        if _NAMES_A_UNIT.search(self.name) or not all(text.isalnum() for text in texts):
            return False
        is_a_series = len(set(texts)) > 1 and all(text[-1].isdigit() for text in texts)
        return is_a_series or (self.is_known_harmless and all(text.isupper() for text in texts))

    def _holds_periods(self) -> Doubt | None:
        has_a_probability = any(header.quantity == "probability" for header in self.meanings.used_headers)
        is_a_period = _IN_YEARS.search(self.name) and self.profile.figures and Sort.YEARS not in self.profile
        if not (has_a_probability and is_a_period) or self.is_known_harmless or self.kind.is_about_plans:
            return None
        cause = "this column holds periods; a probability over so many years has to be given per year"
        return Doubt(cause, self.offers.for_column(self.header), "if the probabilities are per year")
