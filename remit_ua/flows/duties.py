"""Daily duties: which gas days have had their figures, and for which nothing came at all."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, select

from remit_ua.flows.settings import Duty
from remit_ua.ledger.database import insert_many
from remit_ua.ledger.tables import gas_days
from remit_ua.schemas.calendar import DAY, GAS_DAY_START, KYIV, Calendar, end_of
from remit_ua.schemas.codes import latin
from remit_ua.validators.column import each_distinct
from remit_ua.validators.identity import Identity
from remit_ua.validators.records import Records

_SUBJECTS = {7: ("f8",), 8: ("f10",), 9: ("f13", "f5")}
"""What an annex's daily figure is about: a point, a storage customer or the storage operator."""


def note_days(connection: Connection, r: Records, identity: Identity) -> None:
    """Remember the gas days of a batch. A rejected row counts: it came, and is shown as rejected."""
    annex = r.layout.annex
    if annex not in _SUBJECTS:
        return
    columns = [r.peek("kind"), r.peek("gas_day"), identity.participant, *map(r.peek, _SUBJECTS[annex])]
    found, _ = each_distinct(lambda kind, day, who, *about: (kind, day, who, next(filter(None, about), None)), *columns)
    came: set[tuple[Any, ...]] = {(annex, *row) for row in found if all(row) and row[2].isprintable()}
    if came:
        days = [date.fromisoformat(row[2]) for row in came]
        known = connection.execute(
            select(gas_days).where(gas_days.c.annex == annex, gas_days.c.day.between(min(days), max(days)))
        )
        came -= {(annex, row.kind, row.day.isoformat(), row.participant, row.subject) for row in known}
        insert_many(connection, gas_days, [column.name for column in gas_days.columns], came)


class MissingDay(NamedTuple):
    """A gas day that has ended, and for which nothing came."""

    duty: Duty
    day: date
    due: datetime


def missing_days(
    connection: Connection, duties: Sequence[Duty], calendar: Calendar, now: datetime
) -> Iterator[MissingDay]:
    """Each duty's missing gas days."""
    for duty in duties:
        query = select(gas_days.c.day).where(gas_days.c.annex == duty.annex, gas_days.c.kind == duty.kind)
        for column, code in ((gas_days.c.participant, duty.participant), (gas_days.c.subject, duty.subject)):
            query = query.where(column == latin(code)) if code else query
        came, day = set(connection.scalars(query.distinct())), duty.since
        while day <= (duty.until or date.max) and datetime.combine(day + DAY, GAS_DAY_START, KYIV) <= now:
            if day not in came:
                yield MissingDay(duty, day, end_of(calendar.next_working_day(day + DAY)))
            day += DAY
