"""The Arrow path gives what the Python path gives, and takes the forms that files are full of."""

from datetime import datetime

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from remit_ua.mappers.cells.numbers import MIXED
from remit_ua.schemas import types as t
from remit_ua.validators.engine.cells.scalars import Hints, read_value
from remit_ua.validators.engine.cells.vectors import read_values
from remit_ua.validators.engine.context import Context


def agree(texts, type_, hints):
    texts = [text.strip() for text in texts if text.strip()]
    fast = read_values(pa.array([*texts, None], pa.string()), type_, hints).to_pylist()
    assert fast.pop() is None
    for text, written in zip(texts, fast, strict=True):
        assert written is None or written == read_value(text, type_, hints, Context()), text


def joined(*choices):
    return st.lists(st.tuples(*map(st.sampled_from, choices)).map("".join), min_size=30, max_size=60)


@given(
    joined(
        ["", "-", "+"],
        ["0", "1", "10", "123", "1230", "007", "9" * 16, "9" * 21],
        ["", "", " 000", "\u00a0120", ",120", ".120", " 12"],
        ["", "", ".", ",", ".0", ",50", ".500", ",500", ".00001", ",000001", ".1000000"],
    ),
    st.sampled_from([t.Number(), t.Number(6, True), t.NumberOrFormula(8), t.NumberOrRange(20), t.Integer(1, 200)]),
    st.builds(Hints, decimal_mark=st.sampled_from([None, ".", ",", MIXED])) | st.just(Hints(exact=True)),
)
def test_numbers(texts, type_, hints):
    agree(texts, type_, hints)


DAYS = ["2025-10-26", "29.03.2026", "2024-02-29", "2100-02-29", "31-04-2026", "01.02.2026", "2199-12-31", "2040-10-28"]
CLOCKS = [
    "",
    "T00:00",
    " 02:59:59",
    "T03:00:00",
    " 3:30",
    " 9:05",
    "T04:00:10.500",
    "T10:20:30.0",
    " 24:00",
    "T23:59:59.1234567",
]
ZONES = ["", "", "Z", "+03:00", "-0130", "+02", "+24:00"]


@given(joined(DAYS, CLOCKS, ZONES), st.sampled_from(["Europe/Kyiv", "Europe/Warsaw", "UTC"]))
def test_dates_and_moments(texts, zone):
    for type_ in (t.Date(), t.Instant(), t.Instant("00:01:00")):
        agree(texts, type_, Hints(zone))
    agree([f"{a}/{b}" for a, b in zip(texts, reversed(texts), strict=True)], t.Span(), Hints(zone))


@given(st.lists(st.datetimes(datetime(1900, 1, 2), datetime(2200, 1, 1)), max_size=30))  # noqa: DTZ001
def test_any_local_time(moments):
    agree([moment.isoformat() for moment in moments], t.Instant(), Hints())


@given(st.lists(st.text(max_size=8) | st.text("1.,E+#N/A \t\x0b\x85\u00a0\uffffя", max_size=8), max_size=60))
def test_texts(texts):
    for type_ in (t.Words(6), t.Identifier(6), t.Identifier(6, spaces=False)):
        agree(texts, type_, Hints())


@pytest.mark.parametrize(
    ("type_", "texts"),
    [
        (t.Number(), ["1200.50", "4 445,32", "4\u00a0445,32", "-7", "0.125", "12,5"]),
        (t.Identifier(20), ["UA-2026-0412", "№ 12/ЕЕ-26"]),
        (
            t.Instant(),
            ["2026-03-31T11:05:00Z", "31.03.2026 9:05", "2025-10-26 04:00:00.250", "2026-03-31T14:05+03:00"],
        ),
        (t.Span(), ["2026-03-30T21:00Z/2026-03-31T21:00Z"]),
    ],
)
def test_common_forms_need_no_python(type_, texts):
    assert read_values(pa.array(texts), type_, Hints()).null_count == 0
