"""A large file's rows, entered in a private database so that the ledger is locked only to copy them in.

A draft is made against a snapshot. It may be published only if nothing that it rests on has changed since, and the
ledger is then as if the whole file had been entered at that moment.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np
from sqlalchemy import URL, NullPool, Table, create_engine, func, insert, select

from remit_ua.ledger import audit
from remit_ua.ledger.client_tables import changes
from remit_ua.ledger.database import Ledger, Transaction, attach_draft, insert_many
from remit_ua.ledger.draft_index import DraftIndex
from remit_ua.ledger.durable_files import draft_in
from remit_ua.ledger.files import Tally, add_file
from remit_ua.ledger.gas_days import copy_days
from remit_ua.ledger.index import Index
from remit_ua.ledger.index_tables import likenesses
from remit_ua.ledger.lots import batch_of
from remit_ua.ledger.mark import hash_of_entry
from remit_ua.ledger.new_records import Intake, resolve
from remit_ua.ledger.seal_tables import seals
from remit_ua.ledger.tables import OFFSET_BITS, batches, files, findings, gas_days, lots, metadata, records, rejections

_COPIED = (records, likenesses, lots, changes, findings, rejections)
_NUMBERED_BY_LEDGER = (changes, findings)
_RECORD_IDS = ("id", "record_id", "first_id", "last_id", "successor_id")
_BATCH_NUMBERS = func.pg_get_serial_sequence("batches", "id")
_ROOM_FOR_OTHERS = 10_000
"""Batch numbers left for the files that come while the key index is sent ahead, so that ids stay in order."""
_NO_TALLY = Tally(0, 0, 0, 0, 0, "", None, None)


class Draft(Intake):
    """Takes one file's batches. Their records are numbered on from the snapshot's, and shifted when published."""

    index: DraftIndex

    def __init__(self, snapshot: Transaction, own: Transaction, path: Path, index: DraftIndex) -> None:
        self.ledger, self.tx, self._path = snapshot, own, path
        self.index = index
        self._head = audit.read_head(snapshot)
        self._last_change = snapshot.sql.scalar(select(func.max(changes.c.id))) or 0
        self._last_batch = batch_of(self.index.since)
        self._reserved = 0
        """On PostgreSQL, the number in the ledger after which the draft's batches are to come."""
        self.file_id = add_file(own, "", "", "file", "", datetime.now(UTC), _NO_TALLY)
        # The draft's own batches get the numbers after this one.
        placeholder = {"id": self._last_batch, "file_id": self.file_id, "annex": 0, "part": "", "blob": "", "size": 0}
        own.sql.execute(insert(batches), placeholder)

    def resolve(self, closed: set[int], successors: Mapping[int, int]) -> None:
        """Close the file's own records now, and the ledger's when the draft is published."""
        earlier = {record for record in closed if record <= self.index.since}
        resolve(self.tx, closed - earlier, {})
        self.index.note_resolved(earlier, successors)

    def send_ahead(self, tx: Transaction) -> None:
        """On PostgreSQL, copy the key index before the ledger is locked. Nobody sees it until the commit."""
        if tx.sql.dialect.name == "postgresql":
            self._reserved = tx.sql.execute(select(func.nextval(_BATCH_NUMBERS))).scalar_one() + _ROOM_FOR_OTHERS
            self._copy(tx, records, self._reserved - self._last_batch << OFFSET_BITS)

    def still_holds(self, tx: Transaction) -> bool:
        """Whether the ledger, as it is now, would give every answer that the snapshot gave."""
        was_put_back = hash_of_entry(tx, self._head.audit_entries) != self._head.audit_hash
        if was_put_back and self._head.audit_entries:
            return False
        if self._reserved and batch_of(Index(tx).last_id()) > self._reserved:
            return False
        changed = select(changes.c.first_id, changes.c.last_id).where(changes.c.id > self._last_change)
        firsts, lasts = np.array([*map(tuple, tx.sql.execute(changed))], np.int64).reshape(-1, 2).T
        return not (self.index.has_seen_any(firsts, lasts) or self.index.would_find_more(tx))

    def publish(self, tx: Transaction, file_id: int) -> None:
        """Copy everything into the ledger, as the rows of this file."""
        ahead = (self._reserved or batch_of(Index(tx).last_id())) - self._last_batch
        drafted = self.tx.sql.execute(select(batches).where(batches.c.id > self._last_batch)).mappings()
        rows = [{**batch, "id": batch["id"] + ahead, "file_id": file_id} for batch in drafted]
        tx.sql.execute(insert(batches), rows)
        copy_days(self.tx, tx)
        self.tx.sql.commit()
        if self._reserved:
            tx.sql.execute(select(func.setval(_BATCH_NUMBERS, self._reserved + len(rows))))
        else:
            attach_draft(tx, self._path)
        shift = ahead << OFFSET_BITS
        for table in _COPIED:
            if not (self._reserved and table is records):
                self._copy(tx, table, shift, file_id)
        closed, successors = self.index.resolved()
        resolve(tx, closed, {old: new + shift for old, new in successors.items()})

    def _copy(self, tx: Transaction, table: Table, shift: int, file_id: int = 0) -> None:
        values = _published_columns(table, file_id, shift)
        selected = ", ".join(values.values())
        if tx.sql.dialect.name == "sqlite":
            names = ", ".join(f'"{name}"' for name in values)
            query = f"SELECT {selected} FROM draft.{table.name} ORDER BY rowid"
            tx.sql.exec_driver_sql(f"INSERT INTO main.{table.name} ({names}) {query}")
            return
        driver = self.tx.sql.connection.driver_connection
        assert driver is not None
        insert_many(tx, table, [*values], driver.execute(f"SELECT {selected} FROM {table.name} ORDER BY rowid"))
        # The next queries come before autovacuum can see these rows. Planned for a small table, one took many minutes.
        tx.sql.exec_driver_sql(f"ANALYZE (SKIP_LOCKED) {table.name}")


def _published_columns(table: Table, file_id: int, shift: int) -> dict[str, str]:
    """For each column to copy, the SQL for its value in the ledger."""
    values = {name: f'"{name}" + {shift}' if name in _RECORD_IDS else f'"{name}"' for name in table.columns.keys()}  # noqa: SIM118
    if table in _NUMBERED_BY_LEDGER:
        del values["id"]
    if "file_id" in values:
        values["file_id"] = str(file_id)
    if table is changes:
        values["at"] = str(int(datetime.now(UTC).timestamp()))
    return values


@contextmanager
def drafting(ledger: Ledger) -> Iterator[Draft]:
    """An empty draft, which is gone when the block ends. A killed process leaves only files that no row names."""
    # A workspace must have its mark before its first stored batch, and any change leaves it.
    with ledger.writing():
        pass
    scratch = ledger.store.scratch
    with (
        ledger.reading() as snapshot,
        draft_in(scratch) as path,
        TemporaryFile(dir=scratch) as asked,
        TemporaryFile(dir=scratch) as seen,
    ):
        engine = create_engine(URL.create("sqlite", database=str(path)), hide_parameters=True, poolclass=NullPool)
        with engine.connect() as connection:
            for pragma in ("journal_mode=OFF", "synchronous=OFF", "cache_size=-32768"):
                connection.exec_driver_sql(f"PRAGMA {pragma}")
            metadata.create_all(connection, [files, batches, gas_days, seals, *_COPIED], checkfirst=False)
            own = Transaction(connection, ledger.store)
            yield Draft(snapshot, own, path, DraftIndex(snapshot, own, asked, seen))
