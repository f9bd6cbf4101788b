"""Daily duties: which gas days have had their figures, and for which nothing came at all."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import NamedTuple

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.gas_days import days_with_data
from remit_ua.schemas.calendar import DAY, GAS_DAY_START, KYIV, Calendar, end_of
from remit_ua.schemas.codes import latin
from remit_ua.workspace.settings import Duty


class MissingDay(NamedTuple):
    """A gas day that has ended, and for which nothing came."""

    duty: Duty
    day: date
    due: datetime


def missing_days(tx: Transaction, duties: Sequence[Duty], calendar: Calendar, now: datetime) -> Iterator[MissingDay]:
    """Each duty's missing gas days."""
    for duty in duties:
        participant, subject = (code and latin(code) for code in (duty.participant, duty.subject))
        came = days_with_data(tx, duty.annex, duty.kind, participant, subject)
        day = duty.since
        while day <= (duty.until or date.max) and datetime.combine(day + DAY, GAS_DAY_START, KYIV) <= now:
            if day not in came:
                yield MissingDay(duty, day, end_of(calendar.next_working_day(day + DAY)))
            day += DAY
