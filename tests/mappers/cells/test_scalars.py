"""Numbers and moments survive every way of writing them."""

from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from remit_ua.mappers.cells import CellError, numbers, times

AMOUNTS = st.decimals(-(10**8), 10**8, places=5)
MOMENTS = st.datetimes(datetime(1996, 1, 1), datetime(2100, 1, 1), timezones=st.just(UTC))  # noqa: DTZ001


@given(AMOUNTS, st.sampled_from([("", "."), ("", ","), (" ", ","), ("\u202f", ","), (",", "."), (".", ",")]))
def test_a_number_reads_back_in_any_locale(number, marks):
    text = f"{number:,f}".translate({ord(","): marks[0], ord("."): marks[1]})
    assert numbers.parse_number(text) == number
    assert Decimal(numbers.written(number)) == number


@given(st.decimals(-(10**5), 10**5, places=2), st.decimals(0, 1000, places=3))
def test_a_spreadsheets_product_loses_its_noise(price, quantity):
    noisy = numbers.parse_number(repr(float(price) * float(quantity)), exact=True)
    assert numbers.five_decimals(noisy) == price * quantity


@given(st.integers(0, 10**18), st.integers(1, 9))
def test_a_sixth_decimal_is_never_noise(head, digit):
    with pytest.raises(CellError, match="decimals"):
        numbers.five_decimals(Decimal(head * 10 + digit).scaleb(-6))


def test_a_column_shows_its_decimal_mark():
    shown = [
        numbers.decimal_mark_of(pa.array(cells)) for cells in (["1|2,5"], ["2.5", None], ["1,234"], ["2,5", "2.5"])
    ]
    assert shown == [",", ".", None, numbers.MIXED]


@given(MOMENTS)
def test_a_moment_reads_back_with_or_without_its_offset(moment):
    local = moment.astimezone(ZoneInfo("Europe/Kyiv"))
    assert times.parse_instant(times.written(moment), "Asia/Tokyo") == moment
    assert times.parse_instant(local.isoformat(), "Asia/Tokyo") == moment
    if local.replace(fold=0).utcoffset() == local.replace(fold=1).utcoffset():
        assert times.parse_instant(f"{local:%d.%m.%Y %H:%M:%S.%f}", "Europe/Kyiv") == moment


@given(st.text(max_size=12) | st.text("0123456789-./:, TZE+", max_size=30))
def test_any_text_is_read_or_refused_with_a_cause(text):
    with suppress(CellError):
        assert numbers.five_decimals(numbers.parse_number(text, exact=True)).is_finite()
    with suppress(CellError):
        assert times.parse_instant(text, "Europe/Kyiv").year in times.YEARS
