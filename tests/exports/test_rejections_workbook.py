"""The workbook of rejected rows is mended and handed in again."""

import openpyxl
import pytest

from remit_ua.exports import sheets
from remit_ua.exports.rejections_workbook import write_rejections
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.errors import InputError
from remit_ua.validators.engine.findings import Finding, RejectedRow
from tests.support.exports import EXAMPLES, formulas, read_back

TRADE = EXAMPLES[1][1]


def rejected(annex, cells, rule, key):
    return RejectedRow(annex, cells, [Finding(rule, "error", annex, "deals.csv", "", 14, "T-1", (key,), cells)])


def coloured(sheet):
    return [cell for row in sheet.iter_rows(min_row=2) for cell in row if cell.fill.fgColor.rgb == "FFFFC7CE"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "rejected.xlsx"


@pytest.mark.parametrize("lang", ["en", "uk"])
def test_the_coloured_cells_are_mended_and_the_rest_reads_back(path, lang):
    bid = EXAMPLES[3][-1]
    rows = [
        rejected(1, TRADE | {"f52": "BLL", "f35": "1.234"}, "value.code", "f52"),
        rejected(3, {key: text for key, text in bid.items() if key != "f17"}, "field.missing", "f17"),
        rejected(1, TRADE | {"f35": "дорого"}, "value.number", "f35"),
    ]
    write_rejections(rows, path, lang)
    assert read_back(path)[1] == ["value.number", "value.code"]
    book = openpyxl.load_workbook(path)
    deals, bids = book.worksheets
    assert '"BLL"' in deals["A2"].value
    assert "deals.csv" in deals["B2"].value
    for cell, mended in zip(coloured(deals) + coloured(bids), ["BL", "5200,5", bid["f17"]], strict=True):
        cell.value = mended
    book.save(path)
    assert read_back(path) == ([(1, TRADE | {"f35": "1.234"}), (1, TRADE), (3, bid)], [])


@pytest.mark.parametrize("text", ["=1+1", "{=A1}", "http://example.invalid", "<r><t>x</t></r>", "a_x0041_b", "007"])
def test_text_stays_text(path, text):
    write_rejections([rejected(1, TRADE | {"f22": text}, "value.too-long", "f22")], path, "en")
    assert formulas(openpyxl.load_workbook(path)) == []
    assert read_back(path) == ([(1, TRADE | {"f22": text})], [])


def test_a_control_character_is_still_refused_when_it_comes_back(path):
    write_rejections([rejected(1, TRADE | {"f22": "a\x07b"}, "value.control-character", "f22")], path, "en")
    assert read_back(path)[1] == ["value.control-character"]


def test_a_value_that_no_cell_holds_cannot_come_back_shortened(path):
    write_rejections([rejected(1, TRADE | {"f57": "|".join(["1200"] * 9000)}, "value.code", "f52")], path, "en")
    assert "too long for Excel" in openpyxl.load_workbook(path).active["A2"].value
    ((_, cells),), found = read_back(path)
    assert "f57" not in cells
    assert found


def test_rows_past_a_sheets_limit_go_on_to_another(path, monkeypatch):
    monkeypatch.setattr(sheets, "EXCEL_ROWS", 3)
    write_rejections((rejected(1, TRADE | {"f31": f"T{n}"}, "value.code", "f52") for n in range(5)), path, "en")
    assert openpyxl.load_workbook(path).sheetnames == ["Annex 1", "Annex 1 (2)", "Annex 1 (3)"]
    assert [cells["f31"] for _, cells in read_back(path)[0]] == ["T0", "T1", "T2", "T3", "T4"]


def test_a_workbook_that_cannot_be_saved_is_an_os_error(tmp_path):
    with pytest.raises(FileNotFoundError):
        write_rejections([], tmp_path / "absent" / "rejected.xlsx", "en")


def test_what_only_its_source_can_mend_is_shown_but_not_read_back(path):
    overfill = RejectedRow(
        1, TRADE, [Finding("venue.overfill", "error", 1, "log.csv", "", 6, "T-1", ("f40",), {"order": "S1"})]
    )
    document = rejected(0, {"kind": "document"}, "field.missing", layout(0).columns[0].key)
    write_rejections([overfill, document, rejected(1, TRADE | {"f22": "other"}, "value.too-long", "f22")], path, "en")
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["#Annex 1", "#Chapter 3", "Annex 1"]
    assert "source file" in book["#Annex 1"]["A2"].value
    assert read_back(path) == ([(1, TRADE | {"f22": "other"})], [])
    write_rejections([overfill], path, "en")
    with pytest.raises(InputError, match="starts with #"):
        read_back(path)
