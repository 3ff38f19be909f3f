"""Each kind of advice, written as a delivery and taken in, gives the promised figures and verdict."""

import math
import random
from functools import cache

import numpy as np
import pytest
from advice.invented_country import TRAJECTORIES, Country, Workspace

from dijkring.enquiries.whatif import what_if
from dijkring.results.collecting import checked
from dijkring.results.measures.grid_tables import grid_tables
from dijkring.results.measures.measure_tables import measure_tables
from dijkring.results.programmes.choice import ProgrammeChoice
from dijkring.results.rings.ring_tables import ring_tables
from dijkring.results.standards.standard_tables import standard_tables
from dijkring.risk import national_curve

pytestmark = pytest.mark.parametrize("seed", range(3))

RINGS = ["22", "37", "48", "901", "902"]
ALPHA = 0.05
COSTS = (
    "ring_id,fixed_cost_meur,cost_per_cm_meur,cost_growth_per_cm,alpha_per_cm,water_rise_cm_per_year,"
    "damage_growth_per_cm,damage_meur,base_probability\n"
    + "".join(f"{ring},20,0.7,0.002,{ALPHA},0.5,0.003,4000,0.001\n" for ring in ("22", "48"))
)
# By measure and place; None is every ring.
MEASURES = {
    "dike": {"37": {"probability_factor": 0.05}},
    "barrier": {"48-1": {"probability_factor": 0.1}, "902": {"probability_factor": 0.2}},
    "shelters": {"48": {"f_e": 0.8}, "902": {"f_e": 0.7}},
    "inner dike": {"48-2": {"fatalities_factor": 0.3}, "901": {"probability_factor": 0.1}},
    "warning": {
        None: {"fatalities_factor": 0.6},
        "48-3": {"probability_factor": 0.5, "fatalities_factor": 0.4},
    },
}
BUILT_IN = {
    "probability / 10": {None: {"probability_factor": 0.1}},
    "fatalities / 2": {None: {"fatalities_factor": 0.5}},
}
# At β = 0.3.
LIMIT_TOTAL, LIMIT_C, PLACES = 30, 100, 60


@cache
def workspace_of(seed):
    draw, columns = random.Random(seed), ["probability_factor", "fatalities_factor", "f_e"]
    rows = [
        [name, place or "", *(change.get(column, "") for column in columns), draw.randrange(5, 90)]
        for name, places in MEASURES.items()
        for place, change in places.items()
    ]
    lines = [",".join(map(str, row)) for row in [["measure", "ring_id", *columns, "cost_meur"], *rows]]
    return Workspace(Country(seed), COSTS, "\n".join(lines))


def with_measure(country, places):
    for key in list(country.places):
        for place in (key, key.split("-")[0], None):
            if place in places:
                country = country.changed(key, **places[place])
                break
    return country


def ring_of(rings, ring_id):
    return rings.models[rings.ids.index(ring_id)]


def nation_of(rings):
    curve = national_curve(rings.models)
    return curve.expected, curve.total_risk(), curve.tangent().c


def passes(rings):
    _, total, c = nation_of(rings)
    return total <= LIMIT_TOTAL and c <= LIMIT_C


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-15)


def test_whatif(seed):
    held, draw = workspace_of(seed), random.Random(seed)
    for subject in ("22", "902", "48", "48-2", "37"):
        change = {"probability_factor": 10 ** draw.uniform(-2.5, 0.5)}
        change |= draw.choice([{}, {"fatalities_factor": 0.4}, {"f_e": 0.9}])
        promised = {name: after for name, _, after in what_if(held.rings, subject, change)}
        rings, _ = held.after(held.country.changed(subject, **change))
        found = {name: now for name, now, _ in what_if(rings, subject, {"fatalities_factor": 1})}
        # The national curve of fractional tolls is itself computed to 1e-3.
        assert found.pop("national_tangent_c") == pytest.approx(promised.pop("national_tangent_c"), rel=2e-3)
        assert found == {name: x if isinstance(x, str) else close(x) for name, x in promised.items()}


def test_the_sliders(seed):
    held = workspace_of(seed)
    tables = checked(grid_tables(held.rings))
    for cell in tables["whatif_grid"].groupby("ring_id").sample(1, random_state=seed).itertuples():
        rings, _ = held.after(
            held.country.changed(cell.ring_id, cell.probability_factor, cell.fatalities_factor)
        )
        ring, nation = ring_of(rings, cell.ring_id), national_curve(rings.models)
        assert (cell.flood_probability, cell.mean_fatalities, cell.tangent_c) == close(
            (ring.probability, ring.mean, ring.tangent().c)
        )
        assert (cell.national_expected_fatalities, cell.national_total_risk) == close(
            (nation.expected, nation.total_risk())
        )
        assert (cell.verdict == "exceeds") == (ring.tangent().c > LIMIT_C / PLACES)
        drawn = tables["whatif_fn"].query(
            "ring_id == @cell.ring_id and probability_factor == @cell.probability_factor"
        )
        assert len(drawn) > 0 or cell.ring_id not in TRAJECTORIES
        assert list(drawn["exceedance"]) == close(ring.exceedance(drawn["n"] * cell.fatalities_factor))


def test_built_in_and_delivered_measures(seed):
    held = workspace_of(seed)
    tables = checked(measure_tables(held.rings, held.in_force.table("measures")))
    for total in tables["measure_totals"].itertuples():
        rings, _ = held.after(with_measure(held.country, (BUILT_IN | MEASURES)[total.measure]))
        assert total.national_total_risk == close(national_curve(rings.models).total_risk())
        for effect in tables["measure_effects"].query("measure == @total.measure").itertuples():
            ring = ring_of(rings, effect.ring_id)
            assert (effect.flood_probability, effect.expected_fatalities, effect.tangent_c) == close(
                (ring.probability, ring.expected, ring.tangent().c)
            )
        if total.measure in BUILT_IN:
            assert total.national_tangent_c == pytest.approx(nation_of(rings)[2], rel=2e-3)
            curve = tables["measure_fn"].query("measure == @total.measure")
            assert list(curve["exceedance"]) == close(
                ring_of(rings, curve["ring_id"].iloc[0]).exceedance(curve["n"])
            )


@pytest.mark.parametrize("budget", [None, 150])
def test_programmes_with_heightening(seed, budget):
    held = workspace_of(seed)
    choice = ProgrammeChoice(held.rings, held.in_force)
    tables, country = checked(choice.tables({0.3: choice.answer(0.3, budget)})), held.country
    assert len(tables["programme_measures"]) > 0
    for bought in tables["programme_measures"].drop_duplicates("measure").itertuples():
        if bought.measure in MEASURES:
            country = with_measure(country, MEASURES[bought.measure])
        else:
            country = country.changed(bought.ring_id, math.exp(-ALPHA * bought.heightening_cm))
    rings, _ = held.after(country)
    (programme,), (expected, total, c) = tables["programmes"].itertuples(), nation_of(rings)
    assert (programme.expected_fatalities, programme.total_risk) == close((expected, total))
    assert tables["programme_risk"]["tangent_c"].item() == pytest.approx(c, rel=2e-3)
    assert programme.meets == passes(rings)


def test_the_order_of_strengthening(seed):
    held = workspace_of(seed)
    steps = list(
        checked(measure_tables(held.rings, held.in_force.table("measures")))[
            "strengthening_order"
        ].itertuples()
    )
    factors = {}
    for step in steps:
        factors[step.ring_id] = step.probability_factor
        if step in (steps[0], *steps[-2:]):
            country = held.country
            for ring_id, factor in factors.items():
                country = country.changed(ring_id, factor)
            rings, _ = held.after(country)
            assert (step.flood_probability, step.total_risk) == close(
                (ring_of(rings, step.ring_id).probability, nation_of(rings)[1])
            )
            assert passes(rings) == (step is steps[-1])
    assert factors


def all_rings_changed(held, rows, change):
    country = held.country
    for row in rows.itertuples():
        country = country.changed(row.ring_id, **change(row))
    return held.after(country)


def test_what_a_ring_needs_for_its_share(seed):
    held = workspace_of(seed)

    def norms(rings):
        return checked(ring_tables(rings))["ring_norms"].query("allocation == 'equal'")

    needs = norms(held.rings)
    rings, _ = all_rings_changed(held, needs, lambda row: {"probability_factor": row.required_factor})
    assert list(norms(rings)["verdict"]) == ["meets"] * 5
    assert [ring.probability for ring in rings.models] == close(list(needs["required_probability"]))
    rings, _ = all_rings_changed(held, needs, lambda row: {"probability_factor": row.required_factor * 1.001})
    assert list(norms(rings)["exceeds"]) == list(needs["required_probability"] < 1 - 1e-9)
    rings, _ = all_rings_changed(
        held, needs, lambda row: {"fatalities_factor": 1 - row.required_fatality_reduction}
    )
    assert list(norms(rings)["verdict"]) == ["meets"] * 5


@pytest.mark.parametrize("criterion", ["individual", "societal", "economic", "advised"])
def test_the_three_criteria(seed, criterion):
    held = workspace_of(seed)

    def advice(rings, in_force):
        return checked(standard_tables(rings, in_force))["ring_advice"].dropna(
            subset=f"{criterion}_probability"
        )

    given = advice(held.rings, held.in_force)
    rings, in_force = all_rings_changed(
        held, given, lambda row: {"probability_factor": getattr(row, f"{criterion}_factor")}
    )
    then = advice(rings, in_force)
    assert "48" in set(given["ring_id"])
    assert list(then["flood_probability"]) == close(list(given[f"{criterion}_probability"]))
    # Having followed the advice, each ring is told to stay where it is.
    assert list(then[f"{criterion}_factor"]) == pytest.approx([1] * len(then), rel=1e-7)
    if criterion == "societal":
        totals = [PLACES * ring.expected + 3 * math.sqrt(PLACES) * ring.sigma for ring in rings.models]
        assert totals == pytest.approx([LIMIT_TOTAL] * 5)


def test_no_lower_probability_or_toll_adds_risk(seed):
    tolls = np.geomspace(0.1, 5000, 300)
    for case in range(4 * seed, 4 * seed + 4):
        draw, country = random.Random(case), Country(case)
        for key in TRAJECTORIES["48"]:  # Frequent breaches hinder each other most.
            country = country.changed(key, draw.choice([1, 30, 1e4]))
        held = Workspace(country)
        before = held.rings
        for subject in (*TRAJECTORIES["48"], draw.choice(RINGS)):
            lower = draw.choice([0, 0.01, 0.5, 0.99])
            change = draw.choice([{"probability_factor": lower}, {"fatalities_factor": lower}])
            country = country.changed(subject, **change)
            after, _ = held.after(country)
            for old, new in zip(before.models, after.models, strict=True):
                assert new.expected <= old.expected * (1 + 1e-12)
                assert new.tangent().c <= old.tangent().c * (1 + 1e-12)
                assert (new.exceedance(tolls) <= old.exceedance(tolls) * (1 + 1e-12)).all()
            before = after
