"""The rules for the inventory, which is updated cell by cell.

A mean toll can stand in for the four factors.
"""

import difflib
import math
import re
from collections.abc import Container, Iterable, Iterator

import pandas as pd

from dijkring.in_force.held import Fields, Gap, Held
from dijkring.in_force.ring_figures import from_factors, lacking, mean_of
from dijkring.in_force.rules.jumps import tenfold
from dijkring.in_force.rules.steps import Rules
from dijkring.messages import Message, Text
from dijkring.registers.spelling import bare
from dijkring.schemas.kinds.inventory import DUTCH_POPULATION, FACTORS, GROWTHS

_CURVE_FIGURES = {*FACTORS, "mean_fatalities", "flood_probability"}
_DESCRIPTIVE = {
    "name",
    "hazard_group",
    "probability_error_factor",
    "fatalities_error_factor",
    "inhabitants",
    "damage_meur",
    *GROWTHS,
}
_SHARES = {"f_exp", "f_e", "f_d"}
# From 0 to 1. A lower value finds more slips in a group's name, and warns of more that are none.
_LIKENESS = 0.8
_MOST_DECIMALS = 6
# The most that rounding to three significant digits changes a figure, as a share of it.
_THREE_DIGITS = 0.005
_ROUNDING = 1e-9


def _doubts(held: Held, table: pd.DataFrame) -> list[Text]:
    rings = [cells.fields for cells in held.cells["inventory"].values()]
    groups = {fields["hazard_group"] for fields in rings if "hazard_group" in fields}
    doubts: list[Text] = [
        Message("in_force.groups_look_alike", first=first, second=second)
        for first, second in _alike(table["hazard_group"].dropna().unique(), groups)
    ]
    counted = sum(fields.get("inhabitants", 0) for fields in rings)
    if counted > DUTCH_POPULATION and table["inhabitants"].notna().any():
        doubts.append(Message("in_force.more_than_the_country", counted=counted))
    return doubts


def _alike(delivered: Iterable[str], groups: set[str]) -> list[tuple[str, str]]:
    """Returns the pairs of hazard groups whose names may be meant as one.

    "coast 1" and "coast 2" are meant as two.
    """
    pairs = set()
    for group in delivered:
        for other in difflib.get_close_matches(group, groups - {group}, cutoff=_LIKENESS):
            differ_in_a_number = re.sub(r"\d", "", group) == re.sub(r"\d", "", other)
            if not differ_in_a_number or bare(group) == bare(other):
                pairs.add((min(group, other), max(group, other)))
    return sorted(pairs)


def _merge(old: Fields, given: Fields) -> Fields:
    """Returns a ring's cells in force once the given cells are laid over the old ones.

    A row's own mean gives way to its own three shares, but not to shares from earlier deliveries.
    """
    if "mean_fatalities" in given and not given.keys() >= _SHARES:
        return old | given
    return _factors_first(old, given)


def _factors_first(old: Fields, given: Fields) -> Fields:
    new = old | given
    if given.keys() & _SHARES and not math.isnan(from_factors(new)):
        new.pop("mean_fatalities", None)
    return new


def _agree(stated: float, computed: float) -> bool:
    """Returns whether two figures are equal but for rounding.

    That is rounding to the digits stated, or to three significant ones.
    """
    half_of_last_digit = 0.5 * 10.0 ** -_decimals_of(stated)
    allowed = max(half_of_last_digit, _THREE_DIGITS * computed)
    return abs(stated - computed) <= allowed * (1 + _ROUNDING)


def _decimals_of(figure: float) -> int:
    for decimals in range(_MOST_DECIMALS):
        if round(figure, decimals) == figure:
            return decimals
    return _MOST_DECIMALS


def _warnings(held: Held, ring_id: str, given: Fields) -> list[Text]:
    old = held.inventory_of(ring_id)
    warnings = _about_the_mean(old, given)
    for name in given:
        before = mean_of(old) if name == "mean_fatalities" else old.get(name)
        warnings += tenfold(name, before, given[name])
    return warnings + _about_what_outranks_it(held, ring_id, given)


def _about_the_mean(old: Fields, given: Fields) -> list[Text]:
    new = _merge(old, given)
    warnings: list[Text] = []
    stated = (old | given).get("mean_fatalities")
    computed = from_factors(new)
    mean_stays = "mean_fatalities" in new
    contested = stated is not None and not math.isnan(computed) and not _agree(stated, computed)
    if contested and ("mean_fatalities" in given or not mean_stays):
        outcome = Message("in_force.mean_wins") if mean_stays else Message("in_force.factors_win")
        warnings.append(Message("in_force.mean_disagrees", stated=stated, computed=computed, outcome=outcome))
    if mean_stays and "mean_fatalities" not in given and given.keys() & set(FACTORS):
        warnings.append(Message("in_force.mean_stays"))
    return warnings


def _about_what_outranks_it(held: Held, ring_id: str, given: Fields) -> list[Text]:
    figures = given.keys() & {*_CURVE_FIGURES, "damage_meur"}
    scenarios = held.rows["scenarios"].get(ring_id)
    if scenarios and figures:
        return [Message("in_force.row_outranked", delivery_id=scenarios.delivery_id)]
    return []


def _gaps(held: Held, new_ids: Container[int]) -> Iterator[Gap]:
    """Yields a gap for each figure that a ring of the inventory lacks for a curve.

    An older row that only described a ring is no gap, so it may outlive the ring's scenarios.
    """
    with_a_curve = held.ring_ids()
    for ring_id, cells in held.cells["inventory"].items():
        is_old_description = cells.delivery_id not in new_ids and cells.fields.keys() <= _DESCRIPTIVE
        if ring_id in with_a_curve or is_old_description:
            continue
        for name in held.lacking_in_inventory(ring_id):
            column = Message("in_force.or_the_mean", column=name) if name in FACTORS else name
            cause = Message("in_force.ring_incomplete", ring_id=ring_id, column=column)
            if "-" in ring_id:
                cause = Message("in_force.part_incomplete", ring_id=ring_id, column=column)
            yield Gap(cells.delivery_id, cells.row, name, cause)


RULES = Rules(
    merge=_merge,
    merge_in_format_1=_factors_first,
    cell_warnings=_warnings,
    doubts=_doubts,
    gaps=_gaps,
    stands_alone=lambda columns: not lacking(columns),
)
