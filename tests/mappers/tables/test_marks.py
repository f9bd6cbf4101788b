"""Hidden rows, struck-through cells and comments, in each format of workbook."""

import zipfile

import openpyxl
import pytest
import xlwt
from openpyxl.comments import Comment
from openpyxl.styles import Font

from remit_ua.mappers.tables import formats
from tests.support.books import workbook
from tests.support.rules import covers
from tests.support.tables import read, rows_of, trades

ROWS = [["Deal", "Price"], ["plain", "1"], ["hidden", "2"], ["struck", "3"]]


def xlsx(path, rows=ROWS):
    book = openpyxl.load_workbook(workbook(path, rows))
    book.active.row_dimensions[3].hidden = True
    book.active["B4"].font = book.active["CA2"].font = Font(strike=True)  # An empty cell shows no line.
    book.active["A2"].font = Font(strike=False)
    book.active["B2"].comment = Comment("in euros", "Olena")
    book.save(path)


def xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Deals")
    for index, row in enumerate(ROWS):
        for place, cell in enumerate(row):
            sheet.write(index, place, cell, xlwt.easyxf("font: struck_out on" * (cell == "3")))
    sheet.row(2).hidden = True
    book.save(path)


def html(path):
    path.write_text(
        "<html><table><tr><td>Deal<td>Price<tr><td>plain<td>1<tr style='display:none'><td>hidden<td>2"
        "<tr><td>struck<td><s>3</s></table></html>"
    )


def spreadsheetml(path):
    def row(cells, of_row="", of_cell="", comment=""):
        data = "".join(f'<Cell {of_cell}><Data ss:Type="String">{cell}</Data>' + "{}</Cell>" for cell in cells)
        return f"<Row {of_row}>{data.format('', comment)}</Row>"

    space = "urn:schemas-microsoft-com:office:spreadsheet"
    path.write_text(
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}"><Styles><Style ss:ID="s">'
        '<Font ss:StrikeThrough="1"/></Style></Styles><Worksheet ss:Name="Deals"><Table>'
        + row(ROWS[0])
        + row(ROWS[1], comment="<Comment><Data>in euros</Data></Comment>")
        + row(ROWS[2], of_row='ss:Hidden="1"')
        + row(ROWS[3], of_cell='ss:StyleID="s"')
        + "</Table></Worksheet></Workbook>"
    )


def ods(path):
    def row(cells, of_row="", of_cell="", comment=""):
        data = "".join(f"<table:table-cell {of_cell}>{{}}<text:p>{cell}</text:p></table:table-cell>" for cell in cells)
        return f"<table:table-row {of_row}>{data.format('', comment)}</table:table-row>"

    names = ("office", "table", "text", "style")
    spaces = " ".join(f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in names)
    with zipfile.ZipFile(path, "w") as package:
        package.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        package.writestr(
            "content.xml",
            f'<office:document-content {spaces}><style:style style:name="s">'
            '<style:text-properties style:text-line-through-style="solid"/></style:style><table:table>'
            + row(ROWS[0])
            + row(ROWS[1], comment="<office:annotation><text:p>in euros</text:p></office:annotation>")
            + row(ROWS[2], of_row='table:visibility="collapse"')
            + row(ROWS[3], of_cell='table:style-name="s"')
            + "</table:table></office:document-content>",
        )


@pytest.mark.parametrize(
    ("write", "name", "has_comment"),
    [
        (xlsx, "a.xlsx", True),
        (xls, "a.xls", False),
        (html, "a.xls", False),
        (spreadsheetml, "a.xls", True),
        (ods, "a.ods", True),
    ],
)
def test_each_format_shows_its_marks(tmp_path, write, name, has_comment):
    write(tmp_path / name)
    for sheet in formats.sheets(tmp_path / name, lambda row: 0):
        assert sum(map(len, sheet.grids)) == 3
    assert (sheet.marks.hidden, sheet.marks.struck) == ({3}, {4})
    assert sheet.marks.comments == ({2: ["in euros"]} if has_comment else {})


@covers("row.struck-through", "row.hidden")
def test_in_an_annex_s_table_a_struck_row_is_rejected_and_a_hidden_one_is_named(tmp_path):
    xlsx(tmp_path / "a.xlsx", rows_of(trades(3)))
    (batch,) = read(tmp_path / "a.xlsx")
    found = [(remark.rule.id, remark.rule.severity, remark.row or batch.rows[remark.index]) for remark in batch.remarks]
    assert sorted(found) == [("row.hidden", "warning", 3), ("row.struck-through", "error", 4)]
