"""Counts over the whole ledger, for the status, the alerts and the metrics."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import func, or_, select

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.lots import COUNT
from remit_ua.ledger.tables import files, lots, packages
from remit_ua.schemas.states import OWED, State

_BY_DEADLINE_AND_FILE = (lots.c.due, lots.c.annex, lots.c.file_id)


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


class RejectedFromFile(NamedTuple):
    """Records of one file that are rejected, and have been neither corrected nor dismissed."""

    annex: int
    file_id: int
    report: str | None
    """The report in which the receiver rejected them; none if our own checks did."""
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


def stuck_records(tx: Transaction, now: datetime, due_by: datetime, received_by: datetime) -> list[DueFromFile]:
    """What is owed by `due_by`, and is rejected, or overdue, or has waited since `received_by`."""
    stuck = or_(lots.c.state == "rejected", lots.c.due < now, files.c.received_at <= received_by)
    query = select(*_BY_DEADLINE_AND_FILE, COUNT).join(files).where(lots.c.state.in_(OWED), lots.c.due <= due_by, stuck)
    rows = tx.sql.execute(query.group_by(*_BY_DEADLINE_AND_FILE).order_by(*_BY_DEADLINE_AND_FILE))
    return [DueFromFile(*row) for row in rows]


def late_records(tx: Transaction, delivered_after: datetime | None = None) -> list[DueFromFile]:
    """The records that were delivered after their deadline."""
    arrived, late = lots.c.state.in_(("delivered", "accepted")), packages.c.delivered_at > lots.c.due
    query = select(*_BY_DEADLINE_AND_FILE, COUNT).select_from(packages.join(lots)).where(arrived, late)
    if delivered_after:
        query = query.where(packages.c.delivered_at > delivered_after)
    rows = tx.sql.execute(query.group_by(*_BY_DEADLINE_AND_FILE).order_by(*_BY_DEADLINE_AND_FILE))
    return [DueFromFile(*row) for row in rows]


def rejected_records(tx: Transaction) -> list[RejectedFromFile]:
    """The rejections that wait for a person."""
    group = (lots.c.annex, lots.c.file_id, packages.c.name)
    query = select(*group, COUNT).select_from(lots.outerjoin(packages)).where(lots.c.state == "rejected")
    return [RejectedFromFile(*row) for row in tx.sql.execute(query.group_by(*group).order_by(*group))]


def count_files(tx: Transaction) -> FileCounts:
    """The files that were handed in, by their outcome."""
    total, refused = tx.sql.execute(select(func.count(), func.count(files.c.refusal_en))).one()
    return FileCounts(total - refused, refused)


def count_unchecked_signatures(tx: Transaction) -> int:
    """The reports whose signature could not be verified here."""
    query = select(func.count()).select_from(packages).where(packages.c.signature_checked.is_(False))
    return tx.sql.execute(query).scalar_one()
