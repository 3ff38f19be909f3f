"""A layout is confirmed once, and the next file with it goes in the same way. The figures are invented."""

import gzip

import pytest
from driving import QUICK, one, sql
from intake import spellings
from references import ROOT, SAMPLES

F_E = "SELECT f_e FROM rings WHERE ring_id = '17'"
LAST = "SELECT [status, confirmed::VARCHAR] FROM deliveries ORDER BY delivery_id DESC LIMIT 1"


def workbook_with(sheets):
    return spellings.xlsx(*[[["ring", "faalkans"], [17, 0.001]]] * sheets)


def with_settings(workspace, text):
    (workspace / "settings.toml").write_text(QUICK + text, encoding="utf-8")


def test_an_accepted_guess_holds_for_the_next_file_also_from_the_inbox(dijkring, filled, write):
    text = "Dijkring;Fractie niet geëvacueerd\n17;{}"
    refused = dijkring("run", write("a.csv", text.format("0,6")))
    assert (refused.code, "40% of the people get away" in refused.err) == (2, True)
    assert dijkring("run", write("a.csv", text.format("0,6")), "--accept").code == 0
    (filled / "inbox" / "b.csv").write_text("Fractie niet geëvacueerd;Dijkring\n0,7;17", encoding="utf-8")
    assert dijkring("run").code == 0
    assert (one(filled, F_E), one(filled, LAST)) == (0.3, ["accepted", "true"])
    # One more column makes a new layout, and a withdrawn delivery is forgotten.
    assert dijkring("check", write("c.csv", "Dijkring;Fractie niet geëvacueerd;Qq\n17;0,5;x")).code == 2
    for number in sql(filled, "SELECT delivery_id FROM deliveries WHERE origin <> 'bundled'"):
        dijkring("withdraw", number[0])
    assert dijkring("check", write("a.csv", text.format("0,6"))).code == 2


def test_text_that_nobody_has_seen_warns_until_it_is_accepted(dijkring, filled, write):
    def run(status, *options):
        done = dijkring("run", write("a.csv", f"Dijkring;Evacuatiefractie;Status\n17;0,4;{status}"), *options)
        return done.err.count("warning:"), one(filled, LAST)[1]

    assert run("concept") == (1, "false")
    assert run("concept") == (1, "false")
    assert run("concept", "--accept") == (0, "true")
    assert run("concept") == (0, "true")
    assert run("oude waarde") == (1, "false")


def test_a_remembered_unit_does_not_speak_of_a_new_title(dijkring, filled, write):
    assert dijkring("run", write("a.csv", "ring;inwoners\n17;340"), "--unit", "inwoners=x 1000").code == 0
    assert "350000" in dijkring("check", write("b.csv", "ring;inwoners\n17;350")).out
    assert dijkring("check", write("c.csv", "Inwoners in miljoenen\nring;inwoners\n17;0,35")).code == 2


def test_a_ring_and_a_choice_of_rows_are_not_remembered(dijkring, filled, write):
    scenarios = write("a.csv", "scenario;scenariokans;slachtoffers\nWest;0,0003;200")
    assert dijkring("run", scenarios, "--ring", "16", "--accept").code == 0
    assert dijkring("check", scenarios).code == 2
    projects = write(
        "b.csv", "Project;Dijkring;Kansfactor;Kosten (M€);Status\nA;17;0,1;5;loopt\nB;14;0,1;9;ligt stil"
    )
    assert dijkring("run", projects, "--without", "Status=ligt stil", "--accept").code == 0
    again = dijkring("check", projects).err
    assert ("2 rows of measures" in again, "changes no figure: column 'Status': 'ligt stil';" in again) == (
        True,
        True,
    )


def test_other_options_mean_what_they_say(dijkring, filled):
    path = SAMPLES / "misreads" / "list-2025.csv"
    assert dijkring("run", path, "--ignore", "* 2024").code == 0
    assert "'0.001' means" in dijkring("check", path, "--ignore", "* 2025").err


def test_the_next_years_list_is_a_new_layout(dijkring, filled):
    first, second = (SAMPLES / "misreads" / f"list-{year}.csv" for year in (2025, 2026))
    assert dijkring("run", first, "--column", "overstromingskans 2025=flood_probability").code == 0
    assert (dijkring("check", first).code, dijkring("check", second, "--accept").code) == (0, 2)


def test_standing_answers_warn_of_the_rivals_that_they_pass_over(dijkring, filled, tmp_path):
    with_settings(
        filled,
        '[[intake.files]]\npattern = "list-*.csv"\ncolumn = "overstromingskans 2025=flood_probability"\n'
        '[[intake.files]]\npattern = "*.xlsx"\nsheet = "Blad1"\n',
    )
    path = SAMPLES / "misreads" / "list-2026.csv"
    done = dijkring("check", path)
    assert (done.code, "passes over 'overstromingskans 2024', 'overstromingskans 2026'" in done.err) == (
        0,
        True,
    )
    assert (
        "'0.003' means" in dijkring("check", path, "--column", "overstromingskans 2026=flood_probability").err
    )
    (tmp_path / "a.xlsx").write_bytes(workbook_with(2))
    assert (
        "warning: a standing answer takes sheet 'Blad1', and passes over"
        in dijkring("check", tmp_path / "a.xlsx").err
    )


def test_the_choice_of_a_sheet_is_remembered_for_the_same_sheets_only(dijkring, filled, tmp_path):
    def book(sheets):
        (tmp_path / "a.xlsx").write_bytes(workbook_with(sheets))
        return tmp_path / "a.xlsx"

    assert dijkring("run", book(2), "--sheet", "Blad1").code == 0
    assert (dijkring("check", book(2)).code, dijkring("check", book(3)).code) == (0, 2)


def test_with_confirm_always_every_new_layout_waits(dijkring, filled, write):
    with_settings(filled, '[intake]\nconfirm = "always"\n')
    (filled / "inbox" / "a.csv").write_text("Dijkring;Evacuatiefractie\n17;0,4")
    assert "nobody has confirmed the layout of a.csv" in dijkring("run").err
    assert dijkring("run", write("own.csv", "ring_id,f_e\n17,0.1")).code == 0
    assert dijkring("run", write("a.csv", "Dijkring;Evacuatiefractie\n17;0,4"), "--accept").code == 0
    (filled / "inbox" / "b.csv").write_text("Dijkring;Evacuatiefractie\n17;0,45")
    assert (dijkring("run").code, one(filled, F_E)) == (0, 0.45)


@pytest.mark.parametrize("number", [1, 2, 3])
def test_the_layouts_of_an_older_format_count_as_confirmed(dijkring, workspace, tmp_path, number):
    released = ROOT / "tests" / "warehouse" / "released" / f"format-{number}.duckdb.gz"
    (workspace / "warehouse.duckdb").write_bytes(gzip.decompress(released.read_bytes()))
    with_settings(workspace, '[intake]\nconfirm = "always"\n')
    query = """SELECT file_name, content FROM deliveries JOIN delivery_files USING (file_hash)
               WHERE origin <> 'bundled' AND status = 'accepted' AND NOT ends_with(file_name, '.xlsx')"""
    paths = []
    for name, content in sql(workspace, query):
        paths.append(tmp_path / name)
        paths[-1].write_bytes(content + b"\nWith this remark a new layout would wait\n")
    assert paths
    before = [dijkring("check", path).code for path in paths]
    assert dijkring("run", paths[-1]).code == 0
    assert before == [dijkring("check", path).code for path in paths] == [0] * len(paths)


def test_check_takes_several_files_as_run_does(dijkring, workspace, write):
    rings = write("rings.csv", "ring_id,flood_probability,mean_fatalities\n901,0.001,100")
    measures = write("measures.csv", "measure,ring_id,probability_factor\nBerm,901,0.1")
    done = dijkring("check", rings, measures, "--format", "csv")
    assert (done.code, "1/1,000 to 1/10,000" in done.err) == (0, True)
    assert [line.split(",")[0] for line in done.out.splitlines()] == ["file", "rings.csv", "measures.csv"]


def test_all_that_is_said_of_a_file_comes_in_dutch(dijkring, filled, write):
    (filled / "settings.toml").write_text('language = "nl"\n' + QUICK)
    waits = dijkring("check", write("a.csv", "Stand van mei\nDijkring;Fractie niet geëvacueerd\n17;0,545"))
    assert "betekent dat 45,5% van de mensen evacueert" in waits.err
    assert (
        "niet gebruikt: de titel: 'Stand van mei'" in waits.err,
        "Wat het zou veranderen" in waits.out,
    ) == (True, True)
    refused = dijkring("check", write("b.csv", "ring_id,f_e\n17,veel"))
    assert "b.csv, rij 2, kolom f_e, waarde 'veel': geen getal; verwacht wordt een getal van 0" in refused.err
