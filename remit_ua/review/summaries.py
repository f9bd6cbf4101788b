"""Sums over the ledger: what is owed, the last 30 days, and monthly statements."""

from collections import Counter
from datetime import date
from typing import NamedTuple

from remit_ua.ledger.visible import summaries
from remit_ua.ledger.visible.criteria import Criteria
from remit_ua.ledger.visible.summaries import Deadline, Owed, StatementLine
from remit_ua.monitoring.duties import MissingDay, missing_days
from remit_ua.review.filters import Page, Selection, counted_page, start_of, today
from remit_ua.review.ledger_view import LedgerView
from remit_ua.schemas.calendar import DAY
from remit_ua.schemas.codes import latin

CHART_DAYS = 30


def owed(view: LedgerView, selection: Selection) -> list[Owed]:
    """What is owed, the most urgent first."""
    return summaries.owed(view.tx, view.scope, selection.at(view.now), view.now)


def deadlines(view: LedgerView, selection: Selection, after: int, limit: int) -> Page[Deadline]:
    """The running deadlines, the earliest first."""
    found = summaries.running_deadlines(view.tx, view.scope, selection.at(view.now), after, limit + 1)
    return counted_page(found, after, limit)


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
    start = start_of(days[0])
    counts: Counter[tuple[date, str]] = Counter()
    for delivered in summaries.delivered_since(view.tx, view.scope, start):
        counts[today(delivered.at), "on_time"] += delivered.on_time
        counts[today(delivered.at), "late"] += delivered.late
    for received_at, rejected in summaries.rejected_since(view.tx, view.scope, start).items():
        counts[today(received_at), "rejected"] += rejected
    return [Day(day, counts[day, "on_time"], counts[day, "late"], counts[day, "rejected"]) for day in days]


def next_month(month: date) -> date:
    """The first day of the month after this one."""
    return (month.replace(day=1) + 31 * DAY).replace(day=1)


def latest_month(view: LedgerView) -> date:
    """This month, or the last one before it in which anything of the viewer's fell due."""
    latest = summaries.latest_deadline(view.tx, view.scope, before=start_of(next_month(today(view.now))))
    return today(latest or view.now).replace(day=1)


def statement(view: LedgerView, month: date, whose: Selection | None = None) -> list[StatementLine]:
    """A month's figures for each participant and annex."""
    criteria = Criteria(whose.at(view.now).participants if whose else None)
    return summaries.statement(view.tx, view.scope, criteria, start_of(month), start_of(next_month(month)))
