import gzip
import io
import json
import zipfile
from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyarrow import parquet

from remit_ua.mappers import limits
from remit_ua.mappers.read import read_file, read_frame
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.schemas.errors import InputError
from tests.support.needs import shared
from tests.support.rules import covers
from tests.support.tables import (
    CONTRACT,
    TRADE,
    cells,
    csv_text,
    findings,
    numbers,
    profile_of,
    read,
    refusal,
    remarked,
    rows_of,
    saved,
    trades,
)

CSV = csv_text(rows_of(trades()))
LINES = [json.dumps(trade, ensure_ascii=False) for trade in trades()]


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        (json.dumps(trades(), indent=2), [1, 2, 3]),
        (json.dumps({"count": 3, "records": trades()}).encode("utf-16"), [1, 2, 3]),
        ("\r\n\r\n".join(LINES), [1, 3, 5]),
        (gzip.compress(CSV.encode()), [2, 3, 4]),
        (zipped({"a/b.csv.gz": gzip.compress(CSV.encode()), "__MACOSX/._b": b"\0\5", "#old.csv": CSV}), [2, 3, 4]),
    ],
    ids=["list", "wrapped", "lines", "gzip", "zip"],
)
def test_a_format_is_told_by_its_content(tmp_path, content, rows):
    batches = read(saved(tmp_path, content))
    assert (cells(batches), numbers(batches), remarked(batches)) == (trades(), rows, [])


def test_json_numbers_lists_and_truths_are_exact(tmp_path):
    more = '"f35": 12345678901234.56789, "f40": 1.250, "f41": 7.125, "f31": 123456789012345678, "f55": [1.125, null, 2]'
    expected = {"f35": "12345678901234.56789", "f40": "1.25", "f41": "7.1250", "f31": "123456789012345678"}
    path = saved(tmp_path, '{"annex": 1, "intragroup": true, "f34": false, "f4": null, ' + more + "}")
    assert cells(read(path)) == [expected | {"f55": "1.1250||2", "intragroup": "Y"}]


@pytest.mark.parametrize(
    ("line", "rule"),
    [
        pytest.param(LINES[1][:-9], "row.not-an-object", marks=covers("row.not-an-object")),
        pytest.param(LINES[1][:-1] + ', "f35": 1}', "row.key-twice", marks=covers("row.key-twice")),
    ],
    ids=["cut", "twice"],
)
@pytest.mark.parametrize("row", [1, 2])
def test_a_broken_line_of_json_is_rejected_alone(tmp_path, line, rule, row):
    path = saved(tmp_path, "\n".join([*LINES[: row - 1], line, *LINES[row:]]))
    batches = read(path, profile=profile_of(tmp_path, 'constants.kind = "trade"'))
    assert (numbers(batches), remarked(batches), findings(batches)) == ([1, 2, 3], [(rule, row)], [rule])


def test_parquet_s_types_become_exact_text(tmp_path):
    columns = {
        "price": pa.array([Decimal("5200.50000"), None], pa.decimal128(20, 5)),
        "quantity": pa.array([0.1, float("nan")], pa.float32()),
        "uti": pa.array([123456789012345678, 7]),
        "transaction_time": pa.array([1771320000050, 1771320000000], pa.timestamp("ms", "Europe/Kyiv")),
        "delivery_start_date": [date(2026, 3, 1), None],
        "linked_order_id": [["a", "b"], []],
    }
    parquet.write_table(pa.table(columns), tmp_path / "file")
    first = {"f35": "5200.5", "f40": "0.1", "f31": "123456789012345678", "f30": "2026-02-17T09:20:00.05Z"}
    second = {"f31": "7", "f30": "2026-02-17T09:20:00Z"}
    assert cells(read(tmp_path / "file")) == [first | {"f49": "2026-03-01", "f33": "a|b"}, second]
    assert "damaged" in refusal(saved(tmp_path, (tmp_path / "file").read_bytes()[:-20]))


def test_a_data_frame_keeps_its_values():
    frame = pd.DataFrame(
        {
            "uti": [12.0, np.nan],
            "price": [Decimal("0.10"), pd.NA],
            "quantity": pd.array([None, 3], "Int64"),
            "transaction_time": pd.to_datetime(["2026-02-17 11:20", None]),
            "delivery_start_date": [date(2026, 3, 1), date(2026, 3, 2)],
            "delivery_capacity": [[1.5, 2], pd.NaT],
            "buy_sell": pd.Categorical(["B", "S"]),
        }
    ).set_index("uti")
    batches = list(read_frame(frame, ReadOptions()))
    first = {"f31": "12", "f35": "0.1", "f30": "2026-02-17T11:20:00", "f49": "2026-03-01", "f55": "1.5|2", "f11": "B"}
    assert (cells(batches), numbers(batches)) == ([first, {"f40": "3", "f49": "2026-03-02", "f11": "S"}], [2, 3])
    with pytest.raises(InputError, match="no rows"):
        list(read_frame(frame.iloc[:0], ReadOptions()))


@given(st.decimals(-(10**9), 10**9, places=5))
def test_a_float_comes_out_as_the_decimal_that_was_typed(number):
    (record,) = cells(read_frame(pd.DataFrame([TRADE | {"f35": float(number)}]), ReadOptions()))
    assert Decimal(record["f35"]) == number
    assert len(record["f35"].partition(".")[2]) != 3


def test_an_archive_s_members_are_read_in_natural_order_and_others_named(tmp_path):
    batches = read(saved(tmp_path, zipped({"д10": csv_text(rows_of([CONTRACT])), "д2": CSV, "скан": b"%PDF-1.4"})))
    assert [(batch.annex, batch.part) for batch in batches] == [(1, "д2"), (2, "д10")]
    assert [remark.values for batch in batches for remark in batch.remarks] == [{"part": "скан"}]


def with_password():
    content = bytearray(zipped({"a": CSV}))
    content[content.index(b"PK\x01\x02") + 8] |= 1
    return bytes(content)


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: "[]", "no records"),
        (lambda: '[{"f1": 1},\n{"f1" 2}]', "broken at line 2"),
        (lambda: "[" * 100_000, "depth of nesting"),
        (lambda: json.dumps({"a": [TRADE], "b": [TRADE]}), "several lists"),
        (lambda: json.dumps([TRADE | {"f22": "\ud800"}]), "not valid Unicode"),
        (lambda: zipped({}), "is empty"),
        (lambda: zipped({"good": CSV, "bad": "[{]"}), '"bad": The JSON is broken'),
        (lambda: zipped({"a": CSV})[:-30], "damaged"),
        (lambda: gzip.compress(CSV.encode())[:-9], "damaged"),
        (with_password, "password"),
        (lambda: zipped({"a": zipped({"b": zipped({"c": CSV})})}), "archives within archives"),
        (lambda: zipped({"a": b"\n" * (limits.RATIO_FROM + 1)}), "unpacked size"),
        (lambda: gzip.compress(b"\n" * (limits.RATIO_FROM + 1)), "unpacked size"),
        (lambda: zipped({str(n): "" for n in range(limits.MAX_MEMBERS + 1)}), "number of files"),
    ],
)
def test_an_unusable_file_gets_one_sentence(tmp_path, make, said):
    assert said in refusal(saved(tmp_path, make()))


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    assert "no such file" in refusal(tmp_path / "none")
    assert "a folder" in refusal(tmp_path)


def test_a_long_file_comes_in_bounded_batches_with_its_progress(tmp_path):
    path, shares = saved(tmp_path, "annex,f31\n" + "1,a\n" * 120_000), []
    batches = list(read_file(path, ReadOptions(progress=shares.append)))
    assert max(len(batch.rows) for batch in batches) <= 50_000
    assert (numbers(batches), shares[-1]) == (list(range(2, 120_002)), 1)


def test_a_source_known_by_its_header_gets_the_sound_rows_and_the_rest_are_rejected(tmp_path):
    content = shared("outside/entsog/physical_flow_UA_2023_03.csv").read_text(encoding="utf-8").rstrip("\n")
    batches = read(saved(tmp_path, content + "\n1,2,3\n"))
    assert ({batch.annex for batch in batches}, numbers(batches)) == ({7}, list(range(2, 223)))
    assert findings(batches[-1:]) == ["row.too-few-cells"]
