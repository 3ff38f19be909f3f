"""Scores how well a column's cells suit a meaning: 0 if they rule it out, and higher if they are typical."""

import math
from dataclasses import replace

from dijkring.intake.profiles.profile import Profile, Sort
from dijkring.intake.vocabulary import RETURN_PERIODS
from dijkring.intake.words.units import PERCENT, Unit
from dijkring.registers import ring_ids
from dijkring.schemas.table import Column

IMPOSSIBLE, POSSIBLE, PLAUSIBLE, TYPICAL = 0, 1, 2, 3
# Labels that may well be numbers.
_NUMBERED_LABELS = {"scenario", "work", "section", "location", "measure", "activity", "alternative"}
_SHORTEST_USUAL_PERIOD = 10  # Years.
# Meanings that only one sort of cell can have.
_SORT_NEEDED = {
    "ring_by_name": Sort.RING_NAMES,
    "trajectory": Sort.TRAJECTORY_IDS,
    "trajectory_id": Sort.TRAJECTORY_IDS,
    "cost_unit": Sort.UNITS,
    "start_to_ready": Sort.SPANS_OF_YEARS,
}
# The Netherlands, in the national grid.
_RD_METRES = {"x": (-7_000, 300_000), "y": (289_000, 629_000)}


def fit(profile: Profile, unit: Unit, meaning: str, spec: Column) -> int:
    """Returns how well a column's cells suit a meaning, from 0 (impossible) to 3 (typical).

    `unit` is the header's, and `spec` describes the column that the meaning fills.
    """
    if not profile.is_filled:
        return IMPOSSIBLE
    if spec.is_text:
        return IMPOSSIBLE if unit.scales else _fit_of_text(profile, meaning, spec)
    if Sort.RETURN_PERIODS in profile and meaning in RETURN_PERIODS:
        return TYPICAL
    if Sort.FIGURES not in profile:
        return PLAUSIBLE if Sort.MOMENTS in profile and spec.unit == "year" else IMPOSSIBLE
    is_money = Sort.MONEY in profile or unit.euros
    if is_money and not spec.is_money:
        return IMPOSSIBLE
    if meaning in RETURN_PERIODS:
        return _fit_of_return_periods(profile, unit)
    if spec.name == "return_period":  # The cells are probabilities, which are turned into periods later.
        spec = spec._replace(unit="per year", limits={"ge": 0, "le": 1})
    if not _can_be(profile, unit, meaning, spec):
        return IMPOSSIBLE
    if is_money or meaning in _RD_METRES:
        return TYPICAL
    return _how_typical(profile, unit, spec)


def _fit_of_return_periods(profile: Profile, unit: Unit) -> int:
    if profile.is_percent or unit.power < 0:
        return IMPOSSIBLE
    are_whole = Sort.COUNTS in profile
    # A list may write 0 where it has none.
    profile = replace(profile, figures=[reading for reading in profile.figures if reading.value(None, 0)])
    if not profile.figures:
        return IMPOSSIBLE
    if profile.has_ratios or _is_within(profile, 0, _SHORTEST_USUAL_PERIOD, math.inf):
        return TYPICAL if are_whole and _are_round(profile) else POSSIBLE
    return POSSIBLE if are_whole and _is_within(profile, 0, 1, math.inf) else IMPOSSIBLE


def _can_be(profile: Profile, unit: Unit, meaning: str, spec: Column) -> bool:
    """Whether the figures have a form and a size that this column takes."""
    are_parts = profile.has_ratios or profile.is_percent or unit.power < 0
    takes_parts = spec.is_part or "per " in spec.unit
    if (are_parts and not takes_parts) or (profile.has_ratios and spec.unit == "fraction per year"):
        return False
    if spec.sql_type == "BIGINT" and Sort.COUNTS not in profile:
        return False
    return _is_in_range(profile, unit, meaning, spec)


def _is_in_range(profile: Profile, unit: Unit, meaning: str, spec: Column) -> bool:
    lowest = spec.limits.get("ge", spec.limits.get("gt", -math.inf))
    highest = spec.limits.get("le", spec.limits.get("lt", math.inf))
    if spec.is_money or unit.in_months:  # The cells are not yet in its unit.
        highest = math.inf
    if meaning in _RD_METRES:
        lowest, highest = _RD_METRES[meaning]
    return _is_within(profile, unit.power, lowest, highest)


def _is_within(profile: Profile, power: int, lowest: float, highest: float) -> bool:
    """Returns whether all the figures, times 10^power, lie within these bounds under either decimal mark."""
    return any(lowest <= least and most <= highest for least, most in profile.extremes(power))


def _are_round(profile: Profile) -> bool:
    return Sort.YEARS not in profile and all(text.endswith(("0", "25")) for text in profile.texts)


def _how_typical(profile: Profile, unit: Unit, spec: Column) -> int:
    is_share = Sort.SHARES in profile or unit.power == PERCENT
    if spec.unit == "year":
        return TYPICAL if Sort.YEARS in profile else IMPOSSIBLE
    if spec.unit == "per year":
        return TYPICAL if Sort.PROBABILITIES in profile else POSSIBLE
    if spec.unit in ("fraction", "factor"):
        return PLAUSIBLE if is_share else POSSIBLE
    if spec.unit in ("deaths", "people", "count"):
        return PLAUSIBLE if Sort.COUNTS in profile else POSSIBLE
    return POSSIBLE


def _fit_of_text(profile: Profile, meaning: str, spec: Column) -> int:
    if meaning in _SORT_NEEDED:
        return TYPICAL if _SORT_NEEDED[meaning] in profile else IMPOSSIBLE
    if meaning == "ring_id":
        return _fit_of_ring_ids(profile)
    if allowed := spec.limits.get("isin"):
        return TYPICAL if {text.casefold() for text in profile.texts} <= set(allowed) else IMPOSSIBLE
    if meaning == "flood_type":
        return TYPICAL if Sort.DEFENCE_TYPES in profile or set(profile.texts) <= set("ABCD") else IMPOSSIBLE
    if Sort.DEFENCE_TYPES in profile or Sort.RETURN_PERIODS in profile:
        return POSSIBLE
    if Sort.PROSE in profile:
        return PLAUSIBLE if meaning in ("description", "measure") else POSSIBLE
    if Sort.LABELS in profile:
        return PLAUSIBLE
    return POSSIBLE if Sort.COUNTS in profile and meaning in _NUMBERED_LABELS else IMPOSSIBLE


def _fit_of_ring_ids(profile: Profile) -> int:
    if Sort.RING_IDS in profile and Sort.ROW_NUMBERS not in profile:
        return TYPICAL
    if holds_ring_numbers(profile):
        return PLAUSIBLE
    return POSSIBLE if Sort.LABELS in profile and Sort.RING_NAMES not in profile else IMPOSSIBLE


def holds_ring_numbers(profile: Profile) -> bool:
    """Returns whether most of a column's cells look like ring numbers, in the register or not."""
    return 2 * sum(map(ring_ids.is_numbered, profile.texts)) > len(profile.texts)
