"""The `dijkring` command. Each command imports what it needs, so that the light ones start at once."""

import os
import sys
from collections.abc import Callable
from pathlib import Path

from dijkring.cli import checking, diff, examples, inspecting, programme, report, running, workbook
from dijkring.cli.common import DEFAULT_WORKSPACE, Invocation, app
from dijkring.cli.terminal import message, tell
from dijkring.errors import DijkringError, InputError, ProcessDiedError
from dijkring.flows.start_up import collect_garbage_rarely, keep_blas_to_one_thread
from dijkring.messages import Message


def _add(task: str, command: Callable[..., None], example: str) -> None:
    """Adds a command, which the help lists under its task. Its own help ends on the example."""
    app.command(rich_help_panel=task, epilog=f"Example: dijkring {example}")(command)


_add("Take in data", examples.examples, "examples my-examples")
_add("Take in data", checking.check, "check scenarios.csv")
_add("Take in data", running.run, 'run scenarios.csv --source "VNK2, 2014"')
_add("Take in data", workbook.workbook, "workbook inputs.xlsx")
_add("Take in data", running.withdraw, "withdraw 5")
_add("Ask and report", report.report, "report for-the-board --area Rivierenland --language nl")
_add("Ask and report", inspecting.sql, 'sql "SELECT rank, name, tangent_c FROM ring_risk LIMIT 5"')
_add("Weigh measures", inspecting.whatif, "whatif IJsselmonde --probability-factor 0.1")
_add("Weigh measures", programme.programme, "programme --budget 600")
_add("Look back", inspecting.history, "history")
_add("Look back", diff.diff, "diff 1 2")
_add("Keep it running", running.serve, 'serve --cron "0 6 * * *"')


def main() -> None:
    collect_garbage_rarely()
    keep_blas_to_one_thread()
    for stream in (sys.stdout, sys.stderr):
        # A redirected stream on Windows is not UTF-8 by default, and has no β.
        stream.reconfigure(encoding="utf-8", errors="replace")  # type: ignore[union-attr]
    invocation = Invocation(Path(os.environ.get("DIJKRING_WORKSPACE", DEFAULT_WORKSPACE)))
    try:
        # Expanding would turn a cron schedule or SELECT * into file names.
        app(windows_expand_args=False, obj=invocation)
    except DijkringError as error:
        tell(error.message, invocation.language)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except ProcessDiedError as error:
        tell(Message("command.no_answer", cause=error.args[0]), invocation.language)
        sys.exit(1)
    except MemoryError:
        tell(Message("command.out_of_memory"), invocation.language)
        sys.exit(1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        message(str(error))
        sys.exit(1)
