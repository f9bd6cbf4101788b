from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from remit_ua.validators.engine.amounts import Amounts, divided


@given(st.lists(st.integers(-(10**20) + 1, 10**20 - 1) | st.integers(-(10**6), 10**6), min_size=2))
def test_amounts_go_to_whole_units_and_back_exactly(units):
    written = [f"{Decimal(unit).scaleb(-5).normalize():f}" for unit in units]
    assert Amounts(Amounts.parse(pa.array(written)).array[1:]).units().tolist() == units[1:]
    assert Amounts.from_units(np.array(units, object), np.ones(len(units), bool)).text().to_pylist() == written


def test_an_amount_that_is_unknown_or_too_long_is_blank():
    amounts = Amounts.from_units(np.array([1, 10**20, 1], object), np.array([True, True, False]))
    assert amounts.text().to_pylist() == ["0.00001", None, None]


@given(st.integers(-1000, 1000), st.integers(1, 20))
def test_a_half_is_rounded_away_from_zero(number, by):
    assert divided(np.array([number], object), by)[0] == (Decimal(number) / by).quantize(1, ROUND_HALF_UP)
