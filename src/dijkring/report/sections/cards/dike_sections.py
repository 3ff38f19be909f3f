"""On a card: which sections and mechanisms make up a probability, and a chart of them along the dike."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dijkring.report.latest_run import LatestRun
from dijkring.report.words import Words, power_of_ten

_NAMED = 3
# The chart's plotting area, in the units of its picture.
_WIDTH, _HEIGHT = 250, 80
_MOST_DECADES = 6


class AlongTheDike(NamedTuple):
    """A bar for each section, as wide as it is long and as high as its probability on a logarithmic scale."""

    # Outlines as SVG paths.
    bars: str
    leading_bars: str
    # The positions and texts of the numbers over the leading bars, and of the marks on the axis.
    numbers: list[tuple[float, float, int]]
    marks: list[tuple[float, str]]
    limit_y: float | None
    first: str
    last: str
    caption: str


class MakeUp(NamedTuple):
    # Each has a name and its share in words.
    sections: list[tuple[str, str]]
    mechanisms: list[tuple[str, str]]
    remarks: str
    chart: AlongTheDike | None


def make_ups(found: LatestRun, say: Words) -> dict[str, MakeUp]:
    """Returns the make-up of each trajectory or ring whose probability comes from sections, by its id."""
    rows = _with_place(found.view("section_risk"))
    rows["hazard"] = -np.log1p(-rows["failure_probability"].fillna(0).clip(upper=1 - 1e-16))
    sections = rows.groupby(["place_id", "section"], sort=False).agg(
        share=("share", "sum"), hazard=("hazard", "sum"), length_km=("length_km", "max")
    )
    by_section = dict(list(sections.reset_index("section").groupby("place_id")))
    mechanisms = rows.groupby(["place_id", "mechanism"], sort=False)["share"].sum()
    by_mechanism = dict(list(mechanisms.reset_index("mechanism").groupby("place_id")))
    rest = rows[rows["section"].isna() & rows["mechanism"].isna()].set_index("place_id")["share"]
    limits = found.view("trajectories").set_index("trajectory_id")["lower_limit"]
    made = {}
    for total in _with_place(found.view("section_totals")).itertuples():
        own = by_section.get(total.place_id)
        made[total.place_id] = MakeUp(
            _leading(say, own, "section"),
            _leading(say, by_mechanism.get(total.place_id), "mechanism"),
            _remarks(say, total, rest.get(total.place_id, 0)),
            None if own is None else _along_the_dike(say, own, limits.get(total.place_id, math.nan)),
        )
    return made


def _with_place(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(place_id=rows["trajectory_id"].fillna(rows["ring_id"]))


def _leading_positions(rows: pd.DataFrame) -> list[int]:
    shares = rows["share"].to_numpy()
    return [position for position in np.argsort(-shares, kind="stable")[:_NAMED] if shares[position] > 0]


def _leading(say: Words, rows: pd.DataFrame | None, column: str) -> list[tuple[str, str]]:
    if rows is None:
        return []
    names, shares = rows[column].to_numpy(), rows["share"].to_numpy()
    return [(names[position], say.percent(shares[position])) for position in _leading_positions(rows)]


def _remarks(say: Words, total: Any, unexplained_share: float) -> str:
    lowest, highest = (
        say.probability(total.worst_row_probability),
        say.probability(total.independent_probability),
    )
    parts = [say("make_up.bounds", lowest=lowest, highest=highest)]
    if total.probability_is_lower_bound:
        parts = [
            say(
                "make_up.incomplete",
                why=say.notes(total.note, total.note_codes),
                lowest=lowest,
                highest=highest,
            )
        ]
    if unexplained_share:
        parts.append(say("make_up.unexplained", share=say.percent(unexplained_share)))
    return " ".join(parts)


def _along_the_dike(say: Words, sections: pd.DataFrame, limit: float) -> AlongTheDike | None:
    probabilities = -np.expm1(-sections["hazard"].to_numpy())
    if len(sections) < 2 or not probabilities.any():
        return None
    lengths = sections["length_km"].to_numpy()
    is_to_scale = bool((lengths > 0).all())
    edges = np.append(0, np.cumsum(lengths if is_to_scale else np.ones(len(lengths))))
    edges = (_WIDTH * edges / edges[-1]).round(1)
    top = math.ceil(math.log10(np.fmax(probabilities.max(), limit)))
    bottom = math.ceil(math.log10(np.fmin(probabilities[probabilities > 0].min(), limit))) - 1
    bottom = max(bottom, top - _MOST_DECADES)

    def y_of(probability: np.ndarray | float) -> Any:
        decades = np.log10(np.maximum(probability, 10.0**bottom))
        return (_HEIGHT * (top - decades) / (top - bottom)).round(1)

    def outline(positions: Any) -> str:
        return "".join(
            f"M{edges[own]:g} {_HEIGHT}V{tops[own]:g}H{edges[own + 1]:g}V{_HEIGHT}" for own in positions
        )

    tops, leading = y_of(probabilities), _leading_positions(sections)
    has_a_limit = limit >= 10.0**bottom
    caption = [say("make_up.to_scale" if is_to_scale else "make_up.in_order")]
    return AlongTheDike(
        bars=outline(range(len(tops))),
        leading_bars=outline(leading),
        numbers=[
            (edges[own : own + 2].mean().round(1), tops[own], number) for number, own in enumerate(leading, 1)
        ],
        marks=[(y_of(10.0**decade), power_of_ten(decade)) for decade in range(bottom, top + 1)],
        limit_y=y_of(limit) if has_a_limit else None,
        first=sections["section"].iloc[0],
        last=sections["section"].iloc[-1],
        caption=" ".join([*caption, say("make_up.limit_line")] if has_a_limit else caption),
    )
