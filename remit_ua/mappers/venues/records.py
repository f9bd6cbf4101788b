"""An auction's orders and trades, and the Annex 1 records that tell of them."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from remit_ua.mappers.cells.numbers import written
from remit_ua.mappers.venues.events import Event
from remit_ua.mappers.venues.products import Product, fitted
from remit_ua.mappers.venues.remarks import Note

ZERO = Decimal(0)
KEYS = (
    "kind", "f1", "f3", "f4", "f11", "f12", "f13", "f14", "f16", "f20", "f30", "f31", "f33", "f35", "f40", "f41",
    "f42b", "f58",
)  # fmt: skip
"""The fields that a record holds beside its product's."""
OF_EVERY_ORDER = {"f14": "LIM", "f20": "SES"}
"""A log's orders have a limit price, and last for the session."""


class Record(NamedTuple):
    """A record of Annex 1, and the row that gave rise to it."""

    event: Event
    product: Product
    cells: dict[str, str]
    notes: list[Note]


@dataclass(slots=True, eq=False)
class Order:
    """An order as the log has told of it so far."""

    entry: Event
    left: Decimal
    price: Decimal
    since: int
    """The step of the auction at which it took its place in the queue."""
    seen: int
    """The step of its latest record."""
    last: Event
    withdrawn: bool = False
    doubt: int | None = None
    """The rejected row since which its state is unknown."""
    broken: int | None = None
    """The rejected row since which its very terms are unknown, so that not even its trades can be told."""

    @property
    def id(self) -> str:
        """Its id within the auction."""
        return self.entry.cells.order_id

    @property
    def open(self) -> Decimal:
        """What can still be traded."""
        return ZERO if self.withdrawn else self.left


class Trade(NamedTuple):
    """A trade that the venue states."""

    id: str
    initiator: Order
    aggressor: Order
    quantity: Decimal
    price: Decimal
    notes: list[Note]


@dataclass(slots=True, eq=False)
class Quote:
    """What an order offered from one of its rows on. A withdrawal offers nothing."""

    order: Order
    record: Record
    quantity: Decimal
    price: Decimal
    since: int
    trades: list[Trade] = field(default_factory=list)
    """The trades in which the order was the aggressor while this stood."""


def uti(auction: str, trade: str) -> str:
    """A trade's id, behind its auction's unless it starts with that already: it may be unique only there."""
    auction, trade = "_".join(auction.split()), "_".join(trade.split())
    own = trade.startswith(auction) and not trade[len(auction) : len(auction) + 1].isalnum()
    return fitted(trade if own or not trade or not auction else f"{auction}-{trade}", 100)


def order_record(event: Event, order: Order, status: str, action: str) -> Record:
    """An order as it stands after an event."""
    entry = order.entry
    cells = _order_cells(entry, status, action)
    cells["f30"], cells["f35"], cells["f40"] = event.stamp, written(order.price), written(order.left)
    if event.kind in ("amend", "withdraw") and event.cells.trader:
        cells["f3"] = event.cells.trader
    return Record(event, entry.product, cells, [])


def refused_order(event: Event, order: Order | None, faults: list[Note]) -> Record:
    """An order's row that cannot be used, as it was written."""
    status, action = {"order": ("ACT", "N"), "amend": ("ACT", "M"), "withdraw": ("WIT", "C")}.get(event.kind, ("", ""))
    entry = order.entry if order and event.kind != "order" else event
    cells = _order_cells(entry, status, action) | {"f30": event.stamp} | _amounts(event)
    return Record(event, entry.product, cells, list(faults))


def trade_records(
    event: Event, buy: Order | None, sell: Order | None, initiator: Order | None, faults: list[Note]
) -> list[Record]:
    """The buyer's record and the seller's."""
    shared = {"kind": "trade", "f30": event.stamp, "f31": uti(event.product.auction, event.cells.trade_id), "f58": "N"}
    shared |= _amounts(event)
    records = []
    for side, name, own, other in (("B", event.cells.buy_order, buy, sell), ("S", event.cells.sell_order, sell, buy)):
        known = own or other
        product = known.entry.product if known else event.product
        cells = shared | {"f11": side, "f33": name}
        if own:
            cells["f1"], cells["f3"] = own.entry.cells.participant, own.entry.cells.trader
        if other:
            cells["f4"] = other.entry.cells.participant
        if initiator:
            cells["f12"] = "I" if own is initiator else "A"
        if event.quantity and (hours := 1 if product.is_guarantee else product.gas_hours):
            cells["f41"], cells["f42b"] = written(event.quantity * hours), "MWh"
        records.append(Record(event, product, cells, list(faults)))
    return records


def _order_cells(entry: Event, status: str, action: str) -> dict[str, str]:
    row = entry.cells
    return {
        "kind": "order", "f1": row.participant, "f3": row.trader, "f11": entry.side or row.side, "f13": row.order_id,
        "f16": status, "f58": action, **OF_EVERY_ORDER,
    }  # fmt: skip


def _amounts(event: Event) -> dict[str, str]:
    return {
        "f35": event.cells.price if event.price is None else written(event.price),
        "f40": event.cells.quantity if event.quantity is None else written(event.quantity),
    }
