"""The `dijkring` command. Each command imports what it needs, so that the light ones start at once."""

import os
import sys

from dijkring.cli import checking, examples, inspecting, programme, running, workbook
from dijkring.cli.common import app
from dijkring.cli.terminal import message
from dijkring.errors import DijkringError, InputError, ProcessDiedError
from dijkring.flows.start_up import collect_garbage_rarely, keep_blas_to_one_thread

for _command in (
    running.run,
    checking.check,
    workbook.workbook,
    inspecting.sql,
    inspecting.whatif,
    programme.programme,
    inspecting.history,
    inspecting.diff,
    running.withdraw,
    running.serve,
    examples.examples,
):
    app.command()(_command)


def main() -> None:
    collect_garbage_rarely()
    keep_blas_to_one_thread()
    for stream in (sys.stdout, sys.stderr):
        # A redirected stream on Windows is not UTF-8 by default, and has no β.
        stream.reconfigure(encoding="utf-8", errors="replace")  # type: ignore[union-attr]
    try:
        app(windows_expand_args=False)  # It would turn a cron schedule or SELECT * into file names.
    except DijkringError as error:
        message(str(error))
        sys.exit(2 if isinstance(error, InputError) else 1)
    except ProcessDiedError as error:
        message(f"Nothing was changed, and there is no answer: {error}")
        sys.exit(1)
    except MemoryError:
        message("There is not enough memory for this. Nothing was changed.")
        sys.exit(1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        message(str(error))
        sys.exit(1)
