"""Adds standing answers to settings.toml, and leaves the rest of the file as it was written."""

import codecs
import glob
import re
import shutil
import tomllib
from pathlib import Path

import tomlkit
from tomlkit.items import Array

from dijkring.errors import InputError
from dijkring.files import durable
from dijkring.settings.answers import Answers, answers_of

# What is true of one file, and would quietly be wrong for the next.
_OF_ONE_FILE = ("ring", "flood-probability", "source", "ratios", "remove", "keep", "overwrite")
_ON_A_ROW = ("ignore-row", "keep-row")
_BY_POSITION = re.compile(r"#\d+(=|$)")


def lasting(answers: Answers) -> Answers:
    """Those that hold for the next file of its sort too."""
    return answers_of((name, value) for name, value in answers.options() if _lasts(name, value))


def _lasts(name: str, value: str) -> bool:
    if name == "on":
        inner_name, _, inner_value = value.partition(":")[2].partition("=")
        return _lasts(inner_name.replace("_", "-"), inner_value)
    is_a_row_number = name in _ON_A_ROW and value.isdecimal()
    return name not in _OF_ONE_FILE and not is_a_row_number and not _BY_POSITION.match(value)


def patterns_for(file_name: str) -> list[str]:
    """The name itself, and then any name that differs in its numbers, such as a date."""
    stem, suffix = Path(file_name).stem, Path(file_name).suffix
    exact = glob.escape(file_name)
    with_any_numbers = re.sub(r"\d+(?:[-_. ]\d+)*", "*", glob.escape(stem)) + glob.escape(suffix)
    has_a_word = re.search(r"[^\W\d_]", stem)
    return [exact, with_any_numbers] if has_a_word and with_any_numbers != exact else [exact]


def keep_answers(path: Path, pattern: str, answers: Answers) -> None:
    content = path.read_bytes() if path.exists() else b""
    encoding = _encoding_of(content)
    old = content.decode(encoding)
    entry = {"pattern": pattern, **answers.given()}
    new = _with_entry(old.replace("\r\n", "\n"), entry)
    if "\r\n" in old:
        new = new.replace("\n", "\r\n")
    expected = tomllib.loads(old)
    expected.setdefault("intake", {}).setdefault("files", []).append(entry)
    if _settings_in(new) != expected:
        shown = tomlkit.dumps({"intake": {"files": [entry]}})
        raise InputError(
            f"{path} is laid out so that nothing can be added safely. Add this by hand:\n{shown}"
        )
    _replace(path.resolve(), new.encode(encoding))


def _encoding_of(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return "utf-8-sig" if content.startswith(codecs.BOM_UTF8) else "utf-8"


def _settings_in(text: str) -> dict | None:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return None


def _with_entry(text: str, entry: dict) -> str:
    """At the end of the file, where it moves no comment. A list that is written inline gets it there."""
    document = tomlkit.parse(text)
    files = document.get("intake", {}).get("files")
    if isinstance(files, Array):
        inline = tomlkit.inline_table()
        inline.update(entry)
        files.append(inline)
        return tomlkit.dumps(document)
    if text and not text.endswith("\n\n"):
        text += "\n" if text.endswith("\n") else "\n\n"
    return text + tomlkit.dumps({"intake": {"files": [entry]}})


def _replace(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f".{path.name}.unfinished")
    try:
        unfinished.write_bytes(content)
        if path.exists():
            shutil.copymode(path, unfinished)
        durable.replace(unfinished, path)
    finally:
        unfinished.unlink(missing_ok=True)
