"""The life of each order of an auction, as the log states it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime

from remit_ua.mappers.venues.events import Event, Row
from remit_ua.mappers.venues.products import Product
from remit_ua.mappers.venues.records import (
    ZERO,
    Order,
    Quote,
    Record,
    Trade,
    order_record,
    refused_order,
    trade_records,
    uti,
)
from remit_ua.mappers.venues.remarks import Note, note, rule
from remit_ua.mappers.venues.uncertain_orders import IN_DOUBT, UncertainOrders
from remit_ua.schemas.codes import latin

UNKNOWN_ORDER = rule(
    "venue.unknown-order",
    "error",
    "f33",
    "the row names order {order}, but auction {auction} has no such order by that time. "
    "Correct the id, or hand in the log from the auction's start.",
    "у рядку названо заявку {order}, але на цей час в аукціоні {auction} такої заявки немає. "
    "Виправте ідентифікатор або передайте журнал від початку аукціону.",
)
OVERFILL = rule(
    "venue.overfill",
    "error",
    "f40",
    "the trade is for {quantity}, but order {order} has only {left} open.",
    "обсяг угоди — {quantity}, але відкритий залишок заявки {order} становить лише {left}.",
)
ENDED = rule(
    "venue.order-ended",
    "error",
    "f16",
    "order {order} was filled or withdrawn in row {cause}, so it can no longer be amended or withdrawn.",
    "заявку {order} виконано або знято в рядку {cause}, тому її вже не можна змінити чи зняти.",
)
ID_REUSED = rule(
    "venue.id-reused",
    "error",
    "f13",
    "the id {id} already stands in row {cause} of this auction, with other details. Each needs its own id.",
    "ідентифікатор {id} уже вжито в рядку {cause} цього аукціону з іншими даними. Він має бути унікальним.",
)
CONTRADICTS = rule(
    "venue.contradicts-order",
    "error",
    "f33",
    'by this row, "{column}" of order {order} is "{found}", but row {cause} entered it with "{entered}".',
    'за цим рядком "{column}" заявки {order} — "{found}", але в рядку {cause} її виставлено зі значенням "{entered}".',
)


class Auction:
    """One auction, told event by event. A record depends only on what came before it, so a longer log repeats it."""

    def __init__(self, events: Iterable[Event], uncertain: UncertainOrders) -> None:
        self.records: list[Record] = []
        self.orders: dict[str, Order] = {}
        self.quotes: list[Quote] = []
        self.closes: dict[str, Event] = {}
        """The first `close` row that names each product, or none."""
        self.latest: datetime | None = None
        """The time of the last event."""
        self._uncertain = uncertain
        self._quote: dict[Order, Quote] = {}
        self._trades: dict[str, int] = {}
        self._filled: dict[Order, int] = {}
        """How many records there were at each order's latest fill."""
        self._step = 0
        told: dict[tuple[Row, tuple[str, ...]], slice] = {}
        for self._step, event in enumerate(events, 1):
            start, self.latest = len(self.records), event.time
            if (earlier := told.get(same := (event.cells, event.product.book))) and not self._returns(event, earlier):
                # A row that stands twice happened once. Its records come again, to be counted as duplicates.
                self.records += [again._replace(event=event, notes=[*again.notes]) for again in self.records[earlier]]
            else:
                self._take(event)
                told[same] = slice(start, len(self.records))
        for order in self.orders.values():
            if order.open and (close := self.close_of(order)):
                late = order.last.time and close.time and order.last.time > close.time
                self._tell(replace(close, stamp=order.last.stamp) if late else close, order, "EXP", "C")

    def _returns(self, event: Event, earlier: slice) -> bool:
        """Whether an amendment that stands twice takes its order back to those terms within the same instant."""
        order = self.orders.get(event.cells.order_id)
        if event.kind != "amend" or order is None or order.doubt or order.last.kind != "amend":
            return False
        changed = order.last.time == event.time and order.last.cells != event.cells
        return changed and self._filled.get(order, 0) <= earlier.start

    def close_of(self, order: Order) -> Event | None:
        """The row that ends an order's trading."""
        return close_of(order.entry.product, self.closes)

    def _take(self, event: Event) -> None:
        if event.kind == "order":
            self._enter(event)
        elif event.kind == "trade" or (not event.kind and event.cells.trade_id):
            self._trade(event)
        elif event.kind != "close":
            self._change(event)
        elif event.faults:
            self.records.append(refused_order(event, None, event.faults))
        else:
            self.closes.setdefault(event.product.book[0], event)

    def _enter(self, event: Event) -> None:
        name, faults = event.cells.order_id, event.faults
        order = Order(event, event.quantity or ZERO, event.price or ZERO, self._step, self._step, event)
        if name and (first := self.orders.setdefault(name, order)) is not order:
            order, faults = first, faults or [note(ID_REUSED, id=name, cause=first.entry.row)]
        if faults:
            self._refuse(event, order, faults)
        else:
            self.records.append(order_record(event, order, "ACT", "N"))
            self._offer(order)

    def _change(self, event: Event) -> None:
        name = event.cells.order_id
        order = self.orders.get(name)
        if order is None:
            self._uncertain.about(name, event)
            self._uncertain.about_participant(self._step, event)
            unknown = note(UNKNOWN_ORDER, "f13", order=name, auction=event.product.auction)
            self.records.append(refused_order(event, None, event.faults or [unknown]))
        elif faults := event.faults or _contradictions(event, order, event.side, event.cells.participant, "f13"):
            self._refuse(event, order, faults)
        elif not order.open and not order.doubt:
            self._refuse(event, order, [note(ENDED, order=name, cause=order.last.row)])
        else:
            self._suspect(order)
            left, price = event.quantity or order.left, order.price if event.price is None else event.price
            if price != order.price or left > order.left:
                order.since = self._step
            order.left, order.price, order.withdrawn = left, price, event.kind == "withdraw"
            self._tell(event, order, *(("WIT", "C") if order.withdrawn else ("ACT", "M")))
            self._offer(order)

    def _trade(self, event: Event) -> None:
        names = {"B": event.cells.buy_order, "S": event.cells.sell_order}
        buy, sell = map(self.orders.get, names.values())
        faults = event.faults or self._faults_of_trade(event, buy, sell)
        if faults or not (buy and sell and event.quantity and event.price is not None):
            self.records += trade_records(event, buy, sell, None, faults)
            for (side, name), order in zip(names.items(), (buy, sell), strict=True):
                if order:
                    order.doubt = order.doubt or event.row
                else:
                    self._uncertain.about(name, event)
                if not order or order.entry.side != side:
                    self._uncertain.about_side(side, self._step, event)
            return
        closed = buy.entry.product.mechanism == "closed"
        first, second = sorted((buy, sell), key=lambda order: (not (closed and order.entry.initiator), order.since))
        faults = [note(IN_DOUBT, "f33", order=order.id, cause=order.broken) for order in (buy, sell) if order.broken]
        self.records += trade_records(event, buy, sell, first, faults[:1])
        trade = Trade(event.cells.trade_id, first, second, event.quantity, event.price, self.records[-2].notes)
        if second in self._quote:
            self._quote[second].trades.append(trade)
        for order in (buy, sell):
            order.left, self._filled[order] = max(order.left - event.quantity, ZERO), len(self.records)
            self._tell(event, order, "PMA" if order.left else "MAC", "M")

    def _faults_of_trade(self, event: Event, buy: Order | None, sell: Order | None) -> list[Note]:
        if (first := self._trades.setdefault(uti(event.product.auction, event.cells.trade_id), event.row)) != event.row:
            return [note(ID_REUSED, "f31", id=event.cells.trade_id, cause=first)]
        if not (buy and sell):
            name = event.cells.sell_order if buy else event.cells.buy_order
            return [note(UNKNOWN_ORDER, order=name, auction=event.product.auction)]
        faults = _contradictions(event, buy, "B", "", "f33") or _contradictions(event, sell, "S", "", "f33")
        if not faults and buy.entry.product.book != sell.entry.product.book:
            faults = _contradictions(buy.entry, sell, "", "", "f33") or _contradictions(sell.entry, buy, "", "", "f33")
        short = [order for order in (buy, sell) if not order.broken and (event.quantity or ZERO) > order.open]
        return faults or [note(OVERFILL, order=order.id, quantity=event.quantity, left=order.open) for order in short]

    def _refuse(self, event: Event, order: Order, faults: list[Note]) -> None:
        self.records.append(refused_order(event, order, faults))
        order.doubt = order.doubt or event.row
        if event.kind != "withdraw":
            order.broken = order.broken or event.row

    def _suspect(self, order: Order) -> None:
        order.doubt, order.seen = order.doubt or self._uncertain.of(order), self._step

    def _tell(self, event: Event, order: Order, status: str, action: str) -> None:
        self._suspect(order)
        order.last = event
        if order.entry.faults and event.kind in ("trade", "close"):
            return  # These records are of our making, and come with the mended entry.
        record = order_record(event, order, status, action)
        if order.doubt:
            # Left blank, so that the record cannot be handed in again by itself with a figure that may be wrong.
            del record.cells["f40"]
            record.notes.append(note(IN_DOUBT, order=order.id, cause=order.doubt))
        self.records.append(record)

    def _offer(self, order: Order) -> None:
        if order.entry.faults:
            return
        self._quote[order] = Quote(order, self.records[-1], order.open, order.price, order.since)
        self.quotes.append(self._quote[order])


def close_of(product: Product, closes: Mapping[str, Event]) -> Event | None:
    """The row that ends a product's trading. One that names another product does so only once this one's is over."""
    if own := closes.get(product.book[0]) or closes.get(""):
        return own
    over = (row for row in closes.values() if not (product.closes and row.time and row.time < product.closes))
    return next(over, None)


def _contradictions(event: Event, order: Order, side: str, participant: str, field: str) -> list[Note]:
    """Where a row says something else of an order than its entry did."""
    entry = order.entry
    if entry.faults:
        return []
    found = None if event.product is entry.product else entry.product.differs(event.product)
    if side and side != entry.side:
        found = "side", side, entry.side
    if participant and latin(participant) != latin(entry.cells.participant):
        found = "participant", participant, entry.cells.participant
    if not found:
        return []
    column, stated, entered = found
    return [note(CONTRADICTS, field, order=order.id, cause=entry.row, column=column, found=stated, entered=entered)]
