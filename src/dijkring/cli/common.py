"""The application and the options that commands share."""

import glob
import sys
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from dijkring import __version__
from dijkring.cli import terminal
from dijkring.files.workspace import Workspace
from dijkring.messages import Message

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

DEFAULT_WORKSPACE = Path("workspace")


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


@dataclass
class Invocation:
    """The workspace of the running command, kept so that an error which ends it is in its language."""

    workspace: Path = DEFAULT_WORKSPACE

    @property
    def language(self) -> str:
        return Workspace(self.workspace.expanduser()).language


def _note_workspace(context: typer.Context, workspace: Path) -> Path:
    context.ensure_object(Invocation).workspace = workspace
    return workspace


WorkspaceOption = Annotated[
    Path,
    typer.Option(
        "--workspace",
        envvar="DIJKRING_WORKSPACE",
        callback=_note_workspace,
        help="Folder with the warehouse, the inbox and the report.",
    ),
]
FormatOption = Annotated[Format, typer.Option("--format", help="CSV and JSON carry full precision.")]
NoInputOption = Annotated[
    bool,
    typer.Option("--no-input", help="Never ask at the terminal: a guess or a question refuses the file."),
]
VariantOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help='Work in this variant, or in a combination such as "delay + high".'),
]
VerboseOption = Annotated[bool, typer.Option("--verbose", help="Show Prefect's log.")]


def named_paths(given: list[Path]) -> list[Path]:
    """Returns the paths, on Windows with ~ and wildcards expanded, which its shells leave to the program.

    Only file names get that treatment.
    """
    if sys.platform != "win32":
        return given
    found = []
    for path in map(Path.expanduser, given):
        matches = [] if path.exists() else sorted(glob.glob(str(path), recursive=True))  # noqa: PTH207
        found += [Path(match) for match in matches] or [path]
    return found


def caught_up(path: Path) -> Workspace:
    """Returns the workspace at this path, after trying to publish any run that had to wait."""
    workspace = Workspace.at(path)
    if workspace.pending.is_dir() and any(workspace.pending.iterdir()):
        from dijkring.warehouse.pending import publish_if_free

        if obstacle := publish_if_free(workspace):
            terminal.tell(obstacle, workspace.language)
    return workspace


def is_asking(no_input: bool) -> bool:
    """Returns whether there is a person at the terminal to ask, and asking is not switched off."""
    if no_input:
        return False
    from dijkring.cli.prompts import has_a_person

    return has_a_person()


def decimal_number(text: str) -> float:
    return float(text.replace(",", "."))


def say_if_invented(connection: Any, language: str) -> None:
    from dijkring.warehouse.reading import rests_on_invented_data

    if rests_on_invented_data(connection):
        terminal.tell(Message("command.invented"), language)


def say_what_it_rests_on(workspace: Workspace, variant: str | None = None) -> None:
    from dijkring.pipeline.advice import about_a_variant
    from dijkring.warehouse.reading import open_for_reading

    if not workspace.warehouse.exists():
        terminal.tell(Message("command.uses_bundled"), workspace.language)
    else:
        with open_for_reading(workspace.warehouse) as connection:
            say_if_invented(connection, workspace.language)
    for text in about_a_variant(workspace, variant) if variant else []:
        terminal.tell(text, workspace.language)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"dijkring {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Flood risk of Dutch dike rings: FN curves, norms, measures and cost-benefit standards.

    Start with `dijkring run`. Each command has its own --help, with an example.
    """
