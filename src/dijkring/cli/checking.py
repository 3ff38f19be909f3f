"""The command that shows how a file is understood, and what it would change."""

import contextlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dijkring.cli import terminal
from dijkring.cli.answer_options import with_answers
from dijkring.cli.common import (
    DEFAULT_WORKSPACE,
    Format,
    FormatOption,
    NoInputOption,
    WorkspaceOption,
    caught_up,
    is_to_be_asked,
    named_paths,
)
from dijkring.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from dijkring.intake.reader import Delivery
    from dijkring.pipeline.preview import Preview

_ROWS_PREVIEWED = 200


@with_answers
def check(
    answers: dict[str, Any],
    file: Annotated[Path, typer.Argument(help="The table to validate.")],
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    form: FormatOption = Format.table,
    no_input: NoInputOption = False,
) -> None:
    """Validate a file, and show how it is understood and what it would change. Takes nothing in."""
    from dijkring.pipeline import preview
    from dijkring.settings.model import load_answers

    file, *more = named_paths([file])
    if more:
        raise InputError(f"That matches {1 + len(more)} files; check one at a time.")
    place, given = caught_up(workspace), load_answers(answers)
    try:
        show_preview(preview.check(place, [file], given), form)
    except InputError as error:
        if not is_to_be_asked(error, no_input):
            raise
        from dijkring.cli.dialogue import Dialogue, workspace_option
        from dijkring.cli.prompts import Stopped

        dialogue = Dialogue(place, [file], given)
        show_preview(dialogue.settle(error), form)
        dialogue.show_command("run", workspace_option(workspace, DEFAULT_WORKSPACE))
        with contextlib.suppress(Stopped):
            dialogue.keep(dialogue.to_keep())


def show_preview(found: "Preview", form: Format = Format.table) -> None:
    for delivery, findings, _ in found.deliveries:
        notes = [str(finding.as_a_note) for finding in findings]
        if delivery.source.label:
            notes = [f"source: {delivery.source.label}", *notes]
        terminal.message("\n  ".join([f"{delivery.label}: {delivery.description}.", *notes]))
        if form == Format.table:
            _show_first_rows(_as_understood(delivery))
    if form != Format.table:
        terminal.show_frame(_as_one_table([entry.delivery for entry in found.deliveries]), form)
    if found.changes is not None:
        # CSV and JSON on standard output stay one table.
        with contextlib.redirect_stdout(sys.stdout if form == Format.table else sys.stderr):
            for entry in found.deliveries:
                _show_effects(entry.effects)
            for sentence in found.law:
                print(f"\nAfterwards: {sentence}")
            _show_ring_changes(found.changes, found.beta)
            if found.outlook:
                figures, growth = found.outlook
                print("\nThe outlook, with the projects:")
                terminal.show_frame(figures)
                terminal.paragraphs([growth])


def _as_understood(delivery: "Delivery") -> "pd.DataFrame":
    from dijkring.schemas import edits

    if delivery.edits is not None:
        return edits.listed([(delivery.kind, delivery.edits)])
    return delivery.table[[name for name in delivery.table if name in delivery.headers]]


def _as_one_table(deliveries: list["Delivery"]) -> "pd.DataFrame":
    import pandas as pd

    if len(deliveries) == 1:
        return _as_understood(deliveries[0])
    by_sheet = pd.concat(
        {delivery.sheet: _as_understood(delivery) for delivery in deliveries}, names=["sheet"]
    )
    return by_sheet.reset_index("sheet")


def _show_first_rows(table: "pd.DataFrame") -> None:
    if len(table):
        terminal.show_frame(table.head(_ROWS_PREVIEWED))
    if len(table) > _ROWS_PREVIEWED:
        terminal.message(f"The first {_ROWS_PREVIEWED} rows are shown; --format csv gives all.")


def _show_effects(effects: "pd.DataFrame | None") -> None:
    if effects is None or len(effects) == 0:
        return
    print("\nWhat its rows do:")
    terminal.show_frame(effects.head(_ROWS_PREVIEWED))
    if len(effects) > _ROWS_PREVIEWED:
        print(f"… and {len(effects) - _ROWS_PREVIEWED} more")


def _show_ring_changes(changes: "pd.DataFrame", beta: float) -> None:
    if changes.empty:
        print("\nNo ring's P, mean toll, C or verdict would change.")
    else:
        print(f"\nWhat it would change, with each ring's equal share at β = {beta:g}:")
        terminal.show_frame(changes)
