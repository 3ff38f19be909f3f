"""The legal dike trajectories: their rings, their norms, and which one lies nearest to a point."""

import json
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from dijkring import data

WITHIN_METRES = 500
# Another ring's line has to be this much further than the nearest.
_TIMES_AS_FAR = 2
# Its norm of 1:10 is of another kind than a flood probability.
_OTHER_NORM = "16-5"
# EPSG codes.
_WGS84 = 4326
_RD = 28992


@cache
def register() -> pd.DataFrame:
    """Returns the register of trajectories, indexed by id.

    Dams and barriers have no ring, and `counts` is false where no ring's probability is meant.
    """
    listed = pd.read_csv(data.TRAJECTORIES, dtype={"trajectory_id": str, "ring_id": str}, index_col=0)
    lower_limit = 1 / listed["lower_limit_return_period_years"]
    return listed[["ring_id", "length_km"]].assign(
        lower_limit=lower_limit,
        signal_value=1 / listed["signal_return_period_years"],
        counts=listed["ring_id"].notna() & lower_limit.notna() & (listed.index != _OTHER_NORM),
    )


@cache
def trajectory_ids() -> frozenset[str]:
    return frozenset(register().index)


@cache
def by_ring() -> dict[str, list[str]]:
    """Returns, by ring, the ids of the trajectories that make up its flood probability."""
    counted = register().query("counts")
    return {ring_id: list(ids) for ring_id, ids in counted.groupby("ring_id").groups.items()}


def features() -> list[dict[str, Any]]:
    return json.loads(data.TRAJECTORY_LINES.read_text(encoding="utf-8"))["features"]


def _transformer(source: int, target: int) -> Any:
    import pyproj

    pyproj.network.set_network_enabled(False)
    return pyproj.Transformer.from_crs(source, target, always_xy=True).transform


@cache
def to_rd() -> Any:
    """Returns a function from longitudes and latitudes to RD coordinates."""
    return _transformer(_WGS84, _RD)


@cache
def from_rd() -> Any:
    """Returns a function from RD coordinates to longitudes and latitudes."""
    return _transformer(_RD, _WGS84)


def is_in_the_country(x: pd.Series, y: pd.Series) -> pd.Series:
    """Returns whether each point is within the range of RD. A row that names its trajectory can have any."""
    return x.between(-7_000, 300_000) & y.between(289_000, 629_000)


@cache
def lines() -> pd.Series:
    """Returns each trajectory's line in RD coordinates (metres), in the register's order."""
    import shapely

    shapes = {f["properties"]["trajectory_id"]: shapely.geometry.shape(f["geometry"]) for f in features()}
    return pd.Series(
        {key: shapely.transform(shapes[key], to_rd(), interleaved=False) for key in register().index}
    )


def nearest(x: pd.Series, y: pd.Series, ring_id: pd.Series) -> pd.DataFrame:
    """Returns for each point its `trajectory_id`, or the `reason` why it has none.

    That is the nearest line within 500 m, of the ring that the point names if it names one. If it
    names none, every other ring's line has to be at least twice as far.
    """
    import shapely

    # A dam or barrier counts as a ring of its own.
    rings = register()["ring_id"].fillna(register().index.to_series()).to_numpy()
    reach = shapely.STRtree(lines().to_numpy())
    points = np.asarray(shapely.points(x, y))
    point, line = reach.query(points, "dwithin", _TIMES_AS_FAR * WITHIN_METRES)
    near = pd.DataFrame(
        {"point": point, "line": line, "ring": rings[line], "named": ring_id.to_numpy()[point]}
    )
    near["metres"] = shapely.distance(points[point], reach.geometries[line])
    near = near[near["named"].isna() | (near["named"] == near["ring"])].sort_values(["metres", "line"])
    nearest_of_each_ring = near.drop_duplicates(["point", "ring"]).groupby("point")
    every_point = range(len(x))
    first = nearest_of_each_ring.nth(0).set_index("point").reindex(every_point)
    second = nearest_of_each_ring.nth(1).set_index("point").reindex(every_point)
    is_within_reach = first["metres"] <= WITHIN_METRES
    has_a_rival = second["metres"] < _TIMES_AS_FAR * first["metres"]
    reason = np.select([~is_within_reach, has_a_rival], ["too far", "unclear"], "")
    id_by_line = dict(enumerate(register().index))
    found = first["line"].map(id_by_line).where(reason == "")
    return pd.DataFrame({"trajectory_id": found.to_numpy(), "reason": reason}, x.index)
