"""Finds which trajectory each row of a breach list belongs to, or why it does not count."""

import numpy as np
import pandas as pd

from dijkring.intake.checker import Checker
from dijkring.messages import Message, first_few
from dijkring.registers import ring_ids, trajectory_register
from dijkring.schemas.kinds.breaches import COUNTED, NAMED, NEAREST, OWN_AREA, RING_ONLY
from dijkring.settings.answers import pairs

_HOW = Message("kinds.how_to_place")
# The placements that do not count: what each means, and what to do about it.
_WHY_NOT_COUNTED = {
    "unembanked": Message("kinds.unembanked"),
    "other flood type": Message("kinds.not_primary"),
    "no toll": Message("kinds.without_a_toll"),
    "no return period": Message("kinds.without_a_period"),
    "too far": Message("kinds.too_far", within_metres=trajectory_register.WITHIN_METRES, how=_HOW),
    "unclear": Message("kinds.unclear", how=_HOW),
    "no position": Message("kinds.no_position", how=_HOW),
    "unknown trajectory": Message("kinds.unknown_trajectory", how=_HOW),
    "no ring": Message("kinds.no_ring"),
}
_FLOOD_TYPES = {
    "^a\\b|buitendijks|unembanked": "A",
    "^c\\b|regiona|niet.primair": "C",
    "^d\\b": "D",
    "^b\\b|^primai?r": "B",
}
_LOCATIONS_SHOWN = 10


def _flood_types(texts: pd.Series) -> pd.Series:
    """Returns the flood type of each text as a letter, A to D. A text that is not known stays as it is."""
    found = [texts.str.contains(pattern, case=False, na=False) for pattern in _FLOOD_TYPES]
    letters = pd.Series(np.select(found, list(_FLOOD_TYPES.values()), ""), texts.index)
    return letters.replace("", None).fillna(texts)


def _named_in(text: str) -> str | None:
    """Returns the ring or trajectory of an area name such as "Dijkring 16 - Alblasserwaard", or None."""
    mentioned = ring_ids.mentioned(text)
    return min(mentioned) if len(mentioned) == 1 else ring_ids.by_name(text)


def _named(checker: Checker, rows: pd.DataFrame, areas: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Returns the trajectory and the ring that each row names, or that the user names for it."""
    register = trajectory_register.register()
    given = rows["ring_id"].map(lambda text: _named_in(text) or text, na_action="ignore")
    ring = given.astype(object).fillna(areas.map(_named_in, na_action="ignore"))
    is_trajectory = ring.isin(register.index)
    trajectory = rows["trajectory_id"].astype(object).fillna(ring.where(is_trajectory))
    for location, answer in pairs(checker.answers.place):
        here = rows["location"].str.casefold() == location.casefold()
        if not here.any() or ring_ids.ring_id(answer) not in register.index:
            checker.ask(
                "location",
                Message("kinds.place_needs", location=location, answer=answer),
            )
        trajectory[here] = ring_ids.ring_id(answer)
    return trajectory, ring.mask(is_trajectory)


def place(checker: Checker, rows: pd.DataFrame, areas: pd.Series) -> pd.DataFrame:
    """Returns the rows with their trajectory, ring, flood type and placement filled in.

    A later reason not to count a row overrules an earlier one.
    """
    register = trajectory_register.register()
    flood_type = _flood_types(rows["flood_type"])
    is_primary = flood_type.isna() | (flood_type == "B")
    named_trajectory, ring = _named(checker, rows, areas)
    trajectory, placement = _by_name_or_position(rows, named_trajectory, ring, is_primary)

    counts = trajectory.map(register["counts"])
    placement[trajectory.notna() & counts.isna()] = "unknown trajectory"
    placement[counts.eq(False)] = "no ring"
    placement[~is_primary] = "other flood type"
    # Only an id that the user gave, and that is no dike ring's, makes such an area a ring.
    is_own = rows["ring_id"].notna() & ~ring.isin(list(trajectory_register.by_ring())) & ring.notna()
    placement[flood_type == "A"] = is_own.map({True: OWN_AREA, False: "unembanked"})

    counted = placement.isin(COUNTED)
    has_no_load = rows["return_period"].isna() & rows["conditional_probability"].isna()
    placement[counted & has_no_load] = "no return period"
    placement[counted & rows["fatalities"].isna()] = "no toll"
    _report(checker, rows["location"], placement)

    trajectory = trajectory.mask(placement == OWN_AREA)
    ring = trajectory.map(register["ring_id"]).astype(object).fillna(ring)
    return rows.assign(trajectory_id=trajectory, ring_id=ring, flood_type=flood_type, placement=placement)


def _by_name_or_position(
    rows: pd.DataFrame, named: pd.Series, ring: pd.Series, is_primary: pd.Series
) -> tuple[pd.Series, pd.Series]:
    """Returns each row's trajectory, and its placement: how that was found, or why it was not.

    The trajectory is the one that the row names, or else the nearest.
    """
    trajectory = named.copy()
    has_position = rows["x"].notna() & rows["y"].notna()
    placement = pd.Series("no position", rows.index, dtype=object).mask(named.notna(), NAMED)
    if named.isna().all() and not has_position.any():
        placement[ring.notna()] = RING_ONLY
    sought = named.isna() & has_position & is_primary
    if sought.any():
        found = trajectory_register.nearest(rows["x"][sought], rows["y"][sought], ring[sought])
        trajectory[sought] = found["trajectory_id"]
        placement[sought] = found["reason"].replace("", NEAREST)
    return trajectory, placement


def _report(checker: Checker, locations: pd.Series, placement: pd.Series) -> None:
    counted = int(placement.isin(COUNTED).sum())
    summary = Message("kinds.placed", counted=counted, count=len(placement))
    if counted:
        checker.note(summary)
    else:
        checker.warn(summary)
    for reason, meaning in _WHY_NOT_COUNTED.items():
        left_out = locations[placement == reason]
        if left_out.empty:
            continue
        text = Message(
            "kinds.not_counted",
            count=len(left_out),
            locations=first_few(list(left_out.unique()), _LOCATIONS_SHOWN),
            why=meaning,
        )
        if reason in ("unembanked", "other flood type"):  # Those were never meant to count.
            checker.note(text)
        else:
            checker.warn(text)
