"""Headers of several rows."""

import openpyxl
import pytest

from remit_ua.mappers.tables.formats import sheets
from remit_ua.mappers.tables.headers import weigh
from tests.support.tables import TRADE, cells, csv_text, numbers, profile_of, read, remarked, rows_of, saved


def book(folder, rows, *merged):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append([cell or None for cell in row])
    for cell_range in merged:
        workbook.active.merge_cells(cell_range)
    workbook.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def headers_and_rows(path):
    sheet = next(sheets(path, weigh))
    return sheet.headers, [row for grid in sheet.grids for row in grid.rows.tolist()]


@pytest.mark.parametrize("merged", [True, False])
@pytest.mark.parametrize(
    ("rows", "ranges", "headers"),
    [
        (
            [["Договір", "", "Код", "Вартість", ""], ["Номер", "День", "", "без ПДВ", "з ПДВ"]],
            ["A2:B2", "C2:C3", "D2:E2"],
            ["Договір Номер", "Договір День", "Код", "Вартість без ПДВ", "Вартість з ПДВ"],
        ),
        (
            [["Код", "Продаж", "", "", ""], ["", "День", "", "Ніч", ""], ["", "МВт", "грн", "МВт", "грн"]],
            ["A2:A4", "B2:E2", "B3:C3", "D3:E3"],
            ["Код", "Продаж День МВт", "Продаж День грн", "Продаж Ніч МВт", "Продаж Ніч грн"],
        ),
        (
            [["Доба", "Години", *[""] * 23], ["", *map(str, range(1, 25))]],
            ["A2:A3", "B2:Y2"],
            ["Доба", *map(str, range(1, 25))],
        ),
        ([["Код", "Потужн.", "Сума"], ["", "МВт", "грн"]], [], ["Код", "Потужн. МВт", "Сума грн"]),
    ],
)
def test_rows_of_a_header_are_joined(tmp_path, rows, ranges, headers, merged):
    table = [["Реєстр", *[""] * (len(headers) - 1)], *rows, ["1.5"] * len(headers), ["2"] * len(headers)]
    path = book(tmp_path, table, *ranges) if merged else saved(tmp_path, csv_text(table))
    assert headers_and_rows(path) == (headers, [len(table) - 1, len(table)])
    assert next(sheets(path, weigh)).title == ["Реєстр"]


@pytest.mark.parametrize(
    "first", [["a", "01.03.2026", "b"], ["a", "7", "b"], ["Схід", "", ""], ["Схід", "Захід", "Південь"]]
)
def test_a_row_of_data_is_never_taken_into_the_header(tmp_path, first):
    path = saved(tmp_path, csv_text([["Код", "", "Сума"], first, ["c", "", "d"]]))
    assert headers_and_rows(path)[1] == [2, 3]


def with_prices(lower, prices):
    keys, row = rows_of([{key: cell for key, cell in TRADE.items() if key != "f35"}])
    return [[*keys, "Ціна", *[""] * (len(lower) - 1)], [*[""] * len(keys), *lower], [*row, *prices]]


@pytest.mark.parametrize(
    ("lower", "prices", "price"),
    [(["з ПДВ", "без ПДВ"], ["120", "100"], "100"), (["грн/МВт·год"], ["100"], "100"), (["з ПДВ"], ["120"], None)],
)
def test_the_price_is_the_one_without_vat(tmp_path, lower, prices, price):
    batches = read(book(tmp_path, with_prices(lower, prices)))
    assert (cells(batches)[0].get("f35"), numbers(batches)) == (price, [3])
    assert [rule for rule, _ in remarked(batches)] == ["file.unknown-column"] * ("з ПДВ" in lower)


@pytest.mark.parametrize("column", ["Угода Шифр", "Шифр"])
def test_a_profile_names_the_whole_header_or_its_own_part(tmp_path, column):
    path = saved(tmp_path, "Угода,,Хто\nШифр,Коли,\nA-1,01.03.2026,x\n")
    profile = profile_of(tmp_path, f'annex = 1\n[columns]\nuti = "{column}"\ntrader_id = "Хто"')
    assert cells(read(path, profile=profile)) == [{"f31": "A-1", "f3": "x"}]
