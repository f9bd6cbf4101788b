"""What was sent under each `Idempotency-Key`, and what we answered."""

from typing import NamedTuple

from sqlalchemy import delete, insert, select

from remit_ua.ledger.client_tables import hand_in_keys
from remit_ua.ledger.database import Transaction


class KeyUse(NamedTuple):
    """The digest of a request, and its answer once there is one."""

    request: str
    answer: str | None


def find_use(tx: Transaction, key: str) -> KeyUse | None:
    """The use of a key, given by its digest."""
    row = tx.sql.execute(select(hand_in_keys).where(hand_in_keys.c.digest == key)).first()
    return None if row is None else KeyUse(row.request, row.answer)


def put_use(tx: Transaction, key: str, use: KeyUse) -> None:
    """Record it."""
    tx.sql.execute(delete(hand_in_keys).where(hand_in_keys.c.digest == key))
    tx.sql.execute(insert(hand_in_keys).values(digest=key, **use._asdict()))
