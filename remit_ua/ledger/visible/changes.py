"""The changes of state that a viewer may see, record by record."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import func, select

from remit_ua.ledger.client_tables import changes
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.tables import OFFSET_BITS
from remit_ua.ledger.visible.scope import Scope, visible_changes
from remit_ua.schemas.states import State


class Change(NamedTuple):
    """One record entering one state."""

    cursor: int
    """The number of its stretch's change, shifted as a record's id is, plus its place in that stretch."""
    record_id: int
    state: State
    at: datetime
    annex: int
    participant: str
    file_id: int


def changes_after(tx: Transaction, scope: Scope, cursor: int, limit: int) -> list[Change]:
    """The changes that follow a cursor, oldest first."""
    query = select(changes).where(visible_changes(scope), changes.c.id >= cursor >> OFFSET_BITS)
    found: list[Change] = []
    # The cursor's own stretch may have no record left.
    for row in tx.sql.execute(query.order_by(changes.c.id).limit(limit + 1)).all():
        start = row.id << OFFSET_BITS
        places = range(max(0, cursor + 1 - start), row.last_id - row.first_id + 1)[: limit - len(found)]
        shared = (row.state, row.at, row.annex, row.participant, row.file_id)
        found += [Change(start + place, row.first_id + place, *shared) for place in places]
    return found


def was_given_out(tx: Transaction, cursor: int) -> bool:
    """Whether the feed has come as far as a cursor. It has not if a backup has been restored since."""
    return cursor >> OFFSET_BITS <= (tx.sql.scalar(select(func.max(changes.c.id))) or 0)
