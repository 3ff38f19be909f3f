"""The parts into which a change of the national figures is split. All data is invented."""

import gzip
import itertools
import random

import duckdb
import numpy as np
import pandas as pd
import pytest
from changes.by_hand import FIGURES, as_csv, figures_of, splits
from driving import QUICK, one, ring_row, sql
from references import SAMPLES, TESTS

from dijkring.enquiries import by_delivery

REGION = SAMPLES / "region-invented"
START = {"1": [(0.002, 100, 50), (0.0005, 900, 400)], "2": [(0.001, 500, 200)], "3": [(0.01, 20, 5)]}
DEADLIER = {"1": [(0.002, 150, 50), (0.0005, 1200, 450)]}
LIKELIER = {"2": [(0.004, 500, 200)]}
TOGETHER = "floods in several rings in one year"


def close_to(figures):
    return pytest.approx(list(figures), rel=1e-7, abs=1e-8)


def stored_change(workspace, before, after):
    query = f"SELECT {', '.join(FIGURES)} FROM national_risk_history WHERE correlation = 0 AND run_id = "
    old, new = (np.array(sql(workspace, query + str(run)) or [[0] * 4], float)[0] for run in (before, after))
    return np.nan_to_num(new) - np.nan_to_num(old)


def assert_that_they_add_up(workspace, before, after):
    for parts in splits(workspace, before, after):
        assert list(sum(map(np.array, parts.values()), np.zeros(4))) == close_to(
            stored_change(workspace, before, after)
        )


@pytest.fixture
def deliver(dijkring, write):
    def run(**files):
        done = dijkring("run", *(write(f"{name}.csv", as_csv(rings)) for name, rings in files.items()))
        assert done.code == 0, done.err

    return run


def test_two_files_and_a_setting_in_one_run(dijkring, deliver, workspace):
    deliver(start=START)
    (workspace / "settings.toml").write_text("risk_aversion = 2.0\nn_min = 1000.0\n" + QUICK)
    deliver(deadlier=DEADLIER, likelier=LIKELIER)
    states = [START, START | DEADLIER, START | DEADLIER | LIKELIER]
    steps = [figures_of(START), *(figures_of(rings, k=2, n_min=1000) for rings in states)]
    of_deliveries, of_places = splits(workspace, 1, 2)
    assert of_deliveries == {
        "changed settings": close_to(steps[1] - steps[0]),
        "delivery 2 (deadlier.csv)": close_to(steps[2] - steps[1]),
        "delivery 3 (likelier.csv)": close_to(steps[3] - steps[2]),
    }
    assert of_places["changed settings"] == close_to(steps[1] - steps[0])
    assert_that_they_add_up(workspace, 1, 2)
    for view in ("changes_by_delivery", "changes_by_place"):
        (stored,) = sql(workspace, f"SELECT sum(COLUMNS('_change$')) FROM {view} WHERE run_id = 2")
        assert list(stored) == close_to(steps[3] - steps[0])

    assert dijkring("withdraw", 3).code == 0
    assert list(-stored_change(workspace, 2, 3)) == close_to(of_deliveries["delivery 3 (likelier.csv)"])
    assert list(splits(workspace, 2, 3)[0]) == ["the withdrawal of delivery 3 (likelier.csv)"]
    assert list(splits(workspace, 1, 3)[0]) == ["changed settings", "delivery 2 (deadlier.csv)"]
    backwards = splits(workspace, 3, 1)[0]
    assert backwards["the withdrawal of delivery 2 (deadlier.csv)"] == close_to(steps[1] - steps[2])


def test_the_parts_of_rings(deliver, workspace):
    deliver(start=START)
    deliver(both=DEADLIER | LIKELIER)
    first, second, *others = splits(workspace, 1, 2)[1].items()
    assert [name.split()[:2] for name, _ in (first, second)] == [["ring", "1"], ["ring", "2"]]
    assert [name for name, _ in others] == [TOGETHER]

    old, new = (figures_of(rings) for rings in (START, START | DEADLIER | LIKELIER))
    sigmas = sum((own.total_risk - own.expected_fatalities) / 3 for own in (old, new))
    more_variance = 500**2 * (0.004 * 0.996 - 0.001 * 0.999)
    # C of the summed curves: 405 at first, 720 after ring 1 alone, and 1,125 after ring 2, or after both.
    assert second[1] == close_to([1.5, 1.5 + 3 * more_variance / sigmas, (720 + 405) / 2, 0.6])
    assert first[1][2] == pytest.approx((315 + 0) / 2)


def test_a_revision_of_tolls_goes_by_trajectory(dijkring, workspace, tmp_path):
    assert dijkring("run", *(REGION / f"{kind}.csv" for kind in ("breaches", "trajectories"))).code == 0
    deaths = dict(sql(workspace, "SELECT trajectory_id, expected_fatalities FROM trajectories"))
    breaches = pd.read_csv(REGION / "breaches.csv")
    breaches.assign(fatalities=1.35 * breaches["fatalities"]).to_csv(tmp_path / "revised.csv", index=False)
    assert dijkring("run", tmp_path / "revised.csv").code == 0

    of_deliveries, of_places = splits(workspace, 1, 2)
    ((e, index, c),) = sql(workspace, f"SELECT {', '.join(FIGURES[:3])} FROM national_risk_history LIMIT 1")
    assert of_deliveries == {
        "delivery 3 (revised.csv)": pytest.approx([0.35 * e, 0.35 * index, (1.35**2 - 1) * c, 0], rel=1e-3)
    }
    assert {name: part[0] for name, part in of_places.items() if name != TOGETHER} == pytest.approx(
        {f"trajectory {key}": 0.35 * deaths[key] for key in breaches["trajectory_id"]}
    )
    assert "scenarios_delivery_id" not in dijkring("diff").out


@pytest.mark.parametrize("seed", range(2))
def test_the_parts_add_up_after_any_history(dijkring, deliver, workspace, seed):
    chance = random.Random(seed)
    counting, numbers, truths, k = {}, itertools.count(1), [], 3

    def some_rings():
        return {
            ring: [
                (chance.randint(1, 99) / 1e4, 10 * chance.randint(1, 99), chance.randint(1, 500))
                for _ in range(chance.randint(1, 2))
            ]
            for ring in chance.sample("1234567", chance.randint(1, 3))
        }

    for run in range(6):
        if chance.random() < 0.3:
            k = chance.choice([1, 2, 4])
            (workspace / "settings.toml").write_text(f"risk_aversion = {k}.0\n" + QUICK)
        if run in (2, 4):
            number = chance.choice(list(counting))
            assert dijkring("withdraw", number).code == 0
            del counting[number]
        else:
            new = {next(numbers): some_rings() for _ in range(chance.randint(1, 3))}
            deliver(**{f"file{number}": rings for number, rings in new.items()})
            counting |= new
        truths.append(figures_of({ring: rows for own in counting.values() for ring, rows in own.items()}, k))

    for before, after in [*itertools.combinations(range(1, 7), 2), (6, 1)]:
        for parts in splits(workspace, before, after):
            total = sum(map(np.array, parts.values()), np.zeros(4))
            assert list(total) == close_to(truths[after - 1] - truths[before - 1])
            assert not [name for name in parts if "another" in name]


def test_a_large_mover_is_found_among_many_files(deliver, workspace, monkeypatch):
    monkeypatch.setattr(by_delivery, "MOST_STOPS", 3)
    deliver(start=START)
    files = {f"file{ring}": {str(ring): [(0.001, 2000 if ring == 9 else ring, 1)]} for ring in range(4, 12)}
    deliver(**files)
    of_deliveries = splits(workspace, 1, 2)[0]
    assert {name: part[0] for name, part in of_deliveries.items()} == pytest.approx(
        {
            "deliveries 2 (file4.csv), 3 (file5.csv), 4 (file6.csv) and 1 more": 0.022,
            "delivery 6 (file8.csv)": 0.008,
            "delivery 7 (file9.csv)": 2,
            "deliveries 8 (file10.csv), 9 (file11.csv)": 0.021,
        }
    )


def test_a_file_that_needs_the_next_shares_its_part(dijkring, workspace, write):
    assert dijkring("run", write("first.csv", ring_row(1))).code == 0
    breaches = write("breaches.csv", "ring_id,location,return_period,fatalities\n17,Invented,1000,300\n")
    done = dijkring("run", breaches, write("chance.csv", "ring_id,flood_probability\n17,0.001\n"))
    assert done.code == 0, done.err
    ((name, part),) = splits(workspace, 1, 2)[0].items()
    assert (name, part[0]) == ("deliveries 2 (breaches.csv), 3 (chance.csv)", pytest.approx(0.3))


def test_what_another_release_changed_is_not_put_down_to_a_delivery(deliver, workspace):
    deliver(start=START)
    with duckdb.connect(str(workspace / "warehouse.duckdb")) as connection:
        connection.execute("UPDATE store.runs SET product_version = '1.2.9'")
        connection.execute("UPDATE store.national_risk SET total_risk = total_risk - 7")
    deliver(likelier=LIKELIER)
    assert splits(workspace, 1, 2)[0] == {
        "delivery 2 (likelier.csv)": close_to(figures_of(START | LIKELIER) - figures_of(START)),
        "another release or another cause": close_to([0, 7, 0, 0]),
    }
    assert_that_they_add_up(workspace, 1, 2)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_the_runs_of_a_released_warehouse(dijkring, workspace, version):
    stored = TESTS / "warehouse" / "released" / f"format-{version}.duckdb.gz"
    (workspace / "warehouse.duckdb").write_bytes(gzip.decompress(stored.read_bytes()))
    before_migrating = dijkring("diff", 1, 2)
    assert "by delivery" in before_migrating.out
    assert dijkring("diff").code == 0
    assert one(workspace, "SELECT max(version) FROM store.format") == version
    as_it_was = splits(workspace, 1, 2)
    assert not [name for name in as_it_was[1] if "another" in name]

    assert dijkring("run").code == 0
    assert splits(workspace, 1, 2) == as_it_was
    for pair in ((1, 2), (2, 3), (1, 4), (3, 4)):
        assert_that_they_add_up(workspace, *pair)
