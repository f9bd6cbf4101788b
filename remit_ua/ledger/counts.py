"""Counts over the whole ledger, for the status, the alerts and the metrics."""

from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Select, func, or_, select

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.lots import COUNT
from remit_ua.ledger.tables import files, lots, packages
from remit_ua.schemas.states import OWED, State

_BY_DEADLINE_AND_FILE = (lots.c.due, lots.c.annex, lots.c.file_id)
_BY_OWNER = (lots.c.annex, lots.c.file_id, lots.c.participant, files.c.sender)


class Owed(NamedTuple):
    """Records that have not arrived yet, and share a deadline."""

    due: datetime
    annex: int
    state: State
    records: int


class DueFromFile(NamedTuple):
    """Records of one file that share a deadline."""

    due: datetime
    annex: int
    file_id: int
    records: int


class OwnedRecords(NamedTuple):
    """Records of one annex and file that are one participant's."""

    annex: int
    file_id: int
    participant: str
    sender: str
    due: datetime
    """The earliest deadline."""
    records: int


class FileCounts(NamedTuple):
    """How many files were read, and how many were refused whole."""

    read: int
    refused: int


def records_by_annex(tx: Transaction) -> dict[int, dict[State, int]]:
    """How many records each annex has in each state."""
    query = select(lots.c.annex, lots.c.state, COUNT).group_by(lots.c.annex, lots.c.state).order_by(lots.c.annex)
    by_annex: dict[int, dict[State, int]] = {}
    for annex, state, count in tx.sql.execute(query):
        by_annex.setdefault(annex, {})[state] = count
    return by_annex


def owed_records(tx: Transaction) -> list[Owed]:
    """All that is owed, the most urgent first."""
    group = (lots.c.due, lots.c.annex, lots.c.state)
    query = select(*group, COUNT).where(lots.c.state.in_(OWED)).group_by(*group).order_by(*group)
    return [Owed(*row) for row in tx.sql.execute(query)]


def _by_owner(*conditions: ColumnElement[bool]) -> Select[Any, Any, Any, Any, Any, int]:
    query = select(*_BY_OWNER, func.min(lots.c.due), COUNT).select_from(lots.join(files)).where(*conditions)
    return query.group_by(*_BY_OWNER).order_by(*_BY_OWNER)


def stuck_records(tx: Transaction, now: datetime, due_by: datetime, received_by: datetime) -> list[OwnedRecords]:
    """What is owed by `due_by`, and is rejected, or overdue, or has waited since `received_by`; by deadline."""
    stuck = or_(lots.c.state == "rejected", lots.c.due < now, files.c.received_at <= received_by)
    query = _by_owner(lots.c.state.in_(OWED), lots.c.due <= due_by, stuck).group_by(lots.c.due)
    return [OwnedRecords(*row) for row in tx.sql.execute(query)]


def waiting_records(tx: Transaction, received_by: datetime) -> list[OwnedRecords]:
    """The valid records that came by this time and have not been packed."""
    query = _by_owner(lots.c.state == "ready", files.c.received_at <= received_by)
    return [OwnedRecords(*row) for row in tx.sql.execute(query)]


def late_records(tx: Transaction, delivered_after: datetime | None = None) -> list[DueFromFile]:
    """The records that were delivered after their deadline."""
    arrived, late = lots.c.state.in_(("delivered", "accepted")), packages.c.delivered_at > lots.c.due
    query = select(*_BY_DEADLINE_AND_FILE, COUNT).select_from(packages.join(lots)).where(arrived, late)
    if delivered_after:
        query = query.where(packages.c.delivered_at > delivered_after)
    rows = tx.sql.execute(query.group_by(*_BY_DEADLINE_AND_FILE).order_by(*_BY_DEADLINE_AND_FILE))
    return [DueFromFile(*row) for row in rows]


def rejected_records(tx: Transaction) -> list[tuple[OwnedRecords, str | None]]:
    """The rejections that wait for a person, with the report in which the receiver rejected them, if it did."""
    query = _by_owner(lots.c.state == "rejected").outerjoin(packages, packages.c.id == lots.c.package_id)
    rows = tx.sql.execute(query.add_columns(packages.c.name).group_by(packages.c.name))
    return [(OwnedRecords._make(row[:-1]), row.name) for row in rows]


def count_files(tx: Transaction) -> FileCounts:
    """The files that were handed in, by their outcome."""
    total, refused = tx.sql.execute(select(func.count(), func.count(files.c.refusal_en))).one()
    return FileCounts(total - refused, refused)


def count_unchecked_signatures(tx: Transaction) -> int:
    """The reports whose signature could not be verified here."""
    query = select(func.count()).select_from(packages).where(packages.c.signature_checked.is_(False))
    return tx.sql.execute(query).scalar_one()
