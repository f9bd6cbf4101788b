"""The Market Operator's algorithms, run over the orders and compared with the trades that the log states.

After each comparison the book follows the log, not the algorithm, so one difference gives one warning rather than a
warning for every trade that follows. An order that was passed over is named once.
"""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from heapq import heappop, heappush

from remit_ua.mappers.venues import guarantees
from remit_ua.mappers.venues.order_history import Auction
from remit_ua.mappers.venues.records import ZERO, Order, Quote, Trade
from remit_ua.mappers.venues.remarks import note, rule

PRICE = rule(
    "replay.price",
    "warning",
    "f35",
    "the log has orders {incoming} and {resting} trade at {stated}, but the replay gives {replayed}, the price of "
    "order {resting}. The log's figure is reported.",
    "за журналом заявки {incoming} і {resting} зіставлено за ціною {stated}, а відтворення торгів дає {replayed} — "
    "ціну заявки {resting}. До звіту йде значення з журналу.",
)
QUANTITY = rule(
    "replay.quantity",
    "warning",
    "f40",
    "the log has orders {incoming} (at {limit}) and {resting} (at {price}) trade a quantity of {stated}, but the "
    "replay gives {replayed}. The log's figure is reported.",
    "за журналом заявки {incoming} (ціна {limit}) і {resting} (ціна {price}) зіставлено в обсязі {stated}, а "
    "відтворення торгів дає {replayed}. До звіту йде значення з журналу.",
)
PRIORITY = rule(
    "replay.priority",
    "warning",
    "f33",
    "order {incoming} traded with {resting} at {stated}, but {skipped} at {replayed} stood ahead by price or time. "
    "Unless one side had excluded the other, check the export.",
    "заявку {incoming} зіставлено з {resting} за ціною {stated}, хоча {skipped} з ціною {replayed} була попереду за "
    "ціною або часом. Якщо сторони не виключили одна одну, перевірте вивантаження.",
)
MISSING = rule(
    "replay.missing-trade",
    "warning",
    "f40",
    "the replay has orders {incoming} and {resting} trade {replayed} at {price}, but the log has 0. "
    "Unless one side had excluded the other, the export lacks a trade.",
    "відтворення торгів зіставляє заявки {incoming} і {resting} в обсязі {replayed} за ціною {price}, а в журналі — 0. "
    "Якщо сторони не виключили одна одну, у вивантаженні бракує угоди.",
)
INITIATORS = rule(
    "replay.initiator",
    "warning",
    "f13",
    'a closed auction has one order with "initiator" Y, but this one has {count}, so it cannot be replayed.',
    'у закритому аукціоні має бути одна заявка з "initiator" Y, а тут їх {count}, тому відтворити торги неможливо.',
)

_Rank = tuple[Decimal, int]


def _rank(quote: Quote) -> _Rank:
    return -quote.price if quote.order.entry.side == "B" else quote.price, quote.since


def _meet(one: Quote, other: Quote) -> bool:
    return _rank(one)[0] + _rank(other)[0] <= 0


class _OrderBook:
    """One product's resting orders: best price first, then earliest first."""

    def __init__(self) -> None:
        self.quotes: dict[Order, Quote] = {}
        self.left: dict[Order, Decimal] = {}
        self._queues: dict[str, list[tuple[_Rank, int, Quote]]] = {"B": [], "S": []}
        self._explained: set[Order] = set()

    def add(self, quote: Quote) -> None:
        order = quote.order
        self.quotes[order], self.left[order] = quote, quote.quantity
        self._explained.discard(order)
        heappush(self._queues[order.entry.side], (_rank(quote), quote.record.event.index, quote))

    def match(self, incoming: Quote, trades: list[Trade], complete: bool) -> None:
        """Compare an incoming order's trades with those that it should have made. Only a complete list lacks any."""
        order, left = incoming.order, self.left
        pairs = ((trade, trade.initiator if trade.aggressor is order else trade.aggressor) for trade in trades)
        fills = [(trade, self.quotes[other]) for trade, other in pairs if other in self.quotes]
        for trade, resting in sorted(fills, key=lambda fill: _rank(fill[1])):
            names = {"incoming": order.id, "resting": resting.order.id}
            for skipped in self._ahead(incoming, _rank(resting)):
                figures = {"skipped": skipped.order.id, "stated": resting.price, "replayed": skipped.price}
                trade.notes.append(note(PRIORITY, **names, **figures))
            due = min(left[order], left[resting.order]) if _meet(incoming, resting) else ZERO
            if trade.quantity != due and not (order.doubt or resting.order.doubt):
                prices = {"limit": incoming.price, "price": resting.price}
                trade.notes.append(note(QUANTITY, **names, **prices, stated=trade.quantity, replayed=due))
                self._explained.add(resting.order)
                if left[order] <= left[resting.order]:
                    self._explained.add(order)
            left[order] -= trade.quantity
            left[resting.order] -= trade.quantity
            if trade.price != resting.price and not order.entry.product.is_guarantee:
                trade.notes.append(note(PRICE, **names, stated=trade.price, replayed=resting.price))
        if fills and order.entry.product.is_guarantee and not order.doubt:
            guarantees.compare_price(order, fills)
        if complete and self._stands(incoming):
            self._miss(incoming)

    def _miss(self, incoming: Quote) -> None:
        order = incoming.order
        for resting in self._ahead(incoming, None):
            due = min(self.left[order], self.left[resting.order])
            names = {"incoming": order.id, "resting": resting.order.id}
            incoming.record.notes.append(note(MISSING, **names, replayed=due, price=resting.price))
            self._explained.add(order)
            self.left[order] -= due
            if not self.left[order]:
                return

    def _stands(self, quote: Quote) -> bool:
        order = quote.order
        return self.quotes[order] is quote and self.left[order] > 0 and not order.doubt and order not in self._explained

    def _ahead(self, incoming: Quote, rank: _Rank | None) -> Iterator[Quote]:
        """Take out of the book the orders that an incoming one should meet before it reaches this rank."""
        queue = self._queues["S" if incoming.order.entry.side == "B" else "B"]
        while queue and (rank is None or queue[0][0] < rank) and _meet(incoming, queue[0][2]):
            if self._stands(quote := heappop(queue)[2]):
                yield quote


def replay(auction: Auction) -> None:
    """Add a warning to the record of each trade or order where the log and the algorithm differ."""
    products = defaultdict(list)
    for quote in auction.quotes:
        products[quote.order.entry.product.book].append(quote)
    for quotes in products.values():
        closed = auction.close_of(quotes[0].order) is not None
        if quotes[0].order.entry.product.mechanism == "closed":
            _closed(quotes, closed, auction)
            continue
        book = _OrderBook()
        for quote in quotes:
            book.add(quote)
            # In a log that is still growing, the trades of its last instant may be yet to come.
            book.match(quote, quote.trades, closed or quote.record.event.time != auction.latest)


def _closed(quotes: list[Quote], complete: bool, auction: Auction) -> None:
    """The initiator's order meets all the counter-bids at once, as they stood before the first trade."""
    trades = [trade for quote in quotes for trade in quote.trades]
    traded = {order for trade in trades for order in (trade.initiator, trade.aggressor)}
    final = {quote.order: quote for quote in quotes if quote.quantity or quote.order not in traded}
    initiators = [quote for order, quote in final.items() if order.entry.initiator]
    initiators = [quote for quote in initiators if quote.quantity] or initiators[:1]
    if len(initiators) != 1:
        if initiators or (complete and not any(order.broken for order in auction.orders.values())):
            quotes[0].record.notes.append(note(INITIATORS, count=len(initiators)))
        return
    book, initiator = _OrderBook(), initiators[0]
    for quote in final.values():
        book.add(quote)
    for trade in trades:
        if initiator.order is not trade.initiator:
            names = {"incoming": trade.aggressor.id, "resting": trade.initiator.id}
            prices = {"limit": trade.aggressor.price, "price": trade.initiator.price}
            trade.notes.append(note(QUANTITY, **names, **prices, stated=trade.quantity, replayed=ZERO))
    book.match(initiator, [trade for trade in trades if trade.initiator is initiator.order], complete)
