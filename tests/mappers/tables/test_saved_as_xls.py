"""What accounting programs and web sites save under the name .xls."""

import struct

import pytest

from remit_ua.mappers.tables.formats import sheets
from remit_ua.mappers.tables.headers import weigh
from tests.support.needs import shared
from tests.support.tables import cells, profile_of, read, refusal, rows_of, saved, trades


def table_of(path):
    sheet = next(sheets(path, weigh))
    return [list(sheet.headers), *(grid.row(index) for grid in sheet.grids for index in range(len(grid)))]


def page(rows):
    body = "".join("<TR>" + "".join(f"<TD>{cell}" for cell in row) for row in rows)
    return f'<html><meta charset="windows-1251"><table>{body}</table></html>'


def excel_xml(rows, styles=""):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    body = "".join(f"<Row>{row}</Row>" for row in rows)
    return (
        f'<?xml version="1.0"?>\n<Workbook xmlns="{space}" xmlns:ss="{space}"><Styles>{styles}</Styles>'
        f'<Worksheet ss:Name="A"><Table>{body}</Table></Worksheet></Workbook>'
    )


def data(text, held="String", marks=""):
    return f'<Cell {marks}><Data ss:Type="{held}">{text}</Data></Cell>'


def old_excel(rows, encoding, code_page=None):
    """An Excel 2 sheet of text cells: the least that the format allows."""

    def record(code, content=b""):
        return struct.pack("<HH", code, len(content)) + content

    records = [record(0x09, struct.pack("<HH", 2, 0x10))]
    records += [record(0x42, struct.pack("<H", code_page))] if code_page else []
    for row, texts in enumerate(rows):
        for column, text in enumerate(cell.encode(encoding) for cell in texts):
            records.append(record(0x04, struct.pack("<HH3xB", row, column, len(text)) + text))
    return b"".join([*records, record(0x0A)])


@pytest.mark.parametrize(
    "write",
    [
        lambda rows: page(rows).encode("cp1251"),
        lambda rows: page(rows).encode("utf-8"),
        lambda rows: page(rows).encode("utf-16"),
        lambda rows: excel_xml(["".join(map(data, row)) for row in rows]),
        lambda rows: old_excel(rows, "cp1251"),
        lambda rows: old_excel(rows, "cp1251", 1252),
        lambda rows: old_excel(rows, "cp866", 866),
    ],
)
def test_each_form_gives_the_same_records(tmp_path, write):
    records = [trade | {"f22": "База на березень"} for trade in trades()]
    assert cells(read(saved(tmp_path, write(rows_of(records))))) == records


def test_a_profile_names_the_code_page_of_an_old_workbook(tmp_path):
    records = [trades()[0] | {"f22": "Société"}]
    path = saved(tmp_path, old_excel(rows_of(records), "cp1252"))
    assert "encoding" in refusal(path)
    assert cells(read(path, profile=profile_of(tmp_path, 'encoding = "cp1252"'))) == records


def test_spans_of_a_web_page_keep_cells_in_their_columns(tmp_path):
    content = """<table><tr><th rowspan=2>Код<th colspan="2">Сума<tr><th>без<br>ПДВ<th>з&nbsp;ПДВ
        <tr><td rowspan=2>A&amp;B<td x:num="1.3459">1,35<td><b>2</b>0<tr><td>3<td>4</table>"""
    expected = [["Код", "Сума без ПДВ", "Сума з ПДВ"], ["A&B", "1.3459", "20"], ["A&B", "3", "4"]]
    assert table_of(saved(tmp_path, content)) == expected


def test_cells_of_excel_xml_keep_their_places_and_types(tmp_path):
    rows = [
        data("a") + data("b") + data("c") + data("d"),
        data("5.50", "Number", 'ss:MergeAcross="1"') + data("2026-03-01T00:00:00.000", "DateTime", 'ss:StyleID="m"'),
        data("1899-12-31T07:00:00.000", "DateTime", 'ss:Index="2"') + '<Cell ss:Index="4" ss:Formula="=1"/>',
    ]
    path = saved(tmp_path, excel_xml(rows, '<Style ss:ID="m"><NumberFormat ss:Format="mmm\\-yy"/></Style>'))
    assert table_of(path)[1:] == [["5.5", "", "2026-03", ""], ["", "07:00:00", "", "#FORMULA!"]]


@pytest.mark.parametrize("content", [page(rows_of(trades())), excel_xml([data("a") * 9] * 9)])
def test_a_copy_that_is_cut_short_is_refused(tmp_path, content):
    assert "cut short" in refusal(saved(tmp_path, content[:-45]))


def test_the_market_operators_download_is_read(tmp_path):
    path = shared("outside/oree/DAM_15.01.2026_idx2.xls")
    header, *rows = table_of(path)
    assert (header[0], [row[0] for row in rows]) == ("Година", [f"{hour:02}:00" for hour in range(1, 25)])
    assert "cut short" in refusal(saved(tmp_path, path.read_bytes()[:4000]))
