"""A map of one area in RD: its trajectories by their standing under the law, and its breach locations."""

import json
import math
from typing import Any, NamedTuple

import numpy as np
import shapely

from dijkring import data
from dijkring.registers import trajectory_register
from dijkring.report.area.figures import AreaFigures
from dijkring.report.area.tables import LEADERS
from dijkring.report.words import Words

# The size of the picture, in its own units.
WIDTH, HEIGHT = 680, 400
_MARGIN = 1.16
# A small area is shown with this much around it, so that a reader can tell where it lies.
_LEAST_HEIGHT_M = 24_000
# The lines are drawn in this order, so that the worst lie on top.
_STATUSES = ("norm_only", "undecided", "within", "over_signal", "over_limit")
_LETTER_WIDTH, _LINE_HEIGHT, _MARKER = 6.4, 13, 18
# A label tries these directions from its point, first nearby and then further off.
_DIRECTIONS = [(0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, 1), (-1, -1), (1, 1)]


class Label(NamedTuple):
    text: str
    x: float
    y: float
    # The point that it is about.
    at_x: float
    at_y: float


class AreaMap(NamedTuple):
    # Outlines as SVG paths. Those of the area's own trajectories go by their status.
    land: str
    other_trajectories: str
    by_status: dict[str, str]
    breaches: list[tuple[float, float]]
    leading_breaches: list[Label]
    trajectory_labels: list[Label]
    ring_labels: list[Label]
    scale_length: float
    scale_text: str


class _Sheet:
    """The part of the country that is shown, and the room on it that labels have left."""

    def __init__(self, own_lines: np.ndarray) -> None:
        west, south, east, north = shapely.total_bounds(own_lines)
        height_m = max(north - south, (east - west) * HEIGHT / WIDTH) * _MARGIN
        self.metres_per_unit = max(height_m, _LEAST_HEIGHT_M) / HEIGHT
        self._middle = np.array([west + east, south + north]) / 2
        # The scale bar has the lower left corner.
        self._room = shapely.box(0, 0, WIDTH, HEIGHT).difference(shapely.box(0, HEIGHT - 28, 150, HEIGHT))
        self._own_lines = shapely.union_all(shapely.transform(own_lines, self.position))

    def position(self, rd: Any) -> np.ndarray:
        return ((rd - self._middle) / self.metres_per_unit * [1, -1] + [WIDTH / 2, HEIGHT / 2]).round(1)

    def path(self, shapes: Any) -> str:
        """Returns what shows of these lines or polygons, as an SVG path."""
        shown = shapely.clip_by_rect(shapely.transform(shapes, self.position), -5, -5, WIDTH + 5, HEIGHT + 5)
        parts = shapely.get_parts(shapely.simplify(shown, 0.3))
        lines = [ring for part in parts for ring in (shapely.get_rings(part) if part.area else [part])]
        return "".join(
            "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in shapely.get_coordinates(line))
            for line in lines
            if not line.is_empty
        )

    def label(self, text: str, rd: Any, width: float, height: float, gaps: tuple[float, ...]) -> list[Label]:
        """Returns a label near a point and clear of the earlier ones, or none if there is no room.

        It covers a trajectory only if it has to, since it could then be taken for that one's label. One
        without gaps stands on its point, and covers none.
        """
        at_x, at_y = self.position(np.array(rd, dtype=float))
        x = np.array(
            [at_x + right * (width / 2 + gap) * (gap > 0) for gap in gaps for right, _ in _DIRECTIONS]
        )
        y = np.array(
            [at_y + down * (height / 2 + gap) * (gap > 0) for gap in gaps for _, down in _DIRECTIONS]
        )
        boxes = shapely.box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)
        is_free = shapely.within(boxes, self._room)
        is_clear = is_free & ~shapely.intersects(boxes, self._own_lines)
        can_move = any(gaps)
        if not (is_free if can_move else is_clear).any():
            return []
        best = (is_clear if is_clear.any() else is_free).argmax()
        self._room = self._room.difference(boxes[best])
        return [Label(text, x[best].round(1), y[best].round(1), at_x, at_y)]


def area_map(area: AreaFigures, say: Words) -> AreaMap | None:
    rows, lines = area.trajectories, trajectory_register.lines()
    if rows.empty:
        return None
    own = lines[rows["trajectory_id"]].to_numpy()
    sheet = _Sheet(own)
    placed = area.locations[trajectory_register.is_in_the_country(area.locations["x"], area.locations["y"])]
    leading = []
    for row in placed[placed["position"] <= LEADERS].itertuples():
        leading += sheet.label(str(row.position), (row.x, row.y), _MARKER, _MARKER, (5, 14, 26, 40))
    labels = []
    worst_first = np.argsort([-_STATUSES.index(status) for status in rows["status"]], kind="stable")
    for key, line in zip(rows["trajectory_id"].iloc[worst_first], own[worst_first], strict=True):
        middle = shapely.line_interpolate_point(line, 0.5, normalized=True)
        labels += sheet.label(
            key, (middle.x, middle.y), _LETTER_WIDTH * len(key) + 2, _LINE_HEIGHT, (4, 11, 19, 30)
        )
    outline = shapely.geometry.shape(json.loads(data.OUTLINE.read_text(encoding="utf-8"))["geometry"])
    scale_km = _round_length(120 * sheet.metres_per_unit / 1000)
    return AreaMap(
        land=sheet.path(shapely.transform(outline, trajectory_register.to_rd(), interleaved=False)),
        other_trajectories=sheet.path(lines.drop(rows["trajectory_id"]).to_numpy()),
        by_status={
            status: sheet.path(own[rows["status"] == status])
            for status in _STATUSES
            if (rows["status"] == status).any()
        },
        breaches=[tuple(point) for point in sheet.position(placed[["x", "y"]].to_numpy(float))],
        leading_breaches=leading,
        trajectory_labels=labels,
        ring_labels=_ring_labels(area, sheet),
        scale_length=round(scale_km * 1000 / sheet.metres_per_unit, 1),
        scale_text=f"{say.number(scale_km)} km",
    )


def _ring_labels(area: AreaFigures, sheet: _Sheet) -> list[Label]:
    """Returns the names of the rings that fit, the area's own first. A reader finds the way by them."""
    rings = area.found.view("ring_register")
    rings = rings.iloc[np.argsort(~rings["ring_id"].isin(area.members["ring_id"]), kind="stable")]
    labels = []
    for ring in rings[rings["name"] != rings["ring_id"]].itertuples():
        rd = trajectory_register.to_rd()(ring.longitude, ring.latitude)
        labels += sheet.label(ring.name, rd, 0.8 * _LETTER_WIDTH * len(ring.name), _LINE_HEIGHT, (0,))
    return labels


def _round_length(most: float) -> float:
    decade = 10 ** math.floor(math.log10(most))
    return max(step * decade for step in (1, 2, 5) if step * decade <= most)
