"""Writes the trajectories and the breach locations with their figures as a GeoPackage in RD."""

import shutil
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from dijkring.registers import trajectory_register
from dijkring.report.latest_run import LatestRun
from dijkring.report.sections.law.sentences import status_of
from dijkring.report.words import Words

_RD = "EPSG:28992"
# Older GIS programs warn of a later version.
_OPTIONS = {"VERSION": "1.2"}
_IN_THE_YEAR_OF_THE_LAW = {
    "year": "outlook_year",
    "flood_probability": "outlook_probability",
    "probability_without_projects": "outlook_probability_without_projects",
    "exceeds_lower_limit": "outlook_exceeds_lower_limit",
    "last_ready_year": "last_ready_year",
}


def write_layers(found: LatestRun, say: Words, target: Path, area: str | None = None) -> None:
    """Writes the layers of the nation, or of one area. Their fields have the names of the SQL views."""
    trajectories, locations = _trajectories(found, say), found.view("location_risk")
    if area is not None:
        members = found.view("area_members", area=area)
        trajectories = trajectories[trajectories["trajectory_id"].isin(members["trajectory_id"])]
        locations = locations_in(found, members)
    lines = trajectory_register.lines()[trajectories["trajectory_id"]].to_numpy()
    is_placed = trajectory_register.is_in_the_country(locations["x"], locations["y"])
    points = np.asarray(shapely.points(locations[["x", "y"]].fillna(0).to_numpy(float)))
    points[~is_placed.to_numpy(bool)] = None
    # A layer can be passed on without the page.
    about = {"run_id": found.run.run_id, "caveat": _caveat(found, say)}
    # GDAL gives signs such as ! and ? in a path a meaning of its own.
    with tempfile.TemporaryDirectory(prefix="dijkring-") as folder:
        path = Path(folder, "layers.gpkg")
        _add_layer(path, "trajectories", trajectories.assign(**about), _as_multi(lines), "MultiLineString")
        _add_layer(path, "breach_locations", locations.assign(**about), points, "Point")
        shutil.copyfile(path, target)


def locations_in(found: LatestRun, members: pd.DataFrame) -> pd.DataFrame:
    """Returns the rows of `location_risk` that count in an area, given its rows of `area_members`."""
    locations = found.view("location_risk")
    whole_rings = members["ring_id"][members["counts_whole"].astype(bool)]
    is_on_a_trajectory = locations["trajectory_id"].isin(members["trajectory_id"].dropna())
    return locations[is_on_a_trajectory | locations["ring_id"].isin(whole_rings)]


def _caveat(found: LatestRun, say: Words) -> str:
    caveats = set(found.uses["caveat"].dropna())
    return " ".join(say(f"layer.{name}") for name in sorted(caveats))


def _trajectories(found: LatestRun, say: Words) -> pd.DataFrame:
    rows = found.view("trajectories")
    rows = rows.assign(
        status=[say(f"trajectory.{status}") for status in status_of(rows)],
        note=list(map(say.notes, rows["note"], rows["note_codes"])),
    )
    rings = found.view("ring_risk").set_index("ring_id")[["tangent_c", "expected_fatalities"]]
    ahead = found.view("trajectory_outlook").set_index("trajectory_id")[list(_IN_THE_YEAR_OF_THE_LAW)]
    ahead = ahead.rename(columns=_IN_THE_YEAR_OF_THE_LAW).astype(
        {"outlook_year": "Int64", "outlook_exceeds_lower_limit": "boolean", "last_ready_year": "Int64"}
    )
    rows = rows.drop(columns="note_codes").join(rings.add_prefix("ring_"), on="ring_id")
    return rows.join(ahead, on="trajectory_id")


def _as_multi(lines: np.ndarray) -> np.ndarray:
    """Returns the lines in one type, as a layer needs."""
    return np.array([shapely.multilinestrings(shapely.get_parts(line)) for line in lines], dtype=object)


def _add_layer(path: Path, name: str, rows: pd.DataFrame, shapes: np.ndarray, shape_type: str) -> None:
    # Here, since loading GDAL is of no use to the commands that only word a result.
    import pyogrio

    # A column without rows has no type of its own.
    texts = {name: "str" for name in rows if rows[name].dtype == object}
    table = pa.Table.from_pandas(rows.astype(texts), preserve_index=False)
    table = table.append_column("geom", pa.array(shapely.to_wkb(shapes), pa.binary()))
    pyogrio.write_arrow(
        table,
        path,
        layer=name,
        driver="GPKG",
        geometry_name="geom",
        geometry_type=shape_type,
        crs=_RD,
        dataset_options=_OPTIONS,
    )
