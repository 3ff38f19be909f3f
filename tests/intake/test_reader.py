import datetime
import io
import re

import openpyxl
import pandas as pd
import pytest
from driving import INVENTORY_2008, read, said
from intake import spellings
from intake.spellings import Percent
from references import ROOT, SAMPLES

from dijkring.errors import InputError
from dijkring.intake.cells import sheet
from dijkring.intake.read import read_bytes

FULL = "ring_id,inhabitants,f_exp,f_e,f_d,flood_probability\n"
SCENARIOS = "ring_id;scenario;probability;fatalities\n"


def test_the_pasted_table_is_the_clean_inventory():
    pasted, clean = (
        read(path.read_bytes()) for path in (SAMPLES / "inventory-pasted-from-report.tsv", INVENTORY_2008)
    )
    frames = [d.table.drop(columns="mean_fatalities").reset_index(drop=True) for d in (pasted, clean)]
    pd.testing.assert_frame_equal(*frames, check_exact=True)
    (warning,) = said(pasted.notes).split("\n")
    for text in ("Tabel 2: overstromingskansen en slachtoffers", "Negen door de Deltacommissie"):
        assert text in warning


def test_dutch_excel():
    delivery = read((SAMPLES / "inventory-dutch-excel.csv").read_bytes())
    assert delivery.table.dropna(axis=1).to_numpy().tolist() == [
        ["17", "IJsselmonde", 335300, 0.8, 0.5, 0.01, 2.5e-4],
        ["14", "Zuid-Holland", 3195800, 0.07, 0.3, 0.01, 1e-4],
        ["81", "Ohé en Laak", 2000, 1, 0.75, 0.001, 0.004],
        ["13a", "IJburg", 20000, 0.5, 0.25, 0.005, 2.5e-4],
    ]
    assert "row 9 (totals)" in said(delivery.notes)


@pytest.mark.parametrize(
    "path", sorted((ROOT / "data" / "templates").glob("*.csv")), ids=lambda path: path.stem
)
def test_each_template_is_of_its_kind(path):
    assert read(path.read_bytes()).kind == path.stem


@pytest.mark.parametrize(
    ("text", "column", "values"),
    [
        ("ring;terugkeertijd\n17;4.000", "flood_probability", [2.5e-4]),
        ("ring;herhalingstijd (jaar)\n17;1/4000", "flood_probability", [2.5e-4]),
        ("ring;kans\n17;2,5 × 10⁻⁴\n18;1 op 4000 per jaar", "flood_probability", [2.5e-4] * 2),
        ("ring;overstromingskans (x 10^-4)\n17;2,5", "flood_probability", [2.5e-4]),
        ("ring;inwoners (x 1.000)\n17;335,3", "inhabitants", [335300]),
        ("ring;mortaliteit %\n17;0,7\n18;1%", "f_d", [0.007, 0.01]),
        ("ring;mortaliteit\n;[%]\n17;0,7", "f_d", [0.007]),
        ("nr;dijkring;inwoners\n17;IJsselmonde;5", "ring_id", ["17"]),
        ("nr;dijkring;inwoners\n1;17;5", "ring_id", ["17"]),
        (
            "ring;inwoners\nThames Estuary;5\n16-1;6\nTotaal Nederland;11\nBron: CBS;2014",
            "ring_id",
            ["Thames Estuary", "16-1"],
        ),
        ("ring;scenario;kans;slachtoffers;schade (euro)\n17;a;1e-4;5;2.500.000", "damage_meur", [2.5]),
        ("ring;scenario;kans;slachtoffers;schade [mld €]\n17;a;1e-4;5;2,5", "damage_meur", [2500]),
        (
            "ring;scenario;overstromingskans;scenariokans;slachtoffers\n17;a;3e-4;1e-4;5\n17;b;3e-4;2e-4;9",
            "probability",
            [1e-4, 2e-4],
        ),
        (SCENARIOS + "17;a;1e-4;5\n17;Totale doorbraak;1e-4;9\n17;Totaal;2e-4;14", "fatalities", [5, 9]),
        (SCENARIOS + "17;a;1e-4;1.200\n17;b;1e-4;0,5", "fatalities", [1200, 0.5]),
        (SCENARIOS + "17;a;1e-4;1.200\n17;b;1e-4;0.5", "fatalities", [1.2, 0.5]),
        ("ring;kans;terugkeertijd\n17;1,72e-4;5800", "flood_probability", [1.72e-4]),
        ("ring;naam\n1;Ohé\n".encode() + "2;Ohé".encode("cp1252"), "name", ["Ohé", "Ohé"]),
        (SCENARIOS + "17;Totaal;1e-4;5", "fatalities", [5]),
        (SCENARIOS + "17;a;1e-4;5\n17;b;2e-4;9\n17;Dijkring totaal;3e-4;8", "fatalities", [5, 9]),
        (
            "ring;werk;kosten (€);kansreductie\n7;a;€ 2.500.000,-;1e-4\n7;Totaal;€ 2.500.000,00;1e-4",
            "cost_meur",
            [2.5],
        ),
        ("ring;scenario;kans;doden;schade (x € 1.000)\n17;a;1e-4;5;2500", "damage_meur", [2.5]),
        ("ring;scenario;kans;doden;schade (€ x 1 mln, prijspeil 2011)\n17;a;1e-4;5;25", "damage_meur", [25]),
        ("ring;evacuatiepercentage\n13-a;80%", "ring_id", ["13a"]),
        (FULL + "17,0,0,1,0,0", "f_e", [1]),
    ],
)
def test_spellings(text, column, values):
    assert list(read(text).table[column]) == values


def test_liwo():
    delivery = read(
        "Dijkring;Scenarionaam;Overschrijdingsfrequentie;Slachtoffers\n36;a;100;5\n36;b;1000;5\n36;c;10000;80\n"
    )
    assert delivery.kind == "fn_points"
    assert list(delivery.table["exceedance_probability"]) == [1e-2, 1e-3, 1e-4]
    assert read("ring;terugkeertijd;slachtoffers\n36;100;5").kind == "fn_points"
    assert (
        read("ring;overschrijdingsfrequentie;slachtoffers\n36;0,01;5").table["exceedance_probability"].item()
        == 0.01
    )
    marked = read("ring;scenario;kans;slachtoffers;schade\n1;a;0,1;5;-999\n1;b;0,1;5;-9999\n1;c;0,1;5;-")
    assert marked.table["damage_meur"].isna().all()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            SCENARIOS + "17;a;1e-4;1.200",
            r"row 2, column fatalities, value '1.200': ambiguous.*--decimal comma",
        ),
        (SCENARIOS + "17;a;0,1;0,5\n17;b;0.1;1", "row 3, column probability.*decimal comma"),
        (FULL + "17,2.000,0.5,0.5,0.01,0.001", "inhabitants, value '2.000': ambiguous"),
        (FULL + "17,2000,80,0.5,0.01,0.001", "f_exp, value '80'.*write 80%"),
        (FULL + "17,2000,0,5,0.5,0.01,0.001", "row 2.*more cells than the header"),
        (FULL + "17,2000,0.5,0.5,0.01,>1/100", "a bound is not a value"),
        (FULL + "17,2000,0.5,0.5,0.01,1/0", "not a number"),
        (FULL + "17,nan,0.5,0.5,0.01,0.1", "marks a missing value"),
        (FULL + "17,1e999,0.5,0.5,0.01,0.1", "too large"),
        (FULL + ",2000,0.5,0.5,0.01,0.1", "row 2, column ring_id, empty"),
        ("ring;inwoners\n17;5\n017;6", "row 3.*repeats row 2"),
        ("ring;inwoners\n17;50%", "a percentage or ratio"),
        ('ring,inwoners,naam\n17,5,"open\n18,6,b\n19,7,c\n', "quote left open"),
        ("ring;kans (per 10.000 jaar)\n17;0,5", "unit in this header"),
        ("ring;kans;terugkeertijd\n17;0,001;4000", "disagrees with column 'terugkeertijd'"),
        ("ring;inwoners;N_PAR\n17;5;6", "both give inhabitants"),
        ("ring;kans;slachtoffers\n17;0,1;5", "--kind"),
        (SCENARIOS + "17;a;0,1;5\n17;a;0,1;6", "repeats row 2; expected each ring and scenario once"),
        (SCENARIOS + "17;a;0,6;5\n17;b;0,6;6", "add up to 1.2"),
        (SCENARIOS + "17;a;0,1;5\n17;b;;", "row 3, column probability, empty"),
        (SCENARIOS + "17;a;0,1;-999", "value '-999'"),
        (SCENARIOS + "17;a;0,1;5\n17;Totaal;0,5;5", "is not the sum"),
        ("ring;scenario;kans;slachtoffers (per jaar)\n17;a;0,1;5", "a risk, not the toll"),
        ("ring;scenario;kans;slachtoffers;schade (mln gulden)\n17;a;0,1;5;5", "unit in this header"),
        ("ring;slachtoffers;overschrijdingskans\n17;1;0,01\n17;10;0,02", "row 3.*the FN curve rises"),
        ("measure,f_e,cost_meur (€)\na,0.5,5", "unit in this header"),
        (SCENARIOS + "17;a;0,1;100²", "not a number"),
        ("ring;f_e;kans\n1;0,5;0,1\nring;kans;f_e\n2;0,1;0,5", "a second table"),
        ("ring;kans (per eeuw)\n1;0,5", "unit in this header"),
        ("ring;kans (per duizend jaar)\n1;0,0005", "unit in this header"),
        ("ring;evacuatiepercentage\n1;0,5", "a share or a percentage"),
        ("ring;schade;uitgangskans;waterstandstijging (mm/jaar)\n1;5;0,1;5", "a guess: 'waterstandstijging"),
        (
            "ring;scenario;overstromingskans;kans;doden\n1;a;0,001;0,6;5",
            "do not add up to the flood probability",
        ),
        ("measure,ring_id,cost_meur\nnothing,17,5", "lacks a column with values, such as probability_factor"),
        (
            "ring_id,work,cost_meur,probability_before,probability_after,section\n1,a,5,0.1,0.2,s",
            "higher than before",
        ),
        ("activity,places,deaths,beta,toll\na,1.5,5,1,fixed", "whole number"),
        (FULL, "has no rows of data"),
        ("", "it is empty"),
        ("Beste collega,\nhierbij de cijfers.", "not a table"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a table"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"PAR1 cut short", "damaged"),
    ],
)
def test_refusals(content, message):
    with pytest.raises(InputError, match=re.compile(message, re.S)):
        read(content)


def test_options_settle_what_the_file_leaves_open():
    text = "gebied;scenario;kans;slachtoffers\n17;a;1e-4;1.200"
    assert read(text, decimal="comma", aliases={"Gebied": "ring_id"}).table["fatalities"].item() == 1200
    assert read(text, decimal="point", aliases={"Gebied": "ring_id"}).table["fatalities"].item() == 1.2
    assert (
        read("ring;kans;slachtoffers\n17;0,1;5", kind="fn_points").table["exceedance_probability"].item()
        == 0.1
    )
    with pytest.raises(InputError, match="no column 'rang'"):
        read(text, aliases={"gebied": "rang"})
    with pytest.raises(InputError, match="has a decimal point, not a decimal comma"):
        read(SCENARIOS + "17;a;0.5;1.200", decimal="comma")


@pytest.mark.parametrize("writer", [spellings.xlsx, spellings.xls, spellings.ods])
def test_a_percent_cell_under_a_percent_header_is_not_divided_twice(writer):
    rows = [[], ["", "ring", "mortaliteit (%)"], ["", 17, Percent(0.007)], ["", 18.0, 0.7], ["", "19", "0,7"]]
    assert read(writer(rows)).table[["ring_id", "f_d"]].to_numpy().tolist() == [
        [ring, 0.007] for ring in ("17", "18", "19")
    ]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([17, "#REF!"], "value '#REF!'"),
        ([17, "=1/4000"], "never calculated"),
        ([datetime.date(2026, 1, 16), 0.1], "16-1 stays"),
    ],
)
def test_what_excel_made_of_a_cell_does_not_pass_for_a_value(row, message):
    with pytest.raises(InputError, match=message):
        read(spellings.xlsx([["ring", "kans"], row]))


def test_a_bare_number_under_the_word_percentage_is_refused_in_a_workbook_too():
    header = ["ring", "evacuatiepercentage"]
    assert read(spellings.xlsx([header, [17, Percent(0.5)]])).table["f_e"].item() == 0.5
    with pytest.raises(InputError, match="a share or a percentage"):
        read(spellings.xlsx([header, [17, 0.5]]))


def test_a_merged_ring_cell_counts_for_each_of_its_rows():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (["ring", "scenario", "kans", "doden"], [17, "a", 0.1, 5], [None, "b", 0.1, 6]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(content)
    assert list(read(content.getvalue()).table["ring_id"]) == ["17", "17"]


def test_two_sheets_with_a_table_need_a_choice():
    book = spellings.xlsx([["ring", "kans"], [17, 0.1]], [["ring", "kans"], [17, 0.2]])
    with pytest.raises(InputError, match="--sheet"):
        read(book)
    assert read(book, sheet="blad2").table["flood_probability"].item() == 0.2


def test_limits(tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(sheet.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 250 MB"):
        read_bytes(tmp_path / "huge.csv")
    with pytest.raises(InputError, match="2,000,000 rows"):
        read(FULL + "1\n" * sheet.MAX_ROWS)
    book, far = openpyxl.Workbook(), io.BytesIO()
    book.active["XFD1048576"] = 1
    book.save(far)
    with pytest.raises(InputError, match="50,000,000 cells"):
        read(far.getvalue())
    monkeypatch.setattr("dijkring.intake.cells.binary.MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="it unpacks to"):
        read(spellings.xlsx([["ring", "kans"], [17, 0.1]]))
