import pytest

from remit_ua.mappers.tables import sheet
from tests.support.rules import covers
from tests.support.tables import CONTRACT, TRADE, cells, csv_text, findings, read, remarked, rows_of, saved, trades


@covers("file.totals-row")
@pytest.mark.parametrize("batch_rows", [3, 100])
@pytest.mark.parametrize("label", ["Разом", "ВСЬОГО:", "Усього за березень", "Grand Total"])
def test_a_row_of_totals_is_named_and_passed_over(tmp_path, monkeypatch, label, batch_rows):
    monkeypatch.setattr(sheet, "BATCH_ROWS", batch_rows)
    totals = {"f1": label, "f35": "x", "f40": "1 030,5"}
    batches = read(saved(tmp_path, csv_text(rows_of([*trades(), totals, totals, totals]))))
    assert cells(batches) == trades()
    assert remarked(batches) == [("file.totals-row", row) for row in (5, 6, 7)]
    assert set(findings(batches)) == {"file.totals-row"}


@pytest.mark.parametrize("rest", [{"f30": "20.03.2026"}, {"f30": "2026-03-20"}, {"f31": "TRD-9"}])
def test_a_deal_of_a_party_named_total_is_kept(tmp_path, rest):
    deal = {"f1": "Total", "f40": "10"} | rest
    assert cells(read(saved(tmp_path, csv_text(rows_of([TRADE, deal])))))[1] == deal


@pytest.mark.parametrize(
    ("written", "units"),
    [
        ("MW/MWh", ("MW", "MWh")),
        ("MWh/h / MWh", ("MWh/h", "MWh")),
        ("MWh, MW", ("MW", "MWh")),
        ("MWh/h", ("MWh/h", None)),
        ("MWh", ("MWh", None)),
        ("MW/kg", ("MW/kg", None)),
    ],
)
def test_the_one_column_of_units_may_hold_both(tmp_path, written, units):
    trade = {key: cell for key, cell in TRADE.items() if key != "f42b"}
    records = [trade | {"f42": written}, trade | {"f42": "MW|MWh"}]
    record, _ = cells(read(saved(tmp_path, csv_text(rows_of(records)))))
    assert (record["f42"], record.get("f42b")) == units


def test_a_unit_alone_belongs_to_the_one_quantity_that_is_given(tmp_path):
    contract = {key: cell for key, cell in CONTRACT.items() if key not in ("f18", "f20", "f20b")} | {"f19": "5"}
    batches = read(saved(tmp_path, csv_text(rows_of([contract | {"f20": "MW"}]))))
    assert cells(batches) == [contract | {"f20b": "MW"}]
