"""The files that were handed in, and what became of their rows."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import insert, select, text, update

from remit_ua.ledger import audit
from remit_ua.ledger.database import Transaction, listed
from remit_ua.ledger.tables import files
from remit_ua.schemas.text import Text

FOR_CLIENT = "client"
"""The key under which a file's entry in the audit trail names the one firm that it was handed in by or for."""


@dataclass(frozen=True)
class File:
    """One handing-in: a row of `files`."""

    id: int
    name: str
    source: str
    origin: str
    sender: str
    received_at: datetime
    valid: int
    rejected: int
    held: int
    duplicate: int
    carried: int
    arrival: str | None
    assumed_zones: str
    refusal_en: str | None
    refusal_uk: str | None

    @property
    def refusal(self) -> Text | None:
        """Why the file as a whole could not be used."""
        return Text(self.refusal_en, self.refusal_uk or "") if self.refusal_en else None


class Tally(NamedTuple):
    """What became of a file's rows. The audit trail keeps it under these names."""

    valid: int
    rejected: int
    held: int
    duplicate: int
    carried: int
    assumed_zones: str
    refusal_en: str | None
    refusal_uk: str | None


def file_by_id(tx: Transaction, file_id: int) -> File:
    """The file of this number, which must exist."""
    return File(*tx.sql.execute(select(files).where(files.c.id == file_id)).one())


def files_by_id(tx: Transaction, file_ids: Iterable[int]) -> list[File]:
    """Those of these files that exist, oldest first."""
    query = select(files).where(text(f"id IN {listed(file_ids)}")).order_by(files.c.id)
    return [File(*row) for row in tx.sql.execute(query)]


def file_id_of_arrival(tx: Transaction, arrival: str) -> int | None:
    """The number under which this very file of the inbox was taken, if it was."""
    return tx.sql.scalar(select(files.c.id).where(files.c.arrival == arrival))


def client_of_file(tx: Transaction, file_id: int) -> str | None:
    """A code of the firm that a file was handed in by or for, where that is known without reading it."""
    entries = audit.entries_about(tx, [f"file {file_id}"])
    return json.loads(entries[0].detail).get(FOR_CLIENT) if entries else None


def add_file(tx: Transaction, name: str, source: str, origin: str, sender: str, at: datetime, tally: Tally) -> int:
    """Enter a file, and return its number."""
    row = {"name": name, "source": source, "origin": origin, "sender": sender, "received_at": at}
    return int(tx.sql.execute(insert(files).returning(files.c.id), row | tally._asdict()).scalar_one())


def set_tally(tx: Transaction, file_id: int, tally: Tally) -> None:
    """Record what became of a file's rows."""
    tx.sql.execute(update(files).where(files.c.id == file_id).values(tally._asdict()))


def set_arrival(tx: Transaction, file_id: int, arrival: str | None) -> None:
    """Record which file of the inbox this was."""
    tx.sql.execute(update(files).where(files.c.id == file_id).values(arrival=arrival))
