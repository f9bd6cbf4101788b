"""Cells that a spreadsheet or a broken copy changed."""

from datetime import date, time

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from tests.support.rules import covers
from tests.support.tables import (
    TRADE,
    cells,
    csv_text,
    findings,
    profile_of,
    read,
    refusal,
    remarked,
    rows_of,
    saved,
    trades,
)


def book(folder, record, number_format):
    workbook = openpyxl.Workbook()
    for row in rows_of([record]):
        workbook.active.append(row)
    for cell in workbook.active[2]:
        cell.number_format = number_format if cell.is_date else "General"
    workbook.save(folder / "book.xlsx")
    return folder / "book.xlsx"


@pytest.mark.parametrize(
    ("number_format", "end", "last_day"),
    [
        ("[$-422]mmmm\\ yyyy", date(2028, 2, 1), "2028-02-29"),
        ("mmm-yy", date(2028, 3, 1), "2028-03-31"),
        ('mm.yyyy" d"', date(2028, 2, 15), "2028-02-15"),
        ("dd.mm.yyyy", date(2028, 2, 1), "2028-02-01"),
    ],
)
def test_a_cell_that_shows_a_month_stands_for_all_of_it(tmp_path, number_format, end, last_day):
    (record,) = cells(read(book(tmp_path, TRADE | {"f49": date(2028, 2, 1), "f50": end}, number_format)))
    assert (record["f49"], record["f50"]) == ("2028-02-01", last_day)


def test_a_month_cell_of_the_old_format(tmp_path):
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("deals")
    for place, (key, cell) in enumerate((TRADE | {"f50": date(2028, 2, 1)}).items()):
        sheet.write(0, place, key)
        sheet.write(1, place, cell, xlwt.easyxf(num_format_str="MMM-YY"))
    workbook.save(str(tmp_path / "book.xls"))
    assert cells(read(tmp_path / "book.xls"))[0]["f50"] == "2028-02-29"


@pytest.mark.parametrize(
    ("shown", "day"), [("лютий 2028 р.", 29), ("Feb-28", 29), ("02.2028", 29), ("01.02.28", 1), ("1 лют.", 1)]
)
def test_a_month_cell_of_open_document(tmp_path, shown, day):
    workbook, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="deals")
    for cells_of_row in rows_of([TRADE | {"f50": shown}]):
        sheet.addElement(row := table.TableRow())
        for cell in cells_of_row:
            held = {"valuetype": "date", "datevalue": "2028-02-01"} if cell == shown else {"valuetype": "string"}
            row.addElement(made := table.TableCell(**held))
            made.addElement(text.P(text=cell))
    workbook.spreadsheet.addElement(sheet)
    workbook.save(str(tmp_path / "book.ods"))
    assert cells(read(tmp_path / "book.ods"))[0]["f50"] == f"2028-02-{day:02}"


@pytest.mark.parametrize(("name", "encoding"), [("Société", "cp1252"), ("Łódź", "cp1250"), ("던곗오", "cp949")])
def test_another_code_page_is_not_taken_for_cyrillic(tmp_path, name, encoding):
    assert "encoding" in refusal(saved(tmp_path, csv_text(rows_of([TRADE | {"f22": name}])).encode(encoding)))


def test_a_cell_that_shows_a_year_is_not_one_day(tmp_path):
    assert findings(read(book(tmp_path, TRADE | {"f50": date(2028, 1, 1)}, "yyyy"))) == ["value.date"]


@covers("cell.became-date")
@pytest.mark.parametrize(
    ("change", "number_format"),
    [
        ({"f31": date(2026, 12, 1)}, "mmm-yy"),
        ({"f31": date(2026, 3, 5)}, "d-mmm"),
        ({"f31": time(12, 26)}, "h:mm"),
        ({"f22": date(2026, 3, 1)}, "mmm-yy"),
        ({"f31": "Гру.26"}, "General"),
    ],
)
def test_text_that_became_a_date_is_rejected(tmp_path, change, number_format):
    assert findings(read(book(tmp_path, TRADE | change, number_format))) == ["cell.became-date"]


@pytest.mark.parametrize(("neighbour", "remarks"), [("14/26", [("cell.became-date", 2)]), (date(2027, 1, 1), [])])
def test_a_date_in_a_profiles_template_is_an_accident_only_among_text(tmp_path, neighbour, remarks):
    workbook = openpyxl.Workbook()
    for cell in ("Номер", date(2026, 12, 1), neighbour):
        workbook.active.append([cell])
    workbook.active["A2"].number_format = "mmm-yy"
    workbook.save(tmp_path / "book.xlsx")
    batches = read(tmp_path / "book.xlsx", profile=profile_of(tmp_path, 'annex = 1\n[templates]\nuti = "A-{Номер}"'))
    assert (cells(batches)[0]["f31"], remarked(batches)) == ("A-2026-12-01", remarks)


def test_an_id_that_was_typed_as_text_may_look_like_a_date(tmp_path):
    assert findings(read(book(tmp_path, TRADE | {"f31": "2026-12-01"}, "General"))) == []


@covers("file.cut-short")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(("lost", "warned"), [(0, False), (1, False), (2, True), (4, True), (6, True), (8, True)])
def test_a_file_that_stops_inside_its_last_cell_gets_a_warning(tmp_path, encoding, lost, warned):
    records = [{key: cell for key, cell in trade.items() if key != "f35"} | {"f35": "4321.75"} for trade in trades()]
    text = csv_text(rows_of(records))
    path = saved(tmp_path, text[: len(text) - lost].encode(encoding))
    assert remarked(read(path)) == [("file.cut-short", 4)] * warned
