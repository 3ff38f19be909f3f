"""A delivery read back in its effects, so that its sender can see whether it was understood."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from dijkring.in_force.areas import area_of
from dijkring.in_force.measure_notes import reason_in_words
from dijkring.in_force.ring_set import RingSet
from dijkring.in_force.rules.sections import places_in
from dijkring.measures.design_year import in_the_base_year
from dijkring.measures.effects import Inapplicable, effect_of, ring_after
from dijkring.measures.measure import Measure, Part
from dijkring.measures.places import Place
from dijkring.measures.price import price_of_part
from dijkring.measures.sections import joint_factor
from dijkring.messages import Joined, Message, Text
from dijkring.risk.assembly import assemble_sections
from dijkring.risk.breaches import BreachRing
from dijkring.risk.outlook import grown_probability
from dijkring.risk.rings import Ring
from dijkring.schemas.kinds.measures import EFFECTS
from dijkring.schemas.outlook_results import YEAR_OF_THE_LAW

# Between these, a probability reads best as 1/N.
_RAREST_AS_A_FRACTION = 1e-15
_LIKELIEST_AS_A_FRACTION = 0.1
_HEADERS = {
    "measure": Message("effects.measure"),
    "where": Message("effects.where"),
    "toll": Message("effects.mean_toll"),
    "price": Message("effects.price"),
    "when": Message("effects.when"),
    "location": Message("effects.location"),
    "tolls": Message("effects.tolls_by_load"),
    "evacuation": Message("effects.evacuation"),
    "worst": Message("effects.worst_row"),
    "independent": Message("effects.all_independent"),
    "leading": Message("effects.adds_most"),
    "area": Message("effects.area"),
    "trajectories": Message("effects.trajectories"),
    "rings": Message("effects.rings_with_data"),
}
_WHOSE_EVACUATION = {
    "in_toll": "effects.evacuation_in_toll",
    "row": "effects.evacuation_of_row",
    "trajectory": "effects.evacuation_of_trajectory",
    "ring": "effects.evacuation_of_ring",
    "unknown": "effects.evacuation_unknown",
}


def effects_of_delivery(rings: RingSet, kind: str, table: pd.DataFrame) -> pd.DataFrame | None:
    """Returns what each row of a delivery does, or None for a kind whose rows speak for themselves.

    `rings` are those with the delivery in force. The headers and cells are texts to be worded, or figures.
    """
    if kind == "measures":
        rows: list[dict[str, Any]] = []
        for measure in rings.measures_in(table):
            rows.extend(_measure_rows(rings, measure))
        return pd.DataFrame(rows).rename(columns=_HEADERS)
    if kind == "sections":
        return _assembled(rings, table)
    if kind == "breaches":
        return _locations(rings, table)
    if kind == "projections":
        return _paths(rings, table)
    if kind == "areas":
        return _areas(rings, table)
    return None


def _once_in(probability: float) -> Text:
    if _RAREST_AS_A_FRACTION < probability <= _LIKELIEST_AS_A_FRACTION:
        return Message("effects.once_in", years=1 / probability)
    return Message("effects.probability", probability=probability)


def _mean_toll(ring: Ring, trajectory: int | None) -> float:
    if trajectory is None or not isinstance(ring, BreachRing):
        return ring.mean
    rows = ring.breaches.trajectory == trajectory
    probabilities = ring.row_probabilities[rows]
    return float(probabilities @ ring.row_tolls[rows] / (probabilities.sum() or math.nan))


def _measure_rows(rings: RingSet, measure: Measure) -> Iterator[dict[str, Any]]:
    for part in measure.parts:
        if part.place_id in rings.places.by_id:
            what = _on_one_place(rings, rings.places.by_id[part.place_id], part)
        elif part.is_on_sections and (sections := rings.sections.get(str(part.place_id))):
            change = sections.change_by(in_the_base_year(rings.places, str(part.place_id), part))
            after = sections.probability * joint_factor([change])
            what = {
                "where": Message("effects.without_breaches", ring_id=part.where),
                "P": Message("effects.from_to", before=_once_in(sections.probability), after=_once_in(after)),
            }
        elif part.place_id:
            what = {"where": Message("effects.without_breaches", ring_id=part.place_id)}
        else:
            row = part.as_row()
            stated = [
                Message("effects.stated", column=name, value=row[name]) for name in EFFECTS if name in row
            ]
            what = {"where": Message("effects.every_ring", stated=Joined(stated))}
        yield {
            "measure": measure.name,
            "where": what["where"],
            "P": what.get("P"),
            "toll": what.get("toll"),
            "price": price_of_part(part, rings.discount_rate),
            **_years(part, measure.duration_years),
        }


def _years(part: Part, duration: int | None) -> dict[str, Text]:
    if part.span is None:
        return {"when": Message("effects.undated", duration=duration)} if duration else {}
    if part.is_built:
        return {"when": Message("effects.ready_already", ready=part.span.ready)}
    return {"when": Message("effects.dated", start=part.span.start, ready=part.span.ready)}


def _on_one_place(rings: RingSet, place: Place, part: Part) -> dict[str, Any]:
    """Returns in words where a part applies, and the probability and mean toll there before and after it."""
    ring, trajectory = place
    before = rings.models[ring]
    name = rings.inputs["name"][ring]
    where = part.where
    if name != part.place_id:
        where += f" {name}"
    try:
        effect = effect_of(rings.places, place, part)
    except Inapplicable as reason:
        return {"where": Joined([where, reason_in_words(reason)], ": ")}
    after = ring_after(rings.places, [part], [effect])
    present = rings.places.probability_of(place)
    then = after.probability if trajectory is None else min(present * effect.probability_factor, 1)
    return {
        "where": where,
        "P": Message("effects.from_to", before=_once_in(present), after=_once_in(then)),
        "toll": Message(
            "effects.toll_from_to", before=_mean_toll(before, trajectory), after=_mean_toll(after, trajectory)
        ),
    }


def _assembled(rings: RingSet, table: pd.DataFrame) -> pd.DataFrame:
    """Returns the probability that the sections give each place, with its two bounds and its worst row."""
    rows = []
    for place_id in places_in(table).unique():
        if sections := rings.sections.get(place_id):
            probabilities = sections.assembly.row_probabilities
            leading = int(sections.assembly.shares().argmax())
            probability = _once_in(sections.probability)
            rows.append(
                {
                    "where": place_id,
                    "P": Message("effects.at_least", probability=probability)
                    if sections.incomplete
                    else probability,
                    "worst": _once_in(probabilities.max()),
                    "independent": _once_in(assemble_sections(probabilities)),
                    "leading": " ".join(
                        filter(None, [sections.names[leading], sections.mechanisms[leading]])
                    ),
                }
            )
    return pd.DataFrame(rows).rename(columns=_HEADERS)


def _paths(rings: RingSet, table: pd.DataFrame) -> pd.DataFrame | None:
    """Returns each place's probability in the base year, in the year of the law and in the last year."""
    first, last = rings.settings.outlook.base_year, rings.settings.outlook.end_year
    if first is None:
        return None
    years = sorted({first, last} | ({YEAR_OF_THE_LAW} if first < YEAR_OF_THE_LAW < last else set()))
    rows = []
    for place_id in places_in(table).unique():
        if not math.isnan(present := rings.probability_of(place_id)):
            path = grown_probability(present, rings.trends[place_id], np.array(years) - first)
            rows.append({"where": place_id, **dict(zip(map(str, years), map(_once_in, path), strict=True))})
    return pd.DataFrame(rows).rename(columns=_HEADERS)


def _areas(rings: RingSet, table: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for name, members in places_in(table).groupby(table["area"], sort=False):
        area = area_of(name, list(members), rings)
        expected = [model.expected for model in area.models(rings)]
        rows.append(
            {
                "area": name,
                "trajectories": len(area.trajectory_ids),
                "rings": ", ".join(rings.ids[ring] for ring in area.by_ring),
                "E(N)": math.fsum(expected) if expected else math.nan,
            }
        )
    return pd.DataFrame(rows).rename(columns=_HEADERS)


def _locations(rings: RingSet, table: pd.DataFrame) -> pd.DataFrame:
    found = []
    for ring_id in table["ring_id"].dropna().unique():
        if ring := rings.of_breaches.get(ring_id):
            rows = ring.rows.assign(used=ring.model.breaches.f_e, toll=ring.model.row_tolls)
            delivered = rows[rows["location"].isin(table["location"])]
            for (subject, location), own in delivered.groupby(["subject", "location"]):
                found.append(
                    {
                        "where": subject,
                        "location": location,
                        "tolls": _tolls_by_load(own),
                        "evacuation": _evacuations(own),
                    }
                )
    return pd.DataFrame(found).rename(columns=_HEADERS)


def _tolls_by_load(rows: pd.DataFrame) -> Text:
    loads = []
    for years, tolls in rows.groupby("return_period")["toll"]:
        first, *others = tolls
        parts = [Message("effects.toll_at_load", years=years, toll=first)]
        parts += [Message("effects.other_toll", toll=toll) for toll in others]
        loads.append(Joined(parts, " "))
    return Joined(loads, "; ")


def _evacuations(rows: pd.DataFrame) -> Text:
    """Returns each evacuation once, as far as the digits shown tell them apart."""
    distinct = dict.fromkeys(
        (whose, None if whose in ("in_toll", "unknown") else float(f"{used:.4g}"))
        for whose, used in zip(rows["whose_evacuation"], rows["used"], strict=True)
    )
    return Joined([Message(_WHOSE_EVACUATION[whose], share=share) for whose, share in distinct], "; ")
