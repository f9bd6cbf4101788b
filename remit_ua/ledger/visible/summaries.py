"""Sums over a viewer's records: what is owed, what was delivered or rejected when, and statements."""

from datetime import datetime
from typing import NamedTuple, get_args

from sqlalchemy import func, select

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.lots import COUNT
from remit_ua.ledger.tables import files, lots, packages
from remit_ua.ledger.visible.criteria import Criteria, Due, Term, chosen_lots, falls_due
from remit_ua.ledger.visible.figures import DATED_LOTS, FIGURES, REJECTIONS, count_of
from remit_ua.ledger.visible.scope import Scope, visible_lots
from remit_ua.schemas.states import OWED, State


class Owed(NamedTuple):
    """What one participant has not yet delivered under one annex."""

    annex: int
    participant: str
    due: datetime
    """The earliest deadline."""
    overdue: int
    today: int
    next: int
    rejected: int
    """How many of those wait for a person."""


def owed(tx: Transaction, scope: Scope, criteria: Criteria, now: datetime) -> list[Owed]:
    """What is owed, the most urgent first."""
    alike, first = (lots.c.annex, lots.c.participant), func.min(lots.c.due)
    by_term = [count_of(falls_due(Due(term, now))) for term in get_args(Term)]
    query = select(*alike, first, *by_term, count_of(lots.c.state == "rejected"))
    query = query.where(chosen_lots(scope, criteria), lots.c.state.in_(OWED))
    return [Owed._make(row) for row in tx.sql.execute(query.group_by(*alike).order_by(first, *alike))]


class Deadline(NamedTuple):
    """Records that are owed, and share a deadline."""

    due: datetime
    annex: int
    participant: str
    state: State
    records: int


def running_deadlines(tx: Transaction, scope: Scope, criteria: Criteria, offset: int, limit: int) -> list[Deadline]:
    """The deadlines of what is owed, the earliest first."""
    alike = (lots.c.due, lots.c.annex, lots.c.participant, lots.c.state)
    query = select(*alike, COUNT).where(chosen_lots(scope, criteria), lots.c.state.in_(OWED)).group_by(*alike)
    return [Deadline(*row) for row in tx.sql.execute(query.order_by(*alike).offset(offset).limit(limit))]


def latest_deadline(tx: Transaction, scope: Scope, before: datetime) -> datetime | None:
    """The last deadline of any record before a moment."""
    return tx.sql.scalar(select(func.max(lots.c.due)).where(visible_lots(scope), lots.c.due < before))


class Delivered(NamedTuple):
    """The records that were delivered at one moment."""

    at: datetime
    on_time: int
    late: int


def delivered_since(tx: Transaction, scope: Scope, start: datetime) -> list[Delivered]:
    """The records that were delivered and not refused, by their time of delivery."""
    at = packages.c.delivered_at
    query = select(at, count_of(at <= lots.c.due), count_of(at > lots.c.due)).select_from(packages.join(lots))
    query = query.where(FIGURES["reported"], at >= start, visible_lots(scope))
    return [Delivered(*row) for row in tx.sql.execute(query.group_by(at))]


def rejected_since(tx: Transaction, scope: Scope, start: datetime) -> dict[datetime, int]:
    """How many records were rejected, by the time at which their files came in."""
    at = files.c.received_at
    query = select(at, func.count()).select_from(REJECTIONS)
    query = query.where(visible_lots(scope), FIGURES["rejected"], at >= start)
    return {row[0]: row[1] for row in tx.sql.execute(query.group_by(at))}


class StatementLine(NamedTuple):
    """A participant's records of one annex that fell due in a period."""

    participant: str
    annex: int
    reported: int
    accepted: int
    late: int
    open: int
    dismissed: int
    held: int
    rejected: int
    """Rejections, whether or not they have been corrected since."""
    late_by_client: int
    """Of the late ones, those whose right data reached us after the deadline."""
    late_by_us: int


def statement(tx: Transaction, scope: Scope, criteria: Criteria, start: datetime, end: datetime) -> list[StatementLine]:
    """The figures of each participant and annex, for the deadlines from `start` and before `end`."""
    alike, state = (lots.c.participant, lots.c.annex), lots.c.state
    within = (lots.c.due >= start, lots.c.due < end, state != "duplicate", chosen_lots(scope, criteria))
    sums = [count_of(FIGURES[name]).label(name) for name in ("reported", "late", "late_by_us", "open")]
    sums += [count_of(state == name).label(name) for name in ("accepted", "dismissed", "held")]
    faulted = select(*alike, func.count()).select_from(REJECTIONS).where(*within, FIGURES["rejected"])
    rejected = {(row[0], row[1]): row[2] for row in tx.sql.execute(faulted.group_by(*alike))}
    counted = select(*alike, *sums).select_from(DATED_LOTS).where(*within)
    return [
        StatementLine(
            **row._asdict(),
            rejected=rejected.get((row.participant, row.annex), 0),
            late_by_client=row.late - row.late_by_us,
        )
        for row in tx.sql.execute(counted.group_by(*alike).order_by(*alike))
    ]
