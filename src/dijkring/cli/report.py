"""The command that writes a report from the warehouse, for the nation or for one area."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from dijkring.cli import terminal
from dijkring.cli.common import DEFAULT_WORKSPACE, WorkspaceOption, caught_up


class Language(StrEnum):
    en = "en"
    nl = "nl"


def report(
    folder: Annotated[Path, typer.Argument(help="Where to write it. The folder is made if need be.")],
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    area: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A water board or other area: its page, workbook and GeoPackage."),
    ] = None,
    run: Annotated[
        int | None, typer.Option(metavar="N", help="An earlier run, with its own figures and settings.")
    ] = None,
    language: Annotated[Language | None, typer.Option(help="By default the language of that run.")] = None,
    originals: Annotated[
        bool, typer.Option("--originals", help="Add the files that were in force, as they were delivered.")
    ] = False,
) -> None:
    """Write the report of a run, or an area's own, into a folder. Stores nothing and overwrites nothing."""
    from dijkring.pipeline.reissuing import write_report

    written = write_report(
        caught_up(workspace), folder.expanduser(), area, run, language and language.value, originals
    )
    for path in written:
        print(terminal.plain(str(path)))
