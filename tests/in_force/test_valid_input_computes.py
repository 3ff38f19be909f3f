"""Whatever passes validation computes."""

import csv
import io
import math

import pytest
from driving import read
from hypothesis import example, given, settings
from hypothesis import strategies as st

from dijkring import data
from dijkring.errors import InputError
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.in_force.vetting import vet
from dijkring.results.areas.area_tables import area_tables
from dijkring.results.collecting import checked
from dijkring.results.law.trajectory_tables import trajectory_tables
from dijkring.results.measures.grid_tables import grid_tables
from dijkring.results.measures.measure_tables import measure_tables
from dijkring.results.nation.ensemble import Ensemble
from dijkring.results.nation.national_tables import national_tables
from dijkring.results.programmes.programme_tables import programme_tables
from dijkring.results.rings.ring_tables import ring_tables
from dijkring.results.standards.standard_tables import standard_tables
from dijkring.schemas.kinds import KINDS
from dijkring.settings.model import load_settings

TABLES = {
    path.stem: list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()[1:]))
    for path in sorted((data.FOLDER / "templates").glob("*.csv"))
    if path.stem != "areas"  # It has no figures.
}
TABLES["activities"][1] |= {
    "fixed_cost": "1e7",
    "level_location_m": "2",
    "height_m": "4",
    "population": "1e7",
}
COMPANIONS = {
    "measures": ["inventory"],
    "works": ["costs"],
    "trajectories": ["breaches"],
    "costs": ["inventory"],
}
FIGURES = {
    kind: [name for name, spec in KINDS[kind].columns.items() if not spec.is_text and name in rows[-1]]
    for kind, rows in TABLES.items()
}
SETTINGS = [
    *("risk_aversion", "n_min", "places", "protected_population", "national_population", "betas"),
    *(f"economics.{name}" for name in ("discount_rates", "growth", "horizon_years", "value_of_life_meur")),
    *(f"uncertainty.{name}" for name in ("probability_error_factor", "fatalities_error_factor", "seed")),
]
EXTREMES = [
    0,
    5e-324,
    1e-300,
    1e-100,
    1e-30,
    1e-12,
    1e-6,
    1e-3,
    0.2,
    0.5,
    1,
    100,
    1000,
    1e6,
    1e8,
    1e10,
    1e18,
    1e300,
    1e308,
    -1e300,
]


def compute(folder, kind, cells, options):
    """The number of result rows. Raises InputError from validation alone."""
    lines = {"uncertainty.samples": 16, "uncertainty.curve_samples": 16, "correlations": [0.5]}
    lines["norm_lines"] = '[{name = "VROM", c = 1e-3}]'
    for name, value in options.items():
        lines[name] = (
            [value]
            if name.endswith(("betas", "rates"))
            else int(value)
            if name.endswith(("places", "seed"))
            else value
        )
    (folder / "settings.toml").write_text("\n".join(f"{name} = {value}" for name, value in lines.items()))
    chosen, deliveries = load_settings(folder / "settings.toml"), []
    for name in [*COMPANIONS.get(kind, []), kind]:
        rows = [dict(row) for row in TABLES[name]]
        for row, column, value in cells if name == kind else ():
            rows[row % len(rows)][column] = repr(value)
        writer = csv.DictWriter(text := io.StringIO(), list(rows[-1]))
        writer.writeheader()
        writer.writerows(rows)
        deliveries.append(read(text.getvalue(), kind=name, decimal="point"))
    in_force = vet(InForce(), deliveries, 1, chosen)[0]
    rings = RingSet(in_force, chosen)
    tables = (
        ring_tables(rings)
        | trajectory_tables(rings, in_force)
        | area_tables(rings, in_force)
        | national_tables(rings)
    )
    tables |= measure_tables(rings, in_force.table("measures")) | standard_tables(rings, in_force)
    tables |= programme_tables(rings, in_force) | grid_tables(rings)
    if rings.models:
        ensemble = Ensemble(rings)
        tables |= ensemble.tables([chunk.compute() for chunk in ensemble.chunks()])
    return checked(tables)


@st.composite
def cases(draw):
    kind = draw(st.sampled_from(sorted(TABLES)))

    def cell(column):
        bounds = list(KINDS[kind].columns[column].limits.values())
        return st.tuples(st.integers(0, 3), st.just(column), st.sampled_from(bounds * 5 + EXTREMES))

    cells = draw(st.lists(st.sampled_from(FIGURES[kind]).flatmap(cell), max_size=3))
    return (
        kind,
        cells,
        draw(st.dictionaries(st.sampled_from(SETTINGS), st.sampled_from(EXTREMES), max_size=1)),
    )


@settings(max_examples=25)
@given(cases())
@example(("inventory", [], {"national_population": 1e308}))
@example(("activities", [(0, "deaths", 1e-300)], {}))
@example(("activities", [(1, "damage", 1e300), (1, "cost_per_m", 1e-300)], {}))
def test_extreme_figures_are_refused_or_computed(tmp_path_factory, case):
    try:
        results = compute(tmp_path_factory.mktemp("case"), *case)
    except InputError:
        return
    for name in ("ring_risk", "national_risk"):
        assert name not in results or all(map(math.isfinite, results[name]["tangent_c"]))


@pytest.mark.parametrize(
    ("rings", "samples", "cause"), [(100_000, 16, "the limit is 6,000"), (99, 2**20, "to at most 131072")]
)
def test_more_than_fits_in_memory_is_refused(tmp_path, rings, samples, cause):
    (tmp_path / "settings.toml").write_text(f"uncertainty.samples = {samples}")
    delivery = read(
        "ring_id,flood_probability,mean_fatalities\n" + "".join(f"r{i},1e-4,50\n" for i in range(rings))
    )
    with pytest.raises(InputError, match=cause):
        vet(InForce(), [delivery], 1, load_settings(tmp_path / "settings.toml"))
