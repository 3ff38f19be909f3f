"""Hands out the inputs in force as a workbook."""

from pathlib import Path

from dijkring.data import Source
from dijkring.errors import InputError
from dijkring.files.workspace import Workspace
from dijkring.in_force.replay import InForce
from dijkring.in_force.variants import AllInForce, combination_called
from dijkring.messages import Message
from dijkring.pipeline.remembering import identity_of
from dijkring.settings.model import load_settings
from dijkring.warehouse.reading import open_for_reading
from dijkring.warehouse.store import Store
from dijkring.workbook.writing import workbook_of

# A warehouse that no run has migrated yet has no sources. A file can get its source afterwards.
_SOURCES = """
    SELECT delivery_id, coalesce(arg_max(source, delivery_id) OVER its_file, file_name),
           max(caveat) OVER its_file
    FROM (FROM deliveries UNION ALL BY NAME SELECT '' AS source, '' AS caveat WHERE false)
    WHERE status IN ('accepted', 'unchanged') WINDOW its_file AS (PARTITION BY file_hash, kind)"""


def write_workbook(workspace: Workspace, target: Path, variant: str | None = None) -> list[str]:
    """Writes the inputs of the base or of a variant to a new workbook, and returns a line on each kind."""
    if target.suffix.casefold() != ".xlsx":
        raise InputError(Message("workbook.ends_in_xlsx", target=target))
    settings = load_settings(workspace.settings)
    held, sources, identity = AllInForce(InForce()), {}, ""
    if workspace.warehouse.exists():
        with open_for_reading(workspace.warehouse) as connection:
            held = AllInForce.of(Store(connection))
            identity = identity_of(Store(connection))
            sources = {number: Source(*rest) for number, *rest in connection.execute(_SOURCES).fetchall()}
    own = combination_called(variant, held.variants(settings))
    if len(own.variants) > 1:
        raise InputError(Message("variants.workbook_of_one", name=own.name))
    in_force = held.base.with_deliveries(own.deliveries)
    content, lines = workbook_of(
        in_force, sources, settings.language, identity, own.name if own.variants else None
    )
    _write_new(target, content)
    return lines


def _write_new(target: Path, content: bytes) -> None:
    try:
        file = target.open("xb")
    except FileExistsError:
        raise InputError(Message("workbook.exists", target=target)) from None
    except OSError as error:
        raise InputError(
            Message("workbook.cannot_be_written", target=target, strerror=error.strerror)
        ) from None
    try:
        with file:
            file.write(content)
    except BaseException:
        target.unlink()
        raise
