"""Reading and changing the states of records, which are kept by the lot."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import ColumnElement, Integer, cast, delete, func, text

from remit_ua.ledger.database import Transaction, insert_many, listed
from remit_ua.ledger.tables import OFFSET_BITS, lots

Ids = NDArray[np.int64]
Lot = dict[str, Any]

SIZE: ColumnElement[int] = lots.c.last_id - lots.c.first_id + 1
COUNT: ColumnElement[int] = cast(func.coalesce(func.sum(SIZE), 0), Integer)
"""How many records the selected lots hold."""

_NAMES = [column.name for column in lots.columns]


def spread(firsts: Sequence[int] | Ids, lasts: Sequence[int] | Ids) -> Ids:
    """Every id of these lots, in their order."""
    starts = np.asarray(firsts, np.int64)
    sizes = np.asarray(lasts, np.int64) - starts + 1
    return np.repeat(starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())


def holding(tx: Transaction, ids: Ids) -> tuple[list[Lot], Ids]:
    """The lots that hold these records, with times as seconds, and for each record its lot's place among them."""
    ordered = np.unique(ids)
    found: list[Lot] = []
    for inside in np.split(ordered, np.flatnonzero(np.diff(ordered >> OFFSET_BITS)) + 1) if len(ids) else ():
        start = f"(SELECT coalesce(max(first_id), 0) FROM lots WHERE first_id <= {inside[0]})"
        query = f"SELECT {', '.join(_NAMES)} FROM lots WHERE first_id BETWEEN {start} AND {inside[-1]} ORDER BY 1"
        found += [dict(zip(_NAMES, row, strict=True)) for row in tx.sql.exec_driver_sql(query)]
    if not found:
        return [], np.zeros(len(ids), np.int64)
    used, places = np.unique(
        np.searchsorted(np.array([lot["first_id"] for lot in found]), ids, "right") - 1, return_inverse=True
    )
    return [found[place] for place in used], places


def move(tx: Transaction, ids: Iterable[int] | Ids, numbered: bool = False, **changes: object) -> None:
    """Change these records' lots, splitting any that holds others too. `numbered` counts them off as given."""
    given = np.fromiter(ids, np.int64) if not isinstance(ids, np.ndarray) else ids
    if not len(given):
        return
    changes = {name: int(v.timestamp()) if isinstance(v, datetime) else v for name, v in changes.items()}
    order = np.argsort(given)
    ordered = given[order]
    old, places = holding(tx, ordered)
    breaks = (np.diff(ordered) != 1) | (np.diff(places) != 0) | (numbered & (np.diff(order) != 1))
    starts = np.concatenate([[0], np.flatnonzero(breaks) + 1])
    ends = np.append(starts[1:], len(ordered)) - 1
    new: list[Lot] = []
    rest = [dict(lot) for lot in old]
    for start, first, last in zip(starts.tolist(), ordered[starts].tolist(), ordered[ends].tolist(), strict=True):
        lot = rest[places[start]]
        new.append(lot | {"last_id": first - 1})
        _start_at(lot, first)
        new.append(lot | {"last_id": last} | changes | ({"number": int(order[start]) + 1} if numbered else {}))
        _start_at(lot, last + 1)
    tx.sql.execute(delete(lots).where(text(f"first_id IN {listed(lot['first_id'] for lot in old)}")))
    kept = [lot for lot in new + rest if lot["first_id"] <= lot["last_id"]]
    insert_many(tx, lots, _NAMES, ([lot[name] for name in _NAMES] for lot in kept))


def _start_at(lot: Lot, first: int) -> None:
    if lot["number"] is not None:
        lot["number"] += first - lot["first_id"]
    lot["first_id"] = first
