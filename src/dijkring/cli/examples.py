"""The command that hands out the example files."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from dijkring.errors import InputError
from dijkring.messages import Message


def examples(folder: Annotated[Path, typer.Argument(help="A new folder.")] = Path("examples")) -> None:
    """Copy the templates, the invented examples and the bundled tables to a folder."""
    from dijkring import data

    folder = folder.expanduser()
    if folder.exists():
        raise InputError(Message("command.folder_exists", folder=folder))
    shutil.copytree(
        data.FOLDER, folder, ignore=shutil.ignore_patterns("__*", "*json"), copy_function=shutil.copyfile
    )
    print(folder)
