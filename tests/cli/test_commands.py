import csv
import json
import os
import sys
from types import SimpleNamespace

import duckdb
import pytest
from driving import INVENTORY_2008, installed, one, ring_row
from references import SAMPLES, printed

from dijkring.cli.common import named_paths


def test_a_run_ends_with_verdict_ranking_and_path_and_no_prefect_noise(bundled):
    out, err = ((bundled.parent / name).read_text(encoding="utf-8") for name in ("stdout", "stderr"))
    assert out.index("2.0 deaths a year") < out.index("does not meet") < out.index("17 IJsselmonde")
    assert out.splitlines()[-1] == f"Report: {bundled / 'report' / 'index.html'}"
    assert "Write the report" in err
    assert "not used" not in err
    assert " | " not in out + err


@pytest.mark.parametrize(
    "arguments",
    [["--help"], ["check", INVENTORY_2008], ["sql"], ["whatif", "17", "--f-e", "0.9"], ["history"]],
)
def test_light_commands_do_not_import_prefect(bundled, arguments):
    environment = os.environ | {"DIJKRING_WORKSPACE": str(bundled)}
    done = installed(
        *arguments, command=[sys.executable, "-X", "importtime", "-m", "dijkring"], env=environment
    )
    assert done.code == 0
    assert "typer" in done.err
    assert "prefect" not in done.err


def test_check_writes_nothing_and_its_csv_reads_back(dijkring, workspace, write):
    before = sorted(workspace.rglob("*"))
    done = dijkring("check", SAMPLES / "inventory-dutch-excel.csv", "--format", "csv")
    assert done.out.splitlines()[1] == "17,IJsselmonde,335300.0,0.8,0.5,0.01,0.00025"
    assert "skipped row 9" in done.err
    assert dijkring("check", write("again.csv", done.out), "--format", "csv").out == done.out
    assert dijkring("check", SAMPLES / "inventory-with-mistakes.csv").code == 2
    assert dijkring("check", write("partial.csv", "ring_id,f_e\n17,0.1")).code == 0
    assert sorted(workspace.rglob("*")) == before


def test_check_weighs_a_file_against_the_warehouse(dijkring, filled, write):
    assert "tenfold" in dijkring("check", write("a.csv", "ring_id,flood_probability\n17,0.1")).err
    assert dijkring("check", write("a.csv", "ring_id,flood_probability\n1,0.1")).code == 2


def test_check_ends_with_what_the_file_would_change(dijkring, filled, write):
    out = dijkring("check", write("a.csv", "ring_id,flood_probability\n17,1e-5\n14,1e-4")).out
    assert out.splitlines()[-1].split() == [
        *(
            "17",
            "IJsselmonde",
            "0.00025",
            "1e-05",
            "1341.2",
            "1341.2",
            "243.443",
            "9.73774",
            "exceeds",
            "meets",
        )
    ]
    assert "Zuid-Holland" not in out
    assert "No ring's" in dijkring("check", write("a.csv", "ring_id,damage_meur\n45,9000")).out


def test_answers_come_from_options_or_by_pattern_from_the_settings(dijkring, workspace, write):
    file = write("Maand-07.csv", "Gebied;kans;doden (nacht)\n17;0,05;90")
    options = [
        "--kind",
        "inventory",
        "--column",
        "Gebied=ring_id",
        "--column",
        "#3=fatalities",
        "--unit",
        "kans=%",
    ]
    assert dijkring("check", file).code == 2
    assert dijkring("check", file, *options, "--format", "csv").out.splitlines()[1] == "17,90.0,0.0005"
    assert "names a column 'kanz'" in dijkring("check", file, *options, "--unit", "kanz=%").err
    (workspace / "settings.toml").write_text(
        """[[intake.files]]
        pattern = "maand-*"
        kind = "inventory"
        column = ["Gebied=ring_id", "doden (nacht)=fatalities"]
        unit = "kans=%"
        """
    )
    assert dijkring("check", file, "--format", "csv").out.splitlines()[1] == "17,90.0,0.0005"
    assert (
        dijkring("check", file, "--unit", "kans=1", "--format", "csv").out.splitlines()[1] == "17,90.0,0.05"
    )
    assert dijkring("check", write("other.csv", file.read_text())).code == 2


def test_sql_formats_carry_full_precision(dijkring, filled):
    query = "SELECT ring_id, tangent_c, NULL AS nothing FROM ring_risk WHERE rank = 1"
    c = one(filled, "SELECT max(tangent_c) FROM ring_risk")
    assert json.loads(dijkring("sql", query, "--format", "json").out) == [
        {"ring_id": "17", "tangent_c": c, "nothing": None}
    ]
    assert list(csv.reader(dijkring("sql", query, "--format", "csv").out.splitlines()))[1] == [
        "17",
        repr(c),
        "",
    ]
    assert "243.443" in dijkring("sql", query).out
    assert "national_risk" in dijkring("sql").out


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM store.runs",
        "CREATE TABLE t (a INT)",
        "COPY rings TO '{0}/out.csv'",
        "ATTACH '{0}/out.duckdb'",
        "SET enable_external_access = true",
        "SELEKT",
    ],
)
def test_sql_cannot_write(dijkring, filled, query):
    before = (filled / "warehouse.duckdb").read_bytes()
    assert dijkring("sql", query.format(filled)).code == 2
    assert (filled / "warehouse.duckdb").read_bytes() == before
    assert not list(filled.glob("out.*"))


@pytest.mark.parametrize(
    ("option", "c"),
    [
        (["--probability-factor", "0,1"], "24.34"),
        (["--fatalities-factor", "0.5"], "60.86"),
        (["--f-e", "75%"], "60.86"),
    ],
)
def test_whatif(dijkring, filled, option, c):
    before = (filled / "warehouse.duckdb").read_bytes()
    figures = {
        row["figure"]: (row["before"], row["after"])
        for row in json.loads(dijkring("whatif", "Dijkring 17", *option, "--format", "json").out)
    }
    assert figures["tangent_c"] == (printed("243.44"), printed(c))
    assert (filled / "warehouse.duckdb").read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["whatif", "999", "--f-e", "0.5"], "no ring 999"),
        (["whatif", "17", "--f-e", "80"], "from 0 to 1"),
        (["whatif", "Land van", "--f-e", "0.5"], "more than one ring: 24 Land van Altena, 41"),
        (["whatif", "Texel", "--f-e", "0.5"], "no ring 5;"),
        (["whatif", "17"], "Give a change"),
        (["check", "absent.csv"], "cannot be read"),
        (["check", INVENTORY_2008, "--kind", "rings"], "no kind 'rings'"),
        (["run", "--beta", "0"], "--beta"),
        (["sql", "SELECT 1"], "no warehouse"),
        (["withdraw", "1"], "no warehouse"),
    ],
)
def test_mistakes_get_exit_2_and_a_message(dijkring, arguments, message):
    done = dijkring(*arguments)
    assert (done.code, done.out, message in done.err) == (2, "", True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("beta = 1", "no such setting"),
        ("[uncertainty]\nsamples = 1000", "power of two"),
        ("betas = 0,1", "line 1"),
        ("n_min = true", "n_min"),
    ],
)
def test_bad_settings(dijkring, workspace, write, text, message):
    (workspace / "settings.toml").write_text(text)
    done = dijkring("run", write("a.csv", ring_row(1)))
    assert (done.code, "settings.toml" in done.err, message in done.err) == (2, True, True)
    assert not (workspace / "warehouse.duckdb").exists()


def test_examples_are_copied_and_never_over_a_folder(tmp_path):
    assert installed("examples", cwd=tmp_path).code == 0
    assert (tmp_path / "examples" / "templates" / "scenarios.csv").exists()
    assert installed("examples", cwd=tmp_path).code == 2


def test_a_warehouse_that_may_not_be_read_is_not_called_damaged(dijkring, workspace, monkeypatch):
    def refuse(*_, **__):
        raise duckdb.IOException('IO Error: Cannot open file "warehouse.duckdb": Permission denied')

    (workspace / "warehouse.duckdb").touch()
    monkeypatch.setattr(duckdb, "connect", refuse)
    done = dijkring("history")
    assert (done.code, "Permission denied" in done.err, "is damaged" in done.err) == (1, True, False)


def test_on_windows_only_file_names_take_wildcards(tmp_path, monkeypatch):
    for name in ("b.csv", "a.csv", "[1].csv"):
        (tmp_path / name).touch()
    monkeypatch.setattr("dijkring.cli.common.sys", SimpleNamespace(platform="win32"))
    found = named_paths([tmp_path / "?.csv", tmp_path / "[1].csv", tmp_path / "*.xlsx"])
    assert [path.name for path in found] == ["a.csv", "b.csv", "[1].csv", "*.xlsx"]


@pytest.mark.parametrize(
    ("name", "ring"),
    [("ijsselmonde", "17"), ("zuid holland", "14"), ("Dordrecht", "22"), ("17 IJsselmonde", "17")],
)
def test_whatif_takes_a_name(dijkring, name, ring):
    by_name, by_id = (dijkring("whatif", subject, "--f-e", "0.9") for subject in (name, ring))
    assert (by_name.code, by_name.out, f"\n{ring} " in by_name.err) == (0, by_id.out, True)
