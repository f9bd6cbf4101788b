"""A file's decimal mark is judged from all of it."""

import json

import pytest

from remit_ua.mappers.tables import delimited
from remit_ua.validators.engine import runner
from remit_ua.validators.engine.cells import CellReader
from remit_ua.validators.engine.context import Context
from tests.support.exports import EXAMPLES
from tests.support.office import remit_ua, write_csv
from tests.support.rules import fired, values
from tests.support.tables import cells, csv_text, profile_of, read, remarked, rows_of, saved, trades


@pytest.mark.parametrize("batch_rows", [1, 100])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("doubtful", "other_row", "expected"),
    [
        ("1,346", {"f40": "2,5"}, "1.346"),
        ("1,346", {"f35": "5200,5"}, "1.346"),
        ("1,346", {"f40": "1,234.5"}, "1346"),
        ("1.346", {"f35": "5200.5"}, "1.346"),
        ("1,346", {}, None),
        ("1,346", {"f35": "5200,5", "f41": "7.5"}, None),
        ("1.346", {"f40": "2,5"}, None),
        ("1.346", {"f35": "5200,5"}, None),
    ],
)
def test_a_number_reads_the_same_wherever_the_telling_row_stands(
    tmp_path, monkeypatch, batch_rows, order, doubtful, other_row, expected
):
    monkeypatch.setattr(delimited, "BATCH_ROWS", batch_rows)
    first, second = (trade | {"f35": "5200", "f38": "", "f40": "1", "f41": ""} for trade in trades(2))
    path = saved(tmp_path, csv_text(rows_of([first | {"f40": doubtful}, second | other_row][::order])))
    reader = CellReader()
    batches = [runner.read(batch, Context(), reader) for batch in read(path)]
    rows = [values(records, index) for records in batches for index in range(len(records))]
    assert rows[::order][0].get("f40") == expected
    assert any("value.ambiguous-number" in fired(records) for records in batches) == (expected is None)


def test_an_operators_document_is_judged_whole_too(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "BATCH_ROWS", 1)
    flow = EXAMPLES[7][0]
    rows = [flow | {"f1": f"DOC-{n}", "f12": quantity} for n, quantity in enumerate(["1,346", "2", "2,5"])]
    converted = remit_ua("convert", write_csv(tmp_path / "flows.csv", 7, rows), "--to", "jsonl")
    assert [json.loads(line)["quantity"] for line in converted.stdout.splitlines()] == ["1.346", "2", "2.5"]


@pytest.mark.parametrize(("written", "scaled"), [("1,346", "1346"), ("7.430", None)])
def test_a_column_that_a_profile_scales_is_judged_by_its_neighbours(tmp_path, written, scaled):
    profile = profile_of(tmp_path, 'annex = 1\n[columns]\nquantity = "Q"\nprice = "P"\n[scale]\nquantity = 1000')
    batches = read(saved(tmp_path, f"Q\tP\n{written}\t5200,5\n"), profile=profile)
    assert (cells(batches)[0]["f40"], remarked(batches)) == (scaled or written, [("profile.number", 2)] * (not scaled))
