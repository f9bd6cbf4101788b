"""The acknowledgements that were given. Each lies in the store, and the audit trail says where."""

import json
from typing import NamedTuple

from sqlalchemy import select

from remit_ua.ledger import audit
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.tables import lots


class Kept(NamedTuple):
    """The blobs of an acknowledgement."""

    document: str
    signature: str | None


def _subject(file_id: int) -> str:
    return f"acknowledgement {file_id}"


def kept_for(tx: Transaction, file_id: int) -> Kept | None:
    """A file's acknowledgement, if one was given."""
    return next((Kept(**json.loads(entry.detail)) for entry in audit.entries_about(tx, [_subject(file_id)])), None)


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
