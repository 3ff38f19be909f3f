"""Packs what a workbook was made from onto a hidden sheet, where no spreadsheet program alters it."""

import base64
import json
import re
import zlib
from typing import NamedTuple

from dijkring.in_force.held import Fields
from dijkring.intake.cells.sheet import Sheet, Unreadable
from dijkring.messages import Message
from dijkring.schemas.kinds import KINDS

HIDDEN_SHEET = "dijkring"
MARK = "dijkring workbook of inputs"
# A variant's workbook has the second, so that a release without variants refuses it.
_VERSION, _VERSION_WITH_A_VARIANT = 1, 2
# A cell holds 32,767 characters.
_CHUNK = 30_000
_PACKED = re.compile("[A-Z2-7=]{200,}")
_MOST_BYTES = 200 * 2**20


class SheetOrigin(NamedTuple):
    kind: str
    title: str
    # By column of the kind.
    headers: dict[str, str]
    # The texts that are no input: the line of explanation, and the header of the column of deliveries.
    explanations: list[str]
    for_information: str
    rows: list[Fields]


class Origin(NamedTuple):
    instructions_title: str
    sheets: list[SheetOrigin]
    # What tells its workspace from others. A workbook of an older release does not say.
    workspace: str = ""
    # The variant whose inputs it holds, and in which its edits count.
    variant: str | None = None


def packed(origin: Origin) -> list[str]:
    """Returns the origin packed into texts, which are the cells of the hidden sheet's first column."""
    sheets = [sheet._asdict() for sheet in origin.sheets]
    text = json.dumps(
        {
            "version": _VERSION_WITH_A_VARIANT if origin.variant else _VERSION,
            "instructions": origin.instructions_title,
            "sheets": sheets,
            "workspace": origin.workspace,
            "variant": origin.variant,
        }
    )
    letters = base64.b32encode(zlib.compress(text.encode())).decode()
    return [MARK, *(letters[start : start + _CHUNK] for start in range(0, len(letters), _CHUNK))]


def hidden_sheet(sheets: list[Sheet]) -> Sheet | None:
    """Returns the hidden sheet that holds the origin of a workbook of inputs, or None in any other file."""
    for sheet in sheets:
        is_marked = bool(sheet.rows) and sheet.rows[0][:1] == [MARK]
        # A user's own sheet may well have this name, which is also the Dutch for a ring.
        is_packed = any(
            isinstance(row[0], str) and _PACKED.fullmatch(row[0]) for row in sheet.rows[:3] if row
        )
        if is_marked or (sheet.name == HIDDEN_SHEET and is_packed):
            return sheet
    return None


def unpacked(sheet: Sheet) -> Origin:
    try:
        letters = "".join(str(row[0]) for row in sheet.rows[1:])
        stored = json.loads(zlib.decompressobj().decompress(base64.b32decode(letters), _MOST_BYTES))
        if stored["version"] > _VERSION_WITH_A_VARIANT or any(not _is_known(own) for own in stored["sheets"]):
            raise Unreadable(Message("workbook.newer"))
        return Origin(
            stored["instructions"],
            [SheetOrigin(**own) for own in stored["sheets"]],
            stored.get("workspace", ""),
            stored.get("variant"),
        )
    except (ValueError, KeyError, TypeError, zlib.error):
        raise Unreadable(Message("workbook.origin_changed", sheet=sheet.name)) from None


def _is_known(sheet: dict) -> bool:
    return sheet["kind"] in KINDS and sheet["headers"].keys() <= KINDS[sheet["kind"]].columns.keys()
