"""Variants in each command, in the inbox and in the workbook."""

import io
import json
import re

import openpyxl
import pandas as pd
import pytest
from driving import QUICK, one, ring_row, sql
from sections.region import DATED, DELAYED, HIGH, OUTLOOK, PROJECTIONS, REGION, UNDATED

from dijkring.errors import InputError
from dijkring.programmes import best_work_order
from dijkring.settings.model import load_settings

SETTINGS = QUICK + OUTLOOK + HIGH
NAMES = "SELECT list(variant ORDER BY position) FROM variants"
WHOLE_43_6 = "trajectory_id,flood_probability\n43-6,0.0003\n"


@pytest.fixture
def region(run_once):
    run_once(SETTINGS, *REGION, DATED)


@pytest.fixture
def delayed(dijkring, region):
    assert dijkring("run", DELAYED, "--variant", "delay").code == 0


def index_in_2050(workspace, variant):
    return one(
        workspace, f"SELECT total_risk FROM variant_outlook WHERE year = 2050 AND variant = '{variant}'"
    )


def test_history_and_withdraw(dijkring, workspace, delayed):
    assert re.search(r"projects-delayed.csv .* delay\n", dijkring("history").out)
    assert dijkring("withdraw", 5).code == 0
    assert one(workspace, NAMES) == ["base", "high"]


def test_a_name_is_known_in_any_case_and_the_base_by_its_own(dijkring, workspace, delayed):
    done = dijkring("run", PROJECTIONS, "--variant", " DELAY ")
    assert "it counts only in the variant 'delay', on the axis policy" in done.err
    assert dijkring("run", PROJECTIONS, "--variant", "Basis").code == 0
    assert sql(workspace, "SELECT variant FROM deliveries WHERE kind = 'projections'") == [
        ("delay",),
        (None,),
    ]
    assert index_in_2050(workspace, "base") == pytest.approx(42.08241, rel=1e-6)


def test_projections_alone_may_be_a_climate(dijkring, workspace, region):
    assert "deliver the file again with --axis climate" in dijkring("run", PROJECTIONS, "--variant", "W+").err
    assert dijkring("run", PROJECTIONS, "--variant", "W+", "--axis", "klimaat").code == 0
    assert sql(workspace, "SELECT policy, climate FROM variants") == [
        ("base", own) for own in ("base", "high", "W+")
    ]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (["--variant", "delay + high"], "cannot have a + that stands by itself"),
        (["--variant", " "], "a name needs 1 to 60 characters"),
        (["--axis", "climate"], "--axis goes with --variant"),
    ],
)
def test_a_wrong_name_stores_nothing(dijkring, workspace, region, options, expected):
    done = dijkring("run", DELAYED, *options)
    assert (done.code, expected in done.err) == (2, True), done.err
    assert one(workspace, "SELECT count(*) FROM deliveries") == 4


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        (
            'name = "x"\noutlook = { probability_growth = 2.0 }',
            "variant 'x': outlook.probability_growth = 2.0",
        ),
        ('name = "x"\noutlook = { growth = 0.02 }', "outlook.growth = 0.02: there is no such setting"),
        ('name = "x"\noutlook = { base_year = 2030 }', "outlook.base_year is the same in every variant"),
        ('name = "x"\nbetas = [0.5]', "betas is the same in every variant"),
        ('name = "x"\nrisk_aversion = { k = 2.0 }', "risk_aversion"),
        ('name = "Base"', "the figures without any variant"),
        ('name = "HIGH"', "two variants have the same name"),
    ],
)
def test_wrong_settings_of_a_variant(workspace, entry, expected):
    (workspace / "settings.toml").write_text(f"{SETTINGS}[[variants]]\n{entry}\n")
    with pytest.raises(InputError, match=re.escape(expected)):
        load_settings(workspace / "settings.toml")


def many(axis, count):
    return "".join(f'[[variants]]\nname = "{axis} {number}"\naxis = "{axis}"\n' for number in range(count))


def test_more_than_sixty_combinations_are_refused(dijkring, workspace, run_once, write):
    run_once(QUICK, write("ring.csv", ring_row(17)))
    (workspace / "settings.toml").write_text(QUICK + many("policy", 9) + many("climate", 6))
    assert "make 70 combinations with the base, and a run takes at most 60" in dijkring("run").err

    (workspace / "settings.toml").write_text(QUICK + many("policy", 9) + many("climate", 5))
    safer = write("safer.csv", ring_row(17, 1e-4))
    assert "make 66 combinations" in dijkring("run", safer, "--variant", "one more").err
    assert one(workspace, "SELECT count(*) FROM runs") == 1
    assert dijkring("run", safer, "--variant", "policy 3").code == 0
    deaths = "SELECT round(expected_fatalities, 9), count(*) FROM variant_risk GROUP BY 1 ORDER BY 1"
    assert sql(workspace, deaths) == [(0.01, 6), (0.1, 54)]


def test_a_variant_that_the_base_makes_impossible_is_left_out(dijkring, workspace, run_once, write):
    run_once(SETTINGS, *REGION)
    assert dijkring("run", DELAYED, "--variant", "delay").code == 0
    whole = write("whole.csv", WHOLE_43_6)
    assert (
        "the variant 'delay' would be left out from now on: delivery 4, row 2" in dijkring("check", whole).err
    )

    done = dijkring("run", whole)
    assert done.code == 0
    assert done.err.count("warning: the variant 'delay' is left out: delivery 4, row 2") == 1
    assert one(workspace, NAMES + " WHERE left_out IS NOT NULL") == ["delay", "delay + high"]
    assert one(workspace, "SELECT list(DISTINCT variant ORDER BY variant) FROM variant_outlook") == [
        "base",
        "high",
    ]
    assert "‘delay’ and ‘delay + high’ are left out" in (workspace / "report" / "index.html").read_text(
        "utf-8"
    )
    assert "cannot be worked out" in dijkring("whatif", "15-1", "--f-e", "0.9", "--variant", "delay").err

    assert dijkring("withdraw", 5).code == 0
    assert one(workspace, "SELECT count(left_out) FROM variants") == 0


def test_two_variants_that_disagree_on_a_setting(dijkring, workspace, region):
    slow = '[[variants]]\nname = "slow"\noutlook = { probability_growth = 0.0 }\n'
    (workspace / "settings.toml").write_text(SETTINGS + slow)
    assert dijkring("run").code == 0
    assert sql(workspace, "SELECT variant, left_out FROM variants WHERE left_out IS NOT NULL") == [
        ("slow + high", "'slow' and 'high' each give outlook.probability_growth another value")
    ]


def test_check_shows_the_effect_in_the_variant(dijkring, workspace, region):
    done = dijkring("check", DELAYED, "--variant", "delay")
    assert "which is a new variant on the axis policy" in done.err
    assert re.search(r"(?s)In the variant 'delay':.*2050 +40.757 +46.047", done.out)
    assert one(workspace, "SELECT count(*) FROM deliveries") == 4


def test_the_inbox(dijkring, workspace, region):
    pattern = '[[intake.files]]\npattern = "uitstel*"\nvariant = "delay"\n'
    (workspace / "settings.toml").write_text(SETTINGS + pattern)
    (workspace / "inbox" / "uitstel.csv").write_bytes(DELAYED.read_bytes())
    assert dijkring("run").code == 0
    assert index_in_2050(workspace, "delay + high") == pytest.approx(52.19911, rel=1e-6)
    assert index_in_2050(workspace, "base") == pytest.approx(40.75702, rel=1e-6)


def test_a_variants_file_that_comes_without_its_variant_gets_a_warning(dijkring, delayed):
    assert "a file of this name counts in the variant 'delay'" in dijkring("check", DELAYED).err
    assert "a file of this name counts in the variant 'delay'" in dijkring("run", DELAYED).err


def test_the_workbook_of_a_variant_edits_that_variant(dijkring, workspace, delayed, tmp_path):
    path = tmp_path / "delay.xlsx"
    assert "inputs of the variant ‘delay’" in dijkring("workbook", path, "--variant", "delay").err
    book = openpyxl.load_workbook(path)
    sheet = book["measures"]
    headers = [cell.value.split()[0] for cell in sheet[2] if cell.value]
    original = pd.read_csv(DATED).set_index("measure")
    for row in sheet.iter_rows(min_row=3):
        measure = row[headers.index("measure")].value
        for name in ("start_year", "ready_year") if measure else ():
            row[headers.index(name)].value = int(original.at[measure, name])
    book.save(path)

    assert dijkring("run", path).code == 0
    assert one(workspace, "SELECT variant FROM deliveries WHERE edits IS NOT NULL") == "delay"
    assert index_in_2050(workspace, "delay") == pytest.approx(40.75702, rel=1e-6)
    assert (
        "holds one variant" in dijkring("workbook", tmp_path / "both.xlsx", "--variant", "delay + high").err
    )


def test_the_workbook_of_the_base_can_make_a_variant(dijkring, workspace, region, tmp_path):
    path = tmp_path / "base.xlsx"
    dijkring("workbook", path)
    book = openpyxl.load_workbook(path)
    sheet = book["trajectories"]
    headers = [cell.value.split()[0] for cell in sheet[2] if cell.value]
    sheet.cell(3, headers.index("flood_probability") + 1).value = 1e-5
    book.save(path)
    before = one(workspace, "SELECT total_risk FROM national_risk")
    done = dijkring("run", path, "--variant", "safer")
    assert (done.code, "no effect" in done.err) == (0, False)
    risk = dict(sql(workspace, "SELECT variant, total_risk FROM variant_risk"))
    assert risk["safer"] < risk["base"] == before


def test_whatif_in_a_variant(dijkring, run_once, write):
    run_once(QUICK, write("ring.csv", ring_row(17, 1e-3, 100)))
    assert (
        "no variant 'safer', and no other either"
        in dijkring("whatif", 17, "--f-e", 1, "--variant", "safer").err
    )
    dijkring("run", write("safer.csv", ring_row(17, 1e-4, 100)), "--variant", "safer", "--source", "invented")
    done = dijkring("whatif", 17, "--probability-factor", 0.5, "--variant", "Safer", "--format", "json")
    figures = {row["figure"]: row for row in json.loads(done.out)}
    assert figures["expected_fatalities"]["after"] == pytest.approx(1e-4 * 0.5 * 100)
    assert "those of the variant 'safer'" in done.err
    assert "invented" in done.err
    assert "The variants are 'safer'" in dijkring("whatif", 17, "--f-e", 1, "--variant", "sofer").err


def test_an_order_of_work_in_a_variant_comes_true_there(dijkring, workspace, run_once, write):
    run_once(SETTINGS, *REGION, UNDATED)
    order = best_work_order(workspace, budget_per_year_meur=30, variant="high")
    done = dijkring("programme", "--budget-per-year", 30, "--variant", "high", "--format", "csv")
    assert len(pd.read_csv(io.StringIO(done.out))) == len(order.measures) > 0
    assert dijkring("run", write("order.csv", done.out), "--variant", "ordered").code == 0
    deaths = "SELECT deaths_to_year FROM variant_totals WHERE area IS NULL AND variant = 'ordered + high'"
    assert one(workspace, deaths) == pytest.approx(order.expected_fatalities, rel=1e-9)


def test_a_programme_takes_the_measures_of_its_variant(dijkring, run_once, write):
    run_once(QUICK, write("ring.csv", ring_row(17, 1e-2, 1000)))
    measure = write("dike.csv", "measure,ring_id,probability_factor,cost_meur\nNew dike,17,0.001,50\n")
    dijkring("run", measure, "--variant", "dike")
    assert "New dike" in dijkring("programme", "--variant", "dike", "--budget", 60).out
    assert "New dike" not in dijkring("programme", "--budget", 60).out
