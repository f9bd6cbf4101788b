"""A log's events, parted into auctions and put in the order in which they happened."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise
from operator import attrgetter

import numpy as np

from remit_ua.mappers.venues.columns import Places
from remit_ua.mappers.venues.events import Event, Log


def auctions(log: Log) -> list[Places]:
    """Each auction's rows, in the file's order. Two venues may give their auctions the same id."""
    venues = {product.auction: product.venue for product in reversed(log.products) if product.venue}
    numbers: dict[tuple[str, str | None], int] = {}
    keys = ((product.auction, product.venue or venues.get(product.auction)) for product in log.products)
    auction_of = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int32)[log.product_of]
    places = np.argsort(auction_of, kind="stable").astype(np.int32)
    return np.split(places, np.cumsum(np.bincount(auction_of))[:-1])


def in_sequence(events: list[Event]) -> Iterator[Event]:
    """One auction's events by time, after those whose time is unknown. The file's order settles a tie."""
    yield from sorted((event for event in events if not event.time), key=lambda event: event.kind != "order")
    timed, moments = [event for event in events if event.time], [event.time for event in events if event.time]
    if moments and moments[0] > moments[-1] and all(first >= second for first, second in pairwise(moments)):
        timed.reverse()
    for _, group in groupby(sorted(timed, key=attrgetter("time")), attrgetter("time")):
        together = list(group)
        yield from _possible(_by_serial(together)) if len(together) > 1 else together


def _by_serial(events: list[Event]) -> list[Event]:
    """Trades of one instant follow their serial numbers, where they have them, however the file was sorted."""
    trades = [event for event in events if event.kind == "trade"]
    if len({trade.cells.trade_id.rstrip("0123456789") for trade in trades}) != 1:
        return events
    serial = iter(sorted(trades, key=lambda trade: (len(trade.cells.trade_id), trade.cells.trade_id)))
    return [next(serial) if event.kind == "trade" else event for event in events]


def _possible(events: list[Event]) -> Iterator[Event]:
    """Within one instant, an order is entered before anything befalls it, and withdrawn after."""
    entries = {event.cells.order_id: event for event in reversed(events) if event.kind == "order"}
    last = {name: event for event in events if event.kind != "withdraw" for name in event.orders}
    waiting, done = defaultdict(list), set()
    for event in events:
        if event.kind == "withdraw" and (later := last.get(event.cells.order_id)) and later not in done:
            waiting[later].append(event)
            continue
        needed = sorted((entries[name] for name in event.orders if name in entries), key=attrgetter("index"))
        for step in (*needed, event, *waiting.pop(event, ())):
            if step not in done:
                done.add(step)
                yield step
