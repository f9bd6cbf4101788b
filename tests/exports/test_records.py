"""Converted records are what programs expect, and read back as they were."""

import csv
import io
import json

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from remit_ua.exports.records import write_records
from remit_ua.schemas.errors import InputError
from tests.support.exports import EXAMPLES, formulas, read_back
from tests.support.rules import table

TRADE = EXAMPLES[1][1]
VERDICT = {"verdict": "valid", "due": "2026-02-18T23:59:59+02:00"}


def converted(rows_by_annex, to, headers="number"):
    out = io.BytesIO()
    write_records(
        [(annex, table([r | VERDICT for r in rows])) for annex, rows in rows_by_annex.items()], to, headers, out
    )
    return out.getvalue()


@pytest.mark.parametrize("headers", ["name", "number", "uk"])
@pytest.mark.parametrize("to", ["jsonl", "csv", "xlsx"])
def test_all_annexes_in_one_file_read_back(to, headers, tmp_path):
    path = tmp_path / f"records.{to}"
    path.write_bytes(converted(EXAMPLES, to, headers))
    assert read_back(path) == ([(annex, row) for annex, rows in EXAMPLES.items() for row in rows], [])


@given(st.lists(st.text(min_size=1) | st.text('"\\\n\u2028\x85я', min_size=1), min_size=1))
def test_json_lines_hold_each_filled_field_as_text(texts):
    rows = [{"kind": None, "f22": text, "f35": None, "scratch": "x"} for text in texts]
    lines = converted({1: rows}, "jsonl").decode().splitlines()
    assert list(map(json.loads, lines)) == [{"annex": 1, "kind": None, **VERDICT, "f22": text} for text in texts]


@pytest.mark.parametrize("text", ["=1+1", "+380", "-a", "@x", "'=1"])
def test_no_cell_becomes_a_formula(text, tmp_path):
    row = TRADE | {"f22": text, "f35": "-12.5", "f57": "-1||-2.5"}
    data = converted({1: [row]}, "csv")
    (cells,) = csv.DictReader(io.StringIO(data.decode()))
    assert (cells["f22"], cells["f35"], cells["f57"]) == ("'" + text, "-12.5", "-1||-2.5")
    (tmp_path / "out.csv").write_bytes(data)
    (tmp_path / "out.xlsx").write_bytes(converted({1: [row]}, "xlsx"))
    assert formulas(openpyxl.load_workbook(tmp_path / "out.xlsx")) == []
    assert read_back(tmp_path / "out.csv") == read_back(tmp_path / "out.xlsx") == ([(1, row)], [])


def test_a_value_too_long_for_excel_is_refused_not_cut():
    with pytest.raises(InputError, match="Convert to csv"):
        converted({1: [TRADE | {"f57": "1|" * 20_000}]}, "xlsx")
