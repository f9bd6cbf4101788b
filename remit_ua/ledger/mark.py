"""A workspace's mark: which database is its own, in which mode, and how far that database has come.

It lies beside the ledger's folder and not in it, so that an old copy of the folder does not bring back an old mark.
It is written after a commit, so a database that is whole is never behind it.
"""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import URL, select

from remit_ua.ledger import audit
from remit_ua.ledger.database import SQLITE_FILE, Transaction
from remit_ua.ledger.durable_files import replace_file
from remit_ua.ledger.tables import audit as audit_entries

MARK_FILE = "ledger.mark"


class Mark(NamedTuple):
    """What a workspace last knew of its database."""

    database: str
    """Where it is, with no user or password."""
    mode: str | None = None
    """None until the first file has been taken. Till then the mark binds nothing."""
    origin: str = ""
    """The hash of the first audit entry, which every copy of the database shares."""
    rollbacks: int = 0
    """How often the database was found behind."""
    entries: int = 0
    hash: str = ""
    sequence: int = 0
    """The highest number that a report has had."""
    folders: Sequence[str] = ()
    """Where the workspace has been at work, the latest last. A copy takes along the place of its original."""

    @property
    def progress(self) -> tuple[int, int]:
        """Of two marks, the later has the greater."""
        return self.rollbacks, self.entries


def place_of(address: URL, folder: Path) -> str:
    """A database as the mark names it. The workspace's own file keeps its name when the workspace is moved."""
    if address.get_backend_name() == "sqlite":
        own = Path(address.database or "") == folder / SQLITE_FILE
        return f"sqlite:ledger/{SQLITE_FILE}" if own else f"sqlite:{address.database}"
    port = f":{address.port}" if address.port else ""
    return f"postgresql://{address.host or ''}{port}/{address.database or ''}"


def read_mark(root: Path) -> Mark | None:
    """A workspace's mark. With none, or one that is spoilt, it is bound afresh as one of an earlier release is."""
    try:
        return Mark(**json.loads((root / MARK_FILE).read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        return None


def marks_elsewhere(root: Path, mark: Mark) -> dict[str, Mark]:
    """The marks of this very ledger that still lie where the workspace has been before, by their folders."""
    found = {}
    for folder in set(mark.folders) - {str(root)}:
        with suppress(OSError):
            if (other := read_mark(Path(folder))) and other.origin == mark.origin:
                found[folder] = other
    return found


def write_mark(root: Path, mark: Mark) -> None:
    """Replace it durably."""
    replace_file(root / MARK_FILE, json.dumps(mark._asdict(), indent=1).encode())


def hash_of_entry(tx: Transaction, number: int) -> str:
    """An audit entry's hash; empty if there is no such entry."""
    return tx.sql.scalar(select(audit_entries.c.hash).where(audit_entries.c.id == number)) or ""


def has_reached(tx: Transaction, mark: Mark) -> bool:
    """Whether the database holds all that the mark has seen. The mark must have been read first."""
    head = audit.find_head(tx)
    if head and (head.audit_entries, head.audit_hash) == (mark.entries, mark.hash):
        return True
    return hash_of_entry(tx, mark.entries) == mark.hash
