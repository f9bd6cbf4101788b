"""Reading and changing the states of records, which are kept by the lot."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import ColumnElement, Integer, cast, delete, func, select, text, update

from remit_ua.ledger.changes import note_lots, note_where
from remit_ua.ledger.database import Transaction, insert_many, listed
from remit_ua.ledger.seals import reseal
from remit_ua.ledger.tables import OFFSET_BITS, batches, lots
from remit_ua.schemas.states import STANDING, State

Ids = NDArray[np.int64]
_Columns = dict[str, Any]
"""A lot as the table has it, with times as seconds."""

SIZE: ColumnElement[int] = lots.c.last_id - lots.c.first_id + 1
COUNT: ColumnElement[int] = cast(func.coalesce(func.sum(SIZE), 0), Integer)
"""How many records the selected lots hold."""

_NAMES = [column.name for column in lots.columns]

_SOUGHT_ONE_BY_ONE = 16
"""For so few records of a batch, finding each one's lot is quicker than reading all the lots between them."""


class Lot(NamedTuple):
    """Records with consecutive ids that are in one state."""

    first_id: int
    last_id: int
    file_id: int
    annex: int
    participant: str
    state: State
    due: datetime
    send_by: datetime
    package_id: int | None
    number: int | None
    """The first record's number in its report."""

    @property
    def size(self) -> int:
        """How many records it holds."""
        return self.last_id - self.first_id + 1

    @property
    def numbers(self) -> slice:
        """The numbers of a packed lot's records in their report."""
        assert self.number is not None
        return slice(self.number, self.number + self.size)


def batch_of(record: int) -> int:
    """The number of the stored batch in which a record lies."""
    return record >> OFFSET_BITS


def ids_in(found: Sequence[Lot]) -> Ids:
    """Every id of these lots, in their order."""
    return spread([lot.first_id for lot in found], [lot.last_id for lot in found])


def spread(firsts: Sequence[int] | Ids, lasts: Sequence[int] | Ids) -> Ids:
    """Every id from each first to its last, in their order."""
    starts = np.asarray(firsts, np.int64)
    sizes = np.asarray(lasts, np.int64) - starts + 1
    return np.repeat(starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())


def _start_of_lot(record: int) -> str:
    return f"(SELECT coalesce(max(first_id), 0) FROM lots WHERE first_id <= {record})"


def holding(tx: Transaction, ids: Ids) -> tuple[list[_Columns], Ids]:
    """`lots_holding` for the ledger's own modules, which compute with times as seconds."""
    ordered = np.unique(ids)
    found: list[_Columns] = []
    for inside in np.split(ordered, np.flatnonzero(np.diff(ordered >> OFFSET_BITS)) + 1) if len(ids) else ():
        if len(inside) <= _SOUGHT_ONE_BY_ONE:
            chosen = f"IN ({', '.join(map(_start_of_lot, inside))})"
        else:
            chosen = f"BETWEEN {_start_of_lot(inside[0])} AND {inside[-1]}"
        query = f"SELECT {', '.join(_NAMES)} FROM lots WHERE first_id {chosen} ORDER BY 1"
        found += [dict(zip(_NAMES, row, strict=True)) for row in tx.sql.exec_driver_sql(query)]
    if not found:
        return [], np.zeros(len(ids), np.int64)
    used, places = np.unique(
        np.searchsorted(np.array([lot["first_id"] for lot in found]), ids, "right") - 1, return_inverse=True
    )
    return [found[place] for place in used], places


def lots_holding(tx: Transaction, ids: Sequence[int] | Ids) -> tuple[list[Lot], Ids]:
    """The lots that hold these records, and for each record its lot's place among them."""
    found, places = holding(tx, np.asarray(ids, np.int64))
    for lot in found:
        lot["due"] = datetime.fromtimestamp(lot["due"], UTC)
        lot["send_by"] = datetime.fromtimestamp(lot["send_by"], UTC)
    return [Lot(**lot) for lot in found], places


def lot_of_each(tx: Transaction, ids: Sequence[int]) -> dict[int, Lot]:
    """The lot of each of these records. A number that is no record's is left out."""
    possible = [record for record in ids if 1 <= batch_of(record) < 2**31]
    found, places = lots_holding(tx, possible)
    if not found:
        return {}
    nearest = zip(possible, (found[place] for place in places), strict=True)
    return {record: lot for record, lot in nearest if lot.first_id <= record <= lot.last_id}


def _lots_where(tx: Transaction, *conditions: ColumnElement[bool]) -> list[Lot]:
    return [Lot(*row) for row in tx.sql.execute(select(lots).where(*conditions))]


def record_ids_of_files(tx: Transaction, file_ids: Sequence[int]) -> Ids:
    """Every record of these files, oldest first."""
    return np.sort(ids_in(_lots_where(tx, lots.c.file_id.in_(file_ids))))


def lots_of_report(tx: Transaction, report_id: int) -> list[Lot]:
    """The lots that were packed into a report, in whatever state they are now."""
    return _lots_where(tx, lots.c.package_id == report_id)


def record_ids(tx: Transaction, annex: int, states: Iterable[State], participants: Iterable[str] | None = None) -> Ids:
    """An annex's records that are in one of these states, oldest first: everyone's, or only these participants'."""
    conditions = [lots.c.state.in_(states), lots.c.annex == annex]
    if participants is not None:
        conditions.append(lots.c.participant.in_(participants))
    return np.sort(ids_in(_lots_where(tx, *conditions)))


def valid_product_ids(tx: Transaction) -> Ids:
    """The valid records of Annex 5, oldest first."""
    # They are few among many, so they are sought by their files and not by the index of states.
    listings = select(batches.c.file_id).where(batches.c.annex == 5)
    found = _lots_where(tx, lots.c.file_id.in_(listings), lots.c.annex == 5)
    return np.sort(ids_in([lot for lot in found if lot.state in STANDING]))


def annexes_to_pack(tx: Transaction) -> list[int]:
    """The annexes that have ready records, the most urgent first."""
    ready = select(lots.c.annex).where(lots.c.state == "ready").group_by(lots.c.annex)
    return list(tx.sql.scalars(ready.order_by(func.min(lots.c.send_by), lots.c.annex)))


def annexes_to_send(tx: Transaction) -> list[int]:
    """The annexes that have ready or packed records, the one with the earliest deadline first."""
    owing = select(lots.c.annex).where(lots.c.state.in_(("ready", "packed"))).group_by(lots.c.annex)
    return list(tx.sql.scalars(owing.order_by(func.min(lots.c.due), lots.c.annex)))


def accept_delivered(tx: Transaction, report_id: int) -> None:
    """Accept every record of a report that has no verdict yet."""
    waiting = (lots.c.package_id == report_id) & (lots.c.state == "delivered")
    note_where(tx, waiting, "accepted")
    tx.sql.execute(update(lots).where(waiting).values(state="accepted"))


def place_in_report(tx: Transaction, ids: Ids, report_id: int, first_number: int) -> None:
    """Record that these records were delivered in a report, where they follow one another from this number on."""
    # `move` counts from 1, so the lots are entered with no report, and then shifted to their place in it.
    move(tx, ids, numbered=True, state="packed")
    counted = (lots.c.state == "packed") & lots.c.package_id.is_(None)
    note_where(tx, counted, "delivered")
    placed = {"number": lots.c.number + first_number - 1, "package_id": report_id, "state": "delivered"}
    tx.sql.execute(update(lots).where(counted).values(placed))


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
    new: list[_Columns] = []
    entered: list[_Columns] = []
    rest = [dict(lot) for lot in old]
    for start, first, last in zip(starts.tolist(), ordered[starts].tolist(), ordered[ends].tolist(), strict=True):
        lot = rest[places[start]]
        new.append(lot | {"last_id": first - 1})
        _start_at(lot, first)
        new.append(lot | {"last_id": last} | changes | ({"number": int(order[start]) + 1} if numbered else {}))
        if new[-1]["state"] != lot["state"]:
            entered.append(new[-1])
        _start_at(lot, last + 1)
    note_lots(tx, entered)
    tx.sql.execute(delete(lots).where(text(f"first_id IN {listed(lot['first_id'] for lot in old)}")))
    kept = [lot for lot in new + rest if lot["first_id"] <= lot["last_id"]]
    insert_many(tx, lots, _NAMES, ([lot[name] for name in _NAMES] for lot in kept))
    reseal(tx, old, kept)


def _start_at(lot: _Columns, first: int) -> None:
    if lot["number"] is not None:
        lot["number"] += first - lot["first_id"]
    lot["first_id"] = first
