"""The audit trail. Each entry's hash covers the one before it, so none can be changed or taken out unseen."""

import hashlib
import json
from collections.abc import Collection, Iterator, Mapping
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import bindparam, func, insert, select, update

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.tables import audit, head

_ABOUT = select(audit).where(audit.c.subject.in_(bindparam("subjects"))).order_by(audit.c.id)
_HEAD = select(head.c.audit_entries, head.c.audit_hash, head.c.sequence)


class AuditEntry(NamedTuple):
    """Who did what to which subject, and when."""

    id: int
    at: datetime
    actor: str
    action: str
    subject: str
    detail: str
    """A JSON object, in the very text that the hash covers."""
    hash: str


class Head(NamedTuple):
    """Where the audit trail ends, and the last report's number."""

    audit_entries: int
    audit_hash: str
    sequence: int


def entry_hash(previous: str, number: int, at: datetime, actor: str, action: str, subject: str, detail: str) -> str:
    """The hash that an entry must have."""
    parts = [previous, number, int(at.timestamp()), actor, action, subject, detail]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def note(tx: Transaction, actor: str, action: str, subject: str, detail: Mapping[str, object]) -> None:
    """Add an entry, inside the transaction that makes the change. A subject reads `file 3` or `record 1048576`."""
    last = read_head(tx)
    number, at, text = last.audit_entries + 1, datetime.now(UTC), json.dumps(detail, ensure_ascii=False, sort_keys=True)
    digest = entry_hash(last.audit_hash, number, at, actor, action, subject, text)
    entry = {"id": number, "at": at, "actor": actor, "action": action, "subject": subject, "detail": text}
    tx.sql.execute(insert(audit), entry | {"hash": digest})
    tx.sql.execute(update(head).values(audit_entries=number, audit_hash=digest))


def read_head(tx: Transaction) -> Head:
    """The head of a ledger that is whole."""
    return Head(*tx.sql.execute(_HEAD).one())


def find_head(tx: Transaction) -> Head | None:
    """The head, or none where a damaged ledger has lost it."""
    row = tx.sql.execute(_HEAD).first()
    return None if row is None else Head(*row)


def entries_about(tx: Transaction, subjects: Collection[str]) -> list[AuditEntry]:
    """The entries about these subjects, oldest first."""
    return [AuditEntry(*row) for row in tx.sql.execute(_ABOUT, {"subjects": list(subjects)})]


def all_entries(tx: Transaction) -> Iterator[AuditEntry]:
    """The whole trail, oldest first, with only a few entries in memory at a time."""
    with tx.sql.execute(select(audit).order_by(audit.c.id).execution_options(yield_per=1000)) as rows:
        yield from map(AuditEntry._make, rows)


def latest_time(tx: Transaction, after: int) -> datetime | None:
    """The latest time that any entry after this one bears."""
    return tx.sql.scalar(select(func.max(audit.c.at)).where(audit.c.id > after))
