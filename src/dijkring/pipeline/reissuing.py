"""Writes the report of a stored run, or of one of its areas, into a folder of the user's own."""

import contextlib
import re
from functools import partial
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


def write_report(
    workspace: Workspace, folder: Path, area: str | None, run: int | None, language: str | None
) -> list[Path]:
    """Writes the report, and returns the files and folders that it made. The page comes first."""
    for own in (workspace.report, workspace.inbox, workspace.private):
        if folder.resolve().is_relative_to(own):
            raise InputError(Message("reissue.own_folder", path=own))
    with open_at_run(workspace.warehouse, run) as connection:
        found = LatestRun(connection, language)
        if area is not None:
            name = _area_called(area, found)
            stem = file_name_of(name)
            names = [f"{stem}.{ending}" for ending in ("html", "xlsx", "gpkg")]
            return write_new(folder, names, lambda draft: write_area_report(found, name, draft, stem))
        if not is_of_format_3(found.run.product_version):
            version = found.run.product_version
            raise InputError(Message("reissue.too_old", run=found.run.run_id, version=version))
        return write_new(folder, writer.CONTENTS, partial(_write_national_report, found))


def _write_national_report(found: LatestRun, folder: Path) -> None:
    with contextlib.closing(ChartFiles()) as chart_files:
        writer.write_report(found, folder, chart_files)


def _area_called(name: str, found: LatestRun) -> str:
    known = list(found.view("area_members")["area"].unique())
    if not known:
        raise InputError(Message("reissue.no_areas", run=found.run.run_id))
    return name_among(known, name)


def file_name_of(area: str) -> str:
    """Returns a name for an area's files that any system takes: its letters and digits, with hyphens."""
    stem = "-".join(re.findall(r"\w+", re.sub("['’]", "", area)))
    stem = stem.encode()[:_LONGEST_FILE_NAME].decode(errors="ignore")
    return stem if stem and not _DEVICES.fullmatch(stem) else f"area-{stem}".rstrip("-")
