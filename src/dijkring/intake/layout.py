"""Where the table is: its sheet, its header row and its columns."""

import re
from dataclasses import dataclass, field

from dijkring.intake.headers import Header, Vocabulary, looks_like_unit
from dijkring.intake.sheet import Cell, Sheet, Unreadable, text_of
from dijkring.schemas.common_headers import RETURN_PERIODS
from dijkring.schemas.kind import Kind
from dijkring.schemas.kinds import KINDS

_HEADER_WITHIN = 200


@dataclass
class Layout:
    sheet: Sheet
    header_row: int
    first_data_row: int
    kind: Kind
    columns: dict[str, Header] = field(default_factory=dict)
    # A return period beside a probability, to be checked against it.
    twins: dict[str, Header] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def find_header(rows: list[list[Cell]], vocabulary: Vocabulary) -> tuple[int, int]:
    """How many headers the best row has, and which row that is."""
    best = (0, 0)
    for index, row in enumerate(rows[:_HEADER_WITHIN]):
        meanings = {
            vocabulary.header(0, cell).meaning for cell in row[:1000] if cell and isinstance(cell, str)
        }
        if (score := len(meanings - {None})) > best[0]:
            best = (score, index)
    return best


def find_layout(
    sheets: list[Sheet], vocabulary: Vocabulary, kind: str | None, wanted_sheet: str | None
) -> Layout:
    sheet, row = _choose_sheet(sheets, vocabulary, wanted_sheet)
    cells, first_data_row = sheet.rows[row], row + 1
    units = [text_of(cell) for cell in sheet.rows[row + 1]] if row + 1 < len(sheet.rows) else []
    if any(units) and all(
        looks_like_unit(unit) and not re.match(r"[\d.,]+ ?%", unit) for unit in units if unit
    ):
        units += [""] * len(cells)
        cells = [
            f"{cell} ({unit.strip('()[]')})" if unit else cell
            for cell, unit in zip(cells, units, strict=False)
        ]
        first_data_row += 1
    headers = [vocabulary.header(position, cell) for position, cell in enumerate(cells)]
    # Deaths or damage per year are a risk, not the toll of a flood.
    yearly = {"fatalities", "mean_fatalities", "damage", "damage_meur"}
    headers = [h._replace(meaning=None) if h.meaning in yearly and h.unit.per_year else h for h in headers]
    layout = Layout(
        sheet,
        row,
        first_data_row,
        KINDS[kind] if kind else _kind_of({h.meaning for h in headers if h.meaning}),
    )
    if len(sheets) > 1:
        layout.notes.append(f"read sheet '{sheet.name}' and skipped the other {len(sheets) - 1}")
    _assign(layout, _resolve_names(layout, headers))
    return layout


def _kind_of(meanings: set[str]) -> Kind:
    for kind in sorted(KINDS.values(), key=lambda kind: kind.precedence):
        if kind.marked_by(meanings):
            return kind
    raise Unreadable(
        "a probability with fatalities can be an inventory, scenarios or FN points; "
        "say which with --kind, or head the column flood_probability, scenariokans or exceedance_probability"
    )


def _choose_sheet(sheets: list[Sheet], vocabulary: Vocabulary, wanted: str | None) -> tuple[Sheet, int]:
    if wanted is not None and any(sheet.name for sheet in sheets):
        names = ", ".join(sheet.name for sheet in sheets)
        sheets = [sheet for sheet in sheets if sheet.name.casefold() == wanted.casefold()]
        if not sheets:
            raise Unreadable(f"it has no sheet '{wanted}', only {names}")
    found = [(sheet, *find_header(sheet.rows, vocabulary)) for sheet in sheets]
    tables = [(sheet, row) for sheet, score, row in found if score >= 2]
    if not tables:
        raise Unreadable(
            "it is not a table that can be read: no row has two known headers, such as ring_id and "
            "flood_probability (other names can be added under [intake.aliases] in settings.toml)"
        )
    filled = [
        (sheet, row) for sheet, row in tables if any(_has_digit(line) for line in sheet.rows[row + 1 :])
    ]
    if len(filled) > 1:
        names = ", ".join(f"'{sheet.name}'" for sheet, _ in filled)
        raise Unreadable(f"sheets {names} each hold a table; choose one with --sheet")
    return (filled or tables)[0]


def _has_digit(cells: list[Cell]) -> bool:
    return any(re.search(r"\d", text_of(cell)) for cell in cells)


def _resolve_names(layout: Layout, headers: list[Header]) -> list[Header]:
    """Settle headers that depend on their neighbours: "nr" is a ring only where nothing else is."""
    by_meaning = {header.meaning: header for header in headers}
    renamed: dict[str | None, str] = {}
    for column, meanings in layout.kind.last_resorts.items():
        free = [meaning for meaning in meanings if meaning in by_meaning and meaning not in renamed]
        if free and column not in by_meaning:
            renamed[free[0]] = column
    if {
        "number",
        "ring_id",
    } <= by_meaning.keys() and "name" in layout.kind.columns.keys() - by_meaning.keys():
        at = by_meaning["ring_id"].position
        if not _has_digit([row[at] for row in layout.sheet.rows[layout.first_data_row :] if len(row) > at]):
            renamed = {"number": "ring_id", "ring_id": "name"}
            layout.notes.append(
                f"read '{by_meaning['number'].text}' as the ring "
                f"and '{by_meaning['ring_id'].text}' as its name"
            )
    return [header._replace(meaning=renamed.get(header.meaning, header.meaning)) for header in headers]


def _assign(layout: Layout, headers: list[Header]) -> None:
    candidates: dict[str, list[Header]] = {}
    for header in headers:
        if column := layout.kind.column_for(header.meaning):
            candidates.setdefault(column, []).append(header)
    for column, rivals in candidates.items():
        if any(header.meaning == "scenario_probability" for header in rivals):
            rivals = [h for h in rivals if h.meaning in ("scenario_probability", "return_period")]
        rivals.sort(key=lambda header: header.meaning in RETURN_PERIODS)
        periods = [header.meaning in RETURN_PERIODS for header in rivals]
        if periods == [False, True]:
            layout.twins[column] = rivals[1]
        elif len(rivals) > 1:
            names = " and ".join(f"'{header.text}'" for header in rivals)
            raise Unreadable(f"in row {layout.header_row + 1}, columns {names} both give {column}; keep one")
        layout.columns[column] = rivals[0]
    used = {header.position for header in (*layout.columns.values(), *layout.twins.values())}
    ignored = [f"'{header.text}'" for header in headers if header.text and header.position not in used]
    required = [name for name, spec in layout.kind.columns.items() if not spec.optional]
    absent = [name for name in required if name not in layout.columns]
    if absent or len(layout.columns) < 2:
        raise Unreadable(
            f"read as {layout.kind.name}, the header in row {layout.header_row + 1} lacks "
            + (", ".join(absent) or "a column with values")
            + (f"; not understood: {', '.join(ignored)}" if ignored else "")
        )
    if ignored:
        layout.notes.append(f"ignored column{'s' * (len(ignored) > 1)} {', '.join(ignored)}")
