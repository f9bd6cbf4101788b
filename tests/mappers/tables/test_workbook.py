import re
import zipfile
from datetime import date, datetime

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, style, table, text

from tests.support.rules import covers, validate, values
from tests.support.tables import CONTRACT, TRADE, cells, findings, numbers, read, refusal, remarked, rows_of, saved

DAY, MOMENT = "dd.mm.yyyy", "dd.mm.yyyy hh:mm"


def xlsx(path, sheets, hidden=()):
    book = openpyxl.Workbook()
    book.active.title = "#first"
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)
    return path


def xls(path, sheets, hidden=()):
    book = xlwt.Workbook()
    styles = {datetime: xlwt.easyxf(num_format_str=MOMENT), date: xlwt.easyxf(num_format_str=DAY)}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for index, row in enumerate(rows):
            for place, cell in enumerate(row):
                if cell == "#DIV/0!":
                    sheet.row(index).set_cell_error(place, cell)
                else:
                    sheet.write(index, place, cell, styles.get(type(cell), xlwt.Style.default_style))
    book.save(str(path))
    return path


def ods_cell(cell):
    if isinstance(cell, date):
        made = table.TableCell(valuetype="date", datevalue=cell.isoformat())
    elif isinstance(cell, int | float):
        made = table.TableCell(valuetype="float", value=cell)
    else:
        made = table.TableCell(valuetype="string") if cell else table.TableCell()
    made.addElement(text.P(text=str(cell)))
    return made


def ods(path, sheets, hidden=(), repeated=1):
    book = opendocument.OpenDocumentSpreadsheet()
    unseen = style.Style(name="unseen", family="table")
    unseen.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(unseen)
    for name, rows in sheets.items():
        sheet = table.Table(name=name, **({"stylename": unseen} if name in hidden else {}))
        for index, row in enumerate(rows):
            made = table.TableRow(numberrowsrepeated=repeated if index else 1)
            for cell in row:
                made.addElement(ods_cell(cell))
            made.addElement(table.TableCell(numbercolumnsrepeated=16000))
            sheet.addElement(made)
        sheet.addElement(table.TableRow(numberrowsrepeated=1_000_000))
        book.spreadsheet.addElement(sheet)
    book.save(str(path))
    return path


def edited(path, member, change):
    with zipfile.ZipFile(path) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as package:
        for name, content in parts.items():
            package.writestr(name, change(content) if name == member else content)
    return path


def merged_xlsx(path, rows, place):
    book = openpyxl.load_workbook(xlsx(path, {"deals": rows}))
    book["deals"].merge_cells(start_row=2, end_row=4, start_column=place + 1, end_column=place + 1)
    book.save(path)
    return path


def merged_xls(path, rows, place):
    book = xlwt.Workbook()
    sheet = book.add_sheet("deals", cell_overwrite_ok=True)
    for index, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(index, column, cell)
    sheet.merge(1, 3, place, place)
    book.save(str(path))
    return path


def merged_ods(path, rows, place):
    book = opendocument.load(str(ods(path, {"deals": rows})))
    book.getElementsByType(table.TableRow)[1].childNodes[place].setAttribute("numberrowsspanned", 3)
    book.save(str(path))
    return path


@covers("file.merged-cells")
@pytest.mark.parametrize("write", [merged_xlsx, merged_xls, merged_ods])
def test_a_cell_merged_downwards_stands_in_each_row_that_it_covers(tmp_path, write):
    beneficiary = "ECRB-UA-20230601-003"
    first, second, third = (TRADE | {"f31": f"TRD-{number}", "f10": "P"} for number in range(3))
    rows = rows_of([first | {"f8": beneficiary}, second, {}, third])
    batches = read(write(tmp_path / "book.xlsx", rows, rows[0].index("f8")))
    assert [record.get("f8") for record in cells(batches)] == [beneficiary, beneficiary, None]
    assert remarked(batches) == [("file.merged-cells", 3)]


every_format = pytest.mark.parametrize("write", [xlsx, xls, ods])


@every_format
def test_a_title_margins_and_typed_cells_give_the_clean_record(tmp_path, write):
    typed = {"f35": 5200.5, "f40": 10, "f49": date(2026, 3, 1), "f30": datetime.fromisoformat("2026-02-17T11:20")}
    header, row = rows_of([TRADE | typed])
    batches = read(write(tmp_path / "book", {"Угоди": [[], ["", "Звіт"], ["", *header], [], ["", *row]]}))
    assert (numbers(batches), batches[0].part, findings(batches)) == ([5], "Угоди", [])
    assert values(validate(batches[0])).items() >= TRADE.items()


@every_format
@pytest.mark.parametrize(
    ("key", "cell", "expected"),
    [
        ("f35", 1.234, "1.2340"),
        ("f35", 0.1 + 0.2, "0.3"),
        ("f35", 0.00001, "0.00001"),
        ("f31", 1.234, "1.234"),
        ("f31", 123456789012345.0, "123456789012345"),
        ("f31", 1.23e17, "1.23E+17"),
        ("f30", datetime.fromisoformat("2026-02-17T00:00"), "2026-02-17T00:00:00"),
        ("f30", date(2026, 2, 17), "2026-02-17"),
        # Ukrenergo's code, which starts with two zeros.
        ("f4", 100227, "00100227"),
    ],
)
def test_a_typed_cell_becomes_exact_text(tmp_path, write, key, cell, expected):
    assert cells(read(write(tmp_path / "book", {"A": rows_of([TRADE | {key: cell}])})))[0][key] == expected


@covers("cell.spreadsheet-error")
@every_format
def test_an_error_cell_is_no_blank(tmp_path, write):
    batches = read(write(tmp_path / "book", {"A": rows_of([TRADE, TRADE | {"f8": "#DIV/0!"}])}))
    assert (remarked(batches), findings(batches)) == ([("cell.spreadsheet-error", 3)], ["cell.spreadsheet-error"])


@covers("cell.formula-without-value")
def test_a_formula_that_was_never_calculated_is_no_blank(tmp_path):
    batches = read(xlsx(tmp_path / "book", {"A": rows_of([TRADE | {"f8": "=B2"}])}))
    assert findings(batches) == ["cell.formula-without-value"]


def test_the_zero_that_a_program_writes_for_a_formula_is_no_result(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book") as book:
        sheet = book.add_worksheet()
        for index, row in enumerate(rows_of([TRADE | {"f35": "=5000+200.5"}])):
            sheet.write_row(index, 0, row)
    assert findings(read(tmp_path / "book")) == ["cell.formula-without-value"]


def test_a_formula_gives_its_saved_result_and_a_format_its_leading_zeros(tmp_path):
    header, row = rows_of([TRADE])
    with xlsxwriter.Workbook(tmp_path / "book") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, header)
        sheet.write_row(1, 0, row)
        sheet.write_formula(1, header.index("f40"), "=5*2", None, 10)
        sheet.write_number(1, header.index("f31"), 42, book.add_format({"num_format": "000000"}))
        sheet.write_blank(1_048_575, 16_383, None, book.add_format({"bold": True}))
    batches = read(tmp_path / "book")
    assert (cells(batches), remarked(batches)) == ([TRADE | {"f31": "000042"}], [])


def test_cells_with_no_reference_are_placed_by_their_order(tmp_path):
    path = xlsx(tmp_path / "book", {"A": rows_of([TRADE | {"f8": "#N/A"}])})
    edited(path, "xl/worksheets/sheet2.xml", lambda xml: re.sub(rb' r="\w+"', b"", xml))
    assert cells(read(path)) == [TRADE | {"f8": "#N/A"}]


@every_format
@pytest.mark.parametrize(
    ("name", "rows", "expected"),
    [
        ("#Example", rows_of([TRADE]), []),
        ("Blank", [], []),
        ("Header", rows_of([TRADE])[:1], []),
        ("Hidden", [["codes"], ["BL"]], []),
        pytest.param("Hidden", rows_of([TRADE]), ["file.hidden-sheet"], marks=covers("file.hidden-sheet")),
        pytest.param("Notes", [["to", "do"], ["a", "b"]], ["file.part-skipped"], marks=covers("file.part-skipped")),
    ],
)
def test_every_sheet_of_records_is_read_and_no_other(tmp_path, write, name, rows, expected):
    sheets = {"Trades": rows_of([TRADE]), name: rows, "Contracts": rows_of([CONTRACT])}
    batches = read(write(tmp_path / "book", sheets, hidden=["Hidden"]))
    assert [(batch.annex, batch.part) for batch in batches] == [(1, "Trades"), (2, "Contracts")]
    assert findings(batches) == expected


@every_format
def test_a_workbook_that_cannot_be_used_gets_one_sentence(tmp_path, write):
    path = tmp_path / "book"
    assert "is empty" in refusal(write(path, {"A": []}))
    assert "no annex" in refusal(write(path, {"A": [["to", "do"], ["a", "b"]]}))
    assert "hidden sheet" in refusal(write(path, {"A": [], "B": rows_of([TRADE])}, hidden=["B"]))
    assert "damaged" in refusal(saved(tmp_path, path.read_bytes()[:900]))


def test_a_password_is_named_as_the_cause(tmp_path):
    container = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(1024) + "EncryptedPackage".encode("utf-16-le")
    assert "password" in refusal(saved(tmp_path, container))


def test_a_small_file_that_spans_or_unpacks_to_too_much_is_refused(tmp_path):
    path, sheets, member = tmp_path / "book", {"A": rows_of([TRADE])}, "xl/worksheets/sheet2.xml"
    far = b'<row r="1000000"><c r="ZZ1000000"><v>1</v></c></row></sheetData>'
    assert "a sheet spans" in refusal(edited(xlsx(path, sheets), member, lambda x: x.replace(b"</sheetData>", far)))
    assert "unpacked size" in refusal(edited(xlsx(path, sheets), member, lambda xml: xml + b" " * 70_000_000))
    assert "a sheet spans" in refusal(ods(path, sheets, repeated=10**9))
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet().write_column(0, 0, ["x" * 32_000] * 20_000)
    assert "unpacked size" in refusal(path)
