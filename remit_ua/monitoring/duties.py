"""Daily duties: which gas days have had their figures, and for which nothing came at all."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import select

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.tables import gas_days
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
        query = select(gas_days.c.day).where(gas_days.c.annex == duty.annex, gas_days.c.kind == duty.kind)
        for column, code in ((gas_days.c.participant, duty.participant), (gas_days.c.subject, duty.subject)):
            query = query.where(column == latin(code)) if code else query
        came, day = set(tx.sql.scalars(query.distinct())), duty.since
        while day <= (duty.until or date.max) and datetime.combine(day + DAY, GAS_DAY_START, KYIV) <= now:
            if day not in came:
                yield MissingDay(duty, day, end_of(calendar.next_working_day(day + DAY)))
            day += DAY
