"""Questions as numbered choices, through a pseudo-terminal."""

import contextlib
import os
import re
import shlex
import signal
import subprocess
import sys

import psutil
import pytest
from driving import COMMAND, QUICK, prefect_api, sql, with_profile
from references import ROOT, SAMPLES

from dijkring.files.workspace import Workspace
from dijkring.flows import naming
from dijkring.settings.model import Service

pexpect = pytest.importorskip("pexpect")
MISREADS = SAMPLES / "misreads"
PROMPT = r"Choose 1-\d+: "


@contextlib.contextmanager
def terminal(workspace, *arguments, env=os.environ):
    if sys.platform == "win32":
        pytest.skip("Windows has no pseudo-terminals of this kind")
    arguments = [*map(str, arguments), "--workspace", str(workspace)]
    child = pexpect.spawn(
        COMMAND,
        arguments,
        env=env | {"TERM": "dumb"},
        encoding="utf-8",
        timeout=200,
        # Tests that a script starts in the background ignore Ctrl-C, and would pass that on.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with contextlib.closing(child):
        yield child


def pick(child, text):
    """Types the number of the first choice that has this text, and gives what was on the screen."""
    child.expect(PROMPT)
    numbers = re.findall(rf"(?m)^ +(\d+)\. .*{re.escape(text)}", child.before)
    assert numbers, child.before
    child.sendline(numbers[0])
    return child.before


def ended(child):
    child.expect(pexpect.EOF)
    child.close()
    return child.exitstatus


def test_three_files_by_numbers_alone_on_the_server_of_a_profile(dijkring, workspace, prefect_server):
    env = with_profile(workspace.parent / "home", PREFECT_API_URL=prefect_server)
    names = ["three-assessments.xlsx", "parts-of-one-flood.csv", "costs-by-symbol.csv"]
    settings = workspace / "settings.toml"
    settings.write_text(f"# Onze instellingen\n{QUICK}")
    with terminal(workspace, "run", *(MISREADS / name for name in names), env=env) as child:
        assert re.search(r"    .*: 1/\d+", pick(child, "2023=flood_probability"))
        assert not (workspace / ".dijkring").exists()
        assert "Zuid | 30" in pick(child, "--repeats sum")
        pick(child, "V0=mln euro")
        child.expect("Enter accepts")
        screen = child.before
        child.sendline("")
        assert ended(child) == 0, child.before
    screen += child.before
    assert f"Prefect server: {prefect_server}" in child.before
    key = f"dijkring-verdict-{naming.workspace_name(Workspace.at(workspace), Service())}"
    with prefect_api(prefect_server) as api:
        assert api.get(f"/artifacts/{key}/latest").status_code == 200
    probabilities = sql(workspace, "SELECT flood_probability FROM delivered_trajectories ORDER BY file_row")
    assert probabilities == [(1 / 300,), (1 / 1000,)]
    assert sql(workspace, "SELECT fatalities FROM delivered_breaches") == [(120,)]
    assert sql(workspace, "SELECT damage_meur FROM cost_inputs ORDER BY 1 DESC") == [(30000,), (15000,)]
    assert "What it would change" in screen
    assert settings.read_text() == f"# Onze instellingen\n{QUICK}"
    # The layouts are remembered, but not what was done with the rows.
    assert [dijkring("check", MISREADS / name).code for name in names] == [0, 2, 0]
    (command,) = re.findall(r"(?m)^  dijkring (run .*?)\r", screen)
    assert dijkring(*shlex.split(command)).err.count("changes nothing") == 3


def test_ctrl_c_leaves_nothing_and_no_input_asks_nothing(filled):
    def files():
        return {path: path.read_bytes() for path in filled.rglob("*") if path.is_file()}

    before = files()
    with terminal(filled, "check", MISREADS / "toll-per-year.csv") as child:
        pick(child, "=expected_fatalities")
        child.expect("Enter accepts")
        assert [
            file.path for file in psutil.Process(child.pid).open_files() if str(filled) in file.path
        ] == []
        child.kill(signal.SIGINT)
        assert (ended(child), "Traceback" in child.before, files()) == (130, False, before)
    with terminal(filled, "check", MISREADS / "toll-per-year.csv", "--no-input") as child:
        assert (ended(child), "Refused" in child.before) == (2, True)


@pytest.fixture
def typing(monkeypatch, capsys):
    """A person who gives these answers, in this process."""

    def person(*answers):
        left = list(answers)

        def typed(*_):
            if not left:
                raise EOFError
            return left.pop(0)

        monkeypatch.setattr("dijkring.cli.prompts.has_a_person", lambda: True)
        monkeypatch.setattr("builtins.input", typed)
        return left

    return person


def test_an_example_is_not_taken_for_the_answer_and_is_in_the_command(dijkring, workspace, typing):
    left = typing("", "9", "1", "1/500", "")
    done = dijkring("check", MISREADS / "conditional-header.csv")
    assert (done.code, left, '--flood-probability "50=1/500"' in done.out) == (0, [], True)
    assert "0.0011" in done.out


def test_a_dead_end_leads_back_and_no_is_no(dijkring, workspace, write, typing):
    path = write("schade.csv", "dijkring;uitgangskans;schade (milj. euro)\n17;0,00025;18000")
    left = typing("4", "5", "1", "0")  # Billions are out of range.
    done = dijkring("run", path)
    assert (done.code, left, "undo the last choice" in done.out) == (1, [], True)
    assert ((workspace / "settings.toml").read_text(), (workspace / "warehouse.duckdb").exists()) == (
        QUICK,
        False,
    )
    typing()
    assert dijkring("run", path).code == 2


@pytest.mark.skipif(sys.platform == "win32", reason="it needs sh")
@pytest.mark.parametrize("name", ["kosten $5.csv", "`id`.csv", 'o\'n "a" !.csv', "a\\\\b.csv", "-x.csv"])
def test_the_command_for_next_time_works_in_the_shell(dijkring, write, typing, monkeypatch, name):
    path = write(name, "dijkring;uitgangskans;schade (milj. euro)\n17;0,00025;18000")
    monkeypatch.chdir(path.parent)
    typing("1", "")
    (command,) = re.findall(r"(?m)^  dijkring run (.*)", dijkring("check", f"./{name}").out)
    words = subprocess.run(["sh", "-c", f"printf '%s\\n' {command}"], capture_output=True, text=True).stdout
    again = dijkring("check", *words.splitlines(), "--no-input")
    assert (again.code, "18000" in again.out) == (0, True), again.err


@pytest.mark.parametrize(
    ("word", "in_powershell", "in_cmd"),
    [
        ("kosten $5.csv", "'kosten $5.csv'", '"kosten $5.csv"'),
        ("C:\\d'r\\", "'C:\\d''r\\'", '"C:\\d\'r\\\\"'),
        ("5%TEMP%.csv", "'5%TEMP%.csv'", '"5"^%"TEMP"^%".csv"'),
        ("kans (%)=%", "'kans (%)=%'", '"kans ("^%")="^%'),
        ("Gebied=ring_id", '"Gebied=ring_id"', '"Gebied=ring_id"'),
    ],
)
def test_words_for_the_shells_of_windows(word, in_powershell, in_cmd):
    from dijkring.cli.shell import command_line

    assert [command_line([word], shell) for shell in ("powershell", "cmd")] == [in_powershell, in_cmd]


def test_a_new_layout_is_confirmed_once(dijkring, filled, write, typing):
    path = write("a.csv", "Stand van mei\nDijkring;Evacuatiefractie\n17;0,92")
    left = typing("")
    done = dijkring("run", path)
    assert (done.code, left, "92% of the people get away" in done.out, "'Stand van mei'" in done.out) == (
        0,
        [],
        True,
        True,
    )
    assert sql(filled, "SELECT confirmed FROM deliveries WHERE file_name = 'a.csv'") == [(True,)]
    typing()
    done = dijkring("run", write("b.csv", "Stand van juni\nDijkring;Evacuatiefractie\n17;0,9"))
    assert (done.code, "warning" in done.err, "'Stand van juni'" in done.err) == (0, True, True)


def test_a_line_can_be_changed_and_changed_back(dijkring, filled, write, typing):
    path = write("a.csv", "Dijkring;Evacuatiefractie\n17;0,92")
    left = typing("3", "1", "3", "1", "4", "")
    done = dijkring("check", path)
    assert (done.code, left) == (0, [])
    assert re.findall(r"(?m)^   3\. .* (\d+)% of the people", done.out) == ["92", "8", "92", "8"]
    assert "--one-minus Evacuatiefractie" in done.out


def test_the_products_own_output_is_not_asked_about(dijkring, filled, write, typing):
    (filled / "settings.toml").write_text(QUICK + "[outlook]\nbase_year = 2025\n")
    rows = "Berm A (oost),17,0.5,9\nBerm B,17,0.2,30\nBerm C,17,0.2,31\n"
    rows += "Oefening Dordrecht,,0.9,1\nSirenes,,0.9,2"
    measures = write(
        "m.csv",
        "measure,ring_id,probability_factor,cost_meur,duration_years\n"
        + "".join(f"{row},1\n" for row in rows.split("\n")),
    )
    assert dijkring("run", measures, "--variants", "independent", "--keep-row", "5").code == 0
    done = dijkring("programme", "--budget-per-year", "50", "--format", "csv")
    assert done.code == 0, done.err
    order = done.out
    understood = dijkring("check", MISREADS / "two-header-rows.xlsx", "--format", "csv").out
    typing()
    assert len(order.splitlines()) == 6
    for path in (
        write("order.csv", order),
        write("out.csv", understood),
        ROOT / "data/templates/inventory.csv",
    ):
        assert dijkring("check", path).code == 0


def test_the_questions_come_in_dutch(dijkring, filled, write, typing):
    (filled / "settings.toml").write_text('language = "nl"\n' + QUICK)
    typing("1", "")
    done = dijkring("check", MISREADS / "list-2025.csv")
    assert done.code == 0
    for text in (
        "om 'overstromingskans 2025' te gebruiken",
        "wordt zo gelezen",
        "Met deze opdracht leest u het zonder vragen in",
    ):
        assert text in done.out
