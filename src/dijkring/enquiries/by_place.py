"""Splits a change of the national figures by ring and trajectory, from what the two runs stored.

A place whose floods stay as they are gets no part. docs/method/changes.md has the method.
"""

import math
from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pandas as pd

from dijkring.enquiries.stored_settings import settings_for_curves
from dijkring.risk import ExponentialRing, ScenarioRing, national_curve
from dijkring.risk.rings import Floats, Ring
from dijkring.warehouse import change_parts
from dijkring.warehouse.change_parts import BY_PLACE, FIGURES
from dijkring.warehouse.differences import TwoRuns
from dijkring.warehouse.reading import Connection, has_view
from dijkring.warehouse.store import Store

# A ring, and one of its trajectories or else None.
_Place = tuple[str, str | None]
# Besides the corners and each ring's own tangent, the tangent is sought on so many tolls.
_TOLLS_BETWEEN = 2000
# The orders over which a part of C is averaged. Up to five places, those are all the orders that there are.
_MOST_ORDERS = 120


class _Floods(NamedTuple):
    """The floods of one place in one run."""

    model: Ring
    # Its part of its ring's variance, Σ p·n² − E(N) · E(N of the ring).
    variance: float
    damage: float


_NO_FLOODS = _Floods(ExponentialRing(0, 0), 0.0, 0.0)


class _StoredRings:
    """The rings of one run, as its result tables have them."""

    def __init__(self, connection: Connection, run: int) -> None:
        def rows_of(name: str) -> pd.DataFrame:
            if not has_view(connection, f"{name}_history"):
                return pd.DataFrame(columns=["ring_id", "trajectory_id"])
            return connection.execute(f"FROM {name}_history WHERE run_id = ?", [run]).df()

        stored = Store(connection).one("SELECT settings FROM runs WHERE run_id = ?", run)
        self.settings = settings_for_curves(stored)
        rings = rows_of("ring_risk").set_index("ring_id")
        self._scenarios = dict(list(rows_of("ring_scenarios").groupby("ring_id")))
        self._ring_damage = rings.get("known_damage_meur", pd.Series()).dropna()
        trajectories = rows_of("trajectories").set_index("trajectory_id")
        self._trajectory_damage = trajectories.get("expected_damage_meur", pd.Series()).dropna()
        self.models: dict[str, Ring] = {}
        for ring in rings.itertuples():
            if (rows := self._scenarios.get(ring.Index)) is not None:
                self.models[ring.Index] = ScenarioRing(rows["probability"], rows["fatalities"])
            elif ring.model == "exponential":
                self.models[ring.Index] = ExponentialRing(ring.flood_probability, ring.mean_fatalities)
            else:
                self.models[ring.Index] = _from_its_curve(rows_of("ring_fn"), ring.Index)

    @property
    def sigma(self) -> float:
        return math.sqrt(math.fsum(model.sigma**2 for model in self.models.values()))

    def without_trajectories(self) -> set[str]:
        """Returns the rings that are described as a whole."""
        split = {key for key, rows in self._scenarios.items() if rows["trajectory_id"].notna().all()}
        return set(self.models) - split

    def floods(self, whole_rings: set[str]) -> dict[_Place, _Floods]:
        """Returns the floods by trajectory, or by ring for `whole_rings`."""
        found: dict[_Place, _Floods] = {}
        for ring_id, ring in self.models.items():
            if ring_id in whole_rings:
                found[ring_id, None] = _Floods(ring, ring.sigma**2, self._ring_damage.get(ring_id, 0.0))
                continue
            rows = self._scenarios[ring_id]
            ids, p, n = (rows[name].to_numpy() for name in ("trajectory_id", "probability", "fatalities"))
            for key in dict.fromkeys(ids):
                own = ids == key
                variance = p[own] @ (n[own] * (n[own] - ring.expected))
                damage = self._trajectory_damage.get(key, 0.0)
                found[ring_id, key] = _Floods(ScenarioRing(p[own], n[own]), variance, damage)
        return found


def _from_its_curve(curves: pd.DataFrame, ring_id: str) -> Ring:
    """Returns a ring of format 1, which stored the corners of a step curve but not its scenarios."""
    curve = curves[curves["ring_id"] == ring_id].sort_values("n")
    return ScenarioRing(-np.diff(curve["exceedance"], append=0.0), curve["n"])


def split_by_place(runs: TwoRuns) -> pd.DataFrame:
    """Returns a part for each place that differs, and for what belongs to no one place."""
    ends = change_parts.national_figures(runs.connection, [runs.before, runs.after])
    if not change_parts.has_moved(ends):
        return pd.DataFrame(columns=BY_PLACE)
    old, new = _StoredRings(runs.connection, runs.before), _StoredRings(runs.connection, runs.after)
    before, after = (figures for _, figures in change_parts.amounts_in(ends).iterrows())
    of_places = change_parts.without_rounding(_parts_of_places(old, new), ends)
    of_settings = _part_of_settings(old, new, before["tangent_c"])
    left = after - before - of_places[FIGURES].sum() - of_settings
    rows = [*of_places.to_dict("records"), {"cause": "settings", **of_settings}]
    if len(of_places):
        rows.append({"cause": "together", "tangent_c": left.pop("tangent_c")})
    rows.append({"cause": "other", **left})
    parts = pd.DataFrame(rows, columns=BY_PLACE).fillna(dict.fromkeys(FIGURES, 0.0))
    return change_parts.without_rounding(parts, ends)


def _part_of_settings(old: _StoredRings, new: _StoredRings, old_c: float) -> pd.Series:
    """Returns what another k or n_min does to the figures of the old rings."""
    part = pd.Series(0.0, FIGURES)
    part["total_risk"] = (new.settings.risk_aversion - old.settings.risk_aversion) * old.sigma
    if new.settings.n_min != old.settings.n_min:
        part["tangent_c"] = national_curve(list(old.models.values())).tangent(new.settings.n_min).c - old_c
    return part


def _parts_of_places(old: _StoredRings, new: _StoredRings) -> pd.DataFrame:
    whole_rings = old.without_trajectories() | new.without_trajectories()
    old_floods, new_floods = old.floods(whole_rings), new.floods(whole_rings)
    # The change of σ is that of σ² over the sum of the two σ, and σ² adds up over independent rings.
    index_per_variance = new.settings.risk_aversion / (old.sigma + new.sigma or 1.0)
    rows, models = [], []
    for place in sorted(old_floods | new_floods, key=str):
        was, now = old_floods.get(place, _NO_FLOODS), new_floods.get(place, _NO_FLOODS)
        cause = "new" if was is _NO_FLOODS else "gone" if now is _NO_FLOODS else "changed"
        deaths = now.model.expected - was.model.expected
        index = deaths + index_per_variance * (now.variance - was.variance)
        rows.append([cause, *place, deaths, index, math.nan, now.damage - was.damage])
        models.append((was.model, now.model))
    return pd.DataFrame(rows, columns=BY_PLACE).assign(tangent_c=_parts_of_c(models, new.settings.n_min))


def _parts_of_c(models: Sequence[tuple[Ring, Ring]], n_min: float) -> Floats:
    """Returns what each place does to C when it goes from its old to its new model, averaged over orders.

    C is read from the sum of the places' curves here, which leaves out floods in several rings in one year.
    """
    n = _possible_tangents([model for pair in models for model in pair], n_min)
    start, lowest, highest = np.zeros((3, len(n)))
    changed = []
    for place, pair in enumerate(models):
        was, now = (n**2 * model.exceedance(n) for model in pair)
        start += was
        lowest += np.minimum(was, now)
        highest += np.maximum(was, now)
        if not np.array_equal(was, now):
            changed.append(place)
    # At any other toll the curve is never the highest, whichever places have changed.
    can_be_the_tangent = highest >= lowest.max()
    n, start = n[can_be_the_tangent], start[can_be_the_tangent]
    steps = np.array([n**2 * (now.exceedance(n) - was.exceedance(n)) for was, now in models])
    parts = np.zeros(len(models))
    orders = _orders(changed)
    for order in orders:
        c = (start + steps[order].cumsum(axis=0)).max(axis=1)
        parts[order] += np.diff(c, prepend=start.max()) / len(orders)
    return parts


def _orders(places: list[int]) -> list[list[int]]:
    """Returns every order of these places, or else a fixed sample in which each comes with its reverse."""
    if math.factorial(len(places)) <= _MOST_ORDERS:
        return [list(order) for order in permutations(places)]
    random = np.random.default_rng(0)
    drawn = [random.permutation(places).tolist() for _ in range(_MOST_ORDERS // 2)]
    return drawn + [order[::-1] for order in drawn]


def _possible_tangents(rings: Sequence[Ring], n_min: float) -> Floats:
    corners = [ring.tolls for ring in rings if isinstance(ring, ScenarioRing)]
    smooth = [ring.tangent(n_min).n for ring in rings if isinstance(ring, ExponentialRing) and ring.expected]
    between = np.geomspace(n_min, np.nanmax([n_min, *smooth]), _TOLLS_BETWEEN)
    n = np.unique(np.concatenate([*corners, smooth, between]))
    return n[n >= n_min]
