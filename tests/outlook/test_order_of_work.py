"""The order of work, against enumeration and against its own delivery."""

import itertools
import random

import numpy as np
import pytest
from driving import INVENTORY_2008, ring_row
from outlook.years_ahead import DATED, UNDATED, held, nation, outlook

from dijkring.enquiries.work_order import order_of_work
from dijkring.errors import InputError

MEASURES = "measure,ring_id,probability_factor,fatalities_factor,cost_meur,duration_years,alternative,"
MEASURES += "start_year,ready_year"


@pytest.mark.parametrize(
    ("budget", "deaths", "ready"),
    [
        (
            100,
            41.22993,
            {
                "Dordrecht shelters": 2027,
                "Southern barrier": 2031,
                "IJsselmonde dikes x3": 2035,
                "West-Brabant dikes": 2040,
                "Dordrecht dikes": 2041,
                "IJsselmonde shelters": 2046,
            },
        ),
        (
            150,
            37.68508,
            {
                "IJsselmonde dikes x3": 2029,
                "Southern barrier": 2031,
                "Dordrecht shelters": 2031,
                "West-Brabant dikes": 2034,
                "Dordrecht dikes": 2037,
                "IJsselmonde shelters": 2042,
                "Zuid-Holland compartments": 2043,
            },
        ),
    ],
)
def test_the_invented_projects(budget, deaths, ready):
    """These figures were found by enumeration, apart from this code."""
    order = order_of_work(*held(INVENTORY_2008, UNDATED), budget, 2050)
    assert (order.best.deaths, order.deaths_without) == pytest.approx((deaths, 61.52227), rel=1e-6)
    assert (dict(order.measures[["measure", "ready_year"]].to_numpy()), order.gap) == (ready, 0)


YEARS = 7
# Each trajectory has one flood, so that a ring's deaths are simple: those of its worst breach.
FLOODS = {"1": (0.02, 50), "2": (0.004, 400), "48-1": (0.05, 90), "48-2": (0.08, 30), "48-3": (0.03, 200)}
PLACES = (
    "ring_id,flood_probability,mean_fatalities\n1,0.02,50\n2,0.004,400",
    "traject,locatie,terugkeertijd,slachtoffers\n48-1,a,100,90\n48-2,b,100,30\n48-3,c,100,200",
    "traject,faalkans\n48-1,0.05\n48-2,0.08\n48-3,0.03",
)


def deaths_in(year, built):
    floods = {}
    for place, (probability, toll) in FLOODS.items():
        for places, on_probability, on_toll, *_ in built:
            if places & {place, place.partition("-")[0]}:
                probability, toll = probability * on_probability, toll * on_toll
        floods[place] = (toll * 1.002**year, probability * 1.01**year)
    deaths = sum(toll * probability for toll, probability in (floods.pop("1"), floods.pop("2")))
    no_worse = 1.0
    for toll, probability in sorted(floods.values(), reverse=True):
        deaths += no_worse * probability * toll
        no_worse *= 1 - probability
    return deaths


def fewest_deaths(jobs, project, budget):
    """Over every start of every job. The project is paid in the first two years."""
    by_set = {
        chosen: [
            deaths_in(year, [*itertools.compress(jobs, chosen), *[project][: year >= 2]])
            for year in range(YEARS)
        ]
        for chosen in itertools.product([False, True], repeat=len(jobs))
    }
    fewest = np.inf
    for readies in itertools.product(*([*range(job[4], YEARS), YEARS] for job in jobs)):
        taken = [(job, ready) for job, ready in zip(jobs, readies, strict=True) if ready < YEARS]
        spending = [project[3] / 2] * 2 + [0] * YEARS
        for (*_, cost, duration, _), ready in taken:
            for year in range(ready - duration, ready):
                spending[year] += cost / duration
        if max(spending) <= budget + 1e-9 and sum(job[5] == "x" for job, _ in taken) <= 1:
            deaths = sum(by_set[tuple(ready <= year for ready in readies)][year] for year in range(YEARS))
            fewest = min(fewest, deaths)
    return fewest


def rows_of(name, job, years=","):
    places, on_probability, on_toll, cost, duration, alternative = job
    share = cost / len(places)
    return [
        f"{name},{place},{on_probability},{on_toll},{share},{duration},{alternative},{years}"
        for place in sorted(places)
    ]


@pytest.mark.parametrize("seed", range(12))
def test_against_enumeration_and_once_delivered(seed):
    rng = random.Random(seed)
    # On plain rings alone the model is exact.
    is_exact = seed % 3 == 0
    places = [{"1"}, {"2"}, {"1", "2"}] if is_exact else [{"48-1"}, {"48-2"}, {"48-3", "1"}, {"48"}, {"2"}]

    def job(alternative):
        factors = rng.choice([(0.1, 1), (0.4, 1), (1, 0.5), (0.3, 0.8), (0.2, 1.3)][: 4 if is_exact else 5])
        return rng.choice(places), *factors, rng.choice([20, 36, 50, 90]), rng.randint(1, 3), alternative

    jobs = [job(rng.choice(["", "", "x"])) for _ in range(5)]
    project = (*job("")[:3], 30, 2, "")
    rows = [row for number, own in enumerate(jobs) for row in rows_of(f"job {number}0", own)]
    tables = *PLACES, "\n".join([MEASURES, *rows, *rows_of("dated", project, "2025,2027")])
    budget, last = rng.choice([25, 40, 55]), 2025 + YEARS - 1
    order = order_of_work(*held(*tables, end_year=last), budget, last)
    fewest = fewest_deaths(jobs, project, budget)
    assert order.best.deaths * (1 - order.gap) <= fewest * (1 + 1e-7)
    assert fewest * (1 - 1e-9) <= order.best.deaths <= min(fewest * 1.01, order.best.deaths_by_best_ratio)
    assert order.gap == 0 if is_exact else order.gap < 0.05

    delivered = nation(outlook(*tables, order.measures.to_csv(index=False), end_year=last))
    assert delivered["expected_fatalities"].sum() == pytest.approx(order.best.deaths, rel=1e-12)
    assert delivered["spending_meur"].max() <= budget * (1 + 1e-9)


def test_what_a_dated_project_excludes_is_left_out_and_setters_exclude_each_other():
    table = (
        "measure,ring_id,flood_probability,cost_meur,duration_years,ready_year\n"
        "dated,1,1e-4,1,,2030\nrival,1,1e-6,1,1,\nlow,2,1e-4,1,1,\nlower,2,1e-5,1,1,\nfree,2,1e-6,,1,"
    )
    order = order_of_work(*held(ring_row(1) + "2,1e-3,100", table), 50, 2040)
    assert list(order.measures["measure"]) == ["lower"]
    assert list(order.left_out["left_out"]) == [
        "no price",
        "the dated project 'dated' excludes it",
        "the chosen measure 'lower' excludes it",
    ]


def test_refused():
    with pytest.raises(
        InputError, match=r"In 2030 the dated projects alone spend 150 M€ \(IJsselmonde dikes, Zuid"
    ):
        order_of_work(*held(INVENTORY_2008, DATED), 100, 2050)
    assert order_of_work(*held(INVENTORY_2008, DATED), 187.5, 2050).measures.empty
    with pytest.raises(InputError, match="delivery 2, row 2, column duration_years: 'a' needs one duration"):
        order_of_work(*held(ring_row(1), "measure,ring_id,probability_factor,cost_meur\na,1,0.1,5"), 50, 2050)


def test_a_crowded_place_goes_through_also_as_alternatives():
    def inputs(alternative):
        rows = [f"work {number}0,48-1,0.9,1,5,2,{alternative},," for number in range(40)]
        return held(*PLACES, "\n".join([MEASURES, "elsewhere,1,0.5,1,5,2,,,", *rows]))

    assert len(order_of_work(*inputs(""), 50, 2050).measures) == 41
    assert len(order_of_work(*inputs("rivals"), 50, 2050).measures) == 2
