"""The commands that change a workspace, by way of Prefect."""

import contextlib
import logging
import os
import signal
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from dijkring.cli import terminal
from dijkring.cli.answer_options import with_answers
from dijkring.cli.common import (
    DEFAULT_WORKSPACE,
    NoInputOption,
    VerboseOption,
    WorkspaceOption,
    decimal_number,
    is_asking,
    named_paths,
)
from dijkring.errors import InputError
from dijkring.files.workspace import Workspace
from dijkring.messages import Message

log = logging.getLogger("dijkring")

_RINGS_PRINTED = 30


@with_answers
def run(
    answers: dict[str, Any],
    files: Annotated[
        list[Path] | None,
        typer.Argument(help="Tables to take in, together or not at all.", show_default=False),
    ] = None,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    beta: Annotated[
        list[float] | None,
        typer.Option(
            parser=decimal_number, metavar="X", help="Policy factor for this run; repeat it for several."
        ),
    ] = None,
    bundled: Annotated[
        bool, typer.Option("--bundled", help="Take in the bundled tables before the files.")
    ] = False,
    no_input: NoInputOption = False,
    verbose: VerboseOption = False,
) -> None:
    """Take in files and the inbox, recompute, and publish the report."""
    if not files and (misplaced := sorted(answers.keys() - {"kind", "sheet", "decimal"})):
        raise InputError(Message("dialogue.name_a_file", option=misplaced[0].replace("_", "-")))
    opened, paths, betas = Workspace.at(workspace), named_paths(files or []), beta or []
    asks = bool(paths) and is_asking(no_input)
    try:
        _recompute(
            opened,
            paths,
            betas,
            answers | {"confirm": "always"} if asks else answers,
            verbose,
            bundled=bundled,
        )
    except InputError as error:
        from dijkring.cli.dialogue import Dialogue, can_settle, workspace_option
        from dijkring.settings.model import load_answers

        if not (asks and can_settle(error)):
            raise
        dialogue = Dialogue(opened, paths, load_answers(answers), bundled)
        # Nothing is written before the person has confirmed the reading.
        dialogue.settle()
        other_options = workspace_option(workspace, DEFAULT_WORKSPACE)
        for own in betas:
            other_options += ["--beta", str(own)]
        if bundled:
            other_options.append("--bundled")
        dialogue.show_command(other_options)
        _recompute(opened, paths, betas, dialogue.answers.given(), verbose, bundled=bundled)


def withdraw(
    delivery: Annotated[int, typer.Argument(help="Its number in `dijkring history`.", min=0, max=2**62)],
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    verbose: VerboseOption = False,
) -> None:
    """Undo a delivery and recompute. The record of it stays."""
    from dijkring.warehouse.reading import require_warehouse

    opened = Workspace.at(workspace)
    require_warehouse(opened.warehouse)
    _recompute(opened, [], [], {}, verbose, withdraw=delivery, inbox=False)


def _recompute(
    workspace: Workspace,
    files: list[Path],
    betas: list[float],
    answers: dict[str, Any],
    verbose: bool,
    **more: Any,
) -> None:
    from dijkring.flows import client, server

    client.set_verbosity(verbose)
    rejected = None
    with terminal.progress(workspace.language), contextlib.ExitStack() as stack:
        # Started on the chance, since finding a server in Prefect's other settings takes seconds of imports.
        own = None if os.environ.get("PREFECT_API_URL") else stack.enter_context(server.own_server())
        from dijkring.settings.model import load_answers, load_settings

        settings = load_settings(workspace.settings, betas)
        given = load_answers(answers)
        log.debug(Message("stages.starting_prefect"))
        from dijkring.pipeline import preview

        # While the server starts, so that a mistake is reported at once. The flow has the last word.
        preview.check_ahead(workspace, files, settings, given, more.get("bundled", False))
        from dijkring.flows.recomputation import recompute
        from dijkring.pipeline.publishing import RejectedFiles

        if own and client.configured_url():
            own.stop()
            own = None
        with client.connected(own, settings.language):
            try:
                outcome = recompute(
                    str(workspace.root),
                    [str(file.absolute()) for file in files],
                    betas=betas,
                    answers=answers,
                    **more,
                )
            except RejectedFiles as error:
                outcome, rejected = error.outcome, error
    _print_summary(workspace, settings.language, outcome.verdict, outcome.ranking)
    if rejected:
        raise rejected


def _print_summary(
    workspace: Workspace, language: str, verdict: list[str], ranking: list[dict[str, str]]
) -> None:
    from dijkring.report.words import Words
    from dijkring.warehouse.pending import Pending

    say = Words(language)
    print()
    terminal.paragraphs(verdict)
    if ranking:
        terminal.show(list(ranking[0]), [list(row.values()) for row in ranking[:_RINGS_PRINTED]])
        print(
            say("terminal.more", count=len(ranking) - _RINGS_PRINTED) + "\n"
            if len(ranking) > _RINGS_PRINTED
            else ""
        )
    waits = " " + say("terminal.waits") if Pending(workspace).obstacle() else ""
    print(say("terminal.report", path=workspace.report / "index.html") + waits, flush=True)


def serve(
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    cron: Annotated[
        str | None, typer.Option(help="When to recompute, in Amsterdam time. By default daily at 06:00.")
    ] = None,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="Port of the Prefect server. By default 4200.")
    ] = None,
    verbose: VerboseOption = False,
) -> None:
    """Recompute on a schedule and watch the inbox, until Ctrl-C."""
    from filelock import FileLock, Timeout

    from dijkring.flows import client, server
    from dijkring.settings.model import load_settings

    opened = Workspace.at(workspace)
    options = load_settings(opened.settings).service
    options = options.model_copy(update={"cron": cron or options.cron, "port": port or options.port})
    client.set_verbosity(verbose)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with contextlib.ExitStack() as stack, contextlib.suppress(KeyboardInterrupt):
        stack.enter_context(terminal.progress(stages=False))
        terminal.tell(Message("server.starting"), opened.language)
        from dijkring.flows import deployments, service

        deployments.next_run(options.cron)
        opened.create()
        try:
            stack.enter_context(FileLock(opened.private / "service-lock", timeout=0))
        except Timeout:
            raise InputError(Message("server.already_serving", root=opened.root)) from None
        own, home = None, opened.private / "prefect"
        if service.needs_own_server(home, options.port):
            home.mkdir(mode=0o700, exist_ok=True)
            own = stack.enter_context(
                server.own_server(options.port, home, client.server_password(), options.hosts)
            )
        with client.connected(own, opened.language):
            service.serve(opened, options, own, verbose)
