"""Reads what calamine does not pass on of an ods sheet, and its extent before calamine fills that in."""

import itertools
import math
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from dijkring.intake.cells.number_formats import shown_by
from dijkring.intake.cells.sheet import (
    WIDEST_SHEET,
    CellPosition,
    FormulaResults,
    Garbled,
    Marks,
    Shown,
    Uncalculated,
)
from dijkring.intake.words.units import PERCENT, THOUSANDS


def _get(element: Element, name: str, default: str = "") -> str:
    return next((value for key, value in element.items() if key.endswith("}" + name)), default)


def _spans(elements: Iterator[Element], repeats: str) -> Iterator[tuple[range, Element]]:
    start = 0
    for element in elements:
        end = start + int(_get(element, repeats, "1"))
        yield range(start, end), element
        start = end


def _filled(table: Element) -> Iterator[tuple[range, range, Element, Element]]:
    """Yields the rows and columns of each run of filled cells, with the XML of its row and its cell."""
    for rows, line in _spans(table.iterfind(".//{*}table-row"), "number-rows-repeated"):
        for columns, cell in _spans(iter(line), "number-columns-repeated"):
            if len(cell) or _get(cell, "value-type") or _get(cell, "formula"):
                yield rows, columns, line, cell


class OdsParts:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        documents = [
            ElementTree.fromstring(archive.read(name))
            for name in ("content.xml", "styles.xml")
            if name in archive.namelist()
        ]
        self.tables = {
            _get(table, "name"): table for table in documents[0].iterfind(".//{*}spreadsheet/{*}table")
        }
        self._styles: dict[str, Element] = {}
        for document in documents:
            for holder in ("automatic-styles", "styles"):
                for style in document.iterfind(f"{{*}}{holder}/*"):
                    self._styles[_get(style, "name")] = style

    def extent(self, name: str) -> tuple[int, int]:
        height = width = 0
        for rows, columns, _, _ in _filled(self.tables[name]):
            height = max(height, rows.stop)
            width = max(width, columns.stop)
        return height, width

    def _lineage(self, name: str) -> list[Element]:
        """Returns the style with this name, then its parent, and so on."""
        styles: list[Element] = []
        while name in self._styles and self._styles[name] not in styles:
            styles.append(self._styles[name])
            name = _get(styles[-1], "parent-style-name")
        return styles

    def _is_struck(self, name: str) -> bool:
        for style in self._lineage(name):
            for properties in style:
                if line := _get(properties, "text-line-through-style"):
                    return line != "none"
        return False

    def _has_struck_text(self, cell: Element, style: str) -> bool:
        of_parts = [_get(span, "style-name") for span in cell.iterfind("{*}p/{*}span")]
        return any(self._is_struck(name) for name in [style, *of_parts])

    def _number_style(self, name: str) -> Element | None:
        for style in self._lineage(name):
            number_style = self._styles.get(_get(style, "data-style-name"))
            if number_style is not None:
                return number_style
        return None

    def _shown(self, cell: Element, style: str) -> Shown | None:
        if _get(cell, "value-type") == "percentage":
            return Shown(PERCENT, "")
        number_style = self._number_style(style)
        if number_style is None:
            return None
        factor = max((float(_get(part, "display-factor", "1")) for part in number_style), default=1)
        text = "".join(number_style.itertext()).strip().replace('"', "")
        # As Excel would write this format: with a comma for each factor of a thousand.
        commas = "," * round(math.log10(factor) / THOUSANDS)
        return shown_by(f'0{commas}"{text}"')

    def marks(self, name: str) -> Marks:
        table = self.tables[name]
        marks = Marks()
        column_styles: dict[int, str] = {}
        for columns, column in _spans(table.iterfind(".//{*}table-column"), "number-columns-repeated"):
            column_styles |= dict.fromkeys(columns[:WIDEST_SHEET], _get(column, "default-cell-style-name"))
            if _get(column, "visibility", "visible") != "visible":
                marks.hidden_columns.update(columns[:WIDEST_SHEET])
        for rows, columns, line, cell in _filled(table):
            positions = [(row, column) for row in rows for column in columns]
            style = _get(cell, "style-name") or column_styles.get(columns.start, "")
            if _get(line, "visibility", "visible") != "visible":
                marks.hidden_rows.update(rows)
            if self._has_struck_text(cell, style):
                marks.struck.update(positions)
            if any(key.endswith("}value-type") and value == "error" for key, value in cell.items()):
                marks.errors.update(dict.fromkeys(positions, Garbled("".join(cell.itertext()))))
            elif shown := self._shown(cell, style):
                marks.formats.update(dict.fromkeys(positions, shown))
            if lines := ["".join(line.itertext()) for line in cell.iterfind("{*}annotation/{*}p")]:
                marks.comments[rows.start, columns.start] = "; ".join(lines)
        marks.errors.update(_uncalculated(table))
        return marks


def _uncalculated(table: Element) -> dict[CellPosition, Garbled]:
    """Returns the formulas that have no result, or only a placeholder, by row and column."""
    without_a_result: dict[CellPosition, Garbled] = {}
    results = FormulaResults()
    for rows, columns, _, cell in _filled(table):
        formula = _get(cell, "formula").removeprefix("of:")
        if not formula:
            continue
        for position in itertools.product(rows, columns):
            if len(cell) or _get(cell, "value-type"):
                results.add(position, formula, _get(cell, "value") == "0")
            else:
                without_a_result[position] = Uncalculated(formula)
    return without_a_result | results.placeholders()
