"""What a delivery would do to each ring, and to the outlook."""

import contextlib
from typing import Any

import numpy as np
import pandas as pd

from dijkring.errors import InputError
from dijkring.in_force.projects import projects_in_force
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.messages import Message
from dijkring.results.law.standing import standing_of
from dijkring.results.outlook.outlook_tables import year_of_the_law
from dijkring.results.outlook.years_ahead import Outlook
from dijkring.risk import norms

_FIGURES = ["P", "mean", "C", "upper"]
_IN_WORDS = {
    "mean": Message("effects.mean_toll"),
    "upper": Message("effects.c_upper"),
    "verdict": Message("effects.verdict"),
}
# A smaller relative change is rounding.
_ROUNDING = 1e-12


def _figures(rings: RingSet) -> pd.DataFrame:
    limits = rings.ring_limits()[rings.settings.betas[0], "equal"]
    rows = []
    for name, ring, upper, limit in zip(
        rings.inputs["name"], rings.models, rings.upper_c, limits, strict=True
    ):
        c = ring.tangent(rings.settings.n_min).c
        rows.append((name, ring.probability, ring.mean, c, upper, norms.verdict(c, upper, limit)))
    return pd.DataFrame(rows, pd.Index(rings.ids), ["name", *_FIGURES, "verdict"])


def ring_changes(before: RingSet, after: RingSet) -> pd.DataFrame:
    """Returns the rings whose figures or verdict at the first β change, each before and after.

    Those whose verdict turns come first. The headers and verdicts are messages.
    """
    new = _figures(after)
    old = _figures(before)
    either = new.index.union(old.index, sort=False)
    new, old = new.reindex(either), old.reindex(either)
    same = np.isclose(
        old[_FIGURES].astype(float), new[_FIGURES].astype(float), rtol=_ROUNDING, atol=0, equal_nan=True
    )
    changed = ~same.all(axis=1) | (old["verdict"] != new["verdict"])
    has_room_above = (old["upper"] > old["C"]) | (new["upper"] > new["C"])
    shown = [*_FIGURES, "verdict"]
    if not has_room_above[changed].any():
        shown.remove("upper")
    turns = old["verdict"].notna() & new["verdict"].notna() & (old["verdict"] != new["verdict"])
    columns = {
        Message("heading.ring"): either.to_series(),
        Message("heading.name"): new["name"].fillna(old["name"]),
    }
    for name in shown:
        for code, side in (("effects.figure_before", old), ("effects.figure_after", new)):
            cells = side[name].map(_verdict_in_words, na_action="ignore") if name == "verdict" else side[name]
            columns[Message(code, figure=_IN_WORDS.get(name, name))] = cells
    table = pd.DataFrame(columns)
    return pd.concat([table[turns], table[changed & ~turns]], ignore_index=True)


def _verdict_in_words(verdict: str) -> Message:
    return Message(f"word.{verdict}")


def outlook_of(rings: RingSet, in_force: InForce) -> Outlook | None:
    if rings.settings.outlook.base_year is None or not rings.models:
        return None
    return Outlook(rings, projects_in_force(in_force, rings), rings.settings.outlook.end_year)


def _outlook_figures(outlook: Outlook | None, is_complete: bool) -> dict[Message, Any]:
    if outlook is None:
        return {}
    year = year_of_the_law(outlook)
    until_then = outlook.years <= year
    figures: dict[Message, Any] = {
        Message("effects.index_in_year", year=year): outlook.total_risk[until_then][-1],
        Message("effects.deaths_up_to", year=year): outlook.expected[until_then].sum(),
        Message("effects.spending_up_to", year=year): outlook.spending[until_then].sum(),
    }
    for beta in outlook.rings.settings.betas:
        met = outlook.years_met(beta)
        first, lapse = Message("effects.first_year_met", beta=beta), Message("effects.lapses_in", beta=beta)
        if not is_complete:
            first, lapse = (
                Message("effects.undecided_from", beta=beta),
                Message("effects.part_fails_in", beta=beta),
            )
        figures[first] = met.first_year_met or Message("effects.no_year")
        if met.first_year_met:
            figures[lapse] = met.lapses_in or Message("effects.no_year")
    return figures


def outlook_changes(old_rings: RingSet, before: InForce, after: Outlook) -> pd.DataFrame:
    """Returns the outlook's main figures before and after, or an empty table if none changes."""
    is_complete = standing_of(after.rings).is_complete
    old: dict[Message, Any] = {}
    with contextlib.suppress(InputError):  # The delivery may be what mends projects that clash.
        old = _outlook_figures(outlook_of(old_rings, before), is_complete)
    new = _outlook_figures(after, is_complete)
    headers = [Message("effects.figure"), Message("heading.before"), Message("heading.after")]
    rows = [(name, old.get(name), value) for name, value in new.items()] if old != new else []
    return pd.DataFrame(rows, columns=headers, dtype=object)
