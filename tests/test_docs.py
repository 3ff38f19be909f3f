"""The docs say what the product does, and their examples work as written."""

import importlib
import re
import runpy
import shlex
import shutil
import tomllib

import pytest
from references import ROOT

from dijkring.settings.model import Settings

DOCS = ROOT / "docs"
REFERENCE = DOCS / "reference"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.S)


@pytest.mark.parametrize("query", blocks(REFERENCE / "sql.md", "sql"))
def test_query(dijkring, filled, query):
    done = dijkring("sql", query, "--format", "csv")
    assert done.code == 0
    assert len(done.out.splitlines()) > 1


@pytest.mark.parametrize(
    "code", blocks(REFERENCE / "python-api.md", "python") + blocks(REFERENCE / "sql.md", "python")
)
def test_python_example(bundled, monkeypatch, code):
    monkeypatch.chdir(bundled.parent)
    exec(code, {})


def test_the_commands_of_the_readme(dijkring, filled, monkeypatch, tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    lines = "".join(blocks(ROOT / "README.md", "sh")[1:]).splitlines()
    commands = [shlex.split(line, comments=True)[1:] for line in lines]
    outputs = [(command[0], dijkring(*command)) for command in commands]
    assert {done.code for _, done in outputs} == {0}
    assert "243.443" in dict(outputs)["sql"].out


def test_the_data_dictionary_is_current():
    generator = runpy.run_path(str(DOCS / "write_dictionary.py"))
    assert generator["PATH"].read_text(encoding="utf-8") == generator["dictionary"](), "run `make docs`"


def test_the_settings_page_has_every_key_and_its_default():
    (text,) = blocks(REFERENCE / "settings.md", "toml")
    assert Settings.model_validate(tomllib.loads(text)) == Settings()
    everything = tomllib.loads(re.sub(r"(?m)^# ", "", text))
    assert Settings.model_validate(everything).model_dump() == everything


def test_the_standing_answers_are_valid_settings():
    (text,) = blocks(REFERENCE / "questions.md", "toml")
    assert (
        Settings.model_validate(tomllib.loads(text)).intake.answers_for("Maandcijfers-07.xlsx").hidden_rows
        == "skip"
    )


def test_the_example_of_a_norm_line_is_a_valid_setting():
    (text,) = blocks(REFERENCE / "report.md", "toml")
    assert Settings.model_validate(tomllib.loads(text)).norm_lines[0].alpha == 2


def test_the_worked_question(dijkring, filled, write, monkeypatch):
    (shown,) = blocks(REFERENCE / "questions.md", "console")
    monkeypatch.chdir(write("kansen.csv", "Dijkring;Faalkans 2017;Faalkans 2023\n16;1/400;1/500").parent)
    _, *question, answer = shown.splitlines()
    assert dijkring("check", "kansen.csv").err.splitlines() == question
    assert " 0.002\n" in dijkring("check", *shlex.split(answer)[3:]).out


def test_the_worked_reading(dijkring, filled, write):
    (table,) = blocks(REFERENCE / "inputs.md", "csv")
    (shown,) = blocks(REFERENCE / "inputs.md", "console")
    refused = dijkring("check", write("ringen.csv", table)).err.splitlines()
    reading = [line.strip() for line in refused if re.match(r"  \S", line)]
    assert reading == [line.partition(". ")[2] for line in shown.splitlines()[1:]]


def test_the_public_names_are_those_in_the_docs():
    sections = (REFERENCE / "python-api.md").read_text(encoding="utf-8").split("\n## ")[1:]
    assert len(sections) == 5
    for section in sections:
        listed = re.findall(r"(?m)^\| `(\w+)", section)
        assert sorted(listed) == sorted(importlib.import_module(section.split()[0]).__all__)


@pytest.mark.parametrize(
    "page",
    [ROOT / "README.md", ROOT / "data" / "SOURCES.md", *sorted(DOCS.rglob("*.md"))],
    ids=lambda page: str(page.relative_to(ROOT)),
)
def test_links(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


def test_the_example_of_an_outlook_is_a_valid_setting():
    (text,) = blocks(REFERENCE / "outlook.md", "toml")
    assert Settings.model_validate(tomllib.loads(text)).outlook.base_year == 2025


def test_every_page_is_in_the_index():
    linked = {DOCS / name for name in re.findall(r"\]\(([^)#]*)", (DOCS / "README.md").read_text("utf-8"))}
    assert linked == set(DOCS.rglob("*.md")) - {DOCS / "README.md"}


def test_the_pages_that_messages_and_code_name_exist():
    files = [own for pattern in ("*.py", "*.toml") for own in (ROOT / "src").rglob(pattern)]
    named = {name for own in files for name in re.findall(r"docs/[\w/-]+\.md", own.read_text("utf-8"))}
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []
