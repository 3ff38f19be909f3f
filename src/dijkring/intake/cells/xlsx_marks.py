"""Reads what calamine does not pass on of an xlsx sheet, from XML with any namespace or styles."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree
from xml.parsers import expat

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
from dijkring.messages import Message

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_ON = ("1", "true")
# Any sign of a hidden row or column, an error value, a formula or struck text.
_WORTH_A_PASS = rb"""hidden=["'](?:1|true)|t=["']e["']|[<:]f[ >/]|strike|(?:ht|width)=["']0["']"""
# The letters and digits in the tag of a cell that is not empty, as in <c r="AB12" t="s">.
_FILLED_CELL = rb"""\br=["']([A-Z]{1,3})(\d+)["'][^>/]*>"""


class _Look(NamedTuple):
    """What a cell's style does that matters here: its number format, and whether it strikes through."""

    shown: Shown | None = None
    is_struck: bool = False


_PLAIN_LOOK = _Look()


def _local(name: str) -> str:
    return name.rpartition("}")[2].rpartition(":")[2]


def _all(element: ElementTree.Element, *path: str) -> Iterator[ElementTree.Element]:
    return element.iterfind("/".join(f"{{*}}{name}" for name in path))


def _is_struck(font: ElementTree.Element) -> bool:
    return any(strike.get("val", "1") in _ON for strike in _all(font, "strike"))


def _position_of(reference: str) -> CellPosition:
    letters, digits = re.findall(r"([A-Z]*)(\d*)", reference)[0]
    return int(digits or 0) - 1, column_number(letters) - 1


def column_number(letters: str) -> int:
    """Returns the number of the column with these letters: 1 for A, and 27 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def _looks_in(styles: ElementTree.Element) -> dict[str, _Look]:
    """Returns the look of each style that is not plain, by the style's number."""
    codes = dict(_BUILT_IN_FORMATS)
    for number_format in _all(styles, "numFmts", "numFmt"):
        codes[number_format.get("numFmtId", "")] = number_format.get("formatCode", "")
    fonts = styles.iterfind("{*}fonts//{*}font")
    struck_fonts = {str(number) for number, font in enumerate(fonts) if _is_struck(font)}
    looks = {}
    for number, style in enumerate(styles.iterfind("{*}cellXfs//{*}xf")):
        code = codes.get(style.get("numFmtId", ""), "")
        look = _Look(shown_by(code), style.get("fontId") in struck_fonts)
        if look != _PLAIN_LOOK:
            looks[str(number)] = look
    return looks


class XlsxParts:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._names = {name.lower(): name for name in archive.namelist()}

    def _read(self, path: str) -> bytes:
        return self._archive.read(self._names[path.lower()]) if path.lower() in self._names else b"<absent/>"

    def _linked(self, path: str) -> dict[str, str]:
        """The paths of the parts that this part links to, by the link's id."""
        folder, name = posixpath.split(path)
        paths = {}
        for link in ElementTree.fromstring(self._read(f"{folder}/_rels/{name}.rels")):
            target = posixpath.join(folder, link.get("Target", ""))
            paths[link.get("Id", "")] = posixpath.normpath(target).lstrip("/")
        return paths

    def _path_of(self, sheet_name: str) -> str:
        book = ElementTree.fromstring(self._read("xl/workbook.xml"))
        sheet = next(sheet for sheet in _all(book, "sheets", "sheet") if sheet.get("name") == sheet_name)
        link = next(value for key, value in sheet.items() if _local(key) == "id")
        return self._linked("xl/workbook.xml")[link]

    def extent(self, sheet_name: str) -> tuple[int, int]:
        """Returns the number of rows and of columns that the sheet's filled cells reach to.

        It is checked first, since one value far from the rest would make calamine fill the whole rectangle
        between them.
        """
        found = re.findall(_FILLED_CELL, self._read(self._path_of(sheet_name)))
        if not found:
            return 0, 0
        letters, digits = zip(*found, strict=True)
        height = max(map(int, digits))
        width = max(column_number(column.decode()) for column in set(letters))
        return height, width

    def marks(self, sheet_name: str) -> Marks:
        path = self._path_of(sheet_name)
        marks = Marks()
        try:
            looks = _looks_in(ElementTree.fromstring(self._read("xl/styles.xml")))
        except ElementTree.ParseError:
            looks = {}
            marks.unread = Message("cells.its_styles")
        content = self._read(path)
        struck_texts = self._struck_texts()
        if looks or struck_texts or re.search(_WORTH_A_PASS, content):
            book = ElementTree.fromstring(self._read("xl/workbook.xml"))
            sheet_pass = _SheetPass(marks, looks, struck_texts, _awaits_calculation(book))
            sheet_pass.read(content)
            if any(version.get("appName") == "Calc" for version in _all(book, "fileVersion")):
                marks.errors.update(sheet_pass.results.placeholders())
        marks.comments = self._comments(path)
        return marks

    def _comments(self, sheet_path: str) -> dict[CellPosition, str]:
        comments: dict[CellPosition, str] = {}
        for linked in self._linked(sheet_path).values():
            if not re.search(r"comments?\d*\.xml$", linked, re.IGNORECASE):
                continue
            for note in ElementTree.fromstring(self._read(linked)).iterfind(".//*[@ref]"):
                position = _position_of(note.attrib["ref"])
                texts = ["".join(text.itertext()) for text in _all(note, "text")]
                comments[position] = "; ".join(filter(None, [comments.get(position), *texts]))
        return comments

    def _struck_texts(self) -> set[str]:
        """Returns the numbers of the shared strings of which a part is struck through."""
        content = self._read("xl/sharedStrings.xml")
        texts = ElementTree.fromstring(content) if b"strike" in content else ()
        return {
            str(number) for number, text in enumerate(texts) if any(map(_is_struck, _all(text, "r", "rPr")))
        }


def _awaits_calculation(book: ElementTree.Element) -> bool:
    """Whether the workbook says that it was saved without working out its formulas."""
    return any(
        setting.get("fullCalcOnLoad") in _ON or setting.get("calcOnSave", "1") not in _ON
        for setting in _all(book, "calcPr")
    )


class _SheetPass:
    """A reader that collects a sheet's marks in one streaming pass, as it can have millions of cells."""

    def __init__(
        self, marks: Marks, looks: dict[str, _Look], struck_texts: set[str], awaits_calculation: bool
    ) -> None:
        self._awaits_calculation = awaits_calculation
        self.results = FormulaResults()
        self._marks = marks
        self._looks = looks
        self._struck_texts = struck_texts
        self._row = self._column = -1
        self._type = ""
        self._texts: dict[str, str] = {}
        self._inside = ""
        self._columns: dict[str, int] = {}

    def read(self, content: bytes) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.CharacterDataHandler = self._characters
        parser.Parse(content, True)
        self._close_cell()

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        """Handles an opening tag of the XML, in which c is a cell, f its formula and v its value."""
        if ":" in name:
            name = _local(name)
        self._inside = name
        if name == "c":
            self._start_cell(attributes)
        elif name == "f":
            self._texts["f"] = ""
        elif name == "row":
            self._start_row(attributes)
        elif name == "col" and (attributes.get("hidden") in _ON or attributes.get("width") == "0"):
            first = int(attributes["min"])
            last = min(int(attributes["max"]), WIDEST_SHEET)
            self._marks.hidden_columns.update(range(first - 1, last))
        elif name == "strike" and attributes.get("val", "1") in _ON:
            self._marks.struck.add((self._row, self._column))

    def _start_row(self, attributes: dict[str, str]) -> None:
        self._close_cell()
        self._row = int(attributes["r"]) - 1 if "r" in attributes else self._row + 1
        self._column = -1
        if attributes.get("hidden") in _ON or attributes.get("ht") == "0":
            self._marks.hidden_rows.add(self._row)

    def _start_cell(self, attributes: dict[str, str]) -> None:
        self._close_cell()
        letters = attributes.get("r", "").rstrip("0123456789")
        if letters not in self._columns:
            self._columns[letters] = column_number(letters) - 1
        self._column = self._columns[letters] if letters else self._column + 1
        self._type = attributes.get("t", "n")
        shown, is_struck = self._looks.get(attributes.get("s", "0"), _PLAIN_LOOK)
        if shown:
            self._marks.formats[self._row, self._column] = shown
        if is_struck:
            self._marks.struck.add((self._row, self._column))

    def _characters(self, text: str) -> None:
        if self._inside in ("v", "f"):
            self._texts[self._inside] = self._texts.get(self._inside, "") + text.strip()

    def _close_cell(self) -> None:
        """Records the error value, the formula or the struck text of the cell that has just ended.

        A cell's type is e for an error, n for a number, and s for a shared string.
        """
        position = (self._row, self._column)
        value = self._texts.get("v")
        if self._type == "e":
            self._marks.errors[position] = Garbled(value or "#N/A")
        elif "f" in self._texts and self._is_no_result(value):
            self._marks.errors[position] = Uncalculated(f"={self._texts['f']}")
        elif "f" in self._texts:
            self.results.add(position, f"={self._texts['f']}", self._type == "n" and value == "0")
        elif self._type == "s" and value in self._struck_texts:
            self._marks.struck.add(position)
        self._type = ""
        self._texts.clear()

    def _is_no_result(self, value: str | None) -> bool:
        """Returns whether the value that is stored for a formula was never calculated.

        A program that does not calculate, such as pandas with XlsxWriter, stores 0 or nothing for a formula.
        """
        if self._type != "n":
            return self._awaits_calculation and not value
        return not value or (self._awaits_calculation and float(value) == 0)
