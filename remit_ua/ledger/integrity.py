"""What a verification reads: every row as it is stored, trusting no table to agree with another."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Column, ColumnElement, Row, Select, func, select
from sqlalchemy.exc import DBAPIError

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.files import File
from remit_ua.ledger.lots import Lot
from remit_ua.ledger.receipts import StoredReceipt
from remit_ua.ledger.reports import Report
from remit_ua.ledger.tables import OFFSET_BITS, batches, files, lots, packages, receipts, records, rejections

BATCH_CAPACITY: int = 2**OFFSET_BITS
"""The most records that a batch has ids for."""

_SIGNS_OF_DAMAGE = ("malformed", "not a database", "no such", "does not exist", "invalid page")
_TABLE_OF_SUBJECT = {"file": files, "package": packages, "receipt": receipts}


class DamagedDatabase(Exception):
    """The database can be reached, but not read. The message is the database's own."""


class BatchEntry(NamedTuple):
    """What the ledger says of a stored batch."""

    id: int
    file_id: int
    annex: int
    part: str
    blob: str
    size: int

    @property
    def first_id(self) -> int:
        """The id of its first record."""
        return self.id << OFFSET_BITS


@contextmanager
def detecting_damage() -> Iterator[None]:
    """Raise `DamagedDatabase` for an error that shows damage. A database that is only out of reach shows none."""
    try:
        yield
    except DBAPIError as error:
        cause = str(error.orig)
        if any(sign in cause for sign in _SIGNS_OF_DAMAGE):
            raise DamagedDatabase(cause.splitlines()[0]) from error
        raise


def surviving_errors(tx: Transaction) -> AbstractContextManager[object]:
    """Let a transaction go on after a query in the block has failed. SQLite's always does."""
    return nullcontext() if tx.sql.dialect.name == "sqlite" else tx.sql.begin_nested()


def file_damage(tx: Transaction) -> list[str]:
    """The first faults that SQLite finds in its own file. PostgreSQL has no such check."""
    if tx.sql.dialect.name != "sqlite":
        return []
    return [cause for cause in tx.sql.exec_driver_sql("PRAGMA integrity_check(3)").scalars() if cause != "ok"]


def server_time(tx: Transaction) -> datetime | None:
    """The time by a PostgreSQL server's clock. SQLite has none of its own."""
    if tx.sql.dialect.name == "sqlite":
        return None
    now: datetime = tx.sql.execute(select(func.clock_timestamp())).scalar_one()
    return now


def each_file(tx: Transaction) -> Iterator[File]:
    """Every file, oldest first."""
    return (File(**row._asdict()) for row in _streamed(tx, select(files).order_by(files.c.id)))


def each_receipt(tx: Transaction) -> Iterator[StoredReceipt]:
    """Every receipt, oldest first."""
    return (StoredReceipt(**row._asdict()) for row in _streamed(tx, select(receipts).order_by(receipts.c.id)))


def each_report(tx: Transaction) -> Iterator[Report]:
    """Every report, oldest first."""
    return (Report(**row._asdict()) for row in _streamed(tx, select(packages).order_by(packages.c.id)))


def each_lot_of_batch(tx: Transaction, batch: BatchEntry) -> Iterator[Lot]:
    """The lots that begin among a batch's ids."""
    return (Lot._make(row) for row in _streamed(tx, select(lots).where(_inside(batch, lots.c.first_id))))


def each_lot_of_report(tx: Transaction, report_id: int) -> Iterator[Lot]:
    """The lots that name a report as theirs."""
    return (Lot._make(row) for row in _streamed(tx, select(lots).where(lots.c.package_id == report_id)))


def batches_of_file(tx: Transaction, file_id: int) -> list[BatchEntry]:
    """A file's batches, in order."""
    query = select(batches).where(batches.c.file_id == file_id).order_by(batches.c.id)
    return [BatchEntry(*row) for row in tx.sql.execute(query)]


def indexed_positions(tx: Transaction, batch: BatchEntry) -> list[int]:
    """The positions in a batch of the records that the key index has."""
    return _positions(tx, batch, records.c.id)


def rejected_positions(tx: Transaction, batch: BatchEntry) -> list[int]:
    """The positions in a batch of the records that have ever been rejected."""
    return _positions(tx, batch, rejections.c.record_id)


def closed_without_successor(tx: Transaction, batch: BatchEntry) -> list[tuple[int, str]]:
    """A batch's rejections that are closed with no record in their place, each with its state.

    Left out are repeats of an earlier record, which are closed as they come in if that one was.
    """
    record, earlier = rejections.c.record_id, records.alias()
    alike = (earlier.c.locator == records.c.locator, earlier.c.content == records.c.content, earlier.c.id < record)
    in_lot = record.between(lots.c.first_id, lots.c.last_id)
    query = select(record, lots.c.state).select_from(lots).join(rejections, in_lot)
    query = query.join(records, records.c.id == record)
    query = query.where(_inside(batch, lots.c.first_id), lots.c.state.in_(("resolved", "dismissed")))
    query = query.where(rejections.c.successor_id.is_(None), ~select(earlier.c.id).where(*alike).exists())
    return [(row.record_id, row.state) for row in tx.sql.execute(query)]


def subject_exists(tx: Transaction, kind: str, number: int) -> bool:
    """Whether the ledger has the `file`, `package` or `receipt` that an audit entry names."""
    table = _TABLE_OF_SUBJECT[kind]
    return tx.sql.scalar(select(table.c.id).where(table.c.id == number)) is not None


def count_stray_lots(tx: Transaction) -> int:
    """The lots that are in no batch."""
    in_a_batch = select(batches.c.id).where(batches.c.id == lots.c.first_id // BATCH_CAPACITY).exists()
    return tx.sql.execute(select(func.count()).select_from(lots).where(~in_a_batch)).scalar_one()


def count_indexed(tx: Transaction) -> int:
    """The records in the key index."""
    return tx.sql.execute(select(func.count()).select_from(records)).scalar_one()


def _inside(batch: BatchEntry, record_id: Column[int]) -> ColumnElement[bool]:
    return record_id.between(batch.first_id, batch.first_id + BATCH_CAPACITY - 1)


def _positions(tx: Transaction, batch: BatchEntry, record_id: Column[int]) -> list[int]:
    return list(tx.sql.scalars(select(record_id - batch.first_id).where(_inside(batch, record_id))).all())


def _streamed(tx: Transaction, query: Select[Any]) -> Iterator[Row[Any]]:
    """A query's rows, of which only a few are in memory at a time."""
    with tx.sql.execute(query.execution_options(yield_per=1000)) as rows:
        yield from rows
