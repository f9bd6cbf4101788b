"""The rows of a trading log as events."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from remit_ua.mappers.cells import times
from remit_ua.mappers.trading_log_columns import EVENT_COLUMNS, PRODUCT_COLUMNS
from remit_ua.mappers.venues.cells import Cells, empty
from remit_ua.mappers.venues.columns import LogTable, Places, first_of_each, groups
from remit_ua.mappers.venues.products import Product, read_product
from remit_ua.mappers.venues.remarks import Note, note, rule

NOT_POSITIVE = rule(
    "venue.quantity",
    "error",
    "f40",
    'the log\'s column "quantity" is "{found}", but it must be above zero. An order is taken back by a "withdraw" row.',
    'стовпець журналу "quantity" має значення "{found}", а має бути додатним. Заявку знімають рядком "withdraw".',
)

NEEDED = {
    "order": ("time", "order_id", "side", "quantity", "price"),
    "amend": ("time", "order_id"),
    "withdraw": ("time", "order_id"),
    "trade": ("time", "trade_id", "buy_order", "sell_order", "quantity", "price"),
    "close": ("time",),
    "": ("event",),
}
"""The columns that each kind of event must fill."""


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


class Log:
    """A log whose rows become events only when they are asked for, since an event takes ten times a row's memory."""

    def __init__(self, table: LogTable, zone: str) -> None:
        self.table, self.columns = table, table.columns
        self.cells = Cells({name: column.values for name, column in self.columns.items()}, zone)
        self.product_of = groups(*(self.columns[name].codes for name in PRODUCT_COLUMNS))
        """For each row, its place in `products`."""
        self.first_of_product = first_of_each(self.product_of)
        shared = zip(*(self.columns[name].texts(self.first_of_product) for name in PRODUCT_COLUMNS), strict=True)
        self.products = [read_product(dict(zip(PRODUCT_COLUMNS, row, strict=True)), self.cells) for row in shared]
        self._kinds = self.columns["event"].read(lambda text: self.cells.code("event", text, []), object)

    def is_kind(self, places: Places, *kinds: str) -> NDArray[np.bool_]:
        """Whether each of these rows is an event of one of these kinds."""
        return np.isin(self._kinds, kinds)[self.columns["event"].codes[places]]

    def events(self, places: Places) -> list[Event]:
        """These rows as events."""
        own = map(Row, *(self.columns[name].texts(places) for name in EVENT_COLUMNS))
        products = (self.products[number] for number in self.product_of[places].tolist())
        rows = zip(places.tolist(), self.table.rows[places].tolist(), own, products, strict=True)
        return [_event(*row, self.cells) for row in rows]


def _event(index: int, number: int, row: Row, product: Product, cells: Cells) -> Event:
    faults: list[Note] = []
    kind = cells.code("event", row.event, faults)
    faults += [empty(name) for name in NEEDED[kind] if not getattr(row, name)]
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
