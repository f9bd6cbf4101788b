"""The states that records have entered, in order. Whatever gives a lot a state notes it here."""

from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import ColumnElement, insert, literal, select

from remit_ua.ledger.client_tables import changes
from remit_ua.ledger.database import Transaction, insert_many
from remit_ua.ledger.tables import lots
from remit_ua.schemas.states import State

_OF_LOT = ("first_id", "last_id", "file_id", "annex", "participant")


def _now() -> int:
    return int(datetime.now(UTC).timestamp())


def note_lots(tx: Transaction, entered: Iterable[Mapping[str, Any]]) -> None:
    """Note that these lots, given by their columns, have entered their states."""
    names, now = (*_OF_LOT, "state"), _now()
    insert_many(tx, changes, [*names, "at"], ([*(lot[name] for name in names), now] for lot in entered))


def note_where(tx: Transaction, which: ColumnElement[bool], state: State | None = None) -> None:
    """Note that the lots which meet a condition enter a state; by default, the one that they have."""
    entered = lots.c.state if state is None else literal(state)
    chosen = select(*(lots.c[name] for name in _OF_LOT), entered, literal(_now())).where(which)
    tx.sql.execute(insert(changes).from_select([*_OF_LOT, "state", "at"], chosen.order_by(lots.c.first_id)))
