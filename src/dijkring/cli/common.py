"""The application and the options that commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from dijkring import __version__

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

DEFAULT_WORKSPACE = Path("workspace")


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


WorkspaceOption = Annotated[
    Path,
    typer.Option(
        "--workspace",
        envvar="DIJKRING_WORKSPACE",
        help="Folder with the warehouse, the inbox and the report.",
    ),
]
FormatOption = Annotated[Format, typer.Option("--format", help="CSV and JSON carry full precision.")]
VerboseOption = Annotated[bool, typer.Option("--verbose", help="Show Prefect's log.")]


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
    """Flood risk of Dutch dike rings: FN curves, norms, measures and cost-benefit standards."""
