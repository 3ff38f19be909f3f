"""Each page of both guides works as written, from an empty folder, and prints what it shows."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from driving import QUICK
from references import ROOT

DOCS = ROOT / "docs"
PAGES = [*sorted(DOCS.glob("guide/*.md")), *sorted(DOCS.glob("handleiding/*.md"))]
SETTINGS = Path("workspace", "settings.toml")


def blocks_of(page):
    return re.findall(r"(?s)```(\w+)\n(.*?)```", page.read_text("utf-8"))


def words(text):
    return " ".join(text.split())


def make_quick():
    """Adds a small ensemble to the page's settings, which changes no figure that a page shows."""
    SETTINGS.parent.mkdir(exist_ok=True)
    own = SETTINGS.read_text() if SETTINGS.exists() else ""
    if QUICK not in own:
        plain_keys, bracket, tables = own.partition("[")
        SETTINGS.write_text(plain_keys + QUICK + bracket + tables)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_page(command, monkeypatch, tmp_path, page):
    (tmp_path / "empty").mkdir()
    monkeypatch.chdir(tmp_path / "empty")

    def follow(line):
        program, *arguments = shlex.split(line, comments=True)
        if program != "dijkring":
            # These two are the same in sh and in PowerShell.
            {"mkdir": lambda name: Path(name).mkdir(), "cp": shutil.copy}[program](*arguments)
            return ""
        if arguments[0] == "run":
            make_quick()
        done = command(*arguments)
        assert done.code == 0, done.err
        return done.err + done.out

    printed = ""
    for language, text in blocks_of(page):
        if language == "sh":
            printed = words("".join(map(follow, text.splitlines())))
        elif language == "text":
            for shown in text.split("…\n"):
                assert words(shown) in printed
        elif language == "toml":
            assert text == SETTINGS.read_text()
        elif language == "python":
            before = set(Path().rglob("*"))
            subprocess.run([sys.executable, "-c", text], check=True)
            assert set(Path().rglob("*")) > before


def test_each_page_has_its_twin_its_output_and_a_picture_that_make_draws():
    twins = runpy.run_path(str(DOCS / "draw_pictures.py"))["PICTURES"]
    expected = [
        DOCS / own / f"{name}.md"
        for pair in twins
        for own, name in zip(("guide", "handleiding"), pair, strict=True)
    ]
    assert sorted(expected) == PAGES
    assert sorted(own.stem for own in DOCS.rglob("*.png")) == sorted(page.stem for page in PAGES)
    for page in PAGES:
        assert f"(../pictures/{page.stem}.png)" in page.read_text("utf-8")
        assert {"sh", "text"} <= {language for language, _ in blocks_of(page)}


def test_the_help_groups_the_commands_and_each_example_can_be_typed(command):
    from typer.main import get_command

    from dijkring.cli import app

    overview = command("--help").out
    for name, own in get_command(app).commands.items():
        assert own.rich_help_panel in overview
        (example,) = re.findall(r"Example: dijkring (.*)", command(name, "--help").out.replace(" \n ", " "))
        first, *arguments = shlex.split(example)
        assert first == name
        # This parses the arguments, and runs nothing.
        own.make_context(name, arguments)
