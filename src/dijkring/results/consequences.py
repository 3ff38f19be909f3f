"""What a delivery would do to each ring."""

import numpy as np
import pandas as pd

from dijkring.in_force.ring_set import RingSet
from dijkring.risk import norms

_FIGURES = ["P", "mean toll", "C", "C upper"]


def _figures(rings: RingSet) -> pd.DataFrame:
    limits, rows = rings.ring_limits()[rings.settings.betas[0], "equal"], []
    for name, ring, upper, limit in zip(
        rings.inputs["name"], rings.models, rings.upper_c, limits, strict=True
    ):
        c = ring.tangent(rings.settings.n_min).c
        rows.append((name, ring.probability, ring.mean, c, upper, norms.verdict(c, upper, limit)))
    return pd.DataFrame(rows, pd.Index(rings.ids, name="ring"), ["name", *_FIGURES, "verdict"])


def ring_changes(before: RingSet, after: RingSet) -> pd.DataFrame:
    """The rings whose figures or verdict at the first β change, each before and after."""
    new = _figures(after)
    old = _figures(before).reindex(new.index)
    same = np.isclose(
        old[_FIGURES].astype(float), new[_FIGURES].astype(float), rtol=1e-12, atol=0, equal_nan=True
    )
    changed = ~same.all(axis=1) | (old["verdict"] != new["verdict"])
    is_bounded = any((side["C upper"] > side["C"])[changed].any() for side in (old, new))
    shown = [*_FIGURES[: 3 + is_bounded], "verdict"]
    pairs = {
        f"{name} {when}": side[name] for name in shown for when, side in (("before", old), ("after", new))
    }
    return pd.DataFrame({"name": new["name"], **pairs})[changed].reset_index()
