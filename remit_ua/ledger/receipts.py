"""The receipts that were collected."""

from typing import Any

from sqlalchemy import Row, func, select

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.tables import receipts

_UNDECIDED = ("unreadable", "unknown", "mismatch")


def troubled_receipts(tx: Transaction) -> list[Row[Any]]:
    """The receipts that decided nothing, and that no later file of the same name has replaced."""
    latest = select(func.max(receipts.c.id)).group_by(receipts.c.name)
    query = select(receipts).where(receipts.c.outcome.in_(_UNDECIDED), receipts.c.id.in_(latest))
    return list(tx.sql.execute(query.order_by(receipts.c.id)))
