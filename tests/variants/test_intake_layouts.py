"""A remembered layout never puts a file where it was not meant to count. All figures are invented."""

import pytest
from driving import QUICK, said, sql
from sections.region import OUTLOOK, REGION
from variants.bringing import book, brought, following, periods, refusal_of

ONE = "Traject;Faalkans\n16-1;1/{}"
CLIMATES = "Traject;Kans 2050 laag;Kans 2050 hoog\n16-1;1/{};1/{}"
BY_ROW = "Traject;Variant;Faalkans\n16-1;{};1/3000\n16-1;{};1/500"
SHEETS = book({"Hd": ONE.format(1000), "Ln": ONE.format(2000)})


def test_a_variant_in_a_header_is_that_columns_meaning_also_from_the_inbox(
    dijkring, run_once, workspace, write
):
    run_once(QUICK + OUTLOOK, *REGION)
    assert dijkring("run", write("a.csv", CLIMATES.format(2000, 1000)), "--accept").code == 0
    (workspace / "inbox" / "b.csv").write_text("Kans 2050 hoog;Traject;Kans 2050 laag\n1/400;16-1;1/800")
    assert dijkring("run").code == 0
    latest = "SELECT variant, confirmed FROM deliveries WHERE file_name = 'b.csv' ORDER BY variant"
    assert sql(workspace, latest) == [("hoog", True), ("laag", True)]


@pytest.mark.parametrize(
    "text",
    [
        CLIMATES.format(800, 400),
        "Traject;Faalkans 2025;Faalkans 2050\n16-1;1/3000;1/1000",
        "Traject;Zichtjaar;Faalkans\n16-1;2025;1/3000\n16-1;2050;1/1000",
        "Traject;2050;2100\n16-1;1000;250",
    ],
)
def test_an_accepted_projection_goes_in_again_without_a_warning(text):
    first = brought(text, accept=True)
    again = brought(text, after=first)
    assert periods(again) == periods(first)
    assert "warning" not in said(note for own in again for note in own.notes)


@pytest.mark.parametrize(
    "answers",
    [{"variant": "hoog"}, {"year": 2050}, {"variant_of": "Faalkans=hoog"}, {"year_of": "Faalkans=2050"}],
)
def test_a_case_that_no_header_names_is_not_applied_to_the_next_file(answers):
    (again,) = brought(ONE.format(500), after=brought(ONE.format(1000), **answers))
    assert periods([again]) == {("base", "16-1", 0): 500}
    assert "warning: delivery 1 had this layout and went in with" in said(again.notes)


def test_a_year_over_the_headers_is_read_anew():
    def over(first, second):
        return book({"Blad1": f";{first};{second}\nTraject;Faalkans;Overstromingskans\n16-1;1/1000;1/250"})

    again = brought(over(2060, 2120), after=brought(over(2050, 2100), accept=True), accept=True)
    assert periods(again) == {("base", "16-1", 2060): 1000, ("base", "16-1", 2120): 250}


def test_a_column_that_was_chosen_for_one_variant_is_not_taken_for_another():
    text = "Traject;Faalkans laag;Faalkans hoog\n16-1;1/2000;1/1000"
    for earlier in ({"variant": "hoog"}, {}):
        first = brought(text, column="Faalkans hoog=flood_probability", accept=True, **earlier)
        assert "both give" in refusal_of(text, after=first, variant="laag")


@pytest.mark.parametrize("now", [{}, {"variant": "Ln"}])
def test_a_sheet_that_was_chosen_for_one_variant_is_not_taken_for_another(now):
    first = brought(SHEETS, sheet="Hd", variant="Hd")
    assert "several sheets" in refusal_of(SHEETS, after=first, **now)
    assert periods(brought(SHEETS, after=first, variant="hd")) == {("hd", "16-1", 0): 1000}


def test_sheets_with_a_variant_of_their_own_are_asked_about_again():
    content = book({"Kansen": ONE.format(1000), "Uitstel": "Maatregel;Traject;Kansfactor\nBerm;16-1;0,1"})
    first = brought(content, sheet="*", on="Uitstel:variant=Uitstel")
    assert "several sheets" in refusal_of(content, after=first)


def test_each_file_has_its_own_labels_and_the_base_among_them_is_not_remembered():
    first = following(BY_ROW.format("A", "B"), "--variant-by")
    assert [own.variant for own in brought(BY_ROW.format("C", "basis"), after=first)] == [None, "C"]
    first = following(BY_ROW.format("Referentie", "B"), "as the base")
    assert "named the variants in an earlier file" in refusal_of(
        BY_ROW.format("Referentie", "B"), after=first
    )
