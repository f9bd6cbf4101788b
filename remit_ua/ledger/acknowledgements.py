"""The acknowledgements that were given. Each lies in the store, and the audit trail says where."""

import json
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Text, cast, func, literal, select

from remit_ua.ledger import audit
from remit_ua.ledger.client_tables import clients
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.desk_tables import tokens, users
from remit_ua.ledger.tables import audit as trail
from remit_ua.ledger.tables import files, lots

_LOOKED_BACK = 10_000
"""The service asks every few seconds, so only the last files are looked at."""


class Kept(NamedTuple):
    """The blobs of an acknowledgement."""

    document: str
    signature: str | None


def _subject(file_id: int) -> str:
    return f"acknowledgement {file_id}"


def kept_for(tx: Transaction, file_id: int) -> Kept | None:
    """A file's acknowledgement, if one was given."""
    return next((Kept(**json.loads(entry.detail)) for entry in audit.entries_about(tx, [_subject(file_id)])), None)


def lacking_since(tx: Transaction, moment: datetime) -> list[int]:
    """The files since a moment that have none. A workspace with no client, user or token has nobody to give one to."""
    if not any(tx.sql.execute(select(table).limit(1)).first() for table in (clients, users, tokens)):
        return []
    last = tx.sql.scalar(select(func.max(files.c.id))) or 0
    given = select(trail.c.id).where(trail.c.subject == literal("acknowledgement ") + cast(files.c.id, Text))
    recent = (files.c.id > last - _LOOKED_BACK, files.c.received_at >= moment, files.c.origin == "file")
    return list(tx.sql.scalars(select(files.c.id).where(*recent, ~given.exists()).order_by(files.c.id)))


def keep(tx: Transaction, file_id: int, document: bytes, signature: bytes | None) -> Kept:
    """Keep a file's acknowledgement. If it has one already, that one stays."""
    if earlier := kept_for(tx, file_id):
        return earlier
    kept = Kept(
        tx.store.put("signatures", [document], ".txt"),
        tx.store.put("signatures", [signature], ".p7s") if signature else None,
    )
    audit.note(tx, "remit-ua", "acknowledge", _subject(file_id), kept._asdict())
    return kept


def participants_of(tx: Transaction, file_id: int) -> list[str]:
    """Everyone whom a file has a row of."""
    named = select(lots.c.participant).where(lots.c.file_id == file_id, lots.c.participant != "")
    return sorted(tx.sql.scalars(named.distinct()))
