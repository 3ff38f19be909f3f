"""Both goals of the order of work, and programmes on sections, against enumeration and once delivered."""

import itertools
import math
import random

import pytest
from outlook.years_ahead import held, nation, outlook
from sections.region import REGION, UNDATED

from dijkring.enquiries.work_order import order_of_work
from dijkring.registers.trajectory_register import register


@pytest.mark.parametrize(
    ("goal", "deaths", "km", "ready"),
    [
        ("lives", 20.56609, 93.469, {"V1": 2029, "V2": 2034, "15-2": 2037, "15-1": 2044, "middle": 2049}),
        ("law", 22.66515, 125.271, {"V1": 2029, "15-2": 2032, "15-1": 2039, "east": 2045, "middle": 2050}),
    ],
)
def test_the_region(goal, deaths, km, ready):
    """These figures were found by enumeration, apart from this code."""
    order = order_of_work(*held(*REGION, UNDATED), 20, 2050, goal)
    assert (order.deaths_without, order.km_without) == pytest.approx((37.62088, 30.972), rel=1e-6)
    assert (order.best.deaths, order.best.km_within) == pytest.approx((deaths, km), rel=1e-6)
    names = order.measures["measure"].str.removeprefix("Invented ")
    assert dict(zip(names, order.measures["ready_year"], strict=True)) == ready
    assert len(order.left_out) == 2
    assert order.other.km_within == pytest.approx(93.469 + 125.271 - km)


YEARS = 6
# Each is of another ring, and has one toll. So its deaths are that toll times its probability.
TOLLS = {"16-1": 900, "43-6": 60, "15-1": 300}
SECTIONS = ("A", "B")


def invented(rng):
    limits = register()["lower_limit"]
    sections = {(key, name): limits[key] * rng.choice([0.2, 0.4, 3, 9]) for key in TOLLS for name in SECTIONS}
    works = [
        (place, rng.choice([0.01, 0.05, 0.3]), rng.choice([10, 18, 30]), rng.randint(1, 2))
        for place in rng.choices(list(sections), k=5)
    ]
    breaches = [
        "traject,locatie,terugkeertijd,slachtoffers",
        *(f"{key},x{key},10,{n}" for key, n in TOLLS.items()),
    ]
    assessed = [
        "trajectory_id,section,failure_probability",
        *(f"{a},{b},{p}" for (a, b), p in sections.items()),
    ]
    measures = ["measure,ring_id,section,probability_factor,cost_meur,duration_years"]
    measures += [",".join(map(str, (f"work {n}0", *place, *rest))) for n, (place, *rest) in enumerate(works)]
    return sections, works, ["\n".join(lines) for lines in (breaches, assessed, measures)]


def probabilities(sections, built):
    after = {key: p * math.prod(work[1] for work in built if work[0] == key) for key, p in sections.items()}
    return {key: 1 - math.prod(1 - after[key, name] for name in SECTIONS) for key in TOLLS}


def every_order(sections, works, budget):
    """Yields the km within the limit at the end, and the deaths, of each order that keeps to the budget."""
    by_set = {}
    for chosen in itertools.product([False, True], repeat=len(works)):
        own = probabilities(sections, list(itertools.compress(works, chosen)))
        within = [key for key, p in own.items() if p * 1.01 ** (YEARS - 1) <= register()["lower_limit"][key]]
        by_set[chosen] = register()["length_km"][within].sum(), sum(TOLLS[key] * p for key, p in own.items())
    for readies in itertools.product(*(range(work[3], YEARS + 1) for work in works)):
        spending = [0] * YEARS
        for (*_, cost, duration), ready in zip(works, readies, strict=True):
            for year in range(ready - duration, ready) if ready < YEARS else []:
                spending[year] += cost / duration
        if max(spending) <= budget + 1e-9:
            by_year = [by_set[tuple(ready <= year for ready in readies)] for year in range(YEARS)]
            deaths = sum(own * (1.01 * 1.002) ** year for year, (_, own) in enumerate(by_year))
            yield round(by_year[-1][0], 3), deaths


@pytest.mark.parametrize("seed", range(8))
def test_against_enumeration_and_once_delivered(seed):
    rng = random.Random(seed)
    sections, works, tables = invented(rng)
    budget, last = rng.choice([15, 20, 30]), 2025 + YEARS - 1
    orders = list(every_order(sections, works, budget))
    order = order_of_work(*held(*tables, end_year=last), budget, last, "law")
    km, deaths = max(orders, key=lambda own: (own[0], -own[1]))
    assert (order.best.km_within, order.best.deaths) == pytest.approx((km, deaths), rel=1e-6)
    assert order.other.deaths == pytest.approx(min(deaths for _, deaths in orders), rel=1e-6)

    delivered = outlook(*tables, order.measures.to_csv(index=False), end_year=last)
    assert nation(delivered)["expected_fatalities"].sum() == pytest.approx(deaths, rel=1e-6)
    then = delivered["trajectory_outlook"]
    assert register()["length_km"][
        then["trajectory_id"][~then["exceeds_lower_limit"]]
    ].sum() == pytest.approx(km)


@pytest.mark.parametrize("goal", ["lives", "law"])
def test_eighty_sections_on_one_trajectory_are_ordered(goal):
    sections = [f"16-1,V{number},{1e-6 * (1 + number)}" for number in range(80)]
    works = [f"work {number}0,16-1,V{number},0.01,5,2" for number in range(80)]
    tables = (
        "traject,locatie,terugkeertijd,slachtoffers\n16-1,x,10,100",
        "\n".join(["trajectory_id,section,failure_probability", *sections]),
        "\n".join(["measure,ring_id,section,probability_factor,cost_meur,duration_years", *works]),
    )
    order = order_of_work(*held(*tables), 10, 2050, goal)
    # Four are built at a time, and all cost the same. So the 48 weakest go in order.
    ready = dict(order.measures[["section", "ready_year"]].to_numpy())
    assert ready == {f"V{79 - done}": 2027 + 2 * (done // 4) for done in range(48)}
    assert (len(order.left_out), order.best.is_chained) == (32, True)


@pytest.mark.parametrize("seed", range(3))
def test_a_programme_on_sections(seed, dijkring, workspace, write):
    from dijkring.programmes import best_programme

    sections, works, tables = invented(random.Random(seed))
    assert dijkring("run", *(write(f"{number}.csv", text) for number, text in enumerate(tables))).code == 0

    def risk_index(built):
        own = probabilities(sections, built)
        variance = sum(TOLLS[key] ** 2 * p * (1 - p) for key, p in own.items())
        return sum(TOLLS[key] * p for key, p in own.items()) + 3 * math.sqrt(variance)

    sets = [list(itertools.compress(works, own)) for own in itertools.product([0, 1], repeat=len(works))]
    lowest = min(risk_index(built) for built in sets if sum(work[2] for work in built) <= 50)
    programme = best_programme(workspace, budget_meur=50)
    assert programme.total_risk == pytest.approx(lowest, rel=1e-9)
    assert risk_index([works[int(name[5])] for name in programme.measures]) == pytest.approx(lowest, rel=1e-9)
