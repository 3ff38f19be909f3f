"""Questions as numbered choices, through a pseudo-terminal."""

import contextlib
import os
import re
import shlex
import signal
import subprocess
import sys
import tomllib

import psutil
import pytest
from driving import COMMAND, QUICK, prefect_api, sql, with_profile
from references import SAMPLES

from dijkring.files.workspace import Workspace
from dijkring.flows import naming
from dijkring.settings import keeping
from dijkring.settings.answers import Answers
from dijkring.settings.model import Service, load_settings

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
        screen = pick(child, "yes")
        for _ in names:
            pick(child, "yes, for files called")
        assert ended(child) == 0, child.before
    assert f"Prefect server: {prefect_server}" in child.before
    key = f"dijkring-verdict-{naming.workspace_name(Workspace.at(workspace), Service())}"
    with prefect_api(prefect_server) as api:
        assert api.get(f"/artifacts/{key}/latest").status_code == 200
    probabilities = sql(workspace, "SELECT flood_probability FROM delivered_trajectories ORDER BY file_row")
    assert probabilities == [(1 / 300,), (1 / 1000,)]
    assert sql(workspace, "SELECT fatalities FROM delivered_breaches") == [(120,)]
    assert sql(workspace, "SELECT damage_meur FROM cost_inputs ORDER BY 1 DESC") == [(30000,), (15000,)]
    assert "What it would change" in screen
    assert settings.read_text().startswith(f"# Onze instellingen\n{QUICK}")

    assert [dijkring("check", MISREADS / name).code for name in names] == [0, 0, 0]
    settings.write_text(QUICK)
    (command,) = re.findall(r"(?m)^  dijkring (run .*?)\r", screen)
    assert dijkring(*shlex.split(command)).err.count("changes nothing") == 3


def test_ctrl_c_leaves_nothing_and_no_input_asks_nothing(filled):
    def files():
        return {path: path.read_bytes() for path in filled.rglob("*") if path.is_file()}

    before = files()
    with terminal(filled, "check", MISREADS / "toll-per-year.csv") as child:
        pick(child, "=expected_fatalities")
        child.expect(PROMPT)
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


def test_an_example_is_not_taken_for_the_answer_and_is_not_kept(dijkring, workspace, typing):
    left = typing("", "9", "1", "1/500")
    done = dijkring("check", MISREADS / "conditional-header.csv")
    assert (done.code, left, '--flood-probability "50=1/500"' in done.out) == (0, [], True)
    assert ("0.0011" in done.out, "Keep these" in done.out) == (True, False)


def test_a_dead_end_leads_back_and_no_is_no(dijkring, workspace, write, typing):
    path = write("schade.csv", "dijkring;uitgangskans;schade (milj. euro)\n17;0,00025;18000")
    left = typing("4", "1", "1", "2", "2")  # Billions are out of range.
    done = dijkring("run", path)
    assert (done.code, left, "With that answer" in done.out) == (1, [], True)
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
    typing("1")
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


def test_what_belongs_to_one_file_is_not_kept():
    given = Answers(
        ring="16",
        ignore_row=["7", "Totaal"],
        column=["#3=f_e", "a=f_d"],
        remove="*",
        on=["x:ring=1", "x:kind=costs"],
    )
    assert keeping.lasting(given) == Answers(ignore_row="Totaal", column="a=f_d", on="x:kind=costs")
    assert keeping.patterns_for("maand [a] 2026-07.csv") == ["maand [[]a] 2026-07.csv", "maand [[]a] *.csv"]
    assert keeping.patterns_for("2026.csv") == ["2026.csv"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "",
        "betas = [1]   # één β\r\n\r\n[intake]\r\ndecimal   = 'comma'\r\n# slot",
        '[[intake.files]]\npattern = "a"  # oud\nkind = "costs"\n\n# dienst\n[service]\nport = 4201\n',
        'intake.decimal = "comma"\n',
        "[intake]\nfiles = [{pattern = 'a', kind = 'costs'}]  # oud\n",
    ],
)
def test_settings_keep_their_comments_and_layout(tmp_path, text, encoding):
    path = tmp_path / "settings.toml"
    path.write_bytes(text.encode(encoding))
    answers = Answers(column='kans "β" \\ 1=f_e', decimal="point")
    keeping.keep_answers(path, "b*", answers)
    new = path.read_bytes().decode(encoding)
    assert load_settings(path).intake.answers_for("b1").given() == answers.given()
    assert new.startswith(text.partition("}]")[0])
    assert new.count("#") == text.count("#")
    assert "\r" not in text or new.count("\r\n") == new.count("\n")
    assert len(tomllib.loads(new)["intake"]["files"]) == 1 + text.count("pattern")
