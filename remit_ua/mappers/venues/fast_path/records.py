"""A regular auction's Annex 1 records, a column at a time."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from remit_ua.mappers.batch import BATCH_ROWS
from remit_ua.mappers.venues.columns import Places
from remit_ua.mappers.venues.events import Log
from remit_ua.mappers.venues.fast_path.figures import Figures, Whole, written_amounts, written_moments
from remit_ua.mappers.venues.fast_path.matching import AMENDMENT, ENTRY, TRADE, WITHDRAWAL
from remit_ua.mappers.venues.fast_path.session import Session, figure_of
from remit_ua.mappers.venues.order_history import close_of
from remit_ua.mappers.venues.records import KEYS, OF_EVERY_ORDER

_FILLED, _EXPIRED = 4, 5
_STATUS_AND_ACTION = {
    ENTRY: ("ACT", "N"), AMENDMENT: ("ACT", "M"), WITHDRAWAL: ("WIT", "C"), TRADE: ("PMA", "M"),
    _FILLED: ("MAC", "M"), _EXPIRED: ("EXP", "C"),
}  # fmt: skip
_STATUSES, _ACTIONS = (pa.array(codes) for codes in zip(*_STATUS_AND_ACTION.values(), strict=True))
_RECORDS_OF_A_TRADE = 4


class Records(NamedTuple):
    """Some records."""

    cells: pa.Table
    products: Places
    """Each record's place in the log's products."""
    places: Places
    """The rows that gave rise to them."""


def session_records(log: Log, figures: Figures, session: Session) -> Iterator[Records]:
    """Each row's records in the order of the rows, and then the expiries; a batch's worth at a time."""
    writer = _Writer(log, figures, session)
    ends = np.cumsum(np.where(session.rows.kind == TRADE, _RECORDS_OF_A_TRADE, 1))
    room = BATCH_ROWS - _RECORDS_OF_A_TRADE
    cuts = [0, *np.searchsorted(ends, np.arange(room, ends[-1], room)).tolist(), len(ends)]
    del ends
    for start, stop in pairwise(cuts):
        yield writer.of_steps(np.arange(start, stop))
    yield from writer.expiries()


class _Writer:
    def __init__(self, log: Log, figures: Figures, session: Session) -> None:
        self._log, self._figures, self._session = log, figures, session
        self._rows, self._outcomes = session.rows, session.outcomes
        self._trades = np.flatnonzero(self._rows.kind == TRADE).astype(np.int32)

    def of_steps(self, steps: Places) -> Records:
        """A trade gives the buyer's report, the seller's, and then what is left of each one's order."""
        rows, outcomes = self._rows, self._outcomes
        trades = steps[rows.kind[steps] == TRADE]
        numbers = np.searchsorted(self._trades, trades)
        buyer_first = outcomes.buyer_first[numbers]
        parts = [
            self._sides(trades, numbers, rows.order[trades], rows.sell[trades], buyer_first),
            self._sides(trades, numbers, rows.sell[trades], rows.order[trades], ~buyer_first),
            self._changed(steps, rows.order[steps], outcomes.left[steps], outcomes.price[steps]),
            self._changed(trades, rows.sell[trades], outcomes.seller_left[numbers], outcomes.seller_price[numbers]),
        ]
        in_order = np.argsort(np.concatenate([trades, trades, steps, trades]), kind="stable")
        return Records(
            pa.concat_tables(part.cells for part in parts).take(in_order),
            np.concatenate([part.products for part in parts])[in_order],
            np.concatenate([part.places for part in parts])[in_order],
        )

    def expiries(self) -> Iterator[Records]:
        """The orders that were open when their product closed. None expires before its own last row."""
        log, rows, outcomes = self._log, self._rows, self._outcomes
        orders = self._session.still_open
        used, numbers = np.unique(log.product_of[rows.places[orders]], return_inverse=True)
        found = (close_of(log.products[number], self._session.closes) for number in used.tolist())
        closes = np.array([close.index if close else -1 for close in found], np.int32)[numbers]
        orders, closes = orders[closes >= 0], closes[closes >= 0]
        last_step = np.zeros(len(rows.places), np.int32)
        for named in (rows.order, rows.sell):
            np.maximum.at(last_step, named, np.arange(len(named), dtype=np.int32))
        for start in range(0, len(orders), BATCH_ROWS):
            own, places = orders[start : start + BATCH_ROWS], closes[start : start + BATCH_ROWS]
            last = last_step[own]
            left, price = outcomes.left[last], outcomes.price[last]
            sold = np.flatnonzero(rows.order[last] != own)
            trades = np.searchsorted(self._trades, last[sold])
            left[sold], price[sold] = outcomes.seller_left[trades], outcomes.seller_price[trades]
            times = np.maximum(self._figure("time", places), self._figure("time", rows.places[last]))
            cells = self._order_cells(own, np.full(len(own), _EXPIRED), times, left, price)
            yield self._records(cells, own, places)

    def _changed(self, steps: Places, orders: Places, left: Whole, price: Whole) -> Records:
        """Orders as these rows left them."""
        kind, places = self._rows.kind[steps], self._rows.places[steps]
        cells = self._order_cells(orders, np.where(left == 0, _FILLED, kind), self._figure("time", places), left, price)
        trader = self._log.columns["trader"]
        names_trader = np.isin(kind, (AMENDMENT, WITHDRAWAL)) & trader.is_filled(places)
        cells["f3"] = pc.if_else(names_trader, trader.take(places), cells["f3"])
        return self._records(cells, orders, places)

    def _order_cells(
        self, orders: Places, what: Places, times: Whole, left: Whole, price: Whole
    ) -> dict[str, pa.Array | str]:
        cells = self._owner_cells(orders) | OF_EVERY_ORDER | {"kind": "order", "f13": self._entered("order_id", orders)}
        cells |= {"f16": _STATUSES.take(what), "f58": _ACTIONS.take(what), "f30": written_moments(times)}
        return cells | {"f35": written_amounts(price), "f40": written_amounts(left)}

    def _sides(self, steps: Places, numbers: Places, own: Places, other: Places, first: NDArray[np.bool_]) -> Records:
        """One side's reports of these trades."""
        places = self._rows.places[steps]
        quantity = self._figure("quantity", places)
        cells = self._owner_cells(own) | {"kind": "trade", "f58": "N", "f31": self._session.trade_ids.take(numbers)}
        cells |= {"f4": self._entered("participant", other), "f33": self._entered("order_id", own)}
        cells |= {"f12": pc.if_else(first, "I", "A"), "f30": written_moments(self._figure("time", places))}
        cells |= {"f35": written_amounts(self._figure("price", places)), "f40": written_amounts(quantity)}
        used, products = np.unique(self._log.product_of[self._rows.places[own]], return_inverse=True)
        hours = np.array([self._log.products[number].gas_hours or 0 for number in used.tolist()], np.int64)[products]
        cells["f41"] = pc.if_else(hours != 0, written_amounts(quantity * hours), None)
        cells["f42b"] = pc.if_else(hours != 0, "MWh", None)
        return self._records(cells, own, places)

    def _owner_cells(self, orders: Places) -> dict[str, pa.Array | str]:
        side = pc.if_else(self._rows.is_offer[orders], "S", "B")
        return {"f1": self._entered("participant", orders), "f3": self._entered("trader", orders), "f11": side}

    def _records(self, cells: dict[str, pa.Array | str], orders: Places, places: Places) -> Records:
        columns = [cells.get(key) for key in KEYS]
        filled = [
            cell if isinstance(cell, pa.Array) else pa.repeat(pa.scalar(cell, pa.string()), len(places))
            for cell in columns
        ]
        return Records(pa.table(filled, KEYS), self._log.product_of[self._rows.places[orders]], places)

    def _entered(self, column: str, orders: Places) -> pa.Array:
        return self._log.columns[column].take(self._rows.places[orders])

    def _figure(self, column: str, places: Places) -> Whole:
        return figure_of(self._log, self._figures, column, places)
