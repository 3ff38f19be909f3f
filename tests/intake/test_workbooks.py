"""What a workbook hides, strikes through, or shows otherwise than it holds."""

import io
import re
import zipfile

import openpyxl
import pytest
import xlwt
from driving import read, said
from intake.asking import holds, settled
from odf import opendocument, style, table, text
from openpyxl.comments import Comment
from openpyxl.styles import Font

from dijkring.errors import InputError

ROWS = [
    ["ring", "scenario", "kans", "doden"],
    [16, "a", 3e-4, 200],
    [16, "b", 1e-4, 600],
    [16, "oud", 1e-4, 2500],
]


def saved(save):
    out = io.BytesIO()
    save(out)
    return out.getvalue()


def xlsx(rows, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    return saved(book.save)


def rewritten(content, part, change):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(out, "w") as target:
        for name in source.namelist():
            target.writestr(name, change(source.read(name)) if part in name else source.read(name))
    return out.getvalue()


def last_row_in_xlsx(how):
    def change(sheet):
        sheet.row_dimensions[4].hidden = how == "hidden"
        sheet["D4"].font = Font(strike=how == "struck")

    return xlsx(ROWS, change)


def last_row_without_references(how):
    return rewritten(last_row_in_xlsx(how), "worksheets/", lambda xml: re.sub(rb' r="\w+"', b"", xml))


def last_row_in_xls(how):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Blad1")
    for r, row in enumerate(ROWS):
        for c, value in enumerate(row):
            sheet.write(r, c, value, xlwt.easyxf("font: struck_out on" if (r, how) == (3, "struck") else ""))
    sheet.row(3).hidden = how == "hidden"
    return saved(book.save)


def last_row_in_ods(how):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Blad1")
    struck = style.Style(name="struck", family="table-cell")
    struck.addElement(style.TextProperties(textlinethroughstyle="solid"))
    book.automaticstyles.addElement(struck)
    for r, row in enumerate(ROWS):
        line = table.TableRow(visibility="filter" if (r, how) == (3, "hidden") else "visible")
        for value in row:
            cell = table.TableCell(
                valuetype="string", **{"stylename": struck} if (r, how) == (3, "struck") else {}
            )
            cell.addElement(text.P(text=value))
            line.addElement(cell)
        sheet.addElement(line)
    book.spreadsheet.addElement(sheet)
    return saved(book.write)


@pytest.mark.parametrize("how", ["hidden", "struck"])
@pytest.mark.parametrize(
    "writer", [last_row_in_xlsx, last_row_without_references, last_row_in_xls, last_row_in_ods]
)
def test_a_hidden_or_struck_row_is_a_question(writer, how):
    holds(settled(writer(how), "skip"), {"C": 36, "says": "row 4; left out"})
    holds(settled(writer(how), "count"), {"C": 625})


def formatted(header, value, number_format):
    return xlsx(
        [["ring", header], [45, value]], lambda sheet: setattr(sheet["B2"], "number_format", number_format)
    )


@pytest.mark.parametrize(
    ("header", "value", "number_format", "picks", "expected"),
    [
        ("inwoners", 180_000, '#,##0,"k"', [], {"inhabitants": [180_000]}),
        ("inwoners", 180, '0 "x 1000"', [], {"inhabitants": [180_000]}),
        ("inwoners (x 1000)", 180, "#,##0", [], {"inhabitants": [180_000]}),
        ("inwoners (mln)", 180_000, "#,##0,", ["inwoners (mln)=1"], {"inhabitants": [180_000]}),
        ("mortaliteit", 0.7, '0.0"%"', [], {"f_d": [0.007]}),
        ("mortaliteit (‰)", 0.007, "0.0%", ["=1"], {"f_d": [0.007]}),
        ("schade (mln euro)", 2.5e9, "#,##0,,", [], {"damage_meur": [2500]}),
        ("schade (mln euro)", 2500, "€ #,##0", [], {"damage_meur": [2500]}),
        ("schade", 2500, "[$€-413] #,##0", ["=euro"], {"damage_meur": [0.0025]}),
        ("schade (mln)", 100, '"ƒ" #,##0', ["x 0.5"], {"damage_meur": [50]}),
        ("schade", 2.5, '0.0 "mld"', [], {"damage_meur": [2500]}),
    ],
)
def test_number_formats(header, value, number_format, picks, expected):
    holds(settled(formatted(header, value, number_format), *picks), expected)


@pytest.mark.parametrize(
    "change",
    [
        lambda sheet: setattr(sheet, "title", "inwoners x1000"),
        lambda sheet: setattr(sheet["B1"], "comment", Comment("in duizendtallen", "")),
        lambda sheet: sheet.parent.create_sheet("Toelichting").append(
            ["Inwoners zijn in duizenden gegeven."]
        ),
    ],
)
def test_a_scale_elsewhere_in_the_workbook_is_a_question(change):
    content = xlsx([["ring", "inwoners"], [17, 340]], change)
    holds(settled(content, "=x 1000"), {"inhabitants": [340_000]})
    holds(settled(content, "--ignore"), {"inhabitants": [340]})


@pytest.mark.parametrize("comment", ["Van 2017; nu 1/4.500", "Berekend in 2017 met versie 21"])
def test_a_comment_is_quoted(comment):
    content = xlsx(
        [["ring", "kans"], [17, "1/600"]], lambda sheet: setattr(sheet["B2"], "comment", Comment(comment, ""))
    )
    holds(settled(content), {"P": 1 / 600, "says": f"a comment: '{comment}'"})


def test_a_hidden_column_is_a_question():
    content = xlsx(
        [["ring", "f_e", "kans"], [17, 0.9, 0.001]],
        lambda s: setattr(s.column_dimensions["B"], "hidden", True),
    )
    holds(settled(content, "--ignore"), {"P": 0.001, "mean": 1341.2})


def test_a_table_that_is_only_on_a_hidden_sheet_is_a_question():
    def change(sheet):
        sheet.parent.active = sheet.parent.create_sheet("Voorblad")
        sheet.sheet_state = "hidden"

    holds(settled(xlsx(ROWS, change), '--sheet "Sheet"'), {"C": 625})


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: xml.replace(b"<fill>", b"<fill><unheardOf/>"),
        lambda xml: xml.replace(b'<family val="2"', b'<family val="99"'),
        lambda xml: re.sub(rb"<fonts.*</fonts>", b"", xml),
    ],
)
def test_unusual_styles_stop_nothing(change):
    assert len(read(rewritten(xlsx([*ROWS, [None, None]]), "styles.xml", change)).table) == 3


def test_formatting_that_cannot_be_read_is_a_warning(monkeypatch):
    monkeypatch.setattr("dijkring.intake.cells.xlsx_marks.XlsxParts.marks", lambda *_: 1 / 0)
    assert "warning: its formatting could not be read" in said(read(xlsx(ROWS)).notes)


def test_a_password_is_named():
    with pytest.raises(InputError, match="has a password"):
        read(b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le"))
