"""Which orders a rejected row may have been about. What remains of those is unknown, and so is not reported."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal

from remit_ua.mappers.venues.columns import Places
from remit_ua.mappers.venues.events import Event, Log
from remit_ua.mappers.venues.records import Order
from remit_ua.mappers.venues.remarks import rule
from remit_ua.schemas.codes import latin

IN_DOUBT = rule(
    "venue.in-doubt",
    "error",
    "f40",
    "how order {order} stands here cannot be told, since row {cause} is rejected and may bear on it. "
    "Mend that row and hand in the whole log again.",
    "стан заявки {order} тут визначити неможливо, бо відхилено рядок {cause}, який може її стосуватися. "
    "Виправте той рядок і передайте весь журнал повторно.",
)

_ANY_PRICE = Decimal("-Infinity")


def rows_without_auction(log: Log, auctions: list[Places]) -> dict[tuple[str, str], int]:
    """By order id and product, the rows whose auction is blank or has no orders, as a mistyped one has not."""
    named = log.columns["auction"].is_filled
    lost = (places for places in auctions if not (named(places).all() and log.is_kind(places, "order").any()))
    rows = (row for places in lost for row in log.events(places))
    return {(name, row.product.book[0]): row.row for row in rows for name in row.orders}


class UncertainOrders:
    """The rejected rows of one auction that could not be tied to an order."""

    def __init__(self, lost: Mapping[tuple[str, str], int]) -> None:
        self._lost = lost
        self._named: dict[str, int] = {}
        # Steps and prices both rise along each list, so the first row after a step is the likeliest to fit an order.
        self._unnamed: defaultdict[str, list[tuple[int, Decimal, int]]] = defaultdict(list)

    def about(self, name: str, event: Event) -> None:
        """A row names an order that has not been entered, though it may be later."""
        self._named.setdefault(name, event.row)

    def about_side(self, side: str, step: int, event: Event) -> None:
        """A trade was made with one of the orders of this side whose price allows it."""
        price = _ANY_PRICE if event.price is None else event.price if side == "B" else -event.price
        self._add(side, step, price, event)

    def about_participant(self, step: int, event: Event) -> None:
        """A row is about one of its participant's orders or, if it names neither, about any order."""
        if event.cells.participant or not event.orders:
            self._add(latin(event.cells.participant), step, _ANY_PRICE, event)

    def _add(self, group: str, step: int, price: Decimal, event: Event) -> None:
        rows = self._unnamed[group]
        while rows and rows[-1][1] >= price:
            rows.pop()
        rows.append((step if event.time else 2**62, price, event.row))

    def of(self, order: Order) -> int | None:
        """A row that may have changed an order since its latest record."""
        if not (self._lost or self._named or self._unnamed):
            return None
        entry = order.entry
        for group in (entry.side, latin(entry.cells.participant), ""):
            rows = self._unnamed.get(group, [])
            at = bisect_right(rows, order.seen, key=lambda row: row[0])
            if at < len(rows) and rows[at][1] <= (order.price if entry.side == "B" else -order.price):
                return rows[at][2]
        lost = self._lost.get((order.id, entry.product.book[0])) or self._lost.get((order.id, ""))
        return self._named.get(order.id) or lost
