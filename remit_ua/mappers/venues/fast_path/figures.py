"""A log's times, quantities and prices as whole numbers, and back as text."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from remit_ua.mappers.cells.numbers import written
from remit_ua.mappers.venues.cells import Cells
from remit_ua.mappers.venues.events import Log

Whole = NDArray[np.int64]

UNREAD = -(2**63)
"""Stands for a cell that is blank, wrong, or too large to be counted in 64 bits."""

_DECIMALS = 5
_LARGEST = 10**6
"""Even times the hours of all the years that a date may have, such an amount fits in 64 bits."""
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_TO_THE_SECOND = r"^([^:]+[T ](?:[01]\d|2[0-3]):\d\d):([0-5]\d(?:\.\d{1,6})?)(Z|[+-]\d\d:\d\d|)$"
_AT_ONCE = 100_000


class Figures(NamedTuple):
    """What each distinct cell of a column comes to."""

    time: Whole
    """Microseconds since 1970."""
    quantity: Whole
    price: Whole
    """Both in hundred-thousandths."""
    buy_order: NDArray[np.int32]
    sell_order: NDArray[np.int32]
    """The number of the same cell in the column `order_id`; -1 if it has none."""


def read_figures(log: Log) -> Figures:
    """Read each distinct cell."""
    columns, times = log.columns, log.columns["time"].values
    moments = [_moments(times.slice(start, _AT_ONCE), log.cells) for start in range(0, len(times), _AT_ONCE)]
    amounts = (columns[name].read(partial(_amount, log.cells, name), np.int64) for name in ("quantity", "price"))
    ids = (pc.index_in(columns[name].values, columns["order_id"].values) for name in ("buy_order", "sell_order"))
    return Figures(np.concatenate(moments), *amounts, *(found.fill_null(-1).to_numpy() for found in ids))


def _amount(cells: Cells, column: str, text: str) -> int:
    number = cells.number(column, text, [])
    return UNREAD if number is None or abs(number) >= _LARGEST else int(number.scaleb(_DECIMALS))


def _moments(texts: pa.Array, cells: Cells) -> Whole:
    """Nearly every row has a time of its own, so each minute is read once, and the seconds are added to it."""
    timed = pc.match_substring_regex(texts, _TO_THE_SECOND)
    minutes = pc.replace_substring_regex(texts, _TO_THE_SECOND, r"\1:00\3").dictionary_encode()
    seconds = pc.replace_substring_regex(pc.if_else(timed, texts, "0"), _TO_THE_SECOND, r"\2")
    microseconds = pc.multiply(seconds.cast(pa.decimal128(8, 6)), 1_000_000).cast(pa.int64()).to_numpy()
    read = (cells.instant("time", text, []) for text in minutes.dictionary.to_pylist())
    starts = np.array([(moment - _EPOCH) // timedelta(microseconds=1) if moment else UNREAD for moment in read])
    start = starts[minutes.indices.to_numpy()]
    return np.where(start == UNREAD, UNREAD, start + microseconds)


def written_moments(moments: Whole) -> pa.Array:
    """Times as `times.written` gives them."""
    full = pa.array(moments, pa.timestamp("us")).cast(pa.string())
    short = pc.utf8_rtrim(pc.utf8_rtrim(full, "0"), ".")
    return pc.binary_join_element_wise(pc.replace_substring(short, " ", "T"), "Z", "")


def written_amounts(amounts: Whole) -> pa.Array:
    """Quantities or prices as `numbers.written` gives them."""
    distinct, numbers = np.unique(amounts, return_inverse=True)
    texts = [written(Decimal(amount).scaleb(-_DECIMALS)) for amount in distinct.tolist()]
    return pa.array(texts, pa.string()).take(numbers)
