"""Why a safer dike can leave a ring's tangent C as it is."""

from collections.abc import Sequence

from dijkring.measures.effects import Effect, with_effects
from dijkring.risk.breaches import BreachRing
from dijkring.risk.rings import Ring

# C counts as unchanged if it keeps this share of its value.
_SHARE_IF_UNCHANGED = 0.95
# A dike counts as safer from this factor on its probability. Nearer to 1, any C would look so.
_CLEARLY_SAFER = 0.9


def deadly_loads_still_breach(
    ring: Ring, effects: Sequence[Effect], n_min: float, with_all_effects: Ring | None = None
) -> bool:
    """Returns whether the safer dikes among these effects leave C unchanged, as they hold only mild loads.

    `with_all_effects` is the ring with all of the effects. It can spare working that out again.
    """
    safer_dikes = [
        Effect(effect.place, effect.probability_factor, on_sections=effect.on_sections)
        for effect in effects
        if effect.probability_factor <= _CLEARLY_SAFER
    ]
    if not isinstance(ring, BreachRing) or not safer_dikes:
        return False
    c, toll = ring.tangent(n_min)
    changes_tolls = any(effect.fatalities_factor != 1 or effect.f_e is not None for effect in effects)
    does_more = changes_tolls or len(safer_dikes) < len(effects)
    safer = with_effects(ring, safer_dikes) if does_more or with_all_effects is None else with_all_effects
    assert isinstance(safer, BreachRing)
    if c == 0 or safer.tangent(n_min).c < _SHARE_IF_UNCHANGED * c:
        return False
    # C also stays if it is set by a trajectory that is left as it is.
    before = ring.trajectory_probabilities[ring.breaches.trajectory]
    after = safer.trajectory_probabilities[ring.breaches.trajectory]
    deadly = (ring.row_tolls >= toll) & (after < before)
    deadly_before = ring.breaches.loads.probabilities(before)[deadly].sum()
    deadly_after = ring.breaches.loads.probabilities(after)[deadly].sum()
    return bool(deadly_before > 0 and deadly_after >= _SHARE_IF_UNCHANGED * deadly_before)
