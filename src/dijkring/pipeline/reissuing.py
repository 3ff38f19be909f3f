"""Writes the report of a stored run, or of one of its areas, into a folder of the user's own."""

import contextlib
import re
from pathlib import Path

from dijkring.errors import InputError
from dijkring.files.new_files import write_new
from dijkring.files.workspace import Workspace
from dijkring.messages import Message
from dijkring.registers.water_boards import name_among
from dijkring.report import writer
from dijkring.report.area.writer import write_area_report
from dijkring.report.charts.files import ChartFiles
from dijkring.report.latest_run import LatestRun
from dijkring.warehouse.changes import is_of_format_3
from dijkring.warehouse.earlier_run import open_at_run

# Windows keeps these names for devices, whatever their ending.
_DEVICES = re.compile(r"con|prn|aux|nul|(?:com|lpt)\d", re.IGNORECASE)
# In bytes. A whole path has to stay short for Excel to open it.
_LONGEST_FILE_NAME = 80
_ORIGINALS = "originals"
_FILES_IN_FORCE = """
    SELECT min(delivery_id), arg_min(file_name, delivery_id), any_value(content)
    FROM deliveries JOIN delivery_files USING (file_hash)
    WHERE status = 'accepted' GROUP BY file_hash"""


def write_report(
    workspace: Workspace,
    folder: Path,
    area: str | None,
    run: int | None,
    language: str | None,
    with_originals: bool = False,
) -> list[Path]:
    """Writes the report, and returns the files and folders that it made. The page comes first."""
    for own in (workspace.report, workspace.inbox, workspace.private):
        if folder.resolve().is_relative_to(own):
            raise InputError(Message("reissue.own_folder", path=own))
    with open_at_run(workspace.warehouse, run) as connection:
        found = LatestRun(connection, language)
        if area is not None:
            area = _area_called(area, found)
            names = [f"{file_name_of(area)}.{ending}" for ending in ("html", "xlsx", "gpkg")]
        elif is_of_format_3(found.run.product_version):
            names = list(writer.CONTENTS)
        else:
            version = found.run.product_version
            raise InputError(Message("reissue.too_old", run=found.run.run_id, version=version))

        def write(draft: Path) -> None:
            if area is None:
                _write_national_report(found, draft)
            else:
                write_area_report(found, area, draft, file_name_of(area))
            if with_originals:
                _write_originals(found, draft / _ORIGINALS)

        return write_new(folder, [*names, _ORIGINALS] if with_originals else names, write)


def _write_originals(found: LatestRun, folder: Path) -> None:
    """Writes each file once, under the number of its first delivery and a name that any system takes."""
    folder.mkdir()
    for number, file_name, content in found.connection.execute(_FILES_IN_FORCE).fetchall():
        stem, dot, ending = file_name.rpartition(".")
        name = f"{file_name_of(stem)}.{file_name_of(ending)}" if dot else file_name_of(file_name)
        (folder / f"{number}-{name}").write_bytes(content)


def _write_national_report(found: LatestRun, folder: Path) -> None:
    with contextlib.closing(ChartFiles()) as chart_files:
        writer.write_report(found, folder, chart_files)


def _area_called(name: str, found: LatestRun) -> str:
    known = list(found.view("area_members")["area"].unique())
    if not known:
        raise InputError(Message("reissue.no_areas", run=found.run.run_id))
    return name_among(known, name)


def file_name_of(text: str) -> str:
    """Returns a name for a file that any system takes: its letters and digits, with hyphens."""
    stem = "-".join(re.findall(r"\w+", re.sub("['’]", "", text)))
    stem = stem.encode()[:_LONGEST_FILE_NAME].decode(errors="ignore")
    return stem if stem and not _DEVICES.fullmatch(stem) else f"area-{stem}".rstrip("-")
