"""Opens a warehouse for reading. Light on imports, since `dijkring sql` starts here."""

import re
from importlib.util import find_spec
from pathlib import Path

import duckdb

from dijkring.errors import BusyError, DijkringError, InputError
from dijkring.messages import Message

Connection = duckdb.DuckDBPyConnection
Config = dict[str, str | bool | int | float | list[str]]

# No extension is ever downloaded, and no query reaches a file or a host.
SEALED: Config = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "enable_external_access": False,
    "lock_configuration": True,
}
_DAMAGE = re.compile(
    "not a valid|corrupt|checksum|(enough|all) bytes|version number|replaying", re.IGNORECASE
)
# Blocks that cannot be decoded, or a database without our tables.
_OF_THE_CONTENT = (
    duckdb.SerializationException,
    duckdb.InternalException,
    duckdb.FatalException,
    duckdb.CatalogException,
    duckdb.BinderException,
)


def migrations() -> list[Path]:
    """Returns the paths of the numbered migrations, in order.

    Their count is the format version that this release writes.
    """
    # Located without importing the schemas, which would cost a second.
    package = find_spec("dijkring.schemas")
    assert package and package.origin
    return sorted((Path(package.origin).parent / "migrations").glob("*.sql"))


def held_for_writing(path: Path) -> BusyError:
    return BusyError(Message("warehouse.held_for_writing", path=path))


def shows_damage(error: duckdb.Error) -> bool:
    """Returns whether the error shows that the warehouse file is damaged.

    Only what the file's own content can cause counts, since the advice is to move the file away.
    """
    if isinstance(error, duckdb.IOException):
        # A folder's name must not pass for a sign of damage.
        after_the_path = str(error).rpartition('.duckdb"')[2]
        return bool(_DAMAGE.search(after_the_path))
    return isinstance(error, _OF_THE_CONTENT) or bool(_DAMAGE.search(str(error).partition(":")[0]))


def _not_opened(path: Path, error: duckdb.Error) -> DijkringError:
    from dijkring.files.open_files import being_written

    if shows_damage(error):
        return damaged(path, error)
    is_a_writer_in_this_process = isinstance(error, duckdb.ResourceInUseException)
    # Windows words its own part of the message in the user's language.
    if is_a_writer_in_this_process or "Conflicting lock" in str(error) or being_written([path]):
        return held_for_writing(path)
    return DijkringError(Message("warehouse.not_opened", path=path, cause=str(error).splitlines()[0]))


def damaged(path: Path, reason: Exception | Message) -> DijkringError:
    cause = reason if isinstance(reason, Message) else str(reason).splitlines()[0]
    return DijkringError(Message("warehouse.damaged", path=path, cause=cause))


def format_version(connection: Connection, path: Path) -> int:
    """Returns the file's format version, or raises an error if this release does not know it."""
    try:
        ((version,),) = connection.execute("SELECT max(version) FROM store.format").fetchall()
    except duckdb.Error as error:
        raise _not_opened(path, error) from None
    if version is None:
        raise damaged(path, Message("warehouse.no_format"))
    if version > len(migrations()):
        raise DijkringError(
            Message("warehouse.newer_format", path=path, version=version, newest=len(migrations()))
        )
    return int(version)


def require_warehouse(path: Path) -> None:
    if not path.exists():
        raise InputError(Message("warehouse.missing", path=path))


def _connect(path: Path) -> Connection:
    """Returns a read-only connection to the warehouse, made by ATTACH.

    `duckdb.connect(path)` would clash with a notebook's own connection, or show its old run.
    """
    connection = duckdb.connect()
    quoted = str(path).replace("'", "''")
    connection.execute(f"ATTACH '{quoted}' AS warehouse (READ_ONLY); USE warehouse")
    connection.execute(f"SET temp_directory = '{quoted}.tmp'")
    # Times are stored as UTC, and are compared with now() in the connection's zone.
    connection.execute("SET TimeZone = 'UTC'")
    for name, value in SEALED.items():
        connection.execute(f"SET {name} = {value}")
    return connection


def open_for_reading(path: Path) -> Connection:
    require_warehouse(path)
    try:
        connection = _connect(path)
    except duckdb.Error as error:
        raise _not_opened(path, error) from None
    try:
        format_version(connection, path)
    except DijkringError:
        connection.close()
        raise
    return connection


def rests_on_invented_data(connection: Connection) -> bool:
    query = """SELECT 1 FROM delivery_uses JOIN deliveries USING (delivery_id) WHERE file_hash IN
               (SELECT file_hash FROM deliveries WHERE caveat = 'invented' AND status <> 'withdrawn')"""
    return has_view(connection, "delivery_uses") and bool(connection.execute(query).fetchall())


def any_is_invented(connection: Connection, delivery_ids: list[int]) -> bool:
    query = """SELECT 1 FROM deliveries WHERE delivery_id IN ? AND file_hash IN
               (SELECT file_hash FROM deliveries WHERE caveat = 'invented' AND status <> 'withdrawn')"""
    return bool(delivery_ids and connection.execute(query, [delivery_ids]).fetchall())


def has_view(connection: Connection, name: str) -> bool:
    """Returns whether the warehouse has this view. One that no run has migrated yet lacks the newer views."""
    # Not as a parameter, which would make DuckDB import pandas.
    rows = connection.execute("SELECT view_name FROM duckdb_views() WHERE NOT internal").fetchall()
    return (name,) in rows
