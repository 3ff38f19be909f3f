"""Opens a warehouse so that its views show what they showed right after one run. It changes no file."""

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import duckdb

from dijkring.errors import InputError
from dijkring.messages import Message
from dijkring.schemas import RESULTS
from dijkring.warehouse import reading
from dijkring.warehouse.changes import successful_runs
from dijkring.warehouse.empty import WRITING
from dijkring.warehouse.holding import logs_of
from dijkring.warehouse.views import create_views

# Temporary views go before the stored ones of the same name, which they read from.
_PROVENANCE = """
    CREATE TEMP VIEW runs AS FROM warehouse.main.runs WHERE run_id <= {run};
    CREATE TEMP VIEW deliveries AS
        SELECT shown.* REPLACE (
            if(withdrawn_in_run_id > {run}, stored.status, shown.status) AS status,
            if(withdrawn_in_run_id > {run}, NULL, withdrawn_in_run_id) AS withdrawn_in_run_id)
        FROM warehouse.main.deliveries shown JOIN warehouse.store.deliveries stored USING (delivery_id)
        WHERE shown.run_id <= {run}"""
_RESULT = """
    CREATE TEMP VIEW {name} AS
        SELECT * EXCLUDE run_id FROM warehouse.main.{name}_history WHERE run_id = {run}"""
# A run of format 3 had no sections, and did not store whether it had the whole country. It counts as a part.
_OF_FORMAT_3 = """
    CREATE OR REPLACE TEMP VIEW trajectories AS
        SELECT * EXCLUDE run_id REPLACE (false AS probability_is_lower_bound)
        FROM warehouse.main.trajectories_history WHERE run_id = {run};
    CREATE OR REPLACE TEMP VIEW trajectory_outlook AS
        SELECT * EXCLUDE run_id REPLACE (false AS probability_is_lower_bound)
        FROM warehouse.main.trajectory_outlook_history WHERE run_id = {run};
    CREATE OR REPLACE TEMP VIEW national_standing AS
        SELECT false AS is_complete, count(*) AS trajectories_assessed,
               count(*) FILTER (exceeds_lower_limit) AS trajectories_over_limit,
               coalesce(sum(length_km), 0) AS km_assessed,
               coalesce(sum(length_km) FILTER (exceeds_lower_limit), 0) AS km_over_limit,
               0 AS trajectories_undecided
        FROM trajectories WHERE exceeds_lower_limit IS NOT NULL"""


@contextlib.contextmanager
def open_at_run(path: Path, run: int | None) -> Iterator[reading.Connection]:
    """Yields a connection on which this run, or else the last that succeeded, is the latest."""
    with contextlib.ExitStack() as opened:
        connection = opened.enter_context(reading.open_for_reading(path))
        known = successful_runs(connection)
        if not known:
            raise InputError(Message("reissue.no_runs"))
        if run is not None and run not in known:
            raise InputError(Message("reissue.no_such_run", run=run, known=_in_ranges(known)))
        if steps := reading.migrations()[reading.format_version(connection, path) :]:
            folder = opened.enter_context(tempfile.TemporaryDirectory(prefix="dijkring-"))
            connection = opened.enter_context(_migrated_copy(path, Path(folder) / "warehouse.duckdb", steps))
        run = known[-1] if run is None else run
        results = [_RESULT.format(name=name, run=run) for name in RESULTS]
        connection.execute(";".join([_PROVENANCE.format(run=run), *results]))
        if not connection.execute("FROM national_standing").fetchall():
            connection.execute(_OF_FORMAT_3.format(run=run))
        yield connection


def _migrated_copy(path: Path, copy: Path, steps: list[Path]) -> reading.Connection:
    for source, target in zip([path, *logs_of(path)], [copy, *logs_of(copy)], strict=True):
        if source.exists():
            shutil.copyfile(source, target)
    with duckdb.connect(str(copy), config=WRITING) as connection:
        for step in steps:
            connection.execute(step.read_text(encoding="utf-8"))
        create_views(connection)
    return reading.open_for_reading(copy)


def _in_ranges(numbers: list[int]) -> str:
    """Returns sorted numbers as a text such as "1–4, 6", since a schedule makes hundreds of runs."""
    present = set(numbers)
    firsts = [number for number in numbers if number - 1 not in present]
    lasts = [number for number in numbers if number + 1 not in present]
    return ", ".join(
        str(first) if first == last else f"{first}–{last}" for first, last in zip(firsts, lasts, strict=True)
    )
