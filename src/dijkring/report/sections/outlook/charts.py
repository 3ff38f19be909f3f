"""Charts of the path of the risk index, the projects in time, and the FN curve now and then."""

import altair as alt
import pandas as pd

from dijkring.report.charts.figure import (
    AT_BETA,
    BLUE,
    GREY,
    INK,
    SOFT,
    VERMILION,
    Figure,
    Spec,
    decades,
    line_styles,
)
from dijkring.report.charts.fn_curves import (
    bottom_under,
    deciding_points,
    fn_axes,
    national_norm_lines,
    until_it_leaves,
)
from dijkring.report.charts.ring_rows import row_axis
from dijkring.report.sections.outlook.sentences import counted_projects, law_year

PROJECTS_DRAWN = 25


def year_axis(field: str, first: int, last: int) -> alt.X:
    ticks = alt.Axis(format="d", tickCount=alt.ExprRef("room < 500 ? 3 : 7"), tickMinStep=1)
    return alt.X(f"{field}:Q", title=None, scale=alt.Scale(domain=[first, last], nice=False), axis=ticks)


def path_of(
    figure: Figure, years: pd.DataFrame, name: str, title: str | None, has_projects: bool
) -> list[alt.Chart]:
    """Returns the layers that show one column of an outlook through the years, with and without projects."""
    say = figure.say
    years = years[["year", "with_projects", name]]
    names = {True: say("outlook.with"), False: say("outlook.without")}
    styles = {names[True]: (BLUE, [1, 0]), names[False]: (VERMILION, [7, 2])}
    if not has_projects:
        years = years[~years["with_projects"]]
        del styles[names[True]]
    tips = [f"{year}: {say.number(value)}" for year, value in zip(years["year"], years[name], strict=True)]
    years = years.assign(series=years["with_projects"].map(names), tip=tips)
    x = year_axis("year", int(years["year"].min()), int(years["year"].max()))
    path = figure.layer(years).encode(x, alt.Y(f"{name}:Q", title=title))
    return [
        figure.layer([{"year": law_year(figure.found)}]).mark_rule(color=GREY).encode(x),
        path.mark_line(strokeWidth=2.5).encode(*line_styles(styles)),
        path.mark_circle(size=60, opacity=0).encode(tooltip=alt.Tooltip("tip:N")),
    ]


def index_path(figure: Figure) -> Spec:
    found, say = figure.found, figure.say
    years = found.view("national_outlook")
    first, last = int(years["year"].min()), int(years["year"].max())
    x = year_axis("year", first, last)
    y = alt.Y("total_risk:Q", title=say("column.total_risk"))
    limits = [
        {
            "beta": row.beta,
            "year": last,
            "total_risk": row.limit_total_risk,
            "text": say("outlook.limit", beta=say.exact(row.beta)),
        }
        for row in found.view("national_norms", correlation=0).itertuples()
    ]
    limit = figure.layer(limits).transform_filter(AT_BETA)
    layers = [
        limit.mark_rule(color=INK, strokeDash=[6, 4], strokeWidth=1.2).encode(y),
        limit.mark_text(align="right", baseline="top", dy=4, color=INK).encode(x, y, text=alt.Text("text:N")),
        *path_of(figure, years, "total_risk", say("column.total_risk"), len(counted_projects(found)) > 0),
    ]
    return figure.spec(layers, 290)


def time_line(figure: Figure) -> Spec | None:
    projects = counted_projects(figure.found)
    if projects.empty:
        return None
    dearest = projects.sort_values("cost_meur", ascending=False, kind="stable").head(PROJECTS_DRAWN)
    rows = dearest.sort_values(["ready_year", "start_year", "measure"])
    tips = [f"{row.measure}: {row.start_year}–{row.ready_year}" for row in rows.itertuples()]
    names = list(rows["measure"])
    rows = rows[["start_year", "ready_year"]].assign(position=range(1, len(rows) + 1), tip=tips)
    first, last = int(rows["start_year"].min()) - 1, int(rows["ready_year"].max()) + 1
    base = figure.layer(rows).encode(row_axis(figure, names), tooltip=alt.Tooltip("tip:N"))
    bars = base.mark_bar(color=BLUE, height=9).encode(
        year_axis("start_year", first, last), x2=alt.X2("ready_year:Q")
    )
    ready = base.mark_point(shape="diamond", filled=True, color=INK, size=70, opacity=1).encode(
        year_axis("ready_year", first, last)
    )
    return figure.spec([bars, ready], 19 * (len(rows) + 1))


def curves(figure: Figure) -> Spec:
    found, say = figure.found, figure.say
    then = law_year(found)
    looks = {
        (found.settings["outlook"]["base_year"], False): ("{year}", SOFT, [2, 2]),
        (then, False): (say.texts["outlook"]["year_without"], VERMILION, [7, 2]),
    }
    if len(counted_projects(found)):
        looks[then, True] = (say.texts["outlook"]["year_with"], BLUE, [1, 0])
    styles, parts = {}, []
    for (year, with_projects), (text, colour, dash) in looks.items():
        name = text.format(year=year)
        styles[name] = (colour, dash)
        own = found.view("outlook_fn", year=year, with_projects=with_projects).sort_values("n")
        parts.append(own[["n", "exceedance"]].assign(series=name))
    points = pd.concat(parts)
    top = min(decades(points["exceedance"])[1] + 1, 0)
    bottom = bottom_under(deciding_points(figure, points, "series"), top - 7)
    points = until_it_leaves(points, "series", bottom)
    spans = (0, max(decades(points["n"])[1], 3)), (bottom, top)
    x, y = fn_axes(figure, spans)
    lines = figure.layer(points).mark_line(strokeWidth=2, clip=True).encode(x, y, *line_styles(styles))
    return figure.spec([lines, *figure.norm_line(x, y, spans, national_norm_lines(figure))], 290)
