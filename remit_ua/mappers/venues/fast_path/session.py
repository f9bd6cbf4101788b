"""Seeing whether an auction is regular, and what each of its rows did to its orders."""

from array import array
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from remit_ua.mappers.venues.columns import Places, first_of_each, groups
from remit_ua.mappers.venues.events import NEEDED, Event, Log
from remit_ua.mappers.venues.fast_path.figures import UNREAD, Figures, Whole
from remit_ua.mappers.venues.fast_path.matching import AMENDMENT, ENTRY, TRADE, WITHDRAWAL, Irregular, Matching
from remit_ua.mappers.venues.records import uti

_KINDS = {"order": ENTRY, "amend": AMENDMENT, "withdraw": WITHDRAWAL, "trade": TRADE}
_AT_ONCE = 50_000


class Rows(NamedTuple):
    """An auction's rows but for its closes, in the order of their times. An order is known by the step of its entry."""

    places: Places
    kind: NDArray[np.int8]
    order: Places
    """The order that a row is about; for a trade, the buyer's."""
    sell: Places
    """For a trade, the seller's order."""
    is_offer: NDArray[np.bool_]
    """For an entry, whether it sells."""


class Outcomes(NamedTuple):
    """How each row left its order. For a trade, the first two are of the buyer's and the next two of the seller's."""

    left: Whole
    price: Whole
    seller_left: Whole
    seller_price: Whole
    """These two, and the next, have an item for each trade alone."""
    buyer_first: NDArray[np.bool_]


class Session(NamedTuple):
    """A regular auction."""

    rows: Rows
    outcomes: Outcomes
    trade_ids: pa.Array
    still_open: Places
    closes: dict[str, Event]


def regular_session(log: Log, figures: Figures, places: Places) -> Session | None:
    """An auction's rows as a session; none if any has a fault, or the replay would have anything to say."""
    try:
        _require_readable(log, figures, places)
        places = _in_time_order(log, figures, places)
        is_close = log.is_kind(places, "close")
        rows = _rows(log, figures, places[~is_close])
        _require_agreement(log, figures, rows)
        trade_ids = _trade_ids(log, figures, rows.places[rows.kind == TRADE])
        outcomes, still_open = _follow(log, figures, rows)
    except Irregular:
        return None
    closes: dict[str, Event] = {}
    for close in log.events(places[is_close]):
        closes.setdefault(close.product.book[0], close)
    return Session(rows, outcomes, trade_ids, still_open, closes)


def figure_of(log: Log, figures: Figures, column: str, places: Places) -> Whole:
    """What these rows' cells come to."""
    return getattr(figures, column)[log.columns[column].codes[places]]


def _require(condition: bool | np.bool_ | NDArray[np.bool_]) -> None:
    if not np.all(condition):
        raise Irregular


def _require_readable(log: Log, figures: Figures, places: Places) -> None:
    """Every row has the cells that it needs, and each filled one can be read."""
    _require(log.is_kind(places, *_KINDS, "close"))
    _require(log.is_kind(places, "order").any())
    for kind in (*_KINDS, "close"):
        own = places[log.is_kind(places, kind)]
        for column in NEEDED[kind]:
            _require(log.columns[column].is_filled(own))
    for column in ("time", "quantity", "price"):
        filled = places[log.columns[column].is_filled(places)]
        _require(figure_of(log, figures, column, filled) > (0 if column == "quantity" else UNREAD))
    for column in ("side", "initiator"):
        cells = log.columns[column]
        for text in cells.values.take(np.unique(cells.codes[places])).to_pylist():
            _require(not text or bool(log.cells.code(column, text, [])))
    for number in np.unique(log.product_of[places[log.is_kind(places, "order")]]).tolist():
        product = log.products[number]
        _require(product.mechanism == "continuous" and not product.faults and not product.is_guarantee)


def _in_time_order(log: Log, figures: Figures, places: Places) -> Places:
    times = figure_of(log, figures, "time", places)
    newest_first = times[0] > times[-1] and (np.diff(times) <= 0).all()
    return places[::-1] if newest_first else places[np.argsort(times, kind="stable")]


def _rows(log: Log, figures: Figures, places: Places) -> Rows:
    """Tie each row to its orders, each of which was entered once, and earlier."""
    kind = np.zeros(len(places), np.int8)
    for name, number in _KINDS.items():
        kind[log.is_kind(places, name)] = number
    named = log.columns["order_id"].codes[places].astype(np.int32)
    entries = np.flatnonzero(kind == ENTRY).astype(np.int32)
    entries = entries[np.argsort(named[entries])]
    entered = named[entries]
    _require(np.diff(entered) > 0)

    def orders(ids: Places | Whole) -> Places:
        found = np.searchsorted(entered, ids).clip(max=len(entered) - 1)
        _require(entered[found] == ids)
        _require(entries[found] <= np.arange(len(places)))
        return entries[found]

    is_trade = kind == TRADE
    for column in ("buy_order", "sell_order"):
        _require(is_trade | ~log.columns[column].is_filled(places))
    buy = orders(np.where(is_trade, figure_of(log, figures, "buy_order", places), named))
    sell = orders(np.where(is_trade, figure_of(log, figures, "sell_order", places), named))
    side = log.columns["side"]
    is_offer = side.read(lambda text: log.cells.code("side", text, []) == "S", np.bool_)[side.codes[places]]
    return Rows(places, kind, buy, sell, is_offer)


def _require_agreement(log: Log, figures: Figures, rows: Rows) -> None:
    """No row says anything else of an order than its entry did, and no amendment can be a repeated row."""
    changes = np.flatnonzero(np.isin(rows.kind, (AMENDMENT, WITHDRAWAL)))
    own, entry = rows.places[changes], rows.places[rows.order[changes]]
    participant = log.columns["participant"]
    _require(~participant.is_filled(own) | (participant.codes[own] == participant.codes[entry]))
    _require(~log.columns["side"].is_filled(own) | (rows.is_offer[changes] == rows.is_offer[rows.order[changes]]))

    stated = log.product_of[rows.places]
    for orders in (rows.order, rows.sell):
        for step in first_of_each(groups(stated, stated[orders])).tolist():
            _require(log.products[stated[orders[step]]].differs(log.products[stated[step]]) is None)

    if len(amended := np.flatnonzero(rows.kind == AMENDMENT)):
        _, instant = np.unique(figure_of(log, figures, "time", rows.places[amended]), return_inverse=True)
        _require(groups(rows.order[amended], instant).max() == len(amended) - 1)


def _trade_ids(log: Log, figures: Figures, places: Places) -> pa.Array:
    """Each trade's field 31. All differ, and those of one instant stand in the order of their serial numbers."""
    stated = log.columns["trade_id"].take(places)
    lengths = pc.utf8_length(stated).to_numpy()
    rises = pc.greater(stated[1:], stated[:-1]).to_numpy(zero_copy_only=False)
    follows = (lengths[1:] > lengths[:-1]) | ((lengths[1:] == lengths[:-1]) & rises)
    _require(follows | (np.diff(figure_of(log, figures, "time", places)) > 0))
    auction = log.products[log.product_of[places[0]]].auction if len(places) else ""
    ids = pa.array((uti(auction, trade.as_py()) for trade in stated), pa.string())
    _require(pc.count_distinct(ids).as_py() == len(ids))
    return ids


def _follow(log: Log, figures: Figures, rows: Rows) -> tuple[Outcomes, Places]:
    """Play the rows on the order books. Returns their outcomes, and the orders that are open at the end."""
    books: dict[tuple[str, ...], int] = {}
    used, numbers = np.unique(log.product_of[rows.places[rows.order]], return_inverse=True)
    book_of = np.array([books.setdefault(log.products[each].book, len(books)) for each in used.tolist()], np.int32)
    queues = 2 * book_of[numbers] + rows.is_offer[rows.order]
    matching = Matching(len(rows.places), len(books))
    left, prices = array("q"), array("q")
    seller_left, seller_prices, buyer_first = array("q"), array("q"), array("b")
    book = 0
    for start in range(0, len(rows.places), _AT_ONCE):
        some = slice(start, start + _AT_ONCE)
        amounts = (figure_of(log, figures, name, rows.places[some]) for name in ("quantity", "price"))
        columns = (rows.kind[some], rows.order[some], rows.sell[some], queues[some], *amounts)
        each_row = zip(*(column.tolist() for column in columns), strict=True)
        for step, (kind, order, sell, queue, quantity, price) in enumerate(each_row, start):
            if kind == TRADE:
                buyer_first.append(matching.trade(queue // 2, order, sell, quantity, price))
                seller_left.append(matching.left[sell])
                seller_prices.append(matching.price[sell])
            else:
                matching.require_settled(book)
                book = queue // 2
            if kind == ENTRY:
                matching.enter(step, queue, quantity, price)
            elif kind == AMENDMENT:
                matching.amend(step, order, queue, *(None if each == UNREAD else each for each in (quantity, price)))
            left.append(matching.withdraw(order) if kind == WITHDRAWAL else matching.left[order])
            prices.append(matching.price[order])
    matching.require_settled(book)
    outcomes = Outcomes(
        np.asarray(left), np.asarray(prices), np.asarray(seller_left), np.asarray(seller_prices),
        np.asarray(buyer_first).astype(np.bool_),
    )  # fmt: skip
    return outcomes, np.flatnonzero(matching.left).astype(np.int32)
