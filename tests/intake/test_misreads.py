"""Invented files that invite a wrong reading. The right figures were worked out apart from this code."""

import re

import pytest
from intake.asking import NOTHING, delivered, holds, picking
from references import SAMPLES

from dijkring.cli.dialogue import Dialogue
from dijkring.errors import InputError
from dijkring.files.workspace import Workspace
from dijkring.settings.answers import Answers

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
    "norm-read-as-probability.csv": ([], {"P": 1.77e-5}),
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
    "breach-as-scenario.csv": ([], {"P": 4e-4, "C": 36}),
    "euros-unstated.csv": ([], {"damage_meur": [18000]}),
    "return-period-message.csv": ([], {"exceedance_probability": [5e-4, 5e-5]}),
    "measure-by-ring-name.csv": ([], {"ring_id": ["17", "14"]}),
    "measure-by-normvak.csv": ([], {"ring_id": ["10-1", "22-2"]}),
    "gis-header-cut-short.csv": (["=flood_probability"], {"P": 4e-4}),
    "costs-by-symbol.csv": (
        ["V0=mln euro"],
        {"fixed_cost_meur": [400, 150], "damage_meur": [30000, 15000], "base_probability": [0.0011, 0.00137]},
    ),
    "yearly-cost.csv": ([], {"cost_meur": [200, 0.5], "yearly_cost_meur": [0.4, 2]}),
    "unit-column-per-km.csv": ([], {"cost_meur": [312, 90]}),
    "a-future-year.csv": (["Zichtjaar=2023"], {"trajectory_id": ["43-1", "43-2"]}),
    "three-assessments.xlsx": (["2023=flood_probability"], {"flood_probability": [1 / 300, 1 / 1000]}),
    "merged-price.xlsx": ([], {"cost_meur": [300, 0, 120]}),
    "three-sea-levels.csv": (["(m)=0"], {"fatalities": [100], "P": 1 / 30000}),
    "two-versions.csv": (["SSM2023"], {"fatalities": [400]}),
    "parts-of-one-flood.csv": (["--repeats sum"], {"fatalities": [120]}),
    "scenario-id-twice.csv": (["--ignore-row 4"], {"scenario": ["501", "502"]}),
    "location-in-two-spellings.csv": ([], {"location": ["Polder A", "Polder A"]}),
    "one-name-two-places.csv": ([], {"location": ["Hoek (181700, 595000)", "Hoek (183400, 596400)"]}),
    "alternatives-a-b-c.csv": (["--variants exclusive"], {"alternative": ["variants for 17"] * 3}),
    "toll-without-evacuation.csv": ([], {"mean": 540}),
    "toll-with-evacuation.csv": ([], {"mean": 300}),
    "factor-in-other-words.csv": ([], {"probability_factor": [0.2, 1], "fatalities_factor": [1, 0.7]}),
    "cuts-in-percent.xlsx": (
        [],
        {"probability_factor": [0.5, 1], "fatalities_factor": [1, 0.7], "cost_meur": [85, 42.5]},
    ),
    "times-safer.csv": ([], {"probability_factor": [0.1, 1 / 3]}),
    "probability-before-and-after.csv": ([], {"flood_probability": [1 / 10000, 1 / 4000]}),
    "evacuation-in-points.csv": ([], {"f_e_change": [0.1, 0.15]}),
    "cost-per-km.csv": ([], {"cost_meur": [216, 26]}),
    "two-trajectories-in-a-cell.csv": ([], {"ring_id": ["22-1", "22-2"], "cost_meur": [120, 0]}),
    "project-list.xlsx": ([], {"ring_id": ["43-6", "43-4"], "cost_meur": [450, 180]}),
    "breaches-from-gis.csv": ([], {"trajectory_id": ["41-2", "41-2", "41-1"]}),
    "breaches-wide.xlsx": ([], {"trajectory_id": ["24-1"] * 3 + ["24-3"] * 3}),
    "damage-per-ring.xlsx": (
        ["--kind costs"],
        {"damage_meur": [4100, 2300], "base_probability": [1 / 1700, 1 / 3400]},
    ),
    "works-by-section.xlsx": ([], {"ring_id": ["24", "24"], "work": ["V1", "V2"]}),
    "one-in-n-taken-for-ring-1.csv": ([], {"P": 1 / 900}),
    "written-by-r.csv": (["--keep-row 4"], {"mean": 483}),
    "euro-sign-in-cell.csv": ([], {"cost_meur": [240, 85]}),
    "subtotals.xlsx": (["--ignore-row 4 --ignore-row 7"], {"P": 6.8e-5}),
    "blank-place.csv": ([], {"says": "warning: row 3: without a place, this applies to every ring"}),
    "cost-per-year-of-work.csv": (["=cost_per_year_of_work_meur"], {"cost_meur": [40]}),
    "list-2025.csv": (["2025="], {"P": 0.002}),
    "list-2026.csv": (["2026="], {"P": 0.003}),
    "evacuation-in-a-remark.csv": ([], {"fatalities": [26, 97, 13], "evacuation": ["after"] * 3}),
    "cancelled-project.csv": (["=geannuleerd"], {"measure": ["Oostdijk", "Zuiddijk"]}),
    "before-and-after-in-names.csv": (["=*(na versterking)"], {"P": 1.1e-3}),
    "three-heights.csv": (["exclusive"], {"alternative": ["Kruinverhoging for 16"] * 3 + [NOTHING]}),
    "one-section.csv": ([], {"section": ["V01", "V07"], "says": "only a lower bound"}),
    "duration-in-months.csv": ([], {"duration_years": [2]}),
    "dates-for-years.xlsx": ([], {"start_year": [2028, 2028, 2026, 2027]}),
    "gis-abbreviations.csv": ([], {"inhabitants": [3_591_000, 212_800, 423_000, 118_700], "P": 6.25e-5}),
    "results-per-ring.xlsx": ([], {"mean_fatalities": [1100, 2200, 160, 25]}),
    "scenarios-with-extras.xlsx": ([], {"scenario": ["1", "2", "3", "4"], "P": 1.4e-3}),
    "ids-with-underscores.csv": ([], {"trajectory_id": ["16-1", "16-2", "43-1"]}),
    "share-not-evacuated.csv": ([], {"f_e": [0.46, 0.08, 0.08]}),
    "rings-in-columns.xlsx": ([], {"ring_id": ["16", "17", "22"], "f_d": [0.018, 0.012, 0.011]}),
    "fn-curves-side-by-side.xlsx": ([], {"ring_id": ["14"] * 4 + ["16"] * 4 + ["22"] * 4, "C": 200}),
    "two-header-rows.xlsx": ([], {"damage_meur": [300, 700, 1100, 410, 900, 1500, 900, 1700, 2600]}),
    "ring-10-taken-for-a-unit.csv": ([], {"ring_id": ["10-1", "10-2"], "cost_meur": [40, 60]}),
    "ids-taken-for-units.csv": ([], {"cost_meur": [500, 12]}),
    "mechanisms-beside-a-total.xlsx": ([], {"flood_probability": [0.0031, 0.0008], "says": "'Piping'"}),
    "once-in-so-many-years.csv": (
        [],
        {"flood_probability": [1 / 300, 1 / 1000, 1 / 2500, 1 / 12500, 1 / 450, 1 / 1250]},
    ),
}
# Their proposed reading is right, but is a guess.
GUESSED = {
    "norm-read-as-probability.csv",
    "share-not-evacuated.csv",
    "fn-curves-side-by-side.xlsx",
    "breach-as-scenario.csv",
}
QUOTED = {"before-and-after-in-names.csv": "(na versterking)"}
REFUSED = {
    "file-names-taken-for-header.csv": "'scenario_1_slachtoffers.tif': not a number",
    "locations-only.csv": "lacks a column with values",
    "breaches-merged-into-one-curve.csv": "the inventory has none for ring 48",
    "dates-for-trajectories.csv": "Excel made a date of 34-1",
    "frequency-above-one.csv": "the header says per year, and a yearly probability cannot be 3",
    "formulas-never-calculated.xlsx": "(?s)row 2, .*'=1/10'.*never calculated.*row 3, .*'=12\\*40'",
    "title-in-other-words.csv": "the title may change .* 'Doorkijk 2050'",
    "year-in-sheet-name.xlsx": "the sheet's name may change .* '2050 W\\+'",
    "stray-cell.ods": "the limit is 50,000,000 cells",
}


def test_every_file_has_its_outcome():
    assert {path.name for path in FOLDER.iterdir()} == {*READ, *REFUSED}


@pytest.mark.parametrize("name", READ)
def test_at_a_terminal_numbers_alone_lead_to_the_right_figures(name, bundled, monkeypatch, capsys):
    picks, expected = READ[name]
    dialogue = Dialogue(Workspace.at(bundled), [FOLDER / name], Answers())
    left = picking(monkeypatch, capsys, picks)
    dialogue.settle()
    assert left == []
    holds(delivered((FOLDER / name).read_bytes(), dialogue.answers), expected)


@pytest.mark.parametrize("name", [name for name in READ if name not in QUOTED])
def test_without_a_person_it_has_the_right_figures_or_stops(name):
    picks, expected = READ[name]
    if picks or name in GUESSED:
        with pytest.raises(InputError):
            delivered((FOLDER / name).read_bytes())
    else:
        holds(delivered((FOLDER / name).read_bytes()), expected)


@pytest.mark.parametrize("name", QUOTED)
def test_or_else_a_warning_quotes_the_telling_text(name):
    assert re.search(f"warning: .*{re.escape(QUOTED[name])}", delivered((FOLDER / name).read_bytes()).notes)


@pytest.mark.parametrize("name", REFUSED)
def test_refused(name):
    with pytest.raises(InputError, match=REFUSED[name]):
        delivered((FOLDER / name).read_bytes())


PRICED = "Maatregel;Dijkring;Kansfactor;Kosten (mln euro);{}\nOost;17;0,1;40;{}\nWest;14;0,5;60;{}"
ASSESSED = "Traject;{};{}\n43-1;{};{}\n43-2;{};{}"


@pytest.mark.parametrize(
    "column",
    [("Kenmerk", "m2", "m3"), ("Eigenaar", "ST", "HA"), ("Valuta", "EUR", "EUR")],
    ids=str,
)
def test_a_column_beside_a_price_that_is_no_unit_of_it(column):
    assert list(delivered(PRICED.format(*column)).table["cost_meur"]) == [40, 60]


@pytest.mark.parametrize("column", [("Eenheid", "M2", "M3"), ("Eenheid", "k€", "k€")], ids=str)
def test_a_column_that_may_be_one_still_stops_the_file(column):
    with pytest.raises(InputError, match=r"holds units|another scale"):
        delivered(PRICED.format(*column))


@pytest.mark.parametrize(
    "cells",
    [
        ("Faalkans", "STPH", "0,002", "1/1000", "0,0005", "1/2000"),
        ("Terugkeertijd", "Piping", "500", "0,001", "2000", ""),
        ("Faalkans", "Maaiveld", "0,002", "-4", "0,0005", "-2"),
        ("Faalkans", "Opmerking", "0,002", "zie traject 10-1", "0,0005", "10-2"),
    ],
    ids=lambda cells: cells[1],
)
def test_a_column_beside_a_probability_that_cannot_raise_it(cells):
    assert list(delivered(ASSESSED.format(*cells)).table["flood_probability"]) == [0.002, 0.0005]


def test_a_higher_probability_beside_it_is_still_a_question():
    with pytest.raises(InputError, match="may hold a probability"):
        delivered(ASSESSED.format("Faalkans", "STPH", "0,002", "0,001", "0,0005", "0,004"))


def test_a_trajectory_in_a_header_is_no_power_of_ten():
    with pytest.raises(
        InputError, match="a guess: 'Overstromingskans traject 10-1' is the flood probability"
    ):
        delivered("Traject;Overstromingskans traject 10-1\n10-1;0,005")


def test_a_column_of_alternatives_can_name_the_measures():
    table = b"Alternatief;Dijkring;Kansfactor;Kosten (mln euro)\nDeltadijk;16;0,1;480\nMeerlaags;16;0,3;390"
    with pytest.raises(InputError, match="--variants exclusive"):
        delivered(table)
    expected = {"measure": ["Deltadijk", "Meerlaags"], "alternative": ["variants for 16"] * 2}
    holds(delivered(table, Answers(variants="exclusive")), expected)
