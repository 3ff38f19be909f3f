"""The map: the trajectories' lines, coloured by their ring's C, their legal norm or their distance to it."""

import json
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from dijkring import data
from dijkring.registers import trajectory_register
from dijkring.report.charts.figure import AT_BETA, BLUE, CHOSEN, INK, ORANGE, Figure, Spec, without_crossings
from dijkring.report.latest_run import LatestRun
from dijkring.report.sections.law.sentences import status_of

COLOURINGS = ("c", "norm", "distance")
# Colour and width, so that colour never speaks alone.
_UNKNOWN, _OPEN, _DOT = ("#b4bdc6", 0.8), (INK, 1.2), (INK, 0.0)
_LOW_TO_HIGH = [("#56B4E9", 1.4), (BLUE, 2.0), (ORANGE, 2.7), ("#B22200", 3.6)]
_LAX_TO_STRICT = [("#C9A7D6", 1.4), ("#9B6BB5", 2.0), ("#6A3D9A", 2.7), ("#2B0B4F", 3.6)]
# Where one class ends and the next begins: for C, for the legal norm, and for "far over the limit".
_TIMES_ITS_SHARE = np.array([1 / 3, 1, 5])
_NORM_YEARS = [1000, 3000, 10_000]
_TIMES_THE_LIMIT = 10
# Classes 0 to 3 go from low to high. These two follow.
_NO_DATA, _LOWER_BOUND = 4, 5
_NAMED = 3
_BREACHES_MARKED = 10
# The country's middle, and its extent in a Mercator projection of radius 1.
_MIDDLE, _EXTENT = {"longitude": 5.2, "latitude": 52.18}, (0.075, 0.084)


def _has_map(found: LatestRun) -> bool:
    known = pd.concat([found.view("ring_register")["ring_id"], found.view("trajectories")["trajectory_id"]])
    return bool(found.view("rings")["ring_id"].isin(known).any() or found.has_assessed_trajectories)


def _keys(figure: Figure, beta: float) -> dict[str, list[tuple[str, tuple[str, float]]]]:
    """Returns for each colouring the label and style of its classes: four from low to high, then unknowns."""
    say, limit = figure.say, figure.found.ranked(beta)["limit_c"].max()
    c = [say.number(times * limit, 3 if times == 1 else 2) for times in _TIMES_ITS_SHARE]
    norms = [say.probability(1 / years) for years in _NORM_YEARS]
    labels = {
        "c": [
            f"C ≤ {c[0]}",
            f"{c[0]} – {c[1]}",
            f"{c[1]} – {c[2]}",
            f"C > {c[2]}",
            say("chart.no_data"),
            say("map.lower_bound"),
        ],
        "norm": [
            say("map.laxer", norm=norms[0]),
            *norms[:2],
            say("map.stricter", norm=norms[2]),
            say("map.no_norm"),
        ],
        "distance": [
            say(f"map.{name}")
            for name in ("within", "over_signal", "over_limit", "far_over", "norm_only", "lower_bound")
        ],
    }
    keys = {}
    for name, texts in labels.items():
        scale = _LAX_TO_STRICT if name == "norm" else _LOW_TO_HIGH
        keys[name] = list(zip(texts, [*scale, _UNKNOWN, _OPEN], strict=False))
    return keys


def _classes_of_c(found: LatestRun, ring_ids: pd.Series) -> list[list[int]]:
    """Returns, for each of these rings, its class at each β."""
    at_each_beta = []
    for beta in found.betas:
        rings = found.ranked(beta).set_index("ring_id")
        steps = np.searchsorted(_TIMES_ITS_SHARE, rings["tangent_c"] / rings["limit_c"] * (1 - 1e-12))
        classes = pd.Series(steps, rings.index).mask(rings["verdict"] == "open", _LOWER_BOUND)
        at_each_beta.append(ring_ids.map(classes).fillna(_NO_DATA).astype(int))
    return np.transpose(at_each_beta).tolist()


def _tip(figure: Figure, trajectory: Any, ring_id: Any, c_by_ring: pd.Series) -> str:
    say = figure.say
    parts = [say("map.trajectory", id=trajectory.trajectory_id)]
    if pd.notna(ring_id):
        parts[0] += f", {figure.found.label(ring_id)}"
    if ring_id in c_by_ring.index:
        parts.append(f"C = {say.number(c_by_ring[ring_id])}")
    if pd.notna(trajectory.lower_limit):
        parts.append(say("trajectory.limit", limit=say.probability(trajectory.lower_limit)))
    if trajectory.probability_source == "delivered":
        probability = say.probability_at_least(
            trajectory.flood_probability, trajectory.probability_is_lower_bound
        )
        parts.append(say("map.assessed", probability=probability))
    return "; ".join(parts)


def _lines(figure: Figure) -> pd.DataFrame:
    """Returns a row for each trajectory, with its class under each colouring. The highest C is drawn last."""
    rows = figure.found.view("trajectories")
    rings = figure.found.ranked().set_index("ring_id")
    # A trajectory can have a toll of its own, and is then a ring itself.
    ring_ids = rows["trajectory_id"].where(rows["trajectory_id"].isin(rings.index), rows["ring_id"])
    shapes = {f["properties"]["trajectory_id"]: f["geometry"] for f in trajectory_register.features()}
    norm = np.searchsorted(_NORM_YEARS, 1.001 / rows["lower_limit"])
    distance = status_of(rows).map(
        {"within": 0, "over_signal": 1, "over_limit": 2, "norm_only": _NO_DATA, "undecided": _LOWER_BOUND}
    )
    c_by_ring = rings["tangent_c"]
    tips = [
        _tip(figure, row, ring_id, c_by_ring)
        for row, ring_id in zip(rows.itertuples(), ring_ids, strict=True)
    ]
    lines = pd.DataFrame(
        {
            "type": "Feature",
            "geometry": rows["trajectory_id"].map(shapes),
            "trajectory_id": rows["trajectory_id"],
            "ring_id": ring_ids,
            "c": _classes_of_c(figure.found, ring_ids),
            "norm": np.where(rows["lower_limit"].isna(), _NO_DATA, norm),
            "distance": distance.mask(rows["probability_to_limit"] > _TIMES_THE_LIMIT, 3),
            "tip": tips,
        }
    )
    return lines.iloc[np.argsort(ring_ids.map(c_by_ring).fillna(-1), kind="stable")]


def _styled(chart: alt.Chart) -> alt.Chart:
    style = "styles[colouring][colouring === 'c' ? datum.c[indexof(betas, beta)] : datum[colouring]]"
    return chart.transform_calculate(colour=f"{style}[0]", thickness=f"{style}[1]")


def _legend(figure: Figure, lines: pd.DataFrame) -> list[alt.Chart]:
    """Returns the layers of the map's legend, which stands out at sea.

    It is drawn as marks, since its entries change with the colouring and with β.
    """
    rows = []
    marks_breaches = not _leading_breaches(figure.found).empty
    for position, beta in enumerate(figure.found.betas):
        at_this_beta = lines.assign(c=lines["c"].str[position])
        for name, classes in _keys(figure, beta).items():
            unknown = [number for number in (_LOWER_BOUND, _NO_DATA) if number in set(at_this_beta[name])]
            shown = [classes[number] for number in (3, 2, 1, 0, *unknown)]
            if marks_breaches:
                shown.append((figure.say("map.breaches"), _DOT))
            for line_number, (text_of_class, (colour, thickness)) in enumerate(shown):
                look = {"colour": colour, "thickness": thickness, "y": 10 + 15 * line_number}
                rows.append({"of": name, "beta": beta, "text": text_of_class, **look})
    entries = figure.layer(rows).transform_filter(f"datum.of === colouring && {AT_BETA}")
    entries = entries.encode(alt.Y("y:Q", scale=None))
    text: dict[str, Any] = {"align": "left", "x": 24, "fontSize": 11}
    return [
        entries.mark_rule(x=2, x2=19).encode(*_stroke()),
        entries.transform_filter("datum.thickness === 0").mark_circle(x=10, size=30, color=INK, opacity=1),
        entries.mark_text(**text, stroke="white", strokeWidth=4, aria=False).encode(text=alt.Text("text:N")),
        entries.mark_text(**text, color=INK).encode(text=alt.Text("text:N")),
    ]


def _stroke() -> list[Any]:
    return [alt.Stroke("colour:N", scale=None), alt.StrokeWidth("thickness:Q", scale=None)]


def _rings_on_the_map(found: LatestRun) -> pd.DataFrame:
    """Returns the rings that have a position on the map, in order of rank."""
    return found.ranked().merge(
        found.view("ring_register")[["ring_id", "longitude", "latitude"]], on="ring_id"
    )


def _rings(figure: Figure, lines: pd.DataFrame) -> list[alt.Chart]:
    """Returns the layers with the names of the leading rings, and a dot for each ring without lines."""
    found = figure.found
    position: dict[str, Any] = {
        "longitude": alt.Longitude("longitude:Q"),
        "latitude": alt.Latitude("latitude:Q"),
    }
    rings = _rings_on_the_map(found)
    rings = rings.assign(c=_classes_of_c(found, rings["ring_id"]))
    rings = rings[["ring_id", "position", "name", "label", "c", "longitude", "latitude"]]
    dots = figure.layer(rings[~rings["ring_id"].isin(lines["ring_id"])]).transform_filter("colouring === 'c'")
    named = rings.head(_NAMED)
    # Stacked in the sea to the west, each with a line to its ring, unless the map is enlarged.
    positions = without_crossings(
        named[["longitude", "latitude"]], [(4.15, 52.6 - 0.16 * n) for n in range(len(named))]
    )
    names = figure.layer(named.assign(at_longitude=positions[:, 0], at_latitude=positions[:, 1]))
    overview = names.transform_filter("colouring === 'c' && zoom === 1")
    # The page sets `named` to the rings whose names fit in the part that is shown.
    close_up = figure.layer(rings).transform_filter("indexof(named, datum.position) >= 0")
    close_up = close_up.encode(**position, text=alt.Text("label:N"))
    return [
        _styled(dots)
        .mark_circle(size=50, opacity=1, clip=True, cursor="pointer")
        .encode(alt.Fill("colour:N", scale=None), **position, tooltip=alt.Tooltip("label:N")),
        overview.mark_rule(color=INK, strokeWidth=0.6).encode(
            **position, longitude2=alt.Longitude2("at_longitude:Q"), latitude2=alt.Latitude2("at_latitude:Q")
        ),
        overview.mark_text(
            align="right",
            dx=-2,
            fontSize=11,
            color=INK,
            cursor="pointer",
            limit=alt.ExprRef("width / 2 - 0.22 * min(1.12 * width, height) - 6"),
        ).encode(
            longitude=alt.Longitude("at_longitude:Q"),
            latitude=alt.Latitude("at_latitude:Q"),
            text=alt.Text("name:N"),
        ),
        close_up.mark_text(fontSize=11, stroke="white", strokeWidth=3, strokeJoin="round", aria=False),
        close_up.mark_text(fontSize=11, color=INK),
    ]


def _leading_breaches(found: LatestRun) -> pd.DataFrame:
    rows = found.view("location_risk").nsmallest(_BREACHES_MARKED, "rank")
    return rows[trajectory_register.is_in_the_country(rows["x"], rows["y"])]


def _breaches(figure: Figure) -> list[alt.Chart]:
    """Returns the layers that mark the leading breach locations with their rank."""
    # The first is drawn last, on top.
    rows = _leading_breaches(figure.found)[::-1]
    if rows.empty:
        return []
    say = figure.say
    longitude, latitude = trajectory_register.from_rd()(rows["x"].to_numpy(), rows["y"].to_numpy())
    tips = [
        say("map.breach", rank=row.rank, name=row.location, share=say.percent(row.total_risk_share))
        for row in rows.itertuples()
    ]
    marks = rows[["rank", "trajectory_id", "ring_id"]].assign(
        longitude=longitude, latitude=latitude, tip=tips
    )
    base = figure.layer(marks).encode(
        longitude=alt.Longitude("longitude:Q"), latitude=alt.Latitude("latitude:Q")
    )
    dots = base.mark_circle(
        size=alt.ExprRef("zoom > 1 ? 200 : 30"),
        color=INK,
        stroke="white",
        strokeWidth=0.8,
        opacity=1,
        clip=True,
    )
    numbers = base.transform_filter("zoom > 1").mark_text(color="white", fontSize=10, clip=True, aria=False)
    return [dots.encode(tooltip=alt.Tooltip("tip:N")), numbers.encode(text=alt.Text("rank:N"))]


def ring_map(figure: Figure) -> Spec | None:
    if not (figure.found.has_rings and _has_map(figure.found)):
        return None
    rows = _lines(figure)
    lines = figure.layer(rows)
    shape: dict[str, Any] = {
        "filled": False,
        "clip": True,
        "strokeCap": "round",
        "strokeJoin": "round",
        "aria": False,
    }
    outline = figure.layer([json.loads(data.OUTLINE.read_text(encoding="utf-8"))])
    layers = [
        outline.mark_geoshape(fill="#f1f4f6", stroke=None, clip=True, aria=False),
        lines.transform_filter(CHOSEN).mark_geoshape(**shape, stroke="#ffd84d", strokeWidth=9),
        lines.transform_filter("datum.trajectory_id === trajectory").mark_geoshape(
            **shape, stroke=INK, strokeWidth=8
        ),
        _styled(lines).mark_geoshape(**shape).encode(*_stroke()),
        # Wide and unseen, to be easy to point at. An exported chart does without.
        lines.transform_filter("on_page")
        .mark_geoshape(**shape, stroke=INK, strokeWidth=9, strokeOpacity=0, cursor="pointer")
        .encode(tooltip=alt.Tooltip("tip:N")),
        *_breaches(figure),
        *_rings(figure, rows),
        *_legend(figure, rows),
    ]
    betas = figure.found.betas
    styles = {name: [style for _, style in classes] for name, classes in _keys(figure, betas[0]).items()}
    projection = {
        "type": "mercator",
        "scale": {"expr": f"zoom * min(width / {_EXTENT[0]}, height / {_EXTENT[1]})"},
        "center": {"expr": "[longitude, latitude]"},
    }
    signals = {
        "colouring": COLOURINGS[0],
        "styles": styles,
        "betas": betas,
        "rings_to_name": _rings_on_the_map(figure.found)[
            ["position", "label", "longitude", "latitude"]
        ].to_dict("records"),
        "named": [],
        "trajectory": "",
        "zoom": 1,
        "on_page": False,
        **_MIDDLE,
    }
    return figure.spec(layers, 640, **signals) | {"projection": projection}


def coloured_by(spec: Spec, colouring: str) -> Spec:
    signals = [
        signal | {"value": colouring} if signal["name"] == "colouring" else signal
        for signal in spec["params"]
    ]
    return spec | {"params": signals}
