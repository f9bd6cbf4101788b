"""After a restore nothing is sent until it is known what went since the backup. The audit trail holds that state."""

import json
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import select

from remit_ua.ledger.database import Ledger
from remit_ua.ledger.tables import audit

SUBJECT = "workspace"
BEGIN, END = "restore", "resume"


class Restore(NamedTuple):
    """A ledger's latest restore."""

    at: datetime
    sequence: int
    """The last report's number when the backup was made."""
    holds: bool


def last_restore(ledger: Ledger) -> Restore | None:
    """None if the ledger was never restored."""
    query = select(audit).where(audit.c.subject == SUBJECT, audit.c.action.in_((BEGIN, END))).order_by(audit.c.id)
    with ledger.reading() as tx:
        entries = tx.sql.execute(query).all()
    begun = [entry for entry in entries if entry.action == BEGIN]
    if not begun:
        return None
    # A backup that was itself made on hold has not settled what came after the one before it.
    ended = max((entry.id for entry in entries if entry.action == END and entry.id < begun[-1].id), default=0)
    first = next(entry for entry in begun if entry.id > ended)
    return Restore(begun[-1].at, json.loads(first.detail)["sequence"], entries[-1].action == BEGIN)


def is_on(ledger: Ledger) -> bool:
    """Whether sending is on hold."""
    restore = last_restore(ledger)
    return restore is not None and restore.holds
