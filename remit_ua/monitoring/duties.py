"""Regular duties: which days or periods have had their figures, and for which nothing came at all."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.gas_days import days_with_data
from remit_ua.schemas.calendar import DAY, GAS_DAY_START, KYIV, Calendar, end_of
from remit_ua.schemas.codes import latin
from remit_ua.schemas.fundamentals import PERIODIC, Every
from remit_ua.schemas.text import Text
from remit_ua.validators.rules.chapter3.deadline import Document
from remit_ua.workspace.sections.duties import Duty

_LAST_MINUTES = timedelta(minutes=15)
"""A daily item of chapter 3 often comes within its last hour, so it is not missed before these."""

_PERIODS: dict[Every, Text] = {
    "day": Text("day {}", "добу {}"),
    "week": Text("the week from {}", "тиждень від {}"),
    "month": Text("the month from {}", "місяць від {}"),
    "year": Text("the year from {}", "рік від {}"),
}
_GAS_DAY = Text("gas day {}", "газову добу {}")


class MissingDay(NamedTuple):
    """A day, or the first day of a longer period, whose figures could have come by now and have not."""

    duty: Duty
    day: date
    due: datetime

    @property
    def what(self) -> Text:
        """The period and the kind of figures, to follow "nothing came for"."""
        duty = self.duty
        period = _GAS_DAY if duty.annex > 6 else _PERIODS[_every(duty)]
        kind = Text(f"item {duty.item}", f"підпункт {duty.item}") if duty.item else Text(duty.kind, duty.kind)
        return Text(f"{period.en.format(self.day)} ({kind.en})", f"{period.uk.format(self.day)} ({kind.uk})")


def missing_days(tx: Transaction, duties: Sequence[Duty], calendar: Calendar, now: datetime) -> Iterator[MissingDay]:
    """Each duty's missing days or periods."""
    for duty in duties:
        participant, subject = (code and latin(code) for code in (duty.participant, duty.subject))
        came = days_with_data(tx, duty.annex, str(duty.item or duty.kind), participant, subject)
        for first, following in _periods(duty):
            expected, due = _terms(duty, first, following, calendar)
            if expected > now:
                break
            # A year or a month that is counted in weeks has other edges than the calendar's, but the same middle.
            if first + (following - first) // 2 not in came:
                yield MissingDay(duty, first, due)


def _every(duty: Duty) -> Every:
    return PERIODIC[duty.item] if duty.item else "day"


def _periods(duty: Duty) -> Iterator[tuple[date, date]]:
    """The first day of each period that begins within a duty's dates, with the first day of the next."""
    every = _every(duty)
    first = _next_start(duty.since - DAY, every)
    while first <= (duty.until or date.max):
        following = _next_start(first, every)
        yield first, following
        first = following


def _next_start(day: date, every: Every) -> date:
    match every:
        case "day":
            return day + DAY
        case "week":
            return day + (7 - day.weekday()) * DAY
        case "month":
            return (day.replace(day=1) + 32 * DAY).replace(day=1)
        case "year":
            return date(day.year + 1, 1, 1)


def _terms(duty: Duty, first: date, following: date, calendar: Calendar) -> tuple[datetime, datetime]:
    """From when a period's figures are missed, and when they are due."""
    start, end = (datetime.combine(day, time(), KYIV) for day in (first, following))
    if duty.item:
        covering = Document(duty.item, [], [], first=True, created=end, period=(start, end), step=None, event=None)
        due = covering.due(duty.item, calendar)
        return due - (_LAST_MINUTES if _every(duty) == "day" else DAY), due
    if duty.annex == 6:
        # The term runs from the confirmation, which comes on the day of delivery at the latest.
        return end, end_of(calendar.next_working_day(first))
    return datetime.combine(following, GAS_DAY_START, KYIV), end_of(calendar.next_working_day(following))
