"""The command that shows how files are understood, and what they would change."""

import contextlib
from pathlib import Path
from typing import Annotated, Any

import typer

from dijkring.cli.answer_options import with_answers
from dijkring.cli.common import (
    DEFAULT_WORKSPACE,
    Format,
    FormatOption,
    NoInputOption,
    WorkspaceOption,
    caught_up,
    is_asking,
    named_paths,
)
from dijkring.errors import InputError


@with_answers
def check(
    answers: dict[str, Any],
    files: Annotated[list[Path], typer.Argument(help="The tables to validate, as if they came together.")],
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    form: FormatOption = Format.table,
    no_input: NoInputOption = False,
) -> None:
    """Validate files, and show how they are understood and what they would change. Takes nothing in."""
    from dijkring.cli import showing
    from dijkring.cli.dialogue import Dialogue, can_settle, workspace_option
    from dijkring.pipeline import preview
    from dijkring.settings.answers import Answers
    from dijkring.settings.model import load_answers

    opened, paths, given = caught_up(workspace), named_paths(files), load_answers(answers)
    asks = is_asking(no_input)
    try:
        found = preview.check(opened, paths, given.then(Answers(confirm="always")) if asks else given)
    except InputError as error:
        if not (asks and can_settle(error)):
            if error.only_waits and form == Format.table:
                with contextlib.suppress(InputError):
                    showing.show_effects(
                        preview.check(opened, paths, given.then(Answers(accept=True))), opened.language
                    )
            raise
        dialogue = Dialogue(opened, paths, given)
        found = dialogue.settle()
        showing.show_tables(found, form, opened.language)
        dialogue.show_command(workspace_option(workspace, DEFAULT_WORKSPACE))
    else:
        showing.show_preview(found, form, opened.language)
