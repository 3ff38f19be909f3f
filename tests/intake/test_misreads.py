"""Invented files that invite a wrong reading. The right figures were worked out apart from this code."""

import pytest
from intake.asking import delivered, holds, settled
from references import SAMPLES

from dijkring.errors import InputError

FOLDER = SAMPLES / "misreads"
# The options to pick, in turn, and what must then come out.
READ = {
    "breaches-same-return-period.csv": ([], {"P": 5e-4}),
    "small-f-read-as-cumulative.csv": ([], {"P": 9e-4, "C": 20.25}),
    "conditional-shares-ignored.csv": ([], {"P": 5e-4, "C": 112.5}),
    "conditional-header.csv": (["50=1/2000"], {"probability": [2.75e-4, 1.5e-4], "says": "less than 1"}),
    "strict-exceedance.csv": ([], {"P": 5e-4, "C": 81, "upper": 81}),
    "toll-per-year.csv": (["=expected_fatalities"], {"mean": 300, "C": 39.0}),
    "no-evacuation-toll.csv": ([], {"mean": 200, "C": 10.83}),
    "norm-read-as-probability.csv": (["--ignore"], {"P": 1.77e-5}),
    "row-number-read-as-ring.csv": (["gebied=ring_by_name"], {"ring_id": ["17", "14"]}),
    "summary-row.csv": ([], {"P": 4e-4, "C": 9}),
    "year-in-header.csv": ([], {"P": 1e-5, "C": 10.0}),
    "relative-change.csv": (["=f_e_change"], {"f_e_change": [0.1]}),
    "fn-points-at-decades.csv": ([], {"C": 52.8, "upper": 5280, "says": "lower bound"}),
    "unit-milj-euro.csv": (["=mln euro"], {"damage_meur": [18000]}),
    "title-inwoners-x1000.csv": ([], {"inhabitants": [180_000], "C": 39.6}),
    "thousands-by-format.xlsx": ([], {"inhabitants": [180_000]}),
    "thousands-point-with-exponent.csv": (["--decimal comma"], {"fatalities": [150, 1500], "C": 225}),
    "unquoted-decimal-comma.csv": (["--decimal comma"], {"P": 3e-4, "C": 36}),
    "rounded-to-zero.csv": (
        [],
        {"says": "warning: row 4: a probability of 0 beside a toll was probably rounded"},
    ),
    "hidden-row.xlsx": (["--hidden-rows skip"], {"C": 36}),
    "struck-row.xlsx": (["--hidden-rows skip"], {"C": 36}),
    "hidden-sheet.xlsx": (["Ringdeel=ring_id"], {"C": 36, "says": "'oud' (hidden)"}),
    "costs-update-drops-plan.csv": ([], {"damage_meur": [11000]}),
    "hazard-group-typo.csv": ([], {"says": "warning: hazard groups 'kust' and 'kustt'"}),
    "id-and-name.csv": ([], {"ring_id": ["16"], "scenario": ["West"], "C": 12}),
    "ring-and-trajectory.csv": ([], {"ring_id": ["16"], "C": 12}),
    "unit-row.csv": ([], {"ring_id": ["16"], "C": 12}),
    "one-ring-no-column.csv": ([], {"ring_id": ["16"], "C": 12}),
    "toll-dips.csv": ([], {"C": 27.225, "says": "row 4: the toll dips"}),
    "strict-open-xml.xlsx": ([], {"scenario": ["a", "b"]}),
    "stray-cell-on-other-sheet.xlsx": ([], {"C": 10}),
    "breach-as-scenario.csv": (["ringdeel=scenario"], {"P": 4e-4, "C": 36}),
    "euros-unstated.csv": ([], {"damage_meur": [18000]}),
    "return-period-message.csv": ([], {"exceedance_probability": [5e-4, 5e-5]}),
}
REFUSED = {
    "breaches-merged-into-one-curve.csv": "the inventory has none for ring 48",
    "dates-for-trajectories.csv": "Excel made a date of 34-1",
    "breach-as-scenario.csv": "(?s)read as inventory.*'ringdeel' names the scenarios",
    "frequency-above-one.csv": "the header says per year, and a yearly probability cannot be 3",
    "stray-cell.ods": "the limit is 50,000,000 cells",
}


def test_every_file_has_its_outcome():
    assert {path.name for path in FOLDER.iterdir()} == {*READ, *REFUSED}


@pytest.mark.parametrize("name", READ)
def test_read(name):
    picks, expected = READ[name]
    holds(settled((FOLDER / name).read_bytes(), *picks), expected)


@pytest.mark.parametrize("name", REFUSED)
def test_refused(name):
    with pytest.raises(InputError, match=REFUSED[name]):
        delivered((FOLDER / name).read_bytes())
