"""A workbook of inputs, given to a workspace that it was not made from. The figures are invented."""

import shutil

from driving import sql
from references import SAMPLES

RINGS = "SELECT ring_id, flood_probability, mean_fatalities, tangent_c FROM ring_risk ORDER BY 1"
MEASURES = "SELECT * EXCLUDE (warning) FROM measure_totals ORDER BY ALL"


def made_with_more(dijkring, workspace, write, tmp_path):
    """The workbook of the bundled tables with other deliveries on top, and the figures of that workspace."""
    files = [
        write("mean.csv", "ring_id,mean_fatalities\n17,1500"),
        write(
            "variants.csv", "measure,ring_id,probability_factor,cost_meur\nBerm A,14,0.5,9\nBerm B,14,0.2,30"
        ),
        SAMPLES / "scenarios-invented.csv",
        SAMPLES / "breaches-invented.csv",
    ]
    assert dijkring("run", *files, "--on", "variants.csv:variants=independent").code == 0
    assert dijkring("workbook", tmp_path / "invoer.xlsx").code == 0
    return tmp_path / "invoer.xlsx", (sql(workspace, RINGS), sql(workspace, MEASURES))


def test_an_empty_workspace_takes_it_whole(dijkring, filled, write, tmp_path):
    book, figures = made_with_more(dijkring, filled, write, tmp_path)
    (filled / "warehouse.duckdb").unlink()
    assert dijkring("run", book).code == 0
    assert (sql(filled, RINGS), sql(filled, MEASURES)) == figures
    assert ("estimates_2008",) in sql(filled, "SELECT caveat FROM deliveries")


def test_one_with_other_inputs_asks(dijkring, filled, write, tmp_path):
    book, figures = made_with_more(dijkring, filled, write, tmp_path)
    shutil.rmtree(filled / ".dijkring")
    (filled / "warehouse.duckdb").unlink()
    assert dijkring("run").code == 0
    asked = dijkring("run", book)
    assert (asked.code, "--workbook whole" in asked.err) == (2, True)
    assert "no edits" in dijkring("check", book, "--workbook", "edits").err
    assert dijkring("run", book, "--workbook", "whole").code == 0
    assert (sql(filled, RINGS), sql(filled, MEASURES)) == figures


def test_its_own_workspace_still_takes_only_the_edits(dijkring, filled, write, tmp_path):
    assert dijkring("workbook", tmp_path / "invoer.xlsx").code == 0
    assert dijkring("run", write("later.csv", "ring_id,f_e\n17,0.9")).code == 0
    done = dijkring("check", tmp_path / "invoer.xlsx")
    assert (done.code, "no edits" in done.err, "--workbook" in done.err) == (0, True, False)
