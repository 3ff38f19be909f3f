"""The command that hands out the inputs in force, to be edited in Excel."""

from pathlib import Path
from typing import Annotated

import typer

from dijkring.cli import terminal
from dijkring.cli.common import DEFAULT_WORKSPACE, WorkspaceOption, caught_up


def workbook(
    file: Annotated[Path, typer.Argument(help="A new file, such as invoer.xlsx.")],
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    variant: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Write this variant's inputs. Edits then count only in it."),
    ] = None,
) -> None:
    """Write the inputs in force as a workbook. Edit it, and give it to check or run."""
    from dijkring.pipeline.input_workbook import write_workbook

    file = file.expanduser()
    opened = caught_up(workspace)
    for line in write_workbook(opened, file, variant):
        terminal.tell(line, opened.language)
    print(terminal.plain(str(file)))
