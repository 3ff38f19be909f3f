"""Tells what an area's figures do not cover, and what they rest on."""

import pandas as pd

from dijkring.data import ESTIMATES_2008
from dijkring.report.area.figures import AreaFigures
from dijkring.report.area.sentences import counted
from dijkring.report.words import Words
from dijkring.schemas.kinds.breaches import LACKS_A_FIGURE, NOT_PLACED
from dijkring.schemas.notes import stored_notes

_NAMED = 6


def gaps(area: AreaFigures, say: Words) -> list[str]:
    sentences = _of_the_tolls(area, say) if area.has_tolls else [say("gap.no_tolls")]
    sentences += _of_the_trajectories(area, say)
    uncounted = area.found.view("uncounted_breaches")
    if count := int(uncounted["reason"].isin(NOT_PLACED).sum()):
        sentences.append(say("gap.not_placed", count=count))
    warned = [row for row, lines in area.found.remarks if any(line.is_warning for line in lines)]
    if count := sum(row.delivery_id in set(area.uses["delivery_id"]) for row in warned):
        sentences.append(say("gap.warnings", count=count))
    is_bundled = not (area.uses["kind"] == "areas").any()
    return [*sentences, say("gap.only_its_dikes"), *([say("gap.bundled_list")] if is_bundled else [])]


def rests_on_2008(area: AreaFigures) -> bool:
    return bool(((area.uses["caveat"] == ESTIMATES_2008) & area.uses["shapes_curve"].astype(bool)).any())


def _of_the_tolls(area: AreaFigures, say: Words) -> list[str]:
    found, rings, risk = area.found, area.whole_rings, area.risk
    sentences = [say("gap.estimates_2008")] if rests_on_2008(area) else []

    def about_rings(key: str, ring_ids: list[str]) -> None:
        if ring_ids:
            names = say.series([found.named(ring_id) for ring_id in ring_ids], _NAMED)
            sentences.append(say(f"gap.{key}", names=names, count=len(ring_ids)))

    is_shared = rings["is_shared"].astype(bool)
    about_rings("shared_rings", list(rings["ring_id"][is_shared]))
    about_rings("whole_rings", list(rings["ring_id"][~is_shared]))
    if len(rings):
        sentences[-1] += " " + say("gap.of_whole_rings")
    about_rings("partial_rings", list(rings["ring_id"][~(rings["tangent_c_upper"] <= rings["tangent_c"])]))
    about_rings("contradicted", [key for key in rings["ring_id"] if key in found.likelier_trajectories])
    named = area.members[area.members["trajectory_id"].isna() & area.members["lacks_tolls"].astype(bool)]
    about_rings("rings_without_tolls", list(named["ring_id"]))
    if pd.isna(risk.expected_damage_meur):
        sentences.append(say("gap.no_damage"))
    elif risk.damage_is_lower_bound:
        sentences.append(say("gap.some_damage"))
    if len(area.locations):
        own = found.view("ring_risk")[found.view("ring_risk")["ring_id"].isin(area.locations["ring_id"])]
        codes = {note["code"] for cell in own["note_codes"] for note in stored_notes(cell)}
        sentences.append(
            say("gap.breaches_without_evacuation" if "no_evacuation" in codes else "gap.breaches")
        )
    return sentences


def _of_the_trajectories(area: AreaFigures, say: Words) -> list[str]:
    rows = area.trajectories
    uncounted = area.found.view("uncounted_breaches")
    short_of_rows = uncounted["trajectory_id"][uncounted["reason"].isin(LACKS_A_FIGURE)]
    by_text = {
        "short_of_rows": rows["trajectory_id"].isin(short_of_rows),
        "counted_twice": rows["counts_whole"].astype(bool) & rows["expected_fatalities"].notna(),
        "without_tolls": rows["lacks_tolls"].astype(bool) & area.has_tolls,
        "at_their_norm": area.is_at_its_norm,
        "incomplete": rows["probability_is_lower_bound"].astype(bool),
        "shared_trajectories": rows["is_shared"].astype(bool),
    }
    return [say(f"gap.{key}", **counted(say, rows[own], _NAMED)) for key, own in by_text.items() if own.any()]
