"""Work that many tests' runs have in common is done once in each process, by the product's own code."""

import contextlib
import functools
import hashlib
import pickle
import shutil
from unittest import mock

from dijkring.economics import heightening_plan
from dijkring.report.writer import write_report
from dijkring.results.nation.national_tables import _flips
from dijkring.schemas.table import Table

_LATEST_RESULT = (
    """SELECT arg_max(result_hash, run_id) FROM store.runs JOIN store.results USING (result_id)"""
)
_validate = Table.validate.__func__
_valid_tables = set()
_known_flips = {}


def _fingerprint(*things):
    return hashlib.sha256(pickle.dumps(things)).digest()


def _validate_once(table, frame, **options):
    key = table, _fingerprint(frame)
    if key not in _valid_tables:
        _validate(table, frame, **options)
        _valid_tables.add(key)
    return frame.copy()


def _flips_once(rings, risk):
    key = _fingerprint(rings.inputs.to_csv(), rings.settings.model_dump_json(), repr(risk))
    if key not in _known_flips:
        _known_flips[key] = _flips(rings, risk)
    return _known_flips[key]


def shared_reports(kept_in):
    """In place of `write_report`, for tests that look at a report's figures and not at its history."""

    def write_or_copy(found, folder, chart_files):
        ((result_hash,),) = found.connection.execute(_LATEST_RESULT).fetchall()
        kept = kept_in / f"report of {result_hash}"
        if kept.exists():
            shutil.copytree(kept, folder)
        else:
            write_report(found, folder, chart_files)
            shutil.copytree(folder, kept)

    return write_or_copy


@contextlib.contextmanager
def shared_work():
    """The installed command shares nothing."""
    with (
        mock.patch.object(Table, "validate", classmethod(_validate_once)),
        mock.patch(
            "dijkring.results.standards.plan_tables.heightening_plan", functools.cache(heightening_plan)
        ),
        mock.patch("dijkring.results.nation.national_tables._flips", _flips_once),
    ):
        yield
