"""The audit trail. Each entry's hash covers the one before it, so none can be changed or taken out unseen."""

import hashlib
import json
from collections.abc import Mapping
from datetime import UTC, datetime

from sqlalchemy import insert, select, update

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.tables import audit, head


def entry_hash(previous: str, number: int, at: datetime, actor: str, action: str, subject: str, detail: str) -> str:
    """The hash that an entry must have."""
    parts = [previous, number, int(at.timestamp()), actor, action, subject, detail]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def note(tx: Transaction, actor: str, action: str, subject: str, detail: Mapping[str, object]) -> None:
    """Add an entry, inside the transaction that makes the change. A subject reads `file 3` or `record 1048576`."""
    last = tx.sql.execute(select(head.c.audit_entries, head.c.audit_hash)).one()
    number, at, text = last.audit_entries + 1, datetime.now(UTC), json.dumps(detail, ensure_ascii=False, sort_keys=True)
    digest = entry_hash(last.audit_hash, number, at, actor, action, subject, text)
    entry = {"id": number, "at": at, "actor": actor, "action": action, "subject": subject, "detail": text}
    tx.sql.execute(insert(audit), entry | {"hash": digest})
    tx.sql.execute(update(head).values(audit_entries=number, audit_hash=digest))
