"""The settings of an earlier run, as far as its curves and national figures rest on them."""

import json

from dijkring.settings.model import Settings, Uncertainty

_THAT_COUNT = ("risk_aversion", "n_min", "sections")
# Nothing is sampled here, and the default sample would limit the number of rings.
_LEAST_SAMPLE = Uncertainty(samples=16, curve_samples=16)


def settings_for_curves(stored: str) -> Settings:
    """Returns those settings from the JSON of a run. All others have their default."""
    given = json.loads(stored)
    return Settings(uncertainty=_LEAST_SAMPLE, **{name: given[name] for name in _THAT_COUNT if name in given})
