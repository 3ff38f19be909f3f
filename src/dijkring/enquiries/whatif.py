"""One ring or trajectory changed: the figures before and after."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from dijkring.errors import InputError
from dijkring.in_force.losses import DAMAGE
from dijkring.in_force.measure_notes import reason_in_words
from dijkring.in_force.ring_set import RingSet
from dijkring.in_force.section_vetting import no_sections_at, not_in_force
from dijkring.measures.deadly_loads import deadly_loads_still_breach
from dijkring.measures.effects import Effect, Inapplicable, effect_of, ring_after, with_effects
from dijkring.measures.measure import Part
from dijkring.measures.places import Place
from dijkring.measures.sections import NotInForce, joint_factor
from dijkring.messages import Message
from dijkring.registers import ring_ids
from dijkring.registers.spelling import bare
from dijkring.results.rings.ring_tables import ranks
from dijkring.risk import ExponentialRing, national_curve, norms
from dijkring.risk.rings import Ring
from dijkring.schemas.notes import Phrase


def subject_named(rings: RingSet, text: str) -> str:
    """Returns the id of the ring or trajectory for an id, a name, or words that are in just one name."""
    key = ring_ids.ring_id(text.strip())
    if key in rings.places.by_id or ring_ids.is_numbered(key) or key in rings.trajectories.index:
        return key
    names = dict(zip(rings.ids, rings.inputs["name"], strict=True))
    found = _rings_called(key, names)
    if len(found) > 1:
        listed = ", ".join(f"{ring} {names[ring]}" for ring in found)
        raise InputError(Message("advice.several_rings", key=key, listed=listed))
    return found[0] if found else key


def _rings_called(text: str, names: Mapping[str, str]) -> list[str]:
    """Returns the rings of that very name, else the register's ring of it, else those with all its words."""
    if spelling := bare(text):
        same = [ring_id for ring_id, name in names.items() if bare(name) == spelling]
        if same:
            return same
    if registered := ring_ids.by_name(text):
        return [registered]
    words = _words(text)
    if not words:
        return []
    return [ring_id for ring_id, name in names.items() if words <= _words(name)]


def _words(name: str) -> set[str]:
    return {bare(word) for word in re.findall(r"\w+", name)}


def what_if(
    rings: RingSet, subject: str, change: Mapping[str, Any], can_pass: bool = True
) -> list[tuple[str, Any, Any]]:
    """Returns each figure's name, and its value before and after this change to a ring or trajectory.

    Unless the rings `can_pass`, a national test that they do not exceed is open.
    """
    part = Part.of_row({**change, "ring_id": subject})
    on_sections = _on_sections(rings, subject, part) if part.is_on_sections else []
    if on_sections and subject not in rings.places.by_id:
        return on_sections
    place = _place_of(rings, subject)
    index, trajectory = place
    try:
        effect = effect_of(rings.places, place, part)
    except Inapplicable as error:
        raise InputError(
            Message("advice.inapplicable", ring_id=rings.ids[index], reason=reason_in_words(error))
        ) from None
    probabilities = _probabilities(rings, place)
    for place_id, probability in probabilities.items():
        if probability * effect.probability_factor > 1:
            raise InputError(Message("advice.probability_above_one", place=place_id))

    changed = list(rings.models)
    changed[index] = ring_after(rings.places, [part], [effect])
    upper_c_after = _upper_c_after(rings, index, effect, changed[index])
    before = _figures(rings, rings.models, index, rings.upper_c[index], can_pass)
    after = _figures(rings, changed, index, upper_c_after, can_pass)

    rows = []
    if on_sections and subject in rings.trajectories.index:
        rows += on_sections
    elif trajectory is not None:
        present = probabilities[subject]
        rows.append(("trajectory_flood_probability", present, present * effect.probability_factor))
    rows += [(name, before[name], after[name]) for name in before]
    damage = rings.losses[DAMAGE][index]
    if not damage.is_lacking.any():
        then = with_effects(damage.model, [effect.on_losses(of_people=False)])
        rows.append(("expected_damage_meur", damage.model.expected, then.expected))
    return rows


def _on_sections(rings: RingSet, subject: str, part: Part) -> list[tuple[str, Any, Any]]:
    """Returns a place's probability before and after a change of its sections, and a trajectory's verdict."""
    sections = rings.sections.get(subject)
    if sections is None:
        raise InputError(no_sections_at(subject, list(rings.sections)))
    if part.changes_tolls:
        raise InputError(Message("in_force.tolls_have_no_sections"))
    try:
        both = sections.probability, sections.probability * joint_factor([sections.change_by(part)])
    except NotInForce as error:
        raise InputError(not_in_force(error, subject)) from None
    rows: list[tuple[str, Any, Any]] = [("trajectory_flood_probability", *both)]
    limit = rings.trajectories["lower_limit"].get(subject, math.nan)
    if not math.isnan(limit):
        before, after = (_verdict(probability, limit, not sections.incomplete) for probability in both)
        rows.append(("lower limit", before, after))
    return rows


def _place_of(rings: RingSet, subject: str) -> Place:
    if subject in rings.places.by_id:
        return rings.places.by_id[subject]
    if subject in rings.trajectories.index:
        raise InputError(Message("advice.idle_trajectory", subject=subject))
    raise InputError(
        Message("advice.no_such_ring", subject=subject, known=", ".join(rings.ids) or Message("advice.none"))
    )


def _upper_c_after(rings: RingSet, index: int, effect: Effect, changed: Ring) -> float:
    """Returns the C of the highest curve that the ring's data allows after the effect, or else NaN."""
    highest = rings.data[index].highest
    if highest is None:
        return math.nan
    highest_after = changed if highest is rings.models[index] else with_effects(highest, [effect])
    return highest_after.tangent(rings.settings.n_min).c


def _probabilities(rings: RingSet, place: Place) -> dict[str, float]:
    """Returns the probabilities that a factor on this place multiplies, by their ring or trajectory."""
    ids = rings.trajectory_ids(place.ring) if place.trajectory is None else [rings.places.id_of(place)]
    if not ids:
        return {rings.ids[place.ring]: rings.models[place.ring].probability}
    return {key: float(rings.trajectories.at[key, "flood_probability"]) for key in ids}


class Remark(NamedTuple):
    """The key of a sentence in the report's texts, and the figures for its blanks."""

    key: str
    figures: dict[str, float]


def remarks(rings: RingSet, subject: str, change: Mapping[str, Any]) -> list[Remark]:
    """Returns what the figures do not tell: why C stays level, and what a delivery of this has to change."""
    part = Part.of_row({**change, "ring_id": subject})
    if subject not in rings.places.by_id:
        return [Remark("whatif_remark.only_the_law", {})]
    place = rings.places.by_id[subject]
    index, trajectory = place
    ring = rings.models[index]
    effect = effect_of(rings.places, place, part)
    found = []
    if any(
        key in rings.sections and rings.sections[key].incomplete for key in rings.places.ids_within(place)
    ):
        found.append(Remark("whatif_remark.lower_bound", {}))
    if deadly_loads_still_breach(ring, [effect], rings.settings.n_min):
        found.append(Remark("whatif_remark.level", {}))
    is_a_ring_of_trajectories = trajectory is None and rings.trajectory_ids(index)
    is_delivered_by_trajectory = change.keys() & {"probability_factor", "flood_probability", "f_e"}
    if is_a_ring_of_trajectories and is_delivered_by_trajectory:
        found.append(Remark("whatif_remark.each_trajectory", {}))
    if part.flood_probability is not None and effect.factor_range[0] == 1:
        found.append(Remark("whatif_remark.safer_already", {}))
    if _is_only_in_the_tolls(rings, part, effect):
        after = ring_after(rings.places, [part], [effect])
        key = "new_mean" if isinstance(ring, ExponentialRing) else "new_tolls"
        found.append(Remark(f"whatif_remark.{key}", {"mean": after.mean}))
    return found


def _is_only_in_the_tolls(rings: RingSet, part: Part, effect: Effect) -> bool:
    """Returns whether the part sets a share that the ring's tolls, as delivered, are not computed from."""
    index = effect.place.ring
    shares = part.figures_set - {"flood_probability"}
    if not shares:
        return False
    if isinstance(rings.models[index], ExponentialRing):
        return "mean_fatalities" in rings.fields[index]
    if effect.f_e is None or shares != {"f_e"}:
        return True
    rows = rings.of_breaches[rings.ids[index]].rows
    states_its_own = ((rows["f_e"] > 0) | (rows["evacuation"] == "after")).to_numpy()
    return bool(states_its_own[~np.isnan(effect.f_e)].any())


def _figures(
    rings: RingSet, models: list[Ring], index: int, upper_c: float, can_pass: bool
) -> dict[str, Any]:
    """Returns the figures and verdicts of the ring at `index`, and of the nation that `models` make up."""
    settings = rings.settings
    ring = models[index]
    nation = national_curve(models)
    c = np.array([model.tangent(settings.n_min).c for model in models])
    tangent = nation.tangent(settings.n_min)
    total = nation.total_risk(settings.risk_aversion)
    national_c = tangent.c
    error_of_c = nation.error_of_c(tangent)
    figures: dict[str, Any] = {
        "flood_probability": ring.probability,
        "mean_fatalities": ring.mean,
        "expected_fatalities": ring.expected,
        "tangent_c": float(c[index]),
        "rank": int(ranks(c)[index]),
        "national_tangent_c": national_c,
        "national_total_risk": total,
        "national_expected_fatalities": nation.expected,
    }
    for beta in settings.betas:
        at_beta = Message("diff.beta", beta=beta)
        figures[Phrase("ring", at_beta)] = norms.verdict(c[index], upper_c, rings.equal_share(beta))
        on_the_curve = _verdict(national_c, rings.limit_c(beta), can_pass)
        if norms.is_within_error(national_c, rings.limit_c(beta), error_of_c):
            on_the_curve = Phrase(on_the_curve, "within numerical error")
        figures[Phrase("national curve", at_beta)] = on_the_curve
        figures[Phrase("national total risk", at_beta)] = _verdict(
            total, rings.limit_total_risk(beta), can_pass
        )
    return figures


def _verdict(figure: float, limit: float, can_pass: bool) -> str:
    """Returns a verdict. A figure that cannot pass, such as that of part of the country, is a lower bound."""
    return norms.verdict(figure, figure if can_pass else math.nan, limit)
