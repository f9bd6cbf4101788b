"""Sums over the ledger: what is owed, the last 30 days, and monthly statements."""

from collections import Counter
from datetime import date, datetime, time
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Integer, case, cast, func, select

from remit_ua.ledger.lots import COUNT, SIZE
from remit_ua.ledger.tables import files, lots, packages, rejections
from remit_ua.monitoring.duties import MissingDay, missing_days
from remit_ua.review.filters import Page, Selection, counted_page, terms, today
from remit_ua.review.ledger_view import LedgerView
from remit_ua.schemas.calendar import DAY, KYIV
from remit_ua.schemas.codes import latin
from remit_ua.schemas.states import OWED, State

CHART_DAYS = 30
_ARRIVED = lots.c.state.in_(("delivered", "accepted"))
_LATE = packages.c.delivered_at > lots.c.due
# A held record that a later one replaced is `resolved` too, so the rejections themselves are counted.
_REJECTIONS = lots.join(rejections, rejections.c.record_id.between(lots.c.first_id, lots.c.last_id))
_WAS_REJECTED = lots.c.state.in_(("rejected", "resolved", "dismissed"))


def _count(condition: ColumnElement[bool]) -> ColumnElement[int]:
    return cast(func.coalesce(func.sum(case((condition, SIZE), else_=0)), 0), Integer)


def _start(day: date) -> datetime:
    return datetime.combine(day, time(), KYIV)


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


def owed(view: LedgerView, selection: Selection) -> list[Owed]:
    """What is owed, the most urgent first."""
    alike, first = (lots.c.annex, lots.c.participant), func.min(lots.c.due)
    counts = map(_count, (*terms(view.now).values(), lots.c.state == "rejected"))
    query = select(*alike, first, *counts).where(*selection.where(view), lots.c.state.in_(OWED))
    return [Owed(*row) for row in view.tx.sql.execute(query.group_by(*alike).order_by(first, *alike))]


class Deadline(NamedTuple):
    """Records that are owed, and share a deadline."""

    due: datetime
    annex: int
    participant: str
    state: State
    records: int


def deadlines(view: LedgerView, selection: Selection, after: int, limit: int) -> Page[Deadline]:
    """The running deadlines, the earliest first."""
    alike = (lots.c.due, lots.c.annex, lots.c.participant, lots.c.state)
    query = select(*alike, COUNT).where(*selection.where(view), lots.c.state.in_(OWED)).group_by(*alike)
    rows = view.tx.sql.execute(query.order_by(*alike).offset(after).limit(limit + 1))
    return counted_page([Deadline(*row) for row in rows], after, limit)


def days_without_data(view: LedgerView) -> list[MissingDay]:
    """The gas days of daily duties for which nothing came, latest first."""
    settings, own = view.workspace.settings, view.viewer.participants
    duties = [duty for duty in settings.duties if own is None or latin(duty.participant or "") in own]
    days = missing_days(view.tx, duties, settings.calendar.calendar(), view.now)
    return sorted(days, key=lambda missing: missing.day, reverse=True)


class Day(NamedTuple):
    """The records that were delivered on a day, and those that came in on it and were rejected."""

    day: date
    on_time: int
    late: int
    rejected: int

    @property
    def total(self) -> int:
        """The three together."""
        return self.on_time + self.late + self.rejected


def last_days(view: LedgerView) -> list[Day]:
    """The last 30 days, today included."""
    days = [today(view.now) - back * DAY for back in reversed(range(CHART_DAYS))]
    sent, came, start = packages.c.delivered_at, files.c.received_at, _start(days[0])
    delivered = (
        select(sent, _count(~_LATE), _count(_LATE)).select_from(packages.join(lots)).where(_ARRIVED, sent >= start)
    )
    rejected = select(came, func.count()).select_from(_REJECTIONS.join(files, files.c.id == lots.c.file_id))
    counts: Counter[tuple[date, str]] = Counter()
    for at, on_time, late in view.tx.sql.execute(delivered.where(view.viewer.lots).group_by(sent)):
        counts.update({(today(at), "on_time"): on_time, (today(at), "late"): late})
    for at, count in view.tx.sql.execute(rejected.where(view.viewer.lots, _WAS_REJECTED, came >= start).group_by(came)):
        counts[today(at), "rejected"] += count
    return [Day(day, counts[day, "on_time"], counts[day, "late"], counts[day, "rejected"]) for day in days]


class Line(NamedTuple):
    """A participant's records of one annex that fell due in a month."""

    participant: str
    annex: int
    reported: int
    accepted: int
    late: int
    open: int
    dismissed: int
    held: int
    rejected: int
    """Rejections, whether or not they have been mended since."""


def next_month(month: date) -> date:
    """The first day of the month after this one."""
    return (month.replace(day=1) + 31 * DAY).replace(day=1)


def latest_month(view: LedgerView) -> date:
    """This month, or the last one before it in which anything of the viewer's fell due."""
    before = lots.c.due < _start(next_month(today(view.now)))
    return today(view.tx.sql.scalar(select(func.max(lots.c.due)).where(view.viewer.lots, before)) or view.now).replace(
        day=1
    )


def statement(view: LedgerView, month: date, participant: str | None = None) -> list[Line]:
    """A month's figures for each participant and annex."""
    alike, state = (lots.c.participant, lots.c.annex), lots.c.state
    within: list[Any] = [lots.c.due >= _start(month), lots.c.due < _start(next_month(month)), state != "duplicate"]
    within += Selection(participant=participant).where(view)
    kinds = (_ARRIVED, state == "accepted", _ARRIVED & _LATE, state.in_(OWED), state == "dismissed", state == "held")
    counted = select(*alike, *map(_count, kinds)).select_from(lots.outerjoin(packages)).where(*within)
    faulted = select(*alike, func.count()).select_from(_REJECTIONS).where(*within, _WAS_REJECTED)
    rejected = {(row[0], row[1]): row[2] for row in view.tx.sql.execute(faulted.group_by(*alike))}
    rows = view.tx.sql.execute(counted.group_by(*alike).order_by(*alike))
    return [Line._make((*row, rejected.get((row[0], row[1]), 0))) for row in rows]
