"""Exports the result tables as CSV files and as one workbook."""

from pathlib import Path

import pandas as pd

from dijkring.files.spreadsheet_text import guard
from dijkring.processes.other_process import OtherProcess
from dijkring.report.latest_run import LatestRun
from dijkring.report.sections.outlook import sentences as outlook
from dijkring.report.sections.summary.limits import all_limits
from dijkring.report.sections.variants.comparison import Comparison
from dijkring.report.sections.variants.sentences import banner
from dijkring.report.sheets import sheets_for
from dijkring.report.words import Words
from dijkring.report.xlsx import xlsx_of
from dijkring.schemas import RESULTS
from dijkring.schemas.table import columns_of

_FOR_THE_PAGE = ("whatif_grid", "whatif_fn", "equal_c_lines")
_FIRST_SHEETS = ("ring_risk", "ring_norms", "national_risk", "national_norms", "ring_advice")


def begin_workbook(found: LatestRun, say: Words) -> OtherProcess[bytes]:
    """Starts writing the workbook in another process, and returns that process.

    XlsxWriter takes seconds of plain Python for a large workbook. The caller can go on meanwhile.
    """
    sheets = sheets_for(found, say, _exported(found), _limits(found, say))
    return OtherProcess("workbook writer", xlsx_of, sheets)


def write_tables(found: LatestRun, say: Words, folder: Path) -> None:
    folder.mkdir()
    # Dutch Excel splits on semicolons and reads a decimal comma; any Excel needs the mark to see UTF-8.
    separator, decimal = (";", ",") if say.language == "nl" else (",", ".")
    for name, frame in _exported(found).items():
        texts = [column for column, spec in columns_of(RESULTS[name]).items() if spec.is_text]
        guarded = frame.assign(**{column: frame[column].map(guard, na_action="ignore") for column in texts})
        guarded.to_csv(
            folder / f"{name}.csv", index=False, sep=separator, decimal=decimal, encoding="utf-8-sig"
        )
    (folder / "README.txt").write_text("\n".join(_limits(found, say)) + "\n", encoding="utf-8-sig")


def _exported(found: LatestRun) -> dict[str, pd.DataFrame]:
    names = [name for name in dict.fromkeys([*_FIRST_SHEETS, *RESULTS]) if name not in _FOR_THE_PAGE]
    return {name: found.view(name) for name in names if len(found.view(name))}


def _limits(found: LatestRun, say: Words) -> list[str]:
    growth = [f"{say('contents.outlook')}: {outlook.growth(found, say)}"] if outlook.is_on(found) else []
    return all_limits(found, say) + growth + banner(Comparison(found), say)
