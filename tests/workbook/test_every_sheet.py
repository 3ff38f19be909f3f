"""Any workbook with several tables can go in whole."""

import io

import openpyxl
import pytest
from workbook.editing import TABLES, Inputs, filled

from dijkring.errors import InputError
from dijkring.settings.answers import answers_of


def book(**sheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for title, text in sheets.items():
        sheet = made.create_sheet(title)
        for line in text.splitlines():
            sheet.append(line.split(","))
    made.save(content := io.BytesIO())
    return content.getvalue()


def settled(content, *picks):
    options = []
    for pick in picks:
        with pytest.raises(InputError) as refused:
            Inputs().deliver(content, answers_of(options))
        choice = next(own for own in refused.value.questions[0].choices if pick in own.options)
        options += [answer.as_typed for answer in choice.answers]
    return Inputs().deliver(content, answers_of(options))


def test_each_sheet_is_a_delivery_whatever_their_order():
    sheets = {kind: TABLES[kind] for kind in ("measures", "works", "costs", "scenarios")}
    inputs = settled(
        book(**sheets, ringen=TABLES["inventory"].replace("=1+1", "x"), uitleg="Stand van mei"), '"*"'
    )
    assert [entry.delivery.sheet for entry in inputs.vetted] == [*sheets, "ringen"]
    assert all(inputs.cells(kind) == filled().cells(kind) for kind in sheets)


def test_an_answer_for_one_sheet_leaves_the_others_alone():
    header = "ring_id,uitgangskans,schade (milj. euro)\n"
    content = book(oost=header + "48,0.001,9000", west=header + "14,0.0001,90")
    inputs = settled(content, '"*"', "oost:unit=schade (milj. euro)=mln", "west:unit=schade (milj. euro)=mld")
    assert [row["damage_meur"] for row in inputs.cells("costs")] == [9000, 90_000]


def test_an_answer_on_a_header_is_for_the_sheets_that_have_it():
    content = book(a=TABLES["scenarios"], b="ring_id,uitgangskans,schade (milj. euro)\n14,0.0001,90")
    assert Inputs().deliver(content, sheet="*", unit="schade (milj. euro)=mld euro").cells("costs")
    with pytest.raises(InputError, match="names a column 'nergens'"):
        Inputs().deliver(content, sheet="*", unit="nergens=1")


def test_two_versions_do_not_both_go_in():
    content = book(oud=TABLES["scenarios"], nieuw=TABLES["scenarios"].replace("300", "500"))
    assert settled(content, '"*"', '--ignore "oud"').cells("scenarios")[0]["fatalities"] == 500


def test_a_table_that_is_not_understood_is_not_skipped():
    content = book(a=TABLES["scenarios"], b=TABLES["costs"], c="xx,yy\n17,0.001\n14,0.002")
    with pytest.raises(InputError, match="sheet 'c'"):
        Inputs().deliver(content, sheet="*")
    assert len(Inputs().deliver(content, sheet="*", ignore="c").vetted) == 2
