"""The rows of a trading log as events."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from remit_ua.mappers import limits
from remit_ua.mappers.batch import Chunk
from remit_ua.mappers.cells import times
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.mappers.tables.headers import fold
from remit_ua.mappers.trading_log_columns import COLUMNS, EVENT_COLUMNS, PRODUCT_COLUMNS
from remit_ua.mappers.venues.cells import Cells, empty
from remit_ua.mappers.venues.products import Product, read_product
from remit_ua.mappers.venues.remarks import Note, note, rule
from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text

MAX_EVENTS = 2_000_000
"""A log is held in memory whole, since its rows may come in any order."""

NOT_POSITIVE = rule(
    "venue.quantity",
    "error",
    "f40",
    'the log\'s column "quantity" is "{found}", but it must be above zero. An order is taken back by a "withdraw" row.',
    'стовпець журналу "quantity" має значення "{found}", а має бути додатним. Заявку знімають рядком "withdraw".',
)

_NEEDED = {
    "order": ("time", "order_id", "side", "quantity", "price"),
    "amend": ("time", "order_id"),
    "withdraw": ("time", "order_id"),
    "trade": ("time", "trade_id", "buy_order", "sell_order", "quantity", "price"),
    "close": ("time",),
    "": ("event",),
}


class Row(NamedTuple):
    """An event's own cells, trimmed."""

    event: str
    time: str
    order_id: str
    participant: str
    trader: str
    side: str
    initiator: str
    quantity: str
    price: str
    trade_id: str
    buy_order: str
    sell_order: str


@dataclass(slots=True, eq=False)
class Event:
    """A row of the log. What is blank or unreadable is none or empty."""

    index: int
    row: int
    cells: Row
    product: Product
    kind: str
    time: datetime | None
    stamp: str
    """The time as field 30 takes it, or the cell where that is unreadable."""
    side: str
    initiator: bool
    quantity: Decimal | None
    price: Decimal | None
    faults: list[Note]

    @property
    def orders(self) -> tuple[str, ...]:
        """The ids of the orders that it names."""
        named = (self.cells.buy_order, self.cells.sell_order)
        return tuple(filter(None, named if self.kind == "trade" else (self.cells.order_id, *named)))


class Log(NamedTuple):
    """A log as it was saved, and its events in the file's order."""

    source: pa.Table
    rows: NDArray[np.int64]
    part: str
    events: list[Event]


def load(chunks: Iterable[Chunk], options: ReadOptions) -> Log | None:
    """Read a whole log; none if it has no rows."""
    taken, length = [], 0
    for chunk in chunks:
        taken.append(chunk)
        length += len(chunk.rows)
        if length > MAX_EVENTS:
            raise limits.exceeded(Text("The number of a trading log's rows", "Кількість рядків журналу"), MAX_EVENTS)
    if not length:
        return None
    source = pa.concat_tables(chunk.table for chunk in taken).combine_chunks()
    rows = np.concatenate([chunk.rows for chunk in taken])
    columns = _columns(source)
    cells = Cells(columns, options.profile.zone if options.profile else KYIV.key)
    product = cache(lambda shared: read_product(dict(zip(PRODUCT_COLUMNS, shared, strict=True)), cells))
    products = map(product, zip(*(_texts(columns[name]) for name in PRODUCT_COLUMNS), strict=True))
    own = map(Row, *(_texts(columns[name]) for name in EVENT_COLUMNS))
    events = [_event(index, *row, cells) for index, row in enumerate(zip(rows.tolist(), own, products, strict=True))]
    return Log(source, rows, taken[0].part, events)


def _columns(source: pa.Table) -> dict[str, pa.Array]:
    headers, columns = [fold(header) for header in source.column_names], {}
    for name in COLUMNS:
        found = [column for column, header in zip(source.columns, headers, strict=True) if header == fold(name)]
        if len(found) > 1:
            raise InputError(f'The trading log has two columns "{name}".', f'У журналі торгів два стовпці "{name}".')
        text = found[0].combine_chunks().cast(pa.string()) if found else pa.nulls(source.num_rows, pa.string())
        columns[name] = pc.utf8_trim(pc.utf8_trim_whitespace(text.fill_null("")), "\ufeff\u200b")
    return columns


def _texts(column: pa.Array) -> list[str]:
    """The cells as strings, with one object for each distinct value."""
    encoded = column.dictionary_encode()
    return encoded.dictionary.to_numpy(zero_copy_only=False)[encoded.indices.to_numpy()].tolist()


def _event(index: int, number: int, row: Row, product: Product, cells: Cells) -> Event:
    faults: list[Note] = []
    kind = cells.code("event", row.event, faults)
    faults += [empty(name) for name in _NEEDED[kind] if not getattr(row, name)]
    if not product.auction:
        faults.append(empty("auction"))
    time = cells.instant("time", row.time, faults)
    side, initiator, quantity, price = "", False, None, None
    if kind in ("order", "amend", "withdraw"):
        side = cells.code("side", row.side, faults)
    if kind == "order":
        initiator = cells.code("initiator", row.initiator, faults) == "Y"
        faults += product.faults if product.cells["f23"] else (empty("mechanism"), *product.faults)
    if kind in ("order", "amend", "trade"):
        quantity, price = cells.number("quantity", row.quantity, faults), cells.number("price", row.price, faults)
        if quantity is not None and quantity <= 0:
            faults.append(note(NOT_POSITIVE, found=row.quantity))
    stamp = times.written(time) if time else row.time
    return Event(index, number, row, product, kind, time, stamp, side, initiator, quantity, price, faults)
